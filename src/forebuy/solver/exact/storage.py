"""A solution as plain arrays, and back. Kernels check no bounds, so every shape is checked here."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from forebuy.errors import InputError
from forebuy.model import ContinuousCost, Problem
from forebuy.solver.exact.accuracy.refinement import Solution
from forebuy.solver.exact.induction import Values
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.stage import Stages
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.states import Region

SAVE_AGAIN = "Save it again from the scenario."


def to_arrays(solution: Solution, tolerance: float) -> dict[str, np.ndarray]:
    """The tables of all stored periods are stacked, earliest first."""
    values, grid = solution.values, solution.values.grid
    return {
        "stock_grid": np.array([grid.bottom, grid.top, grid.detail, grid.step]),
        "stock_nodes": np.array([grid.zero, grid.nodes], dtype=float),
        "cost_levels": values.lattice.continuous_levels,
        "tables": np.concatenate(values.tables),
        "offsets": values.offsets,
        "region": np.array(solution.region),
        "accuracy": np.array([tolerance, solution.error, min(solution.allowed_error, 1e300)]),
    }


def from_arrays(problem: Problem, arrays: Mapping[str, np.ndarray]) -> tuple[Solution, float]:
    """The solution and its tolerance."""
    try:
        return _restore(problem, arrays)
    except (KeyError, TypeError, ValueError, OverflowError) as error:
        cause = f"the stored policy does not fit its problem ({error})"
        raise InputError(cause, SAVE_AGAIN) from None


def _restore(problem: Problem, arrays: Mapping[str, np.ndarray]) -> tuple[Solution, float]:
    def numbers(name: str, dimensions: int) -> np.ndarray:
        array = np.array(arrays[name], dtype=float, order="C")
        _require(array.ndim == dimensions and bool(np.isfinite(array).all()), name)
        return array

    bottom, top, detail, step = numbers("stock_grid", 1).tolist()
    zero, nodes = map(int, numbers("stock_nodes", 1))
    _require(step / 2**20 <= detail <= step and step > 0 and 4 <= zero < nodes - 8, "grid values")
    grid = StockGrid(bottom, top, detail, step, zero, nodes)
    levels = numbers("cost_levels", 1)
    _require(bool(len(levels)) == isinstance(problem.cost, ContinuousCost), "cost_levels")
    _require(bool((np.diff(levels) > 0).all() and (levels >= 0).all()), "cost_levels")
    lattice = CostLattice(Timing(problem), levels)

    stacked, offsets = numbers("tables", 2), numbers("offsets", 2)
    first = len(offsets) if problem.periods else 0
    stages = Stages(lattice, grid, NoiseDiscretiser(problem))
    last = problem.periods or lattice.timing.first_steady
    ends = np.cumsum([stages.rows(period) for period in range(first, last + 1)])
    _require(len(ends) > 0 and stacked.shape == (ends[-1], grid.nodes), "tables")
    fits = offsets.shape[1] == len(lattice.levels(0)) if len(offsets) else bool(problem.periods)
    _require(fits and (not first or lattice.stationary), "offsets")
    values = Values(stages, np.split(stacked, ends[:-1]), first, offsets)

    tolerance, error, allowed_error = numbers("accuracy", 1).tolist()
    return Solution(values, Region(*numbers("region", 1).tolist()), error, allowed_error), tolerance


def _require(holds: bool, name: str) -> None:
    if not holds:
        raise ValueError(f"its {name} are damaged")
