"""Suppliers' terms for a whole order, from a table of their own or from a stock sheet."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from forebuy.files.accounts import Account
from forebuy.files.buying.cells import Cells
from forebuy.files.buying.loads import DIMENSIONS, loads_under
from forebuy.files.buying.order_days import OrderDays, joined_days, order_days_in
from forebuy.files.buying.stock_line import grouped
from forebuy.files.buying.terms import LeadRange, Terms
from forebuy.files.schemas.figures import PERCENT, Figures, currencies, figures, texts
from forebuy.files.schemas.match import Match
from forebuy.files.units import COUNT, PACK, Unit, currency_of, unit_in_heading, unit_of
from forebuy.files.vocabulary import says
from forebuy.messages import Message
from forebuy.messages.exports import BuyingFile, Matching
from forebuy.messages.shipping import Loads
from forebuy.messages.tables import TableCells
from forebuy.model import Array

_NOT_MONEY = '"{cell}" is no sum of money, number of packs or of units, weight or volume'
_MINIMUMS = {"minimum": ("", 1.0), "minimum_packs": (PACK, 1.0), "minimum_units": (COUNT, 1.0)}
_MINIMUMS |= {f"minimum_{measure}": each for measure, each in DIMENSIONS.items()}


@dataclass(frozen=True)
class SupplierTerms:
    """Each is by the supplier's name in lower case, but for the exchange `rates`, by currency.

    The lines of a supplier with a fault cannot be planned. Its `doubts` are terms that were left
    out. `names` are by the supplier's number, and `spellings` the names as typed.
    """

    terms: dict[str, Terms] = field(default_factory=dict)
    currencies: dict[str, str] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)
    doubts: dict[str, list[Message]] = field(default_factory=dict)
    rates: dict[str, float] = field(default_factory=dict)
    names: dict[str, str] = field(default_factory=dict)
    spellings: dict[str, str] = field(default_factory=dict)
    order_days: dict[str, OrderDays] = field(default_factory=dict)

    def __or__(self, other: "SupplierTerms") -> "SupplierTerms":
        return SupplierTerms(**{key: own | vars(other)[key] for key, own in vars(self).items()})


def read_suppliers(match: Match) -> tuple[SupplierTerms, Account]:
    """The terms in a table of suppliers."""
    match.settle("minimum_unit", "lead_unit")
    match.settle()
    _take_weekdays(match)
    if not {*match.terms, *match.questions} - {"supplier", "supplier_code"}:
        match.ask("supplier_minimum", "has no column headed like a supplier's terms")
    has_size = any(f"container_{measure}" in match for measure in DIMENSIONS)
    names_one = any(says(name, "load") for name in match.table.columns)
    if "freight" in match and (names_one or match.says("freight", "container")) and not has_size:
        match.table.say(Loads.no_container(file=match.table.name, column=match.heading("freight")))
    cells = Cells(match)
    lead_days = cells.lead_days()
    match.check()
    account, names = Account(match.table), texts(match, "supplier")
    account.leave_out("no supplier", np.array([not name for name in names]))
    numbers = dict(zip(map(str.casefold, texts(match, "supplier_code")), names, strict=True))
    return read_terms(cells, lead_days, cells.order_days()) | SupplierTerms(names=numbers), account


def _take_weekdays(match: Match) -> None:
    """Weekdays under "Orders on" are order days. Under "Days", they may be those of delivery."""
    for name in match.free:
        days = [order_days_in(text) for text in match.sample.labels(name) if text]
        if days and all(each and each.weekdays for each in days) and not match.fits(name):
            if says(name, "order") and not says(name, "delivery", "lead_time"):
                match.take("order_days", name)
            elif "order_days" not in match:
                match.table.say(Matching.unused(file=match.table.name, columns=[name], count=1))


def read_terms(
    row_cells: Cells,
    lead_days: Sequence[LeadRange | None],
    order_days: Sequence[OrderDays | None],
) -> SupplierTerms:
    """The terms of each supplier that has any. Its rows must agree, or each name a weekday."""
    match, found = row_cells.match, SupplierTerms()
    cells = Cells(match) if match.schema.kind == "stock" else row_cells
    sums, names = _sums(cells), texts(match, "supplier")
    moneys, codes = currencies(match, "supplier_minimum", figures(match, "supplier_minimum"))
    rates = figures(match, "exchange_rate").values
    match.table.withdraw(TableCells.mixed_units)
    found.rates.update({moneys[c]: float(r) for c, r in zip(codes, rates, strict=True) if r > 0})
    for own in grouped(map(str.casefold, names)):
        key = names[own[0]].casefold()
        for (role, _), values in sums.items():
            if len(stated := np.unique(values[own][values[own] != 0])) > 1 or (stated < 0).any():
                words = match.schema.roles[role].in_words
                given = " and ".join(f"{each:g}" for each in stated[:2])
                cause = f'the {words} of "{names[own[0]]}" is given as {given}'
                remedy = "Give each supplier one figure, of 0 or more."
                found.faults[key] = str(match.table.error(cause, remedy, match.heading(role)))
        if faults := [cells.faults[at] for at in own if at in cells.faults]:
            found.faults[key] = faults[0]
        found.doubts[key] = cells.doubts[own[0]]
        waits = filter(None, (lead_days[at] for at in own))
        if stated_days := list(filter(None, (order_days[at] for at in own))):
            found.order_days[key], found.spellings[key] = joined_days(stated_days), names[own[0]]
        amounts: dict[str, Any] = {
            name: float(values[own].max()) for (_, name), values in sums.items()
        }
        if (terms := Terms(lead_days=max(waits, default=None), **amounts)) != Terms():
            found.terms[key], found.spellings[key] = terms, names[own[0]]
        if len(stated_in := {moneys[code] for code in codes[own]} - {""}) == 1:
            found.currencies[key] = stated_in.pop()
    return found


def _sums(cells: Cells) -> dict[tuple[str, str], Array]:
    """Each row's figure for a field of `Terms`, by its role. A figure's unit decides the field."""
    found = {("supplier_minimum", name): each for name, each in _minimums(cells).items()}
    found["free_freight", "free_from"] = _money(cells, "free_freight").values
    freight = _money(cells, "freight")
    shares = np.where(freight.values < 1, freight.values, freight.values / 100)
    is_share = freight.signed(PERCENT) | _is_freight_a_share(cells.match, freight)
    found["freight", "freight"] = np.where(is_share, 0.0, freight.values)
    found["freight", "freight_rate"] = np.where(is_share, shares, 0.0)
    for measure in DIMENSIONS:
        if (role := f"container_{measure}") in cells.match:
            found[role, role] = sizes = loads_under(cells.match, role, measure)
            is_odd = np.isnan(sizes) & (cells.figures(role).values > 0)
            cells.blame(role, is_odd, f'"{{cell}}" is no {measure}')
    return {key: np.nan_to_num(values) for key, values in found.items()}


def _minimums(cells: Cells) -> dict[str, Array]:
    match, role = cells.match, "supplier_minimum"
    least, headed = cells.figures(role, is_vital=False), unit_in_heading(match.column(role) or "")
    is_count = match.says(role, "quantity") and not match.says(role, "amount")
    units = [None if currency_of(sign) else unit_of(sign) or headed for sign in least.signs]
    bare = COUNT if is_count else ""
    for measure, (dimension, base) in DIMENSIONS.items():
        if match.says(role, measure):
            units = [unit or Unit(measure, dimension, 1 / base) for unit in units]
    kinds = [unit.dimension if unit else bare for unit in units]
    sizes = np.nan_to_num([unit.size if unit else 1.0 for unit in units], nan=1.0)[least.codes]
    kind = np.array(kinds)[least.codes]
    is_odd = ~np.isin(kind, [own for own, _ in _MINIMUMS.values()]) & (least.values > 0)
    cells.blame(role, is_odd, _NOT_MONEY, is_vital=False)
    return {
        name: np.where(kind == own, least.values * sizes * base, 0.0)
        for name, (own, base) in _MINIMUMS.items()
    }


def _money(cells: Cells, role: str) -> Figures:
    """Without the figures in other units, such as "20 cases" or "0.20/kg"."""
    read = cells.figures(role, is_vital=False)
    odd = [bool(s) and s != PERCENT and (not currency_of(s) or "/" in s) for s in read.signs]
    is_odd = np.array(odd)[read.codes] & (read.values > 0)
    cells.blame(role, is_odd, '"{cell}" is no sum of money', is_vital=False)
    return replace(read, values=np.where(is_odd, 0.0, read.values))


def _is_freight_a_share(match: Match, freight: Figures) -> bool:
    """Nobody charges 0.08 for a delivery."""
    if match.says("freight", "percent"):
        return True
    is_bare = not any(freight.signs) and not match.says("freight", "money")
    if is_share := is_bare and 0 < np.nan_to_num(freight.values).max() < 1:
        match.table.say(BuyingFile.freight_as_share(column=match.heading("freight")))
    return bool(is_share)
