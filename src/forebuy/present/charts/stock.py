"""The stock to come as a fan, with each delivery that is known today."""

from __future__ import annotations

import numpy as np
import plotly.graph_objects as go

from forebuy.evaluate.worlds import walk
from forebuy.present.charts import style
from forebuy.present.labels import Labels
from forebuy.studies.plan import Plan
from forebuy.studies.roughly import follow_roughly

_PATHS = 1000
_PERIODS_BEYOND = 4
_BANDS = ((0.05, "9 futures in 10", 0.2), (0.25, "Half the futures", 0.35))


def has_stock_to_come(plan: Plan) -> bool:
    """Whether any order takes longer than a period, or is open already."""
    now = plan.situation
    return not now.is_last and (now.problem.has_lead_times or bool(now.state.on_order.any()))


def stock_chart(plan: Plan) -> go.Figure:
    """The stock at the end of each period if the plan is followed, until a little past delivery."""
    now, labels = plan.situation, Labels.of(plan.situation.problem)
    problem, due = now.problem, now.state.on_order
    slowest = max((order.lead_time for order in now.orders if order.rule.is_open), default=0)
    count = max(slowest, now.wait, len(due)) + 1 + max(_PERIODS_BEYOND, slowest // 2)
    count = min(count, problem.periods - now.period) if problem.periods else count
    steps = walk(problem, follow_roughly(plan.policy), _PATHS, count, 0, now.state.repeated(_PATHS))
    stocks = np.array([step.accounts.closing_stock for step in steps])
    periods = now.period + np.arange(count)

    chart = style.new_chart(
        "How will the stock last?", labels.time_axis, labels.in_units("Stock left"), wide=True
    )
    for tail, name, opacity in _BANDS:
        low, high = np.quantile(stocks, [tail, 1 - tail], axis=1)
        if (high > low).any():
            style.add_band(chart, periods, low, high, name, style.tint(style.STOCK, opacity))
    style.add_line(chart, periods, np.median(stocks, axis=1), "Typical stock", style.STOCK)
    arriving = np.flatnonzero(due[: count - 1])
    _add_deliveries(chart, "On order", now.period + 1 + arriving, due[arriving], style.YARDSTICK)
    for order, colour in zip(now.orders, (style.SPOT, style.PREORDER), strict=True):
        if order.amount and order.arrives is not None:
            name = f"{labels.now(now.period)}'s {order.name}"
            _add_deliveries(
                chart, name, np.array([order.arrives]), np.array([order.amount]), colour
            )
    contract = np.array([problem.delivery(int(period)) for period in periods])
    _add_deliveries(
        chart, "Contract", periods[contract > 0], contract[contract > 0], style.CONTRACT
    )
    chart.update_layout(barmode="stack", legend_traceorder="normal")
    style.count_periods(chart, count)
    style.from_zero(chart)
    caption = f"At the end of each {labels.period}. Bars are deliveries; the fan also counts the "
    caption += "orders that the plan will place later."
    if np.quantile(stocks, _BANDS[0][0], axis=1).min() < 0:
        caption += " Below 0, customers are waiting."
    return style.add_caption(chart, caption)


def _add_deliveries(
    chart: go.Figure, name: str, periods: np.ndarray, amounts: np.ndarray, colour: str
) -> None:
    if len(periods):
        chart.add_bar(x=periods, y=amounts, name=style.plain(name), marker_color=colour, width=0.16)
