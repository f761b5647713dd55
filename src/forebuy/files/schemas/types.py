"""Whether a column's cells are of the type, and in the range, that a role asks for."""

import datetime
import re
from contextlib import suppress

import numpy as np

from forebuy.errors import InputError
from forebuy.files.schemas.schema import Role
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import is_error, is_missing
from forebuy.files.tables.values.date_forms import nearest_day
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.tables.values.numbers import looks_like_number, unit_in
from forebuy.files.units import amount_in, duration_in
from forebuy.files.vocabulary import is_word, phrase, says
from forebuy.model import Array

SAMPLE_ROWS = 400
_DAYS_AS_NUMBERS = ((30_000, 70_000), (19_800_101, 21_000_101))
_DECIMAL = re.compile(r"\d{1,3}[.,]\d\d?")


class Sample:
    """Some rows from the whole length of a table. A column need not be readable to be looked at."""

    def __init__(self, table: DataTable) -> None:
        self.table, self._numbers = table.thinned(SAMPLE_ROWS), dict[str, Array]()

    def labels(self, name: str) -> list[str]:
        """The different texts."""
        return self.table.labels(name)[0]

    def numbers(self, name: str) -> Array:
        """NaN for a cell that holds none."""
        if name not in self._numbers:
            self._numbers[name] = np.full(len(self.table), np.nan)
            with suppress(InputError):
                self._numbers[name] = self.table.numbers(name).to_numpy()
        return self._numbers[name]

    def figures(self, name: str) -> Array:
        """0 for a cell that holds no number."""
        return np.asarray(np.nan_to_num(self.numbers(name)))

    def is_money(self, name: str) -> bool:
        """Whether the cells have the sign of a currency."""
        signs = map(unit_in, self.labels(name)[:20])
        return any(says(sign, "money") and not says(sign, "cents") for sign in signs)  # "12 ct"

    def blank_share(self, name: str) -> float:
        """How much of the column is empty."""
        return float(self.table.blanks(name).mean())

    def are_same(self, one: str, other: str) -> bool:
        """Whether two columns have the same cells."""
        return bool((self.table.text(one).to_numpy() == self.table.text(other).to_numpy()).all())

    def holds(self, role: Role, name: str) -> bool:
        """Whether the column `name` could have `role`. One that is partly unreadable could."""
        kind = self.table.kind(name)
        match role.type:
            case "label":
                return kind is not Kind.BLANK and not (kind is Kind.NUMBER and self._counts(name))
            case "text":
                return kind is Kind.TEXT
            case "date":
                if kind is Kind.NUMBER:
                    return self.holds_days(name)
                return kind is Kind.DATE or any(map(_is_day, self.labels(name)[:20]))
            case "switch":
                return kind is Kind.NUMBER or self.is_switch(name)
            case "duration":
                return kind is not Kind.DATE and any(map(duration_in, self.labels(name)))
            case "number":
                return kind is not Kind.DATE and self._holds_figures(role, name)
        return any(self.labels(name))

    def is_switch(self, name: str) -> bool:
        """Whether the cells are yes and no, or 1 and 0."""
        labels = [each for each in self.labels(name) if each]
        return bool(labels) and all(switch_of(each) is not None for each in labels)

    def _counts(self, name: str) -> bool:
        """Whether numbers are figures and no labels, as under "Store sales" or "Lagerbestand"."""
        words = phrase(name)
        is_measured = len(words.words) > 1 and words.has("stock", "sales", "sold", "quantity")
        is_numbered = words.has("code", "barcode", "order", "document", "item")
        return (is_measured and not is_numbered) or any(map(_DECIMAL.fullmatch, self.labels(name)))

    def holds_days(self, name: str) -> bool:
        """Whether a column's numbers are days, as a spreadsheet or an ERP writes them."""
        numbers = self.numbers(name)[self.numbers(name) > 0]
        usual = np.median(numbers) if numbers.size else 0
        return any(low < usual < high for low, high in _DAYS_AS_NUMBERS)

    def _holds_figures(self, role: Role, name: str) -> bool:
        if role.is_count and self.is_money(name):
            return False
        if self.table.kind(name) is not Kind.NUMBER:
            labels = [text for text in self.labels(name) if not is_word(text, "no")]
            if phrase(name).has("unit", "price_basis"):  # There, "Each" is no figure of 1.
                labels = [text for text in labels if text[:1].isdecimal()]
            return any(looks_like_number(t) or is_error(t) or amount_in(t) for t in labels)
        return role.low is None or not np.mean(self.numbers(name) < role.low) > 0.8


def _is_day(text: str) -> bool:
    return kind_of_cell(text) is Kind.DATE or nearest_day(text, datetime.date.today()) is not None


def switch_of(text: str) -> bool | None:
    """Yes or no. An x is a tick here, and any other mark for a missing value is a no."""
    if text in ("1", "-1") or is_word(text, "yes"):
        return True
    return False if text == "0" or is_missing(text) or is_word(text, "no") else None
