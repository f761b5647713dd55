"""What has to be settled before there is any advice, and where to settle it."""

import streamlit as st

from forebuy.app.display import complain, show_summary, wording
from forebuy.app.draft import ABOUT_A_FILE, Draft
from forebuy.app.entries import Select
from forebuy.app.questions import all_entries
from forebuy.app.widgets import go_to
from forebuy.errors import InputError
from forebuy.summary import Summary, Table


def is_about_a_file(error: InputError) -> bool:
    """Whether `error` is put right on the data page."""
    last = error.key.rpartition(".")[2]
    return bool(error.file) or last.endswith("history") or last in ABOUT_A_FILE


def is_ready(draft: Draft) -> bool:
    """Whether advice may be shown. If not, this shows why."""
    if error := draft.error():
        complain(error)
        page = "Your data" if is_about_a_file(error) else "Your business"
        if error.key.startswith("cost.quotes") or error.file == draft.get("cost.quotes"):
            page = "Fix prices"
        go_to(page, f"Put it right under {page}", primary=True)
        return False
    if draft.invented and not draft.wants_trial:
        _ask_for_own_figures(draft)
        return False
    if draft.doubts:
        ask_about_units(draft)
        go_to("Your business", "Correct it under Your business", primary=True)
        return False
    return True


def ask_about_units(draft: Draft) -> None:
    """Show each likely slip, and let the user say that it is none."""
    show_summary(Summary("Check the units first", warnings=draft.doubts))
    st.button("The figures are right", on_click=draft.vouch)


def confirm_button(draft: Draft) -> None:
    """Lets the user vouch for the example's remaining figures."""
    st.button("These figures fit my business", on_click=draft.confirm)


def _ask_for_own_figures(draft: Draft) -> None:
    entries, rows = all_entries(draft), []
    for key in draft.invented:
        entry = entries.get(key)
        value = entry.read(draft) if entry else draft.get(key)
        words = entry.options.get(value, value) if isinstance(entry, Select) else value
        label = wording().label(key)
        rows.append((label, f"{words:,.10g}" if isinstance(words, float) else str(words)))
    why = (
        "You have brought your own data, but the figures below are still the example's. A plan "
        "made with them would be for another business."
    )
    show_summary(Summary("The plan needs your own figures", paragraphs=[why]))
    with st.container(horizontal=True):
        go_to("Your business", "Enter my figures", primary=True)
        st.button("Show a trial plan", on_click=lambda: setattr(draft, "wants_trial", True))
        confirm_button(draft)
    show_summary(Summary("", tables=[Table("Still the example's", ("What", "Figure"), rows)]))
