"""The price step as a search, for noise that depends on the price and for listed prices.

    U(x) = max over d of R(d) + W(x − d; d) − (charge + revenue forgone)·E(x − D)⁻

W is interpolated between the rungs of noise on either side of d. Under purely relative noise the
shortage, which holds nearly all of the curvature, is exact at every x and d.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_bends, value_at
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import FactorTable, Indices, Lines, Offers
from forebuy.solver.kernels.noise import factor_shortfall, piece_at
from forebuy.solver.kernels.ordering import tie_breaker

_MOST_KINKS = 6
_GOLDEN = (3 - math.sqrt(5)) / 2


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
def _earned(market: Market, r: int, j: int, x: float) -> float:
    """What column `j` of the menu earns."""
    offers = market.offers
    charge = market.charge[r] + offers.forgone[r, j]
    return float(
        offers.revenue[r, j] + _kept(market, x, offers.demand[r, j], offers.line[r, j], charge)
    )


@inner
def _earned_near(market: Market, r: int, j: int, demand: float, x: float) -> float:
    """What a `demand` between columns j − 1 and j + 1 earns."""
    offers = market.offers
    low, middle, high = offers.demand[r, j - 1], offers.demand[r, j], offers.demand[r, j + 1]
    below = (demand - middle) * (demand - high) / ((low - middle) * (low - high))
    above = (demand - middle) * (demand - low) / ((high - middle) * (high - low))
    at = 1 - below - above
    revenue, forgone = offers.revenue[r], offers.forgone[r]
    earned = below * revenue[j - 1] + at * revenue[j] + above * revenue[j + 1]
    charge = market.charge[r] + below * forgone[j - 1] + at * forgone[j] + above * forgone[j + 1]
    left = j - 1 if demand < middle else j
    line = offers.line[r, left + 1]
    line = line if demand >= market.lines.mean[line] else offers.line[r, left]
    return float(earned + _kept(market, x, demand, line, charge))


@inner
def _scan(market: Market, r: int, x: float, start: int) -> int:
    """The best of column `start` and a spread of columns that takes in both ends."""
    last, stride = market.offers.length[r] - 1, market.offers.stride
    best, found = -math.inf, start
    for trial in range(-stride, last + stride, stride):
        column = start if trial < 0 else min(trial, last)
        value = _earned(market, r, column, x)
        best, found = (value, column) if value > best else (best, found)
    return found


@inner
def _climb(market: Market, r: int, x: float, start: int) -> tuple[int, float, float, float]:
    """The middle one of three columns that hold the nearest peak, and what the three earn."""
    last = market.offers.length[r] - 1
    j = min(max(start, 1), last - 1)
    column, before, here, after = j - 1, math.nan, math.nan, math.nan
    while True:
        value = _earned(market, r, min(max(column, 0), last), x)
        if column < j:
            before = value
        elif column == j:
            here = value
        else:
            after = value
        if math.isnan(after) and column <= j:
            column += 1
        elif after > max(before, here) and j < last - 1:
            j, column, before, here = j + 1, j + 2, here, after
        elif before > here and j > 1:
            j, column, here, after = j - 1, j - 2, before, here
        else:
            return j, before, here, after


@inner
def _best(market: Market, r: int, x: float, start: int, scan: bool) -> tuple[int, float, float]:
    """The column nearest to the best mean demand, that demand, and what it earns."""
    offers, factor = market.offers, market.factor
    last = offers.length[r] - 1
    if last == 0:
        return 0, offers.demand[r, 0], _earned(market, r, 0, x)
    j, at_low, at_middle, at_high = _climb(
        market, r, x, _scan(market, r, x, start) if scan else start
    )
    column = j + 1 if at_high > max(at_low, at_middle) else j if at_middle > at_low else j - 1
    column = max(column, 0)
    if not offers.smooth:
        return column, offers.demand[r, column], max(at_low, at_middle, at_high)

    low, middle, high = offers.demand[r, j - 1], offers.demand[r, j], offers.demand[r, j + 1]
    stock, first, kinks = x - market.zero, 0, 0
    if factor.kinked and stock > 0:
        first = piece_at(factor, max(stock / high, factor.knots[0])) + 1
        kinks = piece_at(factor, max(stock / max(low, 1e-100), factor.knots[0])) + 1 - first
        kinks = kinks if kinks <= _MOST_KINKS else 0
    # Try each kink, then both sides of the best one, and last the top of a parabola.
    for trial in range(kinks + 3 if kinks else 1):
        if trial < kinks:
            demand = stock / factor.knots[first + trial]
        elif trial < kinks + 2 and kinks:
            demand = (middle + (low if middle - low > high - middle else high)) / 2
        else:
            rise, fall = (
                (at_middle - at_low) / (middle - low),
                (at_high - at_middle) / (high - middle),
            )
            demand = (low + middle + rise * (high - low) / max(rise - fall, 1e-300)) / 2
        if not low < demand < high or demand == middle:
            continue
        value = _earned_near(market, r, j, demand, x)
        if demand < middle:
            if max(value, at_low) > at_middle and at_high < max(value, at_low):
                middle, at_middle, high, at_high = demand, value, middle, at_middle
            else:
                low, at_low = demand, value
        elif max(value, at_high) > at_middle and at_low < max(value, at_high):
            low, at_low, middle, at_middle = middle, at_middle, demand, value
        else:
            high, at_high = demand, value
    best = max(at_low, at_middle, at_high)
    return column, low if best == at_low else middle if best == at_middle else high, best


@kernel
def search_prices(
    market: Market, rows: Indices, stock: Array, unit_costs: Array, summit_steps: int
) -> tuple[Array, Array, Array, Array]:
    """The best mean demand and U at each `stock` of each of `rows`, and U's summits.

    With no `unit_costs`, each row of `stock` is one state. With them it is a grid, and for each
    cost a golden section of `summit_steps` finds where U(x) − cost·x peaks, and U there.
    """
    (count, nodes), tiers = stock.shape, unit_costs.shape[1]
    demands, values = np.empty(stock.shape), np.empty(stock.shape)
    summits, worths = np.full((count, tiers), np.nan), np.full((count, tiers), np.nan)
    columns = np.zeros(nodes, np.int64)
    column, demand, value, cost, low, high, at, top = 0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for k in range(count):
        r = rows[k]
        if nodes == 1 and k and r == rows[k - 1] and stock[k, 0] == stock[k - 1, 0]:
            demands[k, 0], values[k, 0] = demand, value
            continue
        column = 0
        # The summits' trials follow the grid's in one loop, so that the search is compiled once.
        for i in range(nodes + tiers * summit_steps):
            tier, trial = divmod(i - nodes, max(summit_steps, 1)) if i >= nodes else (0, 0)
            if i >= nodes and trial == 0:
                cost = unit_costs[k, tier] + tie_breaker(values[k], unit_costs[k, tier])
                node = _highest_node(values[k], cost)
                column, at, top = columns[node], 1.0 * node, values[k, node]
                low, high = (at - 1, at + 1) if 0 < node < nodes - 1 else (np.nan, np.nan)
            if i < nodes:
                x = stock[k, i]
            elif math.isnan(low):
                continue
            else:
                x = stock[k, 0] + at + _GOLDEN * ((low if at - low > high - at else high) - at)
            scan = i < nodes and i % market.offers.scan_every == 0
            column, demand, value = _best(market, r, x, column, scan)
            if i < nodes:
                columns[i], demands[k, i], values[k, i] = column, demand, value
                continue
            tried = x - stock[k, 0]
            if value - cost * tried > top - cost * at:
                low, high = (low, at) if tried < at else (at, high)
                at, top = tried, value
            else:
                low, high = (tried, high) if tried < at else (low, tried)
            summits[k, tier], worths[k, tier] = at, top
    return demands, values, summits, worths


@inner
def _highest_node(worth: Array, cost: float) -> int:
    found = 0
    for i in range(1, len(worth)):
        if worth[i] - cost * i > worth[found] - cost * found:
            found = i
    return found
