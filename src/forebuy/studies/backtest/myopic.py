"""Myopic benchmarks for the advice: buying as needed, always pre-ordering, or at a markup."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.model import Array, End, Now, Problem, RandomWalkCost
from forebuy.solver import Policy
from forebuy.studies.backtest.staging import (
    COST_BAND,
    as_booked,
    restaged,
    solved_for_replay,
    still_serves,
)
from forebuy.studies.backtest.timeline import Timeline
from forebuy.studies.strategies import with_price_rule

# With free storage, any safety stock would be too small.
_LEAST_HOLDING_RATE = 1e-4
_DEAREST_PREORDER = 0.995


@dataclass(eq=False)
class MyopicRule:
    """Buy for this period only, at the price that earns most in it or at a `markup` by step.

    If it `preorders`, it always orders the next period's need too, and only tops up on spot. It is
    for plain terms; `BaseStockRule` is the same benchmark under any others.
    """

    problem: Problem
    timeline: Timeline
    tolerance: float
    markups: Array | None = None
    preorders: bool = False
    _policies: dict[tuple[int, float | None], Policy] = field(default_factory=dict)

    def __call__(self, state: State) -> Choice:
        step, inventory, cost = state.period, state.inventory, state.cost
        markup = None if self.markups is None else float(self.markups[step])
        key = (self.timeline.phase(step), markup)
        policy = self._policies.get(key)
        if policy is None or not still_serves(policy, cost):
            now = Now(inventory=inventory, cost=cost)
            problem = _one_purchase(self.problem, key[0], now, self.preorders)
            if markup is not None:
                problem = with_price_rule(problem, "markup", markup)
            policy = self._policies[key] = solved_for_replay(problem, self.tolerance)
        return Choice.of(policy.decide(inventory, cost))


def reviewed_markups(problem: Problem, timeline: Timeline) -> Array:
    """The markup at each step. Once a year it is set to what was best at last year's costs.

    One markup for decades would be a straw man, and the best one overall would know the future.
    """
    markups, year = np.empty(len(timeline)), timeline.per_year
    for step in range(0, len(timeline), year):
        costs = timeline.past(step, year)[0]
        low, high = problem.price_bounds(costs)
        most = (high / costs).max()
        factors = np.geomspace(
            max((low / costs).min(), min(most, 1.0), 1e-9), max(most, 1e-9), 1000
        )
        earnings = np.zeros(len(factors))
        for age, cost in enumerate(costs[::-1]):
            prices = np.clip(factors * cost, low[-1 - age], high[-1 - age])
            sales = problem.demand.mean_at(prices, cost, timeline.phase(step - age))
            earnings += (prices - cost) * np.where(np.isfinite(sales), sales, 0.0)
        markups[step : step + year] = factors[earnings.argmax()] - 1
    return markups


def _one_purchase(problem: Problem, phase: int, now: Now, preorders: bool) -> Problem:
    """One order for one period's demand. What is left over, or owed, is worth what it costs.

    The order is on spot, or else a pre-order for the next period. Its fixed cost is no reason
    to skip it, and neither is a cheap backlog or a dear pre-order.
    """
    booked = as_booked(problem)
    stock = booked.stock.replace(holding_rate=max(booked.stock.holding_rate, _LEAST_HOLDING_RATE))
    cost = now.cost or 0.0
    if not booked.loses_sales and stock.penalty(cost, phase) <= stock.holding(cost, phase):
        stock = stock.replace(shortage_cost=stock.holding_cost, shortage_rate=stock.holding_rate)
    forward, worth = None, 1.0
    if (preorders or not booked.spot.is_open) and booked.forward is not None:
        # A price in proportion to the cost keeps leftovers worth what they cost at any cost.
        worth = float(booked.forward.unit_cost(cost)) / cost
        worth = min(worth, _DEAREST_PREORDER) if preorders else worth
        forward = booked.forward.replace(fixed_cost=0, cost_ratio=worth, premium=0, price=None)
    return restaged(
        booked.replace(stock=stock),
        phase,
        2 if forward else 1,
        now=now,
        cost=RandomWalkCost(volatility=np.log(COST_BAND) / 2),
        spot=booked.spot if preorders else booked.spot.replace(fixed_cost=0),
        forward=forward,
        end=End(salvage_ratio=worth, backlog_ratio=1.0 if preorders else worth),
    )
