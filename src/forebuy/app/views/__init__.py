"""The app's pages, and the bar that leads to them."""

from __future__ import annotations

import streamlit as st

from forebuy.app.display import say, set_up_page
from forebuy.app.draft import Draft
from forebuy.app.views import advice, business, cover, data, saving, studies
from forebuy.errors import ForebuyError

_PAGES = {
    "Plan": advice.show,
    "Your data": data.show,
    "Your business": business.show,
    "Fix prices": cover.show,
    "Compare": studies.show_comparison,
    "Backtest": studies.show_backtest,
    "Save and load": saving.show,
}
_WORKING = "Working out the plan. The first one on a computer can take half a minute."


def show_app() -> None:
    """Draw the page that is chosen."""
    set_up_page()
    if "draft" not in st.session_state:
        st.session_state.update(draft=Draft.of_example("oil"))
    draft = st.session_state["draft"]
    say("Forebuy", "brand")
    page = st.segmented_control(
        "Page",
        list(_PAGES),
        key="page",
        default="Plan",
        required=True,
        label_visibility="collapsed",
    )
    with st.container(key="body"):
        with st.spinner(_WORKING):
            draft.error()
        try:
            _PAGES[page](draft)
        except ForebuyError as error:
            say(str(error), "error")
