"""One item's replay from end to end, by the advice and by the spreadsheet rule."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.evaluate.rollout import Choice, reported, rollout
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import PastSalesWorld
from forebuy.messages import Text, setting
from forebuy.model import PERIODS_PER_YEAR, Array, Problem
from forebuy.periods import date_text
from forebuy.solver.service import Service
from forebuy.studies.backtest.timeline import Start, periods_before
from forebuy.studies.real_sales.actual import Actual
from forebuy.studies.real_sales.spreadsheet import (
    AS_IT_IS,
    NO_PRICE,
    recent,
    safety_factors,
    spreadsheet_orders,
    window_of,
)
from forebuy.summary import Progress

FEWEST_BEFORE = 8
FEWEST_SCORED = 4
_MOST_BY_DEFAULT = 91


@dataclass(frozen=True, eq=False)
class Track:
    """`frame` has a row for each period. The arrays add a column for each of the rule's `z`.

    A period is `scored` if it is on record, and the replay's orders could reach it.
    """

    frame: pd.DataFrame
    rule_served: Array
    rule_stock: Array
    target: tuple[str, float] | None
    lead_time: int
    rule_waste: Array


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


def sales_to_meet(
    actual: Actual, first: int, lead_time: int
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """The sales on record; those with their gaps filled; and which from `first` on are scored."""
    recorded, window = actual.demand(first), window_of(actual.calendar.period)
    scored = ~np.isnan(recorded[first:]) & (np.arange(len(actual) - first) >= lead_time)
    if not scored.any():
        since = date_text(actual.date(first + lead_time))
        zero = setting("demand.empty_periods", "zero")
        remedy = Text("Start earlier. If nothing was sold, use ", zero, ".")
        raise InputError(f"there is no record of any sales from {since} on", remedy)
    # Stock does not stand still in a period whose record is lost.
    sales = recorded.copy()
    for gap in (first + np.flatnonzero(np.isnan(recorded[first:]))).tolist():
        sales[gap] = recent(recorded, gap, window).mean()
    return recorded, sales, scored


def sales_columns(
    actual: Actual, first: int, sales: Array, scored: NDArray[np.bool_]
) -> dict[str, Any]:
    """Those of a track's frame that are the same for every buyer."""
    return {
        "date": actual.calendar.labels(actual.numbers[first:]),
        "scored": scored,
        "sales": sales[first:],
        "sold_out": actual.sold_out[first:],
        "price": actual.price[first:],
    }


@contextmanager
def replaying(actual: Actual, at: int) -> Iterator[None]:
    """An error says in which period it came."""
    try:
        yield
    except InputError as error:
        when = actual.calendar.name(int(actual.numbers[at]))
        raise error.but(cause=Text(f"replaying {when}, ", error.cause)) from None


def track(
    actual: Actual,
    first: int,
    lead_time: int,
    problem_at: Callable[[int, State], Problem],
    adviser: Callable[[Problem], tuple[float, float, Service]],
    progress: Progress | None = None,
) -> Track:
    """The advice and the rule from the place `first` on, from the same stock on the same terms."""
    recorded, sales, scored = sales_to_meet(actual, first, lead_time)
    count, problems, promised = len(scored), dict[int, Problem](), list[Service]()
    window = window_of(actual.calendar.period)

    def advice(state: State) -> Choice:
        with replaying(actual, state.period):
            problems[state.period] = problem_at(state.period, state)
            spot, forward, service = adviser(problems[state.period])
        promised.append(service)
        return Choice(np.asarray(spot), np.asarray(forward), NO_PRICE)

    start = _opening_state(recent(recorded, first, window), first, lead_time)
    world = PastSalesWorld(start, count, sales, problems)
    steps = list(reported(rollout(world, advice), count, progress))

    target = problems[first].stock.target
    factors = safety_factors(target[1] if target else promised[0].service_level)

    def rule(state: State) -> Choice:
        past = recent(recorded, state.period, window)
        return spreadsheet_orders(problems[state.period], state, past, factors)

    by_rule = list(rollout(replace(world, start=start.repeated(len(factors))), rule))
    served = np.array([step.accounts.served for step in by_rule])
    left = np.array([step.accounts.closing_stock for step in by_rule])
    wasted = np.array([step.accounts.waste for step in by_rule])
    columns = {
        **sales_columns(actual, first, sales, scored),
        "cost": [problem.cost_now for problem in problems.values()],
        "forecast": [_forecast(problem) for problem in problems.values()],
        "promised_fill_rate": [service.fill_rate for service in promised],
        "promised_service_level": [service.service_level for service in promised],
        "spot_order": [float(step.choice.spot_order) for step in steps],
        "forward_order": [float(step.choice.forward_order) for step in steps],
        "served": [float(step.accounts.served) for step in steps],
        "closing_stock": [float(step.accounts.closing_stock) for step in steps],
        "waste": [float(step.accounts.waste) for step in steps],
        "rule_waste": wasted[:, AS_IT_IS],
        "rule_order": [(s.choice.spot_order + s.choice.forward_order)[AS_IT_IS] for s in by_rule],
        "rule_served": served[:, AS_IT_IS],
        "rule_closing_stock": left[:, AS_IT_IS],
    }
    return Track(pd.DataFrame(columns), served, left.clip(min=0), target, lead_time, wasted)


def _opening_state(past: Array, first: int, lead_time: int) -> State:
    """The mean of the `past` sales in supply for each period that no order can reach."""
    due = past.mean() * np.arange(lead_time + 1)
    each = np.append(np.diff(due if (past % 1).any() else np.ceil(due - 1e-9)), 0.0)
    return State(first, float(each[0]), math.nan, each[1:lead_time], None)


def _forecast(problem: Problem) -> float:
    cost = problem.cost_now
    return float(problem.demand.mean_at(problem.list_price(cost, 0), cost, 0))
