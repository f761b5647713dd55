"""A backtest: the running gain, the stock behind it, and the costs that it met."""

from __future__ import annotations

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from forebuy.present.charts import style
from forebuy.present.charts.cost import plain_times
from forebuy.present.labels import Labels
from forebuy.studies.backtest import Backtest

_HABITS = {"as_needed": "buying as needed", "fixed_markup": "a fixed markup"}


def charts(backtest: Backtest) -> style.Charts:
    """The gain over each habit, the stock and the cost."""
    labels = Labels.of(backtest.problem)
    books = dict(iter(backtest.frame.groupby("policy")))
    own = books["forebuy"]
    dates = plain_times(pd.Index(own.date))

    def new(question: str, y_title: str) -> go.Figure:
        return style.new_chart(question, "Date" if dates.dtype.kind == "M" else "Period", y_title)

    drawn = {}
    for name in backtest.gains:
        # Rounding at the size of the totals keeps noise out of a gain that is really 0.
        totals = style.rounded(np.cumsum([own.profit, books[name].profit], axis=1))
        chart = new(f"How far ahead of {_HABITS[name]} did it get?", labels.in_money("Gain so far"))
        style.add_line(chart, dates, totals[0] - totals[1], "Forebuy's gain", style.PROFIT)
        style.from_zero(chart)
        drawn[f"gain_over_{name}"] = chart
    stock = drawn["stock"] = new("When did it hold more stock?", labels.in_units("Stock left"))
    plain_stock = books["as_needed"].closing_stock
    style.add_line(stock, dates, own.closing_stock, "Forebuy", style.STOCK, width=1.6)
    style.add_line(stock, dates, plain_stock, "As needed", style.YARDSTICK, width=1.2, dash="dot")
    style.from_zero(stock)
    cost = drawn["cost"] = new("What did the cost do meanwhile?", labels.per_unit("Spot cost"))
    style.add_line(cost, dates, own.cost, "Spot cost", style.COST, width=1.5)
    return drawn
