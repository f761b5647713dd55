"""The few settings of a list, each with its complaint beside it."""

from __future__ import annotations

import streamlit as st

from forebuy.app.display import say
from forebuy.app.order_list import questions
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.views.orders.readiness import is_read
from forebuy.app.widgets import ask, go_to, in_rows


def show(draft: ListDraft) -> None:
    say("A target or a lead time on the stock sheet goes before the one here.", "note")
    error, entries = draft.error(), questions.settings(draft)
    at_fault = error.key if error and not error.file else None
    for entry in in_rows(entries):
        ask(entry, draft, entry.key == at_fault)
    if at_fault in [entry.key for entry in entries]:
        say("There is no list until the marked entry is put right.", "warning")
    elif is_read(draft):
        say(draft.exports().notes[0])
        with st.container(horizontal=True):
            go_to("Orders", "Make the list", primary=True)
