"""Entries for a duration or a list, typed in a few words."""

import re
from collections.abc import Mapping
from typing import Any

from forebuy.app.entries import FreeText
from forebuy.app.form import Form
from forebuy.app.typed import as_typed, is_figure, tidy
from forebuy.errors import InputError
from forebuy.messages.figures import plural

# A comma before three digits could mark decimals or thousands.
_NUMBER = r"(\d{1,15}(?:\.\d{1,15}|,\d\d?)?)"
# A quantity of 2.500 is as unclear here as it is in a field of its own.
_QUANTITY = rf"(?![1-9]\d{{0,2}}\.\d\d0\b){_NUMBER}"
_LONGEST_WAIT = 10_000
_SPANS = {"d": "day", "w": "week", "wk": "week", "mo": "month", "mth": "month"}
_SPANS |= {span: span for span in ("day", "week", "month")}


def _figure(text: str) -> float:
    return int(text) if text.isdecimal() else float(text.replace(",", "."))


def _duration(text: str) -> float | str:
    """A bare figure is a number of periods. "1,5 wks" is spelt out."""
    found = re.fullmatch(rf"{_NUMBER} *([a-z]*?)s?\.?", text.lower())
    if found and found[2] in _SPANS:
        return _in_words(_figure(found[1]), _SPANS[found[2]])
    return _figure(text) if re.fullmatch(_NUMBER, text) else text


def _in_words(count: float, span: str) -> str:
    return f"{as_typed(count)} {span}{plural(count)}"


def _by_periods(parts: list[str], word: str) -> list[float] | None:
    """Parts like "500 in 3", added up in a list whose third entry is for 3 periods."""
    amounts: list[float] = []
    for part in parts:
        found = re.fullmatch(rf"{_QUANTITY} +{word} +(\d{{1,5}})", part)
        if not found or not 0 < (periods := int(found[2])) <= _LONGEST_WAIT:
            return None
        amounts += [0] * (periods - len(amounts))
        amounts[periods - 1] += _figure(found[1])
    return amounts


class Duration(FreeText):
    """A number of periods, or words like "25 days". The field always shows which span it is."""

    def read(self, draft: Form) -> str:
        if is_figure(count := draft.get(self.key)) and draft.period != "period":
            return _in_words(count, draft.period)
        return super().read(draft)

    def write(self, draft: Form, value: str) -> None:
        draft.change({self.key: _duration(value.strip()) if value.strip() else None})


class Days(Duration):
    """A bare figure is days, as it is on a stock sheet."""

    def write(self, draft: Form, value: str) -> None:
        is_bare = re.fullmatch(_NUMBER, value.strip())
        super().write(draft, f"{value} days" if is_bare else value)

    def complaint(self, draft: Form, error: InputError) -> InputError:
        return error.but(remedy="Type one like 10 days or 2 weeks.")


class Listed(FreeText):
    """A list with a semicolon between its parts. Text that is no such list is kept as typed."""

    how = ""

    def parse(self, parts: list[str]) -> list[Any] | None:
        """The scenario's list, or None if a part cannot be read."""
        raise NotImplementedError

    def words(self, place: int, entry: Any) -> str:
        """One entry as it is typed."""
        raise NotImplementedError

    def read(self, draft: Form) -> str:
        value = draft.get(self.key)
        if not isinstance(value, list):
            return super().read(draft)
        return "; ".join(filter(None, (self.words(*each) for each in enumerate(value, 1))))

    def write(self, draft: Form, value: str) -> None:
        parts = [part.strip() for part in value.split(";") if part.strip()]
        draft.change({self.key: (self.parse(parts) or value.strip()) if parts else None})

    def complaint(self, draft: Form, error: InputError) -> InputError:
        if isinstance(draft.get(self.key), str):
            return InputError(self.how, "Put no mark between thousands.")
        return error


class OpenOrders(Listed):
    """Orders that are on their way, all by date or all by the periods until they arrive."""

    how = (
        "Write each order like 500 on 2027-01-18, or like 500 in 3 if it arrives in three periods, "
        "with a semicolon between them."
    )

    def parse(self, parts: list[str]) -> list[Any] | None:
        dated = [re.fullmatch(rf"{_QUANTITY} +on +(\S+)", part) for part in parts]
        if all(dated):
            return [{"date": each[2], "quantity": _figure(each[1])} for each in dated if each]
        return _by_periods(parts, "in")

    def words(self, place: int, entry: Any) -> str:
        if isinstance(entry, Mapping):
            return f"{as_typed(entry.get('quantity'))} on {entry.get('date')}"
        return f"{as_typed(entry)} in {place}" if entry else ""


class StockByAge(Listed):
    """The stock in hand, by the periods that it lasts."""

    how = (
        "Write each batch like 40 for 2 if it can be sold in this period and the next, with a "
        "semicolon between them."
    )

    def parse(self, parts: list[str]) -> list[Any] | None:
        return _by_periods(parts, "for")

    def words(self, place: int, entry: Any) -> str:
        return f"{as_typed(entry)} for {place}" if entry else ""


class Durations(Listed):
    """Several numbers of periods, or words like "25 days"."""

    def parse(self, parts: list[str]) -> list[Any] | None:
        return list(map(_duration, parts))

    def words(self, place: int, entry: Any) -> str:
        return as_typed(entry)

    def complaint(self, draft: Form, error: InputError) -> InputError:
        return error


class PriceBreaks(Listed):
    """A discount in percent, and the quantity from which it holds."""

    how = "Write each break like 5% from 100, with a semicolon between them."

    def parse(self, parts: list[str]) -> list[Any] | None:
        one_break = rf"{_NUMBER} *% +(?:off +)?from +{_QUANTITY}"
        found = [re.fullmatch(one_break, part) for part in parts]
        breaks = [
            {"quantity": _figure(each[2]), "discount": tidy(_figure(each[1]) / 100)}
            for each in found
            if each
        ]
        return breaks if all(found) else None

    def words(self, place: int, entry: Any) -> str:
        if not (isinstance(entry, Mapping) and is_figure(entry.get("discount"))):
            return str(entry)
        return f"{as_typed(100 * entry['discount'])}% from {as_typed(entry.get('quantity'))}"


class OrderingDays(Listed):
    """Weekdays, or a yes or no for each period of a cycle."""

    def parse(self, parts: list[str]) -> list[Any] | None:
        words = re.findall(r"[^\s,]+", " ".join(parts))
        is_cycle = {word.lower() for word in words} <= {"yes", "no"}
        return [word.lower() == "yes" for word in words] if is_cycle else list(words)

    def words(self, place: int, entry: Any) -> str:
        return ("yes" if entry else "no") if isinstance(entry, bool) else str(entry)

    def complaint(self, draft: Form, error: InputError) -> InputError:
        how = (
            "Write yes; no for every other period. With daily periods, weekdays will do: Mon; Thu."
        )
        return error.but(remedy=how)
