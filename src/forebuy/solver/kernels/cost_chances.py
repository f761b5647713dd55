"""A log-normal next cost, discretised on given levels by matching its first two moments."""

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.jit import inner, kernel

TAIL_SDS = 6.5


@inner
def _call_value(mean: float, sigma: float, level: float) -> float:
    """E(c' − level)⁺ for a log-normal c'."""
    if sigma == 0 or level == 0:
        return max(mean - level, 0.0)
    score = math.log(level / mean) / sigma
    above = math.erfc((score + sigma / 2) / math.sqrt(2))
    return 0.5 * (mean * math.erfc((score - sigma / 2) / math.sqrt(2)) - level * above)


@inner
def _spread(mean: float, sigma: float, levels: Array, first: int, last: int, row: Array) -> float:
    """Share a log-normal cost between neighbouring levels; return the variance over mean²."""
    call, slope, variance = mean - levels[first], -1.0, 0.0
    for j in range(first, last + 1):
        next_call = _call_value(mean, sigma, levels[j + 1]) if j + 1 < last else 0.0
        next_slope = (next_call - call) / (levels[j + 1] - levels[j]) if j < last else 0.0
        row[j] = next_slope - slope
        variance += row[j] * (levels[j] / mean - 1) ** 2
        call, slope = next_call, next_slope
    return variance


@kernel
def lognormal_chances(means: Array, volatility: float, levels: Array) -> Array:
    """Chances on `levels` with exactly the mean of a log-normal next cost, and its variance.

    Sharing each outcome between its two neighbouring levels keeps the mean and adds variance, so
    the volatility is lowered until the variance is right. It is also lowered near the outermost
    levels: cutting the tail off instead would bend the mean, and invite speculation.
    """
    out = np.zeros((len(means), len(levels)))
    top, target = len(levels) - 1, math.expm1(volatility**2)
    for r in range(len(means)):
        mean, row = means[r], out[r]
        if mean == 0 or top == 0:
            row[0] = 1.0
            continue
        inside = min(math.log(levels[top] / mean), np.log(mean / levels[0]))
        sigma = max(min(volatility, inside / TAIL_SDS), 0.0)
        first, reach = 0, math.exp(TAIL_SDS * sigma + sigma**2 / 2)
        while first < top - 1 and levels[first + 1] <= mean / reach:
            first += 1
        last = first + 1
        while last < top and levels[last] < mean * reach:
            last += 1
        low, low_excess = 0.0, _spread(mean, 0.0, levels, first, last, row) - target
        if low_excess >= 0:
            continue
        high = sigma**2
        excess = high_excess = _spread(mean, sigma, levels, first, last, row) - target
        trial = high - excess
        for _ in range(40):
            if high_excess < 0 or abs(excess) < 1e-7 * target:
                break
            trial = trial if low < trial < high else (low + high) / 4 + low / 2
            previous, previous_excess = (high, high_excess) if excess > 0 else (low, low_excess)
            excess = _spread(mean, math.sqrt(trial), levels, first, last, row) - target
            if excess > 0:
                high, high_excess = trial, excess
            else:
                low, low_excess = trial, excess
            trial -= excess * (trial - previous) / (excess - previous_excess)
    return out
