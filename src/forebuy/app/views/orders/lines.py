"""The list: its totals, its lines to sort, filter and change, and what to take away."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from forebuy.app.background import Stages, in_background
from forebuy.app.display import complain, plan_summary, say, show_summary, wording
from forebuy.app.order_list.draft import PLANNING, ListDraft
from forebuy.app.order_list.questions import ACCEPT_PRICES, BUDGET
from forebuy.app.typed import as_typed, read_number
from forebuy.app.views.orders.inputs import is_read
from forebuy.app.widgets import ask, go_to, remembered, remembered_menu, tied
from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.messages.figures import number, quantity
from forebuy.orders.listing import words
from forebuy.orders.result import OrderList
from forebuy.present.charts import charts
from forebuy.present.report import report_html
from forebuy.present.report.orders import ATTENTION
from forebuy.studies.plan import plan, supply_words
from forebuy.summary import Fact, Summary

_ITEM = ("item", "shop", "description", "supplier")
_COLUMNS = (
    *(*_ITEM, "quantity", "value", "arrives", "covers_until", "weeks_of_cover", "expected_waste"),
    "reason",
)
_MOST_ROWS, _FEW_ROWS = 200, 10
_EVERY = "All"
_ORDERS = {
    "Value, largest first": (["value"], [False]),
    "Supplier": (["supplier", "value"], [True, False]),
    "Item": (["item"], [True]),
    "Weeks of cover, least first": (["weeks_of_cover"], [True]),
    "Arrival": (["arrives"], [True]),
}
_WORKBOOK = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_STAGES = Stages("Learning what the items share", "Planned item", "Putting the list together")
_CHARTS = ("stock", "orders_by_stock")


def show(draft: ListDraft) -> None:
    if (orders := _ready_list(draft)) is None:
        return
    summary = orders.summary()
    show_summary(replace(summary, tables=(), notes=()))
    _downloads(draft, orders)
    if len(orders.buy_ahead):
        show_summary(Summary("", tables=[words.buy_ahead_table(orders, _FEW_ROWS)]))
    if len(orders.cost_changes) or len(orders.prices):
        go_to("Buy ahead", "See the changed costs, and what to charge")
    say("Change the list", tag="h2")
    money, which, amount = st.columns([1, 2, 1])
    with money:
        ask(BUDGET, draft)
    with which:
        row = _choose(draft, orders)
    with amount:
        _ask_quantity(draft, row)
    _show_change(draft, orders, row)
    if drawn := _sales_charts(draft, orders, row):
        show_summary(Summary(""), drawn)
    with st.container(horizontal=True):
        go_to("An item's plan", "Open this item's plan")
        if draft.by_hand:
            st.button("Undo my quantities", on_click=draft.by_hand.clear)
    say("The lines", tag="h2")
    _show_table(_lines(draft, orders.orders), _COLUMNS)
    if len(orders.suppliers):
        show_summary(Summary("", tables=[words.suppliers_table(orders)]))
    with st.expander("What was read and assumed"):
        show_summary(
            Summary("", tables=[words.accounts_table(orders.accounts)], notes=summary.notes)
        )


def show_attention(draft: ListDraft) -> None:
    if (orders := _ready_list(draft)) is None:
        return
    say("What to look at before you send the orders, the most money first.")
    matters, (left, right) = orders.attention, st.columns(2)
    with left:
        kind = remembered_menu(draft, "Matter", [_EVERY, *matters["matter"].unique()])
    with right:
        matters = _found(draft, matters if kind == _EVERY else matters[matters["matter"] == kind])
    _show_table(matters, (*_ITEM, *ATTENTION))


def show_ahead(draft: ListDraft) -> None:
    if (orders := _ready_list(draft)) is None:
        return
    say("What suppliers' offers change, what to buy beyond the need, and what to charge.")
    tables = (
        words.cost_changes_table(orders.cost_changes, _MOST_ROWS),
        words.buy_ahead_table(orders, _MOST_ROWS),
        words.prices_table(orders.prices, _MOST_ROWS, ("item", "shop", "description")),
    )
    if filled := [each for each in tables if each.rows]:
        show_summary(Summary("", tables=filled))
    else:
        say("There is nothing to buy ahead. Give suppliers' offers under Exports.", "note")
    if len(orders.prices):
        with st.columns(2)[0]:
            ask(ACCEPT_PRICES, draft)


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


def show_item(draft: ListDraft) -> None:
    if (orders := _ready_list(draft)) is None:
        return
    row = _choose(draft, orders)
    line = orders.orders.iloc[row]
    with st.spinner("Working out the plan."):
        advice = draft.once(("plan", *_key(orders, row)), lambda: plan(orders.scenario(row)))
    whole, drawn, sales = plan_summary(advice), charts(advice), _sales_charts(draft, orders, row)
    facts = [Fact("On the list", quantity(line["quantity"], digits=12), line["reason"])]
    if line["quantity"] != line["wanted"]:
        alone = quantity(line["wanted"], digits=12)
        facts.append(Fact("Best for the item alone", alone, "which the plan below explains"))
    # A list keeps the price and takes no view on the cost, so only the supply is worth showing.
    supply = supply_words.headlines(advice.situation)
    about_supply = [fact for key, fact in supply.items() if key != "order_value"]
    summary = Summary(whole.title, facts + about_supply, whole.paragraphs[:1], whole.warnings)
    show_summary(summary, [*sales, *(drawn[name] for name in _CHARTS if name in drawn)])
    go_to("Orders", "Back to the list")


def _sales_charts(draft: ListDraft, orders: OrderList, row: int) -> list[go.Figure]:
    """The line's sales and forecast, if it has one."""
    if pd.isna(orders.orders["weekly_demand"].iloc[row]):
        return []
    return draft.once(
        ("sales", *_key(orders, row)), lambda: list(charts(orders.sales_outlook(row)).values())
    )


def _key(orders: OrderList, row: int) -> list[str]:
    """Another budget may split an order, and so move the rows."""
    return list(orders.orders[["item", "shop", "supplier"]].iloc[row])


def _choose(draft: ListDraft, orders: OrderList) -> int:
    """A menu of the lines, which starts on the largest order."""
    lines = orders.orders
    second = lines["supplier"].where(lines.duplicated(["item", "shop"]), "")
    labels = lines[["item", "shop", "description"]].assign(second=second).itertuples(index=False)
    rows = {" · ".join(filter(None, each)): row for row, each in enumerate(labels)}
    largest = int(lines["value"].fillna(0).argmax())
    usual = next((name for name in rows if rows[name] == largest), "")
    return rows[remembered_menu(draft, "Item", list(rows), usual)]


def _ask_quantity(draft: ListDraft, row: int) -> None:
    """Emptied, the field goes back to the list's own quantity."""

    def write(text: str) -> None:
        try:
            draft.set_quantity(row, read_number(text) if text.strip() else None)
        except InputError as error:
            draft.form["refusal"] = error

    ordered = as_typed(draft.orders().orders["quantity"].iloc[row])
    st.text_input("Quantity", **tied(f"quantity-{row}", ordered, write))


def _show_change(draft: ListDraft, orders: OrderList, row: int) -> None:
    """The line as it stands, and what it gives up against the item's own best."""
    if refusal := draft.form.pop("refusal", None):
        complain(refusal.but(remedy=Text(refusal.remedy, " The quantity is as it was.")))
    line, currency = orders.orders.iloc[row], draft.exports().settings.currency

    def money(value: float) -> str:
        return "not known" if math.isnan(value) else words.amount(value, currency)

    best, cover = number(line["wanted"], 12), line["weeks_of_cover"]
    facts = [
        Fact("Value", money(line["value"]), f"in packs of {number(line['pack_size'], 9)}"),
        Fact(
            "Weeks of cover", "not known" if math.isnan(cover) else number(cover), "with this order"
        ),
    ]
    if line["quantity"] != line["wanted"] and not math.isnan(line["wanted"]):
        note = f"in expected shortage and storage, against ordering {best}"
        facts.append(Fact("The change costs", money(line["cost_of_change"]), note))
    show_summary(Summary("", facts, [line["error"] or line["reason"]]))


def _ready_list(draft: ListDraft) -> OrderList | None:
    """The list, which is worked out now if need be."""
    if not is_read(draft) or not in_background(draft, PLANNING, draft.planning(), _STAGES):
        return None
    orders = draft.orders()
    if draft.is_example:
        say("This is an example with invented exports. Bring your own under Exports.", "note")
    return draft.once(id(orders), lambda: orders.worded(wording()))
