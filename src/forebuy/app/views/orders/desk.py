"""The list as every page gets it, and the grid in which its lines are changed and opened."""

from collections.abc import Iterable, Sequence
from functools import cached_property
from typing import Any

import pandas as pd
import streamlit as st

from forebuy.app.background import Stages, in_background
from forebuy.app.display import say
from forebuy.app.grid import Column, Grid, GridRow
from forebuy.app.order_list.draft import PLANNING, ListDraft
from forebuy.app.typed import as_typed
from forebuy.app.views.orders.inputs import is_read
from forebuy.orders.edits import LineKey
from forebuy.orders.listing import words
from forebuy.orders.listing.tables import HEADINGS, TEXTS
from forebuy.orders.result import OrderList
from forebuy.present.terminal import printable

OPENED = "opened line"
_STAGES = Stages("Learning what the items share", "Planned item", "Putting the list together")
_EXAMPLE = "An example with invented exports. Your own, under Exports, replace it and its settings."
_LEFT_OUT_IF_EMPTY = ("shop", "description", "supplier", "on_order", "expected_waste")


class Desk:
    """A `draft` whose `orders` are ready."""

    def __init__(self, draft: ListDraft) -> None:
        self.draft, self.orders = draft, draft.orders()
        self._typed = dict(draft.hand.typed)

    @property
    def is_outdated(self) -> bool:
        """Whether a quantity has been typed since."""
        return self._typed != self.draft.hand.typed

    @cached_property
    def rows(self) -> dict[LineKey, int]:
        """Each line's place in `orders`."""
        return {key: row for row, key in enumerate(keys_of(self.orders.orders))}

    @cached_property
    def by_hand(self) -> dict[LineKey, float]:
        """The quantities set by hand, also those that the list could not use."""
        return self.orders.by_hand

    @cached_property
    def refusals(self) -> dict[LineKey, str]:
        """Why a typed quantity cannot be used, by line. No file is given while there is one."""
        found = self.draft.hand.refusals(self.orders)
        return {key: why for key, why in found.items() if key in self.rows}

    def money(self, value: float) -> str:
        """In the list's currency."""
        return words.amount(value, self.draft.exports().settings.currency)

    def typed(self, key: LineKey) -> str:
        """What a line's field shows."""
        if key in self.refusals:
            return self.draft.hand.typed.get(key) or as_typed(self.by_hand[key])
        return as_typed(float(self.orders.orders["quantity"].iloc[self.rows[key]]))

    def enter(self, key: LineKey, text: str) -> None:
        """Set a quantity by hand, or with no text go back to the advice."""
        self.draft.hand.enter(key, text, self.orders.date)

    def undo(self, keys: Iterable[LineKey]) -> None:
        """Go back to the advice in those lines."""
        for key in list(keys):
            self.enter(key, "")

    def open(self, key: LineKey) -> None:
        """Show that line's arithmetic and chart."""
        self.draft.form[OPENED] = key

    def show_grid(self, grid: Grid, table: pd.DataFrame, names: Sequence[str]) -> None:
        """`table` in these columns. Its rows that name a line get that line's "quantity"."""
        if table.empty:
            say("There is nothing of that kind.", "note")
            return
        # The columns stay while the buyer types.
        empty = self.draft.once("empty columns", lambda: _empty_columns(self.orders.orders))
        names = [name for name in names if name not in empty]
        columns = [Column(name, HEADINGS[name], name not in TEXTS) for name in names]
        page = table.iloc[grid.page(len(table))]
        rows = [
            self._row(key, cells, names)
            for key, cells in zip(keys_of(page), page.to_dict("records"), strict=True)
        ]
        grid.show(columns, rows, len(table), self.enter, self.open)

    def _row(self, key: LineKey, cells: dict[Any, Any], names: Sequence[str]) -> GridRow:
        texts = {name: printable(words.cell_text(name, cells.get(name))) for name in names}
        if key not in self.rows:
            return GridRow(list(texts.values()))
        if "quantity" in texts:
            texts["quantity"] = self.typed(key)
        return GridRow(list(texts.values()), key, key in self.by_hand, self.refusals.get(key, ""))


def ready_desk(draft: ListDraft) -> Desk | None:
    """None while the exports raise a question or the list is being planned, which this shows."""
    # However much is said here, what follows keeps its place, and so the cursor that is in it.
    with st.container(key="waiting"):
        if not is_read(draft) or not in_background(draft, PLANNING, draft.planning(), _STAGES):
            return None
        if draft.is_example:
            say(_EXAMPLE, "note")
        with st.spinner("Sharing the money."):
            return Desk(draft)


def keys_of(table: pd.DataFrame) -> list[LineKey]:
    """The key of each row of a table of lines."""
    return list(zip(*(table[name].tolist() for name in ("item", "shop", "supplier")), strict=True))


def quantities_of(orders: OrderList) -> dict[LineKey, float]:
    """Each line's quantity, by its key."""
    return dict(zip(keys_of(orders.orders), orders.orders["quantity"].tolist(), strict=True))


def name_of(key: LineKey) -> str:
    """A line's item and shop, as a message names them."""
    return " at ".join(filter(None, key[:2]))


def _empty_columns(lines: pd.DataFrame) -> list[str]:
    return [name for name in _LEFT_OUT_IF_EMPTY if not any(lines[name].dropna())]
