"""Finding a stock range so wide that a wider one changes nothing."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.accuracy.passes import Pass, Passes
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.states import Region

# The share of the tolerance that the range may cost today. Far from today it may cost more.
_RANGE_SHARE = 0.05
_FAR_FROM_TODAY = 10
_MOST_WIDENINGS = 24
_BOTH_WAYS, _UPWARD, _DOWNWARD = (2.0, 2.0), (1.0, 1.4), (2.0, 1.0)


class WidthCheck(NamedTuple):
    """What a wider grid showed: the stock range in which values held, and today's change."""

    lowest_stock: float
    highest_stock: float
    error: float
    passed: bool


def widen(passes: Passes, current: Pass) -> tuple[Pass, Region, float]:
    """A pass that is wide enough, the region in which its values hold, and the range's error."""
    wide = _stretched(passes, current, *_BOTH_WAYS)
    checks = [_check(passes, current, wide)]
    if not checks[0].passed:
        # Mostly the top was only a little too low, and the same wide pass confirms a higher one.
        current = _stretched(passes, current, *_UPWARD)
        checks = [_check(passes, current, wide)]
    if not checks[0].passed:
        checks = []
        for direction in (_UPWARD, _DOWNWARD):
            current, check = _widen_one_way(passes, current, direction)
            checks.append(check)
    region = passes.region
    lowest = 0.0 if passes.problem.loses_sales else max(check.lowest_stock for check in checks)
    highest = min(check.highest_stock for check in checks)
    lowest, highest = min(region.lowest_stock, lowest), max(region.highest_stock, highest)
    region = region._replace(lowest_stock=lowest, highest_stock=highest)
    return current, region, sum(check.error for check in checks)


def _widen_one_way(
    passes: Passes, current: Pass, direction: tuple[float, float]
) -> tuple[Pass, WidthCheck]:
    for _ in range(_MOST_WIDENINGS):
        wide = _stretched(passes, current, *direction)
        check = _check(passes, current, wide)
        if check.passed:
            break
        affordable = passes.workload.coarsened_to_fit(passes.lattice(0), wide.grid)
        current = wide if affordable == wide.grid else passes.solve(affordable)
    return current, check


def _stretched(passes: Passes, current: Pass, down: float, up: float) -> Pass:
    grid, whole = current.grid, passes.problem.demand.whole_units
    return passes.solve(StockGrid.over(down * grid.bottom, up * grid.top, grid.detail, whole))


def _check(passes: Passes, narrow: Pass, wide: Pass) -> WidthCheck:
    grid, region = narrow.grid, passes.region
    allowed = max(_RANGE_SHARE * passes.allowed_error, passes.rounding)
    allowed += narrow.values.error + wide.values.error
    changed = grid.stock[_changes(narrow, wide, region) > _FAR_FROM_TODAY * allowed]
    lowest = float(changed[changed <= 0].max(initial=-np.inf)) + grid.step
    highest = float(changed[changed >= 0].min(initial=np.inf)) - grid.step
    today = float(abs(wide.probes - narrow.probes).max())
    holds = lowest - grid.step < region.lowest_stock and region.highest_stock < highest + grid.step
    passed = holds and today <= allowed
    return WidthCheck(max(lowest, grid.bottom), min(highest, grid.top), today, passed)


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
        change += (more - offsets)[:, None, None]
        changes = np.maximum(changes, abs(change[likely]).max(axis=(0, 1)))
    return changes
