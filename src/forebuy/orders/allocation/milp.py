"""A mixed-integer programme that takes one option of each choice, solved by SciPy's HiGHS."""

import ctypes
import os
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from forebuy.model import Array

_STDOUT = threading.Lock()


class ChoiceMilp:
    """The options of least cost in all, within some limits."""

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
        with _quietly():
            found = milp(
                costs,
                integrality=np.ones(len(costs), np.int64),
                bounds=Bounds(0, 1),
                constraints=[
                    LinearConstraint(ones, 1, 1),
                    LinearConstraint(self._matrix(self._rows), ub=np.array(self._limits)),
                ],
                options={"mip_rel_gap": 0.0},
            )
        return found.x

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
