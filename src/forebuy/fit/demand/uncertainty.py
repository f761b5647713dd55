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
from scipy.special import fdtrc, stdtrit

from forebuy.model import Array

_MOST_LAGS = 8
_MOST_PERSISTENCE = 0.98
_STEP = 1e-6


def jacobian(function: Callable[[Array], Array], values: Array) -> Array:
    """The derivative of each output (rows) by each value (columns)."""
    columns = [
        (function(values + step) - function(values - step)) / (2 * _STEP)
        for step in _STEP * np.eye(len(values))
    ]
    return np.column_stack(columns) if columns else np.empty((len(function(values)), 0))


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """The values' errors are `influence` times independent shocks with these `variances`."""

    values: Array
    influence: Array
    variances: Array
    leverage: Array
    persistence: float
    freedom: float

    @classmethod
    def of(cls, values: Array, gradient: Array, residuals: Array) -> Uncertainty:
        """For a least-squares fit with this `gradient` and these `residuals`."""
        basis = np.linalg.qr(gradient)[0]
        lags = _autoregression(residuals, basis)
        whitener = np.r_[1.0, -lags]
        influence = lfilter([1.0], whitener, np.linalg.pinv(gradient)[:, ::-1])[:, ::-1]
        shocks = lfilter(whitener, [1.0], residuals)
        leverage = (basis**2).sum(axis=1)
        spare = max(len(residuals) - len(values), 1)
        # A period that steers the fit has too small a residual; the usual one makes up for it.
        variances = shocks**2 + leverage * (shocks @ shocks) / spare
        persistence = float(lags.sum())
        freedom = max(spare * (1 - persistence) / (1 + persistence) / len(lags), min(spare, 3))
        return cls(values, influence, variances + 1e-24, leverage, persistence, freedom)

    def interval(self, function: Callable[[Array], float]) -> tuple[float, float, float]:
        """`function` of the values, and the low and high ends of its 95% interval."""
        slopes = jacobian(lambda values: np.array([function(values)]), self.values)[0]
        weights = (slopes @ self.influence) ** 2
        # Satterthwaite's count: an estimate that rests on a few periods has few degrees of freedom.
        counted = weights.sum() ** 2 / max(((weights * (1 - self.leverage)) ** 2).sum(), 1e-300)
        freedom = min(max(counted, 1.0), self.freedom)
        margin = float(stdtrit(freedom, 0.975) * np.sqrt(weights @ self.variances))
        value = float(function(self.values))
        return value, value - margin, value + margin

    def interval_of(self, position: int) -> tuple[float, float, float]:
        """One value with its interval."""
        return self.interval(lambda values: values[position])

    def strength(self, which: slice) -> float:
        """The F statistic for all the values in `which` being 0."""
        tested, influence = self.values[which], self.influence[which]
        covariance = (influence * self.variances) @ influence.T
        return float(tested @ np.linalg.pinv(covariance) @ tested) / len(tested)

    def chance_of_none(self, which: slice) -> float:
        """The p-value for all the values in `which` being 0."""
        return float(fdtrc(len(self.values[which]), self.freedom, self.strength(which)))


def _autoregression(residuals: Array, basis: Array) -> Array:
    """The weights on earlier residuals, with their number chosen by the Hannan-Quinn criterion."""
    from statsmodels.tsa.stattools import acovf, levinson_durbin

    count = len(residuals)
    if residuals.std() < 1e-9:
        return np.zeros(1)
    most = max(min(_MOST_LAGS, count // 15), 1)
    covariances = acovf(residuals, demean=False, nlag=most, fft=False)
    *_, variances, weights = levinson_durbin(covariances, most, isacov=True)
    orders = np.arange(1, most + 1)
    scores = count * np.log(variances[1:]) + 2 * orders * np.log(np.log(count))
    order = int(orders[np.argmin(scores)])
    lags: Array = weights[1 : order + 1, order].copy()
    # Fitting a trend, a season and a slow price takes some persistence out of the residuals.
    persistence = lags.sum()
    removed = ((1 + persistence) * np.sum(basis[1:] * basis[:-1]) + 2 * persistence) / count
    lags[0] += min(removed, _MOST_PERSISTENCE - persistence)
    if lags.sum() < 0:
        return np.zeros(1)  # Mostly chance, and it would only narrow the intervals.
    stable = np.abs(np.roots(np.r_[1.0, -lags])).max() < 1
    return lags if stable else weights[1 : order + 1, order]
