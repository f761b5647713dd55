"""From the quotes' unit and currency to the buyer's: cents a pound to dollars a kilo."""

import re
from typing import NamedTuple

from pydantic import StrictStr

from forebuy.errors import InputError
from forebuy.files import units
from forebuy.files.vocabulary import says
from forebuy.messages import Mention, Message, Text
from forebuy.messages.scenario import ExpectedPath
from forebuy.model.base import Number, Part, Positive

_BY_NAME = ("quotes_unit", "quotes_currency", "exchange_rate")
# How exchanges write hundredths. The case matters: GBp is pence, and GBP pounds.
_HUNDREDTHS = {"c": "", "USc": "USD", "USX": "USD", "USd": "USD", "GBp": "GBP", "GBX": "GBP"}
_HUNDREDTHS |= {"ZAc": "ZAR", "EUc": "EUR", "pence": "GBP"}
_DOLLARS = ("USD", "CAD", "AUD", "NZD", "SGD", "HKD", "MXN")
_PER = re.compile(r"\s*/\s*|\s+(?:per|an?)\s+")
_USE_A_FACTOR = Text("give the whole factor as ", Mention("key", "cost.quotes_scale"), " instead.")


class QuoteTerms(Part):
    """The keys of a [cost] table that turn a quote into the buyer's own cost."""

    quotes_scale: Positive | None = None
    quotes_unit: StrictStr = ""
    quotes_currency: StrictStr = ""
    exchange_rate: Positive | None = None
    quotes_gap: Number | None = None


class Conversion(NamedTuple):
    """The `factor` on each quote, and the `notes` that show how it comes about."""

    factor: float = 1.0
    notes: tuple[Message, ...] = ()


def conversion(terms: QuoteTerms, unit: str, currency: str) -> Conversion:
    """What takes the quotes to the buyer's own `currency` for one `unit`."""
    if not (named := [key for key in _BY_NAME if getattr(terms, key)]):
        return Conversion(terms.quotes_scale or 1.0)
    if terms.quotes_scale is not None:
        cause = Text(Mention("key", f"cost.{named[0]}"), " converts the quotes already")
        raise InputError(cause, "Keep the units or the factor, and not both.", "cost.quotes_scale")
    money, measure = _money_and_measure(terms)
    share, their_currency = _read_money(money)
    rate, count = _rate(terms, their_currency, currency), _count(measure, unit)
    steps = [f"÷ 100 for {money}"] if share != 1 else []
    if rate != 1:
        steps.append(
            f"× {rate:g} {currency or 'of your money'} for 1 {their_currency or 'of theirs'}"
        )
    if count != 1:
        steps.append(f"× {count:.6g} {measure} in 1 {unit}")
    factor, quoted = share * rate * count, " per ".join(filter(None, [money, measure]))
    notes = [ExpectedPath.converted(steps=", ".join(steps), factor=factor)] if steps else []
    is_unnamed = share != 1 and not their_currency and terms.exchange_rate is None
    if is_unnamed and units.currency_of(currency) not in ("", "USD"):
        notes.append(ExpectedPath.own_cents(quoted=quoted, currency=currency))
    if terms.exchange_rate is not None and rate != 1:
        notes.append(ExpectedPath.rate_stays())
    return Conversion(factor, tuple(notes))


def _money_and_measure(terms: QuoteTerms) -> tuple[str, str]:
    """The unit may name both, as "cents/lb" does."""
    *money, measure = _PER.split(terms.quotes_unit.strip().removeprefix("per "), maxsplit=1)
    stated = terms.quotes_currency.strip()
    if not any(money):
        return stated, measure
    (share, name), (stated_share, stated_name) = _read_money(money[0]), _read_money(stated)
    if (name and stated_name and name != stated_name) or stated_share < share:
        cause = Text(
            f"it is in {money[0]}, but ", Mention("key", "cost.quotes_currency"), " is not"
        )
        raise InputError(cause, "Name the currency once.", "cost.quotes_unit")
    return (f"{stated_name} cents" if share < 1 and stated_name else money[0]), measure


def _read_money(text: str) -> tuple[float, str]:
    """The share of a whole that it counts in, and the currency, which is empty if not named."""
    if text in _HUNDREDTHS:
        return 0.01, _HUNDREDTHS[text]
    words = text.replace("¢", " ¢ ").split()
    whole = [word for word in words if not says(word, "cents")]
    name = re.sub(r"(?i)^u\.?s\.?( dollars?)?$", "USD", " ".join(whole))
    return 0.01 if len(whole) < len(words) else 1.0, units.currency_of(name) or name.upper()


def _rate(terms: QuoteTerms, theirs: str, currency: str) -> float:
    """Our money for one of theirs."""
    ours, rate, key = _read_money(currency), terms.exchange_rate, "cost.exchange_rate"
    if not theirs or not ours[1]:
        return (rate or 1.0) / ours[0]
    # A bare $ may be any dollar, so a rate beside it is believed.
    may_differ = currency.strip() == "$" and theirs in _DOLLARS
    if rate is None and theirs != ours[1]:
        remedy = f"Give what 1 {theirs} costs in {ours[1]}."
        raise InputError(
            f"missing: the quotes are in {theirs}, and you pay in {currency}", remedy, key
        )
    if rate not in (None, 1) and theirs == ours[1] and not may_differ:
        cause = f"the quotes are in {theirs}, which is your own currency"
        raise InputError(cause, "Remove the rate, or correct the currency.", key)
    return (rate or 1.0) / ours[0]


def _count(measure: str, unit: str) -> float:
    """How many of the quotes' `measure` make one of the buyer's `unit`."""
    if not measure:
        return 1.0
    if not unit:
        cause = f"the quotes are per {measure}, but your own unit is not named"
        raise InputError(cause, 'Name it, such as "kg".', "unit")
    ours, theirs = units.unit_of(unit), units.unit_of(measure)
    count = ours and theirs and units.conversion(ours, units.Stocked(theirs))
    if not (ours and theirs and count):
        remedy = Text(
            'Name two weights or volumes, such as "lb" and "60 kg bag", or ', _USE_A_FACTOR
        )
        raise InputError(
            f"it is not known how many {measure} make 1 {unit}", remedy, "cost.quotes_unit"
        )
    if "ounce" in (ours.name, theirs.name) and ours != theirs:
        remedy = Text('Write "31.1035 g" for a troy ounce or "28.3495 g" for a common one, or ')
        cause = "there are two ounces, which differ by a tenth"
        raise InputError(cause, Text(remedy, _USE_A_FACTOR), "cost.quotes_unit")
    return count
