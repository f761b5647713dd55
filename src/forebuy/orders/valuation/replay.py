"""What a worker does to replay one line: the list's own advice, on each past date."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.evaluate.state import State
from forebuy.fit.demand.priors import Priors
from forebuy.items.item import Item
from forebuy.items.supply import Batch, Coming, Supply
from forebuy.model import PERIODS_PER_YEAR, ConstantCost, Cost, Period, Problem, set_dotted
from forebuy.model.timing import date_after
from forebuy.orders.valuation.quantities import value_forecast
from forebuy.orders.valuation.scenario import item_scenario
from forebuy.solver.service import Service
from forebuy.studies.real_sales.actual import Actual, is_before
from forebuy.studies.real_sales.hindcast import PastCosts, as_stated, day_of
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
        self._today = self._item = _by_period(
            line.item, line.actual.calendar.period, line.lead_time
        )
        self._costs = PastCosts(item_scenario(self._today)[0])

    def problem(self, at: int, state: State) -> Problem:
        actual, today, priors = self._line.actual, self._today, self._line.priors
        date, number, horizon = actual.date(at), int(actual.numbers[at]), int(today.horizon)
        process, cost = self._cost(date, at - len(actual))
        inventory, on_order = state.counted(in_whole_units=False)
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
            on_hand=inventory,
            on_order=on_order or (),
            supply=self._supply(day_of(date) or today.date, inventory, on_order or ()),
            unit_cost=cost,
            cost_process=process,
        )
        if (prices := actual.planned_prices(at, horizon)) is not None:
            planned = as_stated(prices)
            self._item = replace(self._item, planned_prices=planned, price=float(prices[0]))
        self._scenario, self._forecast = item_scenario(self._item)
        return self._scenario.problem

    def advice(self, _: Problem) -> tuple[float, float, Service]:
        found = value_forecast(self._item, self._scenario, self._forecast, self._tolerance)
        return found.wanted, 0.0, Service(found.fill_rate, found.service_level)

    def _supply(self, date: datetime.date, stock: float, on_order: Sequence[float]) -> Supply:
        """An order in every period, which takes whole periods."""
        today, lead_time = self._today, self._line.lead_time
        periods = range(int(today.horizon) + 1)
        days = [(date_after(date, k, today.settings["period"]) - date).days for k in periods]
        return Supply(
            tuple(days),
            (days[lead_time],),
            (Batch(stock, math.inf),) if stock > 0 else (),
            tuple(Coming(units, (days[k],)) for k, units in enumerate(on_order, 1) if units),
        )

    def _cost(self, date: pd.Timestamp | int, phase: int) -> tuple[Cost, float]:
        """Before an item's first cost on record, that one stands in."""
        if (paid := self._line.paid) is None or self._costs.known(date) is not None:
            return self._costs.on(date, phase)
        cost = float(paid.iloc[max(int(is_before(paid.index, date).sum()) - 1, 0)])
        return ConstantCost(level=cost), cost


def _by_period(item: Item, period: Period, lead_time: int) -> Item:
    """`item` with nothing on order, a finite horizon, and its rates for the sales' `period`."""
    year, tables = PERIODS_PER_YEAR[period], item.settings
    times = PERIODS_PER_YEAR[tables["period"]] / year
    if times == 1 and isinstance(item.horizon, int):
        return replace(item, on_order=(), floor=0.0, ceiling=math.inf)
    stock, running = tables["stock"], ["holding_cost", "holding_rate"]
    running += [] if stock.get("shortage") == "lost" else ["shortage_cost", "shortage_rate"]
    rates: dict[str, Any] = {
        "period": period,
        "discount": tables["discount"] ** times if "discount" in tables else None,
        **{f"stock.{key}": float(np.mean(stock[key])) * times for key in running if key in stock},
    }
    horizon, settings = lead_time + max(math.ceil(year / 4), 4), set_dotted(tables, rates)
    return replace(
        item,
        on_order=(),
        floor=0.0,
        ceiling=math.inf,
        horizon=horizon,
        lead_time=lead_time,
        settings=settings,
    )
