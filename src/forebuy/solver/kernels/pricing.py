"""The parts of the price step for one cost, where every price has the same noise.

A curve is a function and its curvatures, as two rows that are padded by `before` cells.
`revenue`, `forgone` and `shift` are one row of the menu.
"""

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import add_padded_curve, parabola_top
from forebuy.solver.kernels.jit import inner


@inner
def fill_earnings(
    worth: Array,
    shortage: Array,
    before: int,
    revenue: Array,
    forgone: Array,
    shift: Array,
    entry: int,
    out: Array,
) -> None:
    """Write what one entry of the menu earns at each stock."""
    start, income = before - shift[entry], revenue[entry]
    for i in range(len(out)):
        out[i] = income
    add_padded_curve(worth, start, 1.0, out)
    if forgone[0]:
        add_padded_curve(shortage, start, forgone[entry], out)


@inner
def raise_to(best: Array, earned: Array) -> None:
    """best = max(best, earned)."""
    for i in range(len(best)):
        best[i] = max(best[i], earned[i])


@inner
def raise_to_segment(best: Array, earned: Array) -> None:
    """Raise `best` to the most that a segment earns, given that at its ends and middle."""
    for i in range(len(best)):
        best[i] = max(best[i], parabola_top(earned[0, i], earned[1, i], earned[2, i])[1])


@inner
def raise_where_slopes_meet(
    best: Array,
    first: int,
    stop: int,
    curve: Array,
    before: int,
    revenue: Array,
    shift: Array,
    firsts: Array,
) -> None:
    """Raise `best[first:stop]` to each segment's earnings, where the segment can be the best.

    Between the price bounds, marginal revenue at the best price equals the slope of W. So a
    segment matters only from the first cell where W is as flat as its steepest revenue to the last
    where W is as steep as its flattest. That makes the step linear in the grid when W is concave.
    It does not hold where sales can be lost.
    """
    row, curvature, last = curve[0], curve[1], curve.shape[1] - 2
    cell, previous = 0, np.inf
    for j in range(0, len(revenue) - 1, 2):
        steepest = _marginal_revenue(revenue, shift, j, 1.0)
        cell, previous = cell if steepest <= previous else 0, steepest
        while cell < last and _slope(row, curvature, cell, -1.0) > steepest:
            cell += 1
        firsts[j] = cell - before + shift[j]
    cell, previous = last, -np.inf
    for j in range(len(revenue) - 3, -1, -2):
        flattest = _marginal_revenue(revenue, shift, j, -1.0)
        cell, previous = cell if flattest >= previous else last, flattest
        while cell > 0 and _slope(row, curvature, cell, 1.0) < flattest:
            cell -= 1
        if shift[j + 2] == shift[j]:
            continue
        low, high = max(int(firsts[j]), first), min(int(cell - before + shift[j + 2]) + 2, stop)
        start, middle, end = before - shift[j], before - shift[j + 1], before - shift[j + 2]
        incomes = revenue[j], revenue[j + 1], revenue[j + 2]
        for i in range(low, high):
            top = parabola_top(
                incomes[0] + _at(row, curvature, start, i),
                incomes[1] + _at(row, curvature, middle, i),
                incomes[2] + _at(row, curvature, end, i),
            )[1]
            best[np.uint64(i)] = max(best[np.uint64(i)], top)


@inner
def _at(row: Array, curvature: Array, start: float, cells: int) -> float:
    """The curve whole `cells` beyond `start`."""
    cell, t = np.uint64(int(start) + cells), start - int(start)
    return float(row[cell] + t * (row[cell + np.uint64(1)] - row[cell] + (1 - t) * curvature[cell]))


@inner
def _slope(row: Array, curvature: Array, cell: int, side: float) -> float:
    """The steepest (`side` 1) or flattest (−1) slope within a cell."""
    i = np.uint64(cell)
    return float(row[i + np.uint64(1)] - row[i] + side * abs(curvature[i]))


@inner
def _marginal_revenue(revenue: Array, shift: Array, j: int, side: float) -> float:
    """The steepest (`side` 1) or flattest (−1) slope of a segment's revenue, with a margin."""
    length = shift[j + 2] - shift[j]
    if length < 1e-6:
        return side * np.inf
    curvature = 4 * revenue[j + 1] - 2 * (revenue[j] + revenue[j + 2])
    return float((revenue[j + 2] - revenue[j] + 1.5 * side * abs(curvature)) / length)
