"""The form, with each complaint beside the entry that it is about."""

import streamlit as st

from forebuy.app.display import say, wording
from forebuy.app.draft import Draft
from forebuy.app.entries import FormEntry
from forebuy.app.fields import FILE_FIELDS
from forebuy.app.questions import FINER_POINTS, GROUPS, SALES_FIT, all_entries, entry_at_fault
from forebuy.app.views.readiness import (
    ask_about_the_period,
    ask_about_units,
    confirm_button,
    is_ready,
    page_of,
)
from forebuy.app.widgets import ask, go_to, in_rows
from forebuy.model import leaves
from forebuy.scenario.keys import QUOTE_KEYS

_SAME_UNITS = "Give every amount in the currency and for the unit that your costs are in."
_ON_OTHER_PAGES = {f"{t}.{k}" for t in ("cost", "demand") for k in (*FILE_FIELDS, *QUOTE_KEYS)}
_NEVER_LISTED = {"format", "cost.history", "demand.history", *(e.key for e in SALES_FIT)}


def show(draft: Draft) -> None:
    error, invented = draft.error(), draft.invented
    is_here = error and page_of(error, draft) == "Your business"
    at_fault = entry_at_fault(draft, error.key) if error and is_here else None
    say(_SAME_UNITS, "note")
    if keys := draft.form.get("converted"):
        say(f"Converted to periods of a {draft.period}: {_names(keys)}.", "file")
    for heading, group in GROUPS.items():
        entries = group(draft)
        if heading == FINER_POINTS:
            needs_a_look = {each.key for each in entries} & {at_fault, *invented, *draft.unchecked}
            draft.form["open"] = is_open = draft.form.get("open") or bool(needs_a_look)
            with st.expander(heading, expanded=is_open):
                _ask_all(entries, draft, at_fault)
        else:
            say(heading, tag="h2")
            _ask_all(entries, draft, at_fault)
    shown = {*all_entries(draft), *_NEVER_LISTED, *_ON_OTHER_PAGES, *draft.borrowed}
    if draft.get("forward.enabled") is False:
        shown |= {f"forward.{key}" for key in draft.get("forward")}
    if unseen := [key for key in leaves(draft.tables) if key not in shown]:
        say(f"These are also set, and are kept: {_names(unseen)}.", "note")
    if at_fault:
        say("There is no plan until the marked entry is put right.", "warning")
    elif error:
        is_ready(draft)
    elif draft.unchecked:
        ask_about_the_period(draft)
    elif draft.doubts and not draft.waits_for_own_figures:
        ask_about_units(draft)
    with st.container(horizontal=True):
        go_to("Plan", "See the plan", primary=True)
        if invented:
            confirm_button(draft)


def _names(keys: list[str]) -> str:
    return "; ".join(dict.fromkeys(wording().label(key) or key for key in keys))


def _ask_all(entries: list[FormEntry], draft: Draft, at_fault: str | None) -> None:
    invented = draft.invented
    for entry in in_rows(entries):
        ask(entry, draft, entry.key == at_fault)
        if entry.key in draft.unchecked:
            _mark(entry, draft, f"Given for a {draft.unchecked[entry.key]}")
        elif entry.key != at_fault and entry.is_among(invented, draft):
            _mark(entry, draft, "Still the example's")


def _mark(entry: FormEntry, draft: Draft, words: str) -> None:
    """Typing the same figure again changes nothing, so keeping it takes a button."""
    with st.container(horizontal=True, vertical_alignment="center", key=f"mark-{entry.key}"):
        say(words, "invented")
        st.button("Keep", f"keep-{entry.key}", type="tertiary", on_click=entry.keep, args=(draft,))
