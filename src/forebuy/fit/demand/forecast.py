"""The joint distribution of one series' coming demand: its quantiles and its sample paths.

Errors last because the level moves. Each period's error passes a share of itself on to all later
ones, and that share fades slowly, as real levels stay within bounds. So the spread grows with the
distance ahead, and `Demand.correlation` says by how much.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy.special import ndtr, ndtri

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.level import STEPS
from forebuy.model import Array, Demand
from forebuy.model.paths import demand_at

_FADING = 0.95
_SMOOTHINGS = np.linspace(0.0, 1.0, 41)
_FURTHEST_SCORE = 7.0
_SCORES = np.linspace(-5.0, 5.0, 81)
_TAIL = 16
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True, eq=False)
class Future:
    """What is planned for the periods `numbers`. NaN stands for what is not known."""

    numbers: Numbers
    controls: Mapping[str, Array]
    prices: Array
    costs: Array


@dataclass(frozen=True, eq=False)
class Forecast:
    """Period k of `demand` has the mean `means[k]`, and lies `steps[k]` periods after the first.

    If it `is_guessed`, what lasts is the error of the guess, which is whole from the start.
    """

    demand: Demand
    means: Array
    steps: Numbers
    is_guessed: bool = False

    def quantiles(self, shares: Array) -> Array:
        """A row for each period, and a column for each share."""
        scores = ndtri(shares).clip(-_FURTHEST_SCORE, _FURTHEST_SCORE)
        demand = self.demand
        widths = widening(0.0 if self.is_guessed else demand.correlation, self.steps)
        rows = [
            demand_at(demand, np.array([mean]), period, scores, scores, times)
            for period, (mean, times) in enumerate(zip(self.means, widths, strict=True))
        ]
        return np.array([np.broadcast_to(row, scores.shape) for row in rows]).clip(0.0)

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        """A row for each path. Few are needed, as each period's draws are evenly spaced quantiles,
        and are spread evenly over the paths by their errors so far (array-RQMC). With the same
        `rng`, a path keeps its luck whatever the demand.
        """
        ordered, scores = self._ordered(count), ndtri((np.arange(count) + 0.5) / count)
        shuffled, paths = rng.permutation(count), np.empty_like(ordered)
        correlation = _of_scores(self.demand.correlation, ordered, scores)
        level, totals, reached = np.zeros(count), np.zeros(count), 0
        smoothing, fading = _smoothing(correlation), _FADING
        if self.is_guessed:
            level = scores * np.sqrt(correlation / max(1 - correlation, 1e-3))
            smoothing, fading = 0.0, 1.0
        spread, errors = (np.arange(count) * _GOLDEN % 1).argsort(), np.empty(count)
        for step in np.unique(self.steps):
            if skipped := step - reached:
                unseen = smoothing * np.sqrt(_faded_squares(skipped)) * rng.standard_normal(count)
                level = fading**skipped * level + unseen
            errors[totals.argsort(kind="stable")[np.roll(spread, rng.integers(count))]] = scores
            rows = np.flatnonzero(self.steps == step)
            paths[rows[:, None], (errors + level).argsort()] = ordered[rows]
            level, reached = fading * level + smoothing * errors, step + 1
            totals += errors
        return paths.T[shuffled]

    def _ordered(self, count: int) -> Array:
        """The middle of each of `count` equally likely slices, but the mean of the top one."""
        tail = 1 - ((np.arange(_TAIL) + 0.5) / _TAIL)[::-1] / count
        shares = np.append((np.arange(count - 1) + 0.5) / count, tail)
        noises = filter(None, (self.demand.noise, self.demand.relative_noise))
        if not self.demand.whole_units and any(each.distribution == "gamma" for each in noises):
            # A gamma's quantiles are slow, and their cube root is nearly a line in the score.
            scores, roots = ndtri(shares), np.cbrt(self.quantiles(ndtr(_SCORES)))
            found = np.array([np.interp(scores, _SCORES, row) for row in roots]) ** 3
        else:
            found = self.quantiles(shares)
        last = found[:, count - 1 :].mean(axis=1)
        found[:, count - 1] = last.round() if self.demand.whole_units else last
        return np.asarray(found[:, :count])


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
