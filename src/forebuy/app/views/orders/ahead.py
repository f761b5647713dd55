"""What suppliers' offers change: what is bought ahead, the costs, and what to charge."""

from dataclasses import replace

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.grid import Grid
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import ACCEPT_PRICES
from forebuy.app.views.orders.desk import Desk, ready_desk
from forebuy.app.views.orders.one_line import show_opened
from forebuy.app.widgets import ask, go_to
from forebuy.orders.listing import offers, words
from forebuy.orders.listing.tables import LABELS
from forebuy.summary import Summary, Table

_MOST_ROWS = 200
_COSTS = (
    "The old cost is the one that the list would use without the offers. Check the new one against "
    "the supplier's letter, as the orders rest on it."
)
_BASES = {
    offers.KEEPS_MARGIN: "“{}” moves the price by the same percentage as the cost.",
    offers.FROM_CURVE: "“{}” is the best price by how the item sold at its past prices.",
}


def show(draft: ListDraft) -> None:
    if (desk := ready_desk(draft)) is None:
        return
    orders = desk.orders
    _show_bought_ahead(desk)
    if len(orders.cost_changes):
        _show_table(words.cost_changes_table(orders.cost_changes, _MOST_ROWS), _COSTS)
    if len(orders.prices):
        bases = " ".join(_BASES[each].format(each) for each in orders.prices["basis"].unique())
        _show_table(
            words.prices_table(orders.prices, _MOST_ROWS, ("item", "shop", "description")),
            f"What to charge your customers. {bases} Forebuy changes no price in your system.",
        )
        with st.columns(3)[0]:
            ask(ACCEPT_PRICES, draft)
    show_opened(desk)


def _show_bought_ahead(desk: Desk) -> None:
    ahead = desk.orders.buy_ahead
    say("Buy ahead", tag="h1")
    if ahead.empty and desk.draft.offers:
        say("No offer makes it worth buying beyond the need, once holding the stock is paid for.")
    elif ahead.empty:
        say("Give suppliers' price lists, rises and deals, and this page says what to buy ahead.")
        go_to("Exports", "Upload offers under Exports")
    else:
        cash, saving = desk.money(ahead["cash_tied_up"].sum()), ahead["saving"].sum()
        outcome = f"{'saves' if saving >= 0 else 'loses'} {desk.money(abs(saving))}"
        say(
            "What is bought ahead is beyond the need, for its price, and is already part of each "
            f"quantity. In all it ties up {cash}, and {outcome} after the cost of holding it."
        )
        names = [*LABELS, "quantity", *offers.BUY_AHEAD]
        if ahead["planned_ahead"].notna().any():
            say("Where the last day is still to come, wait: that day's list adds more.", "note")
        else:
            names.remove("planned_ahead")
        desk.show_grid(Grid(desk.draft, "ahead", _MOST_ROWS), ahead, names)


def _show_table(table: Table, explanation: str) -> None:
    say(table.title, tag="h2")
    say(explanation)
    show_summary(Summary("", tables=[replace(table, title="")]))
