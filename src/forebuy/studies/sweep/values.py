"""The values of a sweep, as they are typed on a command line."""

import re
from collections.abc import Iterable
from decimal import Decimal

from forebuy.errors import InputError
from forebuy.messages import Mention, Text

MAX_POINTS = 2_500

_FORM = "Write KEY=A,B,C or KEY=FROM:TO:STEP, like forward.cost_ratio=0.9:1.1:0.05."
_NUMBER = re.compile(r"[-+]?(\d{1,40}\.?\d{0,40}|\.\d{1,40})([eE][-+]?\d{1,2})?")


def parse_variations(texts: Iterable[str]) -> dict[str, list[float]]:
    """The values by key, from texts like `horizon=4,8` or `cost.drift=0:0.02:0.005`."""
    varied: dict[str, list[float]] = {}
    for text in texts:
        key, _, values = map(str.strip, text.partition("="))
        if not key or not values:
            raise InputError(f"{text[:60]!r} is not a key with values", _FORM, "--vary")
        if key in varied:
            remedy = Text("Give all its values in one ", Mention("flag", "vary"), ".")
            raise InputError("it is varied twice", remedy, key)
        varied[key] = _stepped(values, key) if ":" in values else _listed(values, key)
    return varied


def _listed(text: str, key: str) -> list[float]:
    if re.search(r",0\d", text):
        remedy = "Write numbers like 1234.5, with commas only between them."
        raise InputError(f"{text[:60]!r} has a decimal comma or a thousands separator", remedy, key)
    return [float(_decimal(part, key)) for part in text.split(",")]


def _stepped(text: str, key: str) -> list[float]:
    """Counted in decimals, so that 0.1 + 0.2 is 0.3 and the end is not missed."""
    parts = [_decimal(part, key) for part in text.split(":")]
    if len(parts) != 3:
        raise InputError(f"{text[:60]!r} is not FROM:TO:STEP", _FORM, key)
    start, stop, step = parts
    if not 0 < abs(step) <= abs(stop - start):
        remedy = "The third number is the step between values, not their count."
        raise InputError(f"a step of {step} does not lead from {start} to {stop}", remedy, key)
    count = int(abs((stop - start) / step)) + 1
    check_point_count(count, key)
    return [float(start + index * step.copy_sign(stop - start)) for index in range(count)]


def _decimal(text: str, key: str) -> Decimal:
    if not _NUMBER.fullmatch(text.strip()):
        raise InputError(f"{text.strip()[:40]!r} is not a number", _FORM, key)
    return Decimal(text)


def check_point_count(count: int, key: str) -> None:
    """Refuse a sweep that is too long before it starts."""
    if count > MAX_POINTS:
        cause = f"the sweep has more points than the limit of {MAX_POINTS:,}"
        raise InputError(cause, "Give fewer values or a larger step.", key)
