"""The columns that tell sales from demand: the stock, a mark for running out, and the shop."""

from __future__ import annotations

from collections.abc import Collection

from forebuy.files.sales.columns import SalesColumns
from forebuy.files.sales.words import SHOP, STOCK, STOCKOUT, is_stock_level
from forebuy.files.tables import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import NO, YES

_NUMBERED = ("id", "no", "nr", "nbr", "number", "code")


def find_trading(table: DataTable, named: SalesColumns, taken: Collection[str]) -> dict[str, str]:
    """The columns for "stock", "stockout" and "store", as far as there are any. "" names none."""
    spare = [name for name in table.columns if name not in taken]
    marks = [name for name in spare if STOCKOUT.within(name) and _is_amount(table, name)]
    levels = [name for name in spare if name not in marks and is_stock_level(name)]
    levels = sorted(levels, key=lambda name: not STOCK.are(name))
    shops = [name for name in spare if SHOP.within(name) and _is_label(table, name)]
    guesses = {
        "stock": (named.stock, [name for name in levels if _is_amount(table, name)]),
        "stockout": (named.stockout, marks),
        "store": (named.shop, shops),
    }
    return {
        role: table.find(stated) if stated is not None else names[0]
        for role, (stated, names) in guesses.items()
        if stated != "" and (stated is not None or names) and role not in named.controls
    }


def _is_amount(table: DataTable, name: str) -> bool:
    """Whether a column holds numbers, or yes and no."""
    if table.kind(name) is Kind.NUMBER:
        return True
    labels = table.thinned().labels(name)[0]
    return all(not label or YES.are(label) or NO.are(label) for label in labels)


def _is_label(table: DataTable, name: str) -> bool:
    """Numbers name shops only if that is all their heading says, unlike "Store sales"."""
    if table.kind(name) is not Kind.NUMBER:
        return True
    words = name.replace("_", " ").split()
    return SHOP.are(name) or (len(words) == 2 and words[1].casefold().strip(".") in _NUMBERED)
