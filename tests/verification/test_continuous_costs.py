"""The error estimate also covers the cost grid of a random walk or a mean-reverting cost."""

import math

import pytest
from random_scenarios import random_case
from scipy import integrate, stats

from forebuy import Problem, solve

pytestmark = pytest.mark.slow

WALK = {"model": "random-walk", "volatility": 0.1}
REVERTING = {"model": "mean-reverting", "volatility": 0.15, "reversion": 0.2, "long_run": 5.0}


def assert_honest(policy, truth, uncertainty=0.0):
    assert policy.converged
    allowed = 3 * policy.error_estimate + uncertainty + 1e-9 * abs(truth)
    assert abs(policy.expected_profit - truth) <= allowed


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 7, 8, 9])
def test_against_a_much_finer_solve(seed):
    problem = Problem(**random_case(seed, continuous_cost=True, horizon=6).scenario)
    fine = solve(problem, 3e-5)
    assert_honest(solve(problem, 1e-3), fine.expected_profit, fine.error_estimate)


@pytest.mark.parametrize("seed", range(20, 25))
def test_against_the_brute_force_with_a_quadrature_over_costs(seed):
    case = random_case(seed, continuous_cost=True, horizon=2)
    found = case.measure(1e-4)
    assert found.uncertainty <= 1e-4 * case.scale(found.profit), "too blunt to catch a fault"
    assert_honest(solve(Problem(**case.scenario)), found.profit, found.uncertainty)


@pytest.mark.parametrize(
    ("process", "horizon"),
    [(WALK, 30), (WALK | {"drift": -0.01}, 8), (REVERTING, 30), (REVERTING, "endless")],
)
def test_pricing_hand_to_mouth_earns_its_closed_form(process, horizon):
    """With demand p⁻² and no room to store or owe, the price is 2c and the profit 1/4c."""
    problem = Problem(
        horizon=horizon,
        discount=0.95,
        now={"cost": 4.0},
        cost=process,
        demand={"curve": "isoelastic", "scale": 1000, "elasticity": 2},
        price={"min": 0.5, "max": 200},
        stock={"holding_rate": 2, "shortage_rate": 2},
    )
    mean, variance, truth = math.log(4.0), 0.0, 0.0
    pull, shock = process.get("reversion", 0), process["volatility"] ** 2
    for period in range(problem.periods or 1000):
        truth += 0.95**period * 250 * math.exp(variance / 2 - mean)
        mean += process.get("drift", 0) + pull * (math.log(5.0) - mean) - shock / 2
        variance = (1 - pull) ** 2 * variance + shock
    assert_honest(solve(problem), truth)


def test_the_option_to_buy_ahead_is_worth_its_integral():
    """In the middle of three periods, the last demand is bought at the cheaper of two prices."""
    problem = Problem(
        horizon=3,
        now={"cost": 5.5},
        cost=REVERTING,
        demand={"curve": "fixed", "mean": [0, 0, 100]},
        stock={"holding_cost": 10, "shortage_cost": 100},
        forward={"cost_ratio": 0.98},
    )

    def expected_next(cost):
        return cost * (5.0 / cost) ** 0.2

    def bill(score):
        cost = expected_next(5.5) * math.exp(0.15 * score - 0.15**2 / 2)
        return 100 * min(0.98 * cost, expected_next(cost)) * stats.norm.pdf(score)

    truth, uncertainty = integrate.quad(bill, -9, 9, limit=200)
    assert_honest(solve(problem), -truth, uncertainty)


def test_an_endless_random_walk_costs_its_geometric_series():
    """Every cost is a share of the spot cost, so the best stock is one newsvendor's for ever."""
    discount, growth, sd = 0.97, math.exp(0.01), 10.0
    problem = Problem(
        horizon="endless",
        discount=discount,
        now={"cost": 4.0},
        cost=WALK | {"drift": 0.01},
        demand={"curve": "fixed", "mean": 100, "noise": {"sd": sd}},
        stock={"holding_rate": 0.05, "shortage_rate": 0.6},
    )
    interest = 1 - discount * growth
    score = stats.norm.ppf((0.6 - interest) / 0.65)
    per_period = 100 + 0.65 * sd * stats.norm.pdf(score)
    policy = solve(problem)
    assert_honest(policy, -4.0 * per_period / interest)
    assert policy.decide().safety_stock == pytest.approx(sd * score, abs=0.5)
