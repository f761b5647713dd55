"""What span of time the dates of a sales table stand for, and which periods they cover."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.calendar import Calendar, Numbers, weekdays
from forebuy.fit.periods import DAYS_IN, period_numbers
from forebuy.model import Period

_REGULAR_SHARE = 0.8
# An end period may lack this share of its trading days, so that one holiday does not lose it.
_MISSING_DAYS_ALLOWED = 0.05
_FEWEST_DATES_FOR_A_PATTERN = 6


def row_days(index: pd.DatetimeIndex) -> float:
    """The days that one date stands for: 7 for weekly totals, 1 for days or single sales."""
    days = np.unique(period_numbers(index, "day"))
    steps = np.diff(days)
    if len(days) < _FEWEST_DATES_FOR_A_PATTERN:
        return 1.0
    usual = float(np.median(steps))
    if usual >= 5 and np.mean(abs(steps - usual) <= max(1, 0.12 * usual)) >= _REGULAR_SHARE:
        return next((span for span in DAYS_IN.values() if abs(usual / span - 1) < 0.06), usual)
    if np.mean(steps % 7 == 0) >= _REGULAR_SHARE:
        return 7.0
    dates = pd.DatetimeIndex(days.astype("datetime64[D]").astype("datetime64[s]"))
    if dates.day.nunique() == 1 or dates.is_month_end.all():
        return DAYS_IN["month"]
    return 1.0


def shortest_period(days: float) -> Period | None:
    """The shortest period that holds rows of `days` days each."""
    return next((name for name, span in DAYS_IN.items() if days <= span * 1.01), None)


def check_fine_enough(days: float, period: Period) -> None:
    """Refuse totals that cover more than one period each."""
    if days > DAYS_IN[period] * 1.01:
        longer = shortest_period(days)
        named = longer and days == DAYS_IN[longer]
        spacing = f"one row a {longer}" if named else f"a row every {days:g} days"
        finer = f"sales by the {period} or one row a sale."
        raise InputError(
            f"the sales have {spacing}, which is coarser than the period of a {period}",
            f'Use period = "{longer}", or give {finer}' if longer else f"Give {finer}",
        )


def closed_weekdays(days: Numbers) -> Numbers:
    """The weekdays that never have a sale although chance would have given them many."""
    counts = np.bincount(weekdays(np.unique(days)), minlength=7)
    return np.flatnonzero((counts == 0) & (np.median(counts[counts > 0]) >= 5))


def partial_ends(
    calendar: Calendar, first: int, last: int, days: float, closed: Numbers
) -> set[int]:
    """The end periods that rows from day `first` to day `last` cover only in part."""
    ends = calendar.numbers(pd.DatetimeIndex(np.array([first, last]).astype("datetime64[D]")))
    partial = set()
    for number in ends.tolist():
        span = np.arange(*calendar.first_days(np.array([number, number + 1])))
        trading = span[~np.isin(weekdays(span), closed)]
        reach = np.ceil(days)
        uncovered = (trading <= first - reach) | (trading >= last + reach)
        if uncovered.sum() > _MISSING_DAYS_ALLOWED * len(trading):
            partial.add(number)
    return partial
