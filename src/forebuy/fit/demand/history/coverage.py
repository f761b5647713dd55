"""What span of time each row of a sales table stands for, and which periods they cover in full."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.events import Event
from forebuy.fit.demand.history.exposure import Exposure
from forebuy.fit.demand.history.periods import means
from forebuy.fit.demand.history.rows import Rows
from forebuy.messages import Message, Text, setting
from forebuy.messages.demand_fit import DemandHistory
from forebuy.model import Array, Period
from forebuy.periods import DAYS_IN, distinct_days, first_days, period_starts, weekdays

MAX_PERIODS = 40_000

# An end period may lack this share of its trading days, so that one holiday does not lose it.
_MISSING_DAYS_ALLOWED = 0.05
_WEEKS_TO_SEE_A_CLOSED_DAY = 5
_REGULAR_SHARE = 0.8
# Fewer single sales than this often lie evenly by chance.
_FEWEST_DATES_FOR_A_PATTERN = 7


class Records(NamedTuple):
    """What an item's own rows do not show.

    The whole table runs `until` a day, and has dates for every period of its `spacing`. The item
    `has_stock` today, or not, if that is known. `events` are its rows of the buyer's calendar.
    """

    until: int | None = None
    spacing: Period | None = None
    has_stock: bool | None = None
    events: tuple[Event, ...] = ()


ALONE = Records()


class CoarseSalesError(InputError):
    """The sales are totals of a longer period than the one asked for."""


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
    def of(cls, rows: Rows, period: Period | None, records: Records) -> Coverage:
        """That of `rows`. Without a `period`, it takes the shortest one that holds a row."""
        days, until = np.unique(rows.days), records.until
        last = int(days[-1] if until is None else max(days[-1], until))
        if not rows.dated:
            return cls(Calendar(period, dated=False), days, last, 1.0, days[:0])
        length = _days_apart(days)
        if records.spacing and period and length > DAYS_IN[period]:
            # A customer who comes every other week does not make the rows fortnightly totals.
            length = min(length, DAYS_IN[records.spacing])
        if period and len(days) < _FEWEST_DATES_FOR_A_PATTERN:
            length = min(length, DAYS_IN[period]) if len(days) > 1 else DAYS_IN[period]
        if period is None and length == 1 and len(days) < len(rows):
            cause = "the rows are single sales, but there is no period to add them up by"
            raise InputError(cause, 'Give "day", "week", "month" or "quarter".', "period")
        period = period or shortest_period(length) or "quarter"
        _check_fine_enough(length, period)
        closed = days[:0]
        if length == 1 and (sold := rows.quantity > 0).any():
            counts = np.bincount(weekdays(np.unique(rows.days[sold])), minlength=7)
            if np.median(counts[counts > 0]) >= _WEEKS_TO_SEE_A_CLOSED_DAY:
                closed = np.flatnonzero(counts == 0)
        return cls(Calendar(period, dated=True), days, last, length, closed)

    @property
    def has_pattern(self) -> bool:
        """Whether there are dates enough to trust their spacing."""
        return len(self.days) >= _FEWEST_DATES_FOR_A_PATTERN

    @property
    def closed_days(self) -> Numbers:
        """The weekdays that are periods of their own and never have a sale."""
        return self.closed_weekdays if self.calendar.period == "day" else self.days[:0]

    def places(self, days: Numbers) -> Numbers:
        """Which of the evenly spaced rows each of `days` would be."""
        return np.asarray(np.round((days - self.days[0]) / self.row_days).astype(np.int64))

    def whole_periods(
        self, notes: list[Message], today: int | None = None
    ) -> tuple[Numbers, Numbers]:
        """Every period from the first to the last, less closed days; and apart, partial ends."""
        calendar, ends = self.calendar, np.array([self.days[0], self.last])
        first, last = calendar.of_days(ends).tolist()
        if last - first >= MAX_PERIODS:
            cause = f"the sales span {calendar.count(last - first + 1)}"
            remedy = "Correct any mistyped date, or use a longer period."
            raise InputError(f"{cause}, past the limit of {MAX_PERIODS:,}", remedy)
        partial = [number for number in sorted({first, last}) if self._is_partial(number)]
        if self._is_running(last, today) and last not in partial:
            partial.append(last)
        # A new item's few days are better than nothing.
        if np.isin(calendar.of_days(self.days), partial).all():
            partial = []
        if partial:
            names = " and ".join(map(calendar.name, partial))
            notes.append(DemandHistory.partial_periods(periods=names))
        numbers = np.arange(first, last + 1)
        is_whole = ~np.isin(numbers, partial) & ~np.isin(weekdays(numbers), self.closed_days)
        return numbers[is_whole], np.array(partial, dtype=np.int64)

    def to_full_length(self) -> Array | float:
        """What turns the sum of four or five weekly rows into a whole month's worth."""
        if self.row_days == 1 or not self._rows_are_shorter:
            return 1.0
        numbers, counts = np.unique(self.calendar.of_days(self.days), return_counts=True)
        period = self.calendar.period
        lengths = first_days(numbers + 1, period) - first_days(numbers, period)
        expected = 3 if self.row_days == DAYS_IN["month"] else lengths / self.row_days
        return np.asarray(expected / counts)

    def exposure_of_rows(self, events: Exposure, numbers: Numbers) -> Array:
        """That of these periods at their full length: a closed week with no row is made up for."""
        exposure = events.of_periods(numbers)
        if self.row_days == 7 and self._rows_are_shorter:
            weeks = (self.days - weekdays(self.days))[:, None] + np.arange(7)
            factors = events.factors_on(weeks.ravel()).reshape(-1, 7).mean(axis=1)
            own, places = np.unique(self.calendar.of_days(self.days), return_inverse=True)
            exposure[np.isin(numbers, own)] = means(places, factors)[np.isin(own, numbers)]
        return exposure

    @property
    def _rows_are_shorter(self) -> bool:
        period = self.calendar.period
        return self.calendar.dated and period is not None and self.row_days < DAYS_IN[period]

    def _is_running(self, number: int, today: int | None) -> bool:
        """Whether the last total is dated by the first day of a period that is not over."""
        if today is None or not self.calendar.dated or self.row_days == 1:
            return False
        first, following = first_days(np.array([number, number + 1]), self.calendar.period)
        return bool(self.last == first <= today < following and not self._rows_are_shorter)

    def _is_partial(self, number: int) -> bool:
        if not self._rows_are_shorter:
            return False
        span = np.arange(*first_days(np.array([number, number + 1]), self.calendar.period))
        trading = span[~np.isin(weekdays(span), self.closed_weekdays)]
        # A total may be dated by its first day or by its last.
        reach = np.ceil(self.row_days)
        uncovered = (trading <= self.days[0] - reach) | (trading >= self.last + reach)
        return bool(uncovered.sum() > _MISSING_DAYS_ALLOWED * len(trading))


def row_days(index: pd.DatetimeIndex) -> float:
    """The days that one date stands for: 7 for weekly totals, 1 for days or single sales."""
    return _days_apart(distinct_days(index))


def _days_apart(days: Numbers) -> float:
    """`row_days` of distinct days in order, counted from 1970-01-01."""
    steps = np.diff(days)
    if not len(steps):
        return 1.0
    usual = float(np.median(steps))
    if usual >= 5 and np.mean(abs(steps - usual) <= max(1, 0.12 * usual)) >= _REGULAR_SHARE:
        named = next((span for span in DAYS_IN.values() if abs(usual / span - 1) < 0.06), None)
        if named or len(days) >= _FEWEST_DATES_FOR_A_PATTERN:
            return named or usual
    dates = period_starts(days, "day")
    if dates.day.nunique() == 1 or dates.is_month_end.all():
        return DAYS_IN["month"]
    return 7.0 if np.mean(steps % 7 == 0) >= _REGULAR_SHARE else 1.0


def shortest_period(days: float) -> Period | None:
    """The shortest period that holds rows of `days` days each."""
    return next((name for name, span in DAYS_IN.items() if days <= span * 1.01), None)


def _check_fine_enough(days: float, period: Period) -> None:
    """Refuse totals that cover more than one period each."""
    if days > DAYS_IN[period] * 1.01:
        longer = shortest_period(days)
        named = longer and days == DAYS_IN[longer]
        spacing = f"one row a {longer}" if named else f"a row every {days:g} days"
        finer = f"sales by the {period} or one row a sale."
        cause = f"the sales have {spacing}, which is coarser than the period of a {period}"
        start = Text("Use ", setting("period", longer), ", or give ") if longer else "Give "
        raise CoarseSalesError(cause, Text(start, finer))
