"""A few named amounts of money, side by side."""

from __future__ import annotations

from collections.abc import Mapping

import plotly.graph_objects as go

from forebuy.present.charts import style
from forebuy.present.labels import Labels

_ROW_HEIGHT = 46
_AXIS_HEIGHT = 70
_LETTERS = 44


def bar_chart(
    question: str, axis: str, amounts: Mapping[str, float], labels: Labels, digits: int = 3
) -> go.Figure:
    """A bar for each amount. Its name and figure stand above it, where a phone has room."""
    chart = style.new_chart(question, labels.in_money(axis), "", wide=True)
    rows, values = list(range(len(amounts))), style.rounded(list(amounts.values()))
    shown = {name: labels.roughly(amount, digits=digits) for name, amount in amounts.items()}
    texts = [
        f"{style.plain(name, _LETTERS)}: <b>{style.plain(figure)}</b>"
        for name, figure in shown.items()
    ]
    chart.add_bar(
        x=values,
        y=rows,
        orientation="h",
        width=0.36,
        marker_color=style.PROFIT,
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
        height=style.TITLE_HEIGHT + _AXIS_HEIGHT + (_ROW_HEIGHT + 30 * tallest) * len(rows),
        xaxis={"showgrid": True, "zeroline": True, "rangemode": "tozero"},
        yaxis={"visible": False, "range": [len(rows) - 0.6, -0.75]},
    )
    return chart
