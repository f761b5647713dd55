"""Choosing the stock range: widen it until that changes no value in the region."""

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.accuracy.passes import Pass, Passes
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.states import Region

# The share of the tolerance that the range may cost today. Far from today it may cost so many times
# more: there, thinning the noise in other bins moves a value nearly as much.
_RANGE_SHARE = 0.05
_FAR_FROM_TODAY = 40
_MOST_WIDENINGS = 24
_BOTH_WAYS, _UPWARD, _DOWNWARD = (2.0, 2.0), (1.0, 1.4), (2.0, 1.0)


class _WidthCheck(NamedTuple):
    """What a wider grid showed: the stock range in which values held, and today's change."""

    lowest_stock: float
    highest_stock: float
    error: float
    passed: bool


def widen(passes: Passes, current: Pass) -> tuple[Pass, Region, float]:
    """A pass that is wide enough, the region in which its values hold, and the range's error."""
    wide = _stretched(passes, current, *_BOTH_WAYS)
    below = above = _check(passes, current, wide)
    if not above.passed and above.error < passes.allowed_error:
        # The top was only a little too low, and the same wide pass may confirm a higher one.
        current = _stretched(passes, current, *_UPWARD)
        below = above = _check(passes, current, wide)
    error = above.error
    if not above.passed:
        tall = _stretched(passes, current, 1.0, wide.grid.top / current.grid.top)
        below = _check(passes, tall, wide)
        start = _affordable(passes, tall) if below.passed else current
        current, above = _widen_one_way(passes, start, _UPWARD)
        if not below.passed:
            current, below = _widen_one_way(passes, current, _DOWNWARD)
        error = above.error + below.error
    region = passes.region
    lowest = 0.0 if passes.problem.loses_sales else max(below.lowest_stock, above.lowest_stock)
    highest = min(below.highest_stock, above.highest_stock)
    lowest, highest = min(region.lowest_stock, lowest), max(region.highest_stock, highest)
    region = region._replace(lowest_stock=lowest, highest_stock=highest)
    return current, region, error


def _widen_one_way(
    passes: Passes, current: Pass, direction: tuple[float, float]
) -> tuple[Pass, _WidthCheck]:
    error, sizes = np.inf, passes.sizes
    all_demand = (passes.problem.periods or np.inf) * (sizes.demand + 3 * sizes.sd)
    for _ in range(_MOST_WIDENINGS):
        wide = _stretched(passes, current, *direction)
        check = _check(passes, current, wide)
        # At an unlikely cost it may pay to buy for the salvage alone, and then no grid is enough.
        is_endless = check.error > error and current.grid.top > 2 * all_demand
        if check.passed or (
            is_endless and direction == _UPWARD and passes.problem.end.salvage_ratio
        ):
            break
        error, current = check.error, _affordable(passes, wide)
    return current, check


def _affordable(passes: Passes, wide: Pass) -> Pass:
    """`wide`, or the same on a coarser grid if that is the only way to refine it."""
    grid = passes.workload.coarsened_to_fit(passes.lattice(0), wide.grid)
    return wide if grid == wide.grid else passes.solve(grid)


def _stretched(passes: Passes, current: Pass, down: float, up: float) -> Pass:
    grid, whole = current.grid, passes.problem.demand.whole_units
    bottom, top = down * grid.bottom, up * grid.top
    return passes.solve(StockGrid.over(bottom, top, grid.detail, whole, grid.nesting))


def _check(passes: Passes, narrow: Pass, wide: Pass) -> _WidthCheck:
    grid, region = narrow.grid, passes.region
    allowed = max(_RANGE_SHARE * passes.allowed_error, passes.rounding)
    allowed += narrow.values.error + wide.values.error
    changed = grid.stock[_changes(narrow, wide, region) > _FAR_FROM_TODAY * allowed]
    lowest = float(changed[changed <= 0].max(initial=-np.inf)) + grid.step
    highest = float(changed[changed >= 0].min(initial=np.inf)) - grid.step
    today = float(abs(wide.probes - narrow.probes).max())
    holds = lowest - grid.step < region.lowest_stock and region.highest_stock < highest + grid.step
    passed = holds and today <= allowed
    return _WidthCheck(max(lowest, grid.bottom), min(highest, grid.top), today, passed)


def _changes(narrow: Pass, wide: Pass, region: Region) -> Array:
    """At each node, the most that widening changed a value at a likely cost."""
    grid, periods = narrow.grid, narrow.values.lattice.problem.periods or 1
    start = wide.grid.zero - grid.zero
    # Stationary values change ever more slowly away from the end.
    from_end = {periods, *(2**k for k in range(periods.bit_length()))}
    sample = [periods - k for k in from_end] if narrow.values.lattice.stationary else range(periods)
    changes = np.zeros(grid.nodes)
    for period in sample:
        (table, offsets), (other, more) = (p.values.in_period(period) for p in (narrow, wide))
        costs = narrow.values.lattice.levels(period)
        likely = region.holds_cost(costs)
        change = (other[:, start : start + grid.nodes] - table).reshape(len(costs), -1, grid.nodes)
        # The outermost of nested grids holds the values of those inside it.
        change = change[:, :: grid.nesting.grids]
        change += (more - offsets)[:, None, None]
        changes = np.maximum(changes, abs(change[likely]).max(axis=(0, 1)))
    return changes
