"""What one mean demand earns at one stock, where the noise depends on it.

    R(d) + W(x − d; d) − (charge + revenue forgone)·E(x − D)⁻

W is interpolated between the rungs of noise on either side of d. Under purely relative noise the
shortage, which holds nearly all of the curvature, is exact at every x and d.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_bends, value_at
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import FactorTable, Indices, Lines, Offers
from forebuy.solver.kernels.noise import factor_shortfall


class Market(NamedTuple):
    """What the search reads: W for each line, and the shortage for each rung, with their bends.

    A cell of shortage costs each row its `charge`. Node `zero` is stock 0.
    """

    carried: Array
    bends: Array
    unmet: Array
    unmet_bends: Array
    charge: Array
    lines: Lines
    offers: Offers
    factor: FactorTable
    zero: float


@kernel
def all_bends(rows: Array) -> Array:
    """The bends of each row."""
    bends = np.empty(rows.shape)
    for r in range(len(rows)):
        fill_bends(rows[r], bends[r])
    return bends


@inner
def _across(rows: Array, bends: Array, first: int, anchors: Array, t: float, at: float) -> float:
    """A function at the share `t` of the way through the segment of rows that starts at `first`."""
    total, last = 0.0, rows.shape[1] - 1
    for k in range(3 if t else 1):
        weight = (1 - t) * (1 - 2 * t) if k == 0 else 4 * t * (1 - t) if k == 1 else t * (2 * t - 1)
        r, position = np.uint64(first + k), at - anchors[k]
        if 0 <= position < last:
            i = np.uint64(position)
            s, here = position - i, rows[r, i]
            total += weight * (
                here + s * (rows[r, i + np.uint64(1)] - here + (1 - s) * bends[r, i])
            )
        else:
            total += weight * value_at(rows[r], bends[r], position)
    return total


@inner
def _kept(market: Market, x: float, demand: float, line: int, charge: float) -> float:
    """What stock `x` is worth at a mean `demand` in the segment from `line`, but for revenue."""
    lines = market.lines
    t, at = (demand - lines.mean[line]) * lines.inverse_width[line], x - lines.follows * demand
    anchors = lines.anchor[line:]
    worth = _across(market.carried, market.bends, line, anchors, t, at)
    if not charge:
        return worth
    if len(market.factor.knots):
        mean = max(demand, 1e-100)
        return worth - charge * mean * factor_shortfall(market.factor, (x - market.zero) / mean)
    return worth + charge * _across(
        market.unmet, market.unmet_bends, lines.rung[line], anchors, t, at
    )


@inner
def earned(market: Market, r: int, j: int, x: float) -> float:
    """What column `j` of the menu earns."""
    offers = market.offers
    charge = market.charge[r] + offers.forgone[r, j]
    return float(
        offers.revenue[r, j] + _kept(market, x, offers.demand[r, j], offers.line[r, j], charge)
    )


@inner
def earned_near(market: Market, r: int, j: int, demand: float, x: float) -> float:
    """What a `demand` between columns j − 1 and j + 1 earns."""
    offers = market.offers
    low, middle, high = offers.demand[r, j - 1], offers.demand[r, j], offers.demand[r, j + 1]
    below = (demand - middle) * (demand - high) / ((low - middle) * (low - high))
    above = (demand - middle) * (demand - low) / ((high - middle) * (high - low))
    at = 1 - below - above
    revenue, forgone = offers.revenue[r], offers.forgone[r]
    income = below * revenue[j - 1] + at * revenue[j] + above * revenue[j + 1]
    charge = market.charge[r] + below * forgone[j - 1] + at * forgone[j] + above * forgone[j + 1]
    left = j - 1 if demand < middle else j
    line = offers.line[r, left + 1]
    line = line if demand >= market.lines.mean[line] else offers.line[r, left]
    return float(income + _kept(market, x, demand, line, charge))


@inner
def earned_between(market: Market, r: int, column: int, demand: float, x: float) -> float:
    """What a `demand` near `column` earns. Next to the best one, little is lost by missing it."""
    offers = market.offers
    if demand == offers.demand[r, column]:
        return earned(market, r, column, x)
    j = min(max(column, 1), offers.length[r] - 2)
    j += (demand > offers.demand[r, j + 1]) - (demand < offers.demand[r, j - 1])
    return earned_near(market, r, min(max(j, 1), offers.length[r] - 2), demand, x)


@kernel
def first_lines(demand: Array, lines: Lines) -> Indices:
    """For each of the ascending `demand`s of each row, the line that starts its segment."""
    out, line = np.empty(demand.shape, np.int64), 0
    for r in range(len(demand)):
        while lines.row[line] < r:
            line += 1
        # A demand that is a rung itself has a segment of one line.
        width = 2 if lines.inverse_width[line] else 1
        for j in range(demand.shape[1]):
            while line + 2 * width - 1 < len(lines.row) and lines.row[line + 2 * width - 1] == r:
                if lines.mean[line + width] > demand[r, j] * (1 + 1e-10) + 1e-10:
                    break
                line += width
            out[r, j] = line
    return out
