"""Today's scenario, restated for a period in the past."""

from typing import Any, TypeVar

import numpy as np

from forebuy.model import Problem
from forebuy.model.base import Part
from forebuy.solver import Policy, sketch, solve, solve_like
from forebuy.studies.effort import SCAN_TOLERANCE
from forebuy.studies.no_view import without_view
from forebuy.tolerance import DEFAULT_TOLERANCE

COST_BAND = 1.25

_Part = TypeVar("_Part", bound=Part)


def solved_for_replay(problem: Problem, tolerance: float, last: Policy | None = None) -> Policy:
    """Warm-started from the `last` policy, unless the tolerance is `plan`'s or finer.

    A sketch will do at a wide tolerance, unless a view on the cost may outgrow its grid.
    """
    if last and tolerance > DEFAULT_TOLERANCE:
        return solve_like(last, problem, own_grids=True)
    if tolerance >= SCAN_TOLERANCE and without_view(problem) is None:
        return sketch(problem)
    return solve(problem, tolerance)


def still_serves(policy: Policy, cost: float) -> bool:
    """Whether `cost` is near enough to the one that `policy` was solved for."""
    is_near = 1 / COST_BAND <= cost / policy.problem.cost_now <= COST_BAND
    return is_near and policy.region.lowest_cost <= cost <= policy.region.highest_cost


def restaged(problem: Problem, phase: int, periods: int | None, **changes: Any) -> Problem:
    """`problem` over `periods` periods from `phase` on, with its lists and days repeating."""
    if periods is None:
        return problem.replace(**changes)
    return at_phases(problem, phase + np.arange(periods), **changes)


def at_phases(problem: Problem, phases: np.ndarray, **changes: Any) -> Problem:
    """`problem` with a period for each of these places in its lists."""
    phase, periods = int(phases[0]), len(phases)
    fields = _cycled_fields(problem, phases) | changes
    for name, channel in problem.open_channels.items():
        if channel.open is not None and (table := fields.get(name, channel)) is not None:
            opening = np.roll(channel.opening(problem.date.weekday()), -phase)
            fields[name] = table.replace(open=opening)
    return problem.replace(**fields, horizon=periods)


def interest_rate(problem: Problem) -> float:
    """The interest for one period."""
    return 1 / problem.discount_factor - 1


def as_booked(problem: Problem) -> Problem:
    """`problem` as the books judge it: no discounting, but interest on stock and pre-orders."""
    rate, forward = interest_rate(problem), problem.forward
    if forward is not None and (price := forward.price) is not None:
        forward = forward.replace(price=lambda cost: price(cost) * (1 + rate))
    elif forward is not None:
        forward = forward.replace(
            cost_ratio=forward.cost_ratio * (1 + rate), premium=forward.premium * (1 + rate)
        )
    return problem.replace(
        horizon=problem.periods or 1,
        discount=None,
        annual_interest=None,
        stock=problem.stock.replace(holding_rate=problem.stock.holding_rate + rate),
        forward=forward,
    )


def cycled(part: _Part, periods: np.ndarray) -> _Part:
    """`part` with the entries of its lists at these places. The lists repeat."""
    return part.replace(**_cycled_fields(part, periods))


def _cycled_fields(part: Part, periods: np.ndarray) -> dict[str, Any]:
    fields = {}
    for name in {key.partition(".")[0] for key in part.per_period_lengths()}:
        value = getattr(part, name)
        if isinstance(value, Part):
            fields[name] = cycled(value, periods)
        else:
            fields[name] = np.take(value, periods, mode="wrap").tolist()
    return fields
