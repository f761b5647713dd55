"""Special cases whose answers others have published, and the price-setting newsvendor."""

import math

import pytest
from scipy import optimize, stats

from forebuy import Problem, solve


def buying_only(horizon, cost, mean, noise, holding, shortage, fixed_cost=0, **tables):
    return Problem(
        horizon=horizon,
        cost={"model": "constant", "level": cost},
        demand={"curve": "fixed", "mean": mean, "noise": noise},
        stock={"holding_cost": holding, "shortage_cost": shortage},
        spot={"fixed_cost": fixed_cost},
        **tables,
    )


def levels(policy, period):
    row = policy.rule(periods=[period]).iloc[0]
    return row.reorder_point, row.order_up_to


def test_stockpyls_finite_horizon_example():
    # stockpyl counts whole units of a truncated normal, hence 0.2% and 1 unit.
    end = {"salvage_ratio": -1 / 2, "backlog_ratio": 20 / 2}
    policy = solve(buying_only(5, 2, 100, {"sd": 20}, 1, 20, 50, end=end))
    assert -policy.expected_profit == pytest.approx(1558.69, rel=0.002)
    for period in range(4):
        assert levels(policy, period) == pytest.approx((110, 133), abs=1)
    assert levels(policy, 4) == pytest.approx((111, 126), abs=1)


def test_snyder_and_shens_problem_4_29():
    end = {"salvage_ratio": -1, "backlog_ratio": 25}
    policy = solve(buying_only(10, 1, 18, {"sd": 3}, 1, 25, discount=0.98, end=end))
    assert -policy.expected_profit == pytest.approx(234.80, rel=0.002)
    for period in range(10):
        assert levels(policy, period)[1] == pytest.approx(23, abs=1)


def test_wagner_and_whitins_lot_sizes():
    demands = [90, 120, 80, 70]
    policy = solve(buying_only(4, 0, demands, None, 2, 1000, 500))
    assert -policy.expected_profit == pytest.approx(1380, rel=1e-4)
    stock, orders = 0.0, []
    for period, demand in enumerate(demands):
        orders.append(policy.decide(stock, 0, period).spot_order)
        stock += orders[-1] - demand
    assert orders == pytest.approx([210, 0, 150, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("mean", "reorder_point", "order_up_to", "cost"), [(10, 6, 40, 35.0216), (20, 14, 62, 49.1730)]
)
def test_zheng_and_federgruens_long_run_policies(mean, reorder_point, order_up_to, cost):
    policy = solve(buying_only("endless", 0, mean, {"distribution": "poisson"}, 1, 9, 64))
    assert -policy.expected_profit == pytest.approx(cost, rel=1e-4)
    assert policy.decide(reorder_point).spot_order == order_up_to - reorder_point
    assert policy.decide(reorder_point + 1).spot_order == 0
    assert levels(policy, 0) == (reorder_point, order_up_to)


def test_the_endless_base_stock_of_the_sddp_tutorial():
    noise = {"distribution": "uniform", "sd": 800 / math.sqrt(12)}
    policy = solve(buying_only("endless", 35, 400, noise, 1, 15, discount=0.95))
    assert policy.decide().spot_order == pytest.approx(662.5, abs=1)
    mismatch = (1 * 662.5**2 + 15 * 137.5**2) / 1600
    cost = 35 * 662.5 + (mismatch + 0.95 * 35 * 400) / 0.05
    assert -policy.expected_profit == pytest.approx(cost, rel=1e-4)


def newsvendor(demand, price, cost, salvage, goodwill=0.0):
    return Problem(
        horizon=1,
        cost={"model": "constant", "level": cost},
        demand=demand,
        price=price,
        stock={"shortage": "lost", "shortage_cost": goodwill},
        end={"salvage_ratio": salvage / cost},
    )


def test_stockpyls_newsvendor():
    demand = {"curve": "fixed", "mean": 50, "noise": {"sd": 8}}
    policy = solve(newsvendor(demand, {"fixed": 1}, 0.3, 0.12))
    assert policy.decide().spot_order == pytest.approx(56.604, abs=0.1)
    assert policy.expected_profit == pytest.approx(33.0024, rel=1e-4)


def normal_shortfall(score):
    return stats.norm.pdf(score) - score * stats.norm.sf(score)


@pytest.mark.parametrize(("sd", "salvage", "goodwill"), [(10, 1, 0), (25, 0, 0), (20, 3, 2)])
def test_the_price_setting_newsvendor_meets_its_first_order_conditions(sd, salvage, goodwill):
    """With demand 200 − 15p + noise, stock meets the critical ratio, and the price falls short
    of the riskless one by the expected shortage over twice the slope."""

    def score(price):
        return stats.norm.ppf((price + goodwill - 4) / (price + goodwill - salvage))

    riskless = (200 + 15 * 4) / 30
    price = optimize.brentq(lambda p: riskless - sd * normal_shortfall(score(p)) / 30 - p, 6, 12)
    spare, short = sd * score(price), sd * normal_shortfall(score(price))
    profit = (price - 4) * (200 - 15 * price - short) - (4 - salvage) * (spare + short)

    demand = {"curve": "linear", "intercept": 200, "slope": 15, "noise": {"sd": sd}}
    policy = solve(newsvendor(demand, {"min": 5, "max": 12}, 4, salvage, goodwill), 1e-5)
    assert policy.decide().price == pytest.approx(price, abs=0.01)
    assert policy.decide().safety_stock == pytest.approx(spare, abs=0.15)
    assert policy.expected_profit == pytest.approx(profit - goodwill * short, rel=2e-5)


def test_the_newsvendor_with_relative_noise_meets_its_first_order_conditions():
    """With demand ∝ p⁻³, the price is 3/2 of the cost of each unit that is sold."""

    def stocking(price):
        score = stats.norm.ppf(1 - 4 / price)
        return 1 + 0.2 * score, 1 - 0.2 * normal_shortfall(score)

    price = optimize.brentq(lambda p: 1.5 * 4 * stocking(p)[0] / stocking(p)[1] - p, 5, 12)
    (stocked, sold), mean = stocking(price), 30_000 / price**3

    demand = {"curve": "isoelastic", "scale": 30_000, "elasticity": 3}
    demand["relative_noise"] = {"sd": 0.2}
    policy = solve(newsvendor(demand, {"min": 5, "max": 12}, 4, 0), 1e-5)
    assert policy.decide().price == pytest.approx(price, abs=0.02)
    assert policy.decide().spot_order == pytest.approx(mean * stocked, rel=0.01)
    assert policy.expected_profit == pytest.approx(mean * (price * sold - 4 * stocked), rel=5e-5)
