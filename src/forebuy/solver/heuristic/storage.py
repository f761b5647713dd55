"""A heuristic policy as plain arrays, and back: its relaxations, corrections and results."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver.exact import storage
from forebuy.solver.exact.accuracy.refinement import Solution
from forebuy.solver.heuristic.relaxations import roles
from forebuy.solver.heuristic.rollout import UNBOUNDED, SimulatedValue
from forebuy.solver.heuristic.tables import TableCache
from forebuy.solver.heuristic.tuning import WEIGHTS, Tuning
from forebuy.solver.service import Service, Shortfalls

_LARGEST_WEIGHT = 1e6
_SHAPES = {"spreads": (2,), "weights": (WEIGHTS,), "played": (8,), "seen": UNBOUNDED.shape}


def to_arrays(cache: TableCache, tuning: Tuning, value: SimulatedValue) -> dict[str, np.ndarray]:
    """The file's keys are fixed: "played" is `value`, and "guide" a channel's relaxation."""
    (service, *units), settled = value.shortfalls, (value.settled_gap, value.settled_stock)
    results = np.array([value.profit, value.standard_error, *service, *units, *settled])
    arrays = {"spreads": tuning.spreads, "weights": tuning.weights, "played": results}
    arrays["seen"] = tuning.extremes
    for channel, relaxation in enumerate(cache.relaxations):
        own = storage.to_arrays(relaxation, 0.0) if relaxation else {}
        arrays |= {f"guide{channel}_{name}": array for name, array in own.items()}
    return arrays


def from_arrays(
    problem: Problem, arrays: Mapping[str, np.ndarray]
) -> tuple[TableCache, Tuning, SimulatedValue]:
    """What `to_arrays` was given."""
    both, relaxations = roles(problem), list[Solution | None]()
    for channel, role in enumerate(both):
        prefix = f"guide{channel}_"
        own = {name[len(prefix) :]: a for name, a in arrays.items() if name.startswith(prefix)}
        relaxations.append(role and storage.from_arrays(role.relaxation, own)[0])
    stored = [np.array(arrays.get(name, math.nan), dtype=float, order="C") for name in _SHAPES]
    spreads, weights, results, extremes = stored
    fits = [each.shape for each in stored] == list(_SHAPES.values())
    fits = fits and all(np.isfinite(each).all() for each in stored)
    if not (fits and abs(np.append(spreads, weights)).max() < _LARGEST_WEIGHT):
        raise InputError("the stored policy does not fit its problem", storage.SAVE_AGAIN)
    profit, error, fill_rate, level, units, units_error, gap, stock = results.tolist()
    shortfalls = Shortfalls(Service(fill_rate, level), units, units_error)
    simulated = SimulatedValue(profit, error, shortfalls, np.empty(0), extremes, gap, stock)
    cache = TableCache(problem, both, tuple(relaxations))
    return cache, Tuning(spreads, weights, extremes), simulated
