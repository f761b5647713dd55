"""Whether buying ahead on a view would have paid in the history's own past.

A few spikes look like reversion and like a season to any fit of the whole history. So the view is
formed anew in each period from earlier costs only, and a stake in proportion to the rise that it
expects is held for one period. Falls that it foresees earn nothing, as a buyer cannot sell short.
"""

import numpy as np
from numpy.typing import NDArray

from forebuy.model import Array

_WARM_UP = 12
# Least squares overstates reversion by about this much over the count of periods.
_LEAST_SQUARES_BIAS = 4
_LARGEST_MOVE_SDS = 2.5
_SD_PER_MEDIAN_DEVIATION = 1.48
# In standard errors of the gain: for normal surprises, and for those with the fattest tails.
_LEAST_EVIDENCE, _MOST_EVIDENCE = 1.0, 2.5


def reversion_paid(logs: Array) -> bool:
    """Whether the cost rose when it stood below the level that it had seemed to return to."""
    start, changes = logs[:-1] - logs[0], np.diff(logs)
    count = np.arange(1, len(logs))
    spread = np.cumsum(start**2) - np.cumsum(start) ** 2 / count
    pull = np.cumsum(start) * np.cumsum(changes) / count - np.cumsum(start * changes)
    speed = np.clip(pull / np.maximum(spread, 1e-18) - _LEAST_SQUARES_BIAS / count, 0, 1)
    level = np.cumsum(count * start) / np.cumsum(count)
    return _paid(np.r_[0.0, speed[:-1]] * (level - start), changes, changes, _WARM_UP)


def season_paid(changes: Array, part: NDArray[np.int64], usual: Array) -> bool:
    """Whether the cost rose in the `part`s of the year in which it had risen in earlier years."""
    is_in = np.eye(len(usual))[part]
    earlier = np.cumsum(is_in, axis=0) - is_in
    moves = is_in * changes[:, None]
    means = (np.cumsum(moves, axis=0) - moves) / np.maximum(earlier, 1)
    expected = (means * is_in).sum(axis=1) - means.mean(axis=1)
    return _paid(expected, changes, changes - usual[part], len(usual))


def _paid(expected: Array, changes: Array, surprises: Array, warm_up: int) -> bool:
    """Whether stakes on the `expected` rises gained clearly, and not by a few large moves."""
    stakes = np.where(np.arange(len(changes)) < warm_up, 0.0, np.maximum(expected, 0.0))
    usual_move = _SD_PER_MEDIAN_DEVIATION * np.median(abs(changes - np.median(changes)))
    largest = _LARGEST_MOVE_SDS * max(usual_move, changes.std() / 4)
    gains = stakes * np.clip(changes, -largest, largest)
    squares = (surprises - surprises.mean()) ** 2
    excess_kurtosis = np.mean(squares**2) / max(np.mean(squares) ** 2, 1e-36) - 3
    needed = np.clip(_LEAST_EVIDENCE + excess_kurtosis, _LEAST_EVIDENCE, _MOST_EVIDENCE)
    return bool(stakes @ changes > 0 and gains.sum() > needed * np.sqrt(gains @ gains))
