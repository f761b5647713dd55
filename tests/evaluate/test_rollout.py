"""The rollout follows any world, and agrees with the solver's compiled one on the same paths."""

from dataclasses import dataclass

import numpy as np
import pytest
from scipy.stats import poisson

from forebuy import Problem, solve
from forebuy.evaluate.accounts import end_value, settle
from forebuy.evaluate.rollout import Choice, rollout
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import PastCostsWorld, PastSalesWorld
from forebuy.solver.heuristic.rollout import HeuristicRollout

LEVELS, MOVES = np.array([3.0, 5.0]), np.array([[0.7, 0.3], [0.4, 0.6]])
SHOP = Problem(
    horizon=7,
    discount=0.95,
    now={"inventory": 6, "cost": 3, "on_order": [4]},
    cost={"model": "chain", "levels": LEVELS.tolist(), "transition": MOVES.tolist()},
    demand={"curve": "fixed", "mean": 5, "noise": {"distribution": "poisson"}},
    price={"fixed": 8},
    stock={"holding_cost": 0.3, "shortage_cost": 2, "shortage": "lost"},
    spot={"lead_time": 2},
    end={"salvage_ratio": 0.3},
)
FEATURES = {
    "lost sales": {},
    "lots, a fee and a store": {"spot.lot_size": 4, "spot.fixed_cost": 3, "stock.capacity": 14},
    "two channels and a backlog": {
        "stock.shortage": "backlog",
        "spot.lead_time": 0,
        "forward": {"lead_time": 3, "cost_ratio": 0.8},
    },
    "a contract and a price break": {
        "contract": {"quantity": 2, "unit_cost": 4},
        "spot.price_breaks": [{"quantity": 8, "discount": 0.1}],
        "spot.payment_delay": 1,
    },
}


def five_at_a_time(state):
    return Choice(5.0, 0.0, 8.0)


def test_past_costs_are_met_in_order_under_the_terms_of_their_phase():
    problem = SHOP.with_values({"horizon": 2, "stock.holding_cost": [1, 10], "demand.noise": None})
    start = State(0, 20.0, 3.0, np.zeros(0), None)
    world = PastCostsWorld(start, 3, problem, 0, np.array([3.0, 4, 6]), lambda step: step % 2)
    books = [step.accounts for step in rollout(world, five_at_a_time)]
    assert [each.purchase_cost for each in books] == [15, 20, 30]
    assert [each.holding_cost for each in books] == [15, 100, 10]


def test_past_sales_are_met_by_what_has_arrived():
    start = State(1, 6.0, np.nan, np.array([4.0]), None)
    world = PastSalesWorld(start, 3, np.array([99, 7, 1, 9]), dict.fromkeys([1, 2, 3], SHOP))
    assert [step.accounts.served for step in rollout(world, five_at_a_time)] == [6, 1, 8]


@dataclass
class SharesWorld:
    """The paths of the solver's uniform `shares`, through the problem's own distributions."""

    start: State
    periods: int
    problem: Problem
    shares: np.ndarray

    def demand(self, state, price):
        mean = self.problem.demand.mean_at(price, state.cost, state.period)
        return poisson.ppf(self.shares[state.period, 0], mean)

    def terms(self, state):
        return self.problem, state

    def next_cost(self, state):
        falls = self.shares[state.period, 1] <= MOVES[LEVELS.searchsorted(state.cost), 0]
        return np.where(falls, *LEVELS)


def expected_profit(problem, step):
    """The compiled rollout books each period's mean over its demand, and not the one draw."""
    counts = np.arange(60)[:, None]
    books = settle(problem, demand=counts, **step.state._asdict(), **step.choice._asdict())
    profit = books.profit
    if step.period == problem.periods - 1:
        next_cost = problem.cost.expected_next(step.cost, step.period)
        profit += problem.discount_factor * end_value(problem, books.next_inventory, next_cost)
    return (poisson.pmf(counts, 5) * profit).sum(axis=0)


@pytest.mark.slow
@pytest.mark.parametrize("changes", FEATURES.values(), ids=FEATURES)
def test_the_compiled_rollout_earns_the_same_on_the_same_paths(changes):
    problem = SHOP.with_values(changes)
    policy = solve(problem, 1e-2)
    horizon, tuning = policy._answers._horizon, policy._answers._tuning
    compiled = HeuristicRollout(horizon, tuning.spreads, steps=1000, seed=1)
    theirs, shares = compiled.run(tuning.corrections), compiled._draws

    start = State.today(problem).repeated(shares.shape[-1])
    world = SharesWorld(start, problem.periods, problem, shares)
    steps = list(rollout(world, lambda state: Choice.of(state.decision(policy))))

    last = steps[-1].next_state
    assert np.ptp([step.choice.spot_order for step in steps]) > 0
    assert np.mean(last.inventory + last.on_order.sum(axis=1)) == pytest.approx(
        theirs.settled_stock
    )
    # The solver's control variate, the margin on mean demand, is taken out and its mean added.
    beyond_margin = [expected_profit(problem, step) - 5 * (8 - step.cost) for step in steps]
    ours = 0.95 ** np.arange(len(steps)) @ np.mean(beyond_margin, axis=1) + horizon.margins
    assert ours == pytest.approx(theirs.profit, rel=1e-6)
