"""The week's exports, and the archive of last week's choices."""

from __future__ import annotations

from functools import partial

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import EXPORTS
from forebuy.app.views.orders.readiness import is_read
from forebuy.app.widgets import go_to, in_rows, open_page, uploader
from forebuy.errors import InputError
from forebuy.scenario.keys import check_keys
from forebuy.store.order_list import SavedChoices, is_saved_choices
from forebuy.summary import Summary

_HOLDS = {
    "sales": "Dates, item codes and quantities. A year or two is best.",
    "stock": "A row for each item, with its stock. Supplier, lead time, cost and pack size help.",
    "purchases": "Optional. Gives the costs, suppliers and lead times that the stock sheet lacks.",
    "open_orders": "Optional. What is ordered and has not come, with the date due.",
    "suppliers": "Optional. Each supplier's minimum order and freight.",
    "archive": "Optional. Brings back your columns, settings and suppliers' terms.",
}


def show(draft: ListDraft) -> None:
    say("What to order this week, from whom and for how much. Give spreadsheets or CSV files.")
    for kind in in_rows(list(_HOLDS)):
        title = EXPORTS.get(kind, "Last week's archive")
        uploader(kind, title, partial(_take, draft, kind), many=False)
        if kind in draft.files:
            say(draft.names[kind], "file")
            st.button("Take out", key=f"drop-{kind}", on_click=draft.drop_file, args=(kind,))
        elif kind == "archive" and draft.usual:
            say("Opened. It needs only this week's exports.", "file")
        else:
            say(_HOLDS[kind], "note")
    is_ready = bool(draft.files or draft.usual) and is_read(draft)
    if is_ready:
        exports = draft.exports()
        read = f"{len(exports.lines):,} items were read, for the orders of {exports.date}."
        show_summary(Summary("", paragraphs=[read], warnings=exports.warnings))
    with st.container(horizontal=True):
        if is_ready:
            go_to("Columns", "Next: check the columns", primary=not draft.usual)
            go_to("Orders", "Make the list", primary=bool(draft.usual))
        elif not draft.files and not draft.usual:
            st.button("Try an example", on_click=_open_example)


def open_archive(draft: ListDraft, name: str, content: bytes) -> None:
    """Take up the choices in an archive."""
    saved = SavedChoices.of_archive(content, name)
    try:
        check_keys(saved.settings)
    except InputError as error:
        raise error.in_file(name) from None
    draft.take_up(saved)
    open_page("Exports")


def _take(draft: ListDraft, kind: str, files: dict[str, bytes]) -> None:
    name, content = files.popitem()
    if kind == "archive" or is_saved_choices(content):
        open_archive(draft, name, content)
    else:
        draft.use_file(kind, name, content)


def _open_example() -> None:
    st.session_state.update(list=ListDraft.of_example(), page="Orders")
