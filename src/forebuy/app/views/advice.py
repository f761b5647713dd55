"""The plan, with sliders for today's stock and cost."""

import math
from collections.abc import Callable
from functools import partial

import streamlit as st

from forebuy.app.background import Stages
from forebuy.app.display import plan_summary, say
from forebuy.app.draft import Draft
from forebuy.app.typed import tidy
from forebuy.app.views.readiness import is_ready
from forebuy.app.views.results import Shown, Study, show_study
from forebuy.app.views.saving import start_afresh_button
from forebuy.app.widgets import tied
from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.model.base import LARGEST_NUMBER
from forebuy.present.charts import charts
from forebuy.studies.plan import Plan
from forebuy.summary import Progress

_EXAMPLE = (
    "This is an example with an invented business. Move a slider to try it. Then start your own "
    "item, or bring your files under Your data and your figures under Your business."
)
_STAGES = Stages("Solving. The first plan on a computer can take half a minute more.")
_PERIODS_OF_STOCK = 4
_FEWEST_STEPS = 40


def show(draft: Draft) -> None:
    if not is_ready(draft):
        return
    if draft.is_example:
        with st.container(horizontal=True, vertical_alignment="center"):
            say(_EXAMPLE, "note")
            start_afresh_button()
    _sliders(draft, draft.scenario().problem)
    try:
        show_study(draft, Study("advice", stages=_STAGES), partial(_laid_out, draft.planner()), {})
    except InputError:
        # The solve has refused an entry, and now the draft knows which.
        if is_ready(draft):
            raise


def _laid_out(planner: Callable[[], Plan], progress: Progress) -> Shown:
    advice = planner()
    progress(1, 3)
    summary = plan_summary(advice)
    progress(2, 3)
    return Shown(summary, list(charts(advice).values()))


def _sliders(draft: Draft, problem: Problem) -> None:
    stock, cost = problem.now.inventory, problem.cost_now
    # The scales hold still while only the sliders move.
    if draft.form.get("slid to") is not draft.tables:
        demand = float(problem.demand.mean_at(problem.list_price(cost, 0), cost))
        most = min(max(_PERIODS_OF_STOCK * demand, 2 * abs(stock)), LARGEST_NUMBER) or 1
        if problem.stock.capacity:
            most = max(problem.stock.capacity, stock)
        draft.form["scales"] = {
            "now.inventory": _scale(min(2 * stock, 0), most, problem.demand.whole_units),
            "now.cost": _scale(cost / 2, 1.5 * cost or 1),
        }

    def write(key: str, new: float) -> None:
        draft.try_out(key, tidy(new))
        draft.form["slid to"] = draft.tables

    left, right = st.columns(2, gap="medium")
    for column, key, label, value in (
        (left, "now.inventory", "Stock in hand today", stock),
        (right, "now.cost", "Cost today", cost),
    ):
        low, high, step = scale = draft.form["scales"][key]
        link = tied(f"slider-{key}-{scale}", float(value), partial(write, key))
        column.slider(label, low, high, step=step, format="%.8g", **link)


def _scale(low: float, high: float, whole: bool = False) -> tuple[float, float, float]:
    """Round ends and a round step that cover `low` to `high`."""
    step = 10.0 ** math.floor(math.log10((high - low) / _FEWEST_STEPS))
    step = max(step, 1.0) if whole else step
    return tidy(math.floor(low / step) * step), tidy(math.ceil(high / step) * step), step
