"""Quantities from which a price holds, as a heading or a cell writes them."""

import re
from typing import NamedTuple

from forebuy.files.units import EACH, Unit, unit_of
from forebuy.files.vocabulary import phrase, says

_COUNT = r"\d{1,3}(?:[,.' ]\d{3})+(?!\d)|\d+(?:[.,]\d+)?"
_NOT_A_BREAK = re.compile(
    r"(?i)\(?\bcolumn \d+\)?|(?:/|\b(?:per|pro|je|par|por) ) ?[\d,.]+|[\d.,]+ ?%"
)
_OPEN = re.compile(r"(?i)\d ?[^\W\d]* ?(?:\+|[-–~]|to \d|or more|and (?:up|over|above))|[≥>@]")
_UP_TO = re.compile(r"(?i)^\D*(?:[<≤]|\b(?:up to|under|below|bis)\b)")
_BETWEEN = re.compile(r"[;|\n]| / |, |,(?=\d+ ?[-+:=@])|/(?=\d+ ?[-+:=@])")
_THOUSANDS = re.compile(r"(?<![\d.,:=@$€£])(\d{1,3}),(\d{3})(?= ?[-+:=@])")
_FIGURE = re.compile(r"([$€£¥] ?)?(\d+(?:[.,]\d+)?)( ?(?:%|[€£¥]|\$(?!\d)))?")
_NEXT_BREAK = re.compile(r"(?<=[.,]\d\d) +(?=\d+ ?[-+:=@])")
_RECORD, _FIELD = re.compile(r"\{[^{}]*\}"), re.compile(r"(\w+)\W*: *\W?(\d+(?:\.\d+)?)")


class Quantity(NamedTuple):
    """So many of a `unit`, if one is named."""

    amount: float
    unit: Unit | None = None


class Break(NamedTuple):
    """From a quantity on, the price is `figure`, or that share is off. `sign` is its currency."""

    least: Quantity
    figure: float
    is_share: bool
    sign: str


def least_in(text: str) -> Quantity | None:
    """The smallest order that "10", "10+", "10-49", "> 9" or "5 cases" covers."""
    if not (found := re.search(_COUNT, text)):
        return None
    if _UP_TO.match(text):
        return Quantity(0.0)
    is_grouped = re.fullmatch(r"\d{1,3}(\D\d{3})+", found[0])
    count = float(re.sub(r"\D", "", found[0]) if is_grouped else found[0].replace(",", "."))
    is_strict = re.search(r">(?!=)", text[: found.start()]) is not None
    return Quantity(count + is_strict, unit_named(text))


def unit_named(text: str) -> Unit | None:
    """The unit among other words. A bottle or a roll is a single unit."""
    for word in phrase(re.sub(r"[\d()]", " ", text)).words:
        if word.has("pack", "measure") and not word.has("filler"):
            return (
                EACH if word.has("container") and "pallet" not in word.text else unit_of(word.text)
            )
    return None


def break_in_heading(heading: str) -> Quantity | None:
    """That of "10-49", "Price 100+", "ab 50" or "25 pcs", but not of "Price 2" or "Per 100"."""
    text = _NOT_A_BREAK.sub(" ", heading)
    before, after = phrase(re.split(r"\d", text)[0]), phrase(re.split(r"\d", text)[-1])
    is_marked = before.has("starts", "above", "minimum", "quantity") or after.has("piece", "packs")
    is_break = (
        _OPEN.search(text) or _UP_TO.match(text) or is_marked or not before.words + after.words
    )
    # What a price is for, as in "10+ (per case)", is not what the quantity counts.
    return (
        least_in(re.split(r"(?i)/|\bper\b|\(", text.lstrip("("))[0]) or least_in(text)
        if is_break
        else None
    )


def number_in(heading: str) -> int | None:
    """That of a tier, as in "Price 2" or "tier2_qty"."""
    numbers = re.findall(r"\d+", _NOT_A_BREAK.sub(" ", heading))
    return int(numbers[0]) if len(numbers) == 1 else None


def breaks_in(cell: str) -> list[Break]:
    """Those of "1-99:4.00,100-:3.60" or "10+ @ $3.80; 50+ 8% off", if all is understood."""
    text = ";".join(map(_of_record, _RECORD.findall(cell))) or cell
    text = _NEXT_BREAK.sub(";", _THOUSANDS.sub(r"\1\2", text))
    found = [_break(part) for part in _BETWEEN.split(text) if part.strip()]
    breaks = [each for each in found if each]
    return breaks if len(breaks) == len(found) else []


def _of_record(record: str) -> str:
    """A feed's {"qty": 10, "price": 3.8} as "10+: 3.8"."""
    fields = _FIELD.findall(record)
    prices = [figure for name, figure in fields if says(name, "price", "cost")]
    counts = [figure for name, figure in fields if not says(name, "price", "cost")]
    return f"{min(counts, key=float)}+: {prices[0]}" if counts and len(prices) == 1 else "?"


def _break(part: str) -> Break | None:
    figures = list(_FIGURE.finditer(part))
    prices = [each for each in figures if each[1] or each[3]]
    prices = prices or [each for each in figures if not each[2].isdecimal()][-1:]
    if not prices and re.search(r"[:=@] ?\d+$", part):
        prices = figures[-1:]
    if len(prices) != 1 or not 2 <= len(figures) <= 3:
        return None
    price = prices[0]
    before, after = part[: price.start()], part[price.end() :]
    rest = before if re.search(r"\d", before) else after
    sign, figure = (price[1] or price[3] or "").strip(), float(price[2].replace(",", "."))
    is_marked = (
        _OPEN.search(rest)
        or re.search("[:=]", rest)
        or phrase(rest).has("above", "minimum", "piece", "packs")
    )
    if not (is_marked and (least := least_in(rest))) or (sign != "%" and phrase(part).has("fall")):
        return None
    return (
        Break(least, figure / 100, True, "") if sign == "%" else Break(least, figure, False, sign)
    )
