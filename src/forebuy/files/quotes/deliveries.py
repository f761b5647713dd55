"""When a quote is delivered: months, exchange codes, quarters, seasons, years, days and cash."""

import datetime as dt
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from forebuy.files.tables.cells import text_of
from forebuy.files.tables.values.dates import read_dates
from forebuy.files.vocabulary import MONTH_NUMBERS, fold, says

_CODES = "fghjkmnquvxz"
_YEAR = r"(?P<year>(?:19|20)\d\d|\d\d)"
_ROOT = r"(?:[a-z0-9]{0,3}[a-z] ?|[a-z]\d)?"
_CODE = re.compile(rf"{_ROOT}(?P<month>[{_CODES}]) ?(?P<year>(?:19|20)\d\d|\d\d?)(?: [a-z]+)?")
_CASH_CODE = re.compile(r"[a-z]{1,3}y00")
_DAY = re.compile(
    r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}(?:[ T].*)?|20\d{6}|[45]\d{4}"
    r"|\d\d?[-. ]*[^\W\d]{3,}[-., ]*\d{2,4}|[^\W\d]{3,}\.? \d\d?,? \d{4}"
)
_MONTHS = (
    re.compile(r"(?P<year>(?:19|20)\d\d)[-/m ]?(?P<month>\d\d?)", re.IGNORECASE),
    re.compile(rf"(?P<month>\d\d?)[-/]{_YEAR}"),
    re.compile(r"(?P<month>\d\d)\.(?P<year>(?:19|20)\d\d)"),
)
# Each form, with the first month of its first part and the length of a part.
_PARTS_OF_A_YEAR = tuple(
    (re.compile(rf"(?:^|(?<= )){form}(?= |$)"), first, months)
    for form, first, months in (
        (rf"q(?P<part>[1-4]) ?{_YEAR}", 1, 3),
        (rf"(?P<part>[1-4]) ?q ?{_YEAR}", 1, 3),
        (r"(?P<year>(?:19|20)\d\d) ?q(?P<part>[1-4])", 1, 3),
        (rf"h(?P<part>[12]) {_YEAR}", 1, 6),
        (rf"(?P<part>[12])h ?{_YEAR}", 1, 6),
        (rf"sum(?:mer)? ?{_YEAR}", 4, 6),
        (rf"win(?:ter)? ?{_YEAR}(?: \d\d)?", 10, 6),
        (rf"(?:cal(?:endar)?|cy|yr?|year) ?{_YEAR}", 1, 12),
    )
)
_YEARS_BACK, _YEARS_AHEAD = 3, 15


class Delivery(NamedTuple):
    """The `first` and `last` day of delivery."""

    first: dt.date
    last: dt.date

    @property
    def days(self) -> int:
        """Its length."""
        return (self.last - self.first).days + 1


CASH = Delivery(dt.date.min, dt.date.max)


def is_day(cell: Any) -> bool:
    """Whether `cell` gives a day, a month and a year."""
    return _DAY.fullmatch(text_of(cell)) is not None


def named_delivery(cell: Any, today: dt.date) -> Delivery | None:
    """The delivery that `cell` names, unless it is a single day."""
    text = text_of(cell)
    if is_day(cell) or len(text) > 80:
        return None
    words = fold(text)
    for form in _MONTHS:
        if (found := form.fullmatch(text)) and 1 <= int(found["month"]) <= 12:
            return _near(today, _months(_year(found["year"], today), int(found["month"])))
    for form, first, months in _PARTS_OF_A_YEAR:
        if found := form.search(words):
            first += months * (int(found.groupdict().get("part", 1)) - 1)
            return _months(_year(found["year"], today), first, months)
    if re.fullmatch(r"20\d\d", text):
        return _near(today, _months(int(text), 1, 12))
    if (named := _by_month_names(words, today)) is not None:
        return named
    if (found := _CODE.fullmatch(words)) and words.rstrip("0123456789 ") not in MONTH_NUMBERS:
        return _months(_year(found["year"], today), _CODES.index(found["month"]) + 1)
    return CASH if says(text, "cash") or _CASH_CODE.fullmatch(words) else None


def days_of(cells: Sequence[Any], order: str | None) -> list[dt.date | None]:
    """The date of each cell that is a day. The column settles what one cell leaves open."""
    dated = [cell for cell in cells if is_day(cell)]
    read = read_dates(np.array(dated, dtype=object), order).values.tolist() if dated else []
    found = iter(read)
    dates = [next(found) if is_day(cell) else None for cell in cells]
    return [date if isinstance(date, dt.date) else None for date in dates]


def dated_deliveries(days: Sequence[dt.date], today: dt.date) -> tuple[list[Delivery], bool]:
    """What these days stand for, and whether a spreadsheet made them out of months like Feb 27."""
    is_mangled = (
        len({day.year for day in days}) == 1
        and any(day < today for day in days)
        and len({day.month for day in days}) > 1
        and days[0].year <= today.year
        and all(0 <= day.day - days[0].year % 100 <= 4 for day in days)
        and days[0].year % 100 + 1 in {day.day for day in days}
        and len({day.day for day in days}) <= 1 + (len({day.month for day in days}) + 10) // 12
    )
    if is_mangled:
        return [_months(2000 + day.day, day.month) for day in days], True
    months = [_months(day.year, day.month) for day in days]
    if len(set(months)) == len(set(days)):
        return months, False
    return [Delivery(day, day) for day in days], False


def _by_month_names(words: str, today: dt.date) -> Delivery | None:
    """Feb 27, 27-Feb, a bare Feb, or a run of months such as Nov-Mar 27."""
    tokens = re.findall(r"\d+|[^\W\d]+", words)
    places = [at for at, token in enumerate(tokens) if len(token) > 2 and token in MONTH_NUMBERS]
    if not 1 <= len(places) <= 2:
        return None
    first, last = (MONTH_NUMBERS[tokens[places[end]]] for end in (0, -1))
    count, after, before = (last - first) % 12 + 1, places[-1] + 1, places[0] - 1
    for place in (after, before):
        if 0 <= place < len(tokens) and re.fullmatch(_YEAR, tokens[place]):
            year = _year(tokens[place], today)
            return _near(today, _months(year - (place == after and last < first), first, count))
    if len(tokens) > len(places):
        return None
    return _months(today.year + (first < today.month), first, count)


def _year(digits: str, today: dt.date) -> int:
    if len(digits) > 1:
        return int(digits) if len(digits) == 4 else 2000 + int(digits)
    earliest = today.year - _YEARS_BACK
    return earliest + (int(digits) - earliest) % 10


def _months(year: int, month: int, count: int = 1) -> Delivery:
    later, index = divmod(month - 1 + count, 12)
    return Delivery(dt.date(year, month, 1), dt.date(year + later, index + 1, 1) - dt.timedelta(1))


def _near(today: dt.date, delivery: Delivery) -> Delivery | None:
    """A number that only looks like a year is no delivery."""
    return delivery if delivery.first.year <= today.year + _YEARS_AHEAD else None
