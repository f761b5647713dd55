"""A backtest: the running gain, the stock behind it, and the costs that it met."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from forebuy.model import Array
from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.backtest import Backtest
from forebuy.studies.backtest.result import HABITS

# A gain below this share of the purchases is the solver's noise, and must not fill a chart.
_TRIFLE = 1e-4


def charts(backtest: Backtest) -> style.Charts:
    """The gain over each habit, the stock and the cost."""
    labels = Labels.of(backtest.problem)
    books = dict(iter(backtest.frame.groupby("policy")))
    own = books["forebuy"]
    dates = style.plain_times(pd.Index(own.date))

    def chart(question: str, y_title: str, values: ArrayLike, colour: str) -> go.Figure:
        figure = style.new_chart(question, style.time_title(dates), y_title)
        style.add_line(figure, dates, values, "", colour, width=1.8)
        return figure.update_layout(showlegend=False)

    drawn = {}
    for name in backtest.gains:
        question = f"How far ahead of {HABITS[name]} did it get?"
        gain = _lead(own.profit.cumsum(), books[name].profit.cumsum())
        drawn[f"gain_over_{name}"] = chart(
            question, labels.in_money("Gain so far"), gain, style.PROFIT
        )
        if abs(gain).max() < (trifle := _TRIFLE * own.purchase_cost.sum()):
            drawn[f"gain_over_{name}"].layout.yaxis.range = [-trifle, trifle]
    question = "When did it hold more than buying as needed?"
    extra = _lead(own.closing_stock, books["as_needed"].closing_stock)
    drawn["stock"] = chart(question, labels.in_units("Extra stock"), extra, style.STOCK)
    for each in drawn.values():
        style.from_zero(each)
    question = "What did the cost do meanwhile?"
    return drawn | {"cost": chart(question, labels.per_unit("Spot cost"), own.cost, style.COST)}


def _lead(ours: pd.Series, theirs: pd.Series) -> Array:
    """Rounding both first keeps noise out of a difference that is really 0."""
    return np.asarray(np.subtract(*style.rounded([ours, theirs])))
