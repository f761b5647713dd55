"""A mixed-integer programme that takes one option of each choice, solved by SciPy's HiGHS."""

import ctypes
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array

from forebuy.model import Array

# Up to this many options the search runs to the end. Beyond it, it is near-best.
_ALWAYS_EXACT = 600
_RIVALS = 300
_NEAR_BEST = {"mip_rel_gap": 0.005, "node_limit": 100}
_STDOUT = threading.Lock()


class ChoiceMilp:
    """The first option of every choice must always be allowed, all taken together."""

    def __init__(self) -> None:
        self._costs: list[float] = []
        self._choices: list[np.ndarray] = []
        self._rows: list[tuple[Sequence[int], Sequence[float]]] = []
        self._limits: list[float] = []

    def choice(self, costs: ArrayLike) -> np.ndarray:
        """Add options with these `costs`, and return their places."""
        start = len(self._costs)
        self._costs += np.asarray(costs, float).tolist()
        self._choices.append(np.arange(start, len(self._costs)))
        return self._choices[-1]

    def at_most(self, places: Sequence[int], weights: Sequence[float], limit: float) -> None:
        """Keep the weights of the options taken within `limit`."""
        self._rows.append((places, weights))
        self._limits.append(limit)

    def solve(self) -> Array | None:
        """1 for each option taken, or None if the search fails."""
        costs = np.array(self._costs) * 1e4 / (max(map(abs, self._costs)) or 1.0)
        ones = self._matrix([(places, np.ones(len(places))) for places in self._choices])
        weights, is_small = self._matrix(self._rows), len(costs) <= _ALWAYS_EXACT
        options: Any = {"mip_rel_gap": 0.0} if is_small else _NEAR_BEST
        with _quietly():
            kept = np.arange(len(costs)) if is_small else self._promising(costs, ones, weights)
            found = milp(
                costs[kept],
                integrality=np.ones(len(kept), np.int64),
                bounds=Bounds(0, 1),
                constraints=[
                    LinearConstraint(ones[:, kept], 1, 1),
                    LinearConstraint(weights[:, kept], ub=np.array(self._limits)),
                ],
                options=dict(options),  # type: ignore[arg-type]
            )
        if found.x is None:
            return None
        taken = np.zeros(len(costs))
        taken[kept] = found.x
        return taken

    def _promising(self, costs: Array, ones: Any, weights: Any) -> np.ndarray:
        """The options that the LP relaxation uses, those of least reduced cost, and the first."""
        mixed = linprog(costs, weights, self._limits, ones, np.ones(ones.shape[0]))
        if mixed.x is None:
            return np.arange(len(costs))
        keep = mixed.x > 1e-9
        extra = np.where(keep, np.inf, mixed["lower"].marginals)
        keep[np.argsort(extra, kind="stable")[:_RIVALS]] = True
        for places in self._choices:
            keep[places if mixed.x[places].max() < 1 - 1e-9 else places[0]] = True
        return np.flatnonzero(keep)

    def _matrix(self, rows: Sequence[tuple[Any, Any]]) -> Any:
        places, weights = (np.concatenate(each) for each in zip(*rows, strict=True))
        numbers = np.repeat(np.arange(len(rows)), [len(each) for each, _ in rows])
        return coo_array((weights, (numbers, places)), shape=(len(rows), len(self._costs))).tocsc()


@contextmanager
def _quietly() -> Iterator[None]:
    """HiGHS prints the odd line of its own whatever it is told, which would spoil JSON."""
    with _STDOUT, open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        _flush_c_streams()
        kept = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            _flush_c_streams()
            os.dup2(kept, 1)
            os.close(kept)


def _flush_c_streams() -> None:
    """Into a pipe or a file, C holds its output back until the process ends."""
    ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush(None)
