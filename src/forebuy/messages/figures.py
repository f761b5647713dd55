"""Figures and names as a sentence shows them."""

import math
from collections.abc import Callable, Sequence


def number(value: float, digits: int = 4) -> str:
    """`value` to about `digits` significant digits, with thousands separators."""
    if math.isnan(value):
        return "n/a"
    if value == 0 or math.isinf(value):
        return "0" if value == 0 else str(value)
    magnitude = math.floor(math.log10(abs(value)))
    if not -7 <= magnitude < 15:
        return f"{value:.{digits}g}"
    text = f"{value:,.{max(digits - 1 - magnitude, 0)}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float, currency: str = "", digits: int = 4) -> str:
    """An amount with its currency: a sign goes before the figure, a code after it."""
    figure = number(abs(value), digits)
    decimals = len(figure.partition(".")[2])
    if 0.1 <= abs(value) < 1000 and decimals < 2:
        figure = f"{abs(value):.2f}"
    elif decimals == 1:
        figure = f"{abs(value):,.0f}"
    return _with_currency(figure, value < 0, currency)


def _with_currency(figure: str, is_negative: bool, currency: str) -> str:
    sign = "-" if is_negative else ""
    if len(currency) == 1 and not currency.isalpha():
        return f"{sign}{currency}{figure}"
    return f"{sign}{figure} {currency}".rstrip()


def known_money(amount: float, error: float, currency: str = "") -> str:
    """`amount` rounded to what is known: in steps of a third to a thirtieth of its `error`.

    This is the one rule for a profit or a gain. It gives six digits at most.
    """
    if not math.isfinite(amount + error) or not (amount or error):
        return money(amount, currency)
    place = _last_place(max(error, 3e-6 * abs(amount)))
    size = max(abs(amount), error)
    # Cents are fine enough, unless the whole amount is less than one.
    place = max(place, -2 if size >= 1 else math.floor(math.log10(size)) - 3)
    rounded = round(amount, -place)
    decimals = max(-place, 2) if place < 0 and rounded else 0
    return _with_currency(f"{abs(rounded):,.{decimals}f}", rounded < 0, currency)


def error_money(error: float, currency: str = "") -> str:
    """An `error`, rounded up at the last place of the amount that it belongs to."""
    if not 0 < error < math.inf:
        return money(error, currency)
    step = 10.0 ** _last_place(error := max(error, 1e-4))
    return known_money(math.ceil(error / step - 1e-9) * step, error, currency)


def give_or_take(error: float, currency: str = "") -> str:
    """The words that follow an amount with this `error`."""
    return f"give or take {error_money(error, currency)}"


def _last_place(error: float) -> int:
    return math.floor(math.log10(error / 3))


def quantity(value: float, unit: str = "", digits: int = 4) -> str:
    """A quantity with its unit."""
    figure = number(value, digits)
    return f"{figure} {unit or ('unit' if figure == '1' else 'units')}"


def percent(share: float, decimals: int = 1, signed: bool = False) -> str:
    """A share of 1 as a percentage."""
    return "n/a" if math.isnan(share) else f"{share:{'+' if signed else ''}z.{decimals}%}"


def listed(names: Sequence[str], most: int = 80) -> str:
    """Names in quotes, since they may hold commas."""
    more = f" and {len(names) - most} more" if len(names) > most else ""
    return ", ".join(f'"{name[:150]}"' for name in names[:most]) + more


def counted(count: int, noun: str) -> str:
    """A count with a noun whose plural ends in s."""
    return f"{count:,} {noun}{plural(count)}"


def plural(count: float, several: str = "s", one: str = "") -> str:
    """The word or the ending that goes with `count`."""
    return one if count == 1 else several


FORMATS: dict[str, Callable[..., str]] = {
    each.__name__: each for each in (number, money, quantity, percent, listed, counted, plural)
}
"""What a template may name after a fact, with the further arguments: `{count:plural are is}`."""
