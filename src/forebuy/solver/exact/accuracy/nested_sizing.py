"""Whether a first stock grid should be nested ones, and how wide and how many."""

import math

import numpy as np

from forebuy.solver.exact.accuracy.sizing import (
    MOST_FIRST_CELLS,
    Sizes,
    periods_worth_buying,
    stock_wanted,
)
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import noise_is_relative
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.exact.stages.nesting import Nesting
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.kernels.nesting import RATIO
from forebuy.solver.states import Region

# Nested grids pay once a likely cost makes demand so many times larger, or smaller.
_LEAST_NESTED_RANGE = 8
# An inner grid's values are used in this share of its height, as its edge bends those above.
_TRUSTED_SHARE = 0.75


def can_nest(timing: Timing) -> bool:
    """Whether the price is free, and no quantity of the problem is stated in units."""
    problem = timing.problem
    has_deliveries = problem.contract or any(timing.open_orders)
    takes_any_order = timing.always_tops_up and not (timing.is_limited or timing.lag)
    scales = noise_is_relative(problem) and takes_any_order and not has_deliveries
    return problem.price_is_free and scales


def nested(grid: StockGrid, lattice: CostLattice, region: Region, sizes: Sizes) -> StockGrid:
    """The first `grid` as nested ones, if the likely costs spread demand over a wide range."""
    problem, usual, levels = lattice.problem, float(sizes.list_demands.mean()), lattice.levels(0)
    if not (usual and len(levels) > 1 and can_nest(lattice.timing)):
        return grid
    # Little is at stake at dear costs, so only a third of the way to the highest counts.
    dear = np.array([(problem.cost_now**2 * region.highest_cost) ** (1 / 3), region.highest_cost])
    when_dear = list_demand(problem, dear, 0)
    rises = sizes.peak_demand >= _LEAST_NESTED_RANGE * usual
    falls = sizes.list_demands[0] > _LEAST_NESTED_RANGE * when_dear[0]
    if not (rises or falls):
        return grid

    # One more grid costs less than finding by widening that the likely costs' neighbours need it.
    beyond = float(list_demand(problem, levels, 0).max())
    peak = min(max(beyond, sizes.peak_demand), RATIO * sizes.peak_demand) * (1 + 1e-9)
    low = min(max(float(when_dear.min()), usual / RATIO), usual)
    wanted = stock_wanted(problem, peak, periods_worth_buying(lattice, region))
    bottom, top = min(grid.bottom, -peak), max(grid.top, wanted + sizes.sd)
    nesting = Nesting(
        grids=1 + math.floor(math.log(peak / low, RATIO)),
        peak=peak,
        usual_zoom=float(RATIO ** math.floor(math.log(peak / usual, RATIO))),
        seam=_TRUSTED_SHARE * top / RATIO,
    )
    # The least demand on each grid gets the cells that today's gets on a single one.
    step = min(float(problem.demand.sd_at(peak)), peak / 2) / RATIO
    step = max(step, (top - bottom) / MOST_FIRST_CELLS)
    return StockGrid.over(bottom, top, step / nesting.usual_zoom, False, nesting)
