"""Which item each row of a sales table is for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.files.sales.words import role_of
from forebuy.files.tables import DataTable
from forebuy.files.tables.layout.wide import MADE_LONG, QUANTITY
from forebuy.files.tables.series import labels
from forebuy.files.tables.series.labels import EVERY_ITEM, MOST_LISTED, Labels, no_such_item
from forebuy.files.tables.values.book_words import PLACE
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import SUM
from forebuy.messages import setting
from forebuy.messages.figures import listed


def item_columns(table: DataTable, named: str | int | None) -> Iterator[Labels]:
    """The column named, or else those that are headed like items, the likeliest first."""
    if named is not None:
        yield Labels.read(table, table.find(named))
        return
    names = _label_columns(table)
    headed = labels.item_columns(table, names)
    if not headed and MADE_LONG in table.notes:
        headed = [name for name in names if not PLACE.within(name)][:1]
    elif not headed and not table.date_columns():
        # Without dates, nothing says which rows of different shops belong to one period.
        headed = [name for name in names if PLACE.within(name)][:1]
    for name in headed:
        yield Labels.read(table, name)


def with_items_as_rows(table: DataTable, item: str | None) -> DataTable:
    """A table with a column for each item, as one with a row for each date and item."""
    if not table.date_columns() or next(item_columns(table, None), None):
        return table
    names = [n for n in table.columns if n not in table.date_columns() and not SUM.are(n)]
    names = [name for name in names if table.kind(name) is Kind.NUMBER]
    roles = [role_of(name) for name in names]
    are_items = len(names) > 1 and sum(r in ("unknown", "code") for r in roles) > 0.8 * len(names)
    if item in (None, EVERY_ITEM):
        is_wide = are_items and table.dates().dropna().is_unique
    else:
        is_wide = str(item).casefold() in map(str.casefold, names)
    if not is_wide:
        return table
    table = table.stacked(names, "item", QUANTITY)
    table.notes.append("Each column of numbers was read as the quantities of one item.")
    return table


def check_one_item(table: DataTable, named: str | int | None, rows: NDArray[np.bool_]) -> None:
    """Refuse `rows` of several items, whose sum would not be the demand for any."""
    for items in item_columns(table, named):
        if len(names := items.among(rows)) > 1:
            remedy = (
                f"Choose one with {setting('item')}: {listed(names, MOST_LISTED)}. "
                f'The item "{EVERY_ITEM}" adds them all up.'
            )
            if items.column == "item" and table.columns[-1] == QUANTITY:
                remedy += f" If one of them is the quantity, use {setting('quantity_column')}."
            cause = f"holds {len(names):,} items"
            raise InputError(cause, remedy, table.place(items.column), table.name, names)


def find_item(table: DataTable, named: str | int | None, item: str) -> Labels:
    """The column that holds `item`."""
    tried = []
    for items in item_columns(table, named):
        if items.holds(item):
            return items
        tried.append(items)
    for name in _label_columns(table) if named is None else ():
        # Beside a real column of items, an equal number elsewhere is a shop's or a customer's.
        could_be = not tried or table.kind(name) is not Kind.NUMBER
        if could_be and (items := Labels.read(table, name)).holds(item):
            return items
    raise no_such_item(table, next(iter(tried), None), item)


def _label_columns(table: DataTable) -> list[str]:
    dated = table.date_columns()
    return [
        name
        for name in table.columns
        if name not in dated
        and (table.kind(name) is not Kind.NUMBER or role_of(name) in ("code", "unknown"))
    ]
