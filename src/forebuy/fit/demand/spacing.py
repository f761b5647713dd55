"""What span of time the dates of a sales table stand for."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Numbers, as_dates
from forebuy.messages import Text, setting
from forebuy.model import Period
from forebuy.periods import DAYS_IN, distinct_days

_REGULAR_SHARE = 0.8
# Fewer single sales than this often lie evenly by chance.
FEWEST_DATES_FOR_A_PATTERN = 7


def row_days(index: pd.DatetimeIndex) -> float:
    """The days that one date stands for: 7 for weekly totals, 1 for days or single sales."""
    return days_apart(distinct_days(index))


def days_apart(days: Numbers) -> float:
    """`row_days` of distinct days in order, counted from 1970-01-01."""
    steps = np.diff(days)
    if not len(steps):
        return 1.0
    usual = float(np.median(steps))
    if usual >= 5 and np.mean(abs(steps - usual) <= max(1, 0.12 * usual)) >= _REGULAR_SHARE:
        named = next((span for span in DAYS_IN.values() if abs(usual / span - 1) < 0.06), None)
        if named or len(days) >= FEWEST_DATES_FOR_A_PATTERN:
            return named or usual
    dates = as_dates(days)
    if dates.day.nunique() == 1 or dates.is_month_end.all():
        return DAYS_IN["month"]
    return 7.0 if np.mean(steps % 7 == 0) >= _REGULAR_SHARE else 1.0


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
        cause = f"the sales have {spacing}, which is coarser than the period of a {period}"
        start = Text("Use ", setting("period", longer), ", or give ") if longer else "Give "
        raise InputError(cause, Text(start, finer))
