"""Fits: the cost with its forecast, and sales beside what the fit makes of them."""

import numpy as np
import plotly.graph_objects as go

from forebuy.fit.cost import CostFit
from forebuy.fit.demand import DemandFit
from forebuy.fit.demand.held_out import HeldOut
from forebuy.messages.figures import number, percent
from forebuy.model import PERIODS_PER_YEAR, FixedDemand
from forebuy.present.charts import style
from forebuy.present.charts.cost import cost_chart, forecast
from forebuy.present.charts.sales import add_left_out
from forebuy.present.labels import Labels
from forebuy.studies.fitting import HistoryFit

_YEARS_SHOWN = 10
_SOLD = style.tint(style.DEMAND, 0.3)


def charts(fit: HistoryFit | CostFit | DemandFit) -> style.Charts:
    """The charts of each fit that there is."""
    if isinstance(fit, HistoryFit):
        parts = [charts(part) for part in (fit.cost, fit.demand) if part]
        return {name: chart for part in parts for name, chart in part.items()}
    labels = Labels(period=fit.period or "period")
    if isinstance(fit, DemandFit):
        return demand_charts(fit, labels)
    year = PERIODS_PER_YEAR[fit.period or "month"]
    fan = forecast(fit.process, fit.last_cost, 0, min(year, len(fit.series) // 2))
    return {"cost": cost_chart(fan, labels, fit, _YEARS_SHOWN * year)}


def demand_charts(fit: DemandFit, labels: Labels) -> style.Charts:
    """Sales over time, and against the price if there is a curve."""
    times = style.plain_times(fit.frame.index)
    sales = f"Sales ({labels.unit} a {labels.period})"
    question = "How well does the fit follow past sales?"
    chart = style.new_chart(question, style.time_title(times), sales)
    style.add_dots(chart, times, fit.frame["quantity"], "Sold", _SOLD, size=5)
    style.add_line(chart, times, fit.frame["fitted"], "Fitted", style.DEMAND, width=1.5)
    since = fit.frame.index.union(fit.left_out.index)[0]
    caption = add_left_out(chart, fit, since, fit.frame["quantity"].max())
    drawn = {"sales": style.add_caption(chart, caption)}
    if not isinstance(fit.demand, FixedDemand):
        drawn["demand_curve"] = _curve(fit, labels, sales)
    if fit.held_out:
        drawn["held_out"] = _held_out(fit.held_out, labels, sales)
    return drawn


def _held_out(held_out: HeldOut, labels: Labels, y_title: str) -> go.Figure:
    rows, found = held_out.frame, held_out.to_dict()
    times = style.plain_times(rows.index)
    title = f"How did it forecast {labels.period}s that it had not seen?"
    chart = style.new_chart(title, style.time_title(times), y_title)
    style.add_dots(chart, times, rows["quantity"], "Sold", style.COST, size=6)
    style.add_line(chart, times, rows["forecast"], "Forecast", style.DEMAND)
    style.add_line(
        chart, times, rows["q0.95"], "Its 95% level", style.tint(style.DEMAND, 0.4), width=1
    )
    style.add_line(
        chart, times, rows["recent"], "Mean of the last eight", style.YARDSTICK, width=1.5
    )
    caption = (
        f"The forecast missed by {number(found['miss'], 3)} on average, and the mean of the last "
        f"eight {labels.period}s by {number(found['miss_of_last_eight'], 3)}."
    )
    return style.add_caption(chart, caption)


def _curve(fit: DemandFit, labels: Labels, y_title: str) -> go.Figure:
    rows, passed_on = fit.frame[fit.frame["fitted"] > 0], fit.demand.pass_through
    prices = (rows["price"] - (passed_on * rows["cost"] if passed_on else 0.0)).to_numpy()
    share = percent(passed_on, 0)
    name = {"0%": "Price", "100%": "Margin"}.get(share, f"Price less {share} of the cost")
    chart = style.new_chart("How do sales respond to the price?", labels.per_unit(name), y_title)
    misses = (rows["quantity"] / rows["fitted"]).to_numpy()
    style.add_dots(chart, prices, misses * fit.demand.mean_at(prices), "Sold", _SOLD, size=5)
    along = np.linspace(np.nanmin(prices), np.nanmax(prices), 60)
    style.add_line(chart, along, fit.demand.mean_at(along), "Fitted", style.DEMAND)
    caption = f"Each {labels.period}'s sales are scaled to today's level of demand."
    return style.add_caption(chart, caption)
