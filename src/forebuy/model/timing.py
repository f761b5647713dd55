"""Time as buyers state it, in durations, dates and weekdays, counted in periods."""

import calendar
import datetime
import math
import re
from functools import lru_cache
from typing import Annotated, Any, Literal, TypeAlias

import numpy as np
from pydantic import PlainValidator

from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.model.base import is_list, non_negative

Period: TypeAlias = Literal["day", "week", "month", "quarter"]
PERIODS_PER_YEAR: dict[str, int] = {"day": 365, "week": 52, "month": 12, "quarter": 4}
MAX_HORIZON = 10_000
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
NAME_THE_PERIOD = Text(
    "Give ", Mention("key", "period", '"day"'), ', "week", "month" or "quarter".'
)

_DAYS = {"day": 1, "week": 7}
_MONTHS = {"month": 1, "quarter": 3}
_DURATION = re.compile(r"\s*(-?\d{1,9}(?:\.\d+)?)\s*(day|week|month|quarter|year)s?\s*", re.I)


class NoPeriodError(InputError):
    """A duration is given in words, and the length of a period is not."""


def checked_horizon(value: Any) -> int | str:
    """A whole number of periods within the limit, or "endless"."""
    if isinstance(value, str) and value == "endless":
        return value
    is_number = isinstance(value, int | float | np.integer) and not isinstance(value, bool)
    if not is_number or not 1 <= value <= MAX_HORIZON or value != int(value):
        raise InputError(
            f"{repr(value)[:40]} is not a usable horizon",
            f'Give a whole number of periods from 1 to the limit of {MAX_HORIZON}, or "endless".',
        )
    return int(value)


def _duration(value: Any) -> float | str:
    if not isinstance(value, str):
        periods = non_negative(value)
        return int(periods) if periods.is_integer() else periods
    if not (found := _DURATION.fullmatch(value)):
        remedy = 'Give a number of periods, or days, weeks or months, like "25 days".'
        raise InputError(f"{value[:40]!r} is not a duration", remedy)
    non_negative(float(found[1]))
    return value.strip()


def _opening(value: Any) -> tuple[bool, ...] | tuple[str, ...]:
    entries = list(value) if is_list(value) else [value]
    if isinstance(value, str):
        entries = re.findall(r"[^\s,;]+", value)
    if entries and all(isinstance(entry, bool | np.bool_) for entry in entries):
        return tuple(map(bool, entries))
    if not entries or not all(isinstance(entry, str) for entry in entries):
        remedy = 'Give a repeating list like [true, false], or weekdays like ["Monday", "Friday"].'
        raise InputError(f"{repr(value)[:40]} does not say when orders are taken", remedy)
    return tuple(sorted(set(map(_weekday, entries)), key=WEEKDAYS.index))


def _weekday(word: str) -> str:
    start = word.strip().rstrip(".").capitalize()
    for day in WEEKDAYS:
        if len(start) >= 2 and day.startswith(start):
            return day
    raise InputError(f"{word[:40]!r} is not a weekday", f"Use one of: {', '.join(WEEKDAYS)}.")


Duration = Annotated[float | str, PlainValidator(_duration)]
Opening = Annotated[tuple[bool, ...] | tuple[str, ...], PlainValidator(_opening)]


@lru_cache(maxsize=256)
def in_periods(duration: float | str, period: str | None) -> float:
    """A duration as a number of periods, not rounded. One in words needs a `period`."""
    if not isinstance(duration, str):
        return duration
    found = _DURATION.fullmatch(duration)
    if found is None or period is None:
        raise NoPeriodError(f"{duration!r} needs the length of a period", NAME_THE_PERIOD)
    count, unit = float(found[1]), found[2].lower()
    if unit in _DAYS and period in _DAYS:
        return count * _DAYS[unit] / _DAYS[period]
    return count * PERIODS_PER_YEAR[period] / PERIODS_PER_YEAR.get(unit, 1)


def whole_periods(duration: float | str, period: str | None) -> int:
    """A duration rounded up to whole periods."""
    return math.ceil(in_periods(duration, period) - 1e-9)


def periods_within(duration: float | str, period: str | None) -> int:
    """A duration rounded down to whole periods."""
    return math.floor(in_periods(duration, period) + 1e-9)


def date_after(start: datetime.date, periods: int, period: str) -> datetime.date:
    """The day `periods` periods after `start`. The 31st becomes a shorter month's last day."""
    if period in _DAYS:
        return start + datetime.timedelta(periods * _DAYS[period])
    year, month = divmod(12 * start.year + start.month - 1 + periods * _MONTHS[period], 12)
    return datetime.date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))


def periods_until(start: datetime.date, date: datetime.date, period: str) -> int:
    """The time from `start` to `date`, rounded up to whole periods."""
    if period in _DAYS:
        return math.ceil((date - start).days / _DAYS[period])
    count = (12 * (date.year - start.year) + date.month - start.month) // _MONTHS[period]
    return count + (date_after(start, count, period) < date)
