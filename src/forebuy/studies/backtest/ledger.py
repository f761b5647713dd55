"""The books: one row for each period of a policy.

Nothing is discounted. Instead, stock and open pre-orders are charged interest and carried at a
value: stock or backlog at the period's spot cost, a pre-order at what was paid for it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.periods import date_text
from forebuy.model import Problem
from forebuy.solver import Decision
from forebuy.studies.accounts import settle
from forebuy.studies.backtest.staging import interest_rate
from forebuy.studies.backtest.timeline import Timeline
from forebuy.studies.draws import draw_demand

Row = dict[str, float]
Buyer = Callable[[int, float], Decision]
"""Decides from the step and the opening stock."""


def trade(problem: Problem, timeline: Timeline, buyer: Buyer, seed: int) -> Iterator[Row]:
    """Let `buyer` start with an empty store and meet each period's cost and demand."""
    inventory = 0.0
    for step, cost in enumerate(timeline.costs.tolist()):
        try:
            decision = buyer(step, inventory)
        except InputError as error:
            if error.key == "tolerance":
                raise
            cause = f"at the cost of {cost:g} on {date_text(timeline.dates[step])}, {error.cause}"
            raise InputError(cause, error.remedy, error.key) from None
        phase, mean = timeline.phase(step), float(decision.expected_demand)
        chosen = {
            "spot_order": float(decision.spot_order),
            "forward_order": float(decision.forward_order),
            "price": float(decision.price),
            "demand": float(draw_demand(problem, np.array([mean]), phase, (seed, step))[0]),
        }
        accounts = settle(problem, phase, inventory=inventory, cost=cost, **chosen)
        unmet = max(chosen["demand"], 0.0) - float(accounts.served)
        yield {
            "cost": cost,
            "opening_stock": inventory,
            "contract_delivery": problem.delivery(phase),
            **chosen,
            "expected_demand": mean,
            "served_at_once": float(accounts.served),
            "lost_sales": unmet if problem.loses_sales else 0.0,
            "closing_stock": float(accounts.closing_stock),
            "revenue": float(accounts.revenue),
            "purchase_cost": float(accounts.purchase_cost),
            "holding_cost": float(accounts.holding_cost),
            "shortage_cost": float(accounts.shortage_cost),
        }
        inventory = float(accounts.next_inventory)


def close_books(problem: Problem, timeline: Timeline, rows: Sequence[Row]) -> pd.DataFrame:
    """`rows` with interest, cash, the value of stock and each period's profit."""
    books = pd.DataFrame(rows)
    books.insert(0, "date", timeline.dates)
    prepaid = _prepaid(problem, books)
    tied_up = books.cost * books.closing_stock.clip(lower=0) + prepaid
    books["interest"] = interest_rate(problem) * tied_up
    outgoings = ["purchase_cost", "holding_cost", "shortage_cost", "interest"]
    books["cash_flow"] = books.revenue - books[outgoings].sum(axis=1)
    books["stock_value"] = books.cost * books.closing_stock + prepaid
    books["profit"] = books.cash_flow + np.diff(books.stock_value, prepend=0.0)
    return books


def profit_sources(problem: Problem, books: pd.DataFrame) -> pd.DataFrame:
    """Each period's profit by where it came from. The columns add up to it.

    `pricing` is the margin over the spot cost. `discount` is what a pre-order saved on the spot
    cost of its day, less the interest on it. `timing` is the rest: how the cost moved while stock
    was owned, less storage, interest and shortages. A contract's saving, which every policy gets
    alike, falls there too.
    """
    prepaid = _prepaid(problem, books)
    saved_on_arrival = (books.cost * books.forward_order - prepaid).shift(fill_value=0.0)
    forward_fee = problem.forward.fixed_cost if problem.forward else 0.0
    fees = problem.spot.fixed_cost * (books.spot_order > 0)
    sources = pd.DataFrame(
        {
            "pricing": (books.price - books.cost) * books.demand,
            "discount": saved_on_arrival - interest_rate(problem) * prepaid,
            "order_fees": -fees - forward_fee * (books.forward_order > 0),
        }
    )
    sources["timing"] = books.profit - sources.sum(axis=1)
    return sources


def _prepaid(problem: Problem, books: pd.DataFrame) -> pd.Series:
    unit_cost = problem.forward.unit_cost(books.cost) if problem.forward else 0.0
    return books.forward_order * unit_cost
