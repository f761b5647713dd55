"""The exports, read and joined into a line for each item that may be ordered."""

from __future__ import annotations

import datetime
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from forebuy.catalogue.base import BaseSource
from forebuy.errors import InputError
from forebuy.files.buying.choices import ROLES, Choices
from forebuy.files.buying.columns import Taken
from forebuy.files.buying.open_orders import OpenLine, read_open_orders
from forebuy.files.buying.stock import StockLine, read_stock
from forebuy.files.buying.suppliers import Terms, read_suppliers
from forebuy.files.tables import Source
from forebuy.messages import setting
from forebuy.messages.figures import listed
from forebuy.model import Now
from forebuy.orders.inputs.codes import Codes
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.lines import Line, Lines
from forebuy.orders.inputs.purchases import Purchases
from forebuy.orders.inputs.settings import Settings, read_settings
from forebuy.orders.inputs.slips import slip_warnings

_SHOWN = 5


@dataclass(frozen=True, eq=False)
class Exports:
    """`taken` says how each file was read. `unlisted` items were sold lately, but have no line."""

    lines: list[Line]
    history: History
    settings: Settings
    terms: dict[str, Terms]
    taken: dict[str, Taken]
    unlisted: list[str]
    files: list[Path]
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def date(self) -> datetime.date:
        """The day of the list."""
        return self.history.date


def read_exports(
    sources: Mapping[str, Source | None],
    base: BaseSource | None = None,
    read: Mapping[str, Any] | None = None,
    date: datetime.date | str | None = None,
) -> Exports:
    """`sources` and the keys of `read` go by the names in `choices.ROLES`. Nothing is solved."""
    settings, day = read_settings(base), _day(date)
    choices = {file: Choices.of(file, {**settings.read, **(read or {})}) for file in ROLES}
    given = {file: source for file, source in sources.items() if source is not None}
    for needed in {"sales", "stock"} - given.keys():
        raise InputError("this export is needed", "Give a file or a data frame.", needed)
    history = History(given["sales"], choices["sales"], settings, day or settings.date)
    sheet = read_stock(given["stock"], choices["stock"], history.codes.has)
    taken, terms = {"sales": history.taken, "stock": sheet.taken}, sheet.terms
    purchases, coming, warnings = None, list[OpenLine](), list(settings.warnings)
    if "purchases" in given:
        purchases = Purchases(given["purchases"], choices["purchases"])
        taken["purchases"] = purchases.taken
    if "open_orders" in given:
        coming, taken["open_orders"] = read_open_orders(
            given["open_orders"],
            choices["open_orders"],
            Codes(each.item for each in sheet.lines).has,
        )
    if "suppliers" in given:
        stated, taken["suppliers"] = read_suppliers(given["suppliers"], choices["suppliers"])
        terms = terms | stated
    stock = _one_line_each(sheet.lines, history.has_shops, sheet.taken.file, warnings)
    maker = Lines(stock, history, settings, purchases, terms)
    lines = maker.lines(_by_line(coming, stock, warnings))
    sold = {line.sold_as for line in lines}
    _check_match(lines, history, sheet.taken.file)
    if strangers := sorted(terms.keys() - {line.supplier.casefold() for line in lines}):
        warnings.append(f"These suppliers have terms but no items: {listed(strangers, _SHOWN)}.")
    unlisted = [code for code in history.codes if code not in sold and history.sold_lately(code)]
    warnings = [*slip_warnings(lines), *warnings]
    warnings += [*maker.warnings, *(text for each in taken.values() for text in each.warnings)]
    notes = (*settings.notes, *maker.notes, *(text for t in taken.values() for text in t.notes))
    said = (tuple(dict.fromkeys(texts)) for texts in (notes, warnings))
    files = [Path(each) for each in given.values() if isinstance(each, str | Path)]
    return Exports(lines, history, settings, terms, taken, unlisted, files + settings.files, *said)


def _day(date: Any) -> datetime.date | None:
    try:
        return Now(date=date).date
    except InputError as error:
        raise error.but(key="date") from None


def _one_line_each(
    lines: Sequence[StockLine], sales_have_shops: bool, file: str, warnings: list[str]
) -> list[StockLine]:
    """Places that the sales do not tell apart are one store."""
    seen: dict[tuple[str, str], int] = {}
    for line in lines:
        if (first := seen.setdefault((line.item, line.shop), line.row)) != line.row:
            cause = f'the item "{line.item}" stands in rows {first} and {line.row}'
            remedy = (
                f"Keep one row, or name what tells them apart with {setting('stock.shop_column')}."
            )
            raise InputError(cause, remedy, file=file)
    if sales_have_shops:
        return list(lines)
    merged: dict[str, StockLine] = {}
    for line in lines:
        if other := merged.get(line.item):
            line = replace(
                other,
                on_hand=other.on_hand + line.on_hand,
                on_order=other.on_order + line.on_order,
                due=max(other.due, line.due) if other.due and line.due else None,
                fault=other.fault or line.fault,
            )
        merged[line.item] = replace(line, shop="")
    if len(merged) < len(lines):
        warnings.append("The sales name no shops, so each item's stock in all places was added up.")
    return list(merged.values())


def _by_line(
    coming: Sequence[OpenLine], stock: Sequence[StockLine], warnings: list[str]
) -> dict[tuple[str, str], list[OpenLine]]:
    shops: dict[str, list[str]] = defaultdict(list)
    for line in stock:
        shops[line.item].append(line.shop)
    codes, found, strays = Codes(shops), defaultdict(list), []
    for order in coming:
        item = codes.find(order.item) or ""
        own = shops.get(item, [])
        is_clear = len(own) == 1 and not (own[0] and order.shop)
        if (shop := own[0] if is_clear else Codes(own).find(order.shop)) is None:
            strays.append(order.item)
        else:
            found[item, shop].append(order)
    if strays:
        warnings.append(
            "Open orders that match no line of the stock sheet, by item and shop, were left out: "
            f"{listed(list(dict.fromkeys(strays)), _SHOWN)}."
        )
    return found


def _check_match(lines: Sequence[Line], history: History, file: str) -> None:
    if any(line.has_sales for line in lines):
        return
    if shops := [line.shop for line in lines if line.sold_as and line.shop]:
        cause = f"none of its shops, such as {listed(shops[:1])}, is in {history.taken.file}"
        remedy = f"Spell them alike, or use {setting('sales.shop_column', 'none')}."
        raise InputError(cause, remedy, file=file)
    ours, theirs = [line.item for line in lines[:3]], list(history.codes)[:3]
    raise InputError(
        f"none of its items, such as {listed(ours)}, has sales before {history.date} in "
        f"{history.taken.file}, which has {listed(theirs)}",
        f"Name the columns of codes with {setting('stock.item_column')} and "
        f"{setting('sales.item_column')}.",
        file=file,
    )
