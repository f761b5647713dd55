"""Buyers who do not time their purchases, and what the plan gains over them."""

from __future__ import annotations

from forebuy.model import ConstantCost, Problem, RandomWalkCost
from forebuy.solver import Policy, sketch, solve
from forebuy.studies.no_view import without_view
from forebuy.studies.simulate.run import simulate_roughly

_PATHS = 2000
# Only the rival's decisions count, and they are right long before its profit is.
_RIVAL_TOLERANCE = 1e-3
_SOME_VOLATILITY = 0.05


def with_no_view(problem: Problem) -> Problem | None:
    """`problem` for a buyer who takes each period's cost to stay. None if it has no view."""
    neutral = without_view(problem)
    if neutral is None or not isinstance(neutral.cost, ConstantCost):
        return neutral
    # Met with another cost, a buyer with a constant one would bet on its return.
    if problem.maximises_average or not problem.cost_now:
        return None
    return neutral.replace(cost=RandomWalkCost(volatility=_SOME_VOLATILITY))


def as_needed(problem: Problem) -> Problem | None:
    """`problem` for a buyer whom no charge or break moves to order ahead. None if it has none."""
    changes = {
        name: channel.replace(fixed_cost=0, price_breaks=None)
        for name, channel in problem.open_channels.items()
        if channel.fixed_cost or channel.price_breaks
    }
    return (with_no_view(problem) or problem).replace(**changes) if changes else None


def simulated_profit(own: Policy, rival: Problem) -> tuple[float, float]:
    """What the best policy of `rival` earns in `own`'s world, and the error of that figure.

    It is `own`'s profit less its lead on the same draws, which is far surer than a mean alone.
    """
    policy = solve(rival, max(own.tolerance, _RIVAL_TOLERANCE)) if own.optimal else sketch(rival)
    difference, _, high = simulate_roughly(own, _PATHS, policy).difference("rival")
    return own.expected_profit + difference, high - difference
