"""Jumps that look like a change of unit or a typing slip, not like a market."""

import numpy as np
from numpy.typing import NDArray

from forebuy.model import Array

# Pounds to kilograms is a factor of 2.2, but markets double now and then too. They hardly ever
# move fivefold in one period.
_SUSPECT = np.log(1.9)
UNBELIEVABLE = np.log(5.0)
_TIMES_A_USUAL_MOVE = 6.0
_NEIGHBOURS = 5


def unbelievable_jumps(logs: Array, steps: NDArray[np.int64]) -> NDArray[np.bool_]:
    """Which changes no market would have made."""
    return _stands_out(logs, steps, UNBELIEVABLE)


def suspect_jumps(logs: Array, steps: NDArray[np.int64]) -> list[int]:
    """The positions of the other changes that stand out and last."""
    candidates = _stands_out(logs, steps, _SUSPECT) & ~unbelievable_jumps(logs, steps)

    def lasts(at: int) -> bool:
        before, after = logs[: at + 1][-_NEIGHBOURS:], logs[at + 1 :][:_NEIGHBOURS]
        return bool(abs(np.median(after) - np.median(before)) > _SUSPECT)

    return [at for at in np.flatnonzero(candidates).tolist() if lasts(at)]


def mended(logs: Array, steps: NDArray[np.int64]) -> Array:
    """`logs` with the unbelievable jumps taken out, and so all in the unit of the last value."""
    jumps = np.diff(logs) * unbelievable_jumps(logs, steps)
    return np.asarray(logs + np.append(np.cumsum(jumps[::-1])[::-1], 0.0))


def _stands_out(logs: Array, steps: NDArray[np.int64], size: float) -> NDArray[np.bool_]:
    changes = np.abs(np.diff(logs))
    ordinary = changes < _SUSPECT
    if ordinary.mean() < 0.75:
        return np.zeros(len(changes), dtype=bool)
    usual = np.sqrt(np.sum(changes[ordinary] ** 2) / steps[ordinary].sum() * steps)
    return np.asarray(changes > np.maximum(size, _TIMES_A_USUAL_MOVE * usual))
