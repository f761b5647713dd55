"""Choosing the grids: widen and refine them until the value stops moving."""

from typing import NamedTuple

import numpy as np

from forebuy.model import Problem
from forebuy.solver.exact.accuracy.boundedness import check_bounded
from forebuy.solver.exact.accuracy.convergence import Convergence, Rate, Smoothness, rates
from forebuy.solver.exact.accuracy.nested_sizing import nested
from forebuy.solver.exact.accuracy.passes import STOPPING_SHARE, Pass, Passes
from forebuy.solver.exact.accuracy.sizing import fine_periods, first_grid, measure
from forebuy.solver.exact.accuracy.widening import widen
from forebuy.solver.exact.accuracy.workload import Workload
from forebuy.solver.exact.induction import Values, induct
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.stage import Stages
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.states import Region

SKETCH = 1.0
"""The tolerance that asks for one coarse pass, whose error is assumed and not measured."""

_SKETCH_ERROR, _SKETCH_CELLS, _LEAST_SKETCH_LEVELS = 3e-3, 64, 20
# Ties are broken, and tails cut, at this size relative to the profit.
_LEAST_ERROR = 1e-7
# With fine periods, moves can be smaller than what the price step's short cuts cost on every grid.
_SHORT_CUTS_SHARE = 0.05
_PASSES_KEPT = 3
# Stock moves that are so many times smaller than the last of the cost cannot hide its next.
_DWARFED = 5

Level = tuple[int, int]


class Solution(NamedTuple):
    """Values, the region in which they hold, their error today, and the error that was allowed."""

    values: Values
    region: Region
    error: float
    allowed_error: float


def refine(
    problem: Problem,
    tolerance: float,
    also_cover: Region | None = None,
    is_relaxation: bool = False,
) -> Solution:
    """Solve `problem` to `tolerance`, or as closely as the limits on work allow."""
    if tolerance >= SKETCH:
        return _sketch(problem, also_cover, is_relaxation)
    passes = Passes(problem, tolerance, also_cover)
    coarsest = passes.lattice(0)
    grid, unit = first_grid(coarsest, passes.region, passes.sizes)
    if not is_relaxation:  # The heuristic reads each table as one grid.
        grid = nested(grid, coarsest, passes.region, passes.sizes)
    grid = passes.workload.coarsened_to_fit(coarsest, grid)
    check_bounded(coarsest, passes.region, is_relaxation)
    first, region, range_error = widen(passes, passes.solve(grid))
    grids = _Grids(passes, first, unit)
    while True:
        allowed = passes.allowed_error
        other_errors = range_error + grids.stopping_error + _LEAST_ERROR * passes.scale
        other_errors += _SHORT_CUTS_SHARE * allowed if passes.fine_periods else 0.0
        worst = max(grids.cost, grids.stock, key=lambda axis: axis.curable_error(passes.rounding))
        curable = worst.curable_error(passes.rounding) > max(0.1 * allowed, passes.rounding)
        level = grids.best_level(allowed - other_errors, or_closest=not curable)
        if level is None:
            grids.measure(grids.cheapest_cure(allowed - other_errors) or worst)
            continue
        values = grids.solved(level).values
        error = grids.error(level) + other_errors
        if error <= allowed or not curable:
            return Solution(values, region, error, allowed)


def _sketch(problem: Problem, also_cover: Region | None, is_relaxation: bool) -> Solution:
    passes = Passes(problem, _SKETCH_ERROR, also_cover)
    # A reverting cost starts with so few levels that they would decide the error.
    fineness = int(1 < len(passes.lattice(0).continuous_levels) < _LEAST_SKETCH_LEVELS)
    lattice = passes.lattice(fineness)
    grid, _ = first_grid(lattice, passes.region, passes.sizes, _SKETCH_CELLS)
    grid = passes.workload.coarsened_to_fit(lattice, grid)
    check_bounded(lattice, passes.region, is_relaxation)
    values = passes.solve(grid, fineness).values
    return Solution(values, passes.region, passes.allowed_error, passes.allowed_error)


class _Grids:
    """Passes by level: how often the stock grid and the cost grid were refined.

    The two errors nearly add up, so each grid's moves are measured with the other coarse. Only the
    answer needs both fine, and no finer than the tolerance asks.
    """

    def __init__(self, passes: Passes, first: Pass, unit: float) -> None:
        self._passes, self._unit, self._periods = passes, unit, first.values.periods_run
        self._stock_grids, self._kept = [first.grid], {(0, 0): first}
        self._probes, self._interplay = {(0, 0): first.probes}, 0.0
        self.stopping_error = first.values.error
        self.stock, self.cost = map(Convergence, self._rates(first.grid))
        self._has_cost_grid = len(passes.lattice(0).continuous_levels) > 1
        if not self._has_cost_grid:
            self.cost.moves.append(0.0)

    @property
    def _finest(self) -> Level:
        return len(self.stock.moves), len(self.cost.moves) if self._has_cost_grid else 0

    @property
    def _is_rough(self) -> bool:
        return self.stock.rate.smoothness is Smoothness.ROUGH

    def error(self, level: Level) -> float:
        """The error of both grids at `level`."""
        rounding = self._passes.rounding
        apart = self.stock.error(level[0], rounding) + self.cost.error(level[1], rounding)
        return apart * (1 + self._interplay)

    def best_level(self, allowed: float, or_closest: bool) -> Level | None:
        """The level that keeps within `allowed` for the least further work."""
        stock, cost = self._finest
        if self.error((stock, cost)) > allowed and not or_closest:
            return None
        levels = [(s, c) for s in range(stock + 1) for c in range(cost + 1)]
        levels = [level for level in levels if level in self._kept or self._affordable(level)]
        enough = [level for level in levels if self.error(level) <= allowed]
        if not enough:
            return min(levels, key=self.error) if or_closest else None
        if at_hand := [level for level in enough if level in self._kept]:
            return min(at_hand, key=self.error)
        return min(enough, key=lambda level: (sum(level), self.error(level)))

    def cheapest_cure(self, allowed: float) -> Convergence | None:
        """If refining either grid alone would bring the error within `allowed`, the cheaper."""
        excess, rounding = self.error(self._finest) - allowed, self._passes.rounding
        axes = self.cost, self.stock
        if not all(0 < excess < axis.curable_error(rounding) / 2 for axis in axes):
            return None
        return min(axes, key=lambda axis: sum(self._next_move(axis)[1]))

    def _next_move(self, axis: Convergence) -> tuple[Level, Level]:
        """The two levels between which `axis` is measured next."""
        stock, cost = self._finest
        if axis is self.stock:
            return (stock, 0), (stock + 1, 0)
        # The stock grid's own error would hide the cost's later moves, and sooner if it is rough.
        beside = min(stock, cost // 2 + self._is_rough)
        if cost and not self._is_rough and _DWARFED * sum(self.stock.moves) < self.cost.moves[-1]:
            beside = 0
        return (beside, cost), (beside, cost + 1)

    def measure(self, axis: Convergence) -> None:
        """Refine one grid once more, and note how far the value moves."""
        last, finer = self._next_move(axis)
        if axis.moves and not self._affordable(finer):
            axis.exhausted = True
            return
        before = self._probes[last] if last in self._probes else self.solved(last).probes
        moves = abs(self.solved(finer).probes - before)
        if axis is self.stock and self._passes.timing.has_jumps:
            # A probe within a cell of a jump tells of that jump, and not of today's value.
            moves = np.append(moves[0], np.quantile(moves, 0.75))
        axis.moves.append(float(moves.max()))
        if axis is self.stock and self._is_rough:
            # A first grid can be too coarse for noise that later ones resolve.
            self.stock.rate, self.cost.rate = self._rates(self._grid(last[0]))

    def solved(self, level: Level) -> Pass:
        """The pass at `level`. Only the latest few are kept."""
        if level not in self._kept:
            for old in list(self._kept)[: 1 - _PASSES_KEPT]:
                del self._kept[old]
            found = self._kept[level] = self._passes.solve(self._grid(level[0]), level[1])
            self._probes[level] = found.probes
            earlier = 0.0 if all(level) else self.stopping_error
            self.stopping_error = max(found.values.error, earlier)
            self._note_interplay(level)
        return self._kept[level]

    def _rates(self, grid: StockGrid) -> tuple[Rate, Rate]:
        passes = self._passes
        return rates(passes.timing, passes.sizes.least_sd, grid, bool(passes.fine_periods))

    def _note_interplay(self, level: Level) -> None:
        """How far the two grids' moves fail to add up, as a share of them."""
        corners = (0, 0), (level[0], 0), (0, level[1]), level
        if all(level) and all(corner in self._probes for corner in corners):
            coarse, by_stock, by_cost, both = (self._probes[corner] for corner in corners)
            moves = abs(by_stock - coarse).max() + abs(by_cost - coarse).max()
            missed = abs(both - by_stock - by_cost + coarse).max()
            self._interplay = float(missed / max(moves, self._passes.rounding))

    def _grid(self, refinements: int) -> StockGrid:
        while len(self._stock_grids) <= refinements:
            finer = _finer(self._stock_grids[-1], self._unit, self._passes.problem)
            self._stock_grids.append(finer)
        return self._stock_grids[refinements]

    def _affordable(self, level: Level) -> bool:
        lattice = self._passes.lattice(level[1])
        return self._passes.workload.fits(lattice, self._grid(level[0]), self._periods)


def repeat(solution: Solution, problem: Problem, is_relaxation: bool = False) -> Solution:
    """One pass over `problem` on the grids of `solution`."""
    grid, region, timing = solution.values.grid, solution.region, Timing(problem)
    lattice = CostLattice(timing, solution.values.lattice.continuous_levels)
    check_bounded(lattice, region, is_relaxation)
    workload = Workload(timing, measure(timing, region.lowest_cost, region.highest_cost))
    allowance = STOPPING_SHARE * solution.allowed_error
    same_noise = problem.demand == solution.values.lattice.problem.demand
    noise = solution.values.stages.noise if same_noise else NoiseDiscretiser(problem)
    fine = fine_periods(timing) if solution.values.fine_tables else range(0)
    stages = Stages(lattice, grid, noise, fine)
    values = induct(stages, region, allowance, workload.most_periods(lattice, grid))
    return solution._replace(values=values)


def _finer(grid: StockGrid, unit: float, problem: Problem) -> StockGrid:
    """About half the step. Nested grids could all miss a kink by the same amount, and agree."""
    whole = problem.demand.whole_units
    detail = grid.detail / (2.0 if whole else 2.09)
    if unit >= grid.detail:
        detail = unit / (2 * round(unit / grid.detail) + 1)
    return StockGrid.over(grid.bottom, grid.top, detail, whole, grid.nesting)
