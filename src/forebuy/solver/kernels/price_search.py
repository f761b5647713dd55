"""The price step as a search, for noise that depends on the price and for listed prices.

The best price moves little from one stock to the next, so the search climbs from its neighbours'.
Scans of the whole menu find a better peak elsewhere.
"""

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.bracket import (
    Bracket,
    golden_trial,
    highest,
    is_new,
    most_to_gain,
    narrowed,
    parabola_trial,
)
from forebuy.solver.kernels.earnings import EarningsTables, earned, earned_between, earned_near
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import Indices, Offers
from forebuy.solver.kernels.noise import piece_at
from forebuy.solver.kernels.ordering import tie_breaker

_MOST_KINKS = 6
# The order step reads U this many cells below its peak.
_CELLS_BELOW_PEAK = 3
_SKIPPED = -1
_NO_SEARCH, _CLIMB, _SCAN = 0, 1, 2


class Found(NamedTuple):
    """One row's results by node: U, the best mean demand, and the column nearest to that."""

    values: Array
    demands: Array
    columns: Indices


@inner
def _scan(tables: EarningsTables, r: int, x: float, start: int) -> int:
    """The best of column `start` and a spread of columns that takes in both ends."""
    last, stride = tables.offers.length[r] - 1, tables.offers.stride
    best, found = -math.inf, start
    for trial in range(-stride, last + stride, stride):
        column = start if trial < 0 else min(trial, last)
        value = earned(tables, r, column, x)
        best, found = (value, column) if value > best else (best, found)
    return found


@inner
def _climb(tables: EarningsTables, r: int, x: float, start: int) -> tuple[int, float, float, float]:
    """Hill-climb from `start`: the middle of three columns around a peak, and what each earns."""
    last = tables.offers.length[r] - 1
    j = min(max(start, 1), last - 1)
    before, here, after = 0.0, 0.0, 0.0
    for column in range(j - 1, j + 2):
        before, here, after = here, after, earned(tables, r, min(max(column, 0), last), x)
    while True:
        if after > max(before, here) and j < last - 1:
            step = 1
        elif before > here and j > 1:
            step = -1
        else:
            return j, before, here, after
        j += step
        value = earned(tables, r, j + step, x)
        before, here, after = (here, after, value) if step > 0 else (value, before, here)


@inner
def _best(
    tables: EarningsTables, r: int, x: float, start: int, scan: bool
) -> tuple[int, float, float]:
    """The column nearest to the best mean demand, that demand, and what it earns."""
    offers, factor = tables.offers, tables.factor
    last = offers.length[r] - 1
    if last == 0:
        return 0, offers.demand[r, 0], earned(tables, r, 0, x)
    start = _scan(tables, r, x, start) if scan else start
    j, at_low, at_middle, at_high = _climb(tables, r, x, start)
    column = j + 1 if at_high > max(at_low, at_middle) else j if at_middle > at_low else j - 1
    column = max(column, 0)
    if not offers.smooth:
        return column, offers.demand[r, column], max(at_low, at_middle, at_high)

    row = offers.demand[r]
    near = Bracket(row[j - 1], row[j], row[j + 1], at_low, at_middle, at_high)
    stock, first, kinks = x - tables.zero, 0, 0
    if factor.kinked and stock > 0:
        first = piece_at(factor, max(stock / near.high, factor.knots[0])) + 1
        kinks = piece_at(factor, max(stock / max(near.low, 1e-100), factor.knots[0])) + 1 - first
        kinks = kinks if kinks <= _MOST_KINKS else 0
    # Try each kink, then both sides of the best one, and last the top of a parabola.
    for trial in range(kinks + 3 if kinks else 1):
        if trial < kinks:
            demand = stock / factor.knots[first + trial]
        else:
            demand = golden_trial(near) if kinks and trial < kinks + 2 else parabola_trial(near)
        if is_new(near, demand):
            near = narrowed(near, demand, earned_near(tables, r, j, demand, x))
    demand, best = highest(near)
    return column, demand, best


@inner
def _is_cubic(values: Array, node: int, gap: int, slack: float) -> bool:
    """Whether the cubic through the known nodes, from `gap` away on, is within `slack` of it."""
    if node < 5 * gap or node + 5 * gap >= len(values):
        return False
    a, b, c = values[node - 5 * gap], values[node - 3 * gap], values[node - gap]
    d, e, f = values[node + gap], values[node + 3 * gap], values[node + 5 * gap]
    fourth = max(abs(a + e - 4 * (b + d) + 6 * c), abs(b + f - 4 * (c + e) + 6 * d))
    return bool(fourth * 3 / 128 < slack)


@inner
def _on_cubic(values: Array, node: int, gap: int) -> float:
    near, far = (
        values[node - gap] + values[node + gap],
        values[node - 3 * gap] + values[node + 3 * gap],
    )
    return float((9 * near - far) / 16)


@inner
def _next_node(node: int, gap: int, widest: int, zero: int, nodes: int) -> tuple[int, int]:
    """Every `widest`-th node in turn, and then the midpoints, ever closer. `gap` is 0 at the end.

    They fall on the same stocks, however far down the grid begins.
    """
    node += gap if gap == widest else 2 * gap
    while node >= nodes and gap:
        gap //= 2
        node = (zero + gap) % max(2 * gap, 1)
    return node, gap


@inner
def _is_at_bound(offers: Offers, r: int, demand: float) -> bool:
    return not offers.demand[r, 0] < demand < offers.demand[r, offers.length[r] - 1]


@inner
def _between_neighbours(
    tables: EarningsTables, r: int, x: float, found: Found, node: int, gap: int, slack: float
) -> int:
    """Fill in `node` from those `gap` away, and say what search it still needs."""
    offers, (values, demands, columns) = tables.offers, found
    low, high = node - gap, node + gap
    if high >= len(values) or low < 0 or min(columns[low], columns[high]) == _SKIPPED:
        columns[node] = columns[high if high < len(values) else low]
        return _CLIMB
    columns[node] = (columns[low] + columns[high]) // 2
    demands[node] = (demands[low] + demands[high]) / 2
    apart = abs(columns[high] - columns[low])
    # Where the price leaves a bound, it is far from a straight line.
    is_alike = _is_at_bound(offers, r, demands[low]) == _is_at_bound(offers, r, demands[high])
    is_steady = is_alike and apart <= offers.smooth
    if not offers.bumpy and _is_cubic(values, node, gap, slack):
        values[node] = _on_cubic(values, node, gap)
    elif is_steady and gap < offers.search_every:
        values[node] = earned_between(tables, r, columns[node], demands[node], x)
    else:
        return _SCAN if offers.bumpy and apart > offers.stride else _CLIMB
    return _NO_SEARCH


@kernel
def search_prices(
    tables: EarningsTables,
    rows: Indices,
    starts: Array,
    nodes: int,
    unit_costs: Array,
    reach: Array,
    maximiser_steps: int,
    slack: float,
) -> tuple[Array, Array, Array, Array]:
    """The best mean demand and U at `nodes` stocks from each of `starts`, and U's maximisers.

    U is interpolated wherever that errs by less than `slack`, as it does far from a stock-out.
    If any order up to the node `reach` is allowed, nobody stays below the peak, and U is only
    sketched there. For each of `unit_costs`, up to `maximiser_steps` trials find the peak of
    U(x) − cost·x, and U there.
    """
    offers, count, tiers = tables.offers, len(rows), unit_costs.shape[1]
    demands, values = np.empty((count, nodes)), np.empty((count, nodes))
    maximisers, maxima = np.full((count, tiers), np.nan), np.full((count, tiers), np.nan)
    columns, zero = np.zeros(nodes, np.int64), int(tables.zero)
    widest = offers.scan_every if nodes > 1 else 1
    near, tier = Bracket(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0
    for k in range(count):
        r, start, column, own = rows[k], starts[k], 0, values[k]
        if nodes == 1 and k and r == rows[k - 1] and start == starts[k - 1]:
            demands[k, 0], own[0] = demands[k - 1, 0], values[k - 1, 0]
            continue
        found, node, gap = Found(own, demands[k], columns), zero % widest - widest, widest
        peak, cost = -1, unit_costs[k, 0] if tiers else 0.0
        # One loop tries the grid's nodes and then the maximisers, so the search is compiled once.
        for trial in range(nodes + tiers * maximiser_steps):
            if trial < nodes:
                node, gap = _next_node(node, gap, widest, zero, nodes)
                at, search, high = 1.0 * node, _SCAN, node + gap
                if gap < widest and high < peak and node < peak - _CELLS_BELOW_PEAK:
                    own[node] = own[high] - gap * (own[peak] - own[high]) / (peak - high)
                    columns[node] = _SKIPPED
                    continue
                if gap < widest:
                    search = _between_neighbours(tables, r, start + at, found, node, gap, slack)
                    column = columns[node]
            else:
                tier, step = divmod(trial - nodes, maximiser_steps)
                if step == 0:
                    cost = unit_costs[k, tier] + tie_breaker(own, unit_costs[k, tier])
                    empty = min(max(int(tables.zero - start), 0), nodes - 1)
                    node = _highest_node(own, cost, empty if offers.forgone[r, 0] else 0)
                    near, column = _around(own, cost, node), columns[node]
                at = golden_trial(near) if tables.factor.kinked else parabola_trial(near)
                search = _CLIMB
                if not is_new(near, at) or most_to_gain(near) < slack:
                    continue
            if search != _NO_SEARCH:
                column, demand, value = _best(tables, r, start + at, column, search == _SCAN)
                if trial >= nodes:
                    near = narrowed(near, at, value - cost * at)
                    maximisers[k, tier] = near.middle
                    maxima[k, tier] = near.at_middle + cost * near.middle
                    continue
                columns[node], demands[k, node], own[node] = column, demand, value
            if node <= reach[k] and (peak < 0 or own[node] - own[peak] > cost * (node - peak)):
                peak = node
    return demands, values, maximisers, maxima


@inner
def _around(worth: Array, cost: float, node: int) -> Bracket:
    """worth − cost·x at `node` and beside it. At an edge of the grid nothing fits inside."""
    side = 1 if 0 < node < len(worth) - 1 else 0
    low, high = node - side, node + side
    heights = worth[low] - cost * low, worth[node] - cost * node, worth[high] - cost * high
    return Bracket(1.0 * low, 1.0 * node, 1.0 * high, *heights)


@inner
def _highest_node(worth: Array, cost: float, first: int) -> int:
    found = first
    for i in range(first + 1, len(worth)):
        if worth[i] - cost * i > worth[found] - cost * found:
            found = i
    return found
