"""One line of the list: another quantity and what that costs, and the item's own plan."""

from __future__ import annotations

import math

import streamlit as st

from forebuy.app.display import complain, plan_summary, show_summary
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.typed import as_typed, read_number
from forebuy.app.views.orders.readiness import ready_list
from forebuy.app.widgets import go_to, tied
from forebuy.errors import InputError
from forebuy.messages import Text
from forebuy.messages.figures import number, quantity
from forebuy.orders.listing.words import amount
from forebuy.orders.result import OrderList
from forebuy.present.charts import charts
from forebuy.studies.plan import plan, supply_words
from forebuy.summary import Fact, Summary

_CHARTS = ("stock", "orders_by_stock")


def show(draft: ListDraft) -> None:
    if (orders := ready_list(draft)) is None:
        return
    row = choose(draft, orders)
    line = orders.orders.iloc[row]
    with st.spinner("Working out the plan."):
        advice = draft.once(("plan", row), lambda: plan(orders.scenario(row)))
    whole, drawn = plan_summary(advice), charts(advice)
    facts = [Fact("On the list", quantity(line["quantity"], digits=12), line["reason"])]
    if line["quantity"] != line["wanted"]:
        alone = quantity(line["wanted"], digits=12)
        facts.append(Fact("Best for the item alone", alone, "which the plan below explains"))
    # A list keeps the price and takes no view on the cost, so only the supply is worth showing.
    _order_value, *about_supply = supply_words.headlines(advice.situation).values()
    summary = Summary(whole.title, facts + about_supply, whole.paragraphs[:1], whole.warnings)
    show_summary(summary, [drawn[name] for name in _CHARTS if name in drawn])
    go_to("Orders", "Back to the list")


def choose(draft: ListDraft, orders: OrderList) -> int:
    """A menu of the lines, which starts on the largest order."""
    lines = orders.orders
    labels = lines[["item", "shop", "description"]].itertuples(index=False)
    rows = {" · ".join(filter(None, each)): row for row, each in enumerate(labels)}
    if draft.form.get("item") not in rows:
        largest = int(lines["value"].fillna(0).argmax())
        draft.form["item"] = next((n for n in rows if rows[n] == largest), next(iter(rows)))
    link = tied("item", draft.form["item"], lambda name: draft.form.update(item=name))
    return rows[st.selectbox("Item", list(rows), **link)]


def ask_quantity(draft: ListDraft, row: int) -> None:
    """Emptied, the field goes back to the list's own quantity."""

    def write(text: str) -> None:
        try:
            draft.set_quantity(row, read_number(text) if text.strip() else None)
        except InputError as error:
            draft.form["refusal"] = error

    ordered = as_typed(draft.orders().orders["quantity"].iloc[row])
    st.text_input("Quantity", **tied(f"quantity-{row}", ordered, write))


def show_change(draft: ListDraft, orders: OrderList, row: int) -> None:
    """The line as it stands, and what it gives up against the item's own best."""
    if refusal := draft.form.pop("refusal", None):
        complain(refusal.but(remedy=Text(refusal.remedy, " The quantity is as it was.")))
    line, currency = orders.orders.iloc[row], draft.exports().settings.currency

    def money(value: float) -> str:
        return "not known" if math.isnan(value) else amount(value, currency)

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
