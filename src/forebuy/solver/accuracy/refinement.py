"""Choosing the grids: widen and refine them until the value stops moving."""

from __future__ import annotations

from typing import NamedTuple

from forebuy.model import Problem
from forebuy.solver.accuracy.boundedness import check_bounded
from forebuy.solver.accuracy.convergence import Convergence, Texture, stock_texture
from forebuy.solver.accuracy.passes import STOPPING_SHARE, Pass, Passes
from forebuy.solver.accuracy.sizing import first_grid, measure
from forebuy.solver.accuracy.widening import widen
from forebuy.solver.accuracy.workload import Workload
from forebuy.solver.induction import Values, induct
from forebuy.solver.stages.cost_lattice import CostLattice
from forebuy.solver.stages.grid import Region, StockGrid
from forebuy.solver.stages.scatter import NoiseLattices
from forebuy.solver.stages.stage import Stages

# Ties are broken, and tails cut, at this size relative to the profit.
_LEAST_ERROR = 1e-7


class Solution(NamedTuple):
    """Values, the region in which they hold, their error today, and the error that was allowed."""

    values: Values
    region: Region
    error: float
    allowed_error: float


def refine(problem: Problem, tolerance: float, also_cover: Region | None = None) -> Solution:
    """Solve `problem` to `tolerance`, or as closely as the limits on work allow."""
    passes = Passes(problem, tolerance, also_cover)
    coarsest = passes.lattice(0)
    check_bounded(coarsest, passes.region)
    grid, unit = first_grid(coarsest, passes.region, passes.sizes)
    first = passes.solve(passes.workload.coarsened_to_fit(coarsest, grid))
    current, region, range_error = widen(passes, first)

    stock = Convergence(stock_texture(passes.timing, passes.sizes.least_sd, current.grid))
    cost = Convergence(Texture.KINKED, [] if len(coarsest.continuous_levels) > 1 else [0.0])
    coarse_grid, scouts = current.grid, dict[Convergence, Pass]()

    def finer(which: Convergence, grid: StockGrid, fineness: int) -> tuple[StockGrid, int]:
        return (_finer(grid, unit, problem), fineness) if which is stock else (grid, fineness + 1)

    def affordable(grid: StockGrid, fineness: int) -> bool:
        return passes.workload.fits(passes.lattice(fineness), grid, current.values.periods_run)

    while True:
        rounding, allowed = passes.rounding, passes.allowed_error
        error = stock.error(rounding) + cost.error(rounding)
        error += range_error + current.values.error + _LEAST_ERROR * passes.scale
        # On a draw the cost goes first, while the stock grid is still cheap.
        worst = max(cost, stock, key=lambda grid: grid.curable_error(rounding))
        if error <= allowed or worst.curable_error(rounding) <= max(0.1 * allowed, rounding):
            return Solution(current.values, region, error, allowed)
        last = scouts.get(worst, current)
        grids = finer(worst, last.grid, last.cost_fineness)
        if not worst.moves or affordable(*grids):
            refined = passes.solve(*grids)
            worst.moves.append(refined.move_from(last))
            if worst in scouts:
                scouts[worst], worst.scouted = refined, worst.scouted + 1
            else:
                current = refined
            continue
        # With the other grid coarse, a scout can still measure what refining this one would do.
        start = (last.grid, 0) if worst is stock else (coarse_grid, last.cost_fineness)
        if stock.texture is not Texture.ROUGH and affordable(*finer(worst, *start)):
            scouts[worst] = passes.solve(*start)
        else:
            worst.exhausted = True


def repeat(solution: Solution, problem: Problem) -> Solution:
    """One pass over `problem` on the grids of `solution`."""
    grid, region = solution.values.grid, solution.region
    lattice = CostLattice(problem, solution.values.lattice.continuous_levels)
    check_bounded(lattice, region)
    workload = Workload(problem, measure(problem, region.lowest_cost, region.highest_cost))
    allowance = STOPPING_SHARE * solution.allowed_error
    same_noise = problem.demand == solution.values.lattice.problem.demand
    noise = solution.values.stages.noise if same_noise else NoiseLattices(problem)
    stages = Stages(lattice, grid, noise)
    values = induct(stages, region, allowance, workload.most_periods(lattice, grid))
    return solution._replace(values=values)


def _finer(grid: StockGrid, unit: float, problem: Problem) -> StockGrid:
    """About half the step. Nested grids could all miss a kink by the same amount, and agree."""
    whole = problem.demand.whole_units
    detail = grid.detail / (2.0 if whole else 2.09)
    if unit >= grid.detail:
        detail = unit / (2 * round(unit / grid.detail) + 1)
    return StockGrid.over(grid.bottom, grid.top, detail, whole)
