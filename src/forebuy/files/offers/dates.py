"""The days of an offer, wherever they stand: in a cell, a heading, a remark or the title."""

import datetime
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Literal, NamedTuple

import pandas as pd

from forebuy.files.offers.offer import Span
from forebuy.files.schemas.match import Match
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.options import ORDERS
from forebuy.files.tables.values.date_forms import WrittenDate, written_date, yearless_date
from forebuy.files.vocabulary import MONTH_NUMBERS, fold, phrase, says

Cue = Literal["first", "last", ""]

_WORD, _DAY, _YEAR = r"[^\W\d_]{3,10}\.?", r"\d\d?(?:st|nd|rd|th|er|\.)?", r"(?:19|20)\d\d"
_TO = r" ?(?:[-–]|to|bis|au|al) ?"
_DATED = (
    rf"{_YEAR}[-/.年]\d\d?[-/.月]\d\d?",
    rf"\d\d?[-/.]\d\d?[-/.](?:{_YEAR}|\d\d)",
    rf"{_DAY}[- /]?(?:of |de )?{_WORD}[- /,]*(?:de )?{_YEAR}|\d\d?[-/]{_WORD}[-/]\d\d",
    rf"{_WORD} {_DAY},? {_YEAR}",
    rf"{_WORD}[- ]{_YEAR}|{_WORD}-\d\d|{_YEAR}-\d\d|\d\d?/{_YEAR}|Q[1-4][- /]{_YEAR}",
)
_YEARLESS = (rf"{_DAY}[- ](?:of |de )?{_WORD}", rf"{_WORD} {_DAY}")
# In a sentence these are days only after a word like "from": "prices may change".
_LOOSE = (r"\d\d?/\d\d?|\d\d?\.\d\d?\.", _WORD, _YEAR)
_DAYS_THEN_MONTH = re.compile(rf"(?<![\w./-])({_DAY}){_TO}({_DAY}) ({_WORD})")
_MONTH_THEN_DAYS = re.compile(rf"({_WORD}) ({_DAY}){_TO}({_DAY})(?![\w./-]| {_WORD})")
_MONTHS_IN = {"month": 1, "quarter": 3, "year": 12}
# They end a range ("du 1 au 11"), but "applicable au 1er février" is a start.
_AS_AT = ("au", "al")
_NEAR_YEARS, _CUE_WORDS = 3, 3


class Found(NamedTuple):
    """A `date` that is written as `text`, and whether the words before make it a first or last."""

    date: WrittenDate
    text: str
    cue: Cue


class Dating:
    """Reads days in the order that all of a file's agree on, and asks if that is open."""

    def __init__(self, match: Match, texts: list[str], today: datetime.date) -> None:
        self._match, self.today = match, today
        found = [each for text in texts for each in dates_in(text, today, is_loose=False)]
        stated = match.choices.options.date_order
        orders = [n for n in (0, 1) if all(each.date.readings[n] for each in found)] or [0, 1]
        self._orders = [ORDERS.index(stated)] if stated else orders

    def span(self, text: str, default: Cue = "first", is_whole: bool = False) -> Span:
        """The days that a cell or a heading gives. A bare month `is_whole` for a deal."""
        found = dates_in(text, self.today, is_loose=True)
        if len(found) == 1 and not found[0].cue:
            whole = self._days(found[0])
            if is_whole and whole.first != whole.last:
                return whole
            return Span(last=whole.last) if default == "last" else Span(whole.first)
        return self._cued(found)

    def span_in_prose(self, text: str) -> Span:
        """A day that no word marks is that of the letter itself, unless it is still to come."""
        found = dates_in(text, self.today, is_loose=False)
        if any(each.cue for each in found):
            return self._cued(found)
        later = [each for each in found if min(each.date.likely) > self.today]
        return Span(self._days(later[0]).first) if len(later) == 1 else Span()

    def _cued(self, found: tuple[Found, ...]) -> Span:
        first = next((self._days(each).first for each in found if each.cue == "first"), None)
        return Span(first, next((self._days(e).last for e in found if e.cue == "last"), None))

    def _days(self, found: Found) -> Span:
        """The first and the last of the day, month or year that is written."""
        orders = self._orders[:1] if found.text.count(".") == 2 else self._orders
        days = [day for order in orders if (day := found.date.readings[order])]
        if len(set(days)) > 1:
            cause = f'"{found.text}" may have the day or the month first'
            remedy, table = choose_one("date_order", ORDERS[:2]), self._match.table
            self._match.questions.setdefault(
                "date_order", table.error(cause, remedy, None, ORDERS[:2])
            )
        if not days or found.date.span not in _MONTHS_IN:
            return Span(*days[:1] * 2)
        after = pd.Timestamp(days[0]) + pd.DateOffset(months=_MONTHS_IN[found.date.span])
        return Span(days[0], after.date() - datetime.timedelta(1))


@lru_cache(maxsize=4096)
def dates_in(text: str, today: datetime.date, is_loose: bool) -> tuple[Found, ...]:
    """The dates in `text`, in their order. One with no year is the nearest to `today`."""
    text = _with_both_months(text)
    found: list[Found] = []
    end = 0
    for start, stop, date, is_sure in sorted(_places(text, today)):
        cue = _cue(text[end:start], follows=bool(found))
        if is_sure or is_loose or (cue and start - end and _is_marked(text[end:start])):
            if cue == "last" and found and not found[-1].cue:
                found[-1] = found[-1]._replace(cue="first")
            found.append(Found(date, text[start:stop], cue))
            end = stop
    return tuple(found)


def names_later_day(text: str, today: datetime.date, is_loose: bool) -> bool:
    """Whether a date in `text` may be after `today`."""
    return any(max(each.date.likely) > today for each in dates_in(text, today, is_loose))


def without_dates(text: str, today: datetime.date, is_loose: bool = False) -> str:
    """What else a text says."""
    found = dates_in(text, today, is_loose)
    rest = _with_both_months(text) if found else text
    for each in found:
        rest = rest.replace(each.text, " ", 1)
    return rest


def _places(text: str, today: datetime.date) -> Iterator[tuple[int, int, WrittenDate, bool]]:
    """The fullest forms come first, and each takes its characters out."""
    for form in (*_DATED, *_YEARLESS, *_LOOSE):
        pattern, at = re.compile(rf"(?<![^\W_])(?:{form})(?![^\W_]|[+%]|[.,]\d)", re.IGNORECASE), 0
        while found := pattern.search(text, at):
            (start, stop), at = found.span(), found.start() + 1
            if form not in _DATED[:3] and not all(map(_may_date, re.findall(_WORD, found[0]))):
                continue
            has_year = form in _DATED or form == _YEAR
            date = written_date(found[0]) if has_year else yearless_date(found[0], today)
            day = date.likely[0] if date and date.likely else None
            if date and day and (form != _YEAR or abs(day.year - today.year) <= _NEAR_YEARS):
                yield start, stop, date, form not in _LOOSE
                text = f"{text[:start]}{'|' * (stop - start)}{text[stop:]}"


def _may_date(word: str) -> bool:
    """Whether it is a month. A price "list" is also short for a Polish November."""
    return fold(word) in MONTH_NUMBERS and not says(word, "list", "outward", "settlement")


def _with_both_months(text: str) -> str:
    """With "7 Dec - 11 Dec" for "7-11 Dec"."""
    text = _DAYS_THEN_MONTH.sub(
        lambda m: m.expand(r"\1 \3 - \2 \3") if _may_date(m[3]) else m[0], text
    )
    return _MONTH_THEN_DAYS.sub(
        lambda m: m.expand(r"\1 \2 - \1 \3") if _may_date(m[1]) else m[0], text
    )


def _cue(before: str, follows: bool) -> Cue:
    if follows and before.strip() in ("-", "–", "—", "~", "/", "and", "al", "a"):
        return "last"
    words = phrase(before.replace("(", " ").replace("w.e.f", "wef"))
    for word in reversed(words.words[-_CUE_WORDS:]):
        if word.text in _AS_AT and not (follows or words.has("starts")):
            continue
        if word.has("ends", "expiry"):
            return "last"
        if word.has("starts", "valid", "rise"):
            return "first"
    return ""


def _is_marked(before: str) -> bool:
    return any(word.has("starts", "ends", "valid") for word in phrase(before).words[-1:])
