"""The comparison, the backtest and the cover at forward quotes. Each is run on request."""

import math
from collections.abc import Callable
from functools import partial

import streamlit as st

from forebuy.app.display import say
from forebuy.app.draft import Draft
from forebuy.app.questions import CAUTION, LAST, MARKUP, OFFER
from forebuy.app.typed import tidy
from forebuy.app.views.quotes import ask_for_quotes
from forebuy.app.views.readiness import is_ready
from forebuy.app.views.results import Shown, Study, show_study
from forebuy.app.widgets import go_to, remembered_number
from forebuy.present.charts import charts
from forebuy.present.report import report_html
from forebuy.studies.backtest import backtest
from forebuy.studies.backtest.timeline import WARM_UP
from forebuy.studies.compare import compare
from forebuy.studies.contract import contract
from forebuy.summary import Progress, Result

# Decades of weekly costs can take minutes to replay.
_USUAL_PERIODS = 520


def show_comparison(draft: Draft) -> None:
    if is_ready(draft):
        say("What are a flexible price and a second way to buy worth, against simpler habits?")
        work = _laid_out(partial(compare, draft.scenario()))
        show_study(draft, Study("comparison", "Run the comparison"), work, {})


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
        last = remembered_number(draft, "last", LAST.label, LAST.blank, usual)
    with right:
        percent = remembered_number(draft, "markup", MARKUP.label, MARKUP.blank)
    start, markup = -math.ceil(last) if last else None, percent and tidy(percent / 100)
    work = _laid_out(partial(backtest, draft.scenario(), start=start, markup=markup))
    options = {LAST.key: start, MARKUP.key: markup}
    show_study(draft, Study("backtest", "Run the backtest"), work, options)


def show_cover(draft: Draft) -> None:
    say("Forward quotes", tag="h2")
    ask_for_quotes(draft)
    say("Cover for your budget", tag="h2")
    if not is_ready(draft):
        return
    say("Fixing a price buys certainty, and is no saving. What does it cost, and how much is safe?")
    left, right = st.columns(2)
    with left:
        price = remembered_number(draft, "offer", OFFER.label, OFFER.blank)
    with right:
        percent = remembered_number(draft, "caution", CAUTION.label, CAUTION.blank, most=100)
    if price is None and not any(map(draft.get, ("cost.quotes", "cost.expected", "contract"))):
        say("Give quotes above, or a price that you were offered.", "note")
        return
    caution = None if percent is None else percent / 100
    work = _laid_out(partial(contract, draft.scenario(), unit_cost=price, caution=caution))
    options = {OFFER.key: price, CAUTION.key: caution}
    show_study(draft, Study("cover", "Work out the cover"), work, options)


def _laid_out(study: Callable[..., Result]) -> Callable[[Progress], Shown]:
    """The `study` with its summary, charts and report, which count as its last step."""

    def work(progress: Progress) -> Shown:
        result = study(progress=lambda done, total: progress(done, total + 1))
        return Shown(result.summary(), list(charts(result).values()), report_html(result))

    return work
