"""What a problem's definition says about its future, with no policy and no grid."""

from collections.abc import Iterator

import numpy as np

from forebuy.model import Array, ChainCost, ConstantCost, ContinuousCost, Problem

TINY_COST = 1e-200
_LIKELY_SDS = 2.0
_LONGEST_LOG_REACH = 2.0
_LEAST_SMOOTHING_NOISE = 0.05


def expected_costs(problem: Problem, periods: int, first: int = 0) -> Array:
    """The mean spot cost in period `first`, which is `now`, and in each of the next `periods`."""
    process, means = problem.cost, [problem.cost_now]
    if isinstance(process, ContinuousCost):
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            centre, spread = process.log_forecast(max(problem.cost_now, 1e-300), periods, first)
            return np.append(means, np.exp(centre + spread**2 / 2)[1:])
    later = chain_forecast(process, problem.cost_now, first, periods)
    return np.array([*means, *(chances @ levels for levels, chances in later)])


def chain_forecast(
    process: ChainCost | ConstantCost, cost: float, first: int, periods: int
) -> Iterator[tuple[Array, Array]]:
    """The levels and their chances in each of the `periods` after `first`, which has `cost`."""
    levels, chances = np.array([cost]), np.ones(1)
    for period in range(first, first + periods):
        levels, chances = process.levels_in(period + 1), chances @ process.chances(levels, period)
        yield levels, chances


def cost_extremes(problem: Problem, periods: int) -> Array:
    """The lowest and highest cost above 0, if any, that is likely within `periods` periods."""
    process, costs = problem.cost, [np.array([problem.cost_now])]
    if isinstance(process, ContinuousCost):
        centre, spread = process.log_forecast(max(problem.cost_now, 1e-300), periods)
        reach = np.minimum(_LIKELY_SDS * spread, _LONGEST_LOG_REACH)
        costs += [np.exp(centre - reach), np.exp(centre + reach)]
    else:
        costs += map(process.levels_in, process.distinct_periods())
    positive = np.concatenate(costs)
    positive = positive[positive > TINY_COST]
    return np.array([positive.min(), positive.max()]) if positive.size else positive


def shortest_sound_horizon(problem: Problem) -> int:
    """The fewest periods in which the horizon's end leaves today's orders nearly alone."""
    if not problem.has_lead_times:
        return 1
    return 2 * longest_lead_time(problem) + 2


def longest_lead_time(problem: Problem) -> int:
    """That of the slowest open channel, in periods."""
    return max(int(getattr(problem.lead_times, name)) for name in problem.open_channels)


def has_expected_path(problem: Problem) -> bool:
    """Whether the cost follows quotes or a path that the user gave."""
    return isinstance(problem.cost, ContinuousCost) and bool(problem.cost.expected)


def lumpy_features(problem: Problem) -> list[str]:
    """What makes orders come in lumps, and so can give profit several peaks."""
    channels = problem.open_channels.values()
    features = {
        "fixed order costs": any(np.any(channel.fixed_cost) for channel in channels),
        "minimum orders": any(np.any(channel.min_order) for channel in channels),
        "lot sizes": any(channel.lot_size for channel in channels),
        "price breaks": any(channel.price_breaks for channel in channels),
        "whole units": problem.demand.whole_units,
    }
    return [name for name, present in features.items() if present]


def is_smooth(problem: Problem) -> bool:
    """Whether demand is noisy enough to round off the kinks that stock gives profit."""
    noises = [noise for noise in (problem.demand.noise, problem.demand.relative_noise) if noise]
    if any(noise.distribution == "empirical" for noise in noises):
        return False
    return is_noisy(problem)


def is_noisy(problem: Problem) -> bool:
    """Whether demand is far from certain in every period."""
    cost = problem.cost_now
    for period in problem.demand.distinct_periods():
        mean = problem.demand.mean_at(problem.list_price(cost, period), cost, period)
        if not problem.demand.sd_at(mean, period) > _LEAST_SMOOTHING_NOISE * mean:
            return False
    return True
