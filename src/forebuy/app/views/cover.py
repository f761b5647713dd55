"""Forward quotes in, and how much to fix at them out."""

from __future__ import annotations

import streamlit as st

from forebuy.app.display import say
from forebuy.app.draft import Draft
from forebuy.app.entries import FormEntry, FreeText, Number, Select
from forebuy.app.fields import QUOTE_FIELDS
from forebuy.app.views.readiness import is_ready
from forebuy.app.views.studies import on_request, show_result
from forebuy.app.widgets import ask, ask_to_settle, in_rows, remembered_number, uploader
from forebuy.messages import joined
from forebuy.studies.contract import ContractStudy, contract
from forebuy.summary import Progress

_PASTED = "pasted-quotes.txt"
_SETTINGS: tuple[FormEntry, ...] = (
    FreeText("cost.quotes_column", QUOTE_FIELDS["quotes_column"], "automatic"),
    Number("cost.quotes_scale", QUOTE_FIELDS["quotes_scale"], "1"),
    Number("cost.quotes_gap", QUOTE_FIELDS["quotes_gap"], "as today"),
)


def show(draft: Draft) -> None:
    say("Forward quotes", tag="h2")
    _quotes(draft)
    say("Cover for your budget", tag="h2")
    if not is_ready(draft):
        return
    say("Fixing a price buys certainty, and is no saving. What does it cost, and how much is safe?")
    left, right = st.columns(2)
    with left:
        label = "A fixed price that you were offered"
        price = remembered_number(draft, "offer", label, "the quotes, or the scenario's contract")
    with right:
        label = "Caution (%): the weight of the worst futures"
        percent = remembered_number(draft, "caution", label, "show a menu", most=100)
    if price is None and not any(map(draft.get, ("cost.quotes", "cost.expected", "contract"))):
        say("Give quotes above, or a price that you were offered.", "note")
        return

    def work(step: Progress) -> ContractStudy:
        caution = None if percent is None else percent / 100
        return contract(draft.scenario(), unit_cost=price, caution=caution, progress=step)

    show_result(draft, on_request(draft, "Work out the cover", work, (price, percent)), "cover")


def _quotes(draft: Draft) -> None:
    label = "Quotes: delivery months and prices, as a spreadsheet or CSV"
    uploader("quotes", label, lambda files: draft.use_quotes(*files.popitem()), many=False)

    def paste() -> None:
        if text := st.session_state["pasted-quotes"].strip():
            draft.use_quotes(_PASTED, text.encode())
        st.session_state["pasted-quotes"] = ""

    st.text_area("Or paste them", key="pasted-quotes", placeholder="Feb 27  71.20", on_change=paste)
    if (name := draft.get("cost.quotes")) is None:
        return
    say(f"The quotes are from {name}.", "note")
    for entry in in_rows(_SETTINGS):
        ask(entry, draft)
    if (error := draft.error()) and error.setting.endswith("quotes_column"):
        ask_to_settle(Select("cost.quotes_column", ""), draft, error)
    if error is None and (quotes := draft.scenario().quotes):
        say(joined([quotes.reason, *quotes.notes]))
        for warning in quotes.warnings:
            say(warning, "warning")
    st.button("Do without quotes", on_click=draft.drop_quotes)
