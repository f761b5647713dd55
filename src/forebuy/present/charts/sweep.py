"""A sweep: lines along one key, or maps over two."""

from typing import NamedTuple

import plotly.graph_objects as go

from forebuy.present.charts import style
from forebuy.present.labels import Labels, key_kind
from forebuy.studies.sweep import Sweep

_MOST_DOTS = 30
_MOST_TICKS = 8


class _Measure(NamedTuple):
    column: str
    name: str
    axis: str
    colour: str
    sign: int = 1


def charts(sweep: Sweep) -> style.Charts:
    """A chart for the profit, and one for each decision that the sweep ever uses."""
    labels = Labels.of(sweep.problem)
    outcome = f"expected {labels.outcome}"
    total = labels.in_money(outcome.capitalize())
    measures = [
        _Measure("expected_profit", f"the {outcome}", total, style.PROFIT, labels.sign),
        _Measure("spot_order", "today's spot order", labels.in_units("Buy now"), style.SPOT),
        _Measure(
            "forward_order", "today's pre-order", labels.in_units("Pre-order"), style.PREORDER
        ),
        _Measure("price", "today's price", labels.per_unit("Price"), style.PRICE),
    ]
    draw = _line if len(sweep.keys) == 1 else _map
    used = [measures[0], *(m for m in measures[1:] if sweep.frame[m.column].fillna(0).any())]
    return {measure.column: draw(sweep, measure, labels) for measure in used}


def _new(sweep: Sweep, measure: _Measure, labels: Labels, y_title: str) -> go.Figure:
    names = " and ".join(f"“{labels.key_name(key)}”" for key in sweep.keys)
    question = f"How does {measure.name} change with {names}?"
    chart = style.new_chart(question, labels.key_axis(sweep.keys[0]), y_title)
    chart.layout.showlegend = False
    for key, axis in zip(sweep.keys, (chart.layout.xaxis, chart.layout.yaxis), strict=False):
        if key_kind(key) == "share":
            axis.update(tickformat=".4~%", hoverformat=".4~%")
        if (values := sweep.frame[key].unique()).size <= _MOST_TICKS and len(sweep.keys) > 1:
            axis.tickvals = values
    return chart


def _line(sweep: Sweep, measure: _Measure, labels: Labels) -> go.Figure:
    points = sweep.frame.sort_values(sweep.keys[0])
    values = measure.sign * points[measure.column]
    chart = _new(sweep, measure, labels, measure.axis)
    style.add_line(chart, points[sweep.keys[0]], values, measure.axis, measure.colour)
    if len(points) <= _MOST_DOTS:
        chart.data[0].mode = "lines+markers"
    if measure.column.endswith("order"):
        style.from_zero(chart)
    else:
        style.keep_flat(chart, values)
    return chart


def _map(sweep: Sweep, measure: _Measure, labels: Labels) -> go.Figure:
    across, up = sweep.keys
    grid = measure.sign * sweep.frame.pivot_table(measure.column, up, across, dropna=False)
    chart = _new(sweep, measure, labels, labels.key_axis(up))
    lowest, highest = style.flat_range(grid)
    title = {"text": style.plain(measure.axis, 30), "side": "right"}
    chart.add_heatmap(
        x=grid.columns,
        y=grid.index,
        z=style.rounded(grid),
        zmin=lowest,
        zmax=highest,
        name="",
        hoverongaps=False,
        colorscale=[style.tint(measure.colour, 0.12), style.tint(measure.colour, 1)],
        colorbar=style.FIGURES | {"thickness": 12, "title": title},
    )
    chart.layout.yaxis.update(showgrid=False, zeroline=False)
    return chart
