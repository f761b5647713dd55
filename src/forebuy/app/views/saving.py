"""The report and the scenario to take away, and other scenarios to open."""

from functools import partial

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.draft import Draft
from forebuy.app.views.orders.inputs import open_archive
from forebuy.app.views.readiness import is_ready
from forebuy.app.views.studies import on_request, report_button
from forebuy.app.widgets import uploader
from forebuy.present.report.page import page_html
from forebuy.present.report.plan import plan_sections
from forebuy.store.order_list import is_saved_choices
from forebuy.studies.plan import Plan
from forebuy.summary import Progress, Summary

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
        if report := on_request(draft, "Write the report", partial(_written, draft.plan())):
            approval, page = report
            report_button(page, "plan")
            show_summary(approval)
    say("The scenario", tag="h2")
    say("Your entries and files in one archive. Save it: they are gone once the app stops.")
    archive = draft.once("archive", lambda: draft.bundle().archive())
    st.download_button(
        "Download the scenario", archive, "scenario.zip", "application/zip", on_click="ignore"
    )
    say("Open another", tag="h2")
    say("This replaces your entries and files.", "note")
    label = "A saved archive, or a scenario file together with the data that it names"
    uploader("scenario", label, _open_uploads, many=True)
    with st.container(horizontal=True):
        for name, words in _EXAMPLES.items():
            st.button(f"{words} example", on_click=_open_example, args=(name,))


def _written(advice: Plan, progress: Progress) -> tuple[Summary, str]:
    """The approval, so that the buyer sees what will be signed, and the whole page."""
    sections = plan_sections(advice, progress)
    return sections[0].summary, page_html(sections)


def _open_uploads(files: dict[str, bytes]) -> None:
    name, content = next(iter(files.items()))
    if is_saved_choices(content):
        open_archive(st.session_state["list"], name, content)
    else:
        _open(Draft.of_uploads(files))


def _open_example(name: str) -> None:
    _open(Draft.of_example(name))


def _open(draft: Draft) -> None:
    st.session_state.update(draft=draft, page="Plan")
