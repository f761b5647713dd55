"""The days on which a supplier takes orders, as a cell states them."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from forebuy.files.units import time_unit
from forebuy.files.vocabulary import WEEKDAY_NAMES, fold, is_word, phrase

_SUNDAY, _MOST_DAYS = 6, 2 * 365
_TO = re.compile(r"\s*[-–—~～]\s*|\s(?:to|through|thru|bis|à|au|a|al|t/m|tot|till?)\s", re.I)
_IDLE = ("filler", "every", "days")
_COUNTS = {"other": 2, "second": 2, "two": 2, "three": 3, "four": 4, "six": 6, "eight": 8}
_UNITS = {"days": (1, 0), "weeks": (7, 0), "months": (0, 1), "years": (0, 12)}
_NAMED = {"daily": (1, 0), "weekly": (7, 0), "fortnightly": (14, 0)}
_NAMED |= {"monthly": (0, 1), "quarterly": (0, 3)}


class OrderDays(NamedTuple):
    """On `weekdays`, of which Monday is 0; or every so many `days` or `months`; or both."""

    weekdays: tuple[int, ...] = ()
    days: int = 0
    months: int = 0


@lru_cache(maxsize=1024)
def order_days_in(text: str) -> OrderDays | None:
    """As in "Mon; Thu", "Mo-Fr", "every 4 weeks" or "every other Friday"; None if unclear."""
    if weekdays := _weekdays(text):
        return OrderDays(weekdays)
    if phrase(text).has("working") and phrase(text).has_only("working", *_IDLE):
        return OrderDays((0, 1, 2, 3, 4))
    words = re.findall(r"\d+|[^\W\d]+", fold(text))
    if cycle := _cycle(words):
        return OrderDays((), *cycle)
    for at in range(1, len(words)):
        weekdays = _weekdays(" ".join(words[at:]))
        cycle = _cycle(words[:at]) or (words[at - 1] == "other" and _cycle([*words[:at], "week"]))
        if cycle == _NAMED["weekly"] and weekdays:
            return OrderDays(weekdays)
        if cycle and len(weekdays) == 1 and cycle[0] and cycle[0] % 7 == 0:
            return OrderDays(weekdays, *cycle)
    return None


def joined_days(rows: Sequence[OrderDays]) -> OrderDays:
    """Of one supplier's rows: all their weekdays, or the longest of their cycles."""
    if any(row.days or row.months for row in rows):
        return max(rows, key=lambda row: (row.days + 30 * row.months, row))
    return OrderDays(tuple(sorted({day for row in rows for day in row.weekdays})))


def _cycle(words: list[str]) -> tuple[int, int] | None:
    """The days and months of "every 4 weeks" or "monthly"."""
    words = [word for word in words if not is_word(word, "filler", "every") or word == "d"]
    if named := [each for name, each in _NAMED.items() if is_word(" ".join(words), name)]:
        return named[0]
    if not 1 <= len(words) <= 2 or (unit := time_unit(words[-1])) not in _UNITS:
        return None
    stated = words[0] if len(words) == 2 else "1"
    count = int(stated[:9]) if stated.isdecimal() else _COUNTS.get(stated, 0)
    days, months = (count * each for each in _UNITS[unit])
    return (days, months) if 0 < days + 30 * months <= _MOST_DAYS else None


def _weekdays(text: str) -> tuple[int, ...]:
    """In a language that has all the words. "Ma" is Monday or Tuesday, and so is unclear."""
    text = re.sub(r"(?i)[- ]feiras?", "", text)
    runs = [
        _TO.split(part.strip()) for part in re.split("[,;/&+|、，・]", text.replace("t/m", "-"))
    ]
    readings = {each for names in WEEKDAY_NAMES if (each := _in_language(runs, names))}
    # Where "do" is no day it passes for a filler, and that reading lacks a day.
    readings = {each for each in readings if not any(set(each) < set(o) for o in readings)}
    # "Do" is Thursday in German, and hardly Sunday in Spanish.
    likely = [each for each in readings if _SUNDAY not in each] or list(readings)
    return likely[0] if len(likely) == 1 else ()


def _in_language(runs: list[list[str]], names: list[list[str]]) -> tuple[int, ...]:
    """A run of two parts is a range, as in "Mon-Fri". "Mon-Wed-Fri" is three days."""
    found: set[int] = set()
    for run in runs:
        parts = [_days_named(part, names) for part in run]
        if None in parts:
            return ()
        days = [each for each in parts if each]
        found.update(*days)
        if len(parts) == len(days) == 2:
            first, last = days[0][-1], days[1][0]
            found.update((first + step) % 7 for step in range((last - first) % 7))
    return tuple(sorted(found))


def _days_named(text: str, names: list[list[str]]) -> list[int] | None:
    """None if a word is no day of this language. A name may be shortened, or in the plural."""
    found = []
    for word in fold(text).split():
        stem = word.removesuffix("s") or word
        days = [day for day, own in enumerate(names) if any(n.startswith(stem) for n in own)]
        if len(days) == 1 and len(word) > word.isascii():
            found.append(days[0])
        elif not is_word(word, "filler", "every"):
            return None
    return found
