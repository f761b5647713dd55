"""Units of measure, and how many of one make another."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.files.tables.cells import Places, is_missing
from forebuy.files.vocabulary import Word, fold, fold_words, is_word, phrase
from forebuy.model import Array

CENTS = "CENTS"
COUNT, PACK = "count", "pack"
_SIZES: dict[str, dict[str, float]] = {
    COUNT: {"piece": 1, "unitary": 1, "dozen": 12, "hundred": 100, "thousand": 1000},
    "mass": {"gram": 1e-3, "kilogram": 1, "tonne": 1e3, "ton": 1e3}
    | {"ounce": 0.028349523125, "pound": 0.45359237},
    "volume": {"millilitre": 1e-3, "litre": 1, "hectolitre": 100, "cubic_metre": 1000}
    | {"cubic_foot": 28.316846592, "cubic_inch": 0.016387064},
    # A gallon is not the same everywhere, so it is no number of litres.
    "oil": {"gallon": 1, "barrel": 42},
    "length": {"centimetre": 0.01, "metre": 1},
    "energy": {"kilowatt_hour": 1, "megawatt_hour": 1000},
    PACK: dict.fromkeys(("case", "box", "carton", "outer", "package"), math.nan),
}
_CURRENCIES = ("usd", "eur", "gbp", "jpy", "cents")
_NUMBER = re.compile(r"(?i)(?<!m)(?<!ft)(?<!\bin)\d+(?:[.,]\d+)?")  # not the 3 of m3
_GROUPED = re.compile(r"(?<![\d.,])[1-9]\d{0,2}(?:[,.'’ ]\d{3})+(?![.,]?\d)")
_A_THOUSAND = re.compile(r"\s*1[,.'’ ]000(?!\d)")
_PER = re.compile(r"(?i)(?:/|(?<![^\W_])(?:per|pro|je|par|por)[ _])([^()]+)")
MULTIPACK = re.compile(r"((?:\d+ ?[xX×*] ?)+)(\d+(?:[.,]\d+)? ?[^\W\d]+)")
DAYS_IN = {"working days": 7 / 5, "weeks": 7.0, "months": 365 / 12, "days": 1.0, "hours": 1 / 24}
DAYS_IN |= {"years": 365.0}
_DURATION = re.compile(r"(?:(\d+(?:[.,]\d+)?) ?(?:[-–~]|to|bis|à|a) ?)?(\d+(?:[.,]\d+)?) ?(\D*)")
_SOON = {"same day": 0.0, "next day": 1.0, "overnight": 1.0}
_NOTHING = ("no minimum", "no min", "no limit", "unlimited", "free", "included")
_COUNTED = re.compile(r"(0[.,]\d+|\d+(?:[.,]\d\d?)?) ?([^\W\d]+\.?)")


@dataclass(frozen=True)
class Unit:
    """One of `name` is `size` of its `dimension`'s base. A unit that is not known is its own."""

    name: str
    dimension: str
    size: float = 1.0


EACH = Unit("piece", COUNT)


class Stocked(NamedTuple):
    """The `unit` that an item's stock is counted in, and how many of those make a `pack`."""

    unit: Unit | None = None
    pack: float | None = None


class RowUnits(NamedTuple):
    """Each row's place among the `units`, and any column of the stock units that make one."""

    units: list[Unit | None]
    codes: Places
    sizes: Array | None = None
    is_headed: bool = False

    def factors(self, items: Places, stocked: Sequence[Stocked]) -> Array:
        """The stock units in one of each row's; NaN where that is not known."""
        places, pairs = pd.factorize(items * len(self.units) + self.codes)
        known = (divmod(pair, len(self.units)) for pair in pairs.tolist())
        found = [conversion(self.units[unit], stocked[item]) for item, unit in known]
        factors = np.array(found, dtype=float)[places]
        if self.sizes is None:
            return factors
        # A size beside plain units only describes the pack.
        is_packed = np.array([each not in (None, EACH) for each in self.units])[self.codes]
        # A row's own pack may be another than the stock sheet's.
        is_own = np.array([(each or EACH).dimension == PACK for each in self.units])[self.codes]
        is_open = np.isnan(factors) | (is_own & (factors != 1))
        return np.where(is_packed & is_open & (self.sizes > 0), self.sizes, factors)

    def usual(self, items: Places, count: int) -> list[Unit | None]:
        """The smallest unit in the rows of each of `count` items. A pack counts as the largest."""
        found: list[Unit | None] = [None] * count
        pairs = pd.unique(items * len(self.units) + self.codes) if any(self.units) else ()
        for item, code in (divmod(int(pair), len(self.units)) for pair in pairs):
            unit = self.units[code] or EACH
            found[item] = min(unit, found[item] or unit, key=_bulk)
        return found


def _bulk(unit: Unit) -> tuple[bool, float, str]:
    return unit.dimension == PACK, np.nan_to_num(unit.size), unit.name


def duration_in(text: str) -> tuple[float, float, str] | None:
    """The least and the most, and one of `DAYS_IN` or "": "2 weeks", "next day" or "3-5"."""
    if fold(text) in _SOON:
        return _SOON[fold(text)], _SOON[fold(text)], "days"
    if not (found := _DURATION.fullmatch(text)) or (found[3] and not time_unit(found[3])):
        return None
    counts = [float(each.replace(",", ".")) for each in found.group(1, 2) if each]
    return min(counts), max(counts), time_unit(found[3])


def time_unit(text: str) -> str:
    """Which of `DAYS_IN` a heading or a cell names, if any."""
    # The d of "Délai d'approvisionnement" is no day.
    words = phrase(re.sub(r"\bd['’]", "", text))
    found = (unit for unit in DAYS_IN if words.has(unit.split()[0].replace("hours", "hour")))
    return next(found, "")


def amount_in(text: str) -> tuple[float, str] | None:
    """A figure that is partly in words: "5 dozen", "Box of 12", "each", or "No minimum"."""
    if is_word(text, "no") or fold(text) in _NOTHING:
        return 0.0, ""
    if multipack := MULTIPACK.fullmatch(text):
        return math.prod(map(float, re.findall(r"\d+", multipack[1]))), multipack[2]
    counted = _COUNTED.fullmatch(text)
    if text[:1].isdecimal() and not counted:
        return None
    if not counted and not phrase(text).has("pack", "measure", "unitary"):
        return None
    if not (unit := unit_of(counted[2] if counted else text)) or unit.dimension not in _SIZES:
        return None
    return (float(counted[1].replace(",", ".")), counted[2]) if counted else (1.0, text)


@lru_cache(maxsize=1024)
def unit_of(text: str) -> Unit | None:
    """What a cell such as "kg", "Dozens", "Box of 12" or "25 kg bag" names; None if it is empty."""
    if is_missing(text):
        return None
    # A pack holds whole units. What a leading "12,000" is, only its column can show.
    if not (text[0].isdecimal() or _names_a_measure(text)):
        text = _ungrouped(text)
    known = [unit for word in phrase(_NUMBER.sub(" ", text)).words if (unit := _known(word))]
    pack = next((unit for unit in known if unit.dimension == PACK), None)
    measure = next((unit for unit in known if unit.dimension != PACK), None)
    numbers, is_plain = _NUMBER.findall(text), not phrase(_NUMBER.sub(" ", text)).unknown
    if len(numbers) == 1 and is_plain and (size := float(numbers[0].replace(",", "."))):
        content = measure or EACH
        name = pack.name if pack else content.name if size == 1 else fold(text)
        return Unit(name, content.dimension, size * content.size)
    name = fold(text).removesuffix("s")
    return (pack or measure if is_plain and not numbers else None) or Unit(name, name)


def is_measure(unit: Unit) -> bool:
    """Whether it is a weight, a volume or the like, of which any part can be had."""
    return unit.dimension in _SIZES and unit.dimension not in (COUNT, PACK)


def price_basis(text: str, others: Collection[str]) -> float:
    """The units that a price is for. Beside a C for 100, M is 1,000; alone it may be a metre."""
    if text in ("c", "C"):
        return 100
    if text in ("m", "M"):
        return 1000 if "c" in others or "C" in others else math.nan
    unit = unit_of(text.replace(",", "").replace(".000", "000").removeprefix("per "))
    return unit.size if unit and unit.dimension == COUNT else 1.0


def unit_in_heading(heading: str) -> Unit | None:
    """The unit of "Stock (kg)" or of "Ordered outers"."""
    words = [word for word in phrase(heading).words if not word.has("filler", "unit")]
    return next(filter(None, map(_known, words)), None)


def unit_of_price(text: str) -> Unit | None:
    """What a price is for, by a heading or a sign such as "Cost per 100" or "$/kg"."""
    found = _PER.search(text) or _PER.search(fold_words(text))
    packs = (_known(word) for word in phrase(text).words if word.has("pack"))
    unit = unit_of(_as_basis(found[1])) if found else next(packs, None)
    return unit if unit and unit.dimension in _SIZES and unit != EACH else None


def conversion(source: Unit | None, stocked: Stocked) -> float | None:
    """How many stock units make one of `source`; None if the files do not say."""
    target = stocked.unit or EACH
    if source is None:
        return 1.0
    if PACK in (source.dimension, target.dimension) and source.name == target.name:
        return 1.0
    if source.dimension == PACK:
        return stocked.pack
    # A ton is a tonne beside kilos, but beside pounds it may be a short or a long one.
    names = {source.name, target.name}
    if source.dimension != target.dimension or ("ton" in names and names & {"pound", "ounce"}):
        return None
    return source.size / target.size


def currency_of(text: str) -> str:
    """One spelling for a currency's code and its sign, without any "per kg". Empty for a unit."""
    text = _PER.sub("", text).strip(". ")
    if is_missing(text) or re.search(r"[\d%]", text) or phrase(text).has_only("measure", "pack"):
        return ""
    return next((each for each in _CURRENCIES if phrase(text).has_only(each)), text).upper()


def _as_basis(text: str) -> str:
    """A price per "1,000 kg" is for a thousand, but one per "1.125 l" may be for a bottle."""
    return _ungrouped(text) if _A_THOUSAND.match(text) or not _names_a_measure(text) else text


def _ungrouped(text: str) -> str:
    return _GROUPED.sub(lambda number: re.sub(r"\D", "", number[0]), text)


def _names_a_measure(text: str) -> bool:
    return any(map(is_measure, filter(None, map(_known, phrase(text).words))))


def _known(word: Word) -> Unit | None:
    for dimension, sizes in _SIZES.items():
        for name, size in sizes.items():
            if word.has(name):
                return Unit("piece" if name == "unitary" else name, dimension, size)
    return None
