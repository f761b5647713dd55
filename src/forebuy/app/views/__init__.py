"""The app's pages, and the bar that leads to them."""

from typing import Any

import streamlit as st

from forebuy.app import downloads, keeping, questions
from forebuy.app.display import complain, say, set_up_page
from forebuy.app.draft import Draft
from forebuy.app.order_list import questions as list_questions
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.views import advice, business, data, saving, studies
from forebuy.app.views.orders import ahead, evidence, inputs, last_week, lines, one_line, sending
from forebuy.app.widgets import open_page, tied
from forebuy.errors import ForebuyError

LIST_PAGES = {
    "Exports": inputs.show_exports,
    "Columns": inputs.show_columns,
    "Settings": inputs.show_settings,
    "Orders": lines.show,
    "Purchase orders": sending.show,
    "Needs attention": lines.show_attention,
    "Buy ahead": ahead.show,
    "Last week": last_week.show,
    "Evidence": evidence.show,
    "An item's plan": one_line.show_plan,
}
_PAGES = {
    "Plan": advice.show,
    "Your data": data.show,
    "Your business": business.show,
    "Fix prices": studies.show_cover,
    "Compare": studies.show_comparison,
    "Backtest": studies.show_backtest,
    "Save and load": saving.show,
}
_JOBS = {"Order list": list(LIST_PAGES), "One item": list(_PAGES)}
_WORKING = "Reading your files"


def show_app() -> None:
    """Draw the page that is chosen."""
    set_up_page()
    keeping.restore()
    state = st.session_state
    state.setdefault("list", ListDraft())
    _bar(page := state.setdefault("page", "Exports"))
    if page in _PAGES and "draft" not in state:
        state.update(draft=Draft.of_example("oil"))
    keeping.keep()
    with st.container(key="body"):
        try:
            _show(page)
        except ForebuyError as error:
            complain(error)
    with st.container(key="parcels"):
        downloads.hand_over()


def _bar(page: str) -> None:
    job = next(name for name, pages in _JOBS.items() if page in pages)
    quiet: dict[str, Any] = {"required": True, "label_visibility": "collapsed"}
    with st.container(key="bar"):
        with st.container(horizontal=True, vertical_alignment="center"):
            say("Forebuy", "brand")
            link = tied("job", job, lambda name: open_page(_JOBS[name][0]))
            st.segmented_control("Job", list(_JOBS), **quiet, **link)
        st.segmented_control(
            "Page", _JOBS[job], **quiet, **tied(f"pages of {job}", page, open_page)
        )


def _show(page: str) -> None:
    state = st.session_state
    if page in LIST_PAGES:
        state["wording"] = state["list"].wording = list_questions.ListWording(state["list"])
        with st.container(key="wide"):
            LIST_PAGES[page](state["list"])
        return
    state["draft"].follow_the_calendar()
    with st.spinner(_WORKING):
        state["draft"].error()
    state["wording"] = questions.wording(state["draft"])
    _PAGES[page](state["draft"])
