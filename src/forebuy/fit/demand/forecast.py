"""The joint distribution of one series' coming demand: its quantiles and its sample paths.

Errors last because the level moves. Each period's error passes a share of itself on to all later
ones, and that share fades slowly, as real levels stay within bounds. So the spread grows with the
distance ahead, and `Demand.correlation` says by how much.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtri

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.level import STEPS
from forebuy.model import Array, Demand
from forebuy.model.paths import demand_at

_FADING = 0.95
_SMOOTHINGS = np.linspace(0.0, 1.0, 41)
_FURTHEST_SCORE = 7.0


@dataclass(frozen=True, eq=False)
class Future:
    """What is planned for the periods `numbers`. NaN stands for what is not known."""

    numbers: Numbers
    controls: Mapping[str, Array]
    prices: Array
    costs: Array


@dataclass(frozen=True, eq=False)
class Forecast:
    """Period k of `demand` has the mean `means[k]`, and lies `steps[k]` periods after the first."""

    demand: Demand
    means: Array
    steps: Numbers

    def quantiles(self, shares: Array) -> Array:
        """A row for each period, and a column for each share."""
        scores = ndtri(shares).clip(-_FURTHEST_SCORE, _FURTHEST_SCORE)
        demand, widths = self.demand, widening(self.demand.correlation, self.steps)
        rows = [
            demand_at(demand, np.array([mean]), period, scores, scores, times)
            for period, (mean, times) in enumerate(zip(self.means, widths, strict=True))
        ]
        return np.array([np.broadcast_to(row, scores.shape) for row in rows]).clip(0.0)

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        """A row for each path. A period's draws are evenly spaced quantiles, so few are needed."""
        shares = (np.arange(count) + 0.5) / count
        ordered = self.quantiles(shares)
        smoothing = _smoothing(_of_scores(self.demand.correlation, ordered, ndtri(shares)))
        steps, places = np.unique(self.steps, return_inverse=True)
        scores = _errors(smoothing, steps, count, rng)[places]
        paths = np.empty_like(ordered)
        np.put_along_axis(paths, scores.argsort(axis=1), ordered, axis=1)
        return paths.T


def widening(correlation: float, steps: Numbers) -> Array:
    """The variance so many periods after the first, over the mean one of the first `STEPS`."""
    smoothing = _smoothing(correlation)
    return np.asarray(_variances(smoothing, steps) / _variances(smoothing, np.arange(STEPS)).mean())


def _variances(smoothing: float, steps: Numbers) -> Array:
    return np.asarray(1 + smoothing**2 * _faded_squares(steps))


def _faded_squares(steps: Numbers) -> Array:
    return np.asarray((1 - _FADING ** (2.0 * steps)) / (1 - _FADING**2))


def _smoothing(correlation: float) -> float:
    """The share of an error that lasts, if `STEPS` in a row have this mean correlation."""
    return float(np.interp(correlation, _correlations(), _SMOOTHINGS))


@cache
def _correlations() -> Array:
    lags = np.subtract.outer(np.arange(STEPS), np.arange(STEPS))
    weights = np.eye(STEPS) + _SMOOTHINGS[:, None, None] * _FADING ** (lags - 1.0) * (lags > 0)
    together = np.sum(weights.sum(axis=1) ** 2, axis=1) / np.sum(weights**2, axis=(1, 2))
    return np.asarray((together - 1) / (STEPS - 1))


def _errors(smoothing: float, steps: Numbers, count: int, rng: np.random.Generator) -> Array:
    """Normal errors at these ascending `steps` (rows), on `count` paths."""
    errors, level, reached = rng.standard_normal((len(steps), count)), np.zeros(count), 0
    for row, step in enumerate(steps):
        if skipped := step - reached:
            unseen = smoothing * np.sqrt(_faded_squares(skipped)) * rng.standard_normal(count)
            level = _FADING**skipped * level + unseen
        errors[row], level = errors[row] + level, _FADING * level + smoothing * errors[row]
        reached = step + 1
    return errors


def _of_scores(correlation: float, ordered: Array, scores: Array) -> float:
    """The correlation of normal scores that gives demands this one: skew and counts weaken it.

    A score explains the share `linear` of a demand's variance, and the rest counts as its square's.
    """
    varying = ordered[np.ptp(ordered, axis=1) > 0]
    if not (correlation and len(varying)):
        return correlation
    linear = float(np.mean((varying @ scores / varying.std(axis=1)) ** 2))
    linear = min(linear / (len(scores) * float(scores @ scores)), 1.0)
    return float(2 * correlation / (linear + np.sqrt(linear**2 + 4 * (1 - linear) * correlation)))
