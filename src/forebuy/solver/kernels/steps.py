"""The steps of one period. Each maps functions of stock to functions of stock, a row a cost.

`recursion.one_period` strings them together. Stock is counted in grid cells.
"""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import (
    fill_bends,
    fill_padded,
    fill_padded_curve,
    fill_shifted,
    vector_width,
)
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.ordering import best_order, fill_peaks, order_freely, tie_breaker
from forebuy.solver.kernels.pricing import (
    fill_earnings,
    raise_to,
    raise_to_segment,
    raise_where_slopes_meet,
)


@kernel
def expect_cost(chances: Array, future: Array) -> Array:
    """Φ(y) = Σ αP(c, c')·V'(y, c'). Most chances are 0, and are skipped."""
    out = np.zeros((len(chances), future.shape[1]))
    for r in range(len(chances)):
        for level in range(len(future)):
            chance = chances[r, level]
            if chance != 0:
                for i in range(future.shape[1]):
                    out[r, i] += chance * future[level, i]
    return out


@kernel
def expect_demand(future: Array, weights: Array, most: int) -> Array:
    """Ψ(y) = E Φ(y − ε), where `weights[k]` is the chance that ε is `most` − k cells.

    `weights` has a row for each cost, or one for all.
    """
    nodes, taps = future.shape[1], weights.shape[1]
    out, total = np.empty(future.shape), np.empty(vector_width(nodes))
    padded, w = np.empty(len(total) + taps + 3), np.zeros(taps + 3)
    for r in range(len(future)):
        fill_padded(future[r], most, padded)
        for k in range(taps):
            w[k] = weights[r % len(weights), k]
        for i in range(len(total)):
            total[i] = 0.0
        for k in range(0, taps, 4):
            _add_four_taps(padded[k:], w[k:], total)
        for i in range(nodes):
            out[r, i] = total[i]
    return out


@inner
def _add_four_taps(row: Array, weights: Array, total: Array) -> None:
    first, second, third, fourth = weights[0], weights[1], weights[2], weights[3]
    for i in range(len(total)):
        total[i] += first * row[i] + second * row[i + 1] + third * row[i + 2] + fourth * row[i + 3]


@kernel
def order(worth: Array, unit_cost: Array, terms: Array, start: Array, ceiling: Array) -> Array:
    """G(z) = max over allowed y ≥ z of worth(y) − cost·(y − z) − fixed cost, or worth(z).

    This is both the pre-order step and the spot step. The result's node i is z = `start` + i,
    so a contract delivery is a shift. No order may reach above `ceiling`.
    """
    nodes = worth.shape[1]
    out = np.empty(worth.shape)
    bend, peaks = np.empty(nodes), np.empty((nodes, 3))
    for r in range(len(worth)):
        row, result = worth[r], out[r]
        surcharge = tie_breaker(row, unit_cost[r])
        cost = unit_cost[r] + surcharge
        fill_bends(row, bend)
        fill_shifted(row, bend, start[r], result)
        count = fill_peaks(row, bend, cost, peaks)
        # Beyond the last peak, buying only loses.
        worthwhile = min(peaks[count - 1, 0] - start[r] + 1, nodes) if count else 0.0
        settled = 0
        if count and terms[1] == 0 and terms[2] == ceiling[r] == np.inf:
            settled = order_freely(result, peaks[0], unit_cost[r], surcharge, terms[0], start[r])
        for i in range(settled, int(max(worthwhile, 0.0))):
            at = start[r] + i
            size, gain = best_order(row, bend, peaks, count, cost, terms, at, ceiling[r], result[i])
            result[i] += gain + surcharge * size
    return out


@kernel
def carry(worth: Array, left: Array, short: Array, holding: Array, penalty: Array) -> Array:
    """W(z) = G(z) − h·E(z − ε)⁺ − b·E(z − ε)⁻, from the expected units `left` and `short`."""
    out = np.empty(worth.shape)
    for r in range(len(worth)):
        noise, h, b = r % len(short), holding[r], penalty[r]
        for i in range(worth.shape[1]):
            out[r, i] = worth[r, i] - h * left[noise, i] - b * short[noise, i]
    return out


@kernel
def price(
    carried: Array, unmet: Array, revenue: Array, forgone: Array, shift: Array, smooth: bool
) -> Array:
    """U(x) = max over d of R(d) + W(x − d) − (revenue forgone)·E(x − D)⁻.

    The mean demands d on the menu are the ends and midpoints of segments; if `smooth`, the best
    point within each segment is that of the parabola through its three values. `carried` and
    `unmet` have a layer for each d, or one for all. Nothing here needs R or W to be concave.
    """
    layers, rows, nodes = carried.shape
    entries, width, before = revenue.shape[1], vector_width(nodes), 0
    for r in range(rows):
        before = max(before, int(min(shift[r, -1], nodes)) + 2)
    out, best, earned = np.empty((rows, nodes)), np.empty(width), np.empty((3, width))
    curves = np.empty((layers, 4, before + width + 3))
    firsts = np.empty(entries)
    for r in range(rows):
        for layer in range(layers):
            fill_padded_curve(carried[layer, r], before, curves[layer])
            if forgone[r, 0]:
                fill_padded_curve(unmet[layer, r % unmet.shape[1]], before, curves[layer][2:])
        menu = (curves, before, revenue[r], forgone[r], shift[r])
        fill_earnings(*menu, entries - 1, best)
        fill_earnings(*menu, 0, earned[0])
        raise_to(best, earned[0])
        if layers == 1 and not forgone[r, 0] and shift[r, -1] < before - 1:
            raise_where_slopes_meet(best[:nodes], curves[0], before, revenue[r], shift[r], firsts)
        else:
            for j in range(1, entries):
                # Segments take turns in which of rows 0 and 2 holds their start.
                slot = 1 if j % 2 else j % 4
                fill_earnings(*menu, j, earned[slot])
                if j % 2 == 0:
                    raise_to_segment(best, earned, smooth)
        for i in range(nodes):
            out[r, i] = best[i]
    return out
