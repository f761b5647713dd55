"""The list: its totals, its exceptions, and its lines to sort, filter and change."""

from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.grid import Grid, View
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import BUDGET
from forebuy.app.views.orders import tray
from forebuy.app.views.orders.desk import Desk, keys_of, name_of, ready_desk
from forebuy.app.views.orders.one_line import show_opened
from forebuy.app.views.orders.workbook import ask_for_workbook
from forebuy.app.widgets import ask, go_to, remembered, remembered_menu
from forebuy.messages import Message
from forebuy.messages.figures import listed
from forebuy.messages.memory import Archive
from forebuy.orders.listing import words
from forebuy.orders.listing.tables import LABELS
from forebuy.present.report import report_html
from forebuy.summary import Summary

_COLUMNS = (*LABELS, "on_hand", "on_order", "quantity", "value", "arrives", "weeks_of_cover")
_COLUMNS += ("expected_waste", "reason")
_MATTERS = ("item", "shop", "description", "matter", "money", "detail", "quantity", "action")
_PAGE, _FEW = 100, 5
_EVERY = "All"
_HOW = (
    "Type over a quantity to change it, or empty it to get the advice back. Click an item for its "
    "arithmetic and chart, or a heading to sort."
)


def show(draft: ListDraft) -> None:
    if (desk := ready_desk(draft)) is None:
        return
    orders = desk.orders
    _show_tray(desk)
    with st.container():
        said, warnings = words.paragraphs(orders), [*_of_the_budget(draft), *orders.warnings]
        show_summary(Summary(f"Orders for {orders.date}", words.facts(orders), said, warnings))
        _warn_of_other_days(desk)
        if len(orders.cost_changes) or len(orders.prices):
            go_to("Buy ahead", "See the changed costs, and what to charge")
    with st.container():
        if len(orders.exceptions):
            say("Needs attention, the most money first", tag="h2")
            desk.show_grid(Grid(draft, "exceptions", _FEW), orders.exceptions, _MATTERS)
    say("The lines", tag="h2")
    say(_HOW, "note")
    grid = Grid(draft, "lines", _PAGE, View(by="value"))
    desk.show_grid(grid, _lines_in_view(desk, grid), _COLUMNS)
    with st.container(horizontal=True):
        if own := [*desk.by_hand, *desk.refusals]:
            st.button("Undo my quantities", on_click=desk.undo, args=(own,))
        if lost := [key for key in desk.by_hand if key not in desk.rows]:
            st.button("Drop those that fit no line", on_click=desk.undo, args=(lost,))
    with st.container():
        ask_for_workbook(desk)
    if len(orders.suppliers):
        show_summary(Summary("", tables=[words.suppliers_table(orders)]))
    if len(orders.transfers):
        show_summary(Summary("", tables=[words.transfers_table(orders, _PAGE)]))
    with st.expander("What was read and assumed", key="assumed", on_change="rerun") as assumed:
        if assumed.open:
            accounts = words.accounts_table(orders.accounts)
            show_summary(Summary("", tables=[accounts], notes=orders.notes))
    show_opened(desk)


def show_attention(draft: ListDraft) -> None:
    if (desk := ready_desk(draft)) is None:
        return
    say("Every line that needs a look before you send the orders, the most money first.")
    matters, cells = desk.orders.attention, st.columns(3)
    with cells[0]:
        kind = remembered_menu(draft, "Matter", [_EVERY, *matters["matter"].unique()])
    with cells[1]:
        wanted = _ask_what_to_find(draft, "find a matter")
    matters = _found(matters if kind == _EVERY else matters[matters["matter"] == kind], wanted)
    desk.show_grid(Grid(draft, "attention", _PAGE), matters, _MATTERS)
    show_opened(desk)


def _show_tray(desk: Desk) -> None:
    orders, name = desk.orders, f"orders-{desk.orders.date}"
    with tray.tray():
        with st.container(width=170):
            ask(BUDGET, desk.draft)
        tray.show_total(desk)
        tray.offer(desk, "Download the workbook", f"{name}.xlsx", partial(orders.to_bytes, ".xlsx"))
        tray.offer(desk, "The report", f"{name}.html", partial(report_html, orders))
        tray.offer(desk, "As CSV", f"{name}.csv", partial(orders.to_bytes, ".csv"))
        tray.offer_archive(desk)
        go_to("Purchase orders", "Next: purchase orders", primary=True)


def _of_the_budget(draft: ListDraft) -> list[Message]:
    return [Archive.budget(budget=draft.get("budget"))] if "budget" in draft.borrowed else []


def _warn_of_other_days(desk: Desk) -> None:
    """The app may stay open for a week, and last week's quantities must not go out again."""
    if keys := desk.draft.hand.of_other_days(desk.orders.date):
        names = listed(list(map(name_of, keys)), 5)
        say(f"You typed the quantity of {names} in the list of another day.", "warning")
        with st.container(horizontal=True):
            st.button("Take the advice there", on_click=desk.undo, args=(keys,))
            days = dict.fromkeys(keys, desk.orders.date)
            st.button("Keep them", on_click=desk.draft.hand.days.update, args=(days,))


def _lines_in_view(desk: Desk, grid: Grid) -> pd.DataFrame:
    """A line keeps its place when it is changed, until another view is chosen."""
    draft, lines = desk.draft, desk.orders.orders
    own = lines.index.isin([desk.rows.get(key) for key in (*desk.by_hand, *desk.refusals)])
    kinds: dict[str, Any] = {
        "Items to order": (lines["quantity"] > 0) | own,
        "Set by hand": own,
        "Cut, raised or waiting": lines["wanted"].notna() & (lines["quantity"] != lines["wanted"]),
        "All items": lines["quantity"] >= 0,
    }
    cells = st.columns(3)
    with cells[0]:
        kind = remembered_menu(draft, "Show", list(kinds))
    with cells[1]:
        names = sorted(filter(None, lines["supplier"].unique()))
        supplier = remembered_menu(draft, "Supplier", [_EVERY, *names])
    with cells[2]:
        wanted = _ask_what_to_find(draft, "find a line")
    # An item that is looked for may well be one that the list does not order.
    shown: pd.DataFrame = _found(lines, wanted) if wanted else lines.loc[kinds[kind]]
    shown = shown if supplier == _EVERY else shown[shown["supplier"] == supplier]
    _, by, is_rising = grid.view
    fresh = keys_of(shown.sort_values(by, ascending=is_rising, kind="stable"))
    asked = kind, supplier, wanted, by, is_rising, id(draft.advice())
    before, earlier = draft.form.get("order of the lines", (None, []))
    if before != asked:
        earlier = []
        grid.look(first=0)
    keys = [key for key in dict.fromkeys([*earlier, *fresh]) if key in desk.rows]
    draft.form["order of the lines"] = asked, keys
    return lines.iloc[[desk.rows[key] for key in keys]]


def _ask_what_to_find(draft: ListDraft, name: str) -> str:
    hint = "a code or a word, among all items"
    return str(st.text_input("Find", placeholder=hint, **remembered(draft, name, ""))).strip()


def _found(rows: pd.DataFrame, wanted: str) -> pd.DataFrame:
    if not wanted:
        return rows
    labels, wanted = zip(*(rows[name].tolist() for name in LABELS), strict=True), wanted.casefold()
    return rows.loc[[wanted in " ".join(each).casefold() for each in labels]]
