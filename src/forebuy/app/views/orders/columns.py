"""What was taken for what in each export, and the menus that correct it."""

from __future__ import annotations

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.order_list import questions
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.views.orders.readiness import is_read
from forebuy.app.widgets import ask, go_to, in_rows
from forebuy.summary import Summary


def show(draft: ListDraft) -> None:
    is_ready = is_read(draft)
    for kind, title in questions.EXPORTS.items():
        if kind in draft.files:
            with st.container(key=f"columns-{kind}"):
                say(f"{title}: {draft.names[kind]}", tag="h2")
                _menus(draft, kind, is_ready)
    if is_ready:
        with st.container(horizontal=True):
            go_to("Orders", "Make the list", primary=True)
            go_to("Settings", "Check the settings first")


def _menus(draft: ListDraft, kind: str, is_ready: bool) -> None:
    """Those in use stand in the open."""
    taken, menus = draft.exports().taken[kind] if is_ready else None, questions.choices(draft, kind)
    used = {"sheet", *(f"{role}_column" for role in (taken.columns if taken else ()))}
    shown = [m for m in menus if m.key.rpartition(".")[2] in used or draft.get(m.key)]
    for menu in in_rows(shown):
        ask(menu, draft)
    with st.expander("Other columns, and formats"):
        for menu in in_rows([menu for menu in menus if menu not in shown]):
            ask(menu, draft)
    if taken:
        show_summary(Summary("", warnings=taken.warnings, notes=taken.notes))
