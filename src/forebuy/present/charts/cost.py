"""Where the cost may go, straight from its model, as a fan after its history."""

from statistics import NormalDist
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
from numpy.typing import NDArray

from forebuy.fit.cost import CostFit
from forebuy.model import Array, ContinuousCost, Cost
from forebuy.periods import DAYS_IN, date_text, spacing_days
from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.outlook import chain_forecast

_SHARES = (0.05, 0.25, 0.75, 0.95)
# Past this an exponential overflows.
_LARGEST_LOG = 600


class CostFan(NamedTuple):
    """The mean cost and four of its percentiles, from now on."""

    mean: Array
    p05: Array
    p25: Array
    p75: Array
    p95: Array

    @property
    def is_certain(self) -> bool:
        """Whether the percentiles leave no room for doubt."""
        return bool(np.allclose([self.p05, self.p95], self.mean, rtol=1e-9, atol=0))


def forecast(process: Cost, cost: float, period: int, ahead: int) -> CostFan:
    """The cost in `period`, which is `cost`, and in each of the `ahead` periods after it."""
    if isinstance(process, ContinuousCost):
        if cost == 0 and process.log_mean_line[1] > 0:
            return CostFan(*np.zeros((len(CostFan._fields), ahead + 1)))
        centre, spread = process.log_forecast(max(cost, 1e-300), ahead, period)
        logs = [
            centre + spread**2 / 2,
            *(centre + NormalDist().inv_cdf(s) * spread for s in _SHARES),
        ]
        return CostFan(*np.exp(np.minimum(logs, _LARGEST_LOG)))
    rows = [np.full(len(CostFan._fields), cost)]
    for levels, chances in chain_forecast(process, cost, period, ahead):
        order = np.argsort(levels)
        places = np.searchsorted(np.cumsum(chances[order]), _SHARES)
        rows.append(np.r_[chances @ levels, levels[order][places]])
    return CostFan(*np.array(rows).T)


def cost_chart(
    fan: CostFan, labels: Labels, fit: CostFit | None, shown: int, period: int = 0
) -> go.Figure:
    """`fan`, which starts in `period`, after the last `shown` periods of any history."""
    steps = period + np.arange(len(fan.mean))
    if fit is None:
        question, x_title, ahead = "Where may the cost go?", labels.time_axis, steps
    else:
        question = "Where has the cost been, and where may it go?"
        past, ahead = _times(fit, steps)
        x_title = style.time_title(past)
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


def _times(fit: CostFit, steps: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """When the history's costs fell, and when the periods `steps` after its last one do."""
    index = fit.series.index
    past = style.plain_times(index)
    if isinstance(index, pd.DatetimeIndex):
        days = DAYS_IN[fit.period] if fit.period else spacing_days(index)
        steps = np.round(steps * days).astype("timedelta64[D]")
    return past, past[-1] + steps
