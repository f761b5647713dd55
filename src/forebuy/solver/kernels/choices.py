"""The order and the mean demand that attain the steps' maxima, at stock off the grid."""

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_curvatures, parabola_top, value_at
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import Indices, Maximisers, Purchase
from forebuy.solver.kernels.ordering import Peaks, best_order, fill_peaks, tie_breaker


@kernel
def choose_orders(
    worth: Array, purchase: Purchase, maximisers: Maximisers, rows: Indices, stock: Array
) -> tuple[Array, Array]:
    """The best order from each `stock` on its row, and its bill. Equal rows should be adjacent."""
    terms, space = purchase.terms, np.empty((4, worth.shape[1]))
    sizes, bills, gains = np.zeros(len(rows)), np.zeros(len(rows)), np.zeros(len(rows))
    peaks, curvature, cost, count = Peaks(space[0], space[1], space[2]), space[3], 0.0, 0
    for tier in range(len(terms.share)):
        for i in range(len(rows)):
            r, at = rows[i], stock[i]
            row, unit_cost = worth[r], purchase.unit_cost[r] * terms.share[tier]
            if i == 0 or r != rows[i - 1]:
                cost = unit_cost + tie_breaker(row, unit_cost)
                fill_curvatures(row, curvature)
                maximiser, maximum = maximisers.at[r, tier], maximisers.worth[r, tier]
                count = fill_peaks(row, curvature, cost, maximiser, maximum, peaks)
            idle, ceiling = value_at(row, curvature, at), purchase.ceiling[r]
            size, gain = best_order(
                row, curvature, peaks, count, cost, terms, tier, at, ceiling, idle
            )
            if gain > gains[i]:
                sizes[i], bills[i], gains[i] = size, size * unit_cost + terms.fixed_cost, gain
    return sizes, bills


@inner
def _between(values: Array, j: int, t: float) -> float:
    """The parabola through entries j, j+1 and j+2, at the share `t` of the way."""
    curvature = 4 * values[j + 1] - 2 * (values[j] + values[j + 2])
    return float(values[j] + t * (values[j + 2] - values[j] + (1 - t) * curvature))


@inner
def _worth(row: Array, neg_loss: Array, curvatures: Array, at: float, forgone: float) -> float:
    worth = value_at(row, curvatures[0], at)
    return worth + forgone * value_at(neg_loss, curvatures[1], at) if forgone else worth


@kernel
def choose_demands(
    carried: Array,
    neg_loss: Array,
    revenue: Array,
    forgone: Array,
    shift: Array,
    rows: Indices,
    stock: Array,
) -> tuple[Array, Array]:
    """For each `stock`, the shift that attains `steps.price`, and its value."""
    entries, curvatures, trio = revenue.shape[1], np.empty((2, len(neg_loss))), np.empty(3)
    shifts, values = np.empty(len(rows)), np.empty(len(rows))
    fill_curvatures(neg_loss, curvatures[1])
    for i in range(len(rows)):
        r, x, row = rows[i], stock[i], carried[rows[i]]
        if i == 0 or r != rows[i - 1]:
            fill_curvatures(row, curvatures[0])
        elif x == stock[i - 1]:
            shifts[i], values[i] = shifts[i - 1], values[i - 1]
            continue
        knot, best = 0, -math.inf
        for j in range(0, entries, 2):
            worth = _worth(row, neg_loss, curvatures, x - shift[r, j], forgone[r, j])
            value = revenue[r, j] + worth
            knot, best = (j, value) if value > best else (knot, best)
        chosen = shift[r, knot]
        for j in range(max(knot - 2, 0), min(knot + 1, entries - 2), 2):
            first, length = x - shift[r, j], shift[r, j + 2] - shift[r, j]
            # Cut the segment where it crosses a node, which may be a kink.
            cut = min((first - np.floor(first)) / length, 1.0) if length else 1.0
            for piece in range(2 if cut < 1 else 1):
                low, high = (cut, 1.0) if piece else (0.0, cut)
                for k in range(3):
                    t = low + (high - low) * k / 2
                    lost = _between(forgone[r], j, t)
                    worth = _worth(row, neg_loss, curvatures, first - t * length, lost)
                    trio[k] = _between(revenue[r], j, t) + worth
                t, value = parabola_top(trio[0], trio[1], trio[2])
                if value > best:
                    chosen, best = shift[r, j] + length * (low + (high - low) * t), value
        shifts[i], values[i] = chosen, best
    return shifts, values
