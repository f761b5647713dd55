"""The restricted (REML) profile likelihood of the speed of reversion, given log costs.

The log cost follows x' = x + reversion·(level − x) + σB. Least squares overstates reversion in a
short history, because it picks the level that the history happens to circle. The restricted
likelihood integrates the level out instead. That removes most of the bias, and it runs smoothly
into the random walk at reversion 0, so the two models can be compared.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forebuy.model import Array

REVERSIONS: Array = np.concatenate([[0.0], np.geomspace(1e-4, 1.0, 800)])


@dataclass(frozen=True)
class LikelihoodProfile:
    """For each of `REVERSIONS`: the log likelihood over a random walk's, and the best other values.

    `level_variance` is infinite for the random walk, which has no level.
    """

    log_likelihood: Array
    level: Array
    level_variance: Array
    variance: Array

    @property
    def evidence(self) -> float:
        """How much better than a random walk the likeliest speed explains the history."""
        return float(self.log_likelihood.max())


def profile(logs: Array, steps: NDArray[np.int64]) -> LikelihoodProfile:
    """The profile of `logs`, which are not all equal and lie `steps` periods apart."""
    centre = logs.mean()
    start, change, first = logs[:-1] - centre, np.diff(logs), logs[0] - centre
    lengths, group = np.unique(steps, return_inverse=True)
    count, starts, changes, starts2, crossed, changes2 = (
        np.bincount(group, terms)
        for terms in (None, start, change, start**2, start * change, change**2)
    )
    reversion = np.maximum(REVERSIONS, 1e-9)
    kept = 1 - reversion
    # A step of several periods closes more of the gap, and is noisier.
    closed = 1 - kept[:, None] ** lengths
    weight = (1 - kept**2)[:, None] / (closed * (2 - closed))

    precision = 1 - kept**2 + (weight * closed**2) @ count
    pull = (1 - kept**2) * first + (weight * closed * (changes + closed * starts)).sum(axis=1)
    squares = (weight * (changes2 + 2 * closed * crossed + closed**2 * starts2)).sum(axis=1)
    unexplained = squares + (1 - kept**2) * first**2 - pull**2 / precision
    variance = np.maximum(unexplained, 1e-12 * changes2.sum()) / len(change)
    doubled = np.log((1 - kept**2) / precision) + np.log(weight) @ count
    log_likelihood = (doubled - len(change) * np.log(variance)) / 2
    level_variance = np.where(REVERSIONS > 0, variance / precision, np.inf)
    return LikelihoodProfile(
        log_likelihood - log_likelihood[0], centre + pull / precision, level_variance, variance
    )
