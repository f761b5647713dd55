"""95% intervals that allow for noise that varies in size and lingers from period to period.

Prices move slowly, and so do the whims of demand. Textbook errors ignore that and find price
effects that are not there. Here the residuals follow an autoregression, and the error of a
fitted value is added up over its independent shocks: a prewhitened sandwich estimate.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter
from scipy.special import stdtrit

from forebuy.model import Array

_MOST_LAGS = 8
_MOST_PERSISTENCE = 0.98
_FEWEST = 8
_STEP = 1e-6


def _slopes(function: Callable[[Array], float], values: Array) -> Array:
    """The derivative of `function` by each value."""
    steps = _STEP * np.eye(len(values))
    return np.array([(function(values + s) - function(values - s)) / (2 * _STEP) for s in steps])


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The values' errors are `influence` times independent shocks with these `variances`."""

    values: Array
    influence: Array
    variances: Array
    leverage: Array
    freedom: float

    @classmethod
    def of(
        cls, values: Array, gradient: Array, residuals: Array, prior: Array, widening: float
    ) -> Uncertainty:
        """For a least-squares fit with this `gradient` and these `residuals`.

        Each row of `prior` is one more observation. Variances are `widening` times what they seem.
        """
        count, stacked = len(residuals), np.vstack([gradient, prior])
        influence = np.linalg.pinv(stacked.T @ stacked, hermitian=True) @ stacked.T
        own = influence[:, :count]
        leverage = np.einsum("ij,ji->i", stacked, influence)
        lags = _autoregression(residuals, float(np.sum(gradient[1:] * own.T[:-1])))
        whitener = np.append(1.0, -lags)
        influence[:, :count] = lfilter([1.0], whitener, own[:, ::-1])[:, ::-1]
        shocks = np.append(lfilter(whitener, [1.0], residuals), np.zeros(len(prior)))
        spare = max(count - len(values), 1)
        # A period that steers the fit has too small a residual; the usual one makes up for it.
        variances = shocks**2 + leverage * (shocks @ shocks) / spare
        variances[:count] *= widening
        variances[count:], leverage[count:] = residuals @ residuals / spare, 0.0
        persistence = float(lags.sum())
        freedom = max(spare * (1 - persistence) / (1 + persistence) / len(lags), min(spare, 3))
        return cls(values, influence, variances + 1e-24, leverage, freedom)

    def interval(self, function: Callable[[Array], float]) -> tuple[float, float, float]:
        """`function` of the values, and the low and high ends of its 95% interval."""
        slopes = _slopes(function, self.values)
        value, margin = float(function(self.values)), self._margin(slopes @ self.influence)
        return value, value - margin, value + margin

    def _margin(self, influence: Array) -> float:
        weights = influence**2
        # Satterthwaite's count: an estimate that rests on a few periods has few degrees of freedom.
        counted = weights.sum() ** 2 / max(((weights * (1 - self.leverage)) ** 2).sum(), 1e-300)
        freedom = min(max(counted, 1.0), self.freedom)
        return float(stdtrit(freedom, 0.975) * np.sqrt(weights @ self.variances))

    def interval_of(self, position: int) -> tuple[float, float, float]:
        """One value with its interval."""
        value, margin = float(self.values[position]), self._margin(self.influence[position])
        return value, value - margin, value + margin

    @property
    def value_variances(self) -> Array:
        """The variance of each value."""
        return np.asarray(self.influence**2 @ self.variances)


def _autoregression(residuals: Array, smoothness: float) -> Array:
    """The weights on earlier residuals, with their number chosen by the Hannan-Quinn criterion."""
    count = len(residuals)
    if count < _FEWEST or residuals @ residuals < 1e-18:
        return np.zeros(1)
    most = max(min(_MOST_LAGS, count // 15), 1)
    covariances = np.array([residuals[lag:] @ residuals[: count - lag] for lag in range(most + 1)])
    weights, variance, tried = np.zeros(0), covariances[0], []
    for order in range(1, most + 1):  # Levinson and Durbin's recursion
        last = (covariances[order] - weights @ covariances[order - 1 : 0 : -1]) / variance
        weights = np.append(weights - last * weights[::-1], last)
        variance *= 1 - last**2
        tried.append((count * np.log(variance) + 2 * order * np.log(np.log(count)), weights))
    plain: Array = min(tried, key=lambda each: each[0])[1]
    lags = plain.copy()
    # Fitting a trend, a season and a slow price takes some persistence out of the residuals.
    persistence = lags.sum()
    removed = ((1 + persistence) * smoothness + 2 * persistence) / count
    lags[0] += min(removed, _MOST_PERSISTENCE - persistence)
    if lags.sum() < 0:
        return np.zeros(1)  # Mostly chance, and it would only narrow the intervals.
    stable = len(lags) == 1 or np.abs(np.roots(np.r_[1.0, -lags])).max() < 1
    return lags if stable else plain
