"""The objective of the price step at one stock and mean demand, where the noise depends on it.

    R(d) + W(x − d; d) − (charge + revenue forgone)·E(x − D)⁻

W is interpolated between the demand nodes on either side of d. Under purely relative noise the loss
function, which holds nearly all of the curvature, is exact at every x and d.
"""

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import (
    cell_curvature,
    slope_above,
    slope_below,
)
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import FactorTable, Indices, NoiseLines, Offers
from forebuy.solver.kernels.noise import factor_loss


class EarningsTables(NamedTuple):
    """W for each line, and the negated loss function for each demand node.

    A cell of shortage costs each row its `charge`. Below the grid W falls by at least `least_slope`
    a cell. Node `zero` is stock 0.
    """

    carried: Array
    neg_loss: Array
    charge: Array
    least_slope: Array
    lines: NoiseLines
    offers: Offers
    factor: FactorTable
    zero: float


@inner
def _near_edge(row: Array, at: float, least_slope: float) -> float:
    """The function in the grid's first or last cell or beyond, where it is straight."""
    last = len(row) - 1
    if at < 1:
        slope = row[1] - row[0] if at > 0 else max(slope_below(row), least_slope)
        return float(row[0] + at * slope)
    slope = row[last] - row[last - 1] if at < last else slope_above(row)
    return float(row[last] + (at - last) * slope)


@inner
def _across(
    rows: Array, first: int, anchors: Array, t: float, at: float, least_slope: float
) -> float:
    """Quadratic interpolation among three rows from `first` on, at the share `t` of the way.

    The `anchors` are whole cells, so the rows are blended first and share one curvature.
    """
    before, start, end, after, straight = 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(3 if t else 1):
        weight = (1 - t) * (1 - 2 * t) if k == 0 else 4 * t * (1 - t) if k == 1 else t * (2 * t - 1)
        row, position = rows[np.uint64(first + k)], at - anchors[k]
        if 1 <= position < len(row) - 2:
            cell = int(position)
            before += weight * row[np.uint64(cell - 1)]
            start += weight * row[np.uint64(cell)]
            end += weight * row[np.uint64(cell + 1)]
            after += weight * row[np.uint64(cell + 2)]
        else:
            straight += weight * _near_edge(row, position, least_slope)
    s = at - np.floor(at)
    bend = (1 - s) * cell_curvature(before, start, end, after)
    return float(straight + start + s * (end - start + bend))


@inner
def _stock_worth(
    tables: EarningsTables, r: int, x: float, demand: float, line: int, forgone: float
) -> float:
    """The objective less revenue, at stock `x` and a mean `demand` in the segment from `line`."""
    lines, charge = tables.lines, tables.charge[r] + forgone
    t, at = (demand - lines.mean[line]) * lines.inverse_width[line], x - lines.follows * demand
    anchors = lines.anchor[line:]
    worth = _across(tables.carried, line, anchors, t, at, tables.least_slope[r])
    if not charge:
        return worth
    if len(tables.factor.knots):
        mean = max(demand, 1e-100)
        return float(worth - charge * mean * factor_loss(tables.factor, (x - tables.zero) / mean))
    first = lines.demand_node[line]
    return float(worth + charge * _across(tables.neg_loss, first, anchors, t, at, -np.inf))


@inner
def earned(tables: EarningsTables, r: int, j: int, x: float) -> float:
    """The objective at column `j` of the menu."""
    offers = tables.offers
    worth = _stock_worth(tables, r, x, offers.demand[r, j], offers.line[r, j], offers.forgone[r, j])
    return float(offers.revenue[r, j] + worth)


@inner
def earned_near(tables: EarningsTables, r: int, j: int, demand: float, x: float) -> float:
    """The objective at a `demand` between columns j − 1 and j + 1."""
    offers = tables.offers
    low, middle, high = offers.demand[r, j - 1], offers.demand[r, j], offers.demand[r, j + 1]
    below = (demand - middle) * (demand - high) / ((low - middle) * (low - high))
    above = (demand - middle) * (demand - low) / ((high - middle) * (high - low))
    at = 1 - below - above
    revenue, forgone = offers.revenue[r], offers.forgone[r]
    income = below * revenue[j - 1] + at * revenue[j] + above * revenue[j + 1]
    lost = below * forgone[j - 1] + at * forgone[j] + above * forgone[j + 1]
    left = j - 1 if demand < middle else j
    line = offers.line[r, left + 1]
    line = line if demand >= tables.lines.mean[line] else offers.line[r, left]
    return float(income + _stock_worth(tables, r, x, demand, line, lost))


@inner
def earned_between(tables: EarningsTables, r: int, column: int, demand: float, x: float) -> float:
    """The objective at a `demand` near `column`."""
    offers = tables.offers
    if demand == offers.demand[r, column]:
        return earned(tables, r, column, x)
    j = min(max(column, 1), offers.length[r] - 2)
    j += int(demand > offers.demand[r, j + 1]) - int(demand < offers.demand[r, j - 1])
    return earned_near(tables, r, min(max(j, 1), offers.length[r] - 2), demand, x)


@kernel
def first_lines(demand: Array, lines: NoiseLines) -> Indices:
    """For each of the ascending `demand`s of each row, the line that starts its segment."""
    out, line = np.empty(demand.shape, np.int64), 0
    for r in range(len(demand)):
        while lines.row[line] < r:
            line += 1
        # A demand that is a demand node itself has a segment of one line.
        width = 2 if lines.inverse_width[line] else 1
        for j in range(demand.shape[1]):
            while line + 2 * width - 1 < len(lines.row) and lines.row[line + 2 * width - 1] == r:
                if lines.mean[line + width] > demand[r, j] * (1 + 1e-10) + 1e-10:
                    break
                line += width
            out[r, j] = line
    return out
