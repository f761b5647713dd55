"""The steps of one period. Each maps functions of stock to functions of stock, a row a cost.

`recursion.one_period` strings them together. Stock is counted in grid cells.
"""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.interpolation import (
    fill_bends,
    fill_shifted,
    parabola_top,
    slope_above,
    slope_below,
)
from forebuy.solver.jit import inner, kernel
from forebuy.solver.ordering import best_order, fill_peaks, tie_breaker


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


@inner
def fill_padded(row: Array, before: int, padded: Array) -> None:
    """Write `row` from position −`before` on, as straight lines beyond the grid."""
    last, below, above = len(row) - 1, slope_below(row), slope_above(row)
    for i in range(before):
        padded[i] = row[0] + (i - before) * below
    for i in range(len(row)):
        padded[np.uint64(before + i)] = row[i]
    for i in range(before + len(row), len(padded)):
        padded[i] = row[last] + (i - before - last) * above


@kernel
def expect_demand(future: Array, weights: Array, most: int) -> Array:
    """Ψ(y) = E Φ(y − ε), where `weights[k]` is the chance that ε is `most` − k cells.

    `weights` has a row for each cost, or one for all.
    """
    nodes, taps = future.shape[1], weights.shape[1]
    out = np.zeros(future.shape)
    padded = np.empty(nodes + taps - 1)
    for r in range(len(future)):
        fill_padded(future[r], most, padded)
        for k in range(taps):
            weight = weights[r % len(weights), k]
            for i in range(nodes):
                out[r, i] += weight * padded[i + k]
    return out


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
        for i in range(int(max(worthwhile, 0.0))):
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
    carried: Array, short: Array, revenue: Array, forgone: Array, shift: Array, smooth: bool
) -> Array:
    """U(x) = max over d of R(d) + W(x − d) − (revenue forgone)·E(x − D)⁻.

    The mean demands d on the menu are the ends and midpoints of segments; if `smooth`, the best
    point within each segment is that of the parabola through its three values. `carried` and
    `short` have a layer for each d, or one for all. Nothing here needs R or W to be concave.
    """
    layers, rows, nodes = carried.shape
    out = np.empty((rows, nodes))
    bend, short_bend, lost = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    start, middle, end = np.empty(nodes), np.empty(nodes), np.empty(nodes)
    for r in range(rows):
        best = out[r]
        for j in range(revenue.shape[1]):
            if layers == 1 and j % 2 == 1 and shift[r, j + 1] == shift[r, j - 1]:
                break  # This row's menu is shorter than the longest.
            row, unmet = carried[j % layers, r], short[j % layers, r % short.shape[1]]
            if j < layers:
                fill_bends(row, bend)
                if forgone[r, 0] != 0:
                    fill_bends(unmet, short_bend)
            earned = middle if j % 2 else end
            fill_shifted(row, bend, -shift[r, j], earned)
            if forgone[r, 0] != 0:
                fill_shifted(unmet, short_bend, -shift[r, j], lost)
                for i in range(nodes):
                    earned[i] -= forgone[r, j] * lost[i]
            income = revenue[r, j]
            for i in range(nodes):
                earned[i] += income
            if j == 0:
                for i in range(nodes):
                    best[i] = end[i]
            elif not smooth:
                for i in range(nodes):
                    best[i] = max(best[i], earned[i])
            elif j % 2 == 0:
                for i in range(nodes):
                    best[i] = max(best[i], parabola_top(start[i], middle[i], end[i])[1])
            if j % 2 == 0:
                start, end = end, start
    return out
