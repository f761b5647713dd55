"""The last price as part of the state: which prices it can be, and what changing it costs."""

import math

import numpy as np

from forebuy.model import Array, Price, Problem
from forebuy.model.price import is_change
from forebuy.solver.exact.stages.grid import StockGrid

_MOST_PRICES = 600


def sticky_prices(problem: Problem, grid: StockGrid) -> Array:
    """The prices in the state, or none. Without a step, a finer grid has more of them."""
    rule, last = problem.price, problem.now.price
    if rule is None or not rule.is_sticky or last is None:
        return np.empty(0)
    low, high = rule.min or 0.0, rule.max or 0.0
    prices, kept = rule.ladder, np.array([last])
    if prices is None:
        listed = problem.list_price(problem.cost_now, 0)
        most, least = problem.demand.mean_at([low, high], problem.cost_now)
        span = min(most - least, 2 * float(problem.demand.mean_at(listed, problem.cost_now)))
        count = min(math.ceil((1.5 * span + 2 * grid.step) / grid.detail) + 4, _MOST_PRICES)
        prices = np.linspace(low, high, count)
        if rule.max_change:
            # The quickest way to another price goes by these.
            moves = np.arange(min(problem.periods or count, count))
            kept = last * np.append((1 + rule.max_change) ** moves, (1 - rule.max_change) ** moves)
    prices = np.sort(np.append(prices, kept[(kept >= low) & (kept <= high)]))
    return np.asarray(prices[np.append(True, is_change(prices[1:], prices[:-1]))])


def change_bills(rule: Price, prices: Array, last: Array) -> Array:
    """What each of `prices` costs after each `last` one, or ∞ where it is not allowed."""
    allowed = rule.can_follow(prices, last[:, None])
    # From a price far outside the range, the nearest one in it is always allowed.
    stuck = ~allowed.any(axis=1)
    allowed[stuck, abs(prices - last[stuck, None]).argmin(axis=1)] = True
    return np.where(allowed, rule.change_bill(prices, last[:, None]), np.inf)
