"""A stock sheet's figures, each in its row's own unit."""

import math

import numpy as np

from forebuy.files.buying.cells import Cells
from forebuy.files.schemas.figures import (
    PERCENT,
    Figures,
    added,
    currencies,
    discounted,
    figures,
    texts,
)
from forebuy.files.schemas.match import Term
from forebuy.files.units import (
    COUNT,
    EACH,
    MULTIPACK,
    PACK,
    Stocked,
    Unit,
    conversion,
    price_basis,
    unit_in_heading,
    unit_of,
    unit_of_price,
)
from forebuy.files.vocabulary import says
from forebuy.messages.exports import BuyingFile
from forebuy.model import Array

_HIGHEST_TARGET = 0.999
_NO_SHARE = 'a discount of "{cell}" may be a percentage or a sum'
_NO_CONVERSION = '"{cell}" is in another unit than the stock, and no pack size converts it'


class StockFigures:
    """`stocked` has each row's unit and pack size."""

    def __init__(self, cells: Cells) -> None:
        self._cells, self._match = cells, cells.match
        units = [unit_of(text) for text in texts(self._match, "unit")]
        self._bought = [unit_of(text) for text in texts(self._match, "purchase_unit")]
        name = self._match.column("on_hand") or ""
        own = self._units("on_hand", name, figures(self._match, "on_hand"))
        packs = self._pack_sizes([stated or unit for stated, unit in zip(units, own, strict=True)])
        heading = unit_in_heading(name)
        self.stocked = [self._stocked(*row, heading) for row in zip(units, own, packs, strict=True)]
        if count := sum(_is_packed(unit, pack) for unit, pack in zip(units, packs, strict=True)):
            cells.table.say(BuyingFile.stocked_in_packs(file=cells.table.name, count=count))

    def quantities(self, role: str, terms: list[Term] | None = None) -> Array:
        """A role's quantities in stock units."""
        terms = self._match.terms.get(role, []) if terms is None else terms
        return added([t.sign * self._converted(role, t) for t in terms], len(self.stocked))

    def money(self, role: str) -> tuple[Array, list[str]]:
        """A cost or a price for one stock unit, and its currency."""
        read = self._cells.figures(role, is_vital=role != "price")
        headed = unit_of_price(self._match.column(role) or "")
        headed = headed or (unit_of("pack") if role == "pack_cost" else None)
        signed = [unit_of_price(sign) or headed for sign in read.signs]
        counts, beside = self._priced_by(role)
        factors = counts * [
            conversion(signed[code] or unit, stocked) or (1.0 if stocked.unit is None else np.nan)
            for code, unit, stocked in zip(read.codes.tolist(), beside, self.stocked, strict=True)
        ]
        self._cells.blame(role, np.isnan(factors) & (read.values > 0), _NO_CONVERSION, False)
        names, codes = currencies(self._match, role, read)
        values = read.values / factors
        if role != "price" and not self._match.says(role, "net"):
            net = discounted(self._match, values, None)
            self._cells.blame("discount", (values > 0) & (net is None), _NO_SHARE, is_vital=False)
            values = values if net is None else net
        return values, [names[code] for code in codes]

    def shares(self, role: str) -> Array:
        """A column of targets as shares, in which 95, 95% and 0.95 are the same."""
        read, words = self._cells.figures(role), self._match.schema.roles[role].in_words
        shares = np.where((read.values > 1) & ~read.signed(PERCENT), read.values / 100, read.values)
        cause = f"the {words} must be from 50% to 100%"
        self._cells.blame(role, (shares > 1) | (shares < 0.5), cause)
        if ((shares > _HIGHEST_TARGET) & (shares <= 1)).any():
            self._cells.table.say(BuyingFile.target_capped(target=words, taken=_HIGHEST_TARGET))
        return np.asarray(np.minimum(shares, _HIGHEST_TARGET))

    def _priced_by(self, role: str) -> tuple[Array, list[Unit | None]]:
        """How many of which unit a cost or a price is for, as other columns say."""
        match, table = self._match, self._cells.table
        bases, heading = texts(match, "basis"), match.column(role) or ""
        if "basis" in match and not (role == "price" and match.says("basis", "cost")):
            known = set(bases)
            counts = np.array([price_basis(text, known) for text in bases])
            units = (unit_of_price(f"/{text}") if len(text) > 1 else None for text in bases)
            return counts, [None if unit and unit.dimension == COUNT else unit for unit in units]
        bought = self._bought
        differs = any(conversion(*pair) != 1 for pair in zip(bought, self.stocked, strict=True))
        is_open = differs and role == "unit_cost" and not says(heading, "per", "measure")
        is_bought = is_open and says(heading, "purchase", "supplier")
        if is_open and heading:
            unit = f'"{match.heading("purchase_unit")}"' if is_bought else "the stock"
            table.say(BuyingFile.cost_unit_guessed(file=table.name, cost=heading, unit=unit))
        return np.ones(len(table)), bought if is_bought else [None] * len(table)

    def _converted(self, role: str, term: Term) -> Array:
        is_vital = role not in ("min_stock", "max_stock", "forecast")
        read = self._cells.figures(role, [term], is_vital)
        if not any(units := self._units(role, term.column, read)):
            return read.values
        factors = np.array(list(map(conversion, units, self.stocked)), dtype=float)
        self._cells.blame(role, np.isnan(factors) & (np.abs(read.values) > 0), _NO_CONVERSION)
        if (np.nan_to_num(factors, nan=1.0) != 1).any():
            self._cells.table.say(BuyingFile.packs_as_units(column=self._match.heading(role)))
        return np.asarray(read.values * factors)

    def _units(self, role: str, name: str, read: Figures) -> list[Unit | None]:
        """In a sum, a column with no unit has that of the first, unless it holds loose units."""
        first = unit_in_heading(self._match.column(role) or "")
        if first in (None, EACH):
            heading = None if unit_in_heading(name) == EACH else unit_in_heading(name)
        else:
            heading = unit_in_heading(name) or (EACH if says(name, "loose", "measure") else first)
        units = [unit_of(sign) or heading for sign in read.signs]
        return [units[code] for code in read.codes.tolist()]

    def _pack_sizes(self, units: list[Unit | None]) -> list[float | None]:
        """A pack of "25 kg" is 25 of an item that is counted in kilos, and one of any other."""
        read, sizes = self._cells.figures("pack_size"), list[float | None]()
        is_unclear, cells = np.zeros(len(units), bool), texts(self._match, "pack_size")
        bought = self._bought
        for at, (size, code) in enumerate(zip(read.values.tolist(), read.codes, strict=True)):
            own = unit_of(read.signs[code])
            factor = conversion(own if own and own.dimension != PACK else None, Stocked(units[at]))
            if math.isnan(size):  # It may be bought by the "Box of 12".
                size = 1.0
                factor = conversion(bought[at], Stocked(units[at])) if bought[at] else None
            elif factor is None and MULTIPACK.fullmatch(cells[at]):
                factor = 1.0
            elif factor is None and own and not units[at] and own.dimension != COUNT:
                is_unclear[at], factor = True, 1.0 if own.size == 1 else None
            sizes.append(size * factor if size > 0 and factor else None)
        cause = '"{cell}" may be what one unit holds, as the stock has no unit'
        self._cells.blame("pack_size", is_unclear, cause, is_vital=False)
        return sizes

    def _stocked(
        self, stated: Unit | None, own: Unit | None, pack: float | None, heading: Unit | None
    ) -> Stocked:
        """Cases and dozens are counted out, where no column says that they are the unit."""
        if stated:
            return Stocked(None if _is_packed(stated, pack) else stated, pack)
        if own and own.dimension == PACK and pack and len(self._match.columns("on_hand")) > 1:
            return Stocked(EACH, pack)  # Beside loose units, even a case of one is counted out.
        is_counted_out = own and (_is_packed(own, pack) or (own.dimension == COUNT and not heading))
        return Stocked(EACH if is_counted_out else own or heading, pack)


def _is_packed(unit: Unit | None, pack: float | None) -> bool:
    return bool(unit and unit.dimension == PACK and pack and pack > 1)
