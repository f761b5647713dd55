"""The one ordering rule behind both channels: the best order from a given stock.

Buying up to y earns  worth(y) − cost·y.  Whatever the limits, the best y is an end of the allowed
window or a peak of that function, or with lots one of the two allowed points beside a peak.
Stock is counted in grid cells, and `cost` is per cell.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import value_at
from forebuy.solver.kernels.jit import inner

SLACK = 1e-9
"""Cells by which rounding may carry an order past a limit; the policy trims that away."""


class Terms(NamedTuple):
    """A channel's fixed cost and limits. A lot of 0 allows any amount."""

    fixed_cost: float
    smallest: float
    largest: float
    lot: float

    def in_cells(self, step: float) -> Array:
        """As the kernels take them."""
        return np.array([self.fixed_cost, *(limit / step for limit in self[1:])])


@inner
def tie_breaker(worth: Array, cost: float) -> float:
    """A surcharge above rounding noise, used only to choose: ties go to the smallest order."""
    return float(1e-7 * cost + 1e-13 * max(abs(worth[0]), abs(worth[-1])))


@inner
def fill_peaks(worth: Array, bend: Array, cost: float, peaks: Array) -> int:
    """Write the peaks of worth(y) − cost·y from left to right, and return how many there are.

    A row of `peaks` holds the position, the height, and the greatest height from there on.
    """
    count, rising, last = 0, False, len(worth) - 1
    for i in range(last):
        rise = worth[i + 1] - worth[i] - cost
        starts_rising, ends_rising = rise + bend[i] > 0, rise - bend[i] > 0
        if (starts_rising and not ends_rising) or (rising and not starts_rising):
            t = 0.5 + 0.5 * rise / bend[i] if starts_rising else 0.0
            peaks[count, 0] = i + t
            peaks[count, 1] = worth[i] - cost * i + t * (rise + (1 - t) * bend[i])
            count += 1
        rising = ends_rising
    if rising:
        peaks[count, 0], peaks[count, 1] = last, worth[last] - cost * last
        count += 1
    highest = -math.inf
    for p in range(count - 1, -1, -1):
        highest = peaks[p, 2] = max(highest, peaks[p, 1])
    return count


@inner
def first_peak_above(peaks: Array, count: int, at: float) -> int:
    """The index of the first peak beyond `at`."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if peaks[middle, 0] > at else (middle + 1, high)
    return low


@inner
def best_order(
    worth: Array,
    bend: Array,
    peaks: Array,
    count: int,
    cost: float,
    terms: Array,
    at: float,
    ceiling: float,
    idle: float,
) -> tuple[float, float]:
    """The best order from stock `at`, whose worth is `idle`, and what it adds to that."""
    fixed_cost, smallest, largest, lot = terms[0], terms[1], terms[2], terms[3]
    largest = min(largest, ceiling - at, max(len(worth) - 1 - at, smallest))
    if lot > 0:
        largest = lot * np.floor((largest + SLACK) / lot)
    if largest < max(smallest - SLACK, SLACK):
        return 0.0, 0.0
    to_beat = idle - cost * at + fixed_cost
    size, best = 0.0, to_beat
    if smallest > 0:
        height = value_at(worth, bend, at + smallest) - cost * (at + smallest)
        size, best = (smallest, height) if height > best else (size, best)
    for p in range(first_peak_above(peaks, count, at + smallest), count):
        to_peak = peaks[p, 0] - at
        if to_peak > largest or peaks[p, 2] <= best:
            break
        if lot == 0:
            size, best = (to_peak, peaks[p, 1]) if peaks[p, 1] > best else (size, best)
        elif peaks[p, 1] > best:
            for side in range(2):
                lots = min(max(lot * (np.floor(to_peak / lot) + side), smallest), largest)
                height = value_at(worth, bend, at + lots) - cost * (at + lots)
                size, best = (lots, height) if height > best else (size, best)
    height = value_at(worth, bend, at + largest) - cost * (at + largest)
    size, best = (largest, height) if height > best else (size, best)
    return size, best - to_beat


@inner
def order_freely(
    worth: Array, peak: Array, cost: float, surcharge: float, fixed_cost: float, start: float
) -> int:
    """`best_order` for a run of nodes: with no limits, all below the highest peak aim at it.

    Raises `worth` at the nodes below the first `peak`, if that is the highest, and counts them.
    """
    count = int(min(max(np.ceil(peak[0] - start), 0.0), len(worth))) if peak[1] == peak[2] else 0
    at_start = peak[1] + surcharge * peak[0] + cost * start - fixed_cost
    for i in range(count):
        worth[i] = max(worth[i], at_start + cost * i)
    return count
