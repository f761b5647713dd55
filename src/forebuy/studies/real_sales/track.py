"""One item's replay from end to end, by the advice and by the spreadsheet rule."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.messages import setting
from forebuy.model import PERIODS_PER_YEAR, Array, Problem
from forebuy.periods import date_text
from forebuy.studies.backtest.timeline import Start, periods_before
from forebuy.studies.real_sales.actual import Actual
from forebuy.studies.real_sales.spreadsheet import AS_IT_IS, Windows, recent, replay_rule
from forebuy.studies.real_sales.walk import Advised, Shelf, opening_shelf, walk
from forebuy.summary import Progress

FEWEST_BEFORE = 8
FEWEST_SCORED = 4
_MOST_BY_DEFAULT = 91


@dataclass(frozen=True, eq=False)
class Track:
    """`frame` has a row for each period. The two arrays add a column for each of the rule's `z`.

    A period is `scored` if it is on record, and the replay's orders could reach it.
    """

    frame: pd.DataFrame
    rule_served: Array
    rule_stock: Array
    target: tuple[str, float] | None
    lead_time: int


def first_order(actual: Actual, lead_time: int, start: Start, years: float = 1.0) -> int:
    """The place of the first order. By default, its delivery starts the last `years`."""
    count, calendar = len(actual), actual.calendar
    # The rule's standard deviation needs two periods on record.
    second = int(np.searchsorted(np.cumsum(~np.isnan(actual.quantity)), 2))
    earliest = max(FEWEST_BEFORE, second + 1)
    latest = count - lead_time - FEWEST_SCORED
    if latest < earliest:
        raise InputError(
            f"{calendar.count(count)} of sales are too few to replay",
            f"It takes {FEWEST_BEFORE} to fit on, the lead time, and {FEWEST_SCORED} to score.",
            "demand.history",
        )
    if start is None:
        year = PERIODS_PER_YEAR[calendar.period or "month"]
        wanted = max(
            count - lead_time - min(max(int(years * year), 8), _MOST_BY_DEFAULT),
            min(count, year) // 2,
        )
        return min(max(wanted, earliest), latest)
    place = periods_before(calendar.labels(actual.numbers), start)
    if place < earliest:
        cause = f"{start} leaves fewer than {calendar.count(FEWEST_BEFORE)} of sales to fit on"
        raise InputError(cause, f"Start on {date_text(actual.date(earliest))} or later.", "start")
    if place > latest:
        cause = f"{start} leaves fewer than {calendar.count(FEWEST_SCORED)} after a delivery"
        raise InputError(cause, f"Start on {date_text(actual.date(latest))} or earlier.", "start")
    return place


def track(
    actual: Actual,
    first: int,
    lead_time: int,
    problem_at: Callable[[int, Shelf], Problem],
    advise: Callable[[Problem], Advised],
    progress: Progress | None = None,
) -> Track:
    """Both buyers from the place `first` on, from the same stock."""
    recorded, windows = actual.demand(first), Windows.usual(actual.calendar.period)
    scored = ~np.isnan(recorded[first:]) & (np.arange(len(actual) - first) >= lead_time)
    if not scored.any():
        cause = (
            f"there is no record of any sales from {date_text(actual.date(first + lead_time))} on"
        )
        remedy = (
            f"Start earlier. If nothing was sold, use {setting('demand.empty_periods', 'zero')}."
        )
        raise InputError(cause, remedy)
    # The shelf does not stand still in a period whose record is lost.
    demand = recorded.copy()
    for gap in (first + np.flatnonzero(np.isnan(recorded[first:]))).tolist():
        demand[gap] = recent(recorded, gap, windows.mean).mean()
    past = recent(recorded, first, windows.mean)
    opening = opening_shelf(past.mean(), lead_time, not (past % 1).any())
    steps = []
    for step in walk(actual, demand, first, opening, problem_at, advise):
        steps.append(step)
        if progress:
            progress(len(steps), len(actual) - first)
    tried = replay_rule(steps, recorded, demand, opening, windows)
    columns = {
        "date": actual.calendar.labels(actual.numbers[first:]),
        "scored": scored,
        "sales": demand[first:],
        "sold_out": actual.sold_out[first:],
        "price": actual.price[first:],
        "cost": [step.problem.cost_now for step in steps],
        "forecast": [_forecast(step.problem) for step in steps],
        "promised_fill_rate": [step.advised.promised.fill_rate for step in steps],
        "promised_service_level": [step.advised.promised.service_level for step in steps],
        "spot_order": [step.advised.spot for step in steps],
        "forward_order": [step.advised.forward for step in steps],
        "served": [float(step.accounts.served) for step in steps],
        "closing_stock": [float(step.accounts.closing_stock) for step in steps],
        **{f"rule_{name}": each[:, AS_IT_IS] for name, each in tried._asdict().items()},
    }
    target, held = steps[0].problem.stock.target, tried.closing_stock.clip(min=0)
    return Track(pd.DataFrame(columns), tried.served, held, target, lead_time)


def _forecast(problem: Problem) -> float:
    cost = problem.cost_now
    return float(problem.demand.mean_at(problem.list_price(cost, 0), cost, 0))
