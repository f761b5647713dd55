"""What a worker does to replay one line: the list's own advice, on each past date."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.state import State
from forebuy.fit.demand.priors import Priors
from forebuy.items.item import Item
from forebuy.items.supply import Batch, Coming, Supply
from forebuy.messages import Mention, Text
from forebuy.model import PERIODS_PER_YEAR, ConstantCost, Cost, Period, Problem, set_dotted
from forebuy.model.base import as_stated
from forebuy.model.timing import date_after, periods_within
from forebuy.orders.valuation.by_period import by_period
from forebuy.orders.valuation.quantities import value_forecast
from forebuy.orders.valuation.scenario import item_scenario
from forebuy.solver.service import Service
from forebuy.studies.real_sales.actual import Actual, is_before
from forebuy.studies.real_sales.hindcast import PastCosts, day_of
from forebuy.studies.real_sales.track import Track, track


@dataclass(frozen=True, eq=False)
class LineReplay:
    """An `item` with its `actual` sales, whose `first` order is at that place in them.

    `lead_time` is in the sales' periods. `priors` are those known from each period number on.
    `paid` are the dated unit costs, if the stock sheet states none.
    """

    item: Item
    actual: Actual
    first: int
    lead_time: int
    priors: Mapping[int, Priors]
    paid: pd.Series | None


def replay_line(line: LineReplay, tolerance: float) -> Track:
    """What the list would have ordered in each period, and what came of it."""
    past = _PastItems(line, tolerance)
    return track(line.actual, line.first, line.lead_time, past.problem, past.advice)


class _PastItems:
    """The item as it stood on each date of the replay."""

    def __init__(self, line: LineReplay, tolerance: float) -> None:
        assert line.actual.calendar.period
        self._line, self._tolerance = line, tolerance
        self._today = self._item = _for_replay(
            line.item, line.actual.calendar.period, line.lead_time
        )
        self._costs = PastCosts(item_scenario(self._today)[0])

    def problem(self, at: int, state: State) -> Problem:
        actual, today, priors = self._line.actual, self._today, self._line.priors
        date, number, horizon = actual.date(at), int(actual.numbers[at]), int(today.horizon)
        process, cost = self._cost(date, at - len(actual))
        known = {"start": date, "controls": actual.planned_controls(at, horizon)}
        sales = replace(
            today.sales.before(date),
            rows=actual.known(at),
            options=set_dotted(today.sales.options, known),
            priors=priors[max(each for each in priors if each <= number)],
        )
        self._item = replace(
            today,
            date=day_of(date) or today.date,
            sales=sales,
            on_hand=float(state.inventory),
            supply=self._supply(day_of(date) or today.date, state),
            unit_cost=cost,
            cost_process=process,
        )
        if (prices := actual.planned_prices(at, horizon)) is not None:
            planned = as_stated(prices)
            self._item = replace(self._item, planned_prices=planned, price=float(prices[0]))
        self._scenario, self._forecast = item_scenario(self._item)
        found = by_period(self._item, self._scenario, self._forecast)
        if found.ignores_expiry:
            remedy = Text("Replay daily sales with ", Mention("key", "period", '"day"'), ".")
            raise InputError(f"its goods keep for less than a {actual.calendar.word}", remedy)
        return found.scenario.problem

    def advice(self, _: Problem) -> tuple[float, float, Service]:
        found = value_forecast(self._item, self._scenario, self._forecast, self._tolerance)
        return found.wanted, 0.0, Service(found.fill_rate, found.service_level)

    def _supply(self, date: datetime.date, state: State) -> Supply:
        """An order in every period. It takes whole periods, and goods keep for whole periods."""
        supply, period = self._today.supply, self._today.settings["period"]

        def start(number: int) -> int:
            return (date_after(date, number, period) - date).days

        life, stock = supply.shelf_life, float(state.inventory)
        if life < math.inf:
            life = start(periods_within(f"{life:.0f} days", period)) or life
        batches = [Batch(stock, life - 1)]
        if state.by_age is not None:
            batches = [Batch(units, start(k) - 1) for k, units in enumerate(state.by_age, 1)]
        coming = [Coming(units, (start(k),)) for k, units in enumerate(state.on_order, 1)]
        return replace(
            supply,
            order_days=tuple(map(start, range(int(self._today.horizon) + 1))),
            lead_days=(start(self._line.lead_time),),
            batches=tuple(each for each in batches if each.units > 0),
            coming=tuple(each for each in coming if each.units),
            doubtful=(),
            shelf_life=life,
        )

    def _cost(self, date: pd.Timestamp | int, phase: int) -> tuple[Cost, float]:
        """Before an item's first cost on record, that one stands in."""
        if (paid := self._line.paid) is None or self._costs.known(date) is not None:
            return self._costs.on(date, phase)
        cost = float(paid.iloc[max(int(is_before(paid.index, date).sum()) - 1, 0)])
        return ConstantCost(level=cost), cost


def _for_replay(item: Item, period: Period, lead_time: int) -> Item:
    """`item` with no limits from today's stock, a finite horizon, and rates for the `period`."""
    item = replace(item, floor=0.0, ceiling=0.0 if item.is_left else math.inf, may_top_up=False)
    # Today's offers were not known on any past date.
    item = replace(item, quotes=(), deals=None, other_sources=(), accepts_prices=False)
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
