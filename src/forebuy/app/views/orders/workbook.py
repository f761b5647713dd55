"""A workbook that was changed in a spreadsheet, whose quantities become the buyer's own."""

from functools import partial

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.typed import as_typed
from forebuy.app.views.orders.desk import Desk, quantities_of
from forebuy.app.widgets import uploader
from forebuy.files.tables import Upload
from forebuy.messages.sending import ReadBack
from forebuy.orders.listing.edited import read_edited
from forebuy.orders.read_back import with_edits, with_workbook
from forebuy.summary import Summary

_SAID = "said of the workbook"


def ask_for_workbook(desk: Desk) -> None:
    """The place to drop it. What was said of it stays until the list changes again."""
    with st.columns(3)[0]:
        uploader("edited", "Changed the workbook? Give it back", partial(_take, desk), many=False)
    orders, notes, warnings = desk.draft.form.get(_SAID, (None, (), ()))
    if orders is desk.orders:
        show_summary(Summary("", paragraphs=notes, warnings=warnings))
        if any(map(ReadBack.gave_way.made, warnings)):
            say("After emptying the budget, give the workbook again.", "note")


def _take(desk: Desk, files: dict[str, bytes]) -> None:
    draft, book = desk.draft, read_edited(Upload(*files.popitem()))
    with_workbook(draft.exports(), book)
    found = with_edits(draft.orders(), book)
    desk.undo(draft.orders().by_hand.keys() - found.by_hand.keys())
    for key, units in found.by_hand.items():
        desk.enter(key, as_typed(units))
    # Where the workbook had a budget and this list has none, the lines that it cut stay cut.
    wanted, present = quantities_of(found), quantities_of(draft.orders())
    for key, units in wanted.items():
        if units != present.get(key, 0.0):
            desk.enter(key, as_typed(units))
    said = ([m for m in each if m.is_about(ReadBack)] for each in (found.notes, found.warnings))
    draft.form[_SAID] = (draft.orders(), *said)
