"""The paper's tables and figures: ours as lines, the published values as grey marks."""

import pandas as pd
import plotly.graph_objects as go

from forebuy.present.charts import style
from forebuy.present.charts.style import Charts, add_caption, add_line, new_chart
from forebuy.studies.paper import Reproduction
from forebuy.studies.paper.settings import FITTED_PRICE

_FIRST_COST = "First cost"


def charts(result: Reproduction) -> Charts:
    """Tables 1 and 2 at their longest horizon, Figures 1 to 3, and the closing claims."""
    tables = result.tables
    return {
        "table-1": _interaction(tables["table-1"], "Table 1", "pre-ordering"),
        "table-2": _interaction(tables["table-2"], "Table 2", "spot buying"),
        "figure-1": _next_cost(tables["figure-1"]),
        "figure-2": _volatility(tables["figure-2"]),
        "figure-3": _preorders(tables["figure-3"]),
        "flexibility": _flexibility(tables["flexibility"]),
    }


def _add_published(chart: go.Figure, table: pd.DataFrame) -> None:
    ring = {"symbol": "circle-open", "size": 8, "line_width": 2}
    style.add_dots(chart, table["cost"], table["published"], "Published", style.YARDSTICK, **ring)


def _interaction(table: pd.DataFrame, name: str, channel: str) -> go.Figure:
    question = f"{name}: does dynamic pricing make {channel} worth more?"
    chart = new_chart(question, _FIRST_COST, "Profit added")
    horizon = table["horizon"].max()
    rows = table[table["horizon"] == horizon]
    add_line(chart, rows["cost"], rows["ours"], "Best static price", style.PROFIT)
    fitted = f"Static price {FITTED_PRICE}"
    add_line(chart, rows["cost"], rows["ours_fitted_price"], fitted, style.PROFIT, dash="dash")
    _add_published(chart, rows)
    chart.update_yaxes(rangemode="tozero")
    return add_caption(chart, f"Over {horizon} periods. The table below has every horizon.")


def _next_cost(table: pd.DataFrame) -> go.Figure:
    chart = new_chart("Figure 1: what cost is expected next?", "Cost now", "Mean next cost")
    add_line(chart, table["cost"], table["ours"], "Ours", style.COST)
    _add_published(chart, table)
    return add_caption(chart, "The three cost processes of Figure 2 share this mean.")


def _volatility(table: pd.DataFrame) -> go.Figure:
    chart = new_chart("Figure 2: does a wilder cost earn more?", _FIRST_COST, "Expected profit")
    for (jump, rows), dash in zip(table.groupby("widest_jump"), style.DASHES, strict=False):
        add_line(chart, rows["cost"], rows["ours"], f"±{jump} levels", style.PROFIT, dash=dash)
    _add_published(chart, table)
    return add_caption(chart, "Over 20 periods, by how far the next cost strays from its mean.")


def _preorders(table: pd.DataFrame) -> go.Figure:
    chart = new_chart("Figure 3: do pre-orders fall as the cost rises?", _FIRST_COST, "Pre-order")
    add_line(chart, table["cost"], table["ours"], "As stated", style.PREORDER)
    settled = table["ours_backlog_settled"]
    add_line(chart, table["cost"], settled, "Backlog settled", style.PREORDER, dash="dash")
    _add_published(chart, table)
    return add_caption(
        chart,
        "The stated model cannot give the published values: at a cost of 0.6 a pre-order costs "
        "0.57 and can save at most 0.495.",
    )


def _flexibility(table: pd.DataFrame) -> go.Figure:
    chart = new_chart("Section 6.3: what is each freedom worth?", "Periods", "Profit added")
    means = table.groupby("horizon").mean()
    for column, name, colour in (
        ("dynamic_pricing", "Dynamic pricing", style.PRICE),
        ("dual_over_spot", "Adding pre-orders", style.PREORDER),
        ("dual_over_forward", "Adding spot", style.SPOT),
    ):
        add_line(chart, means.index, means[column], name, colour)
        steady = means[f"{column}_steady_cost"]
        add_line(chart, means.index, steady, f"{name}, steady cost", colour, dash="dot")
        chart.data[-1].showlegend = False
    return add_caption(
        chart, "The mean over the first costs. Dotted: with a cost that stays where it starts."
    )
