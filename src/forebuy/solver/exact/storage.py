"""A solution as plain arrays, and back. Kernels check no bounds, so every shape is checked here."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from forebuy.model import Array, ContinuousCost, Problem
from forebuy.solver.exact.accuracy.nested_sizing import can_nest
from forebuy.solver.exact.accuracy.refinement import Solution
from forebuy.solver.exact.induction import Values
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.exact.stages.grid import FINE_PARTS, StockGrid
from forebuy.solver.exact.stages.nesting import Nesting
from forebuy.solver.exact.stages.stage import Stages
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.kernels.nesting import RATIO
from forebuy.solver.states import Region

_MOST_GRIDS = 16


def to_arrays(solution: Solution, tolerance: float) -> dict[str, np.ndarray]:
    """The tables of all stored periods are stacked, earliest first, and so are any fine ones."""
    values, grid = solution.values, solution.values.grid
    periods, optional = values.stages.fine_periods, {}
    if periods:
        optional["first_fine_period"] = np.array([float(periods.start)])
        optional["fine_tables"] = np.concatenate([values.fine_tables[each] for each in periods])
    if grid.nesting.grids > 1:
        optional["nesting"] = np.array(grid.nesting, dtype=float)
    return optional | {
        "stock_grid": np.array([grid.bottom, grid.top, grid.detail, grid.step]),
        "stock_nodes": np.array([grid.zero, grid.nodes], dtype=float),
        "cost_levels": values.lattice.continuous_levels,
        "tables": np.concatenate(values.tables),
        "offsets": values.offsets,
        "region": np.array(solution.region),
        "accuracy": np.array([tolerance, solution.error, min(solution.allowed_error, 1e300)]),
    }


def from_arrays(problem: Problem, arrays: Mapping[str, np.ndarray]) -> tuple[Solution, float]:
    """The solution and its tolerance. Arrays that do not fit raise a ValueError."""
    bottom, top, detail, step = stored(arrays, "stock_grid", 4).tolist()
    zero, nodes = map(int, stored(arrays, "stock_nodes", 2))
    require(step / 2**20 <= detail <= step and step > 0 and 4 <= zero < nodes - 8, "stock_grid")
    grid = StockGrid(bottom, top, detail, step, zero, nodes)
    if "nesting" in arrays:
        grid = _nested(grid, Timing(problem), *stored(arrays, "nesting", 4).tolist())
    levels = stored(arrays, "cost_levels", None)
    require(bool(len(levels)) == isinstance(problem.cost, ContinuousCost), "cost_levels")
    require(bool((np.diff(levels) > 0).all() and (levels >= 0).all()), "cost_levels")
    lattice = CostLattice(Timing(problem), levels)

    offsets = stored(arrays, "offsets", None, None)
    first = len(offsets) if problem.periods else 0
    periods = range(first, (problem.periods or lattice.timing.first_steady) + 1)
    fine = range(0)
    if "first_fine_period" in arrays:
        fine = range(int(stored(arrays, "first_fine_period", 1)[0]), problem.periods or 0)
        require(fine.start in periods[:-1], "first_fine_period")
    stages = Stages(lattice, grid, NoiseDiscretiser(problem), fine)
    offsets_fit = offsets.shape[1] == len(lattice.levels(0)) if len(offsets) else problem.periods
    require(bool(offsets_fit) and (not first or lattice.stationary), "offsets")
    tables = list(_tables(arrays, "tables", stages, periods).values())
    fine_tables = (
        _tables(arrays, "fine_tables", stages.subdivided(FINE_PARTS), fine) if fine else {}
    )
    values = Values(stages, tables, first, offsets, fine_tables=fine_tables)

    tolerance, error, allowed_error = stored(arrays, "accuracy", 3).tolist()
    region = Region(*stored(arrays, "region", 4).tolist())
    return Solution(values, region, error, allowed_error), tolerance


def _nested(
    outer: StockGrid, timing: Timing, grids: float, peak: float, usual_zoom: float, seam: float
) -> StockGrid:
    require(can_nest(timing) and grids in range(2, _MOST_GRIDS) and peak > 0, "nesting")
    grid = replace(outer, nesting=Nesting(int(grids), peak, usual_zoom, seam))
    require(usual_zoom in grid.nesting.zooms, "nesting")
    require(seam >= 0 and RATIO * seam < grid.stock[-1], "nesting")
    return grid


def _tables(
    arrays: Mapping[str, np.ndarray], name: str, stages: Stages, periods: range
) -> dict[int, Array]:
    """Each period's table, from those stacked under `name`."""
    require(len(periods) > 0, name)
    ends = np.cumsum([stages.rows(period) for period in periods])
    stacked = stored(arrays, name, ends[-1], stages.grid.nodes)
    return dict(zip(periods, np.split(stacked, ends[:-1]), strict=True))


def stored(arrays: Mapping[str, np.ndarray], name: str, *shape: int | None) -> Array:
    """The finite numbers under `name`, in this `shape`, where None is any length."""
    array = np.array(arrays.get(name, np.nan), dtype=float, order="C")
    fits = all(wanted in (None, found) for wanted, found in zip(shape, array.shape, strict=False))
    require(fits and array.ndim == len(shape) and bool(np.isfinite(array).all()), name)
    return array


def require(holds: bool, name: str) -> None:
    """Refuse the stored array `name` unless its check `holds`."""
    if not holds:
        raise ValueError(f"damaged {name}")
