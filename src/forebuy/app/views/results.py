"""One item's long work: a bar while it runs, and the last result marked once it is out of date."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import plotly.graph_objects as go
import streamlit as st

from forebuy.app.background import Stages, in_background
from forebuy.app.display import say, show_summary, wording
from forebuy.app.draft import Draft
from forebuy.app.job import stop_jobs
from forebuy.model import leaves
from forebuy.store.bundle import histories
from forebuy.summary import Progress, Summary

_MOST_NAMED = 4


class Shown(NamedTuple):
    """All that a page shows of a result, so that none of it is worked out while it is drawn."""

    summary: Summary
    charts: Sequence[go.Figure] = ()
    report: str = ""


class Study(NamedTuple):
    """Work that is called `name` on the page. With no `button` it starts by itself."""

    name: str
    button: str = ""
    stages: Stages = Stages()


def show_study(
    draft: Draft, study: Study, work: Callable[[Progress], Shown], options: dict[str, Any]
) -> None:
    """Show what `work` gives for the draft and the page's `options`, which are by key."""
    asked, last = (study.name, *options.values()), f"last {study.name}"
    if (before := draft.form.get(f"asked of {study.name}", asked)) != asked:
        stop_jobs([draft.results.pop(repr(before), None)])
    draft.form[f"asked of {study.name}"] = asked
    inputs = _inputs(draft) | options
    if found := in_background(draft, asked, work, study.stages, study.button):
        draft.form[last] = found, inputs
        if found.report:
            label, file = f"Download the {study.name}'s report", f"{study.name}.html"
            st.download_button(
                label, found.report, file, "text/html", on_click="ignore", type="primary"
            )
        show_summary(found.summary, found.charts)
    elif (earlier := draft.form.get(last)) and (changed := _changed(earlier[1], inputs)):
        say(f"Out of date: do not act on this. Changed since it was made: {changed}.", "warning")
        with st.container(key="stale"):
            show_summary(earlier[0].summary, earlier[0].charts)


def _inputs(draft: Draft) -> dict[str, Any]:
    """What a result rests on, by dotted key. A file may keep its name and change its content."""
    files = {key: (name, draft.files.get(name)) for key, name in histories(draft.tables).items()}
    marks = {"The example's figures": draft.invented, "The day": draft.today}
    return leaves(draft.tables) | files | marks


def _changed(before: dict[str, Any], now: dict[str, Any]) -> str:
    keys = [key for key in before | now if before.get(key) != now.get(key)]
    if len(keys) > 1 and "The example's figures" in keys:
        keys.remove("The example's figures")
    names = [wording().label(key) or key for key in keys]
    more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    return "; ".join(names[:_MOST_NAMED]) + more
