"""What a worker does to replay one line: the list's own advice, on each past date."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.catalogue.job import Job
from forebuy.fit.demand.priors import Priors
from forebuy.model import PERIODS_PER_YEAR, ConstantCost, Cost, Period, Problem, set_dotted
from forebuy.orders.items.advice import own_order
from forebuy.orders.items.scenario import item_scenario
from forebuy.solver import Policy
from forebuy.studies.real_sales.actual import Actual, is_before
from forebuy.studies.real_sales.adviser import Adviser
from forebuy.studies.real_sales.hindcast import PastCosts, as_stated, day_of
from forebuy.studies.real_sales.track import track
from forebuy.studies.real_sales.walk import Shelf


@dataclass(frozen=True, eq=False)
class Brief:
    """The place of the `first` order, and what could be borrowed from each period number on.

    `paid` are the dated unit costs, if the stock sheet states none.
    """

    actual: Actual
    first: int
    lead_time: int
    offers: Mapping[int, Priors]
    is_target_assumed: bool
    paid: pd.Series | None


def replay_line(brief: Brief, job: Job) -> dict[str, Any]:
    """The line's `track`."""
    line = _Line(brief, job)
    adviser = Adviser(job.tolerance, line.orders)
    return {"track": track(brief.actual, brief.first, brief.lead_time, line.problem, adviser)}


class _Line:
    def __init__(self, brief: Brief, job: Job) -> None:
        assert brief.actual.calendar.period
        self._brief, self._period = brief, brief.actual.calendar.period
        timing = _timing(set_dotted(job.base, job.changes), self._period, brief.lead_time)
        self._horizon, self._job = timing["horizon"], job
        self._today = replace(job, changes={**job.changes, **timing, "now.on_order": None})
        self._costs = PastCosts(item_scenario(self._period, self._today)[0])

    def problem(self, at: int, shelf: Shelf) -> Problem:
        actual, horizon = self._brief.actual, self._horizon
        date, number = actual.date(at), int(actual.numbers[at])
        process, cost = self._cost(date, at - len(actual))
        inventory, on_order = shelf.counted(in_whole_units=False)
        changes = {
            "now.date": day_of(date) or self._today.changes["now.date"],
            "now.inventory": inventory,
            "now.on_order": on_order,
            "now.cost": cost,
            "cost": process,
            "demand.start": date,
            "demand.controls": actual.planned_controls(at, horizon),
        }
        if (prices := actual.planned_prices(at, horizon)) is not None:
            changes |= {"price": {"fixed": as_stated(prices)}, "now.price": float(prices[0])}
        offers = self._brief.offers
        sales, priors = actual.known(at), offers[max(each for each in offers if each <= number)]
        self._job = replace(
            self._today, changes={**self._today.changes, **changes}, sales=sales, priors=priors
        )
        return item_scenario(self._period, self._job)[0].problem

    def _cost(self, date: pd.Timestamp | int, phase: int) -> tuple[Cost, float]:
        """Before an item's first cost on record, that one stands in."""
        if (paid := self._brief.paid) is None or self._costs.known(date) is not None:
            return self._costs.on(date, phase)
        cost = float(paid.iloc[max(int(is_before(paid.index, date).sum()) - 1, 0)])
        return ConstantCost(level=cost), cost

    def orders(self, policy: Policy) -> tuple[float, float]:
        return own_order(self._period, self._brief.is_target_assumed, self._job, policy), 0.0


def _timing(tables: Mapping[str, Any], period: Period, lead_time: int) -> dict[str, Any]:
    """A finite horizon, and the list's rates for the sales' `period`, which may be longer."""
    year = PERIODS_PER_YEAR[period]
    times = PERIODS_PER_YEAR[tables["period"]] / year
    if times == 1 and isinstance(tables["horizon"], int):
        return {"horizon": tables["horizon"]}
    stock, running = tables["stock"], ["holding_cost", "holding_rate"]
    running += [] if stock.get("shortage") == "lost" else ["shortage_cost", "shortage_rate"]
    return {
        "period": period,
        "horizon": lead_time + max(math.ceil(year / 4), 4),
        "spot.lead_time": lead_time,
        "discount": tables["discount"] ** times if "discount" in tables else None,
        **{f"stock.{key}": float(np.mean(stock[key])) * times for key in running if key in stock},
    }
