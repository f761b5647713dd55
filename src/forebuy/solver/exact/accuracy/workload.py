"""Limits on the work and memory of one pass. They count operations, so results repeat exactly."""

import math
from dataclasses import dataclass

from forebuy.errors import InputError
from forebuy.solver.exact.accuracy.sizing import Sizes
from forebuy.solver.exact.induction import MOST_NUMBERS
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import noise_depends_on_price
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.sticky import sticky_prices
from forebuy.solver.exact.stages.timing import Timing

# About as many multiply-adds as a core does in two seconds.
_MOST_OPERATIONS = 4e10
_MOST_LEVELS = 1200
_MOST_LEVEL_MOVES = 3e9
_MOST_ENDLESS_PERIODS = 20_000
# A first grid leaves room for a wider pass, and for a finer one in each direction.
_HEADROOM = 8
_CALL_OVERHEAD = 1e5
_TRIAL_PRICE = 300
_SPECIAL_FUNCTION = 3e3
_TYPICAL_SETTLING_PERIODS = 100


@dataclass(frozen=True)
class Workload:
    """Estimates the operations and the memory that a pass over a problem would take."""

    timing: Timing
    sizes: Sizes

    def fits(self, lattice: CostLattice, grid: StockGrid, periods: int, headroom: int = 1) -> bool:
        """Whether `periods` periods on these grids stay within the limits."""
        tables = (periods if self.timing.problem.periods else 1) + 4 * self._lines(grid)
        steps = self._operations(lattice, grid) * periods
        return (
            len(lattice.levels(0)) <= _MOST_LEVELS
            and min(headroom, 4) * self._rows(lattice, grid) * grid.nodes * tables <= MOST_NUMBERS
            and headroom * (steps + self._set_up(grid)) <= _MOST_OPERATIONS
        )

    def most_periods(self, lattice: CostLattice, grid: StockGrid) -> int:
        """How long an endless horizon may take to settle."""
        affordable = _MOST_OPERATIONS / self._operations(lattice, grid)
        return int(min(max(affordable, _TYPICAL_SETTLING_PERIODS), _MOST_ENDLESS_PERIODS))

    def coarsened_to_fit(self, lattice: CostLattice, grid: StockGrid) -> StockGrid:
        """`grid`, or a coarser one if that is the only way to refine at all."""
        problem, levels = self.timing.problem, len(lattice.levels(0))
        periods = horizon = problem.periods or _TYPICAL_SETTLING_PERIODS
        if lattice.stationary:
            periods = min(periods, 3 * _TYPICAL_SETTLING_PERIODS)
        while not self.fits(lattice, grid, periods, _HEADROOM) and grid.nodes > 32:
            whole = problem.demand.whole_units
            grid = StockGrid.over(grid.bottom, grid.top, 2 * grid.detail, whole, grid.nesting)
        numbers = self._rows(lattice, grid) * grid.nodes * periods
        if numbers > MOST_NUMBERS or levels**2 * horizon > _MOST_LEVEL_MOVES:
            cause = f"{horizon:,} periods with {levels:,} cost levels are too large to solve"
            raise InputError(cause, 'Use fewer periods or fewer levels, or "endless".', "horizon")
        return grid

    def _rows(self, lattice: CostLattice, grid: StockGrid) -> int:
        prices = sticky_prices(self.timing.problem, grid)
        return len(lattice.levels(0)) * grid.rows_a_cost(len(prices))

    def _entries(self, grid: StockGrid) -> float:
        """How many steps of the grid the price can move demand, at today's cost."""
        span = min(self.sizes.demand_span, 2 * grid.nodes * grid.step)
        return 1 + span / grid.detail * (not self.timing.problem.price_is_sticky)

    def _lines(self, grid: StockGrid) -> float:
        """The demand nodes that a row needs."""
        problem, entries = self.timing.problem, self._entries(grid)
        if not noise_depends_on_price(problem):
            return 1.0
        if problem.demand.noise is None:
            return float(2 + 2 * entries**0.35)
        in_units = problem.demand.whole_units and grid.step == 1
        return 2 + (entries if in_units and problem.stock.capacity else entries ** (2 / 3))

    def _operations(self, lattice: CostLattice, grid: StockGrid) -> float:
        problem, entries, taps = self.timing.problem, self._entries(grid), self._taps(grid)
        rules = self.timing.all_rules
        bumpy = any(rule.has_batches(whole_units=False) for rule in rules)
        tiers = max((len(rule.tiers) for rule in rules), default=0)
        ordering = tiers * (300 if bumpy or problem.stock.capacity else 30)
        per_line = 30.0 + ordering * bool(self.timing.slow)
        if problem.loses_sales and (self.timing.slow or not problem.periods):
            per_line += taps * (8 * tiers if self.timing.slow and bumpy else 3)
        if noise_depends_on_price(problem):
            scanned = entries if problem.demand.whole_units else math.sqrt(8 * entries)
            per_line += taps if self.timing.has_jumps else min(taps, 10 * math.sqrt(taps))
            pricing = _TRIAL_PRICE * (1 + 2 * (entries > 1) + scanned * bumpy * (entries > 1))
        else:
            may_go_short = min((entries + taps + self.sizes.demand / grid.step) / grid.nodes, 1.0)
            pricing = 100 + 16 * entries * problem.loses_sales * may_go_short
            per_line += taps
        per_node = len(lattice.levels(0)) / 2 + per_line * self._lines(grid) + pricing + ordering
        prices = len(sticky_prices(problem, grid))
        return self._rows(lattice, grid) * grid.nodes * (per_node + 2 * prices) + _CALL_OVERHEAD

    def _set_up(self, grid: StockGrid) -> float:
        """The operations to discretise the noise, where it differs from one price to the next."""
        demand = self.timing.problem.demand
        if demand.noise is None or not noise_depends_on_price(self.timing.problem):
            return 0.0
        mixture = 20 if demand.whole_units and demand.relative_noise else 1
        periods = max((n for key, n in self.timing.lists.items() if "noise" in key), default=1)
        return 8 * _SPECIAL_FUNCTION * mixture * self._taps(grid) * self._lines(grid) * periods

    def _taps(self, grid: StockGrid) -> float:
        return 1 + 10 * self.sizes.sd * grid.nesting.usual_zoom / grid.step
