"""The comparison, the backtest and the cover at forward quotes. Each is run on request."""

import math
from collections.abc import Callable
from typing import TypeVar

import streamlit as st

from forebuy.app.display import say, show_summary
from forebuy.app.draft import Draft
from forebuy.app.typed import tidy
from forebuy.app.views.data import ask_for_quotes
from forebuy.app.views.readiness import is_ready
from forebuy.app.widgets import go_to, progress_in, remembered_number
from forebuy.present.charts import charts
from forebuy.present.report import report_html
from forebuy.studies.backtest import backtest
from forebuy.studies.backtest.timeline import WARM_UP
from forebuy.studies.compare import compare
from forebuy.studies.contract import ContractStudy, contract
from forebuy.summary import Progress, Result

_Done = TypeVar("_Done")
# Decades of weekly costs can take minutes to replay.
_USUAL_PERIODS = 520


def show_comparison(draft: Draft) -> None:
    if is_ready(draft):
        say("What are a flexible price and a second way to buy worth, against simpler habits?")
        result = on_request(
            draft, "Run the comparison", lambda step: compare(draft.scenario(), progress=step)
        )
        _show_result(draft, result, "comparison")


def show_backtest(draft: Draft) -> None:
    if not is_ready(draft):
        return
    if (fit := draft.scenario().cost_fit) is None:
        say("A backtest replays past costs, so it needs a cost history.")
        go_to("Your data", "Upload one under Your data")
        return
    say("How would the advice have done on past costs, knowing only what was known at the time?")
    usual = str(_USUAL_PERIODS) if len(fit.series) > _USUAL_PERIODS + WARM_UP else ""
    left, right = st.columns(2)
    with left:
        label = "Periods to replay, counted from the end"
        last = remembered_number(draft, "last", label, "the whole history", usual)
    with right:
        label = "Your usual markup on the cost (%)"
        percent = remembered_number(draft, "markup", label, "chosen each year")
    start, markup = -math.ceil(last) if last else None, percent and tidy(percent / 100)
    result = on_request(
        draft,
        "Run the backtest",
        lambda step: backtest(draft.scenario(), start=start, markup=markup, progress=step),
        (start, markup),
    )
    _show_result(draft, result, "backtest")


def on_request(
    draft: Draft, label: str, work: Callable[[Progress], _Done], options: object = ()
) -> _Done | None:
    """What `work` gave since the last change; until then, a button that starts it."""
    key, place = f"{label} {options}", st.empty()
    if key not in draft.results and place.button(label, type="primary"):
        place.progress(0.0, "Starting")
        with progress_in(place, "Step") as advance:
            draft.results[key] = work(advance)
    found: _Done | None = draft.results.get(key)
    return found


def report_button(page: str, name: str) -> None:
    """Offer the HTML `page` of a report."""
    label = f"Download the {name}'s report"
    st.download_button(label, page, f"{name}.html", "text/html", on_click="ignore", type="primary")


def _show_result(draft: Draft, result: Result | None, name: str) -> None:
    """A study's result with its charts and its report, once there is one."""
    if result is not None:
        show_summary(result.summary(), charts(result).values())
        report_button(draft.once(id(result), lambda: report_html(result)), name)


def show_cover(draft: Draft) -> None:
    say("Forward quotes", tag="h2")
    ask_for_quotes(draft)
    say("Cover for your budget", tag="h2")
    if not is_ready(draft):
        return
    say("Fixing a price buys certainty, and is no saving. What does it cost, and how much is safe?")
    left, right = st.columns(2)
    with left:
        label = "A fixed price that you were offered"
        price = remembered_number(draft, "offer", label, "the quotes, or the scenario's contract")
    with right:
        label = "Caution (%): the weight of the worst futures"
        percent = remembered_number(draft, "caution", label, "show a menu", most=100)
    if price is None and not any(map(draft.get, ("cost.quotes", "cost.expected", "contract"))):
        say("Give quotes above, or a price that you were offered.", "note")
        return

    def work(step: Progress) -> ContractStudy:
        caution = None if percent is None else percent / 100
        return contract(draft.scenario(), unit_cost=price, caution=caution, progress=step)

    _show_result(draft, on_request(draft, "Work out the cover", work, (price, percent)), "cover")
