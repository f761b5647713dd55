"""Numbers as people type them. A browser's own number field drops a comma, so 0,90 would be 90."""

import re
from typing import Any

from forebuy.errors import InputError

_GROUPED = r"[1-9]\d{{0,2}}(?:{mark}\d{{3}})+"
_PLAIN = re.compile(r"(?:\d+[.,]?\d*|[.,]\d+)(?:e[-+]?\d{1,2})?")
_ROUND_THOUSANDS = re.compile(r"[1-9]\d{0,2},000")
# A field shows 1.234 for a fraction, but never 2.500.
_EITHER_WAY = re.compile(r"[1-9]\d{0,2}(?:,\d{3}|\.\d\d0)")
_WITH_THOUSANDS = (
    (re.compile(_GROUPED.format(mark="[ '’\xa0\u202f]") + r"(?:[.,]\d+)?"), r"[^\d.,]"),
    (re.compile(_GROUPED.format(mark=",") + r"(?:\.\d+)?"), ","),
    (re.compile(_GROUPED.format(mark=r"\.") + r"(?:,\d+)?"), r"\."),
)
_LONGEST = 40
HOW_TO_TYPE = "Type one like 1234.5 or 0,90."


def read_number(text: str) -> float:
    """With a decimal point or comma, and any mark between thousands. 1,234 is unclear."""
    typed = text.strip()
    digits = re.sub("^[-+−] ?", "", typed.lower())
    if _ROUND_THOUSANDS.fullmatch(digits):
        digits = digits.replace(",", "")
    if _EITHER_WAY.fullmatch(digits):
        whole, part = re.sub("[.,]", "", digits), as_typed(float(digits.replace(",", ".")))
        raise InputError(f"{typed} could be {whole} or {part}", "Type the one that you mean.")
    if not _PLAIN.fullmatch(digits):
        mark = next((mark for form, mark in _WITH_THOUSANDS if form.fullmatch(digits)), None)
        digits = re.sub(mark, "", digits) if mark else ""
    if not digits or len(typed) > _LONGEST:
        raise InputError(f"“{typed[:_LONGEST]}” is not a number", HOW_TO_TYPE)
    return float(digits.replace(",", ".")) * (-1 if typed[0] in "-−" else 1)


def as_typed(value: Any) -> str:
    """`value` as a field shows it."""
    return f"{value:z.15g}" if is_figure(value) else str(value)


def is_figure(value: Any) -> bool:
    """Whether a number field can hold `value`."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= 1e30


def tidy(value: float) -> float:
    """`value` without the last bit of rounding, as in 0.07 times 100."""
    return float(f"{value:.15g}")
