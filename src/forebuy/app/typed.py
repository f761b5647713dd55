"""Numbers as people type them. A browser's own number field drops a comma, so 0,90 would be 90."""

import re
from typing import Any

from forebuy.errors import InputError
from forebuy.files.tables.values.numbers import unit_in
from forebuy.files.units import CENTS, currency_of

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
_THREE_AFTER_A_MARK = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_SIGNS_BEFORE_A_POINT = ("£", "$", "US$", "¥", "₹")
_LONGEST = 40
HOW_TO_TYPE = "Type one like 1234.5 or 0,90."


def read_number(text: str, is_sum: bool = False) -> float:
    """With a decimal point or comma, any mark between thousands, and any currency sign.

    1,234 is unclear, unless its sign settles that or it `is_sum`, which never has three decimals.
    """
    typed, sign = text.strip(), currency_sign(text)
    digits = re.sub("^[-+−] ?", "", typed.replace(sign, "", 1).strip().lower())
    has_comma_thousands = sign in _SIGNS_BEFORE_A_POINT and typed.startswith(sign) and "," in typed
    is_thousands = (is_sum or has_comma_thousands) and _THREE_AFTER_A_MARK.fullmatch(digits)
    if is_thousands or _ROUND_THOUSANDS.fullmatch(digits):
        digits = re.sub("[.,]", "", digits)
    if _EITHER_WAY.fullmatch(digits):
        whole, part = re.sub("[.,]", "", digits), as_typed(float(digits.replace(",", ".")))
        raise InputError(f"{typed} could be {whole} or {part}", "Type the one that you mean.")
    if not _PLAIN.fullmatch(digits):
        mark = next((mark for form, mark in _WITH_THOUSANDS if form.fullmatch(digits)), None)
        digits = re.sub(mark, "", digits) if mark else ""
    if not digits or len(typed) > _LONGEST:
        raise InputError(f"“{typed[:_LONGEST]}” is not a number", HOW_TO_TYPE)
    is_negative = typed.replace(sign, "", 1).strip()[0] in "-−"
    return float(digits.replace(",", ".")) * (-1 if is_negative else 1)


def currency_sign(text: str) -> str:
    """The sign or the code beside the number in `text`, if any."""
    sign = unit_in(text.strip())
    return sign if currency_of(sign) not in ("", CENTS) and "/" not in sign else ""


def as_typed(value: Any) -> str:
    """`value` as a field shows it."""
    return f"{value:z.15g}" if is_figure(value) else str(value)


def is_figure(value: Any) -> bool:
    """Whether a number field can hold `value`."""
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= 1e30


def tidy(value: float) -> float:
    """`value` without the last bit of rounding, as in 0.07 times 100."""
    return float(f"{value:.15g}")
