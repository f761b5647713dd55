"""What a problem's definition says about its future, with no policy and no grid."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array, ContinuousCost, Problem


def expected_costs(problem: Problem, periods: int) -> Array:
    """The mean spot cost today and in each of the next `periods` periods."""
    process, means = problem.cost, [problem.cost_now]
    if isinstance(process, ContinuousCost):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            centre, spread = process.log_forecast(max(problem.cost_now, 1e-300), periods)
            return np.r_[means, np.exp(centre + spread**2 / 2)[1:]]
    levels, chances = np.array(means), np.ones(1)
    for period in range(periods):
        chances = chances @ process.chances(levels, period)
        levels = process.levels_in(period + 1)
        means.append(float(chances @ levels))
    return np.array(means)


def lumpy_features(problem: Problem) -> list[str]:
    """What makes orders come in lumps, and so can give profit several peaks."""
    channels = [c for c in (problem.spot, problem.forward) if c is not None and c.is_open]
    features = {
        "fixed order costs": any(channel.fixed_cost for channel in channels),
        "minimum orders": any(channel.min_order for channel in channels),
        "lot sizes": any(channel.lot_size for channel in channels),
        "whole units": problem.demand.whole_units,
    }
    return [name for name, present in features.items() if present]
