"""A distribution as weights on whole cells, found from its loss function.

The function's second differences give chances with the right mean, but they spread each outcome
over two nodes, which adds variance. That is taken out again by sharpening, or for symmetric noise
by shrinking. Sharpening would serve as well there, but would move the answers of saved policies.
"""

import math
from collections.abc import Callable

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.layouts import DiscreteNoise

LossFunction = Callable[[Array], Array]

_REACHES = np.array([1, 1.75, 2.5, 3.5, 5, 6, 7, 9, 12, 16, 24, 32, 48, 64, 128, 256])
_NEGLIGIBLE_TAIL = 1e-7
# In cells. Narrower noise barely leaves its node, and its skew does not matter.
_LEAST_SHARPENED_SD = 0.3
_SIMPSON = {0.25: 4 / 12, 0.5: 2 / 12, 0.75: 4 / 12}


def on_cells(
    loss: LossFunction, sd: Array, offset: Array, step: float, farthest: int, skewed: bool
) -> tuple[np.ndarray, Array]:
    """Whole cells, and weights on them with the mean and variance of `offset` + ε."""
    reach = sd * _REACHES
    tails = loss(np.concatenate([-reach, reach], axis=1))
    extents = []
    for tail in (tails[:, : len(_REACHES)] - reach, tails[:, len(_REACHES) :]):
        first = (tail > _NEGLIGIBLE_TAIL * sd).sum(axis=1, keepdims=True)
        extents.append(sd * _REACHES[np.minimum(first, len(_REACHES) - 1)])
    sharpens = sd >= (_LEAST_SHARPENED_SD * step if skewed else math.inf)
    margin = int(skewed and sharpens.any())
    least = max(math.floor((offset - extents[0]).min() / step + 1e-9), -farthest) - margin
    most = min(math.ceil((offset + extents[1]).max() / step - 1e-9), farthest) + margin
    cells = np.arange(min(least, 0), max(most, 0) + 1)
    if len(cells) == 1:
        return cells, np.ones((len(sd), 1))
    level = cells * step - offset
    if margin and sharpens.all():
        return cells, _sharpened(loss, level, step)
    shrunk = _shrunk(loss, level, step, sd, sharpens)
    return cells, np.where(sharpens, _sharpened(loss, level, step), shrunk) if margin else shrunk


def running_chances(weights: Array) -> Array:
    """The distribution function of each row. Negative weights are set off against the next."""
    sums = np.cumsum(weights, axis=1)
    upper = np.maximum.accumulate(sums, axis=1)
    lower = np.minimum.accumulate(sums[:, ::-1], axis=1)[:, ::-1]
    running = np.clip((upper + lower) / (2 * sums[:, -1:]), 0.0, 1.0)
    running[:, -1] = 1.0
    return np.asarray(running)


def running_noise(noise: DiscreteNoise) -> Array:
    """`running_chances` of each demand node."""
    reached = np.arange(noise.chances.shape[1]) < noise.taps[:, None]
    return running_chances(noise.chances * reached)


def _chances(curve: Array, level: Array, step: float) -> Array:
    # Tilting the curve onto its asymptotes folds the cut tails in, and keeps the mean.
    tilt = (curve[:, :1] + level[:, :1] - curve[:, -1:]) / (level.shape[1] - 1)
    slopes = np.zeros((len(curve), level.shape[1] + 1))
    slopes[:, 0], slopes[:, 1:-1] = -1.0, (curve[:, 1:] - curve[:, :-1] + tilt) / step
    return slopes[:, 1:] - slopes[:, :-1]


def _shrunk(loss: LossFunction, level: Array, step: float, sd: Array, ignored: np.ndarray) -> Array:
    """Shrink ε by as much as the grid adds, which keeps every weight a chance."""
    variance, shrink = np.maximum(sd**2, 1e-200), np.ones(sd.shape)
    for attempt in range(5):
        weights = _chances(shrink * loss(level / shrink), level, step)
        found = np.maximum((weights * level**2).sum(axis=1, keepdims=True), 1e-200)
        excess = np.where(shrink < 1, abs(found - variance), found - variance)
        if ((excess <= 1e-4 * step**2) | ignored).all():
            break
        ratio = 2 - found / variance if attempt == 0 else variance / found
        shrink = np.minimum(shrink * np.sqrt(np.clip(ratio, 0.1, 2.0)), 1.0)
    return weights


def _sharpened(loss: LossFunction, level: Array, step: float) -> Array:
    """Take the variance out of the cells that add it, as cubic interpolation would.

    Shrinking a skewed ε would take it from the far tail instead, where it does no harm. A few
    weights may come out a little below 0.
    """
    curve = loss(level)
    below, above, start = curve[:, 1:-2], curve[:, 2:-1], level[:, 1:-2]
    sag = sum(
        weight * (below + share * (above - below) - loss(start + share * step))
        for share, weight in _SIMPSON.items()
    )
    weights, added = _chances(curve, level, step), sag / (2 * step)
    for first, sign in enumerate((-1, 1, 1, -1)):
        weights[:, first : first + below.shape[1]] += sign * added
    return weights
