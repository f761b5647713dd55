"""A line's demand as sample paths by the day. Day 0 is the day of the list.

Every line has the same draws, so an order moves only when its inputs do.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincinv, ndtr, ndtri

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.model import Array
from forebuy.solver.service import stratified

_SPLIT_SEED, _BEYOND_SEED = 6, 7
_SCORES = np.linspace(-4.5, 4.5, 37)
_STEADY, _CRUMB = 1e-9, 1e-12


@dataclass(frozen=True, eq=False)
class DemandPaths:
    """`draws` has a row for each path, and a column for each period between two of the `edges`.

    The first period may have begun before day 0. `daily` is the mean demand of each day from its
    start, and goes on further than the draws. Demand `is_counted` if it comes in whole units.
    """

    draws: Array
    edges: Numbers
    daily: Array
    is_counted: bool
    _splits: dict[int, Array] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.draws)

    @property
    def days_forecast(self) -> int:
        """How many days from day 0 have a mean of their own."""
        return len(self.daily) + int(self.edges[0])

    def expected(self, days: ArrayLike) -> Array:
        """The mean demand from day 0 until each of these days. Far ones sell the average."""
        since, known = np.asarray(days) - self.edges[0], np.arange(len(self._expected))
        later = np.maximum(since - known[-1], 0) * self.daily.mean()
        return np.asarray(np.interp(since, known, self._expected) + later)

    def until(self, days: Numbers) -> Array:
        """Each path's demand from day 0 until each of these ascending days, a column for each."""
        totals = np.column_stack([self._until(day) for day in days.tolist()])
        for later in range(1, len(days)):
            # Over closed days, a crumb of rounding must not pass for demand.
            before, after = totals[:, later - 1], totals[:, later]
            np.copyto(after, before, where=after - before < _CRUMB * after)
        return np.maximum.accumulate(totals - self._until(0)[:, None], axis=1)

    def stranded(self, ends: Numbers) -> Array:
        """On each path, the stock that cannot reach any demand before its day in `ends`.

        The first row is what is in hand, and the second what is on order.
        """
        return np.zeros((2, len(self)))

    def correlation(self, mean: float) -> float:
        """Between the demands of two spans of time that each have this `mean`."""
        passing, lasting = self.spread
        return lasting * mean / (passing + lasting * mean) if lasting * mean else 0.0

    @cached_property
    def _expected(self) -> Array:
        totals = np.append(0.0, self.daily.cumsum())
        return np.asarray(totals - totals[-self.edges[0]])

    @cached_property
    def _totals(self) -> Array:
        return np.column_stack([np.zeros(len(self)), self.draws.cumsum(axis=1)])

    @cached_property
    def spread(self) -> tuple[float, float]:
        """The a and b of a variance of a·m + b·m², for a mean m over any time. b is what lasts."""
        means, apart = self.draws.mean(axis=0), self.draws.var(axis=0).sum()
        pairs = means.sum() ** 2 - means @ means
        lasting = max(self._totals[:, -1].var() - apart, 0.0) / pairs if pairs > 0 else 0.0
        return max(apart - lasting * (means @ means), 0.0) / (means.sum() or 1.0), lasting

    def _until(self, day: int) -> Array:
        if day > self.edges[-1]:
            return np.asarray(self._totals[:, -1] + self._beyond(day))
        period = int(np.searchsorted(self.edges, day, "right")) - 1
        if not (within := day - self.edges[period]):
            return self._totals[:, period]
        if period not in self._splits:
            self._splits[period] = self._split(period).cumsum(axis=1)
        return np.asarray(self._totals[:, period] + self._splits[period][:, within - 1])

    def _split(self, period: int) -> Array:
        """A period's draws by day, as if the noise that does not last were new each day."""
        first, stop = self.edges[period : period + 2] - self.edges[0]
        means, totals = self.daily[first:stop], self.draws[:, period]
        shares = means / means.sum() if means.any() else np.full(len(means), 1 / len(means))
        rng, mean = np.random.default_rng([_SPLIT_SEED, period]), max(totals.mean(), 1e-100)
        scatter = (totals.var() - self.is_counted * mean) / mean**2 - self.spread[1]
        if scatter > _STEADY:
            shares = rng.dirichlet(np.maximum(shares / scatter, _STEADY), len(totals))
        if self.is_counted:
            return rng.multinomial(totals.astype(np.int64), shares).astype(float)
        return np.asarray(totals[:, None] * shares)

    def _beyond(self, day: int) -> Array:
        """Demand from the end of the draws until `day`: a gamma with the spread that they show."""
        drawn, whole = self.expected([self.edges[-1], day])
        (passing, lasting), mean = self.spread, whole - drawn
        variance = passing * mean + lasting * (whole**2 - drawn**2)
        if variance <= _STEADY * mean**2 or mean <= 0:
            return np.full(len(self), mean)
        quantiles = gammaincinv(mean**2 / variance, ndtr(_SCORES)) * variance / mean
        scores = ndtri(stratified(_BEYOND_SEED, (), len(self)))
        found = np.interp(scores, _SCORES, np.cbrt(quantiles)) ** 3
        return np.asarray(found.round() if self.is_counted else found)
