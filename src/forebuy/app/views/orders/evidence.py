"""The list replayed on the buyer's own past sales."""

from dataclasses import replace

import streamlit as st

from forebuy.app import downloads
from forebuy.app.background import Stages, in_background
from forebuy.app.display import say, show_summary
from forebuy.app.order_list.draft import ListDraft
from forebuy.app.views.orders.inputs import is_read
from forebuy.app.widgets import remembered_menu
from forebuy.batch.dispatch import Executor
from forebuy.orders.replay import replay_list
from forebuy.present.charts import charts
from forebuy.present.report import report_html
from forebuy.studies.real_sales import SalesBacktest
from forebuy.summary import Progress

_SAMPLE, _WORTH_WORKERS = 100, 8
_STAGES = Stages("Starting the replay", "Replayed line", "Adding up")
_WHAT = (
    "Would the advice have done better than a spreadsheet's rule? This replays your last months, "
    "knowing on each day only what had sold by then. With your purchases, it also compares what "
    "you really bought. A line takes about a second, and you can go on with the list meanwhile."
)


def show(draft: ListDraft) -> None:
    if not is_read(draft):
        return
    exports = draft.exports()
    exports = replace(exports, asked=replace(exports.asked, budget=draft.get("budget")))
    say(_WHAT)
    most = None
    if len(exports.lines) > _SAMPLE:
        sizes = {f"A sample of {_SAMPLE}": _SAMPLE, f"All {len(exports.lines):,}": None}
        with st.columns(3)[0]:
            most = sizes[remembered_menu(draft, "Lines to replay", list(sizes))]

    def work(progress: Progress) -> SalesBacktest:
        # One line at a time, so that Stop need not wait for a dozen.
        workers = None if len(exports.lines) >= _WORTH_WORKERS else 1
        return replay_list(exports, Executor(None, workers, progress, largest_chunk=1), most=most)

    if result := in_background(draft, ("replay", most), work, _STAGES, "Replay the list"):
        drawn = draft.once(("charts", most), lambda: charts(result))
        show_summary(result.summary(), drawn.values())
        downloads.offer("Download the replay's report", "replay.html", lambda: report_html(result))
