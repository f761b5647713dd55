"""A purchase order for each supplier, with the buyer's details."""

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import BUYER
from forebuy.app.views.orders import tray
from forebuy.app.views.orders.desk import ready_desk
from forebuy.app.widgets import ask
from forebuy.orders.listing import words
from forebuy.store.bundle import packed
from forebuy.summary import Summary

_WHAT = (
    "Each supplier gets a page to print or attach, and a CSV file. Once they are sent, save the "
    "list for next week, so that nothing is ordered twice."
)


def show(draft: ListDraft) -> None:
    if (desk := ready_desk(draft)) is None:
        return
    orders = draft.addressed()
    is_empty = not orders.orders["quantity"].any()
    with tray.tray():
        tray.show_total(desk)
        if not is_empty:
            tray.offer(
                desk,
                "Download the purchase orders",
                f"purchase-orders-{orders.date}.zip",
                lambda: packed(orders.purchase_orders()),
                type="primary",
            )
        if len(orders.transfers):
            name = f"transfers-{orders.date}.zip"
            tray.offer(
                desk, "Download the transfers", name, lambda: packed(orders.transfer_lists())
            )
        tray.offer_archive(desk)
    say(f"Purchase orders of {orders.date}", tag="h1")
    say("There is nothing to order." if is_empty else _WHAT)
    for entry, cell in zip(BUYER, st.columns(len(BUYER)), strict=True):
        with cell:
            ask(entry, draft)
    if not is_empty:
        suppliers = words.suppliers_table(orders, None)
        show_summary(Summary("", warnings=orders.purchase_order_warnings(), tables=[suppliers]))
