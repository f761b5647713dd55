"""Limits on the work and memory of one pass. They count operations, so results repeat exactly."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver.accuracy.sizing import Sizes
from forebuy.solver.stages.cost_lattice import CostLattice
from forebuy.solver.stages.grid import StockGrid
from forebuy.solver.stages.scatter import noise_depends_on_price

# About as many multiply-adds as a core does in a second or two.
_MOST_OPERATIONS = 3e10
_MOST_NUMBERS = 3e7
_MOST_LEVELS = 1200
_MOST_ENDLESS_PERIODS = 20_000
# A first grid leaves room for a wider pass, and for a finer one in each direction.
_HEADROOM = 8
_CALL_OVERHEAD = 1e5
_SPECIAL_FUNCTION = 1e4
_TYPICAL_SETTLING_PERIODS = 100


@dataclass(frozen=True)
class Workload:
    """What a pass over `problem` would take."""

    problem: Problem
    sizes: Sizes

    def fits(self, lattice: CostLattice, grid: StockGrid, periods: int, headroom: int = 1) -> bool:
        """Whether `periods` periods on these grids stay within the limits."""
        levels = len(lattice.levels(0))
        tables = (periods if self.problem.periods else 1) + 4 * self._layers(grid)
        steps = self._operations(lattice, grid) * periods
        return (
            levels <= _MOST_LEVELS
            and headroom * levels * grid.nodes * tables <= _MOST_NUMBERS
            and headroom * (steps + self._set_up(lattice, grid)) <= _MOST_OPERATIONS
        )

    def most_periods(self, lattice: CostLattice, grid: StockGrid) -> int:
        """How long an endless horizon may take to settle."""
        affordable = _MOST_OPERATIONS / self._operations(lattice, grid)
        return int(min(max(affordable, _TYPICAL_SETTLING_PERIODS), _MOST_ENDLESS_PERIODS))

    def coarsened_to_fit(self, lattice: CostLattice, grid: StockGrid) -> StockGrid:
        """`grid`, or a coarser one if that is the only way to refine at all."""
        problem = self.problem
        periods = problem.periods or _TYPICAL_SETTLING_PERIODS
        if lattice.stationary:
            periods = min(periods, 10 * _TYPICAL_SETTLING_PERIODS)
        while not self.fits(lattice, grid, periods, _HEADROOM) and grid.nodes > 32:
            grid = StockGrid.over(
                grid.bottom, grid.top, 2 * grid.detail, problem.demand.whole_units
            )
        if len(lattice.levels(0)) * grid.nodes * periods > 2 * _MOST_NUMBERS:
            cause = "the horizon times the number of cost levels is too large to hold"
            raise InputError(cause, "Use fewer periods or fewer levels.", "horizon")
        return grid

    def _entries(self, grid: StockGrid) -> float:
        """The length of the menu, at today's cost."""
        span = min(self.sizes.demand_span, 2 * grid.nodes * grid.step)
        return 1 + span / grid.detail * (1 if noise_depends_on_price(self.problem) else 2)

    def _layers(self, grid: StockGrid) -> float:
        return self._entries(grid) if noise_depends_on_price(self.problem) else 1.0

    def _operations(self, lattice: CostLattice, grid: StockGrid) -> float:
        levels = len(lattice.levels(0))
        searches_at_stockout = self.problem.loses_sales and self.problem.can_preorder(0)
        per_layer = 60 + self._taps(grid) * (8 if searches_at_stockout else 1)
        tried = self._entries(grid) if self.problem.loses_sales else self._layers(grid)
        per_node = levels / 2 + per_layer * self._layers(grid) + 8 * tried
        return (levels * grid.nodes * per_node) + _CALL_OVERHEAD * self._layers(grid)

    def _set_up(self, lattice: CostLattice, grid: StockGrid) -> float:
        """Putting the noise on the grid, where it differs from one price to the next."""
        problem, demand = self.problem, self.problem.demand
        if not noise_depends_on_price(problem):
            return 0.0
        ends = demand.mean_at(problem.price_bounds(lattice.levels(0)), lattice.levels(0))
        rows = 1 if np.allclose(ends, ends[:, :1], rtol=1e-9, atol=0) else len(ends[0])
        mixture = 20 if demand.whole_units and demand.relative_noise else 1
        per_layer = 50 * _CALL_OVERHEAD + _SPECIAL_FUNCTION * mixture * rows * self._taps(grid)
        return per_layer * self._layers(grid) * (1 if lattice.same_menu else problem.periods or 1)

    def _taps(self, grid: StockGrid) -> float:
        return 1 + 10 * self.sizes.sd / grid.step
