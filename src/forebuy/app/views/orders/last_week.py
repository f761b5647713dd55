"""This list beside the archive's: what became of its orders, what changed, and its forecasts."""

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.order_list.questions import ALL_UNSENT, UNSENT
from forebuy.app.views.orders.desk import ready_desk
from forebuy.app.widgets import go_to, tied
from forebuy.messages.memory import Archive, LastWeek, Missing
from forebuy.orders.inputs.recollection import Fate
from forebuy.orders.listing import words
from forebuy.orders.listing.tables import LABELS
from forebuy.orders.memory.comparing import EARLIER_ORDERS
from forebuy.orders.memory.recalling import ALL_ORDERS
from forebuy.summary import Summary

_MOST_ROWS, _FEW_ROWS = 200, 20
_MISSING = (Fate.COUNTED.value, Fate.NOT_COUNTED.value, Fate.FORGOTTEN.value)


def show(draft: ListDraft) -> None:
    if not draft.archive:
        say(
            "Give last week's archive, and this page says what became of its orders, what changed "
            "most, and how its forecasts did. “Save for next week” under Orders makes one."
        )
        go_to("Exports", "Upload it under Exports")
        return
    if (desk := ready_desk(draft)) is None:
        if draft.get(UNSENT.key):  # A name that this week's exports lack must not be a dead end.
            _ask_for_unsent(draft, [])
        return
    orders, last = desk.orders, desk.orders.last_week
    topics = (Archive, LastWeek, Missing)
    warnings, notes = (
        [each for each in messages if any(each.is_about(topic) for topic in topics)]
        for messages in (orders.warnings, orders.notes)
    )
    if last is None:
        said = ["The archive holds no earlier list to set beside this one.", *notes]
        show_summary(Summary("", paragraphs=said, warnings=warnings))
        return
    show_summary(Summary(f"Since the list of {last.date}", paragraphs=notes, warnings=warnings))
    earlier = last.earlier_orders
    missing = earlier[earlier["outcome"].isin(_MISSING)]
    if len(missing) or draft.get(UNSENT.key):
        _ask_for_unsent(draft, [*missing["supplier"], *missing["item"]])
    fates = words.table("Earlier orders", earlier, (*LABELS, *EARLIER_ORDERS), _MOST_ROWS)
    tables = [*words.last_week_tables(orders, _FEW_ROWS), fates]
    show_summary(Summary("", tables=[each for each in tables if each.rows]))


def _ask_for_unsent(draft: ListDraft, names: list[str]) -> None:
    chosen = list(draft.get(UNSENT.key) or ())
    st.multiselect(
        UNSENT.label,
        list(dict.fromkeys(filter(None, [ALL_ORDERS, *names, *chosen]))),
        format_func=lambda name: ALL_UNSENT if name == ALL_ORDERS else name,
        placeholder="Choose suppliers or items, and their missing orders are not counted",
        **tied("unsent", chosen, lambda names: UNSENT.write(draft, names or None)),
    )
