"""The date of a plan's period 0, when the user gives none."""

from __future__ import annotations

import datetime

import numpy as np
import pandas as pd

from forebuy.fit.periods import period_numbers, period_starts
from forebuy.model import Period

_DAYS_UNTIL_STALE = 366


def period_of(date: datetime.date, period: Period) -> int:
    """The number of the period that holds `date`."""
    return int(period_numbers(pd.DatetimeIndex([date]), period)[0])


def first_day(number: int, period: Period) -> datetime.date:
    """The day on which a numbered period starts."""
    return period_starts(np.array([number]), period)[0].date()


def default_date(following: int, period: Period) -> datetime.date:
    """Today, unless the period `following` the histories is over a year ago or still far off."""
    today, after = datetime.date.today(), first_day(following, period)
    is_stale = (today - after).days >= _DAYS_UNTIL_STALE
    return after if is_stale or following > period_of(today, period) + 1 else today
