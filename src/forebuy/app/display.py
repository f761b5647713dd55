"""Results on the page, laid out as in a report.

Streamlit reads Markdown in nearly every string. So whatever may hold users' text goes through
here, as escaped HTML.
"""

import html
import itertools
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from importlib.resources import files

import plotly.graph_objects as go
import streamlit as st

from forebuy.app.wording import FormWording
from forebuy.errors import ForebuyError
from forebuy.messages import reworded
from forebuy.messages.plan import AppPlan, PlanInput
from forebuy.messages.solver import SolverAccuracy
from forebuy.present.report.page import Section, embedded_chart, page_html
from forebuy.present.terminal import printable
from forebuy.studies.plan import Plan
from forebuy.summary import Summary

_CHART_CONFIG = {"displayModeBar": False}


def set_up_page() -> None:
    """Give the page its title, styles and script."""
    st.set_page_config("Forebuy", layout="wide")
    st.html(_style_sheet())
    script = files("forebuy.app").joinpath("app.js").read_text("utf-8")
    st.container(key="script").html(f"<script>{script}</script>", unsafe_allow_javascript=True)


@cache
def _style_sheet() -> str:
    """The report's styles, confined to our own blocks, and the app's."""
    report = files("forebuy.present.report").joinpath("templates", "page.css")
    own = files("forebuy.app").joinpath("app.css")
    return f"<style>.forebuy {{{report.read_text('utf-8')}}}{own.read_text('utf-8')}</style>"


def say(text: str, kind: str = "", tag: str = "p") -> None:
    """Show plain `text`. Its `kind` is a class of the style sheet, such as "note" or "error"."""
    role = ' role="alert"' if kind == "error" else ""
    words = html.escape(printable(reworded(text, wording())))
    _block(f'<{tag} class="{kind}"{role}>{words}</{tag}>')


def wording() -> FormWording:
    """The words of the form that the user is at."""
    found: FormWording = st.session_state.get("wording", FormWording())
    return found


def complain(error: ForebuyError, is_beside_field: bool = False) -> None:
    """Show `error` in the form's words."""
    say(wording().error(error, is_beside_field), "error")


def plan_summary(advice: Plan) -> Summary:
    """A plan's summary without the solver's own figures."""
    summary = advice.summary()
    warnings = [text for text in summary.warnings if not SolverAccuracy.tolerance_missed.made(text)]
    # The form takes percentages, so none is a share that was typed as one.
    warnings = [text for text in warnings if not PlanInput.percentages.made(text)]
    if not advice.policy.converged:
        warnings.append(AppPlan.rough())
    return replace(summary, warnings=warnings, notes=advice.notes)


def show_summary(summary: Summary, charts: Iterable[go.Figure] = ()) -> None:
    """Show `summary`, with `charts` between its warnings and its tables."""
    _section(replace(summary, tables=(), notes=()))
    for is_wide, run in itertools.groupby(charts, lambda chart: chart.layout.meta["wide"]):
        waiting = list(run)
        while waiting:
            for column in st.columns(1 if is_wide else min(len(waiting), 2), gap="medium"):
                with column:
                    _chart(waiting.pop(0))
    if summary.tables or summary.notes:
        _section(Summary("", tables=summary.tables, notes=summary.notes))


def _chart(chart: go.Figure) -> None:
    parts = embedded_chart(chart)
    # With no dragging, a finger on a chart still scrolls the page.
    layout = parts["figure"]["layout"] | {"dragmode": False}
    # After a window is widened the legend can lie on the plot, where it must hide no line.
    layout["legend"] = layout.get("legend", {}) | {"bgcolor": "rgba(0,0,0,0)"}
    # The figure was checked when it was made, and checking takes most of a chart's time.
    figure = go.Figure(parts["figure"]["data"], layout, _validate=False)
    with st.container(gap=None, key=f"chart-{hash(parts['question'])}"):
        say(parts["question"], tag="h3")
        st.plotly_chart(figure, theme=None, config=_CHART_CONFIG, key=parts["question"])
        if parts["caption"]:
            say(parts["caption"], "note")


def _section(summary: Summary) -> None:
    page = page_html([Section(wording().summary(summary))])
    _block(page[page.index("<section") : page.rindex("</section>")] + "</section>")


def _block(markup: str) -> None:
    st.html(f'<div class="forebuy">{markup}</div>')
