"""Random problems under the paper's assumptions, and the paper's quantities read off a policy.

Revenue is concave, noise is additive and continuous, the end is free, and a higher cost today
makes a higher one tomorrow more likely. Periods count forward.
"""

from dataclasses import dataclass
from functools import cache
from itertools import pairwise

import numpy as np

from forebuy import Problem, solve

SEEDS = range(24)
PERIODS, LEVELS = 4, 5
STOCKS = np.linspace(-60, 420, 97) + 0.137
TOLERANCE = 1e-5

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


def view(policy, period, cost):
    problem = policy.problem
    rule = policy.rule(periods=[period], costs=[cost]).iloc[0]
    chosen = policy.decide(STOCKS, cost, period)
    uses_spot = np.isfinite(rule.order_up_to)
    return View(
        period,
        cost,
        problem.discount_factor * float(problem.cost.expected_next(cost, period)),
        policy.value(STOCKS, cost, period),
        policy.stock_worth(STOCKS, cost, period),
        STOCKS + chosen.spot_order,
        chosen.forward_order,
        chosen.expected_demand,
        chosen.safety_stock,
        rule.order_up_to if uses_spot else -np.inf,
        np.nan_to_num(rule.forward_threshold, nan=-np.inf, neginf=-np.inf),
        rule.forward_order,
        float(problem.demand.mean_at(rule.list_price)),
        rule.safety_stock if uses_spot else -np.inf,
    )


class World:
    """A solved problem with a view of each period and cost level."""

    def __init__(self, tables):
        self.problem = Problem(**tables)
        self.policy = solve(self.problem, TOLERANCE)
        self.by_period = [
            [view(self.policy, period, cost) for cost in self.problem.cost.levels_in(period)]
            for period in range(PERIODS)
        ]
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
