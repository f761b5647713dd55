"""A yearly pattern in the cost, kept only where the history clearly shows one that would have paid.

It is always measured from month to month (or quarter to quarter): single weeks are too noisy.
"""

import calendar
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forebuy.fit.cost.track_record import season_paid
from forebuy.fit.estimate import Estimate
from forebuy.messages.figures import percent
from forebuy.model import PERIODS_PER_YEAR, Array, Period
from forebuy.model.costs import MAX_DRIFT
from forebuy.periods import first_days, period_starts, periods_of_days

_LEAST_YEARS = 3
# In standard deviations of a normal score: noise gets this far once in 1,000 times.
_CLEAR_EVIDENCE = 3.1
_LEAST_SWING = 0.005


@dataclass(frozen=True, eq=False)
class Season:
    """The usual log cost at the end of each month or quarter, around 0, and its largest swing."""

    pattern: Array
    swing: Estimate
    period: Period

    def at(self, numbers: NDArray[np.int64]) -> Array:
        """The pattern at the end of each numbered period."""
        return self._at(_share_of_year(numbers, self.period))

    def drifts(self, now: int, reversion: float) -> tuple[float, ...]:
        """A year of extra drifts from period `now` on, for a cost that also reverts."""
        count = PERIODS_PER_YEAR[self.period]
        ahead = _share_of_year(np.array([now]), self.period) + np.arange(count + 1) / count
        pattern = self._at(ahead)
        drifts = pattern[1:] - (1 - reversion) * pattern[:-1]
        return tuple(np.clip(drifts, -MAX_DRIFT, MAX_DRIFT).tolist())

    def _at(self, shares: Array) -> Array:
        ends = np.arange(1, len(self.pattern) + 1) / len(self.pattern)
        return np.asarray(np.interp(shares, ends, self.pattern, period=1))


def find_season(logs: Array, numbers: NDArray[np.int64], period: Period) -> Season | None:
    """The season of log costs in the periods `numbers`, shrunk for luck; None if none is clear."""
    parts = 4 if period == "quarter" else 12
    if period in ("day", "week"):
        numbers = periods_of_days(first_days(numbers, period), "month")
        is_last = np.diff(numbers, append=numbers[-1] + 1) != 0
        logs, numbers = logs[is_last], numbers[is_last]
    adjacent = np.diff(numbers) == 1
    changes, part = np.diff(logs)[adjacent], numbers[1:][adjacent] % parts
    years = np.bincount(part, minlength=parts)
    if years.min() < _LEAST_YEARS:
        return None
    usual = np.bincount(part, changes) / years
    noise = float(np.sum((changes - usual[part]) ** 2)) / (len(changes) - parts)
    usual -= usual.mean()
    ratio = float(years @ usual**2) / (parts - 1) / max(noise, 1e-18)
    if _normal_score(ratio, parts - 1, len(changes) - parts) < _CLEAR_EVIDENCE:
        return None
    pattern = np.cumsum(usual) * (1 - 1 / ratio)
    if np.ptp(pattern) < _LEAST_SWING or not season_paid(changes, part, usual):
        return None
    return Season(pattern - pattern.mean(), _swing(pattern, noise / years.mean()), period)


def _normal_score(ratio: float, between: int, within: int) -> float:
    """Paulson's approximation for an F statistic; SciPy is too slow to import here."""
    root, above, below = float(np.cbrt(ratio)), 2 / 9 / between, 2 / 9 / within
    return ((1 - below) * root - (1 - above)) / math.sqrt(above + below * root**2)


def _swing(pattern: Array, variance_of_a_step: float) -> Estimate:
    names = ["Q1", "Q2", "Q3", "Q4"] if len(pattern) == 4 else calendar.month_name[1:]
    high, low = int(pattern.argmax()), int(pattern.argmin())
    apart = abs(high - low)
    doubt = 1.96 * math.sqrt(variance_of_a_step * apart * (1 - apart / len(pattern)))
    value, least, most = np.expm1(np.ptp(pattern) + np.array([0, -doubt, doubt])).tolist()
    meaning = (
        f"The cost tends to be {percent(value, 0)} higher in {names[high]} than in {names[low]}."
    )
    return Estimate("season", value, least, most, meaning)


def _share_of_year(numbers: NDArray[np.int64], period: Period) -> Array:
    """How much of its year has passed when each period ends."""
    if period in ("month", "quarter"):
        return np.asarray((numbers + 1) / PERIODS_PER_YEAR[period] % 1)
    return np.asarray((period_starts(numbers + 1, period).day_of_year - 1) / 365.25)
