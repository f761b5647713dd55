"""What has to be settled before there is a list, asked wherever the user is."""

from __future__ import annotations

import streamlit as st

from forebuy.app.display import complain, say, wording
from forebuy.app.entries import Select
from forebuy.app.order_list import questions
from forebuy.app.order_list.draft import NEEDED, ListDraft
from forebuy.app.order_list.questions import EXPORTS
from forebuy.app.widgets import ask, ask_to_settle, go_to, progress_in
from forebuy.errors import InputError
from forebuy.files.buying.choices import KEYS
from forebuy.orders.result import OrderList


def is_read(draft: ListDraft) -> bool:
    """Whether the exports can be read as they are. If not, this asks for what is missing."""
    if not draft.is_complete:
        lacking = [EXPORTS[kind].lower() for kind in NEEDED if kind not in draft.files]
        say(f"The list still needs your {' and your '.join(lacking)}.")
        go_to("Exports", "Upload your exports")
        return False
    with st.spinner("Reading your exports."):
        error = draft.error()
    if error:
        _ask_about(draft, error)
        return False
    if forgotten := [EXPORTS[kind].lower() for kind in draft.usual if kind not in draft.files]:
        say(
            f"Last time you also gave your {' and '.join(forgotten)}. This list has none.",
            "warning",
        )
    return True


def ready_list(draft: ListDraft) -> OrderList | None:
    """The list, which is worked out now if need be."""
    if not is_read(draft):
        return None
    with progress_in(st.empty(), "Item") as advance:
        orders = draft.orders(advance)
    if draft.is_example:
        say("This is an example with invented exports. Bring your own under Exports.", "note")
    return draft.once(id(orders), lambda: orders.worded(wording()))


def _ask_about(draft: ListDraft, error: InputError) -> None:
    for entry in questions.settings(draft):
        if entry.key == error.key and not error.file:
            ask(entry, draft, at_fault=True)
            return
    complain(error)
    kind = error.setting.partition(".")[0]
    if error.setting in KEYS and kind in draft.files:
        menus = {each.key: each for each in questions.choices(draft, kind)}
        menu = menus.get(key := f"read.{error.setting}", Select(key, "Which one?"))
        ask_to_settle(menu, draft, error)
    page = "Columns" if error.file else "Settings"
    go_to(page, f"Put it right under {page}")
