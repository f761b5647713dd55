"""Choosing the grids: widen and refine them until the value stops moving."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.solver.boundedness import check_bounded
from forebuy.solver.cost_lattice import CostLattice, continuous_levels, likely_costs
from forebuy.solver.decisions import PeriodView
from forebuy.solver.grid import Region, StockGrid
from forebuy.solver.induction import Values, induct
from forebuy.solver.scatter import NoiseLattices
from forebuy.solver.sizing import first_grid, measure, stock_to_cover
from forebuy.solver.stage import Stages
from forebuy.solver.workload import Workload

# Shares of the tolerance.
_STOPPING_SHARE = 0.03
_RANGE_SHARE = 0.05
_ROUNDING_ERROR = 1e-8
_MOST_WIDENINGS = 12
_PROBES = np.array([0.0, 0.37, 0.83, 1.31])


class Solution(NamedTuple):
    """Values, the region in which they hold, their error today, and the error that was allowed."""

    values: Values
    region: Region
    error: float
    allowed_error: float


class Pass(NamedTuple):
    """One solve on given grids, with its value at states around today's, today's first."""

    values: Values
    probes: Array
    cost_fineness: int


@dataclass
class Convergence:
    """How far the value moved at each refinement of one grid."""

    smooth: bool
    moves: list[float] = field(default_factory=list)
    exhausted: bool = False

    def error(self, rounding: float) -> float:
        """What is left. One small move may be luck, so the move before it counts too."""
        if not self.moves:
            return math.inf
        last = self.moves[-1]
        if len(self.moves) == 1 or last <= rounding:
            return last if self.smooth or last <= rounding else 2 * last
        before = self.moves[-2]
        if not self.smooth:
            return max(last, before / 2)
        return max(last / min(max(before / last - 1, 1.0), 5.0), before / 48)


def refine(problem: Problem, tolerance: float, also_cover: Region | None = None) -> Solution:
    """Solve `problem` to `tolerance`, or as closely as the limits on work allow."""
    return _Refinement(problem, tolerance, also_cover).run()


def repeat(solution: Solution, problem: Problem) -> Solution:
    """One pass over `problem` on the grids of `solution`."""
    grid, region = solution.values.grid, solution.region
    lattice = CostLattice(problem, solution.values.lattice.continuous_levels)
    check_bounded(lattice, region)
    workload = Workload(problem, measure(problem, region.lowest_cost, region.highest_cost))
    allowance = _STOPPING_SHARE * solution.allowed_error
    stages = Stages(lattice, grid, NoiseLattices(problem.demand))
    values = induct(stages, region, allowance, workload.most_periods(lattice, grid))
    return solution._replace(values=values)


class _Refinement:
    def __init__(self, problem: Problem, tolerance: float, also_cover: Region | None) -> None:
        self.problem, self.tolerance = problem, tolerance
        costs = likely_costs(problem)
        if also_cover:
            costs = min(costs[0], also_cover.lowest_cost), max(costs[1], also_cover.highest_cost)
        self.sizes = measure(problem, *costs)
        stock = stock_to_cover(problem, self.sizes)
        if also_cover:
            stock = min(stock[0], also_cover.lowest_stock), max(stock[1], also_cover.highest_stock)
        self.region = Region(*stock, *costs)
        self.scale = self.sizes.turnover
        self.workload = Workload(problem, self.sizes)
        self.lattices: dict[int, CostLattice] = {}
        typical = max(float(self.sizes.list_demands[0]), self.sizes.sd)
        self.stock = problem.now.inventory + _PROBES * typical
        if problem.demand.whole_units:
            self.stock = np.round(self.stock)
        self.rows = np.zeros(len(_PROBES), dtype=np.int64)
        # Finer cost lattices keep the coarsest one's levels next to today's.
        levels = self._lattice(0).continuous_levels
        place = int(np.searchsorted(levels, problem.cost_now * (1 - 1e-9)))
        self.nearby_costs = levels[place - 1 : place + 2 : 2] * (1 - 1e-9)
        self.noise = NoiseLattices(problem.demand)

    def run(self) -> Solution:
        check_bounded(self._lattice(0), self.region)
        grid, aligned = first_grid(self._lattice(0), self.region, self.sizes)
        grid = self.workload.coarsened_to_fit(self._lattice(0), grid)
        current, range_error = self._widen(self._solve(grid, 0))

        stock = Convergence(smooth=_is_smooth(self.problem, self.sizes.least_sd, grid))
        cost = Convergence(smooth=True)
        if len(self._lattice(0).continuous_levels) <= 1:
            cost.moves, cost.exhausted = [0.0], True
        while True:
            rounding = _ROUNDING_ERROR * self.scale
            errors = stock.error(rounding), cost.error(rounding)
            error = sum(errors) + range_error + current.values.error + rounding
            allowed = self.tolerance * self.scale
            # Refining the cost first does it while the stock grid is still cheap.
            if not cost.exhausted and errors[1] > max(0.4 * allowed, rounding):
                current = self._refine(
                    current, cost, current.values.grid, current.cost_fineness + 1
                )
            elif (
                error > allowed and not stock.exhausted and errors[0] > max(0.1 * allowed, rounding)
            ):
                finer = self._finer(current.values.grid, aligned or stock.smooth)
                current = self._refine(current, stock, finer, current.cost_fineness)
            else:
                return Solution(current.values, self.region, error, allowed)

    def _finer(self, grid: StockGrid, nested: bool) -> StockGrid:
        # Nested grids could all miss an off-grid kink by the same amount, and agree.
        detail = grid.detail / (2.0 if nested else 2.09)
        return StockGrid.over(grid.bottom, grid.top, detail, self.problem.demand.whole_units)

    def _refine(self, current: Pass, progress: Convergence, grid: StockGrid, fineness: int) -> Pass:
        lattice = self._lattice(fineness)
        if progress.moves and not self.workload.fits(lattice, grid, current.values.periods_run):
            progress.exhausted = True
            return current
        finer = self._solve(grid, fineness)
        progress.moves.append(float(abs(finer.probes - current.probes).max()))
        return finer

    def _lattice(self, fineness: int) -> CostLattice:
        if fineness not in self.lattices:
            levels = continuous_levels(self.problem, self.region, fineness)
            self.lattices[fineness] = CostLattice(self.problem, levels)
        return self.lattices[fineness]

    def _solve(self, grid: StockGrid, fineness: int) -> Pass:
        lattice = self._lattice(fineness)
        allowance = max(_STOPPING_SHARE * self.tolerance, _ROUNDING_ERROR / 10) * self.scale
        most_periods = self.workload.most_periods(lattice, grid)
        values = induct(Stages(lattice, grid, self.noise), self.region, allowance, most_periods)
        probes = self._probe(values)
        if not np.isfinite(probes).all():
            cause = "the profit overflows, so the problem is unbounded in practice"
            raise InputError(cause, "Check the cost's volatility and drift, and the price bounds.")
        self.scale = max(self.sizes.turnover, abs(float(probes[0])))
        return Pass(values, probes, fineness)

    def _probe(self, values: Values) -> Array:
        """The value at a few states around today's. One alone could agree by luck."""
        levels, today = values.lattice.levels(0), self.problem.cost_now
        nearest = int(abs(levels - today).argmin())
        if abs(levels[nearest] - today) > 1e-12 * today:
            return PeriodView(values, np.array([today]), 0, False).value(self.rows, self.stock)
        view = PeriodView(values, None, 0, sharp=False)
        rows = np.repeat(np.searchsorted(levels, self.nearby_costs), len(self.stock))
        rows, stock = np.append(self.rows + nearest, rows), self.stock
        return view.value(rows, np.tile(stock, 1 + len(self.nearby_costs)))

    def _widen(self, current: Pass) -> tuple[Pass, float]:
        """Double the stock range until that changes no value in the region."""
        whole = self.problem.demand.whole_units
        for _ in range(_MOST_WIDENINGS):
            grid = current.values.grid
            wide_grid = StockGrid.over(2 * grid.bottom, 2 * grid.top, grid.detail, whole)
            wide = self._solve(wide_grid, 0)
            gaps, gap = self._gaps(current, wide)
            today = float(abs(wide.probes - current.probes).max())
            allowed = max(_RANGE_SHARE * self.tolerance, _ROUNDING_ERROR) * self.scale
            allowed += current.values.error + wide.values.error
            if gap <= 10 * allowed and today <= allowed:
                self._extend_region(grid, gaps <= 10 * allowed)
                return current, today
            for bottom, top in ((grid.bottom, 2 * grid.top), (2 * grid.bottom, grid.top)):
                half = self._solve(StockGrid.over(bottom, top, grid.detail, whole), 0)
                if self._gaps(half, wide)[1] <= allowed:
                    wide = half
                    break
            fitted = self.workload.coarsened_to_fit(self._lattice(0), wide.values.grid)
            current = wide if fitted == wide.values.grid else self._solve(fitted, 0)
        return current, max(gap, today)

    def _gaps(self, narrow: Pass, wide: Pass) -> tuple[Array, float]:
        """At each node, and over the region: the most that widening changed a likely value."""
        grid, region = narrow.values.grid, self.region
        start = wide.values.grid.zero - grid.zero
        gaps, periods = np.zeros(grid.nodes), self.problem.periods or 1
        # Stationary values change ever more slowly away from the end.
        from_end = {periods, *(2**k for k in range(periods.bit_length()))}
        sample = [periods - k for k in from_end] if narrow.values.stages.stationary else None
        for period in sample or range(periods):
            (table, offsets), (other, more) = (p.values.in_period(period) for p in (narrow, wide))
            costs = narrow.values.lattice.levels(period)
            likely = (costs >= region.lowest_cost) & (costs <= region.highest_cost)
            change = other[:, start : start + grid.nodes] - table + (more - offsets)[:, None]
            gaps = np.maximum(gaps, abs(change[likely]).max(axis=0))
        inside = (grid.stock >= region.lowest_stock) & (grid.stock <= region.highest_stock)
        today = abs(wide.probes - narrow.probes).max()
        return gaps, float(max(gaps[inside].max(), today))

    def _extend_region(self, grid: StockGrid, holds: np.ndarray) -> None:
        """Take in all the stock around 0 whose value the wider grid confirmed."""
        stock = grid.stock
        low = stock[~holds & (stock < 0)].max(initial=stock[0] - grid.step) + grid.step
        high = stock[~holds & (stock > 0)].min(initial=stock[-1] + grid.step) - grid.step
        low = 0.0 if self.problem.loses_sales else max(float(low), grid.bottom)
        self.region = self.region._replace(
            lowest_stock=min(self.region.lowest_stock, low),
            highest_stock=max(self.region.highest_stock, min(float(high), grid.top)),
        )


def _is_smooth(problem: Problem, least_sd: float, grid: StockGrid) -> bool:
    """Whether noise that the grid resolves smooths every kink, and the value has no jumps."""
    demand = problem.demand
    noises = [noise for noise in (demand.noise, demand.relative_noise) if noise]
    always_noisy = any(
        n.distribution != "empirical" and np.all(n.sd or n.whole_units) for n in noises
    )
    channels = [channel for channel in (problem.spot, problem.forward) if channel]
    batches = any(channel.order_range(demand.whole_units)[0] for channel in channels)
    jumps = batches and problem.stock.capacity is not None
    return always_noisy and least_sd >= 0.9 * grid.detail and not jumps
