"""Dates as numbered periods, and a series as one value a period.

Weeks run from Monday to Sunday. An index of plain numbers counts periods as it stands.
"""

import datetime

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.model import Period

DAYS_IN: dict[Period, float] = {"day": 1.0, "week": 7.0, "month": 30.44, "quarter": 91.31}
DAYS_A_YEAR = 365

_EPOCH = datetime.date(1970, 1, 1).toordinal()
_DAYS_FROM_MONDAY_TO_EPOCH = 3
_DAYS_UNTIL_STALE = 366
_WEEKEND_DAYS = 3
_LONG_WEEKEND_DAYS = 4


def period_numbers(index: pd.Index, period: Period | None) -> NDArray[np.int64]:
    """The period of each date, counted so that neighbouring periods differ by 1.

    Without a `period`, one period is the usual spacing of the dates.
    """
    if not isinstance(index, pd.DatetimeIndex):
        return np.asarray(index, dtype=np.int64)
    days = _days(index).view(np.int64)
    if period is None:
        spans = np.diff(days, prepend=days[:1])
        steps = np.maximum(np.round(spans / spacing_days(index)), spans > 0)
        return np.cumsum(steps).astype(np.int64)
    return periods_of_days(days, period)


def periods_of_days(days: NDArray[np.int64], period: Period) -> NDArray[np.int64]:
    """The same for days counted from 1970-01-01."""
    if period in ("day", "week"):
        return days if period == "day" else (days + _DAYS_FROM_MONDAY_TO_EPOCH) // 7
    months = days.astype("datetime64[D]").astype("datetime64[M]").view(np.int64)
    return months if period == "month" else months // 3


def distinct_days(index: pd.Index) -> NDArray[np.int64]:
    """The days that occur, in order. A million sales fall on few, so they are not all sorted."""
    days = period_numbers(index, "day")
    return np.sort(pd.unique(np.append(days[:1], days[1:][days[1:] != days[:-1]])))


def first_days(numbers: NDArray[np.int64], period: Period | None) -> NDArray[np.int64]:
    """The first day of each numbered period, counted from 1970-01-01."""
    if period in ("month", "quarter"):
        months = (numbers * (3 if period == "quarter" else 1)).astype("datetime64[M]")
        return months.astype("datetime64[D]").view(np.int64)
    return numbers * 7 - _DAYS_FROM_MONDAY_TO_EPOCH if period == "week" else numbers


def period_starts(numbers: NDArray[np.int64], period: Period | None) -> pd.DatetimeIndex:
    """The same days as dates."""
    dates = first_days(numbers, period).astype("datetime64[D]")
    return pd.DatetimeIndex(dates.astype("datetime64[s]"))


def weekdays(days: NDArray[np.int64]) -> NDArray[np.int64]:
    """0 for Monday to 6 for Sunday."""
    return (days + _DAYS_FROM_MONDAY_TO_EPOCH) % 7


def spacing_days(index: pd.DatetimeIndex) -> float:
    """The usual number of days from one date to the next."""
    steps = np.diff(np.unique(_days(index))).astype(float)
    return float(np.median(steps)) if steps.size else 1.0


def day_number(moment: datetime.date | int) -> int:
    """The day counted from 1970-01-01, or the number of an undated period."""
    return moment.toordinal() - _EPOCH if isinstance(moment, datetime.date) else int(moment)


def natural_period(index: pd.Index) -> Period | None:
    """The period that the dates are spaced by, or None if it has no name."""
    if not isinstance(index, pd.DatetimeIndex):
        return None
    spacing = spacing_days(index)
    return next((name for name, days in DAYS_IN.items() if 0.8 <= spacing / days <= 1.25), None)


def is_irregular(index: pd.Index) -> bool:
    """Whether the dates keep to no spacing, as those of orders do not."""
    if not isinstance(index, pd.DatetimeIndex):
        return False
    steps, usual = np.diff(distinct_days(index)), spacing_days(index)
    return bool(steps.size and usual > 1 and np.mean(abs(steps - usual) <= 0.15 * usual) < 0.75)


def fillable_period(index: pd.DatetimeIndex, fewest: int) -> Period:
    """The period nearest the dates' spacing, from a week up, in which they fill `fewest`."""
    longest = max(1.25 * spacing_days(index), DAYS_IN["week"])
    names = [name for name, days in reversed(DAYS_IN.items()) if days <= longest and name != "day"]
    filled = (name for name in names if len(np.unique(period_numbers(index, name))) >= fewest)
    return next(filled, names[0])


def last_per_period(values: pd.Series, period: Period | None) -> pd.Series:
    """Each period's last value under its own date. `values` are in date order."""
    numbers = period_numbers(values.index, period)
    return values.iloc[np.flatnonzero(np.diff(numbers, append=numbers[-1:] + 1))]


def coarser_spacing(index: pd.Index, period: Period | None) -> str:
    """In words, how dates lie that are further apart than `period`. Gaps alone do not count."""
    if period is None or not isinstance(index, pd.DatetimeIndex) or is_irregular(index):
        return ""
    steps = np.diff(np.unique(period_numbers(index, period)))
    if not steps.size or np.mean(steps == 1) >= 0.25:
        return ""
    if found := natural_period(index):
        return f"one value a {found}"
    is_fortnightly = spacing_days(index) < DAYS_IN["month"] and period != "day"
    return "" if is_fortnightly else f"a value every {spacing_days(index):g} days"


def missing_periods(steps: NDArray[np.int64], period: Period | None) -> int:
    """How many periods these steps between values skip. Weekends and holidays do not count."""
    return int(np.sum(steps[steps > (_LONG_WEEKEND_DAYS if period == "day" else 1)] - 1))


def ends_mid_period(index: pd.Index, period: Period | None) -> bool:
    """Whether more values are still to come in the period of the last date."""
    if period is None or not isinstance(index, pd.DatetimeIndex):
        return False
    spacing = spacing_days(index)
    if spacing > DAYS_IN[period] / 2:
        return False
    next_date = index[-1] + pd.Timedelta(days=max(spacing, _WEEKEND_DAYS))
    last, following = period_numbers(pd.DatetimeIndex([index[-1], next_date]), period)
    return bool(last == following)


def date_text(label: object) -> str:
    """An ISO date, or the period's number."""
    return label.date().isoformat() if isinstance(label, pd.Timestamp) else f"period {label}"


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


def _days(index: pd.DatetimeIndex) -> NDArray[np.datetime64]:
    local = index if index.tz is None else index.tz_localize(None)
    # Dividing whole numbers is several times as quick as NumPy's change of unit.
    ticks = np.timedelta64(1, "D") // np.timedelta64(1, local.unit)
    days: NDArray[np.int64] = local.to_numpy().view(np.int64) // ticks
    return days.view("datetime64[D]")
