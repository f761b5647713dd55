"""Passes: single solves on given grids, each with the probe values by which grids are compared."""

from typing import NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.solver.exact.accuracy.sizing import fine_periods, measure, stock_to_cover
from forebuy.solver.exact.accuracy.workload import Workload
from forebuy.solver.exact.decisions import PeriodView
from forebuy.solver.exact.induction import Values, induct
from forebuy.solver.exact.stages.cost_lattice import CostLattice, continuous_levels, likely_costs
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.stage import Stages
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.states import Region

STOPPING_SHARE = 0.03
"""The share of the tolerance that stopping at a settled policy may use."""

_ROUNDING, _HOPELESS_ERROR = 1e-8, 5e-4
# From this tolerance on, no period needs a finer grid than the others.
_LOOSE = 1e-3
# Stock above today's at which grids are compared, in periods of demand.
_PROBES = np.array([0.0, 0.37, 0.83, 1.31])


class Pass(NamedTuple):
    """One solve, with its value today and at a few near states: one could agree by chance."""

    values: Values
    probes: Array

    @property
    def grid(self) -> StockGrid:
        return self.values.grid


class Passes:
    """Runs the passes of one `solve`. `region` is what the policy must answer for."""

    def __init__(self, problem: Problem, tolerance: float, also_cover: Region | None) -> None:
        self.problem, self.tolerance = problem, tolerance
        self.timing, costs = Timing(problem), likely_costs(problem)
        if also_cover:
            costs = min(costs[0], also_cover.lowest_cost), max(costs[1], also_cover.highest_cost)
        self.sizes = measure(self.timing, *costs)
        stock = stock_to_cover(self.timing, self.sizes)
        if also_cover:
            stock = min(stock[0], also_cover.lowest_stock), max(stock[1], also_cover.highest_stock)
        self.region = Region(*map(float, (*stock, *costs)))
        self.scale = self.sizes.turnover
        self.fine_periods = fine_periods(self.timing) if tolerance < _LOOSE else range(0)
        self.workload = Workload(self.timing, self.sizes)
        self._lattices: dict[int, CostLattice] = {}
        self._noise = NoiseDiscretiser(problem)

        typical = max(float(self.sizes.list_demands[0]), self.sizes.sd)
        self._probe_stock = self.timing.position_now + _PROBES * typical
        if problem.demand.whole_units:
            self._probe_stock = np.round(self._probe_stock)
        # Finer cost lattices keep the coarsest one's levels on both sides of today's.
        levels = self.lattice(0).continuous_levels
        place = int(np.searchsorted(levels, problem.cost_now * (1 - 1e-9)))
        self._nearby_costs = levels[place - 1 : place + 2 : 2] * (1 - 1e-9)

    @property
    def allowed_error(self) -> float:
        """The tolerance in money, as far as the profit is known yet."""
        return self.tolerance * self.scale

    @property
    def rounding(self) -> float:
        """A difference in value that means nothing."""
        return _ROUNDING * self.scale

    def lattice(self, fineness: int) -> CostLattice:
        """The cost levels, halved in spacing `fineness` times."""
        if fineness not in self._lattices:
            levels = continuous_levels(self.problem, self.region, fineness)
            self._lattices[fineness] = CostLattice(self.timing, levels)
        return self._lattices[fineness]

    def solve(self, grid: StockGrid, fineness: int = 0) -> Pass:
        """One pass."""
        lattice = self.lattice(fineness)
        allowance = max(STOPPING_SHARE * self.allowed_error, self.rounding / 10)
        most_periods = self.workload.most_periods(lattice, grid)
        stages = Stages(lattice, grid, self._noise, self.fine_periods)
        values = induct(stages, self.region, allowance, most_periods)
        probes = self._probe(values)
        if not np.isfinite(probes).all():
            cause = "the profit overflows, so the problem is unbounded in practice"
            raise InputError(cause, "Check the cost's volatility and drift, and the price bounds.")
        self.scale = max(self.sizes.turnover, abs(float(probes[0])))
        self._refuse_if_cut_short(values)
        return Pass(values, probes)

    def _refuse_if_cut_short(self, values: Values) -> None:
        """The memory ended the pass before the policy settled, and a finer one would end sooner."""
        periods = self.problem.periods
        if periods and values.error > max(_HOPELESS_ERROR, self.tolerance) * self.scale:
            cause = f"{periods:,} periods are too many to solve, as the policy never settles"
            remedy = f'Use at most {values.periods_run // 3:,} periods, or "endless".'
            raise InputError(cause, remedy, "horizon")

    def _probe(self, values: Values) -> Array:
        levels, today, stock = values.lattice.levels(0), self.problem.cost_now, self._probe_stock
        nearest = int(abs(levels - today).argmin())
        if abs(levels[nearest] - today) > 1e-12 * today:
            view, rows = PeriodView(values, np.array([today]), 0, fine=False), np.array([0])
        else:
            view = PeriodView(values, None, 0, fine=False)
            rows = np.append(nearest, np.searchsorted(levels, self._nearby_costs))
        last_price = np.full(len(rows) * len(stock), self.problem.now.price or 0.0)
        probes = view.value(np.repeat(rows, len(stock)), np.tile(stock, len(rows)), last_price)
        if self.timing.lag and not self.problem.maximises_average:
            there = self.timing.in_hand_by(0, *self.timing.today)
            probes -= values.stages.charges_before_arrival(0, np.array([today]), there)
        return probes
