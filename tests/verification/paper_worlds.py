"""Random problems under the paper's assumptions, and the paper's quantities read off a policy.

Revenue is concave, noise is additive and continuous, the end is free, and a higher cost today
makes a higher one tomorrow more likely. Periods count forward.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from forebuy import Problem, solve

SEEDS = range(12)
PERIODS, LEVELS = 4, 5
STOCKS = np.linspace(-60, 420, 97) + 0.137
TOLERANCE = 2e-5

# What the solver's own error may explain, with demand near 80 and costs near 4.
QUANTITY_SLACK, WORTH_SLACK, VALUE_SLACK = 0.25, 0.01, 0.03


def drifting_chain(growth, persistence, lift=0.0):
    """Levels that grow each period. A positive `lift` moves chance to the higher ones."""
    steps = np.arange(LEVELS) - LEVELS // 2
    weights = np.exp(-((steps - persistence * steps[:, None] - lift) ** 2) / 1.5)
    return {
        "model": "chain",
        "levels": [(4 + 0.6 * steps) * growth**period for period in range(PERIODS)],
        "transition": [weights / weights.sum(axis=1, keepdims=True)] * PERIODS,
    }


def random_tables(seed, growth=None, cost_ratio=None, lift=0.0):
    random = np.random.default_rng([8, seed])
    between = random.uniform
    curves = [
        {"curve": "linear", "intercept": between(180, 220), "slope": 15},
        {"curve": "exponential", "scale": between(600, 800), "sensitivity": 0.25},
        {"curve": "isoelastic", "scale": between(4500, 6000), "elasticity": 2},
        {"curve": "logit", "scale": between(140, 180), "sensitivity": 0.4, "midpoint": 8},
    ]
    noise = {"distribution": "uniform" if seed % 3 == 2 else "normal", "sd": between(8, 16)}
    usual_growth, usual_ratio = between(0.95, 1.2), between(0.8, 1.08)
    return {
        "horizon": PERIODS,
        "discount": between(0.95, 0.995),
        "now": {"cost": 4.0},
        "cost": drifting_chain(growth or usual_growth, between(0.3, 0.95), lift),
        "demand": curves[seed % 4] | {"noise": noise},
        "price": {"min": 6, "max": 11},
        "stock": {
            "holding_cost": between(0.2, 0.9),
            "shortage_cost": between(0.2, 1) if seed % 5 == 4 else between(2.5, 8),
        },
        "forward": {"cost_ratio": cost_ratio or usual_ratio},
        "end": {"salvage_ratio": 0, "backlog_ratio": 0},
    }


@dataclass(frozen=True)
class View:
    """One period and cost. Arrays run over `STOCKS`; the starred names are the paper's."""

    period: int
    cost: float
    next_cost: float  # α·μ(c)
    value: np.ndarray
    worth: np.ndarray  # ∂V/∂I
    stocked: np.ndarray  # x*
    preorder: np.ndarray  # q*
    demand: np.ndarray  # d*
    safety: np.ndarray  # Δ*
    order_up_to: float  # x(c), −∞ if spot is never used
    threshold: float  # I*(c), −∞ if nothing is pre-ordered
    base_preorder: float  # q(c)
    base_demand: float  # d(c)
    base_safety: float  # Δ(c)

    @property
    def uses_spot(self):
        return np.isfinite(self.order_up_to)

    @property
    def uses_both(self):
        return self.uses_spot and self.base_preorder > QUANTITY_SLACK


def views_in(policy, period):
    problem = policy.problem
    costs = problem.cost.levels_in(period)
    states = STOCKS, costs[:, None], period
    chosen, value, worth = (
        policy.decide(*states),
        policy.value(*states),
        policy.stock_worth(*states),
    )
    next_costs = problem.discount_factor * problem.cost.expected_next(costs, period)
    never = dict.fromkeys(("order_up_to", "forward_threshold", "safety_stock"), -np.inf)
    return [
        View(
            period,
            rule.cost,
            next_costs[row],
            value[row],
            worth[row],
            STOCKS + chosen.spot_order[row],
            chosen.forward_order[row],
            chosen.expected_demand[row],
            chosen.safety_stock[row],
            rule.order_up_to,
            rule.forward_threshold,
            rule.forward_order,
            float(problem.demand.mean_at(rule.list_price)),
            rule.safety_stock,
        )
        for row, rule in enumerate(policy.rule([period], costs).fillna(never).itertuples())
    ]


class World:
    """A solved problem with a view of each period and cost level."""

    def __init__(self, tables):
        self.problem = Problem(**tables)
        self.policy = solve(self.problem, TOLERANCE)
        self.by_period = [views_in(self.policy, period) for period in range(PERIODS)]
        self.views = [each for views in self.by_period for each in views]
        self.cost_ratio = self.problem.forward.cost_ratio
        self.holding = self.problem.stock.holding_cost
        self.shortage = self.problem.stock.shortage_cost

    def rising_costs(self):
        """Each view with the one at the next higher cost."""
        return [pair for row in self.by_period for pair in pairwise(row)]


@cache
def world(seed, **changes):
    return World(random_tables(seed, **changes))


class Tally:
    """Checks `low <= high` to within a slack, and counts where there was a real difference."""

    def __init__(self, slack):
        self.slack, self.checked, self.strict = slack, 0, 0

    def ordered(self, low, high):
        assert np.all(low <= np.add(high, self.slack)), np.max(np.subtract(low, high))
        self.checked += 1
        self.strict += bool(np.any(np.add(low, 2 * self.slack) < high))

    def rising(self, values):
        self.ordered(np.maximum.accumulate(values)[:-1], values[1:])
