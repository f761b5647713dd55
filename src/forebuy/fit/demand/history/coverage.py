"""Which periods the rows of a sales table cover in full."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Calendar, Numbers, weekdays
from forebuy.fit.demand.history.rows import Rows
from forebuy.fit.demand.spacing import (
    FEWEST_DATES_FOR_A_PATTERN,
    check_fine_enough,
    days_apart,
    shortest_period,
)
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandHistory
from forebuy.model import Array, Period
from forebuy.periods import DAYS_IN

MAX_PERIODS = 40_000

# An end period may lack this share of its trading days, so that one holiday does not lose it.
_MISSING_DAYS_ALLOWED = 0.05
_WEEKS_TO_SEE_A_CLOSED_DAY = 5


@dataclass(frozen=True, eq=False)
class Coverage:
    """Rows on the distinct `days`, each for `row_days` days, in records that run to `last`.

    Without dates, the days are the period numbers.
    """

    calendar: Calendar
    days: Numbers
    last: int
    row_days: float
    closed_weekdays: Numbers

    @classmethod
    def of(cls, rows: Rows, period: Period | None, until: int | None) -> Coverage:
        """Without a `period`, the shortest one that holds a row."""
        days = np.unique(rows.days)
        last = int(days[-1] if until is None else max(days[-1], until))
        if not rows.dated:
            return cls(Calendar(period, dated=False), days, last, 1.0, days[:0])
        length = days_apart(days)
        if period and len(days) < FEWEST_DATES_FOR_A_PATTERN:
            length = min(length, DAYS_IN[period]) if len(days) > 1 else DAYS_IN[period]
        if period is None and length == 1 and len(days) < len(rows):
            cause = "the rows are single sales, but there is no period to add them up by"
            raise InputError(cause, 'Give "day", "week", "month" or "quarter".', "period")
        period = period or shortest_period(length) or "quarter"
        check_fine_enough(length, period)
        closed = days[:0]
        if length == 1 and (sold := rows.quantity > 0).any():
            counts = np.bincount(weekdays(np.unique(rows.days[sold])), minlength=7)
            if np.median(counts[counts > 0]) >= _WEEKS_TO_SEE_A_CLOSED_DAY:
                closed = np.flatnonzero(counts == 0)
        return cls(Calendar(period, dated=True), days, last, length, closed)

    @property
    def has_pattern(self) -> bool:
        """Whether there are dates enough to trust their spacing."""
        return len(self.days) >= FEWEST_DATES_FOR_A_PATTERN

    @property
    def closed_days(self) -> Numbers:
        """The weekdays that are periods of their own and never have a sale."""
        return self.closed_weekdays if self.calendar.period == "day" else self.days[:0]

    def whole_periods(self, notes: list[Message]) -> Numbers:
        """Every period from the first to the last, less closed days and partial ends."""
        calendar, ends = self.calendar, np.array([self.days[0], self.last])
        first, last = calendar.of_days(ends).tolist()
        if last - first >= MAX_PERIODS:
            cause = f"the sales span {calendar.count(last - first + 1)}"
            remedy = "Correct any mistyped date, or use a longer period."
            raise InputError(f"{cause}, past the limit of {MAX_PERIODS:,}", remedy)
        partial = [number for number in sorted({first, last}) if self._is_partial(number)]
        # A new item's few days are better than nothing.
        if np.isin(calendar.of_days(self.days), partial).all():
            partial = []
        if partial:
            names = " and ".join(map(calendar.name, partial))
            notes.append(DemandHistory.partial_periods(periods=names))
        numbers = np.arange(first, last + 1)
        return numbers[~np.isin(numbers, partial) & ~np.isin(weekdays(numbers), self.closed_days)]

    def to_full_length(self) -> Array | float:
        """What turns the sum of four or five weekly rows into a whole month's worth."""
        if self.row_days == 1 or not self._rows_are_shorter:
            return 1.0
        numbers, counts = np.unique(self.calendar.of_days(self.days), return_counts=True)
        lengths = self.calendar.first_days(numbers + 1) - self.calendar.first_days(numbers)
        expected = 3 if self.row_days == DAYS_IN["month"] else lengths / self.row_days
        return np.asarray(expected / counts)

    @property
    def _rows_are_shorter(self) -> bool:
        period = self.calendar.period
        return self.calendar.dated and period is not None and self.row_days < DAYS_IN[period]

    def _is_partial(self, number: int) -> bool:
        if not self._rows_are_shorter:
            return False
        span = np.arange(*self.calendar.first_days(np.array([number, number + 1])))
        trading = span[~np.isin(weekdays(span), self.closed_weekdays)]
        # A total may be dated by its first day or by its last.
        reach = np.ceil(self.row_days)
        uncovered = (trading <= self.days[0] - reach) | (trading >= self.last + reach)
        return bool(uncovered.sum() > _MISSING_DAYS_ALLOWED * len(trading))
