"""A plan: the cost's outlook, and how the advice changes with the cost and the stock."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import plotly.graph_objects as go

from forebuy.errors import OutOfRangeError
from forebuy.model import PERIODS_PER_YEAR, Array
from forebuy.present.charts import style
from forebuy.present.charts.cost import cost_chart
from forebuy.present.charts.stock import has_stock_to_come, stock_chart
from forebuy.present.forecast import CostFan, forecast, periods_ahead
from forebuy.present.labels import Labels
from forebuy.present.states import cost_span, decisions_at, has_price_to_show, stock_span
from forebuy.solver import Decision
from forebuy.studies.plan import Plan

_COST_POINTS = 81
_STOCK_POINTS = 241
_MOVES_SHOWN = 3
_YEARS_SHOWN = 3


def charts(plan: Plan) -> style.Charts:
    """The charts that need no other study."""
    drawn: style.Charts = {}
    if has_stock_to_come(plan):
        with suppress(OutOfRangeError):  # A saved policy may not reach every future.
            drawn["stock"] = stock_chart(plan)
    return drawn | outlook_charts(plan) | rule_charts(plan)


def cost_outlook(plan: Plan) -> CostFan:
    """The cost over the rest of the plan's horizon."""
    now = plan.situation
    return forecast(now.problem.cost, now.cost, now.period, periods_ahead(now.problem, now.period))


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
    now, labels = plan.situation, Labels.of(plan.situation.problem)
    problem = now.problem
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
        drawn |= {f"orders_by_{each.name}": each.orders(labels) for each in slices}
    for each in slices:
        if has_price_to_show(problem, each.cost):
            drawn[f"price_by_{each.name}"] = each.price(labels)
    return drawn


class _Slice:
    """The decisions `along` the cost or the stock, with the other as it is today."""

    def __init__(
        self, plan: Plan, name: str, along: Array, stock: Array | float, cost: Array | float
    ) -> None:
        self.now, self.name, self.along, self.cost = plan.situation, name, along, cost
        self.decided: Decision = decisions_at(plan.policy, stock, cost, self.now.state)

    def orders(self, labels: Labels) -> go.Figure:
        chart = self._new("How much should we order", labels.in_units("Order"), labels)
        today, now = [], self.now
        if now.orders[0].rule.is_open:
            style.add_line(chart, self.along, self.decided.spot_order, "Buy now", style.SPOT)
            today.append(now.decision.spot_order)
        if now.problem.can_preorder(now.period):
            orders = self.decided.forward_order
            style.add_line(chart, self.along, orders, "Pre-order", style.PREORDER, dash="dash")
            today.append(now.decision.forward_order)
        style.from_zero(chart)
        return self._marked(chart, today, labels)

    def price(self, labels: Labels) -> go.Figure:
        chart = self._new("What should we charge", labels.per_unit("Price"), labels)
        style.add_line(chart, self.along, self.decided.price, "Price", style.PRICE)
        style.keep_flat(chart, self.decided.price)
        return self._marked(chart, [self.now.decision.price], labels)

    def _new(self, question: str, y_title: str, labels: Labels) -> go.Figure:
        by_cost, now = self.name == "cost", self.now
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

    def _marked(self, chart: go.Figure, heights: list[float], labels: Labels) -> go.Figure:
        place = self.now.cost if self.name == "cost" else self.now.inventory
        style.add_today(chart, place, *heights, name=labels.now(self.now.period))
        return chart
