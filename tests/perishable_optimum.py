"""The best profit of a small item that perishes, by enumerating every stock by age.

It shares no code with the solver. Demand is Poisson and lost if unmet, customers take the oldest,
the life is three periods, orders come at once and the store starts empty.
"""

import numpy as np
from scipy.stats import poisson

MOST = 24


def best_profit(problem):
    """The optimum of `problem`, whose cost and price are constant and whose salvage is 0."""
    spot, stock, mean = problem.spot, problem.stock, problem.demand.mean
    price = problem.price.fixed if problem.price else 0.0
    old, middle, order = np.indices((MOST + 1,) * 3)
    bill = order * problem.cost_now + spot.fixed_cost * (order > 0)
    is_allowed = (order % (spot.lot_size or 1) == 0) & ((order == 0) | (order >= spot.min_order))
    later = np.zeros((MOST + 1, MOST + 1))
    for period in reversed(range(problem.horizon)):
        is_open = spot.open is None or spot.open[period % len(spot.open)]
        worth = np.where(is_allowed & (is_open | (order == 0)), -bill, -np.inf)
        for demand in range(int(poisson.isf(1e-7, mean)) + 1):
            waste = np.maximum(old - demand, 0)
            next_old = np.clip(old + middle - demand, 0, middle)
            next_middle = np.clip(old + middle + order - demand, 0, order)
            short = np.maximum(demand - old - middle - order, 0)
            earned = price * (demand - short) - stock.shortage_cost * short
            earned -= stock.waste_cost * waste + stock.holding_cost * (next_old + next_middle)
            worth += poisson.pmf(demand, mean) * (earned + later[next_old, next_middle])
        later = worth.max(axis=2)
    return later[0, 0]
