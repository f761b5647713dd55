"""Numbered periods as dates, and the seasonal terms that go with them."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.messages.figures import counted
from forebuy.model import PERIODS_PER_YEAR, Array, Period
from forebuy.periods import first_days, period_starts, periods_of_days

Numbers: TypeAlias = NDArray[np.int64]

# A year is not a whole number of days or weeks, and a season must not drift against it.
_TRUE_YEAR = {"day": 365.2425, "week": 365.2425 / 7}


@dataclass(frozen=True)
class Calendar:
    """What the period numbers of a history mean. Undated ones are the user's own numbers."""

    period: Period | None
    dated: bool

    @property
    def word(self) -> str:
        """What one period is called."""
        return self.period or "period"

    @property
    def year(self) -> float | None:
        """The number of periods in a year, if known."""
        return self.period and _TRUE_YEAR.get(self.period, PERIODS_PER_YEAR[self.period])

    @property
    def has_weekdays(self) -> bool:
        """Whether each period is a day with a date."""
        return self.dated and self.period == "day"

    def count(self, periods: int) -> str:
        """Like "3 weeks"."""
        return counted(periods, self.word)

    def of_days(self, days: Numbers) -> Numbers:
        """The period of each day counted from 1970-01-01. Undated days are periods already."""
        return periods_of_days(days, self.period) if self.dated and self.period else days

    def labels(self, numbers: Numbers) -> pd.Index:
        """The periods as their first days, or as the plain numbers."""
        if not self.dated:
            return pd.Index(numbers, name="period")
        return period_starts(numbers, self.period).rename("date")

    def label(self, number: int) -> pd.Timestamp | int:
        """One period as its first day, or as the plain number."""
        day = first_days(np.array([number]), self.period).astype("datetime64[D]")[0]
        return pd.Timestamp(day) if self.dated else int(number)

    def name(self, number: int) -> str:
        """One period in a sentence."""
        if not self.dated:
            return f"period {number}"
        text = str(first_days(np.array([number]), self.period).astype("datetime64[D]")[0])
        return text if self.period == "day" else f"the {self.period} of {text}"

    def harmonics(self, numbers: Numbers, count: int) -> Array:
        """Sines and cosines that repeat 1 to `count` times a year, as columns, slowest first."""
        year = self.year or 1.0
        turns = np.arange(1, count + 1)
        angles = 2 * np.pi * np.outer(numbers / year, turns)
        pairs = np.dstack([np.cos(angles), np.sin(angles)]).reshape(len(numbers), 2 * count)
        # The sine that turns once in two periods is 0 in all of them.
        return pairs[:, :-1] if 2 * count == year else pairs
