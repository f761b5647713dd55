"""Independent noise that varies over a lead time as much as lasting forecast errors do."""

import math

import numpy as np

from forebuy.model.base import Array, as_stated
from forebuy.model.demand import Demand, FixedDemand, can_be_negative
from forebuy.model.noise import Noise

# The correlation is that among four periods in a row, which a lead time of three spans.
_MEASURED_LEAD = 3
_HIGHEST_POWER = 4


def variance_ratio(correlation: float, lead_time: float) -> float:
    """The variance of demand in `lead_time` + 1 periods, over that of independent ones.

    Errors last because the level wanders, and it wanders further in a longer time. The last term is
    about what a random walk adds beyond the span that was measured. Real levels stay within bounds,
    so the total's relative variance stops at twice one period's.
    """
    further = correlation**2 * lead_time * max(lead_time - _MEASURED_LEAD, 0) / 3
    return min(1 + lead_time * correlation + further, 2.0 * (lead_time + 1))


def widened(demand: Demand, times: float, means: Array) -> Demand:
    """`demand` with `times` its variance and no correlation. `means` are typical, by period."""
    noise, factor = demand.noise, demand.relative_noise
    if times != 1 and noise and noise.whole_units:
        noise = _widened_count(demand, noise, times, means)
    elif times != 1:
        noise = _stretched(noise, times) if noise else None
        factor = _widened_factor(factor, times) if factor else None
    return demand.replace(noise=noise, relative_noise=factor, correlation=0.0)


def _stretched(noise: Noise, times: float) -> Noise:
    key = "residuals" if noise.sd is None else "sd"
    return noise.replace(**{key: np.multiply(getattr(noise, key), math.sqrt(times))})


def _widened_factor(factor: Noise, times: float) -> Noise:
    wide = _stretched(factor, times)
    if not can_be_negative(wide):
        return wide
    if factor.residuals is None:
        return Noise(distribution="gamma", sd=wide.sd)
    widest = int(np.argmax(factor.sd or 0.0))
    raised = with_longer_tail(factor, float(wide.sd_at(1.0, widest)))
    return raised if wide.sd is None else raised.replace(sd=wide.sd)


def with_longer_tail(factor: Noise, sd: float) -> Noise:
    """Listed factors that stay above 0 at this `sd`: a power of them, or else a gamma."""
    from scipy.optimize import brentq

    factors = 1 + factor.residuals_in(int(np.argmax(factor.sd or 0.0)))

    def shares(power: float) -> Array:
        raised = (np.maximum(factors, 0) / factors.max()) ** power
        return np.asarray(raised / raised.mean() - 1)

    if sd <= shares(1).std() and factors.min() >= 0:
        return factor
    if not shares(1).std() < sd < shares(_HIGHEST_POWER).std():
        return Noise(distribution="gamma", sd=sd)
    power = brentq(lambda each: shares(each).std() - sd, 1, _HIGHEST_POWER)
    return Noise(distribution="empirical", residuals=tuple(shares(power)))


def _widened_count(demand: Demand, noise: Noise, times: float, means: Array) -> Noise:
    """With a factor of variance r, a count has the variance m + m²·(r + k·(1 + r)); solve for k."""
    factor, periods = demand.relative_noise, range(len(means))
    r = np.array([float(factor.sd_at(1.0, t)) ** 2 if factor else 0.0 for t in periods])
    variance = times * np.array([float(demand.sd_at(means[t], t)) ** 2 for t in periods])
    excess = np.maximum(variance - means - r * means**2, 0.0) / (1 + r)
    # One dispersion cannot give a changing mean the same multiple of its variance.
    if noise.sd is None and not (isinstance(demand, FixedDemand) and np.ptp(means)):
        dispersion = float(excess.sum() / ((means**2).sum() or 1.0))
        return Noise(distribution="negative-binomial", dispersion=dispersion)
    sds = np.sqrt(means + excess)
    if noise.sd is not None:
        sds = np.maximum(sds, noise.sd)
    return Noise(distribution="negative-binomial", sd=as_stated(sds))
