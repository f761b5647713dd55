"""The report and the scenario to take away, and other scenarios to open."""

from collections.abc import Callable
from functools import partial

import streamlit as st

from forebuy.app.background import Stages
from forebuy.app.display import say
from forebuy.app.draft import Draft
from forebuy.app.views.orders.inputs import open_archive
from forebuy.app.views.readiness import is_ready
from forebuy.app.views.results import Shown, Study, show_study
from forebuy.app.widgets import uploader
from forebuy.present.report.page import page_html
from forebuy.present.report.plan import plan_sections
from forebuy.store.order_list import is_saved_choices
from forebuy.studies.plan import Plan
from forebuy.summary import Progress

_REPORT = Study("plan", "Write the report", Stages(step="Part"))
_EXAMPLES = {
    "oil": "Oil distributor",
    "manufacturer": "Manufacturer",
    "retailer": "Retailer",
    "roaster": "Coffee roaster",
}


def show(draft: Draft) -> None:
    say("The report", tag="h2")
    if is_ready(draft):
        say("One page for whoever approves the purchase. It opens offline and prints well.")
        show_study(draft, _REPORT, partial(_written, draft.planner()), {})
    say("The scenario", tag="h2")
    say("Your entries and files in one archive. Save it: they are gone once the app stops.")
    bundle = draft.bundle()
    archive = draft.once(("archive", bundle.entries), bundle.archive)
    st.download_button(
        "Download the scenario", archive, "scenario.zip", "application/zip", on_click="ignore"
    )
    say("Open another", tag="h2")
    say("This replaces your entries and files.", "note")
    label = "A saved archive, or a scenario file together with the data that it names"
    uploader("scenario", label, _open_uploads, many=True)
    with st.container(horizontal=True):
        start_afresh_button()
        for name, words in _EXAMPLES.items():
            st.button(f"{words} example", on_click=_open_example, args=(name,))


def start_afresh_button() -> None:
    """Opens a form with no example's figures in it."""
    st.button("Start my own item", on_click=lambda: _open(Draft.blank(), "Your data"))


def _written(planner: Callable[[], Plan], progress: Progress) -> Shown:
    """The approval, so that the buyer sees what will be signed, and the whole page."""
    sections = plan_sections(planner(), progress)
    return Shown(sections[0].summary, report=page_html(sections))


def _open_uploads(files: dict[str, bytes]) -> None:
    name, content = next(iter(files.items()))
    if is_saved_choices(content):
        open_archive(st.session_state["list"], name, content)
    else:
        _open(Draft.of_uploads(files))


def _open_example(name: str) -> None:
    _open(Draft.of_example(name))


def _open(draft: Draft, page: str = "Plan") -> None:
    st.session_state["draft"].forget()
    st.session_state.update(draft=draft, page=page)
