"""A near-best policy as plain arrays, and back: its guides, corrections and measured results."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver.accuracy import storage
from forebuy.solver.accuracy.refinement import Solution
from forebuy.solver.pipeline.book import Book
from forebuy.solver.pipeline.guides import roles
from forebuy.solver.pipeline.trials import UNBOUNDED, Played
from forebuy.solver.pipeline.tuning import WEIGHTS, Tuning
from forebuy.solver.service import Service, Shortfalls

_LARGEST_WEIGHT = 1e6


def to_arrays(book: Book, tuning: Tuning, played: Played) -> dict[str, np.ndarray]:
    """Each guide's arrays are named for its channel."""
    (service, *units), settled = played.shortfalls, (played.settled_gap, played.settled_stock)
    results = np.array([played.profit, played.standard_error, *service, *units, *settled])
    arrays = {"spreads": tuning.spreads, "weights": tuning.weights, "played": results}
    arrays["seen"] = tuning.seen
    for channel, guide in enumerate(book.guides):
        own = storage.to_arrays(guide, 0.0) if guide else {}
        arrays |= {f"guide{channel}_{name}": array for name, array in own.items()}
    return arrays


def from_arrays(problem: Problem, arrays: Mapping[str, np.ndarray]) -> tuple[Book, Tuning, Played]:
    """What `to_arrays` was given."""
    both, guides = roles(problem), list[Solution | None]()
    for channel, role in enumerate(both):
        prefix = f"guide{channel}_"
        own = {name[len(prefix) :]: a for name, a in arrays.items() if name.startswith(prefix)}
        guides.append(role and storage.from_arrays(role.guide, own)[0])
    spreads, weights, results = (
        np.array(arrays.get(name, math.nan), dtype=float)
        for name in ("spreads", "weights", "played")
    )
    fits = (spreads.shape, weights.shape, results.shape) == ((2,), (WEIGHTS,), (8,))
    seen = np.array(arrays.get("seen", UNBOUNDED), dtype=float, order="C")
    fits &= seen.shape == UNBOUNDED.shape and bool(np.isfinite(seen).all())
    if not (fits and abs(np.r_[spreads, weights, 0 * results]).max() < _LARGEST_WEIGHT):
        cause = "the stored policy does not fit its problem"
        raise InputError(cause, "Save it again from the scenario.")
    profit, error, fill_rate, level, units, units_error, gap, stock = results.tolist()
    shortfalls = Shortfalls(Service(fill_rate, level), units, units_error)
    played = Played(profit, error, shortfalls, np.empty(0), seen, gap, stock)
    return Book(problem, both, tuple(guides)), Tuning(spreads, weights, seen), played
