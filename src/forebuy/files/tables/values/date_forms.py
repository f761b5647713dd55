"""The ways in which one date is written."""

import datetime as dt
import re
from collections.abc import Iterable
from typing import NamedTuple

from forebuy.files.tables.options import ORDERS
from forebuy.files.tables.time_of_day import TIME
from forebuy.files.vocabulary import MONTH_NUMBERS, WEEKDAYS, fold

YEARS = range(1700, 2200)

_ISO = re.compile(r"\d{4}-\d\d-\d\d", re.ASCII)
# A stretch of days is dated its last.
_LEAD = re.compile(r"(?i:week (?:ending|ended|of)|w/[ec]) +|\d{4}-\d\d-\d\d(?:/| to | - )(?=\d{4})")
_RANGE = re.compile(
    r"(.+?)(?: (?:[-–—~]|to|bis|au) |[–~～]|(?<=:\d\d)[-/](?=\d+[-./])|(?<=[Zz])/)(.+)"
)
_DAY_IN_TEXT = re.compile(
    r"\d{4}-\d\d-\d\d|\d\d?[-/. ]\w{1,9}[-/. ]\d{4}"
    r"|\d\d?[-/.]\w{1,3}[-/.]\d\d\b|\w{3,9}\.? \d\d?, \d{4}"
)
_FRIDAY = 5
_YEARS_AHEAD = 10
_SPANS = {
    **dict.fromkeys(("q", "t", "qtr", "quarter", "quartal", "trimestre", "季度"), "quarter"),
    **dict.fromkeys(("w", "wk", "week", "kw", "cw", "woche", "semaine", "semana", "周"), "week"),
    **dict.fromkeys(("m", "mm", "month"), "month"),
}
_ORDINAL_ENDINGS = ("st", "nd", "rd", "th", "er")
_FILLERS = {*_ORDINAL_ENDINGS, "of", "de", "del", "г", "r", "年第", "月份", *"年月日년월일"}
_ERAS = {"令和": 2018, "平成": 1988, "昭和": 1925, "民國": 1911}


class WrittenDate(NamedTuple):
    """A date as each of `ORDERS` reads it, and the span that it names."""

    readings: tuple[dt.date | None, ...]
    span: str = "day"

    @property
    def likely(self) -> list[dt.date]:
        """The days that it may be with no column to show the order: day first, then month first."""
        return [day for day in self.readings[:2] if day]


def written_date(text: str) -> WrittenDate | None:
    """The date in `text`, without its time; None if there is none."""
    if _ISO.fullmatch(text):
        return _certain(_date(int(text[:4]), int(text[5:7]), int(text[8:])))
    if len(text) > 70 or not re.search(r"\d", text):
        return None
    if (ends := _RANGE.fullmatch(text)) and (date := _of_range(*ends.groups())):
        return date
    text = re.sub(r"\(\w{1,3}\)$|(?<=\d{8})T\d{4,6}Z?$", "", TIME.sub(" ", text).strip())
    if re.fullmatch(r"\d{4}-\d\d-\d\d(Z|[-+]\d\d:\d\d)", text):
        return written_date(text[:10])
    if lead := _LEAD.match(text):
        return written_date(text[lead.end() :])
    if re.fullmatch(r"[RH]\d\d?([./]\d\d?){2}", text):
        text = {"R": "令和", "H": "平成"}[text[0]] + text[1:]
    tokens = re.findall(r"\d+|[^\W\d]+", fold(text))
    digits = [token for token in tokens if token.isdecimal()]
    words = [token for token in tokens if not token.isdecimal() and token not in _FILLERS]
    if words and words[0] in WEEKDAYS and (len(words) > 1 or len(digits) == 3):
        words = words[1:]
    elif words and words[-1] in WEEKDAYS and len(digits) == 3:
        words = words[:-1]
    if len(words) > 1 or not digits:
        return None
    if not words:
        return _from_digits(digits)
    if words[0] in MONTH_NUMBERS:
        return _with_month(MONTH_NUMBERS[words[0]], digits, tokens[0] == words[0])
    if words[0] in _ERAS:
        return _from_digits([str(_ERAS[words[0]] + int(digits[0])), *digits[1:]])
    return _with_span(_SPANS[words[0]], digits) if words[0] in _SPANS else None


def yearless_date(text: str, today: dt.date) -> WrittenDate | None:
    """A day or a month such as "15/12" or "Dec", with each reading in the year nearest `today`."""
    dates = [each for n in (-1, 0, 1) if (each := written_date(f"{text} {today.year + n}"))]
    if not dates or dates[0].span not in ("day", "month"):
        return None
    by_order = zip(*(each.readings for each in dates), strict=True)
    return WrittenDate(tuple(nearest(own, today) for own in by_order), dates[0].span)


def nearest_day(text: str, today: dt.date) -> dt.date | None:
    """The day nearest to `today` that "Dec 15" or "15 Dec" may be; None for any other text."""
    tokens = [each for each in re.findall(r"\d+|[^\W\d]+", fold(text)) if each not in _FILLERS]
    if len(tokens) != 2:
        return None
    day, month = sorted(tokens)
    if not (day.isdecimal() and len(day) <= 2 and month in MONTH_NUMBERS):
        return None
    date = yearless_date(f"{day} {month}", today)
    return date.readings[0] if date else None


def nearest(days: Iterable[dt.date | None], today: dt.date) -> dt.date | None:
    """The one of `days` that is nearest to `today`."""
    return min(filter(None, days), key=lambda day: abs(day - today), default=None)


def days_in(text: str) -> list[dt.date | None]:
    """Each way to read each day that stands in `text`, such as a report's title."""
    dates = filter(None, map(written_date, _DAY_IN_TEXT.findall(text)))
    return [day for date in dates for day in date.readings[:2]]


def _of_range(start: str, end: str) -> WrittenDate | None:
    """Hours belong to the day on which they start, and a stretch of days is dated its last."""
    first = written_date(start)
    if first and TIME.search(start):
        return first if TIME.fullmatch(f" {end}") or written_date(end) else None
    last = written_date(end) if first or re.fullmatch(r"[\d./]{1,6}|\w+ \w+", start) else None
    return last if last and last.span == "day" else None


def full_year(digits: str) -> int:
    """The year that `digits` name. Two digits are the latest such year that is not far ahead."""
    if len(digits) != 2:
        return int(digits)
    year = 2000 + int(digits)
    return year if year <= dt.date.today().year + _YEARS_AHEAD else year - 100


def _date(year: int, month: int, day: int) -> dt.date | None:
    try:
        return dt.date(year, month, day) if year in YEARS else None
    except (ValueError, OverflowError):
        return None


def _certain(date: dt.date | None, span: str = "day") -> WrittenDate | None:
    return WrittenDate((date,) * len(ORDERS), span) if date else None


def _either(*readings: dt.date | None) -> WrittenDate | None:
    return WrittenDate(readings) if any(readings) else None


def _from_digits(digits: list[str]) -> WrittenDate | None:
    if len(digits) == 1 and len(only := digits[0]) in (4, 6, 8):
        digits = [part for part in (only[:4], only[4:6], only[6:]) if part]
    if len(digits) == 1:
        return _certain(_date(int(digits[0]), 1, 1), "year")
    if len(digits) == 2:
        return _with_span("month", digits) if 4 in map(len, digits) else None
    if len(digits) != 3:
        return None
    first, second, third = map(int, digits)
    if len(digits[0]) == 4:
        return _certain(_date(first, second, third))
    year = full_year(digits[2])
    return _either(
        _date(year, second, first),
        _date(year, first, second),
        _date(full_year(digits[0]), second, third),
    )


def _with_month(month: int, digits: list[str], month_leads: bool) -> WrittenDate | None:
    if len(digits) == 1:
        # Jan-24 is a month, but 24-Jan is a day that has lost its year.
        has_year = month_leads or len(digits[0]) == 4
        return _certain(_date(full_year(digits[0]), month, 1), "month") if has_year else None
    if len(digits) != 2:
        return None
    day, year = reversed(digits) if len(digits[0]) == 4 else digits
    date = _date(full_year(year), month, int(day))
    if month_leads or len(year) == 4:
        return _certain(date)
    return _either(date, date, _date(full_year(day), month, int(year)))


def _with_span(span: str, digits: list[str]) -> WrittenDate | None:
    weekday = int(digits.pop()) if span == "week" and len(digits) == 3 else _FRIDAY
    if len(digits) != 2:
        return None
    year_leads = len(digits[0]) > len(digits[1])
    year_digits, count_digits = digits if year_leads else reversed(digits)
    year, count = full_year(year_digits), int(count_digits)
    if span != "week":
        return _certain(_date(year, count if span == "month" else 3 * count - 2, 1), span)
    try:
        date = dt.date.fromisocalendar(year, count, weekday)
    except (ValueError, OverflowError):
        return None
    return _certain(date, span if weekday == _FRIDAY else "day") if year in YEARS else None


def year_in(text: str) -> str:
    """The year that stands alone in `text`, perhaps with a footnote's mark; "" if none does."""
    found = re.fullmatch(r"((?:19|20)\d\d) ?(?:[.,]0+|年|년|\*+|\(\w\))?", text)
    return found[1] if found else ""


def part_of_year(text: str) -> str:
    """A month or a quarter without its year, as M01 or Q1; "" for anything else."""
    if month := MONTH_NUMBERS.get(fold(text)):
        return f"M{month:02}"
    found = re.fullmatch(r"(q|t|qtr|m)? ?(\d\d?) ?[月월]?", text.casefold())
    if not found or not 1 <= int(found[2]) <= 12:
        return ""
    return f"Q{found[2]}" if found[1] in ("q", "t", "qtr") else f"M{int(found[2]):02}"
