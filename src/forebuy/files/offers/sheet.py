"""The cells of the rows that are about our items, as figures in our money and units."""

import datetime
import re
from collections.abc import Iterable, Sequence
from functools import cache, cached_property

import numpy as np

from forebuy.files.offers.breaks import Quantity, least_in, unit_named
from forebuy.files.offers.dates import dates_in, without_dates
from forebuy.files.offers.offer import Buyer
from forebuy.files.offers.rows import Row
from forebuy.files.schemas.figures import PERCENT, column_figures, figures
from forebuy.files.schemas.match import Match
from forebuy.files.tables.cells import Mask, is_error, is_missing
from forebuy.files.units import COUNT, PACK, Stocked, conversion, currency_of, is_measure, unit_of
from forebuy.files.vocabulary import phrase, says
from forebuy.messages.offer_files import OfferFile
from forebuy.model import Array

_SEVERAL = re.compile(r"(\d+) ?[xX×*/] ?(\d+(?:[.,]\d+)? ?[^\W\d]*)")
_TWO_WAYS = re.compile(r"^[1-9]\d{0,2}[.,]\d{3}(?![.,]?\d)")
_FIGURE, _PRICE = re.compile(r"\d[\d.,]*\d ?%?|\d ?%?"), re.compile(r"\d+[.,]\d\d ?")


class Sheet:
    """Every array has an entry for each of the `rows`. `usual` are the costs that we know.

    `unread` are the rows with a cell that had to be left out.
    """

    def __init__(self, match: Match, rows: list[Row], buyer: Buyer, today: datetime.date) -> None:
        self.match, self.table, self.rows, self.today = match, match.table, rows, today
        self._buyer = buyer
        self.texts, self.numbers = cache(self._texts), cache(self._numbers)
        self.places = np.array([row.place for row in rows], np.intp)
        self.usual = np.array([row.usual_cost for row in rows], float)
        self.our_packs = np.array([row.known.stocked.pack for row in rows], float)
        self.is_own_cost = np.array([bool(row.own_cost) for row in rows], bool)
        self.unread = np.zeros(len(rows), bool)

    @cached_property
    def has_breaks(self) -> bool:
        """Whether an item has several rows from one supplier."""
        return len({(row.known.item, row.supplier) for row in self.rows}) < len(self.rows)

    def full(self, value: float = np.nan) -> Array:
        """That for every row."""
        return np.full(len(self.rows), value)

    def any_of(self, masks: Iterable[Mask]) -> Mask:
        """The rows that any of `masks` has."""
        return np.asarray(np.any([np.zeros(len(self.rows), bool), *masks], axis=0))

    def is_filled(self, name: str) -> Mask:
        """The rows with a cell under `name`."""
        return ~self.table.blanks(name)[self.places]

    def dated_figures(self, name: str) -> Array:
        """The price in a cell such as "4.20 from 1 Feb"."""
        cells, found = self.texts(name), {}
        for text in set(cells):
            if text and dates_in(text, self.today, is_loose=False):
                figures = _FIGURE.findall(without_dates(text, self.today))
                if len(figures) == 1 and _PRICE.fullmatch(figures[0]):
                    found[text] = float(figures[0].replace(",", "."))
        return np.array([found.get(text, np.nan) for text in cells], float)

    def _texts(self, name: str | None) -> list[str]:
        """The cells as typed; all empty without a column."""
        return list(self.table.text(name).iloc[self.places]) if name else [""] * len(self.rows)

    def _numbers(self, name: str) -> tuple[Array, list[str]]:
        """The figures, with the sign beside each. A percentage is a share of 1."""
        is_price = name == self.match.column("unit_cost")  # The user may have named a sum.
        read = figures(self.match, "unit_cost") if is_price else column_figures(self.table, name)
        return read.values[self.places], [read.signs[code] for code in read.codes[self.places]]

    def _plain_texts(self, name: str | None) -> list[str]:
        """The cells, with a leading "1,000" as the file's decimal mark makes it: 1000 or 1."""
        cells = self.texts(name)
        if not (name and any(map(_TWO_WAYS.match, cells))):
            return cells
        pairs = zip(cells, self.numbers(name)[0], strict=True)
        return [_TWO_WAYS.sub(f"{value:g}", text) if value > 0 else text for text, value in pairs]

    def blame(self, name: str, is_empty: Mask, example: str) -> Mask:
        """Warn of the cells that gave nothing though they say something, and return those."""
        cells = self.texts(name)
        is_bad = is_empty & np.array([is_error(t) or not is_missing(t) for t in cells], bool)
        if says(name, "remark"):  # Most remarks are about something else.
            is_bad &= np.array([bool("%" in t or _PRICE.search(t)) for t in cells], bool)
        if is_bad.any():
            at, count = int(is_bad.argmax()), len(set(self.places[is_bad]))
            place = {
                "file": self.table.name,
                "column": name,
                "row": self.table.rows[self.places[at]],
            }
            self.table.say(
                OfferFile.unreadable(**place, count=count, cell=cells[at][:40], example=example)
            )
        self.unread |= is_bad
        return np.asarray(is_bad)

    def currencies(self, name: str, signs: Sequence[str]) -> list[str]:
        """Each figure's: by its sign, its heading, its row, the title, or the stock sheet."""
        title = _money_in(f"{self.table.title} {self.table.footer}")
        of_rows = map(currency_of, self.texts(self.match.column("currency")))
        found = []
        for row, sign, of_row in zip(self.rows, signs, of_rows, strict=True):
            named = [_money_in(sign), _money_in(name), of_row, title]
            named.append("" if row.supplier else row.known.currency)
            # A bare $ may be any of several dollars.
            found.append(next((each for each in named if each not in ("", "$")), max(named)))
        return found

    def rates(self, currencies: Sequence[str]) -> Array:
        """Our money for one of each row's; NaN where that is not known."""
        suppliers = [row.supplier or row.known.supplier for row in self.rows]
        stated = figures(self.match, "exchange_rate").values[self.places]
        asked = ["" if own > 0 else each for own, each in zip(stated, currencies, strict=True)]
        return np.where(stated > 0, stated, np.array(self._buyer.rates(asked, suppliers), float))

    @cached_property
    def stated_packs(self) -> Array:
        """The stock units in the supplier's pack, by a column of packs or else of units."""
        found = self.full()
        for role in ("unit", "pack_size"):
            cells = zip(self._plain_texts(self.match.column(role)), self.rows, strict=True)
            own = np.array([_pack_in(text, row.known.stocked) for text, row in cells], float)
            found = np.where(own > 0, own, found)
        return found

    @cached_property
    def packs(self) -> Array:
        """Those, or else the stock sheet's."""
        return np.where(self.stated_packs > 0, self.stated_packs, self.our_packs)

    @cached_property
    def contents(self) -> Array:
        """The kilos or litres in one unit, by a cell such as "5 kg"."""
        found = self.full()
        for name in self.table.columns:
            if says(name, "size", "weight", "pack", "quantity", "unit"):
                units = map(unit_of, self.texts(name))
                sizes = np.array([u.size if u and is_measure(u) else np.nan for u in units], float)
                found = np.where(np.isnan(found) & (sizes != 1), sizes, found)
        return found

    def quantities(self, name: str, units: str | None = None) -> list[Quantity | None]:
        """The least orders under `name`, in the unit of the cell, of `units` or of the heading."""
        values, signs = self.numbers(name)
        cells, headed = self.texts(name), None if says(name, "container") else unit_named(name)
        found: list[Quantity | None] = []
        for text, value, sign, beside in zip(cells, values, signs, self.texts(units), strict=True):
            is_bare = value >= 0 and not sign and text[0].isdecimal() and "+" not in text
            own = Quantity(value) if is_bare else None if sign == PERCENT else least_in(text)
            found.append(own and Quantity(own.amount, own.unit or unit_named(beside) or headed))
        self.blame(name, np.array([each is None for each in found], bool) & ~(values == 0), "100")
        return [
            each or (Quantity(0.0) if value == 0 or is_missing(text) else None)
            for each, text, value in zip(found, cells, values, strict=True)
        ]

    def in_stock_units(self, quantities: Sequence[Quantity | None], sold_by: Array) -> Array:
        """`sold_by` are the stock units in the pack that a row's price is for, or NaN."""
        found = self.full()
        for at, (each, row) in enumerate(zip(quantities, self.rows, strict=True)):
            if each is None:
                continue
            if not each.unit or each.unit.dimension == PACK:
                plain = conversion(each.unit, row.known.stocked._replace(pack=self.packs[at]))
                factor = sold_by[at] if sold_by[at] > 0 else plain
            else:
                is_single = each.unit.dimension == COUNT and each.unit.size == 1
                factor = conversion(each.unit, row.known.stocked) or (1.0 if is_single else None)
            found[at] = each.amount and each.amount * (factor or np.nan)
        return found


def _money_in(text: str) -> str:
    """The one currency that `text` names."""
    named = {word.text for word in phrase(text.replace("(", " ")).words if word.has("money")}
    named |= {code.casefold() for code in re.findall(r"\(([A-Z]{2}[DKNRY])\)", text)}
    named |= {"pence"} if "(p)" in text else set()
    found = {each if each == "$" else currency_of(each) for each in named - {"ct"}} - {""}
    found = found - {"$"} or found
    return found.pop() if len(found) == 1 else ""


def _pack_in(text: str, stocked: Stocked) -> float | None:
    """The stock units in "12", "Ctn 12", "6 x 1 l" or "25 kg"."""
    if several := _SEVERAL.search(text):
        unit = unit_of(several[2])
        each = conversion(unit, stocked) if unit and stocked.unit and is_measure(unit) else None
        return int(several[1]) * (each or 1.0)
    unit = unit_of(text)
    if not (quantity := least_in(text)):
        return conversion(unit, stocked) if unit and unit.size > 1 else None
    if unit and is_measure(unit):
        return conversion(unit, stocked)
    return unit.size if unit and unit.dimension == COUNT and quantity.amount else quantity.amount
