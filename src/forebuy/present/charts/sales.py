"""An item's past sales, what was left out of them and why, and the forecast with its band."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from forebuy.fit.demand import DemandFit
from forebuy.messages.figures import counted, number
from forebuy.periods import DAYS_IN
from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.sales_outlook import BAND, SalesOutlook

# Enough to show a season twice, or to tell one day's bar from the next.
_SHOWN = {"day": 84, "week": 110, "month": 48}
_USUALLY_SHOWN = 110
_SYMBOLS = (
    "x",
    "circle-open",
    "square-open",
    "diamond-open",
    "cross",
    "star-open",
    "triangle-down",
)
_HEADROOM = 1.3


def charts(outlook: SalesOutlook) -> style.Charts:
    """Its one chart."""
    return {"sales": sales_chart(outlook)}


def sales_chart(outlook: SalesOutlook) -> go.Figure:
    """Bars for the past, a mark for each period that was not taken as recorded, and the fan."""
    labels = Labels(outlook.unit or "units", period=outlook.period or "period")
    fit, ahead = outlook.fit, outlook.ahead
    times, name = style.plain_times(ahead.index), outlook.name or "it"
    question = f"What has {name} sold, and what may it sell?" if fit else f"What may {name} sell?"
    y_title = f"Sales ({labels.unit} a {labels.period})"
    chart = style.new_chart(question, style.time_title(times), y_title, wide=True)
    captions = [outlook.basis, "" if fit else "It has no sales to show."]
    shown = _SHOWN.get(labels.period, _USUALLY_SHOWN)
    if fit:
        sold = fit.frame["quantity"]
        since = sold.index.union(fit.left_out.index)[-shown:][0]
        sold = sold[sold.index >= since]
        colour = style.tint(style.DEMAND, 0.45)
        x, y = style.plain_times(sold.index), style.rounded(sold)
        chart.add_bar(x=x, y=y, name="Sold", marker={"color": colour, "line_width": 0})
    _add_forecast(chart, outlook, labels)
    if fit:
        highest = max(np.max(sold.to_numpy(), initial=0), ahead["high"].max(), ahead["mean"].max())
        captions.append(add_left_out(chart, fit, since, highest))
    chart.update_layout(bargap=0.15, legend_traceorder="normal")
    style.from_zero(chart)
    return style.add_caption(chart, " ".join(filter(None, captions)))


def add_left_out(chart: go.Figure, fit: DemandFit, since: pd.Timestamp | int, top: float) -> str:
    """Mark them from `since` on, by reason, and give a sentence that counts them all.

    A wild figure would flatten the rest, so none is drawn far above `top`.
    """
    rows, word, ceiling = fit.left_out, fit.period or "period", _HEADROOM * top or np.inf
    fates = np.where(rows.index.isin(fit.frame.index), "Adjusted", "Left out")
    said = []
    for place, ((fate, reason), own) in enumerate(rows.groupby([fates, "reason"], sort=False)):
        name, seen = f"{fate}: {reason}", own[own.index >= since]
        earlier = len(own) - len(seen)
        before = f", of which {earlier:,}" if len(seen) else ","
        before = f"{before} before this chart" if earlier else ""
        said.append(f"{name} ({counted(len(own), word)}{before}).")
        if len(seen):
            x, y = style.plain_times(seen.index), np.minimum(seen["recorded"], ceiling)
            symbol = _SYMBOLS[place % len(_SYMBOLS)]
            style.add_dots(chart, x, y, name, style.LEFT_OUT, symbol=symbol, size=8)
            texts = [f"{number(each, 9)} recorded" for each in seen["recorded"]]
            chart.data[-1].update(hovertext=texts, hoverinfo="x+text+name", cliponaxis=False)
    if (wild := rows["recorded"][rows.index >= since].max()) > ceiling:
        said.append(f"A mark at the top is off the scale: the highest is {number(wild, 9)}.")
    return " ".join(said)


def _add_forecast(chart: go.Figure, outlook: SalesOutlook, labels: Labels) -> None:
    """As steps, each as wide as a past period's bar."""
    times = style.plain_times(outlook.ahead.index)
    half: Any = 0.5
    if times.dtype.kind == "M":
        half = np.timedelta64(round(12 * DAYS_IN[outlook.period or "day"]), "h")
    edges = np.column_stack([times - half, times + half]).ravel()
    mean, low, high = (np.repeat(outlook.ahead[name], 2) for name in ("mean", "low", "high"))
    name = f"{round(10 * (BAND[1] - BAND[0]))} {labels.period}s in 10"
    style.add_band(chart, edges, low, high, name, style.tint(style.DEMAND, 0.2))
    style.add_line(chart, edges, mean, "Forecast", style.DEMAND, width=1.5)
