"""The form, with each complaint beside the entry that it is about."""

import streamlit as st

from forebuy.app.display import complain, plan_summary, say, show_summary, wording
from forebuy.app.draft import Draft
from forebuy.app.entries import FormEntry
from forebuy.app.questions import FINER_POINTS, GROUPS, all_entries, entry_at_fault
from forebuy.app.views.readiness import ask_about_units, confirm_button, is_about_a_file
from forebuy.app.widgets import ask, go_to, in_rows
from forebuy.model import leaves
from forebuy.summary import Summary

_SAME_UNITS = "Give every amount in the currency and for the unit that your costs are in."
_NEVER_LISTED = ("format", "cost.history", "demand.history", "demand.noise.distribution")


def show(draft: Draft) -> None:
    error = draft.error()
    at_fault = None if not error or is_about_a_file(error) else entry_at_fault(draft, error.key)
    say(_SAME_UNITS, "note")
    for heading, group in GROUPS.items():
        entries = group(draft)
        if heading == FINER_POINTS:
            needs_a_look = {each.key for each in entries} & {at_fault, *draft.invented}
            draft.form["open"] = is_open = draft.form.get("open") or bool(needs_a_look)
            with st.expander(heading, expanded=is_open):
                _ask_all(entries, draft, at_fault)
        else:
            say(heading, tag="h2")
            _ask_all(entries, draft, at_fault)
    shown = {*all_entries(draft), *_NEVER_LISTED}
    if unseen := [key for key in leaves(draft.tables) if key not in shown]:
        names = "; ".join(dict.fromkeys(map(wording().label, unseen)))
        say(f"These are also set, and are kept: {names}.", "note")
    if at_fault:
        say("There is no plan until the marked entry is put right.", "warning")
    elif error:
        complain(error)
    elif draft.doubts and not draft.invented:
        ask_about_units(draft)
    elif not draft.invented:
        summary = plan_summary(draft.plan())
        show_summary(Summary("", summary.facts, warnings=summary.warnings))
    with st.container(horizontal=True):
        go_to("Plan", "See the plan", primary=True)
        if draft.invented:
            confirm_button(draft)


def _ask_all(entries: list[FormEntry], draft: Draft, at_fault: str | None) -> None:
    for entry in in_rows(entries):
        ask(entry, draft, entry.key == at_fault)
        if entry.key != at_fault and entry.key in draft.invented:
            say("Still the example's", "invented")
