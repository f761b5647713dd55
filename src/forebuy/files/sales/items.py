"""Which item each row of a sales table is for."""

from __future__ import annotations

import difflib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forebuy.errors import InputError, setting
from forebuy.files.sales.words import ITEM, role_of
from forebuy.files.tables import DataTable
from forebuy.files.tables.layout.names import listed
from forebuy.files.tables.values.kinds import Kind

EVERY_ITEM = "*"

_MOST_LISTED = 12


@dataclass(frozen=True, eq=False)
class Items:
    """The distinct `names` in a `column` as typed, and each row's place among them."""

    column: str
    names: list[str]
    codes: NDArray[np.intp]

    @classmethod
    def read(cls, table: DataTable, column: str) -> Items:
        """The items of one column."""
        return cls(column, *table.labels(column))

    @property
    def filled(self) -> list[str]:
        """The names but the empty one."""
        return [name for name in self.names if name]

    def holds(self, item: str) -> bool:
        """Whether `item` is among the names, in any letter case."""
        return item.casefold() in map(str.casefold, self.names)

    def rows_of(self, item: str) -> NDArray[np.bool_]:
        """The rows of `item` as typed, or failing that in any letter case."""
        exact = [name == item for name in self.names]
        same = exact if any(exact) else [n.casefold() == item.casefold() for n in self.names]
        return np.array(same)[self.codes]


def item_columns(table: DataTable, named: str | int | None) -> Iterator[Items]:
    """The column named, or else those that are headed like items, the likeliest first."""
    if named is not None:
        yield Items.read(table, table.find(named))
        return
    headed = [name for name in _label_columns(table) if ITEM.within(name)]
    # A code tells items apart better than a description, which may be retyped.
    for name in sorted(headed, key=lambda name: ("descr" in name.casefold(), not ITEM.are(name))):
        yield Items.read(table, name)


def check_one_item(table: DataTable, named: str | int | None) -> None:
    """Refuse a table of several items, whose sum would not be the demand for any."""
    for items in item_columns(table, named):
        if len(items.filled) > 1:
            remedy = f'{_choose(items.filled)} The item "{EVERY_ITEM}" adds them all up.'
            cause = f"holds {len(items.filled):,} items"
            raise InputError(cause, remedy, table.place(items.column), table.name, items.filled)


def find_item(table: DataTable, named: str | int | None, item: str) -> Items:
    """The column that holds `item`."""
    tried = []
    for items in item_columns(table, named):
        if items.holds(item):
            return items
        tried.append(items)
    for name in _label_columns(table) if named is None else ():
        # Beside a real column of items, an equal number elsewhere is a shop's or a customer's.
        could_be = not tried or table.kind(name) is not Kind.NUMBER
        if could_be and (items := Items.read(table, name)).holds(item):
            return items
    if not tried or not tried[0].filled:
        remedy = f"Check the item, or use {setting('item_column')}."
        raise InputError(f'has no item "{item}"', remedy, table.place(), table.name)
    names = tried[0].filled
    nearest = difflib.get_close_matches(item, names[:20_000], n=3)
    remedy = _choose(list(dict.fromkeys(nearest + names)))
    raise InputError(
        f'has no item "{item}"', remedy, table.place(tried[0].column), table.name, names
    )


def _label_columns(table: DataTable) -> list[str]:
    dated = table.date_columns()
    return [
        name
        for name in table.columns
        if name not in dated
        and (table.kind(name) is not Kind.NUMBER or role_of(name) in ("code", "unknown"))
    ]


def _choose(names: list[str]) -> str:
    return f"Choose one with {setting('item')}: {listed(names, _MOST_LISTED)}."
