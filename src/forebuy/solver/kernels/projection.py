"""Stock projected to an order's arrival along a few futures at once, and the order from there."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_bends, value_at
from forebuy.solver.kernels.jit import inner, kernel, summing
from forebuy.solver.kernels.ordering import Peaks, best_order, fill_peaks, tie_breaker
from forebuy.solver.kernels.pages import Supplier

FEATURES = 4
"""1, the stock that floors have added, the spread, and the stock itself up to a few spreads."""

_BLUR_POINTS = 14
_BLUR_SDS = 4.0


class Prepared(NamedTuple):
    """A supplier's bends and peaks, by row and tier. A count below 0 is not yet worked out."""

    bends: Array
    peaks: Array
    counts: Array


@kernel
def blur(rows: Array, spreads: Array) -> Array:
    """Each row's mean under a normal shift, whose sd is its entry of `spreads` in cells."""
    out, bend = np.zeros(rows.shape), np.empty(rows.shape[1])
    for r in range(len(rows)):
        fill_bends(rows[r], bend)
        points, total = min(math.ceil(_BLUR_SDS * max(spreads[r], 1.0)), _BLUR_POINTS), 0.0
        for point in range(-points, points + 1):
            score = _BLUR_SDS * point / points
            weight = math.exp(-(score**2) / 2)
            total += weight
            for i in range(rows.shape[1]):
                out[r, i] += weight * value_at(rows[r], bend, i + score * spreads[r])
        for i in range(rows.shape[1]):
            out[r, i] /= total
    return out


@summing
def sell(stock: Array, arriving: float, mean: float, sd: float, noise: Array, least: float) -> None:
    """Take a period's demand from each lane, down to `least`, and add what is `arriving`."""
    for lane in range(len(stock)):
        left = stock[lane] - mean - sd * noise[lane]
        stock[lane] = (left if left > least else least) + arriving


@summing
def charge(
    stock: Array, alive: Array, mean: float, sd: float, noise: Array, h: float, b: float, lost: bool
) -> float:
    """What one more unit gains in a period, over the lanes in which it is still `alive`."""
    total, stays = 0.0, 1.0 - lost
    for lane in range(len(stock)):
        is_short = stock[lane] < mean + sd * noise[lane]
        total += alive[lane] * (b if is_short else -h)
        alive[lane] *= stays if is_short else 1.0
    return total / len(stock)


@summing
def top_up(stock: Array, alive: Array, floor: float, most: float) -> float:
    """Lift each lane to `floor`. Returns the share in which one more unit saves buying one."""
    saved = 0.0
    for lane in range(len(stock)):
        wanted = floor - stock[lane]
        buys = 1.0 if wanted > 0 else 0.0
        stock[lane] += buys * (wanted if wanted < most else most)
        saved += buys * alive[lane]
        alive[lane] *= 1 - buys
    return saved / len(stock)


@summing
def mean_and_sd(values: Array) -> tuple[float, float]:
    """Over the lanes."""
    total, squares, first = 0.0, 0.0, values[0]
    for lane in range(len(values)):
        total += values[lane] - first
        squares += (values[lane] - first) ** 2
    mean = total / len(values)
    return first + mean, math.sqrt(max(squares / len(values) - mean**2, 0.0))


@inner
def corrected_stock(
    stock: Array, unfloored: float, scale: float, weights: Array, features: Array
) -> float:
    """The mean projected stock, corrected by its `features`, which are written too."""
    mean, sd = mean_and_sd(stock)
    features[0], features[1], features[2] = 1.0, (mean - unfloored) / scale, sd / scale
    features[3] = 4 * mean / (4 * scale + abs(mean))
    for feature in range(FEATURES):
        mean += scale * weights[feature] * features[feature]
    return mean


@inner
def place_order(
    supplier: Supplier, prepared: Prepared, row: int, stock: float, room: float
) -> tuple[float, float, float]:
    """The best order from a projected `stock`, its bill, and what one more unit is worth then."""
    worth, bend, terms, step = (
        supplier.worth[row],
        prepared.bends[row],
        supplier.terms,
        supplier.step,
    )
    at, size, bill, best = stock / step + supplier.zero[row], 0.0, 0.0, 0.0
    if prepared.counts[row, 0] < 0:
        fill_bends(worth, bend)
    idle = value_at(worth, bend, at)
    for tier in range(len(terms.share)):
        unit_cost = supplier.unit_cost[row] * terms.share[tier]
        cost, space = unit_cost + tie_breaker(worth, unit_cost), prepared.peaks[row, tier]
        peaks = Peaks(space[0], space[1], space[2])
        if prepared.counts[row, tier] < 0:
            prepared.counts[row, tier] = fill_peaks(worth, bend, cost, np.nan, np.nan, peaks)
        count, ceiling = int(prepared.counts[row, tier]), at + room / step
        bought, gain = best_order(worth, bend, peaks, count, cost, terms, tier, at, ceiling, idle)
        if gain > best:
            size, bill, best = bought, bought * unit_cost + terms.fixed_cost, gain
    prepared.counts[row, 0] = max(prepared.counts[row, 0], 0)
    slope = value_at(worth, bend, at + size + 0.5) - value_at(worth, bend, at + size - 0.5)
    return size * step, bill, slope / step
