"""The order and the mean demand that attain the steps' maxima, at stock off the grid."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_bends, parabola_top, value_at
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.ordering import best_order, fill_peaks, tie_breaker

Rows = NDArray[np.int64]


@kernel
def choose_orders(
    worth: Array, unit_cost: Array, terms: Array, rows: Rows, stock: Array, ceiling: Array
) -> Array:
    """The best order from each `stock`, on its row of `worth`. Equal rows should be adjacent."""
    nodes = worth.shape[1]
    sizes = np.empty(len(rows))
    bend, peaks = np.empty(nodes), np.empty((nodes, 3))
    cost, count = 0.0, 0
    for i in range(len(rows)):
        row = worth[rows[i]]
        if i == 0 or rows[i] != rows[i - 1]:
            cost = unit_cost[rows[i]] + tie_breaker(row, unit_cost[rows[i]])
            fill_bends(row, bend)
            count = fill_peaks(row, bend, cost, peaks)
        idle = value_at(row, bend, stock[i])
        sizes[i] = best_order(row, bend, peaks, count, cost, terms, stock[i], ceiling[i], idle)[0]
    return sizes


@inner
def _between(values: Array, j: int, t: float) -> float:
    """The parabola through entries j, j+1 and j+2, at the share `t` of the way."""
    bend = 4 * values[j + 1] - 2 * (values[j] + values[j + 2])
    return float(values[j] + t * (values[j + 2] - values[j] + (1 - t) * bend))


@inner
def _worth(curves: Array, layer: int, at: float, forgone: float) -> float:
    worth = value_at(curves[layer, 0], curves[layer, 1], at)
    return worth + forgone * value_at(curves[layer, 2], curves[layer, 3], at) if forgone else worth


@kernel
def choose_demands(
    carried: Array,
    unmet: Array,
    revenue: Array,
    forgone: Array,
    shift: Array,
    smooth: bool,
    rows: Rows,
    stock: Array,
) -> tuple[Array, Array]:
    """For each `stock`, the best place on the menu (a column, or between two) and its value."""
    layers, entries = len(carried), revenue.shape[1]
    places, values = np.empty(len(rows)), np.empty(len(rows))
    curves, trio = np.empty((layers, 4, carried.shape[2])), np.empty(3)
    for i in range(len(rows)):
        r, x = rows[i], stock[i]
        if i == 0 or r != rows[i - 1]:
            for layer in range(layers):
                for node in range(carried.shape[2]):
                    curves[layer, 0, node] = carried[layer, r, node]
                    curves[layer, 2, node] = unmet[layer, r % unmet.shape[1], node]
                for curve in range(0, 4, 2):
                    fill_bends(curves[layer, curve], curves[layer, curve + 1])
        elif x == stock[i - 1]:
            places[i], values[i] = places[i - 1], values[i - 1]
            continue
        knot, best = 0, -math.inf
        for j in range(0, entries, 2 if smooth else 1):
            value = revenue[r, j] + _worth(
                curves, min(j, layers - 1), x - shift[r, j], forgone[r, j]
            )
            knot, best = (j, value) if value > best else (knot, best)
        place = float(knot)
        for j in range(max(knot - 2, 0), min(knot + 1, entries - 2) if smooth else 0, 2):
            first, length = x - shift[r, j], shift[r, j + 2] - shift[r, j]
            # With shared noise, cut the segment where it crosses a node, which may be a kink.
            cut = min((first - np.floor(first)) / length, 1.0) if layers == 1 and length else 1.0
            for piece in range(2 if cut < 1 else 1):
                low, high = (cut, 1.0) if piece else (0.0, cut)
                for k in range(3):
                    t = low + (high - low) * k / 2
                    at = first - t * length if layers == 1 else x - shift[r, j + k]
                    worth = _worth(curves, min(j + k, layers - 1), at, _between(forgone[r], j, t))
                    trio[k] = _between(revenue[r], j, t) + worth
                t, value = parabola_top(trio[0], trio[1], trio[2])
                if value > best:
                    place, best = j + 2 * (low + (high - low) * t), value
        places[i], values[i] = place, best
    return places, values
