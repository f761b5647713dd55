"""A line's item as it stood on a past order day, knowing nothing later."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.evaluate.shelf import Shelf
from forebuy.fit.demand.priors import Priors
from forebuy.items.item import Item
from forebuy.items.supply import Batch, Coming, Supply
from forebuy.model import PERIODS_PER_YEAR, ConstantCost, Cost, Period, set_dotted
from forebuy.model.base import as_stated
from forebuy.orders.inputs.limits import Limits, limits_of
from forebuy.orders.inputs.lines import Line, units_in
from forebuy.orders.replay.own_buying import Receipts
from forebuy.orders.replay.steps import Steps, in_steps
from forebuy.orders.rows import Row
from forebuy.orders.shipping.stocking_up import spaced
from forebuy.orders.valuation import Valuation
from forebuy.orders.valuation.scenario import item_scenario
from forebuy.periods import DAYS_IN
from forebuy.studies.real_sales.actual import Actual, is_before, rows_before
from forebuy.studies.real_sales.hindcast import PastCosts


@dataclass(frozen=True, eq=False, kw_only=True)
class LineReplay:
    """A line's `row` and `item`, with their `actual` sales, in which the replay starts at `first`.

    That is at the step `offset` of its group. The list is made at the `order_steps`, and the
    spreadsheet orders at the `rule_steps`. Both go on for a horizon beyond the last step. `priors`
    are those known from each period number on. There are no `receipts` if no ledger can tell what
    was bought.

    Unless a depot `has_customers`, its sales are its shops'. A shop has the place of its `depot`,
    which is `supplied` by the replay's orders from that step on, and a `reserve` as a `Member` has.
    """

    row: Row
    item: Item
    actual: Actual
    first: int
    steps: Steps
    offset: int
    order_steps: Sequence[int]
    rule_steps: Sequence[int]
    priors: Mapping[int, Priors]
    receipts: Receipts | None
    has_customers: bool
    depot: int | None
    supplied: int
    reserve: float

    @property
    def line(self) -> Line:
        """As it is today."""
        return self.row.line

    @property
    def lead(self) -> int:
        """The usual lead time, in steps."""
        return in_steps(self.line.lead_days, self.steps.step)

    @property
    def first_arrival(self) -> int:
        """The step by which every buyer's first order has come."""
        return self.rule_steps[0] + self.lead

    @property
    def reached(self) -> int:
        """The first step at which its stock can be the replay's own purchases."""
        return max(self.rule_steps[0], self.supplied) + self.lead


class PastItems:
    """Makes the item of each order day."""

    def __init__(self, replay: LineReplay) -> None:
        self._replay, steps = replay, replay.steps
        lead_time = in_steps(replay.line.lead_days, steps.period)
        self._today = _for_replay(replay.item, steps.period, lead_time)
        # On an order day, whether or not today is one.
        self._line = replace(replay.line, supply=replace(replay.line.supply, order_days=(0,)))
        self.scenario = item_scenario(self._today)[0]
        self._costs = PastCosts(self.scenario)

    def limits(self, position: float) -> Limits:
        """What the minimum and maximum stock leave of an order."""
        return Limits(ceiling=0.0) if self._today.is_left else limits_of(self._line, position)

    def line(self, step: int, item: Item, leaving: float = 0.0) -> Line:
        """The line as it stood at that `step`, with the item's stock."""
        today, date = self._replay.line, self._replay.steps.date(step)
        return replace(
            today,
            stock=replace(today.stock, on_hand=item.on_hand),
            unit_cost=today.unit_cost and item.unit_cost,
            schedule=today.schedule._replace(today=date, last=None, closures=()),
            supply=item.supply,
            on_order=units_in(item.supply.coming),
            inherited=0.0,
            quotes=(),
            other_sources=(),
            leaving=leaving,
        )

    def row(self, step: int, item: Item, valuation: Valuation, leaving: float) -> Row:
        """The list's row at that `step`, with the item's own choice."""
        line, date = self.line(step, item, leaving), self._replay.steps.date(step)
        row = replace(self._replay.row, line=line, valuation=valuation, date=date)
        return replace(row, quantity=row.wanted, unlimited=row.wanted)

    def at(
        self,
        step: int,
        at: int,
        shelf: Shelf,
        cycle_days: int = 0,
        leaving: float = 0.0,
        reach: int = 0,
        life: int | None = None,
    ) -> Item:
        """At that `step`, in the period at the place `at`, with the stock of the first buyer.

        Its orders may be `cycle_days` apart, and its forecast may have to `reach` so many periods.
        A depot's stock limits hold once the units `leaving` have gone. Goods that come from a depot
        have a `life` of so many steps left.
        """
        actual, today, priors = self._replay.actual, self._today, self._replay.priors
        date, number = actual.date(at), int(actual.numbers[at])
        covered = (self._replay.line.lead_days, cycle_days)
        cycle = sum(in_steps(days, self._replay.steps.period) for days in covered)
        horizon, supply = max(int(today.horizon), reach, cycle), self._supply(step, shelf, life)
        day, rows = self._replay.steps.date(step), actual.known(at)
        if isinstance(date, pd.Timestamp) and rows.spacing == "day":
            date = pd.Timestamp(day)
            rows = replace(rows_before(actual.rows, date), controls=rows.controls)
        process, cost = self._cost(date, at - len(actual))
        known = {"start": date, "controls": actual.planned_controls(at, horizon)}
        sales = replace(
            today.sales.before(date),
            rows=rows,
            options=set_dotted(today.sales.options, known),
            priors=priors[max(each for each in priors if each <= number)],
        )
        item = replace(
            today,
            date=day if isinstance(date, pd.Timestamp) else today.date,
            sales=sales,
            on_hand=float(shelf.in_hand[0]),
            horizon=horizon,
            supply=replace(supply, order_days=spaced(supply.order_days, cycle_days)),
            unit_cost=cost,
            cost_process=process,
        )
        floor, ceiling = self.limits(float(shelf.position[0]) - leaving)
        floor, ceiling = (0.0, 0.0) if supply.order_days[0] else (floor, ceiling)
        item = replace(item, floor=floor, ceiling=ceiling)
        if (prices := actual.planned_prices(at, horizon)) is None:
            return item
        return replace(item, planned_prices=as_stated(prices), price=float(prices[0]))

    def _supply(self, step: int, shelf: Shelf, left: int | None) -> Supply:
        replay, supply, steps = self._replay, self._today.supply, self._replay.steps

        def days_to(later: int) -> int:
            return steps.day(later) - steps.day(step)

        days = [days_to(each) for each in replay.order_steps if each >= step]
        through = np.searchsorted(days, int(self._today.horizon) * DAYS_IN[steps.period])
        life = steps.life(supply.shelf_life)
        ages = shelf.by_age[0].tolist()
        lasts = range(1, life + 1) if life == len(ages) else [life]
        batches = (
            Batch(units, math.inf if last is None else days_to(step + last) - 1)
            for units, last in zip(ages, lasts, strict=True)
        )
        coming = (Coming(float(units[0]), (days_to(due),)) for due, units in shelf.due.items())
        return replace(
            supply,
            order_days=tuple(days[: max(int(through) + 1, 3)]),
            lead_days=(days_to(step + replay.lead),),
            batches=tuple(each for each in batches if each.units > 0),
            coming=tuple(sorted(each for each in coming if each.units)),
            doubtful=(),
            recalled=(),
            shelf_life=math.inf if life is None else days_to(step + (left or life)),
        )

    def _cost(self, date: pd.Timestamp | int, phase: int) -> tuple[Cost, float]:
        """Before an item's first cost on record, that one stands in."""
        paid = None if self._line.stock.unit_cost else self._line.costs
        if paid is None or self._costs.known(date) is not None:
            return self._costs.on(date, phase)
        cost = float(paid.iloc[max(int(is_before(paid.index, date).sum()) - 1, 0)])
        return ConstantCost(level=cost), cost


def _for_replay(item: Item, period: Period, lead_time: int) -> Item:
    """`item` with none of today's offers, a finite horizon, and rates for the `period`."""
    item = replace(item, quotes=(), deals=None, accepts_prices=False)
    year, tables = PERIODS_PER_YEAR[period], item.settings
    times = PERIODS_PER_YEAR[tables["period"]] / year
    if times == 1 and isinstance(item.horizon, int):
        return item
    stock, running = tables["stock"], ["holding_cost", "holding_rate"]
    running += [] if stock.get("shortage") == "lost" else ["shortage_cost", "shortage_rate"]
    rates: dict[str, Any] = {
        "period": period,
        "discount": tables["discount"] ** times if "discount" in tables else None,
        **{f"stock.{key}": float(np.mean(stock[key])) * times for key in running if key in stock},
    }
    horizon, settings = lead_time + max(math.ceil(year / 4), 4), set_dotted(tables, rates)
    return replace(item, horizon=horizon, settings=settings)
