"""Sample paths of demand whose errors last: each period's own noise, in a Gaussian copula."""

from collections.abc import Sequence

import numpy as np

from forebuy.model.base import Array, in_period
from forebuy.model.demand import Demand
from forebuy.model.noise import Noise

# Apart from the streams that `evaluate/draws.py` has for costs and demand, which are 0 to 3.
_LASTING, _PASSING = 4, 5
_FURTHEST_SCORE = 7.0
_GRID = np.linspace(-_FURTHEST_SCORE, _FURTHEST_SCORE, 141)
_HERMITE_TERMS = 16
_AS_GOOD_AS_POISSON = 1e-7
# A table of one count's chances is quicker up to this many entries for each draw.
_TABLE_FOR_A_DRAW = 30


def draw_joint_demand(
    demand: Demand, mean: Array, period: int, seed: Sequence[int], evenly: bool = False
) -> Array:
    """`period`'s demand on each path, given each path's `mean`. It is not cut off at 0.

    Calls with one `seed` and as many paths are the periods of the same paths, in any order. Each
    has exactly its own noise, and any two have about `demand.correlation`, since a path has one
    draw that lasts and one for each period. A path keeps its luck whatever its mean.
    If drawn `evenly`, a period's draws are its noise's evenly spaced quantiles.
    """
    shape = (2, *mean.shape)
    lasting = np.random.default_rng([_LASTING, *seed]).standard_normal(shape)
    passing = np.random.default_rng([_PASSING, *seed, period]).standard_normal(shape)
    share = _lasting_share(demand, float(mean.mean()), period)
    scores = np.sqrt(share) * lasting + np.sqrt(1 - share) * passing
    if evenly:
        from scipy.special import ndtri

        scores = ndtri((scores.argsort().argsort() + 0.5) / scores.shape[-1])
    return demand_at(demand, mean, period, *np.clip(scores, -_FURTHEST_SCORE, _FURTHEST_SCORE))


def _lasting_share(demand: Demand, mean: float, period: int) -> float:
    """The correlation of normal scores that gives demands the stated one.

    Skew and whole units weaken a correlation, to a third for a slow mover. By Mehler's formula,
    scores with a correlation r give Σ cᵢⱼ²·r^(i + j), for the demand's Hermite coefficients c.
    """
    if demand.correlation in (0, 1):
        return demand.correlation
    from scipy.optimize import brentq
    from scipy.special import eval_hermitenorm, factorial

    weights = np.exp(-(_GRID**2) / 2)
    weights /= weights.sum()
    values = demand_at(demand, np.array([[mean]]), period, _GRID[:, None], _GRID[None, :])
    if not np.ptp(values):
        return demand.correlation
    values = np.broadcast_to(values, (len(_GRID), len(_GRID)))
    errors = values - weights @ values @ weights
    degrees = np.arange(_HERMITE_TERMS)[:, None]
    basis = weights * eval_hermitenorm(degrees, _GRID) / np.sqrt(factorial(degrees))
    parts = (basis @ errors @ basis.T) ** 2 / (weights @ errors**2 @ weights)

    def excess(share: float) -> float:
        # The terms that were left out count as one, of twice the degree that they start at.
        rest = (1 - parts.sum()) * share ** (2 * _HERMITE_TERMS)
        return float(np.sum(parts * share ** (degrees + degrees.T)) + rest - demand.correlation)

    if not excess(0.0) < 0 < excess(1.0):  # Within rounding of 0 or 1.
        return demand.correlation
    return float(brentq(excess, 0.0, 1.0, xtol=1e-6))


def demand_at(
    demand: Demand,
    mean: Array,
    period: int,
    factor_score: Array,
    noise_score: Array,
    times: float = 1.0,
) -> Array:
    """D = d·εm + εa, each noise at the quantile of its normal score and `times` its variance."""
    noise, factor = demand.noise, demand.relative_noise
    scaled = mean
    if factor:
        scaled = mean * _factor(factor, period, factor_score, times)
    if noise is None:
        return scaled
    if noise.whole_units:
        dispersion = noise.dispersion_at(mean, period)
        dispersion = np.maximum(times * dispersion + (times - 1) / np.maximum(mean, 1e-12), 0.0)
        return _count(np.maximum(scaled, 0.0), dispersion, noise_score)
    return scaled - mean + _around(mean, noise, period, noise_score, times)


def _factor(factor: Noise, period: int, score: Array, times: float) -> Array:
    if factor.residuals is None or times <= 1:
        return _around(np.ones(()), factor, period, score, times)
    # A power keeps listed factors above 0, which a stretch would not.
    raised = np.maximum(1 + np.sort(factor.residuals_in(period)), 0.0) ** times**0.5
    return _listed(raised / raised.mean(), score)


def _listed(ordered: Array, score: Array) -> Array:
    from scipy.special import ndtr

    return np.asarray(ordered[(ndtr(score) * len(ordered)).astype(int)])


def _around(centre: Array, noise: Noise, period: int, score: Array, times: float) -> Array:
    from scipy.special import gammaincinv, ndtr

    if noise.distribution == "empirical":
        return np.asarray(centre + times**0.5 * _listed(np.sort(noise.residuals_in(period)), score))
    sd = times**0.5 * in_period(noise.sd or 0.0, period)
    if noise.distribution == "normal" or sd == 0:
        return np.asarray(centre + sd * score)
    if noise.distribution == "uniform":
        return np.asarray(centre + sd * 3**0.5 * (2 * ndtr(score) - 1))
    squared_spread = (sd / np.maximum(centre, sd * 1e-100)) ** 2
    if noise.distribution == "gamma":
        return np.asarray(centre * squared_spread * gammaincinv(1 / squared_spread, ndtr(score)))
    variance = np.log1p(squared_spread)
    return np.asarray(centre * np.exp(np.sqrt(variance) * score - variance / 2))


def _count(mean: Array, dispersion: Array, score: Array) -> Array:
    """A count's quantile, by bisection within Cantelli's bounds. SciPy's own is slower."""
    from scipy.special import ndtr

    chance = ndtr(score)
    if mean.size == dispersion.size == 1:
        table = _table(
            mean.item(), dispersion.item(), chance.max(), _TABLE_FOR_A_DRAW * chance.size
        )
        if table is not None:
            shape = np.broadcast_shapes(mean.shape, chance.shape)
            return np.searchsorted(table, chance).astype(float).reshape(shape)
    mean, dispersion, chance = np.broadcast_arrays(mean, dispersion, chance)
    sd, odds = np.sqrt(mean + dispersion * mean**2), np.sqrt(chance / (1 - chance))
    too_few = np.maximum(np.floor(mean - sd / odds), 0.0) - 1
    enough = np.ceil(mean + sd * odds)
    for _ in range(int(np.log2(np.max(enough - too_few))) + 1):
        at = enough - too_few > 1
        middle = np.floor((too_few[at] + enough[at]) / 2)
        is_enough = _chance_of_at_most(middle, mean[at], dispersion[at]) >= chance[at]
        enough[at] = np.where(is_enough, middle, enough[at])
        too_few[at] = np.where(is_enough, too_few[at], middle)
    return np.asarray(enough)


def _table(mean: float, dispersion: float, chance: float, most: int) -> Array | None:
    """The chances of at most 0, 1, … up to this `chance`, unless they are over `most`."""
    size = int(mean + 12 * (mean + dispersion * mean**2) ** 0.5) + 8
    mean, excess = max(mean, 1e-300), dispersion * mean
    of_none = -np.log1p(excess) / dispersion if excess > _AS_GOOD_AS_POISSON else -mean
    while size <= most:
        counts = np.arange(size)
        ratios = (mean + excess * counts) / ((counts + 1) * (1 + excess))
        table = np.exp(np.append(of_none, np.log(ratios)).cumsum()).cumsum()
        if table[-1] >= chance:
            return np.asarray(table)
        size *= 3
    return None


def _chance_of_at_most(count: Array, mean: Array, dispersion: Array) -> Array:
    from scipy.special import betainc, pdtr

    chance, excess = np.empty(count.shape), dispersion * mean
    lumpy = excess > _AS_GOOD_AS_POISSON
    chance[~lumpy] = pdtr(count[~lumpy], mean[~lumpy])
    chance[lumpy] = betainc(1 / dispersion[lumpy], count[lumpy] + 1, 1 / (1 + excess[lumpy]))
    return chance
