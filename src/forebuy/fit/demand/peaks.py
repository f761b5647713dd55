"""Sales that now and then go far beyond what a log-normal error allows, as promotions do.

A few such periods hold much of a year's volume, so they decide the fill rate that is really met.
Their size cannot be learnt from one item, whose history has two or three. So the item's errors only
say whether it is of that kind, and the tail has the shape that supermarkets' sales showed.
"""

import numpy as np
from scipy.special import ndtri

from forebuy.model import Array

WIDEST_LOG = float(np.sqrt(np.log1p(2.0**2)))
"""The standard deviation of logarithms at which a factor's own is 2."""

# No round share falls on the edge between two of so many equally likely points.
_SCORES = ndtri((np.arange(107) + 0.5) / 107)
# From this normal score on, the logarithm bends upward by at most `_LARGEST_BEND` times a square.
_KNEE, _LARGEST_BEND = 0.8, 0.32
# In squared standard errors.
_SOME_EVIDENCE, _CLEAR_EVIDENCE = 1.0, 2.5
_FEWEST_ERRORS = 12
# A trough is no evidence of peaks.
_DEEPEST_MISS = 2.5


def peaked_factors(logs: Array, miss: float) -> Array | None:
    """Equally likely factors on the median, for errors in `logs` of size `miss`; or None."""
    belief = np.interp(_evidence(logs), (_SOME_EVIDENCE, _CLEAR_EVIDENCE), (0.0, 1.0))
    bend = min(miss, _LARGEST_BEND, WIDEST_LOG - miss) * belief
    if bend <= 0:
        return None
    # The peaks were part of the typical miss, so the other periods are a little steadier.
    usual = miss * (1 - bend / 3) * _SCORES
    return np.asarray(np.exp(usual + bend * np.maximum(_SCORES - _KNEE, 0) ** 2))


def _evidence(logs: Array) -> float:
    """How clearly the log errors are skewed right or have fat tails."""
    if (count := len(logs)) < _FEWEST_ERRORS:
        return 0.0
    misses = np.maximum((logs - logs.mean()) / (logs.std() + 1e-9), -_DEEPEST_MISS)
    skew = float(np.mean(misses**3))
    scores = (
        skew * np.sqrt(count / 6),
        # Less what a skew to the left explains, as it does in a gamma or with holidays.
        (np.mean(misses**4) - 3 - 2 * min(skew, 0) ** 2) * np.sqrt(count / 24),
    )
    return float(np.sum(np.maximum(scores, 0) ** 2))
