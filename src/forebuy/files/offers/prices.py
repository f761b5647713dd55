"""A column of prices, as the cost of one unit of our stock."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from forebuy.files.offers.breaks import Quantity, unit_named
from forebuy.files.offers.dates import without_dates
from forebuy.files.offers.sheet import Sheet
from forebuy.files.schemas.figures import PERCENT
from forebuy.files.tables.cells import Mask
from forebuy.files.units import EACH, PACK, Unit, conversion, is_measure, price_basis, unit_of_price
from forebuy.files.vocabulary import says
from forebuy.model import Array

NEAR = np.log(1.6)
"""A cost within this distance of ours may well be for the same unit."""
SAME = 0.01
"""Costs within this distance differ only by their rounding."""
_CLOSE = np.log(1.35)
_SHARE = re.compile(r"(\d+(?:[.,]\d+)?) ?%")


@dataclass(frozen=True, eq=False)
class Prices:
    """What a column asks in each row: its `costs`, or else `factors` on the old ones.

    They hold from the quantities `least`. A cost is in our money, unless its rate is NaN. Where
    a price is for a pack, `sold_by` are the stock units in that. It `is_converted` from another
    unit as the file says, or `is_guessed` to be in one by our own cost. If it `is_single`, it
    shows that we stock what the supplier's pack holds several of.
    """

    costs: Array
    factors: Array
    least: Sequence[Quantity | None]
    currencies: Sequence[str]
    rates: Array
    sold_by: Array
    is_converted: Mask
    is_guessed: Mask
    is_single: Mask

    @property
    def is_given(self) -> Mask:
        """The rows in which it says anything."""
        return np.asarray(~np.isnan(self.costs) | ~np.isnan(self.factors))

    def mixed(self, other: "Prices", where: Mask) -> "Prices":
        """With the figures of `other` in some rows."""
        names = [each.name for each in fields(self) if each.name != "least"]
        own = {name: np.where(where, getattr(other, name), getattr(self, name)) for name in names}
        changes: dict[str, Any] = own | {"currencies": own["currencies"].tolist()}
        return replace(self, **changes)


def distances(costs: Array, usual: Array) -> Array:
    """How far each is from ours, the same for half as for double. NaN if either is not known."""
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(np.log(costs / usual)))


def typical(values: Array, otherwise: float = np.inf) -> float:
    """The median of those that are known."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if known.size else otherwise


def shares_under(sheet: Sheet, name: str, is_off: bool) -> Array:
    """The changes that "+5%", "-3%" or "8% off until 9 May" mean. A bare one `is_off`, or up."""
    cells = sheet.texts(name)
    found = {t: _share_in(without_dates(t, sheet.today), is_off) for t in set(cells) if "%" in t}
    return np.array([found.get(text, np.nan) for text in cells], float)


def _share_in(text: str, is_off: bool) -> float:
    if len(found := _SHARE.findall(text)) != 1 or re.search(r"\d", _SHARE.sub("", text)):
        return np.nan
    is_down = says(text, "fall", "discount", "rebate") or re.search(r"[-−–(] ?\d", text)
    is_up = says(text, "rise") or "+" in text
    share = float(found[0].replace(",", ".")) / (-100 if is_down or (is_off and not is_up) else 100)
    return share if share > -1 else np.nan


def read_prices(sheet: Sheet, name: str, least: Sequence[Quantity | None], is_off: bool) -> Prices:
    """A cell may also be a percentage, which `is_off` the cost unless it says otherwise."""
    values, signs = sheet.numbers(name)
    if np.isnan(values).any():
        values = np.where(np.isnan(values), sheet.dated_figures(name), values)
    shares = shares_under(sheet, name, is_off)
    is_price = (values > 0) & np.array([sign != PERCENT for sign in signs], bool)
    return priced(sheet, name, np.where(is_price, values, np.nan), 1 + shares, signs, least)


def priced(
    sheet: Sheet,
    name: str,
    values: Array,
    factors: Array,
    signs: Sequence[str],
    least: Sequence[Quantity | None],
) -> Prices:
    """`values` are for the unit that the file says, unless only another brings them near ours."""
    currencies = sheet.currencies(name, signs)
    rates = sheet.rates(currencies)
    ours, units = values * np.nan_to_num(rates, nan=1.0), _units(sheet, name, signs)
    stated = _stock_units(sheet, units)
    options = np.array([stated, sheet.full(1.0), sheet.packs, sheet.our_packs, 1 / sheet.contents])
    off = np.nan_to_num(distances(ours / options, sheet.usual), nan=np.inf)
    is_other = (off[0] > NEAR) & (off.min(axis=0) < _CLOSE) & ~np.isnan(rates)
    best = np.where(is_other, off.argmin(axis=0), 0)
    sizes = np.nan_to_num(options[best, np.arange(len(best))], nan=1.0)
    is_packed = np.array([bool(unit and unit.dimension == PACK) for unit in units], bool)
    sold_by = np.where(is_packed | np.isin(best, (2, 3)), sizes, np.nan)
    is_bare = np.array(
        [t.replace(".", "").isdecimal() for t in sheet.texts(sheet.match.column("pack_size"))], bool
    )
    is_each = ~is_packed & (sizes == 1) & (is_bare | says(name, "unit", "unitary", "piece"))
    is_single = (is_each | (sizes == sheet.stated_packs)) & ~np.isnan(values)
    is_changed = (sizes != 1) & ~np.isnan(values)
    marks = is_changed & ~is_other, is_changed & is_other, is_single
    return Prices(ours / sizes, factors, least, currencies, rates, sold_by, *marks)


def _units(sheet: Sheet, name: str, signs: Sequence[str]) -> list[Unit | None]:
    """What each price is for: by its cell, its heading, or a column of bases or of units."""
    match = sheet.match
    headed = unit_of_price(re.sub(r"\d[^/]*?(?:cases|boxes|cartons|ctns|packs)", "", name))
    headed = headed or (EACH if says(name, "unitary") else None)
    bases, units = (sheet.texts(match.column(role)) for role in ("basis", "unit"))
    known, found = set(bases), []
    for sign, basis, unit in zip(signs, bases, units, strict=True):
        count = price_basis(basis, known) if basis else 1.0
        count = float(basis) if basis.isdecimal() else count
        counted = Unit("piece", EACH.dimension, count) if count > 1 else None
        beside = unit_of_price(f"/{basis}") or unit_of_price(f"/{unit}")
        if (named := unit_named(unit)) and named.dimension == PACK:  # Its size is the row's pack.
            beside = named
        found.append(unit_of_price(sign) or headed or counted or beside)
    return found


def _stock_units(sheet: Sheet, units: Sequence[Unit | None]) -> Array:
    """How many make one of each of `units`. Stock with no unit may itself be counted in kilos."""
    found = sheet.full()
    for at, (unit, row) in enumerate(zip(units, sheet.rows, strict=True)):
        stocked = row.known.stocked._replace(pack=sheet.packs[at])
        is_open = unit == EACH or (unit and is_measure(unit) and not stocked.unit)
        found[at] = conversion(unit, stocked) or (1.0 if is_open else np.nan)
    return found
