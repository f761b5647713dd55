"""The stopping rule of value iteration: MacQueen–Porteus bounds, here for each cost level."""

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.jit import kernel


@kernel
def change_bounds(value: Array, previous: Array, costs: int, lowest: int) -> tuple[Array, Array]:
    """For each cost, the middle and half the width of the range of `value` − `previous`."""
    middle, half_width, prices = np.empty(costs), np.empty(costs), len(value) // costs
    for level in range(costs):
        low, high = np.inf, -np.inf
        for r in range(level * prices, (level + 1) * prices):
            for i in range(lowest, value.shape[1]):
                change = value[r, np.uint64(i)] - previous[r, np.uint64(i)]
                low, high = min(low, change), max(high, change)
        middle[level], half_width[level] = (high + low) / 2, (high - low) / 2
    return middle, half_width


@kernel
def accumulate(chances: Array, change: Array, periods: int) -> Array:
    """The discounted sums of `change` along the cost process, for each of the earlier `periods`."""
    offsets, change = np.zeros((periods + 1, len(change))), change.copy()
    for period in range(periods - 1, -1, -1):
        for r in range(len(change)):
            for level in range(len(change)):
                offsets[period, r] += chances[r, level] * change[level]
        for r in range(len(change)):
            change[r] = offsets[period, r]
            offsets[period, r] += offsets[period + 1, r]
    return offsets[:periods]
