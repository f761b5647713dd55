"""The cost's history, and its forecast as a fan."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from forebuy.fit.cost import CostFit
from forebuy.periods import DAYS_IN, date_text, spacing_days
from forebuy.present.charts import style
from forebuy.present.forecast import CostFan
from forebuy.present.labels import Labels


def cost_chart(
    fan: CostFan, labels: Labels, fit: CostFit | None = None, shown: int = 0, period: int = 0
) -> go.Figure:
    """`fan`, which starts in `period`, after the last `shown` periods of the history (0: all)."""
    steps = period + np.arange(len(fan.mean))
    if fit is None:
        question, x_title, ahead = "Where may the cost go?", labels.time_axis, steps
    else:
        question = "Where has the cost been, and where may it go?"
        past, ahead = _times(fit, steps)
        x_title = time_title(past)
    chart = style.new_chart(question, x_title, labels.per_unit("Spot cost"), wide=True)
    if not fan.is_certain:
        style.add_band(
            chart, ahead, fan.p05, fan.p95, "9 futures in 10", style.tint(style.COST, 0.1)
        )
        style.add_band(chart, ahead, fan.p25, fan.p75, "Half of them", style.tint(style.COST))
    if fit is None:
        style.count_periods(chart, len(steps))
    else:
        style.add_line(
            chart, past[-shown:], fit.series.iloc[-shown:], "Past", style.COST, width=1.5
        )
        end = date_text(fit.series.index[-1])
        style.add_caption(chart, f"Today is drawn where the history ends: {end}.")
    style.add_line(chart, ahead, fan.mean, "Expected", style.COST, dash="dot")
    style.add_today(chart, ahead[0], fan.mean[0], name=labels.now(period))
    return chart


def plain_times(index: pd.Index) -> NDArray[Any]:
    """Dates as days with no time zone, or period numbers as they are."""
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy().astype("datetime64[D]")
    return index.to_numpy()


def time_title(times: NDArray[Any]) -> str:
    """The title of an axis of `plain_times`."""
    return "Date" if times.dtype.kind == "M" else "Period"


def _times(fit: CostFit, steps: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """When the history's costs fell, and when the periods `steps` after its last one do."""
    index = fit.series.index
    past = plain_times(index)
    if isinstance(index, pd.DatetimeIndex):
        days = DAYS_IN[fit.period] if fit.period else spacing_days(index)
        steps = np.round(steps * days).astype("timedelta64[D]")
    return past, past[-1] + steps
