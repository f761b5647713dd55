"""The steps of one period. Each maps functions of stock to functions of stock, a row a cost.

`recursion.one_period` strings them together. Stock is counted in grid cells. The steps take the
fields of `layouts` one by one, because passing whole tuples would cost a fifth of a small solve.
"""

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import (
    fill_curvatures,
    fill_padded,
    fill_padded_curve,
    fill_shifted,
    vector_width,
)
from forebuy.solver.kernels.jit import in_place, inner, kernel
from forebuy.solver.kernels.layouts import CellTerms, Indices
from forebuy.solver.kernels.ordering import (
    Peaks,
    best_order,
    fill_peaks,
    jump_beside,
    raise_to_base_stock,
    tie_breaker,
)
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
def expect_demand(
    future: Array,
    rows: Indices,
    demand_nodes: Indices,
    points: Indices,
    weights: Array,
    counts: Indices,
) -> Array:
    """Ψ(y) = E Φ(y − ε), for each line's row and the quadrature of its demand node."""
    nodes = future.shape[1]
    out, total = np.empty((len(rows), nodes)), np.empty(vector_width(nodes))
    before, after = 0, 0
    for demand_node in range(len(counts)):
        for k in range(counts[demand_node] + 3):
            before, after = max(before, points[demand_node, k]), max(after, -points[demand_node, k])
    padded = np.empty(before + len(total) + after)
    for line in range(len(out)):
        r, demand_node = rows[line], demand_nodes[line]
        if line == 0 or r != rows[line - 1]:
            fill_padded(future[r], before, padded)
        for i in range(len(total)):
            total[i] = 0.0
        for k in range(0, counts[demand_node], 4):
            _add_four_points(
                padded, before, points[demand_node, k:], weights[demand_node, k:], total
            )
        for i in range(nodes):
            out[line, i] = total[i]
    return out


@inner
def _add_four_points(row: Array, start: int, points: Indices, weights: Array, total: Array) -> None:
    a, b = row[start - points[0] :], row[start - points[1] :]
    c, d = row[start - points[2] :], row[start - points[3] :]
    first, second, third, fourth = weights[0], weights[1], weights[2], weights[3]
    for i in range(len(total)):
        total[i] += first * a[i] + second * b[i] + third * c[i] + fourth * d[i]


@kernel
def order(
    worth: Array,
    terms: CellTerms,
    unit_costs: Array,
    starts: Array,
    ceilings: Array,
    maximisers: Array,
    maxima: Array,
    blends: bool,
) -> Array:
    """G(z) = max over allowed y ≥ z of worth(y) − cost·(y − z) − fixed cost, or worth(z).

    This is both the pre-order step and the spot step. The result's node i is z = start + i, so a
    contract delivery is a shift. If it `blends`, see `jump_beside`.
    """
    nodes = worth.shape[1]
    out, space = np.empty(worth.shape), np.empty((5, nodes))
    peaks, curvature, idle = Peaks(space[0], space[1], space[2]), space[3], space[4]
    for r in range(len(worth)):
        row, result, start, ceiling = worth[r], out[r], starts[r], ceilings[r]
        fill_curvatures(row, curvature)
        fill_shifted(row, curvature, start, idle)
        for i in range(nodes):
            result[i] = idle[i]
        for tier in range(len(terms.share)):
            unit_cost = unit_costs[r] * terms.share[tier]
            surcharge = tie_breaker(row, unit_cost)
            cost = unit_cost + surcharge
            count = fill_peaks(row, curvature, cost, maximisers[r, tier], maxima[r, tier], peaks)
            # Beyond the last peak, buying only loses.
            worthwhile = min(peaks.at[count - 1] - start + 1, nodes) if count else 0.0
            settled = 0
            if count and terms.smallest[tier] == 0 and terms.largest == ceiling == np.inf:
                settled = raise_to_base_stock(
                    result, peaks, unit_cost, surcharge, terms.fixed_cost, start
                )
            for i in range(settled, int(max(worthwhile, 0.0))):
                at, added = start + i, 0.0
                room, share = jump_beside(terms, tier, ceiling - at) if blends else (0.0, 1.0)
                for side in range(2 if share < 1 else 1):
                    top = at + room - side / 2 if share < 1 else ceiling
                    size, gain = best_order(
                        row, curvature, peaks, count, cost, terms, tier, at, top, idle[i]
                    )
                    added += (1 - share if side else share) * (gain + surcharge * size)
                result[i] = max(result[i], idle[i] + added)
    return out


@in_place
def carry(
    worth: Array,
    rows: Indices,
    demand_nodes: Indices,
    left: Array,
    short: Array,
    holding: Array,
    penalty: Array,
) -> None:
    """W(z) = G(z) − h·E(z − ε)⁺ − b·E(z − ε)⁻ in place of G, from the units `left` and `short`."""
    for line in range(len(worth)):
        r, demand_node = rows[line], min(demand_nodes[line], len(short) - 1)
        h, b = holding[r], penalty[r]
        for i in range(worth.shape[1]):
            worth[line, i] -= h * left[demand_node, i] + b * short[demand_node, i]


@kernel
def price(carried: Array, neg_loss: Array, revenue: Array, forgone: Array, shift: Array) -> Array:
    """U(x) = max over d of R(d) + W(x − d) − (revenue forgone)·E(x − D)⁻, for one noise.

    The mean demands d on the menu are the ends and midpoints of segments, and the best point
    within each segment is that of the parabola through its three values. Nothing here needs R or
    W to be concave. `price_search` takes this step where the noise depends on d.
    """
    rows, nodes = carried.shape
    entries, width, before = revenue.shape[1], vector_width(nodes), 0
    for r in range(rows):
        before = max(before, int(min(shift[r, -1], nodes)) + 2)
    out, best, earned = np.empty((rows, nodes)), np.empty(width), np.empty((3, width))
    curves, firsts = np.empty((2, 2, before + width + 3)), np.empty(entries)
    worth, shortage = curves[0], curves[1]
    fill_padded_curve(neg_loss, before, shortage)
    safe = nodes
    while safe and not neg_loss[safe - 1]:
        safe -= 1
    for r in range(rows):
        fill_padded_curve(carried[r], before, worth)
        menu = (worth, shortage, before, revenue[r], forgone[r], shift[r])
        fill_earnings(*menu, entries - 1, best)
        fill_earnings(*menu, 0, earned[0])
        raise_to(best, earned[0])
        # Where no demand on the menu can go short, no revenue is forgone.
        scanned = min(safe + int(shift[r, -1]) + 3, nodes) if forgone[r, 0] else 0
        scanned = vector_width(scanned if shift[r, -1] < before - 1 else nodes)
        if scanned < nodes:
            raise_where_slopes_meet(
                best, scanned, nodes, worth, before, revenue[r], shift[r], firsts
            )
        for j in range(1, entries if scanned else 0):
            # Segments take turns in which of rows 0 and 2 holds their start.
            slot = 1 if j % 2 else j % 4
            fill_earnings(*menu, j, earned[slot, :scanned])
            if j % 2 == 0:
                raise_to_segment(best[:scanned], earned)
        for i in range(nodes):
            out[r, i] = best[i]
    return out


@kernel
def change_price(value: Array, change_bills: Array) -> Array:
    """V(I, last price) = max over prices of V(I, price) − the bill, which is ∞ if not allowed.

    `value` has a row for each cost and price.
    """
    prices, out = len(change_bills), np.empty(value.shape)
    for r in range(len(value)):
        last, best = r % prices, out[r]
        for i in range(len(best)):
            best[i] = -np.inf
        for new in range(prices):
            bill, row = change_bills[last, new], value[r - last + new]
            if bill < np.inf:
                for i in range(len(best)):
                    best[i] = max(best[i], row[i] - bill)
    return out
