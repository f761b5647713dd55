"""The books: one row for each period of a policy.

Nothing is discounted. Instead, stock and open orders are charged interest and carried at a value:
stock or backlog at the period's spot cost, an open order at what was paid for it.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import pandas as pd

from forebuy.evaluate.rollout import Step
from forebuy.evaluate.state import State
from forebuy.model import CHANNELS, Array, Problem
from forebuy.studies.backtest.base_stock import myopic_price
from forebuy.studies.backtest.staging import interest_rate, restaged
from forebuy.studies.backtest.timeline import Timeline

_COSTS = ("purchase_cost", "holding_cost", "shortage_cost", "price_change_cost")


def opening_state(problem: Problem, timeline: Timeline) -> State:
    """An empty store. With a lead time, the mean demand until an order can arrive is in supply."""
    cost = float(timeline.costs[0])
    periods = problem.quickest_lead_time if problem.has_lead_times else 0
    first = restaged(problem, timeline.turn(0), max(periods, 1))
    price = myopic_price(first, cost)
    due = np.zeros(max(periods, 1))
    for period in range(periods):
        demand = float(first.demand.mean_at(price, cost, period))
        due[period] = max(demand - first.delivery(period), 0.0)
    due = due.round() if problem.demand.whole_units else due
    return State(0, float(due[0]), cost, due[1:], price if problem.price_is_sticky else None)


def books_of(problem: Problem, timeline: Timeline, steps: Sequence[Step]) -> pd.DataFrame:
    """The `steps` of a rollout, with interest, cash, the value of stock and each one's profit."""
    rows = [_row(problem, timeline.phase(step.period), step) for step in steps]
    books, first = pd.DataFrame(rows), rows[0]
    books.insert(0, "date", timeline.dates)
    books = books.assign(**_order_columns(problem, timeline, steps))
    tied_up = books.cost * books.closing_stock.clip(lower=0) + books.prepaid
    books["interest"] = interest_rate(problem) * tied_up
    books["cash_flow"] = books.revenue - books[[*_COSTS, "interest"]].sum(axis=1)
    books["stock_value"] = books.cost * books.closing_stock + books.prepaid
    opening_value = first["cost"] * (first["opening_stock"] + first["opening_on_order"])
    books["profit"] = books.cash_flow + np.diff(books.stock_value, prepend=opening_value)
    return books


def _row(problem: Problem, phase: int, step: Step) -> dict[str, float]:
    state, accounts = step.state, step.accounts
    row = {
        "cost": state.cost,
        "opening_stock": state.inventory,
        "opening_on_order": state.on_order.sum(),
        "contract_delivery": problem.delivery(phase),
        **step.choice._asdict(),
        "demand": step.demand,
        "expected_demand": problem.demand.mean_at(step.choice.price, state.cost, phase),
        "stock_for_sale": accounts.available,
        "served_at_once": accounts.served,
        "lost_sales": np.maximum(step.demand, 0) - accounts.served if problem.loses_sales else 0,
        **{name: getattr(accounts, name) for name in ("closing_stock", "revenue", *_COSTS)},
    }
    return {name: float(value) for name, value in row.items()}


def _order_columns(problem: Problem, timeline: Timeline, steps: Sequence[Step]) -> dict[str, Array]:
    """Each step's fixed costs, what its arrivals saved on spot, and the cost of its open orders."""
    count, longest, opening = len(steps), max(problem.lead_times), steps[0].state
    # `paid` and `saved` go by the step in which the orders arrive.
    fees, paid, saved = np.zeros((3, count + longest + 1))
    paid[1 : len(opening.on_order) + 1] = opening.cost * opening.on_order
    prepaid = np.zeros(count)
    for at, step in enumerate(steps):
        for channel, lead_time in zip(CHANNELS, problem.lead_times, strict=True):
            if order := getattr(step.choice, f"{channel}_order"):
                terms = problem.terms(channel, timeline.phase(at))
                goods = order * problem.unit_cost(channel, step.cost) * terms.share(order)
                paid[at + lead_time] += goods
                saved[at + lead_time] += order * step.cost - goods
                fees[at] += terms.fixed_cost
        prepaid[at] = paid[at + 1 : at + 1 + longest].sum()
    return {"order_fees": fees[:count], "saved_on_arrivals": saved[:count], "prepaid": prepaid}


def profit_sources(problem: Problem, books: pd.DataFrame) -> pd.DataFrame:
    """Each period's profit by where it came from. The columns add up to it.

    `pricing` is the margin over the spot cost, less the cost of changing prices. `discount` is what
    orders saved on the spot cost of their day, less the interest until they arrive. `timing` is
    the rest: how the cost moved while stock was owned, less storage, interest and shortages. A
    contract's saving, which every policy gets alike, falls there too.
    """
    sources = pd.DataFrame(
        {
            "pricing": (books.price - books.cost) * books.demand - books.price_change_cost,
            "discount": books.saved_on_arrivals - interest_rate(problem) * books.prepaid,
            "order_fees": -books.order_fees,
        }
    )
    sources["timing"] = books.profit - sources.sum(axis=1)
    return sources
