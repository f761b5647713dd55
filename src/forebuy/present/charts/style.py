"""The look that all charts share. Each colour has one meaning, and users' text stays text."""

import html
import textwrap
from collections.abc import Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike, NDArray

from forebuy.model import Array
from forebuy.present.labels import Labels
from forebuy.present.terminal import printable
from forebuy.studies.gain import ProfitGain

Charts: TypeAlias = dict[str, go.Figure]

# Okabe and Ito's palette for colour-blind readers, with Paul Tol's indigo, wine and red.
COST = "#22272E"
SPOT = "#0072B2"
PREORDER = "#E69F00"
PRICE = "#CC79A7"
STOCK = "#56B4E9"
PROFIT = "#009E73"
TODAY = "#D55E00"
DEMAND = "#332288"
CONTRACT = "#882255"
LEFT_OUT = "#CC3311"
YARDSTICK = "#8A929C"
"""Whatever Forebuy's figures are set against."""

DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "longdashdot")
"""Lines of one colour are told apart by these."""

TITLE_HEIGHT = 80
_HEIGHT = 300
_AXIS_LETTERS = 30
_X_AXIS_LETTERS = 38
_DIGITS = 8
_LEAST_SPAN = 0.01
_FEW_PERIODS = 8
FIGURES = {"separatethousands": True, "exponentformat": "B", "minexponent": 6}
"""How a scale writes its numbers."""

_AXIS = FIGURES | {
    "automargin": True,
    "gridcolor": "#E9ECEF",
    "zerolinecolor": "#B8BEC6",
    "linecolor": "#B8BEC6",
    "ticklabelstandoff": 4,
    "title": {"standoff": 8},
}
_TEMPLATE = {
    "layout": {
        "font": {"family": "system-ui, 'Segoe UI', Arial, sans-serif", "size": 12, "color": COST},
        "title": {"x": 0, "xref": "paper", "y": 0.97, "yanchor": "top", "font": {"size": 15}},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "showlegend": True,
        "hovermode": "closest",
        "hoverlabel": {"namelength": -1},
        "xaxis": _AXIS | {"showgrid": False, "showline": True, "zeroline": False},
        "yaxis": _AXIS | {"hoverformat": ",.5~r"},
    }
}
_ROW_HEIGHT = 46
_AXIS_HEIGHT = 70
_LETTERS = 44


def plain(text: str, width: int = 0) -> str:
    """`text` for Plotly, which would read tags, `%{...}` and `$...$` in it. `width` wraps it."""
    text = printable(text)
    lines = textwrap.wrap(text, width, break_on_hyphens=False) if width else [text]
    escaped = "<br>".join(html.escape(line, quote=False) for line in lines)
    escaped = escaped.replace("%{", "&#37;{")
    return escaped.replace("$", "&#36;") if escaped.count("$") > 1 else escaped


def new_chart(question: str, x_title: str, y_title: str, wide: bool = False) -> go.Figure:
    """An empty chart that answers `question`. In a report a `wide` one has a row to itself."""
    layout = {
        "template": _TEMPLATE,
        "title": {"text": plain(question)},
        "xaxis": {"title": {"text": plain(x_title, _X_AXIS_LETTERS)}},
        "yaxis": {"title": {"text": plain(y_title, _AXIS_LETTERS)}},
        "height": _HEIGHT + TITLE_HEIGHT,
        "margin": {"l": 10, "r": 16, "t": 10 + TITLE_HEIGHT, "b": 10},
        "meta": {"wide": wide, "caption": ""},
    }
    return go.Figure(layout=layout)


def add_caption(chart: go.Figure, caption: str) -> go.Figure:
    """Give `chart` a plain sentence for a report to show under it."""
    chart.layout.meta = chart.layout.meta | {"caption": caption}
    return chart


def add_line(
    chart: go.Figure, x: ArrayLike, y: ArrayLike, name: str, colour: str, **line: Any
) -> None:
    """A line, or a dot if there is one point. `line` holds Plotly's `dash`, `width` or `shape`."""
    mode = "lines" if np.size(x) > 1 else "markers"
    style = {"color": colour, "width": 2.2} | line
    name = plain(name, _AXIS_LETTERS)
    chart.add_scatter(x=x, y=rounded(y), name=name, mode=mode, line=style, marker_color=colour)


def add_dots(
    chart: go.Figure, x: ArrayLike, y: ArrayLike, name: str, colour: str, **marker: Any
) -> None:
    """Points with no line. `marker` holds Plotly's `size` or `symbol`."""
    chart.add_scatter(x=x, y=y, name=plain(name), mode="markers", marker={"color": colour} | marker)


def add_band(
    chart: go.Figure, x: ArrayLike, low: ArrayLike, high: ArrayLike, name: str, fill: str
) -> None:
    """The area between `low` and `high`."""
    along = np.asarray(x)
    chart.add_scatter(
        x=np.concatenate([along, along[::-1]]),
        y=rounded(np.concatenate([np.asarray(high), np.asarray(low)[::-1]])),
        name=plain(name),
        mode="lines",
        line_width=0,
        fill="toself",
        fillcolor=fill,
        hoverinfo="skip",
    )


def add_today(chart: go.Figure, x: Any, *y: float, name: str = "Today") -> None:
    """A diamond at `x` for each `y`."""
    outline = {"color": "white", "width": 1}
    add_dots(chart, [x] * len(y), y, name, TODAY, symbol="diamond", size=11, line=outline)
    chart.data[-1].cliponaxis = False


def flat_range(values: ArrayLike) -> tuple[float, float] | tuple[None, None]:
    """A range around nearly equal `values`, so that a trifle does not fill a chart; else None."""
    low, high = float(np.nanmin(np.asarray(values))), float(np.nanmax(np.asarray(values)))
    room = _LEAST_SPAN * max(abs(low), abs(high)) - (high - low)
    return (low - room / 2, high + room / 2) if room > 0 else (None, None)


def keep_flat(chart: go.Figure, values: ArrayLike) -> None:
    """Give the y axis the `flat_range` of `values`."""
    if None not in (ends := flat_range(values)):
        chart.layout.yaxis.range = ends


def from_zero(chart: go.Figure) -> None:
    """Take 0 into the y axis, for quantities. Lines that are all 0 lie at its foot."""
    chart.layout.yaxis.rangemode = "tozero"
    if not any(np.nan_to_num(trace.y).any() for trace in chart.data):
        chart.layout.yaxis.update(range=[-0.05, 1], dtick=1)


def count_periods(chart: go.Figure, periods: int) -> None:
    """Keep the x axis to whole periods."""
    if periods <= _FEW_PERIODS:
        chart.layout.xaxis.dtick = 1


def rounded(values: ArrayLike) -> Array:
    """`values` without the rounding noise that an axis would zoom in on."""
    exact = np.asarray(values, dtype=float)
    largest = np.abs(exact[np.isfinite(exact)]).max(initial=0.0)
    return exact.round(_DIGITS - int(np.log10(largest))) if largest > 1e-200 else exact


def tint(colour: str, opacity: float = 0.2) -> str:
    """A see-through `colour`."""
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def bar_chart(
    question: str, axis: str, gains: Mapping[str, ProfitGain], labels: Labels
) -> go.Figure:
    """A bar for each gain. Its name and figure stand above it, where a phone has room."""
    chart = new_chart(question, labels.in_money(axis), "", wide=True)
    rows, values = list(range(len(gains))), rounded([g.value * g.is_clear for g in gains.values()])
    shown = {name: gain.amount(labels.currency) for name, gain in gains.items()}
    texts = [f"{plain(name, _LETTERS)}: <b>{plain(figure)}</b>" for name, figure in shown.items()]
    chart.add_bar(
        x=values,
        y=rows,
        orientation="h",
        width=0.36,
        marker_color=PROFIT,
        hovertext=texts,
        hoverinfo="text",
    )
    above = {"x": 0, "xref": "paper", "xanchor": "left", "yanchor": "bottom", "yshift": 8}
    tallest = max(text.count("<br>") for text in texts)
    chart.update_layout(
        annotations=[
            above
            | {"y": row, "text": text, "showarrow": False, "align": "left", "bgcolor": "white"}
            for row, text in enumerate(texts)
        ],
        showlegend=False,
        height=TITLE_HEIGHT + _AXIS_HEIGHT + (_ROW_HEIGHT + 30 * tallest) * len(rows),
        xaxis={"showgrid": True, "zeroline": True, "rangemode": "tozero"},
        yaxis={"visible": False, "range": [len(rows) - 0.6, -0.75]},
    )
    return chart


def plain_times(index: pd.Index) -> NDArray[Any]:
    """Dates as days with no time zone, or period numbers as they are."""
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy().astype("datetime64[D]")
    return index.to_numpy()


def time_title(times: NDArray[Any]) -> str:
    """The title of an axis of `plain_times`."""
    return "Date" if times.dtype.kind == "M" else "Period"
