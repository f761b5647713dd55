"""What has to be settled before there is any advice, and where to settle it."""

import streamlit as st

from forebuy.app.display import complain, show_summary, wording
from forebuy.app.draft import Draft
from forebuy.app.entries import Select
from forebuy.app.fields import FILE_FIELDS
from forebuy.app.questions import SALES_FIT, all_entries, in_the_forms_terms
from forebuy.app.widgets import go_to
from forebuy.errors import InputError
from forebuy.scenario.keys import QUOTE_KEYS
from forebuy.summary import Summary, Table


def page_of(error: InputError, draft: Draft) -> str:
    """Where `error` is put right."""
    table, _, last = error.key.rpartition(".")
    if (table == "cost" and last in QUOTE_KEYS) or error.file == draft.get("cost.quotes"):
        return "Fix prices"
    is_about_a_file = error.file or last.endswith("history") or last in FILE_FIELDS
    is_about_a_file = is_about_a_file or error.key in (entry.key for entry in SALES_FIT)
    return "Your data" if is_about_a_file else "Your business"


def is_ready(draft: Draft) -> bool:
    """Whether advice may be shown. If not, this shows why."""
    if error := draft.error():
        complain(in_the_forms_terms(error, draft))
        go_to(page := page_of(error, draft), f"Put it right under {page}", primary=True)
    elif draft.unchecked:
        ask_about_the_period(draft)
        go_to("Your business", "Correct them under Your business", primary=True)
    elif draft.waits_for_own_figures:
        _ask_for_own_figures(draft)
    elif draft.doubts:
        ask_about_units(draft)
        go_to("Your business", "Correct it under Your business", primary=True)
    else:
        return True
    return False


def ask_about_the_period(draft: Draft) -> None:
    """Name what could not be converted, and let the user say that it holds as it is."""
    questions = [
        f"“{wording().label(key) or key}” was given for periods of a {period}, and cannot be "
        f"converted. Is it right for periods of a {draft.period}?"
        for key, period in draft.unchecked.items()
    ]
    show_summary(Summary("The period has changed", warnings=questions))
    st.button("They are right as they are", on_click=lambda: draft.unchecked.clear())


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
