"""The one ordering rule behind both channels: the best order from a given stock.

Buying up to y earns  worth(y) − cost·y.  Whatever the limits, the best y is an end of the allowed
window or a peak of that function, or with lots one of the two allowed points beside a peak.
Each price break is a tier with its own cost and window. Stock is counted in grid cells, and
`cost` is per cell.
"""

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import value_at
from forebuy.solver.kernels.jit import inner
from forebuy.solver.kernels.layouts import CellTerms

SLACK = 1e-9
"""Cells by which rounding may carry an order past a limit; the policy trims that away."""


class Peaks(NamedTuple):
    """The peaks from left to right: position, height, and the greatest height from there on."""

    at: Array
    height: Array
    highest_onward: Array


@inner
def tie_breaker(worth: Array, cost: float) -> float:
    """A surcharge above rounding noise, used only to choose: ties go to the smallest order."""
    return float(1e-7 * cost + 1e-13 * max(abs(worth[0]), abs(worth[-1])))


@inner
def fill_peaks(
    worth: Array, curvature: Array, cost: float, maximiser: float, maximum: float, peaks: Peaks
) -> int:
    """Write the peaks of worth(y) − cost·y, and count them. One near `maximiser` is moved there."""
    count, rising, last = 0, False, len(worth) - 1
    for i in range(last):
        rise = worth[i + 1] - worth[i] - cost
        starts_rising, ends_rising = rise + curvature[i] > 0, rise - curvature[i] > 0
        if (starts_rising and not ends_rising) or (rising and not starts_rising):
            t = 0.5 + 0.5 * rise / curvature[i] if starts_rising else 0.0
            peaks.at[count] = i + t
            peaks.height[count] = worth[i] - cost * i + t * (rise + (1 - t) * curvature[i])
            count += 1
        rising = ends_rising
    if rising:
        peaks.at[count], peaks.height[count] = last, worth[last] - cost * last
        count += 1
    highest = -math.inf
    for p in range(count - 1, -1, -1):
        if abs(peaks.at[p] - maximiser) < 1.5:
            peaks.at[p], peaks.height[p] = maximiser, maximum - cost * maximiser
        highest = peaks.highest_onward[p] = max(highest, peaks.height[p])
    return count


@inner
def first_peak_above(peaks: Peaks, count: int, at: float) -> int:
    """The index of the first peak beyond `at`."""
    low, high = 0, count
    while low < high:
        middle = (low + high) // 2
        low, high = (low, middle) if peaks.at[middle] > at else (middle + 1, high)
    return low


@inner
def best_order(
    worth: Array,
    curvature: Array,
    peaks: Peaks,
    count: int,
    cost: float,
    terms: CellTerms,
    tier: int,
    at: float,
    ceiling: float,
    idle: float,
) -> tuple[float, float]:
    """The best order in `tier` from stock `at`, whose worth is `idle`, and what it adds to that."""
    smallest, lot = terms.smallest[tier], terms.lot
    largest = min(terms.largest, ceiling - at, max(len(worth) - 1 - at, smallest))
    if lot > 0:
        largest = lot * np.floor((largest + SLACK) / lot)
    if largest < max(smallest - SLACK, SLACK):
        return 0.0, 0.0
    to_beat = idle - cost * at + terms.fixed_cost
    size, best = 0.0, to_beat
    if smallest > 0:
        height = value_at(worth, curvature, at + smallest) - cost * (at + smallest)
        size, best = (smallest, height) if height > best else (size, best)
    for p in range(first_peak_above(peaks, count, at + smallest), count):
        to_peak = peaks.at[p] - at
        if to_peak > largest or peaks.highest_onward[p] <= best:
            break
        if lot == 0:
            size, best = (to_peak, peaks.height[p]) if peaks.height[p] > best else (size, best)
        elif peaks.height[p] > best:
            for side in range(2):
                lots = min(max(lot * (np.floor(to_peak / lot) + side), smallest), largest)
                height = value_at(worth, curvature, at + lots) - cost * (at + lots)
                size, best = (lots, height) if height > best else (size, best)
    height = value_at(worth, curvature, at + largest) - cost * (at + largest)
    size, best = (largest, height) if height > best else (size, best)
    return size, best - to_beat


@inner
def jump_beside(terms: CellTerms, tier: int, room: float) -> tuple[float, float]:
    """The order that stops fitting within half a cell of this `room`, and the share where it fits.

    The value jumps there. A node that stands for its whole cell must blend the two sides, or the
    error would depend on where the jump falls. The share is 1 if no jump is so near.
    """
    size = terms.smallest[tier]
    if terms.lot >= 1:
        size = max(size, terms.lot * np.rint(min(room, 1e30) / terms.lot))
    is_near = size >= 1 and abs(room - size) < 0.5
    return (size, room - size + 0.5) if is_near else (room, 1.0)


@inner
def raise_to_base_stock(
    worth: Array, peaks: Peaks, cost: float, surcharge: float, fixed_cost: float, start: float
) -> int:
    """`best_order` under a base-stock or (s, S) rule, where all orders aim at the highest peak.

    Raises `worth` at the nodes below the first peak, if that is the highest, and counts them.
    """
    at, height = peaks.at[0], peaks.height[0]
    below = int(min(max(np.ceil(at - start), 0.0), len(worth)))
    count = below if height == peaks.highest_onward[0] else 0
    at_start = height + surcharge * at + cost * start - fixed_cost
    for i in range(count):
        worth[i] = max(worth[i], at_start + cost * i)
    return count
