"""The books, with one row for each period of a policy, their totals, and how sure a gain is.

Nothing is discounted. Instead, stock and open orders are charged interest and carried at a value:
stock or backlog at the period's spot cost, an open order at what was paid for it.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.evaluate.rollout import Step
from forebuy.evaluate.state import State
from forebuy.model import CHANNELS, Array, Problem
from forebuy.studies.backtest.benchmarks import myopic_price
from forebuy.studies.backtest.staging import interest_rate, restaged
from forebuy.studies.backtest.timeline import Timeline

_COSTS = ("purchase_cost", "holding_cost", "shortage_cost", "waste_cost", "price_change_cost")
_FEWEST_FOR_AN_INTERVAL = 8
# Differences below this share of the money that changed hands are rounding.
_ROUNDING = 1e-9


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
        **{
            name: getattr(accounts, name) for name in ("waste", "closing_stock", "revenue", *_COSTS)
        },
    }
    return {name: float(value) for name, value in row.items()}


def _order_columns(problem: Problem, timeline: Timeline, steps: Sequence[Step]) -> dict[str, Array]:
    """Each step's fixed costs, what its arrivals saved on spot, and the cost of its open orders."""
    count, opening = len(steps), steps[0].state
    longest = max(*problem.lead_times, problem.longest_lead_time)
    # `paid` and `saved` go by the step in which the orders arrive.
    fees, paid, saved = np.zeros((3, count + longest + 1))
    paid[1 : len(opening.on_order) + 1] = opening.cost * opening.on_order
    prepaid = np.zeros(count)
    for at, step in enumerate(steps):
        for channel, lead_time in zip(CHANNELS, step.accounts.waits, strict=True):
            if order := getattr(step.choice, f"{channel}_order"):
                terms = problem.terms(channel, timeline.phase(at))
                goods = order * problem.unit_cost(channel, step.cost) * terms.share(order)
                paid[at + lead_time] += goods
                saved[at + lead_time] += order * step.cost - goods
                fees[at] += terms.fixed_cost
        prepaid[at] = paid[at + 1 : at + 1 + longest].sum()
    return {"order_fees": fees[:count], "saved_on_arrivals": saved[:count], "prepaid": prepaid}


def _profit_sources(problem: Problem, books: pd.DataFrame) -> pd.DataFrame:
    """Each period's profit by where it came from. The columns add up to it.

    `pricing` is the margin over the spot cost, less the cost of changing prices. `discount` is what
    orders saved on the spot cost of their day, less the interest until they arrive. `timing` is
    the rest: how the cost moved while stock was owned, less storage, interest, waste and shortages.
    A contract's saving, which every policy gets alike, falls there too.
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


@dataclass(frozen=True)
class Record:
    """One policy's totals. The worst year and the deepest fall are against buying as needed."""

    profit: float
    purchase_cost: float
    average_price_paid: float
    fill_rate: float
    peak_stock: float
    worst_year: int
    worst_year_gain: float
    deepest_fall: float
    waste: float


@dataclass(frozen=True)
class BacktestGain:
    """Forebuy's profit over another policy's, its 95% interval, and where it came from.

    `share` is of that policy's purchase cost.
    """

    total: float
    share: float
    low: float
    high: float
    pricing: float
    discount: float
    timing: float
    order_fees: float

    @property
    def is_clear(self) -> bool:
        """Whether the gain, or the loss, can be told from zero."""
        return self.low > 0 or self.high < 0


def record(books: pd.DataFrame, as_needed: pd.DataFrame, years: NDArray[np.int64]) -> Record:
    """The totals of `books`."""
    lead = _lead(books.profit, as_needed.profit, as_needed)
    by_year, running = pd.Series(lead).groupby(years).sum(), np.r_[0.0, np.cumsum(lead)]
    bought = books.spot_order + books.forward_order + books.contract_delivery
    return Record(
        profit=float(books.profit.sum()),
        purchase_cost=float(books.purchase_cost.sum()),
        average_price_paid=_ratio(books.purchase_cost.sum(), bought.sum()),
        fill_rate=_ratio(books.served_at_once.sum(), books.demand.clip(lower=0).sum()),
        peak_stock=float(max(books.stock_for_sale.max(), books.closing_stock.max(), 0.0)),
        worst_year=int(by_year.index[int(by_year.argmin())]),
        worst_year_gain=float(by_year.min()),
        deepest_fall=float((np.maximum.accumulate(running) - running).max()),
        waste=float(books.waste.sum()),
    )


def gain(problem: Problem, books: pd.DataFrame, other: pd.DataFrame) -> BacktestGain:
    """How far `books` came out ahead of `other`."""
    lead = _lead(books.profit, other.profit, other)
    total, doubt = float(lead.sum()), interval_half_width(lead)
    ours, theirs = _profit_sources(problem, books), _profit_sources(problem, other)
    sources = {name: float(_lead(ours[name], theirs[name], other).sum()) for name in ours.columns}
    share = _ratio(total, other.purchase_cost.sum())
    return BacktestGain(total, share, total - doubt, total + doubt, **sources)


def interval_half_width(gains: Array) -> float:
    """Half the 95% interval for the sum of `gains`, which may run in streaks.

    This is the equal-weighted cosine estimator of the long-run variance: a series' slowest
    harmonics vary as its mean does, and nearly independently, so they give a Student interval.
    """
    from scipy.special import stdtrit

    count = len(gains)
    if count < _FEWEST_FOR_AN_INTERVAL:
        return math.inf
    harmonics = int(np.clip(0.4 * count ** (2 / 3), 2, 20))
    angles = np.pi * np.outer(np.arange(1, harmonics + 1), np.arange(count) + 0.5) / count
    return float(stdtrit(harmonics, 0.975) * np.sqrt(2 * np.mean((np.cos(angles) @ gains) ** 2)))


def _lead(ours: pd.Series, theirs: pd.Series, books: pd.DataFrame) -> Array:
    lead = np.asarray(ours - theirs, dtype=float)
    turnover = np.asarray(books.revenue.abs() + books.purchase_cost, dtype=float)
    return np.where(np.abs(lead) > _ROUNDING * turnover, lead, 0.0)


def _ratio(part: float, whole: float) -> float:
    return float(part / whole) if whole else math.nan
