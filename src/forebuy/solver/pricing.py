"""The parts of the price step, for one cost.

They share their first five arguments: `curves` holds, for each layer, W and the unmet demand
with their bends, padded by `before` cells; the other three are one row of the menu.
"""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.interpolation import add_padded_curve, parabola_top, vector_width
from forebuy.solver.jit import inner


@inner
def fill_earnings(
    curves: Array,
    before: int,
    revenue: Array,
    forgone: Array,
    shift: Array,
    entry: int,
    first: int,
    out: Array,
) -> None:
    """Write what one entry of the menu earns at each stock from node `first` on."""
    curve, start = curves[min(entry, len(curves) - 1)], before + first - shift[entry]
    income = revenue[entry]
    for i in range(len(out)):
        out[i] = income
    add_padded_curve(curve[:2], start, 1.0, out)
    if forgone[0]:
        add_padded_curve(curve[2:], start, forgone[entry], out)


@inner
def fill_windows(
    curves: Array,
    before: int,
    revenue: Array,
    forgone: Array,
    shift: Array,
    width: int,
    windows: np.ndarray,
) -> None:
    """Write, for each segment, the nodes at which it can hold the best price.

    Between the price bounds, marginal revenue at the best price equals the slope of W. So a
    segment matters only from the first cell where W is as flat as its steepest revenue to the last
    where W is as steep as its flattest. That makes the step linear in the grid when W is concave.
    With lost sales, or noise that depends on the price, the condition has more terms and every
    node is tried.
    """
    entries, row, bend = len(revenue), curves[0, 0], curves[0, 1]
    for j in range(0, entries - 1, 2):
        windows[j, 0], windows[j, 1] = 0, width
    if len(curves) > 1 or forgone[0] or shift[-1] >= before - 1:
        return
    last = len(row) - 2
    cell, previous = 0, np.inf
    for j in range(0, entries - 1, 2):
        steepest = _marginal_revenue(revenue, shift, j, 1.0)
        cell, previous = cell if steepest <= previous else 0, steepest
        while cell < last and row[cell + 1] - row[cell] - abs(bend[cell]) > steepest:
            cell += 1
        windows[j, 0] = min(max(int(cell - before + shift[j]) - 1, 0), width)
    cell, previous = last, -np.inf
    for j in range(entries - 3, -1, -2):
        flattest = _marginal_revenue(revenue, shift, j, -1.0)
        cell, previous = cell if flattest >= previous else last, flattest
        while cell > 0 and row[cell + 1] - row[cell] + abs(bend[cell]) < flattest:
            cell -= 1
        high = min(int(cell - before + shift[j + 2]) + 3, width)
        count = vector_width(max(high - windows[j, 0], 0)) if shift[j + 2] > shift[j] else 0
        windows[j, 0] = min(windows[j, 0], width - count)
        windows[j, 1] = windows[j, 0] + count


@inner
def _marginal_revenue(revenue: Array, shift: Array, j: int, side: float) -> float:
    """A bound, with a margin, above (`side` 1) or below (−1) the slope of revenue in a segment."""
    length = shift[j + 2] - shift[j]
    if length < 1e-6:
        return side * np.inf
    bend = 4 * revenue[j + 1] - 2 * (revenue[j] + revenue[j + 2])
    return float((revenue[j + 2] - revenue[j] + 1.5 * side * abs(bend)) / length)


@inner
def raise_to(best: Array, earned: Array) -> None:
    """best = max(best, earned)."""
    for i in range(len(best)):
        best[i] = max(best[i], earned[i])


@inner
def raise_to_segment(best: Array, earned: Array, smooth: bool) -> None:
    """Raise `best` to the most that a segment earns, given that at its start, middle and end."""
    if smooth:
        for i in range(len(best)):
            best[i] = max(best[i], parabola_top(earned[0, i], earned[1, i], earned[2, i])[1])
    else:
        raise_to(best, earned[1])
        raise_to(best, earned[2])
