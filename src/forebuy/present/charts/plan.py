"""A plan: the stock and the cost to come, and how the advice changes with each."""

from contextlib import suppress

import numpy as np
import plotly.graph_objects as go

from forebuy.errors import OutOfRangeError
from forebuy.evaluate.worlds import walk
from forebuy.fit.demand.spreading import periods_needed
from forebuy.model import PERIODS_PER_YEAR, Array
from forebuy.present.charts import style
from forebuy.present.charts.cost import CostFan, cost_chart, forecast
from forebuy.present.charts.sales import sales_chart
from forebuy.present.labels import Labels
from forebuy.present.states import cost_span, decisions_at, has_price_to_show, stock_span
from forebuy.studies.plan import Plan
from forebuy.studies.roughly import follow_roughly
from forebuy.studies.sales_outlook import SalesOutlook, forecast_table, planned_means

_COST_POINTS = 81
_STOCK_POINTS = 241
_MOVES_SHOWN = 3
_YEARS_SHOWN = 3
_LONGEST_FORECAST = 260
_PATHS = 1000
_PERIODS_BEYOND = 4
_BANDS = ((0.05, "9 futures in 10", 0.2), (0.25, "Half the futures", 0.35))


def charts(plan: Plan) -> style.Charts:
    """The charts that need no other study."""
    drawn: style.Charts = {}
    if has_stock_to_come(plan):
        with suppress(OutOfRangeError):  # A saved policy may not reach every future.
            drawn["stock"] = stock_chart(plan)
    return drawn | sales_charts(plan) | outlook_charts(plan) | rule_charts(plan)


def sales_charts(plan: Plan) -> style.Charts:
    """The sales and their forecast for up to a year, if demand was fitted to a history."""
    if not (plan.scenario and (fit := plan.scenario.demand_fit)):
        return {}
    now, problem = plan.situation, plan.situation.problem
    year = PERIODS_PER_YEAR[problem.period or "week"]
    end = min(problem.periods or now.period + max(year // 4, _PERIODS_BEYOND), now.period + year)
    means = planned_means(problem, now.decision.price, end)
    ahead = forecast_table(problem.demand, means, fit.times_ahead(end))[now.period :]
    if problem.period and fit.period and fit.period != problem.period:
        own = range(periods_needed(problem.date, end - 1, problem.period, fit.period))
        means = np.array([float(fit.demand.mean_at(now.decision.price, now.cost, t)) for t in own])
        ahead = forecast_table(fit.demand, means, fit.times_ahead(len(own)))
    basis = f"The forecast is for a price of {now.money(now.decision.price)} throughout."
    basis = basis if problem.price_is_free else ""
    return {"sales": sales_chart(SalesOutlook("", fit.period, fit, ahead, basis, problem.unit))}


def cost_outlook(plan: Plan) -> CostFan:
    """The cost up to the plan's horizon, or for a year if that is endless."""
    now, problem = plan.situation, plan.situation.problem
    left = problem.periods - now.period if problem.periods else None
    ahead = min(left or PERIODS_PER_YEAR[problem.period or "week"], _LONGEST_FORECAST)
    return forecast(problem.cost, now.cost, now.period, ahead)


def outlook_charts(plan: Plan) -> style.Charts:
    """The cost's chart, unless it would be one flat line."""
    now, fan = plan.situation, cost_outlook(plan)
    fit = plan.scenario.cost_fit if plan.scenario else None
    if fit is None and fan.is_certain and np.allclose(fan.mean, now.cost, rtol=1e-9, atol=0):
        return {}
    shown = _YEARS_SHOWN * max(PERIODS_PER_YEAR[now.problem.period or "month"], len(fan.mean))
    return {"cost": cost_chart(fan, Labels.of(now.problem), fit, shown, now.period)}


def rule_charts(plan: Plan) -> style.Charts:
    """Orders and price against the cost and against the stock, where there is a choice."""
    now, problem = plan.situation, plan.situation.problem
    costs = np.union1d(
        np.linspace(*cost_span(plan, now.period, _MOVES_SHOWN), _COST_POINTS), now.cost
    )
    stocks = np.linspace(*stock_span(plan), _STOCK_POINTS)
    stocks = np.union1d(stocks.round() if problem.demand.whole_units else stocks, now.inventory)
    by_cost = _Slice(plan, "cost", costs, now.inventory, costs)
    by_stock = _Slice(plan, "stock", stocks, stocks, now.cost)
    slices = [each for each in (by_cost, by_stock) if len(each.along) > 1]
    drawn: style.Charts = {}
    if any(order.rule.is_open for order in now.orders):
        drawn |= {f"orders_by_{each.name}": each.orders() for each in slices}
    for each in slices:
        if has_price_to_show(problem, each.cost):
            drawn[f"price_by_{each.name}"] = each.price()
    return drawn


class _Slice:
    """The decisions `along` the cost or the stock, with the other as it is today."""

    def __init__(
        self, plan: Plan, name: str, along: Array, stock: Array | float, cost: Array | float
    ) -> None:
        self.now, self.name, self.along, self.cost = plan.situation, name, along, cost
        self.labels = Labels.of(self.now.problem)
        self.decided = decisions_at(plan.policy, stock, cost, self.now.state)

    def orders(self) -> go.Figure:
        chart = self._new("How much should we order", self.labels.in_units("Order"))
        today, now = [], self.now
        if now.orders[0].rule.is_open:
            style.add_line(chart, self.along, self.decided.spot_order, "Buy now", style.SPOT)
            today.append(now.decision.spot_order)
        if now.problem.can_preorder(now.period):
            orders = self.decided.forward_order
            style.add_line(chart, self.along, orders, "Pre-order", style.PREORDER, dash="dash")
            today.append(now.decision.forward_order)
        style.from_zero(chart)
        return self._marked(chart, today)

    def price(self) -> go.Figure:
        chart = self._new("What should we charge", self.labels.per_unit("Price"))
        style.add_line(chart, self.along, self.decided.price, "Price", style.PRICE)
        style.keep_flat(chart, self.decided.price)
        return self._marked(chart, [self.now.decision.price])

    def _new(self, question: str, y_title: str) -> go.Figure:
        by_cost, now, labels = self.name == "cost", self.now, self.labels
        x_title = labels.per_unit("Spot cost") if by_cost else labels.in_units("Stock in hand")
        held = (
            f"With {now.quantity(now.inventory)} in stock."
            if by_cost
            else f"At a spot cost of {now.money(now.cost)}."
        )
        if on_order := now.state.on_order.sum():
            held += f" The open orders of {now.quantity(on_order)} are counted."
        chart = style.new_chart(f"{question} if the {self.name} differs?", x_title, y_title)
        return style.add_caption(chart, held)

    def _marked(self, chart: go.Figure, heights: list[float]) -> go.Figure:
        place = self.now.cost if self.name == "cost" else self.now.inventory
        style.add_today(chart, place, *heights, name=self.labels.now(self.now.period))
        return chart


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
    deliveries = [("On order", periods[1 : len(due) + 1], due[: count - 1], style.YARDSTICK)]
    for order, colour in zip(now.orders, (style.SPOT, style.PREORDER), strict=True):
        if order.arrives is not None:
            name = f"{labels.now(now.period)}'s {order.name}"
            comes = order.arrives - order.is_on_day
            deliveries.append((name, np.array([comes]), np.array([order.amount]), colour))
    contract = np.array([problem.delivery(int(period)) for period in periods])
    deliveries.append(("Contract", periods, contract, style.CONTRACT))
    for name, when, amounts, colour in deliveries:
        if amounts.any():
            x, y = when[amounts > 0], amounts[amounts > 0]
            chart.add_bar(x=x, y=y, name=style.plain(name), marker_color=colour, width=0.16)
    chart.update_layout(barmode="stack", legend_traceorder="normal")
    style.count_periods(chart, count)
    style.from_zero(chart)
    caption = f"At the end of each {labels.period}. Bars are deliveries; the fan also counts the "
    caption += "orders that the plan will place later."
    if np.quantile(stocks, _BANDS[0][0], axis=1).min() < 0:
        caption += " Below 0, customers are waiting."
    return style.add_caption(chart, caption)
