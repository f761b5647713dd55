"""A column of cells as numbers: decimal marks, thousands separators, currency signs."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from forebuy.files.tables.cells import Cells, UnclearError, as_lines, text_of
from forebuy.files.tables.options import option

_CURRENCY = (
    r"(?:[A-Z]{0,3}[$€£¥₹₩₽₺₪₫₱₦฿¢\\]|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK"
    r"|NOK|DKK|PLN|CZK|HUF|TRY|RUB|KRW|ZAR|SGD|HKD|TWD|THB|IDR|MYR|AED|SAR|[Kk]r\.?|Fr\.|Rs\.?"
    r"|Rp|zł|Kč|Ft|TL|руб\.?|円|元|원)"
)
_UNIT = r"(?i:kg|g|t|mt|lbs?|oz|l|gal|bbl|m3|[km]wh|pcs?|ea|st|stk|stück|units?|ct|cents?)\.?"
_NUMBER = re.compile(
    rf"(?P<before>[-+( ]*(?:(?P<prefix>{_CURRENCY})[-+( ]*)?)"
    r"(?P<digits>\d(?:[\d.,]|[ '’](?=\d{3}))*|[.,]\d+)(?P<power>[eE][-+]?\d{1,3})?"
    r"(?P<scale>[KMB]| ?%)?"
    rf"(?P<after>[-) ]*(?P<suffix>{_CURRENCY}(?: ?/ ?\w+)?|{_UNIT})?[-) ]*)"
    r"(?:\*+|[(\[][a-zA-Z][)\]]|(?<= )[pre])?"  # flags: provisional, revised, estimated
)
_WITH_MARK = {
    mark: re.compile(
        rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group} '’]\d{{3}})+|[1-9]\d?(?:,\d\d)+[{group}]\d{{3}})"
        rf"(?:[{mark}]\d*)?"
    )
    for mark, group in ((".", ","), (",", "."))
}
_POWERS = {"K": 3, "M": 6, "B": 9, "%": -2}
_PLAIN = {mark: re.compile(rf"[-\d\n{mark}]*", re.ASCII) for mark in ".,"}
_SURELY_DECIMAL = re.compile(r"[.,](?:\d\d?|\d{4,})$|^-?(?:0|\d{4,})[.,]", re.MULTILINE)
_SIGNS = str.maketrans("−–‐▲", "----")


class _Written(NamedTuple):
    digits: str
    marks: str  # the decimal marks with which the digits make sense
    power: int
    negative: bool
    unit: str

    def value(self, mark: str) -> float:
        if mark not in self.marks:
            return math.nan
        plain = re.sub(rf"[^\d{mark}]", "", self.digits).replace(",", ".")
        return float(f"{'-' * self.negative}{plain}e{self.power}")


@dataclass(frozen=True)
class Numbers:
    """`values` are NaN where a cell holds no number. `units` are the signs found beside them."""

    values: NDArray[np.float64]
    mark: str = "."
    units: tuple[str, ...] = ()


def _written(text: str) -> _Written | None:
    if not text.isascii():
        text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    found = _NUMBER.fullmatch(text.lstrip("'"))
    if not found:
        return None
    marks = "".join(mark for mark, form in _WITH_MARK.items() if form.fullmatch(found["digits"]))
    signs = found["before"] + found["after"]
    if not marks or signs.count("(") != signs.count(")") or signs.count("-") > 1:
        return None
    power = int((found["power"] or "e0")[1:]) + _POWERS.get((found["scale"] or "").strip(), 0)
    unit = found["prefix"] or found["suffix"] or ""
    return _Written(found["digits"], marks, power, "-" in signs or "(" in signs, unit)


def looks_like_number(text: str) -> bool:
    """Whether `text` is a number with one decimal mark or the other."""
    return text.replace(".", "", 1).isdecimal() or _written(text) is not None


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some of `cells` cannot be read without."""
    written = (_written(text_of(cell)) for cell in cells if isinstance(cell, str))
    return {number.marks for number in written if number and len(number.marks) == 1}


def read_numbers(cells: Cells, decimal: str | None, hint: Callable[[], str | None]) -> Numbers:
    """`cells` as numbers. `hint` gives the mark that the rest of the file suggests, if any."""
    numbers = _read_plain(cells, decimal, hint) or _read_each(cells, decimal, hint)
    numbers.values[np.isinf(numbers.values)] = np.nan
    return numbers


def _read_plain(
    cells: Cells, decimal: str | None, hint: Callable[[], str | None]
) -> Numbers | None:
    """The quick way, for a column of nothing but digits and one clear decimal mark."""
    lines = as_lines(cells)
    if lines is None:
        return None
    mark = decimal or ("," if "," in lines else ".")
    if not _PLAIN[mark].fullmatch(lines):
        return None
    if not decimal and mark in lines and not _SURELY_DECIMAL.search(lines, 0, _end(lines)):
        return None if mark == "," or hint() != "." else _read_plain(cells, ".", hint)
    texts = cells if mark == "." else np.array(lines.replace(",", ".").split("\n"), dtype=object)
    with suppress(ValueError):
        return Numbers(np.where((texts == "") | (texts == "."), "nan", texts).astype(float), mark)
    return None


def _end(lines: str) -> int:
    return end if (end := lines.find("\n", 20_000)) > 0 else len(lines)


def _read_each(cells: Cells, decimal: str | None, hint: Callable[[], str | None]) -> Numbers:
    values = np.full(len(cells), np.nan)
    written = {}
    for index, cell in enumerate(cells):
        if isinstance(cell, str):
            if number := _written(text_of(cell)):
                written[index] = number
        elif isinstance(cell, Real | Decimal):
            values[index] = cell
    shown = {number.marks for number in written.values()} - {".,"}
    mark = decimal or (next(iter(shown)) if len(shown) == 1 else None)
    unclear = [i for i, n in written.items() if n.marks == ".," and re.search("[.,]", n.digits)]
    if not mark and unclear:
        digits = written[unclear[0]].digits
        mark = None if shown else hint() or _mark_by_size(written.values(), digits)
        if not mark:
            raise UnclearError(
                cells[unclear[0]],
                f"{digits} can be read with a decimal point or with a decimal comma",
                f'Say which mark is the decimal one: {option("decimal", ".")} or --decimal ",".',
            )
    for index, number in written.items():
        values[index] = number.value(mark or number.marks[0])
    units = sorted({number.unit for number in written.values()} - {""})
    return Numbers(values, mark or ".", tuple(units))


def _mark_by_size(written: Iterable[_Written], unclear: str) -> str | None:
    """Beside 987, and no 1234, the mark in 1,234 separates thousands."""
    lengths = {len(number.digits) for number in written if number.digits.isdecimal()}
    if max(lengths, default=0) != 3:
        return None
    return "." if "," in unclear else ","
