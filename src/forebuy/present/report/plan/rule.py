"""The rule: this period's as charts, and the next one's as tables to look up."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from forebuy.model import Array
from forebuy.present.charts.plan import rule_charts
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.present.states import decisions_at, table_costs, table_stocks
from forebuy.studies.outlook import lumpy_features
from forebuy.studies.plan import Plan
from forebuy.summary import Summary, Table, number


def section(plan: Plan) -> Section:
    """The charts, and a table of the policy's own decisions for each choice that there is."""
    now, labels = plan.situation, Labels.of(plan.situation.problem)
    problem, period = now.problem, now.period + (not now.is_last)
    when = f"{'This' if now.is_last else 'Next'} {labels.period}"
    costs, stocks = table_costs(plan, period), table_stocks(plan, period)
    decided = decisions_at(plan.policy, stocks, costs[:, None], period)

    def table(question: str, values: Array, text: Callable[[float], str]) -> Table:
        rows = [
            [labels.money(cost, digits=5), *("n/a" if np.isnan(v) else text(v) for v in row)]
            for cost, row in zip(costs, values, strict=True)
        ]
        header = ["Spot cost ↓  Stock →", *(number(stock, 6) for stock in stocks)]
        return Table(f"{when}: {question}", header, rows)

    tables, notes = [], []
    orders = (
        ("buy spot", decided.spot_order, problem.spot.is_open),
        ("pre-order", decided.forward_order, problem.can_preorder(period)),
    )
    for verb, amounts, is_open in orders:
        if is_open:
            tables.append(table(f"how much to {verb} ({labels.unit})", amounts, _amount(amounts)))
    if problem.price_is_free or np.ptp(problem.price_bounds(costs)[1]) > 0:
        tables.append(table("what to charge", decided.price, labels.money))
    if tables:
        notes.append(_how_to_read(plan, labels))
    intro = "The charts show how the advice changes with the spot cost and with the stock."
    intro += f" The tables give the advice for {when.lower()}, to look up." * bool(tables)
    summary = Summary("", paragraphs=[intro], tables=tables, notes=notes)
    return Section(summary, list(rule_charts(plan).values()))


def _amount(amounts: Array) -> Callable[[float], str]:
    """A format with the same decimals for every cell, enough for three digits of the largest."""
    largest = np.nan_to_num(amounts).max()
    is_whole = np.allclose(amounts, amounts.round(), rtol=1e-9, atol=0, equal_nan=True)
    decimals = 0 if is_whole else max(2 - int(np.floor(np.log10(largest))), 0)
    return lambda amount: f"{amount:,.{decimals}f}" if amount else "0"


def _how_to_read(plan: Plan, labels: Labels) -> str:
    problem = plan.situation.problem
    between = "take the nearest" if lumpy_features(problem) else "take a figure in between"
    contract = " and before the contract's delivery" if problem.contract else ""
    counted = (
        f", with the pre-order that has arrived{contract}" if problem.forward else contract[4:]
    )
    return (
        f"Find the row of the spot cost and the column of the stock in hand ({labels.unit}"
        f"{counted}). Between rows or columns, {between}. Outside the tables, plan again."
    )
