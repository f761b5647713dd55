"""One line: its arithmetic and its chart over the list, and its own plan on a page."""

import math
from functools import partial
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from forebuy.app.background import Stages, in_background
from forebuy.app.display import plan_summary, say, show_summary
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.views.orders.desk import OPENED, Desk, keys_of, ready_desk
from forebuy.app.widgets import go_to, open_page, remembered_menu, tied
from forebuy.messages.figures import number, quantity
from forebuy.messages.plan import PlanCost
from forebuy.orders.edits import LineKey
from forebuy.orders.listing import words
from forebuy.present.charts import charts
from forebuy.studies.plan import plan, supply_words
from forebuy.summary import Fact, Summary, Table

_CHARTS = ("stock", "orders_by_stock")
_MENU = "Item"


def show_opened(desk: Desk) -> None:
    """The line that was clicked, if any, until it is closed."""
    draft = desk.draft
    if key := draft.form.get(OPENED):
        close = partial(draft.form.pop, OPENED, None)
        st.dialog("Why this quantity", width="large", on_dismiss=close)(_show_line)(desk, key)


def _show_line(desk: Desk, key: LineKey) -> None:
    draft = desk.draft
    if desk.is_outdated:
        st.rerun()  # A dialog's field runs only the dialog, and the list behind it must follow.
    if (row := desk.rows.get(key)) is None:
        say("The list no longer orders this item from that supplier.")
        return
    line = desk.orders.orders.iloc[row]
    say(" · ".join(filter(None, line[["item", "shop", "description", "supplier"]])), tag="h3")
    say(line["error"] or line["reason"])
    left, right = st.columns([2, 3], gap="large")
    with left:
        with st.container(key="arithmetic"):
            show_summary(Summary("", tables=[_arithmetic(desk, row)]))
        st.text_input("Quantity", **tied("quantity", desk.typed(key), partial(desk.enter, key)))
        if key in desk.refusals:
            say(desk.refusals[key], "error")
    with right:
        show_summary(Summary(""), _sales_charts(desk, key))
    show_summary(Summary("", _facts(desk, line)))
    matters = desk.orders.attention
    matters = matters[(matters["item"] == key[0]) & (matters["shop"] == key[1])]
    for each in matters.itertuples():
        say(f"{each.matter}: {each.detail} {each.action}", "warning")
    if line["warnings"]:
        say(line["warnings"], "note")
    if st.button("Open this item's plan"):
        draft.form[_MENU] = _labels(desk)[row]
        del draft.form[OPENED]
        open_page("An item's plan")
        st.rerun()


def _arithmetic(desk: Desk, row: int) -> Table:
    steps = [
        (label, f"{'−' if units < 0 else '+' if place else ''}{number(abs(units), 9)}")
        for place, (label, units) in enumerate(desk.orders.arithmetic(row))
    ]
    total = number(desk.orders.orders["quantity"].iloc[row], 12)
    return Table("", ("", "Units"), [*steps, ("To order", total)], words=[0])


def _facts(desk: Desk, line: "pd.Series[Any]") -> list[Fact]:
    """What the line comes to, and what it gives up against the item's own best."""

    def money(value: float) -> str:
        return "not known" if math.isnan(value) else desk.money(value)

    cover = words.cell_text("weeks_of_cover", line["weeks_of_cover"])
    facts = [
        Fact("Value", money(line["value"]), f"in packs of {number(line['pack_size'], 9)}"),
        Fact("Weeks of cover", cover or "not known", "with this order"),
    ]
    if line["quantity"] != line["wanted"] and not math.isnan(line["wanted"]):
        note = f"in expected shortage and storage, against ordering {number(line['wanted'], 12)}"
        facts.append(Fact("The change costs", money(line["cost_of_change"]), note))
    return facts


def _sales_charts(desk: Desk, key: LineKey) -> list[go.Figure]:
    """The line's sales and forecast, if it has one."""
    orders, row = desk.orders, desk.rows[key]
    if pd.isna(orders.orders["weekly_demand"].iloc[row]):
        return []
    return desk.draft.once(("sales", key), lambda: [*charts(orders.sales_outlook(row)).values()])


def show_plan(draft: ListDraft) -> None:
    if (desk := ready_desk(draft)) is None:
        return
    orders, labels = desk.orders, _labels(desk)
    largest = labels[int(orders.orders["value"].fillna(0).argmax())]
    row = labels.index(remembered_menu(draft, _MENU, labels, largest))
    line, key = orders.orders.iloc[row], keys_of(orders.orders)[row]
    stages = Stages("Working out the plan")
    advice = in_background(draft, ("plan", key), lambda _: plan(orders.scenario(row)), stages)
    if advice is None:
        return
    whole, drawn = plan_summary(advice), charts(advice)
    facts = [Fact("On the list", quantity(line["quantity"], digits=12), line["reason"])]
    if line["quantity"] != line["wanted"]:
        alone = quantity(line["wanted"], digits=12)
        facts.append(Fact("Best for the item alone", alone, "which the plan below explains"))
    # A list keeps the price and takes no view on the cost, so only the supply is worth showing.
    supply = supply_words.headlines(advice.situation)
    about_supply = [fact for name, fact in supply.items() if name != "order_value"]
    # Without a model of the cost, a cost to come is a supplier's offer, and no forecast.
    is_known = not draft.get("cost")
    warnings = [e for e in whole.warnings if not (is_known and PlanCost.rests_on_forecast.made(e))]
    summary = Summary(whole.title, facts + about_supply, whole.paragraphs[:1], warnings)
    own = (drawn[name] for name in _CHARTS if name in drawn)
    show_summary(summary, [*_sales_charts(desk, key), *own])
    go_to("Orders", "Back to the list")


def _labels(desk: Desk) -> list[str]:
    """Each row's label, with its supplier where the order is split."""
    lines = desk.orders.orders
    second = lines["supplier"].where(lines.duplicated(["item", "shop"]), "")
    labels = lines[["item", "shop", "description"]].assign(second=second).itertuples(index=False)
    return [" · ".join(filter(None, each)) for each in labels]
