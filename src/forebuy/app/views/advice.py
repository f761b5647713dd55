"""The plan, with sliders for today's stock and cost."""

import math
from functools import partial

import streamlit as st

from forebuy.app.display import plan_summary, say, show_summary
from forebuy.app.draft import Draft
from forebuy.app.typed import tidy
from forebuy.app.views.readiness import is_ready
from forebuy.app.widgets import tied
from forebuy.present.charts import charts
from forebuy.studies.plan import Plan

_EXAMPLE = (
    "This is an example with an invented business. Move a slider to try it. Then bring your own "
    "files under Your data, and your own figures under Your business."
)
_PERIODS_OF_STOCK = 4
_FEWEST_STEPS = 40


def show(draft: Draft) -> None:
    if not is_ready(draft):
        return
    advice = draft.plan()
    if draft.is_example:
        say(_EXAMPLE, "note")
    _sliders(draft, advice)
    show_summary(plan_summary(advice), charts(advice).values())


def _sliders(draft: Draft, advice: Plan) -> None:
    now = advice.situation
    # The scales hold still while only the sliders move.
    if draft.form.get("slid to") is not draft.tables:
        most = max(_PERIODS_OF_STOCK * now.decision.expected_demand, 2 * abs(now.inventory)) or 1
        draft.form["scales"] = {
            "now.inventory": _scale(
                min(2 * now.inventory, 0), most, now.problem.demand.whole_units
            ),
            "now.cost": _scale(now.cost / 2, 1.5 * now.cost or 1),
        }

    def write(key: str, new: float) -> None:
        draft.try_out(key, tidy(new))
        draft.form["slid to"] = draft.tables

    left, right = st.columns(2, gap="medium")
    for column, key, label, value in (
        (left, "now.inventory", "Stock in hand today", now.inventory),
        (right, "now.cost", "Cost today", now.cost),
    ):
        low, high, step = scale = draft.form["scales"][key]
        link = tied(f"slider-{key}-{scale}", float(value), partial(write, key))
        column.slider(label, low, high, step=step, format="%.8g", **link)


def _scale(low: float, high: float, whole: bool = False) -> tuple[float, float, float]:
    """Round ends and a round step that cover `low` to `high`."""
    step = 10.0 ** math.floor(math.log10((high - low) / _FEWEST_STEPS))
    step = max(step, 1.0) if whole else step
    return tidy(math.floor(low / step) * step), tidy(math.ceil(high / step) * step), step
