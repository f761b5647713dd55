"""The books: one row for each period of a policy.

Nothing is discounted. Instead, stock and open orders are charged interest and carried at a value:
stock or backlog at the period's spot cost, an open order at what was paid for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.evaluate.accounts import settle
from forebuy.evaluate.draws import draw_demand
from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.model import CHANNELS, Problem
from forebuy.periods import date_text
from forebuy.solver import Decision
from forebuy.studies.backtest.order_up_to import habitual_price
from forebuy.studies.backtest.staging import interest_rate, restaged
from forebuy.studies.backtest.timeline import Timeline

Row = dict[str, float]
Buyer = Callable[[State], Decision | Choice]
"""Decides in a state whose `period` is the step."""


def opening_state(problem: Problem, timeline: Timeline) -> State:
    """An empty store. With a lead time, the mean demand until an order can arrive is in supply."""
    cost = timeline.cost(0)
    periods = problem.quickest_lead_time if problem.has_lead_times else 0
    first = restaged(problem, timeline.turn(0), max(periods, 1))
    price = habitual_price(first, cost)
    due = np.zeros(max(periods, 1))
    for period in range(periods):
        demand = float(first.demand.mean_at(price, cost, period))
        due[period] = max(demand - first.delivery(period), 0.0)
    due = due.round() if problem.demand.whole_units else due
    return State(0, float(due[0]), cost, due[1:], price if problem.price_is_sticky else None)


def trade(problem: Problem, timeline: Timeline, buyer: Buyer, seed: int) -> Iterator[Row]:
    """Let `buyer` meet each period's cost and demand."""
    state, world = opening_state(problem, timeline), problem.with_lasting_errors()
    # By the step in which orders arrive: what was paid for them, and what that saved on spot.
    paid, saved = np.zeros((2, len(timeline) + max(problem.lead_times) + 1))
    paid[1 : len(state.on_order) + 1] = state.cost * state.on_order
    for step, cost in enumerate(timeline.costs.tolist()):
        state = state._replace(period=step, cost=cost)
        chosen, phase = _choice(buyer, state, timeline), timeline.phase(step)
        mean = problem.demand.mean_at([chosen["price"]], cost, phase)
        chosen["demand"] = float(draw_demand(world, mean, phase, (seed, step))[0])
        known: dict[str, Any] = state._replace(period=phase)._asdict() | chosen
        accounts = settle(problem, **known)
        fees = 0.0
        for channel, lead_time in zip(CHANNELS, problem.lead_times, strict=True):
            if order := chosen[f"{channel}_order"]:
                terms = problem.terms(channel, phase)
                goods = order * float(problem.unit_cost(channel, cost) * terms.share(order))
                paid[step + lead_time] += goods
                saved[step + lead_time] += order * cost - goods
                fees += terms.fixed_cost
        unmet = max(chosen["demand"], 0.0) - float(accounts.served)
        yield {
            "cost": cost,
            "opening_stock": state.inventory,
            "opening_on_order": float(state.on_order.sum()),
            "contract_delivery": problem.delivery(phase),
            **chosen,
            "expected_demand": float(mean[0]),
            "stock_for_sale": float(accounts.available),
            "served_at_once": float(accounts.served),
            "lost_sales": unmet if problem.loses_sales else 0.0,
            "closing_stock": float(accounts.closing_stock),
            "revenue": float(accounts.revenue),
            "purchase_cost": float(accounts.purchase_cost),
            "holding_cost": float(accounts.holding_cost),
            "shortage_cost": float(accounts.shortage_cost),
            "price_change_cost": float(accounts.price_change_cost),
            "order_fees": fees,
            "saved_on_arrivals": float(saved[step]),
            "prepaid": float(paid[step + 1 : step + 1 + max(problem.lead_times)].sum()),
        }
        stock, on_order = float(accounts.next_inventory), accounts.next_on_order
        state = State(step, stock, cost, on_order, chosen["price"])


def _choice(buyer: Buyer, state: State, timeline: Timeline) -> Row:
    try:
        decision = buyer(state)
    except InputError as error:
        if error.key == "tolerance":
            raise
        date = date_text(timeline.dates[state.period])
        cause = f"at the cost of {state.cost:g} on {date}, {error.cause}"
        raise InputError(cause, error.remedy, error.key) from None
    return {name: float(getattr(decision, name)) for name in Choice._fields}


def close_books(problem: Problem, timeline: Timeline, rows: Sequence[Row]) -> pd.DataFrame:
    """`rows` with interest, cash, the value of stock and each period's profit."""
    books, first = pd.DataFrame(rows), rows[0]
    books.insert(0, "date", timeline.dates)
    tied_up = books.cost * books.closing_stock.clip(lower=0) + books.prepaid
    books["interest"] = interest_rate(problem) * tied_up
    outgoings = ["purchase_cost", "holding_cost", "shortage_cost", "price_change_cost", "interest"]
    books["cash_flow"] = books.revenue - books[outgoings].sum(axis=1)
    books["stock_value"] = books.cost * books.closing_stock + books.prepaid
    opening_value = first["cost"] * (first["opening_stock"] + first["opening_on_order"])
    books["profit"] = books.cash_flow + np.diff(books.stock_value, prepend=opening_value)
    return books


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
