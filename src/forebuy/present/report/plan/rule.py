"""The rule: this period's as charts, and the next one's as tables to look up."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from forebuy.messages.figures import number
from forebuy.model import Array
from forebuy.present.charts.plan import rule_charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.present.states import (
    has_price_to_show,
    table_costs,
    table_decisions,
    table_stocks,
)
from forebuy.studies.outlook import lumpy_features
from forebuy.studies.plan import Plan
from forebuy.summary import Summary, Table


def section(plan: Plan) -> Section:
    """The charts, and a table of the policy's own decisions for each choice that there is."""
    now, labels = plan.situation, Labels.of(plan.situation.problem)
    when = f"{'This' if now.is_last else 'Next'} {labels.period}"
    tables = _tables(plan, now.period if now.is_last else now.period + 1, when)
    paragraphs = [
        f"The charts show how this {labels.period}'s advice changes. The tables under them give "
        f"the advice for {when.lower()}."
        if tables
        else f"There is nothing to choose {when.lower()}."
    ]
    return Section(Summary("", (), paragraphs, (), tables), list(rule_charts(plan).values()))


def _tables(plan: Plan, period: int, when: str) -> list[Table]:
    problem, labels = plan.situation.problem, Labels.of(plan.situation.problem)
    costs, stocks = table_costs(plan, period), table_stocks(plan, period)
    decided, keeps_price = table_decisions(plan, period, stocks, costs)
    # With open orders, ages or a last price, no one level of the stock in hand says when to order.
    has_levels = not (problem.has_lead_times or problem.open_orders or problem.price_is_sticky)
    has_levels &= not (problem.perishes or keeps_price)
    thresholds = plan.policy.rule([period], costs) if has_levels else None
    header = ["Spot cost", *(f"{number(stock, 6)} in stock" for stock in stocks)]

    def rows(values: Array, text: Callable[[float], str]) -> list[list[str]]:
        return [
            [labels.money(cost, digits=5), *("n/a" if np.isnan(v) else text(v) for v in row)]
            for cost, row in zip(costs, values, strict=True)
        ]

    tables, takes_spot = [], problem.order_rule("spot", period).is_open
    for verb, amounts, threshold, is_open in (
        ("buy spot", decided.spot_order, "reorder_point", takes_spot),
        ("pre-order", decided.forward_order, "forward_threshold", problem.can_preorder(period)),
    ):
        if is_open:
            body, last = rows(amounts, _amount(amounts)), []
            if thresholds is not None:
                stops = thresholds[threshold].to_numpy() - problem.delivery(period)
                for row, stop in zip(body, stops, strict=True):
                    text = "never" if np.isnan(stop) else _amount(stops)(stop)
                    row.append("any" if stop > (problem.stock.capacity or np.inf) else text)
                last = ["Order if stock is under"]
            title = f"{when}: how much to {verb} ({labels.unit})"
            tables.append(Table(title, [*header, *last], body))
    if has_price_to_show(problem, costs):
        tables.append(Table(f"{when}: what to charge", header, rows(decided.price, labels.money)))
    return [replace(table, note=_how_to_read(plan)) for table in tables[:1]] + tables[1:]


def _amount(amounts: Array) -> Callable[[float], str]:
    """A format with the same decimals for every cell, enough for three digits of the largest."""
    largest = abs(np.nan_to_num(amounts)).max()
    is_whole = np.allclose(amounts, amounts.round(), rtol=1e-9, atol=0, equal_nan=True)
    decimals = 0 if is_whole else max(2 - int(np.floor(np.log10(largest))), 0)
    return lambda amount: f"{amount:z,.{decimals}f}" if amount else "0"


def _how_to_read(plan: Plan) -> str:
    problem = plan.situation.problem
    is_limited = lumpy_features(problem) or problem.stock.capacity
    allowed = " that the supplier and the store allow" if is_limited else ""
    arrived = " Count a pre-order that has arrived as stock." if problem.forward else ""
    if problem.has_lead_times or problem.open_orders:
        arrived = " Count what has arrived as stock. Today's and the open orders are counted in."
    price = " Today's price is taken as the last one." if problem.price_is_sticky else ""
    if problem.perishes:
        arrived += " The stock is taken to have the mix of ages that is expected by then."
    contract = " Do not count that period's contract delivery." if problem.contract else ""
    return (
        "Find the row of the spot cost and the column of the stock, or take a figure in between"
        f"{allowed}.{arrived}{price}{contract} Outside the tables, plan again."
    )
