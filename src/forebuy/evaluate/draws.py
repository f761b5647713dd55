"""Random costs and demands, drawn from the model's definitions and not from any grid.

Each function takes a `stream` of a few whole numbers, like (seed, period). One stream gives common
random numbers: each path has the same shocks whatever its mean demand, so policies that charge
different prices still meet the same good and bad periods.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from forebuy.model import (
    CHANNELS,
    Array,
    ChannelName,
    ContinuousCost,
    MeanRevertingCost,
    Noise,
    Problem,
    in_period,
)
from forebuy.model.splitting import early_share_shapes, part_of_demand

_COST, _FACTOR, _ADDITIVE, _LONG_RUN, _EARLY, _FRESHEST, _LEAD_TIME = range(7)
_ALMOST_ONE = 1 - 1e-9


def draw_next_cost(problem: Problem, cost: Array, period: int, stream: Sequence[int]) -> Array:
    """The cost that follows each of `period`'s costs."""
    process, rng = problem.cost, np.random.default_rng([_COST, *stream])
    if isinstance(process, ContinuousCost):
        shock = process.volatility * rng.standard_normal(cost.shape) - process.volatility**2 / 2
        if process.expected:
            return np.asarray(_along_the_path(process, cost, period) * np.exp(shock))
        if isinstance(process, MeanRevertingCost):
            cost = cost ** (1 - process.reversion) * process.level**process.reversion
        return np.asarray(cost * np.exp(process.drift + process.seasonal_drift(period) + shock))
    distinct, row = np.unique(cost, return_inverse=True)
    running = np.cumsum(process.chances(distinct, period), axis=1)
    # Row r is moved to [2r, 2r + 1], so one search serves every path.
    stacked = running / running[:, -1:] + 2 * np.arange(len(distinct))[:, None]
    index = np.searchsorted(stacked.ravel(), 2 * row + _open_uniform(rng, cost.shape))
    return np.asarray(process.levels_in(period + 1)[index % stacked.shape[1]])


def _along_the_path(process: ContinuousCost, cost: Array, period: int) -> Array:
    """The next period's expected cost, times what is kept of each cost's ratio to this one's."""
    kept = 1 - process.reversion if isinstance(process, MeanRevertingCost) else 1.0
    variance = process.volatility**2 * np.sum(kept ** (2 * np.arange(period)))
    ratio = (cost / process.path_at(period)) ** kept
    return np.asarray(
        process.path_at(period + 1) * ratio / np.exp(kept * (kept - 1) * variance / 2)
    )


def draw_long_run_cost(problem: Problem, paths: int, stream: Sequence[int]) -> Array:
    """Costs from the stationary distribution, for a process that has one."""
    process, rng = problem.cost, np.random.default_rng([_LONG_RUN, *stream])
    if isinstance(process, ContinuousCost):
        if not isinstance(process, MeanRevertingCost) or process.log_mean_line[1] == 1:
            return np.full(paths, problem.cost_now)
        pull = process.reversion
        centre = np.log(process.level) + (process.drift - process.volatility**2 / 2) / pull
        return rng.lognormal(centre, process.volatility / np.sqrt(pull * (2 - pull)), paths)
    levels = process.levels_in(0)
    # Discounted visits, unlike a power of the matrix, also settle for a chain that cycles.
    moves = np.eye(len(levels)) - _ALMOST_ONE * process.chances(levels, 0)
    visits = np.maximum(np.linalg.solve(moves.T, process.chances(problem.cost_now, 0)[0]), 0.0)
    return np.asarray(rng.choice(levels, paths, p=visits / visits.sum()))


def draw_demand(problem: Problem, mean: Array, period: int, stream: Sequence[int]) -> Array:
    """D = d·εm + εa for each mean demand d. It is not cut off at 0."""
    noise, factor = problem.demand.noise, problem.demand.relative_noise
    scaled = mean
    if factor is not None:
        rng = np.random.default_rng([_FACTOR, *stream])
        scaled = mean * _around(np.ones(mean.shape), factor, period, rng)
    if noise is None:
        return scaled
    rng = np.random.default_rng([_ADDITIVE, *stream])
    if noise.whole_units:
        return _count(np.maximum(scaled, 0.0), noise.dispersion_at(mean, period), rng)
    return scaled - mean + _around(mean, noise, period, rng)


def draw_early_demand(
    problem: Problem, demand: Array, mean: Array, period: int, stream: Sequence[int]
) -> Array:
    """The part of each `demand` that comes before the period's delivery day."""
    rng = np.random.default_rng([_EARLY, *stream])
    share = rng.beta(*early_share_shapes(problem, mean, period))
    return part_of_demand(problem, demand, share, rng)


def draw_freshest(problem: Problem, demand: Array, stream: Sequence[int]) -> Array:
    """The part of each `demand` that takes the freshest stock."""
    rng = np.random.default_rng([_FRESHEST, *stream])
    return part_of_demand(problem, demand, problem.stock.freshest_first, rng)


def draw_lead_times(
    problem: Problem, channel: ChannelName, shape: tuple[int, ...], stream: Sequence[int]
) -> np.ndarray:
    """The whole periods that an order takes, on each path."""
    lead_time = problem.lead_time(channel)
    if not lead_time.is_uncertain:
        return np.full(shape, lead_time.whole)
    rng = np.random.default_rng([_LEAD_TIME, CHANNELS.index(channel), *stream])
    return np.asarray(rng.choice(lead_time.samples, shape))


def _open_uniform(rng: np.random.Generator, shape: tuple[int, ...]) -> Array:
    return np.asarray(np.maximum(rng.random(shape), 1e-12))


def _around(centre: Array, noise: Noise, period: int, rng: np.random.Generator) -> Array:
    """One draw with each `centre` as its mean."""
    if noise.distribution == "empirical":
        return np.asarray(centre + rng.choice(noise.residuals_in(period), centre.shape))
    sd = in_period(noise.sd or 0.0, period)
    if sd == 0:
        return centre
    if noise.distribution == "normal":
        return centre + sd * rng.standard_normal(centre.shape)
    if noise.distribution == "uniform":
        return centre + sd * 3**0.5 * rng.uniform(-1, 1, centre.shape)
    squared_spread = (sd / np.maximum(centre, sd * 1e-100)) ** 2
    if noise.distribution == "gamma":
        return centre * squared_spread * _gamma(1 / squared_spread, rng)
    variance = np.log1p(squared_spread)
    shock = np.sqrt(variance) * rng.standard_normal(centre.shape) - variance / 2
    return np.asarray(centre * np.exp(shock))


def _gamma(shape: Array, rng: np.random.Generator) -> Array:
    """Gamma draws of scale 1, by Marsaglia and Tsang's method.

    NumPy's own sampler uses a varying count of random numbers a draw, so one path's shape would
    change the draws of all later paths; SciPy's inverse is ten times slower.
    """
    normal, uniform = rng.standard_normal(shape.shape), _open_uniform(rng, (2, *shape.shape))
    is_small = shape < 1
    mode = shape + is_small - 1 / 3
    cube = np.maximum(1 + normal / np.sqrt(9 * mode), 1e-100) ** 3
    rejected = np.log(uniform[0]) >= normal**2 / 2 + mode * (1 - cube + np.log(cube))
    draws = mode * cube
    draws[rejected] = rng.standard_gamma((shape + is_small)[rejected])
    draws[is_small] *= uniform[1][is_small] ** (1 / shape[is_small])
    return np.asarray(draws)


def _count(mean: Array, dispersion: Array, rng: np.random.Generator) -> Array:
    """A negative binomial count is a Poisson count whose mean is gamma distributed."""
    from scipy.special import ndtri, pdtr

    chance = _open_uniform(rng, mean.shape)
    if dispersion.any():
        spread = np.maximum(dispersion, 1e-12)
        mean = mean * spread * _gamma(1 / spread, rng)
    normal = ndtri(chance)
    guess = np.maximum(np.rint(mean + np.sqrt(mean) * normal + (normal**2 - 1) / 6), 0.0)
    return _first_count(guess, lambda count, at: pdtr(count, mean[at]) >= chance[at])


def _first_count(guess: Array, is_enough: Callable[[Array, Any], Any]) -> Array:
    """The smallest count that is enough, walking from a `guess` that is seldom 2 away."""
    count = guess.copy()
    enough = is_enough(count, ...)
    rising, falling = ~enough & (count < 2**52), enough & (count > 0) & (count < 2**52)
    while rising.any():
        count[rising] += 1
        rising[rising] = ~is_enough(count[rising], rising)
    while falling.any():
        falling[falling] = is_enough(count[falling] - 1, falling)
        count[falling] -= 1
        falling &= count > 0
    return count
