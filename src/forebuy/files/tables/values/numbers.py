"""A column of cells as numbers: decimal marks, thousands separators, currency signs."""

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
from forebuy.files.tables.spans import Spans
from forebuy.messages import Text, joined, setting

_CURRENCY = (
    r"(?:[A-Z]{0,3}[$€£¥₹₩₽₺₪₫₱₦฿₴₸₡₲₵₭₮₼₾৳¢\\]|USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|BRL|MXN|SEK"
    r"|NOK|DKK|PLN|CZK|HUF|TRY|RUB|KRW|ZAR|SGD|HKD|TWD|THB|IDR|MYR|AED|SAR|[Kk]r\.?|Fr\.|Rs\.?"
    r"|ARS|CLP|COP|PEN|PHP|VND|PKR|BDT|EGP|NGN|KES|ILS|UAH|KZT|RON|BGN|ISK|QAR|KWD|OMR|BHD|JOD|CRC|GTQ|DOP|UYU|PYG|TND|DZD"
    r"|GHS|TZS|UGX|XOF|XAF|LKR|NPR|RSD|lei|грн|лв\.?"
    r"|RM|Rp|zł|Kč|Ft|TL|руб\.?|円|元|원)"
)
_UNIT = (
    r"(?i:kg|g|t|mt|ton(?:ne)?s?|lbs?|oz|l|gal|bbl|m3|[km]wh|pcs?|ea|st|stk|stück|units?|ct"
    r"|cents?|kgs|kilos?|lit(?:re|er|ro)s?|ltr|gallons?|m2?|bags?|sacks?|box(?:es)?|cases?|pallets?"
    r"|[cd]m3|ft3|in3|cbm|cc|cft?|cu\.?\s?(?:ft|in)|cubic\s[a-z]+|metric\stons?"
    r"|each|nos|pieces?|packs?|rolls?|drums?|uds?|un|pz|szt|кг|шт|л|т|[個个件箱袋吨개])\.?"
)
_NUMBER = re.compile(
    rf"(?P<before>[-+( ]*(?:(?P<prefix>{_CURRENCY}(?:/[^\W\d]+ )?)[-+( ]*)?)"
    r"(?P<digits>\d(?:[\d.,]|[ '’](?=\d{3}))*|[.,]\d+)(?P<power>[eE][-+]?\d{1,3})?"
    r"(?P<scale>[KMB]| ?%)?"
    rf"(?P<after>[-) ]*(?P<suffix>{_CURRENCY}(?: ?(?:/|per) ?\w+)?|{_UNIT}"
    rf"|(?:/ ?|per )(?:{_UNIT}|[^\W\d]+))?[-) ]*)"
    r"(?: ?(?:HT|netto?|(?i:ex\.? ?VAT)))?"  # A sum without tax is the plain one.
    r"(?:\*+|[(\[][a-zA-Z][)\]]|(?<= )[bcdefnprsuz]{1,3})?"  # flags, such as p for provisional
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
_SURELY_DECIMAL = re.compile(r"\d[.,](?:\d\d?|\d{4,})$|^-?(?:0|\d{4,})[.,]\d", re.MULTILINE)
_THREE_DIGITS = re.compile(r"^\d{3}$", re.MULTILINE)
_GROUPED_DOLLARS = re.compile(r"[-+( ]*(?:US)?[$£][-+( ]*\d+,")
_SAMPLE = 5000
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
        return float(f"{'-' if self.negative else ''}{plain}e{self.power}")


class Hint(NamedTuple):
    """The decimal mark that the rest of a file shows, or only makes likely.

    A file `is_neutral` if neither its cells nor its form speak for a mark.
    """

    mark: str | None = None
    shown: bool = False
    is_neutral: bool = False


@dataclass(frozen=True)
class Numbers:
    """`values` are NaN where a cell holds no number. `units` are the signs found beside them.

    `by_sign` is a cell such as $1,500, if only its sign settled the mark.
    """

    values: NDArray[np.float64]
    mark: str = "."
    units: tuple[str, ...] = ()
    by_sign: str = ""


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
    unit = "".join(part.strip() for part in found.group("prefix", "suffix") if part)
    return _Written(found["digits"], marks, power, "-" in signs or "(" in signs, unit)


def looks_like_number(text: str) -> bool:
    """Whether `text` is a number with one decimal mark or the other."""
    return text.replace(".", "", 1).isdecimal() or _written(text) is not None


def unit_in(text: str) -> str:
    """The currency sign or the unit beside the number in `text`, if any."""
    number = _written(text)
    return number.unit if number else ""


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks that some of `cells` cannot be read without."""
    written = (_written(text_of(cell)) for cell in cells if isinstance(cell, str))
    return {number.marks for number in written if number and len(number.marks) == 1}


def read_numbers(cells: Cells, decimal: str | None, hint: Callable[[], Hint]) -> Numbers:
    """`cells` as numbers. `hint` is asked only when they leave the decimal mark open."""
    numbers = _read_plain(cells, decimal, hint) or _read_each(cells, decimal, hint)
    numbers.values[np.isinf(numbers.values)] = np.nan
    return numbers


def read_varied_numbers(cells: Spans, decimal: str | None) -> Numbers | None:
    """A long column of plain numbers that mostly differ, where reading each once saves nothing."""
    sample = cells[:: len(cells) // _SAMPLE + 1].strings()
    lines = "\n".join(sample)
    mark = decimal or ("," if "," in lines else ".")
    if len(set(sample)) < 0.9 * len(sample) or not (decimal or _SURELY_DECIMAL.search(lines)):
        return None
    values = cells.plain_numbers(mark)
    return None if values is None else Numbers(values, mark)


def _read_plain(cells: Cells, decimal: str | None, hint: Callable[[], Hint]) -> Numbers | None:
    """The quick way, where every number is only digits and one clear decimal mark."""
    if (lines := as_lines(cells)) is None:
        return None
    top = "\n".join(cells[:2000].tolist())
    mark = decimal or ("," if re.search(r"\d,\d", top) else ".")
    is_clear = decimal or mark not in lines or _SURELY_DECIMAL.search(top)
    if not is_clear and (mark == "," or _THREE_DIGITS.search(lines) or hint().mark != "."):
        return None
    if not _PLAIN[mark].fullmatch(lines):
        odd = re.compile(rf"^(?!-?[0-9]*[{mark}]?[0-9]+$).+", re.MULTILINE)
        if any(looks_like_number(text_of(found[0])) for found in odd.finditer(lines)):
            return None
        lines = odd.sub("", lines)
    texts = lines.replace(",", ".").split("\n")
    with suppress(ValueError):
        return Numbers(np.array([float(t) if t not in ".-" else math.nan for t in texts]), mark)
    return None


def _read_each(cells: Cells, decimal: str | None, hint: Callable[[], Hint]) -> Numbers:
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
    by_sign = ""
    if not mark and unclear:
        digits, rest = written[unclear[0]].digits, Hint(shown=True) if shown else hint()
        mark = _likely_mark(written.values(), digits, rest)
        are_dollars = (_GROUPED_DOLLARS.match(text_of(cells[index])) for index in unclear)
        if not mark and rest.is_neutral and all(are_dollars):
            mark, by_sign = ".", text_of(cells[unclear[0]])
        if not mark:
            marks = joined((setting("decimal", each) for each in ".,"), " or ")
            raise UnclearError(
                cells[unclear[0]],
                f"{digits} can be read with a decimal point or with a decimal comma",
                Text("Say which mark is the decimal one: ", marks, "."),
                (".", ","),
            )
    for index, number in written.items():
        values[index] = number.value(mark or number.marks[0])
    units = sorted({number.unit for number in written.values()} - {""})
    return Numbers(values, mark or ".", tuple(units), by_sign)


def _likely_mark(written: Iterable[_Written], unclear: str, hint: Hint) -> str | None:
    """Beside 987 and 640, and no 1234, the mark in 1,234 separates thousands."""
    lengths = [len(number.digits) for number in written if number.digits.isdecimal()]
    if hint.shown or not lengths or max(lengths) != 3 or np.median(lengths) < 3:
        return hint.mark
    by_size = "." if "," in unclear else ","
    return by_size if hint.mark in (None, by_size) and len(lengths) > 1 else None
