"""The list: its totals, its lines to sort and filter, and what to take away."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import BUDGET
from forebuy.app.views.orders import item
from forebuy.app.views.orders.readiness import ready_list
from forebuy.app.widgets import ask, go_to, remembered, remembered_menu
from forebuy.orders.listing import words
from forebuy.orders.result import OrderList
from forebuy.present.report import report_html
from forebuy.summary import Summary

_ITEM = ("item", "shop", "description", "supplier")
_COLUMNS = (*_ITEM, "quantity", "value", "arrives", "weeks_of_cover", "reason")
_MOST_ROWS = 200
_EVERY = "All"
_ORDERS = {
    "Value, largest first": (["value"], [False]),
    "Supplier": (["supplier", "value"], [True, False]),
    "Item": (["item"], [True]),
    "Weeks of cover, least first": (["weeks_of_cover"], [True]),
    "Arrival": (["arrives"], [True]),
}
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def show(draft: ListDraft) -> None:
    if (orders := ready_list(draft)) is None:
        return
    summary = orders.summary()
    show_summary(replace(summary, tables=(), notes=()))
    _downloads(draft, orders)
    say("Change the list", tag="h2")
    money, which, amount = st.columns([1, 2, 1])
    with money:
        ask(BUDGET, draft)
    with which:
        row = item.choose(draft, orders)
    with amount:
        item.ask_quantity(draft, row)
    item.show_change(draft, orders, row)
    with st.container(horizontal=True):
        go_to("An item's plan", "Open this item's plan")
        if draft.by_hand:
            st.button("Undo my quantities", on_click=draft.by_hand.clear)
    say("The lines", tag="h2")
    _show_table(_lines(draft, orders.orders), _COLUMNS)
    if len(orders.suppliers):
        show_summary(Summary("", tables=summary.tables[:1]))
    with st.expander("What was read and assumed"):
        show_summary(Summary("", notes=summary.notes))


def show_attention(draft: ListDraft) -> None:
    if (orders := ready_list(draft)) is None:
        return
    say("What to look at before you send the orders, the most money first.")
    matters, (left, right) = orders.attention, st.columns(2)
    with left:
        kind = remembered_menu(draft, "Matter", [_EVERY, *matters["matter"].unique()])
    with right:
        matters = _found(draft, matters if kind == _EVERY else matters[matters["matter"] == kind])
    _show_table(matters, (*_ITEM, "matter", "money", "detail"))
    if len(orders.prices):
        columns = (*_ITEM, "price", "new_price", "yearly_gain")
        table = words.table("Prices to consider", orders.prices, columns, _MOST_ROWS)
        show_summary(Summary("", tables=[table]))


def _downloads(draft: ListDraft, orders: OrderList) -> None:
    """Each file is made when it is asked for."""
    name = f"orders-{orders.date}"
    offers: tuple[tuple[str, Callable[[], bytes | str], str, str], ...] = (
        ("Download the workbook", partial(orders.to_bytes, ".xlsx"), f"{name}.xlsx", _WORKBOOK),
        ("The report", partial(report_html, orders), f"{name}.html", "text/html"),
        ("As CSV", partial(orders.to_bytes, ".csv"), f"{name}.csv", "text/csv"),
        ("Save for next week", draft.saved().archive, "order-list.zip", "application/zip"),
    )
    with st.container(horizontal=True):
        for place, offer in enumerate(offers):
            st.download_button(*offer, on_click="ignore", type="secondary" if place else "primary")


def _lines(draft: ListDraft, lines: pd.DataFrame) -> pd.DataFrame:
    kinds = {
        "Items to order": lines["quantity"] > 0,
        "Cut, raised or waiting": lines["wanted"].notna() & (lines["quantity"] != lines["wanted"]),
        "All items": lines["quantity"] >= 0,
    }
    cells = st.columns(4)
    with cells[0]:
        lines = lines[kinds[remembered_menu(draft, "Show", list(kinds))]]
    with cells[1]:
        names = sorted(filter(None, draft.orders().orders["supplier"].unique()))
        supplier = remembered_menu(draft, "Supplier", [_EVERY, *names])
    with cells[2]:
        by, rising = _ORDERS[remembered_menu(draft, "Sort by", list(_ORDERS))]
    with cells[3]:
        lines = _found(draft, lines if supplier == _EVERY else lines[lines["supplier"] == supplier])
    return lines.sort_values(by, ascending=rising, kind="stable")


def _found(draft: ListDraft, rows: pd.DataFrame) -> pd.DataFrame:
    text = st.text_input("Find", placeholder="a code or a word", **remembered(draft, "find", ""))
    wanted = text.strip().casefold()
    labels = rows[list(_ITEM)].itertuples(index=False)
    return rows.loc[[wanted in " ".join(each).casefold() for each in labels]]


def _show_table(rows: pd.DataFrame, columns: tuple[str, ...]) -> None:
    if rows.empty:
        say("There is nothing of that kind.", "note")
        return
    with st.container(key="lines"):
        show_summary(Summary("", tables=[words.table("", rows, columns, _MOST_ROWS)]))
