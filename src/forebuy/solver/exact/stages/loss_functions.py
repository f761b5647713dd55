"""The first-order loss function of each noise distribution, k → E(ε − k)⁺."""

import math

import numpy as np

from forebuy.model import Array, Noise
from forebuy.solver.kernels.layouts import FactorTable
from forebuy.solver.kernels.noise import upper_tail

# A table of chances starts from that of 0, which must not underflow.
_LOG_OF_LEAST_CHANCE = 600
_COUNTS_A_LEVEL = 40
_HALF_OF_BUCKETS = 256
_MOST_KINKS = 1000
_EMPTY = np.empty(0)

NO_FACTOR = FactorTable(_EMPTY, _EMPTY, _EMPTY, _EMPTY, np.empty(0, np.int64), 1.0, False)


def _normal_tail(scores: Array) -> Array:
    # SciPy has this, but importing it takes longer than a whole plan.
    return upper_tail(scores.ravel()).reshape(scores.shape)


def normal_loss(level: Array, sd: Array) -> Array:
    """E(ε − level)⁺ for a normal ε. An `sd` of 0 is allowed."""
    score = np.minimum(abs(level) / np.maximum(sd, 1e-150), 40.0)
    excess = np.exp(-0.5 * score**2) / math.sqrt(2 * math.pi) - score * _normal_tail(score)
    return np.asarray(sd * excess + np.maximum(-level, 0.0))


def count_loss(level: Array, mean: Array, dispersion: Array) -> Array:
    """E(N − level)⁺ for a negative-binomial count N, which is Poisson if `dispersion` is 0.

    Levels run along the last axis, on which `mean` and `dispersion` have one entry.
    """
    spread = dispersion * mean
    reach = float((mean + 8 * np.sqrt(mean * (1 + spread)) + 30 * (1 + spread)).max())
    spread = np.maximum(spread, 1e-100)
    rarity = mean * np.log1p(spread) / spread
    if rarity.max() > _LOG_OF_LEAST_CHANCE or reach > _COUNTS_A_LEVEL * (level.shape[-1] + 10):
        return _large_count_loss(level, mean, dispersion)
    # Adding up a small count's chances is many times quicker than a special function a level.
    mean, spread = np.broadcast_arrays(mean, spread)
    counts = np.arange(math.ceil(reach))
    ratios = (mean + spread * counts) / ((1 + spread) * (counts + 1))
    chances = np.exp(-rarity) * np.cumprod(ratios, axis=-1)
    more_than = np.cumsum(chances[..., ::-1], axis=-1)
    beyond = np.cumsum(more_than, axis=-1)
    level = level + np.zeros(mean.shape)
    whole = np.clip(level, 0, counts[-1]).astype(int)
    at_whole, slope = (np.take_along_axis(t, counts[-1] - whole, -1) for t in (beyond, more_than))
    return np.where(level < 0, mean - level, np.maximum(at_whole - (level - whole) * slope, 0.0))


def _large_count_loss(level: Array, mean: Array, dispersion: Array) -> Array:
    from scipy.special import betainc, gammainc

    least = np.maximum(np.floor(level) + 1, 1)
    spread = dispersion * mean
    is_poisson = spread < 1e-8
    size, failure = 1 / np.where(is_poisson, 1.0, dispersion), spread / (1 + spread)

    def at_least(count: Array, extra_size: int) -> Array:
        positive = np.maximum(count, 1)
        chance = gammainc(positive, mean)
        if not is_poisson.all():
            chance = np.where(is_poisson, chance, betainc(positive, size + extra_size, failure))
        return np.where(count < 1, 1.0, chance)

    above = mean * at_least(least - 1, 1) - level * at_least(least, 0)
    return np.where(level < 0, mean - level, above)


def loss_function(noise: Noise, centre: Array, level: Array, period: int) -> Array:
    """E(ε − level)⁺ for the error ε of `noise` around `centre`."""
    if noise.whole_units:
        return count_loss(level + centre, centre, noise.dispersion_at(centre, period))
    if noise.distribution == "empirical":
        values = np.sort(noise.residuals_in(period))
        sums_above = np.append(np.cumsum(values[::-1])[::-1], 0.0)
        below = np.searchsorted(values, level)
        return np.asarray((sums_above[below] - level * (len(values) - below)) / len(values))
    sd = noise.sd_at(centre, period)
    if noise.distribution == "normal":
        return normal_loss(level, sd)
    certain = np.maximum(-level, 0.0)
    if noise.distribution == "uniform":
        reach = sd * math.sqrt(3)
        overlap = np.maximum(reach - abs(level), 0.0)
        return np.asarray(certain + overlap**2 / np.maximum(4 * reach, 1e-150))
    # A mean that is nothing beside its sd leaves all but no chance of any demand.
    has_mean = centre > 1e-9 * sd
    varies = has_mean & (sd > 1e-9 * centre) & (centre + level > 0)
    mean = np.where(has_mean, centre, 1.0)
    ratio = np.where(varies, (centre + level) / mean, 1.0)
    variation = np.maximum(sd / mean, 1e-9) ** 2
    skewed = gamma_loss if noise.distribution == "gamma" else _lognormal_loss
    return np.where(varies, mean * skewed(ratio, variation), certain)


def factor_table(factor: Noise, period: int) -> FactorTable:
    """The loss function of relative noise as a table, which serves every mean demand.

    It is exact for a short list of values, and otherwise within 10⁻⁸ standard deviations.
    """
    sd = float(factor.sd_at(1.0, period))
    spread = 4 * max(sd, 1e-9)
    shares = np.arange(1 - _HALF_OF_BUCKETS, _HALF_OF_BUCKETS) / _HALF_OF_BUCKETS
    edges = 1 + spread * shares / (1 - abs(shares))
    kinked = not sd or 0 < len(factor.residuals or ()) <= _MOST_KINKS
    if kinked:
        knots = np.unique(1 + factor.residuals_in(period))
    elif factor.depends_on_centre:
        near_zero = np.geomspace(1e-4, 1, 100)[:-1]
        knots = np.unique(np.concatenate([[0.0], near_zero, edges[edges > 0]]))
    else:
        knots = np.union1d(edges, 1 + math.sqrt(3) * np.array([-sd, sd]))
    knots = knots[np.append(True, np.diff(knots) > 1e-11 * spread)]

    def loss(level: Array) -> Array:
        return loss_function(factor, np.ones(1), level - 1, period)

    value, width = np.append(loss(knots[:-1]), 0.0), np.diff(knots)
    curvature = 2 * (value[:-1] + value[1:] - 2 * loss(knots[:-1] + width / 2)) / width**2
    curvature = np.append(curvature * (not kinked), 0.0)
    slope = np.append(np.diff(value) / width - curvature[:-1] * width, 0.0)
    first_knot = np.searchsorted(knots, [-math.inf, *(edges - 1e-9 * spread), edges[-1]]) - 1
    knots = np.append(knots, math.inf)
    return FactorTable(knots, value, slope, curvature, np.maximum(first_knot, 0), spread, kinked)


def factor_outcomes(factor: Noise, period: int, count: int) -> tuple[Array, Array]:
    """Gaussian quadrature for a factor with mean 1: `count` values, and their chances."""
    from scipy.special import gammaincinv, ndtr, roots_hermitenorm, roots_legendre

    sd = float(factor.sd_at(1.0, period))
    if factor.distribution == "empirical":
        ascending = 1 + np.sort(factor.residuals_in(period))
        groups = np.array_split(ascending, min(len(ascending), 500))
        sizes = np.array([len(group) for group in groups])
        return np.array([group.mean() for group in groups]), sizes / len(ascending)
    if factor.distribution == "uniform":
        points, weights = roots_legendre(count)
        return 1 + math.sqrt(3) * sd * points, weights / 2
    points, weights = roots_hermitenorm(count)
    points, weights = points[abs(points) < 7], weights[abs(points) < 7]
    if factor.distribution == "gamma":
        values = gammaincinv(sd**-2, ndtr(points))
    elif factor.distribution == "lognormal":
        values = np.exp(math.sqrt(math.log1p(sd**2)) * points)
    else:
        values = 1 + sd * points
    chances = weights / weights.sum()
    return values / (chances @ values), chances


def gamma_loss(level: Array, variance: Array) -> Array:
    """E(G − level)⁺ where G has mean 1."""
    from scipy.special import gammaincc, gammaln

    level, shape = np.broadcast_arrays(level, 1 / variance)
    # Every row is as long as the longest tail, so most levels lie where nothing is left.
    matters = (level - 1) * shape < 9 * np.sqrt(shape) + 40
    level, shape, found = level[matters], shape[matters], np.zeros(level.shape)
    scaled = level * shape
    # The tail of shape + 1 has one more term, and that of shape alone is slow to find below 1.
    above, small, tail = gammaincc(shape + 1, scaled), shape < 1, np.empty(len(shape))
    tail[~small] = gammaincc(shape[~small], scaled[~small])
    a, x = shape[small], scaled[small]
    tail[small] = above[small] - np.exp(a * np.log(x) - x - gammaln(a + 1))
    found[matters] = above - level * tail
    return found


def _lognormal_loss(level: Array, variance: Array) -> Array:
    """E(G − level)⁺ where G has mean 1."""
    sigma = np.sqrt(np.log1p(variance))
    score = np.log(level) / sigma
    return _normal_tail(score - sigma / 2) - level * _normal_tail(score + sigma / 2)
