"""The same problem for a buyer who has no view on where the cost is going."""

import numpy as np

from forebuy.model import ConstantCost, ContinuousCost, Problem, RandomWalkCost
from forebuy.model.costs import MAX_VOLATILITY


def without_view(problem: Problem) -> Problem | None:
    """`problem` with a cost that is as uncertain, but expected to stay where it is today.

    It is None if `problem` expects that already.
    """
    if not _has_view(problem):
        return None
    today, volatility = problem.cost_now, _volatility(problem)
    # A random walk has no long-run average, and it never leaves a cost of 0.
    stands_still = volatility == 0 or today == 0 or problem.maximises_average
    cost = ConstantCost(level=today) if stands_still else RandomWalkCost(volatility=volatility)
    return problem.replace(cost=cost, now=problem.now.replace(cost=today))


def _has_view(problem: Problem) -> bool:
    cost = problem.cost
    if isinstance(cost, ContinuousCost):
        drifts = map(cost.seasonal_drift, range(len(cost.expected or cost.season or ())))
        return cost.log_mean_line != (0.0, 1.0) or any(drifts)
    periods = cost.distinct_periods()
    states = [(np.array([problem.cost_now]), 0), *((cost.levels_in(t), t) for t in periods)]
    return not all(
        np.allclose(cost.expected_next(levels, period), levels, rtol=1e-9, atol=0)
        for levels, period in states
    )


def _volatility(problem: Problem) -> float:
    """The volatility of a random walk whose next cost has the same relative spread."""
    cost = problem.cost
    if isinstance(cost, ContinuousCost):
        return cost.volatility
    chances, levels = cost.chances(problem.cost_now, 0)[0], cost.levels_in(1)
    mean = chances @ levels
    spread = chances @ (levels / mean - 1) ** 2 if mean > 0 else 0.0
    return min(float(np.sqrt(np.log1p(spread))), MAX_VOLATILITY)
