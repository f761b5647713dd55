"""Inputs that a careless grid gets wrong."""

import math

import numpy as np
import pytest
from scipy.stats import norm
from support import reference_problem

from forebuy.errors import InputError
from forebuy.model import Forward, Problem
from forebuy.solver import sketch, solve, solve_like
from forebuy.solver.exact.accuracy import workload

WALK = {"model": "random-walk", "volatility": 0.1}
AS_NEEDED = {"holding_cost": 1, "shortage_cost": 50}


def buying(**tables):
    defaults = {"horizon": 6, "cost": {"model": "constant", "level": 2}, "stock": AS_NEEDED}
    return Problem(**defaults | {"demand": {"curve": "fixed", "mean": 100}} | tables)


@pytest.mark.parametrize("volatility", [0.0, 0.02, 0.3])
@pytest.mark.parametrize("noise", [None, {"sd": 12}])
def test_a_fair_market_invites_no_speculation_but_a_small_discount_does(volatility, noise):
    cost = WALK | {"volatility": volatility, "drift": -math.log(0.98)}
    problem = reference_problem(changes={"cost": cost, "demand.noise": noise})
    fair = solve(problem.with_values({"forward.cost_ratio": 1}))
    stock, costs = np.meshgrid([-20, 0, 33.3, 150], [3.3, 4, 4.567])
    for period in (0, 3, 6):
        assert not fair.decide(stock, costs, period).forward_order.any()
    assert solve(problem.with_values({"forward.cost_ratio": 0.998})).decide().forward_order > 20


@pytest.mark.parametrize("cost", [None, WALK])
@pytest.mark.parametrize("k", [1e6, 1e-6])
def test_other_units_only_scale_the_answer(cost, k):
    problem = reference_problem(changes={"cost": cost} if cost else None)
    changes = {"now.inventory": 20 * k, "demand.intercept": 200 * k, "demand.noise.sd": 12 * k}
    changes |= {"demand.slope": 15 * k * k, "price.min": 6 / k, "price.max": 11 / k}
    changes |= {"now.cost": 4 / k, "stock.holding_cost": 0.2 / k, "stock.shortage_cost": 3 / k}
    changes |= {} if cost else {"cost.levels": [3 / k, 4 / k, 5.5 / k]}
    plain, scaled = solve(problem), solve(problem.with_values(changes))
    assert scaled.expected_profit == pytest.approx(plain.expected_profit, rel=1e-9)
    one, other = plain.decide(), scaled.decide()
    assert (other.spot_order / k, other.forward_order / k, other.price * k) == pytest.approx(
        (one.spot_order, one.forward_order, one.price), rel=1e-7
    )


def test_a_cheap_day_buys_for_the_whole_horizon():
    cost = {"model": "constant", "level": [1] + [9] * 59}
    policy = solve(buying(horizon=60, cost=cost, stock={"shortage_cost": 50}))
    assert (policy.decide().spot_order, policy.expected_profit) == pytest.approx((6000, -6000))


def test_backlog_grows_all_the_way_when_it_is_cheaper_than_buying():
    policy = solve(buying(horizon=40, stock={"shortage_cost": 0.01}, end={"backlog_ratio": 0}))
    assert policy.decide().spot_order == 0
    assert policy.expected_profit == pytest.approx(-0.01 * 100 * 40 * 41 / 2)


def test_ties_go_to_the_smallest_order():
    policy = solve(buying(stock={"shortage_cost": 50}, forward={}))
    assert policy.decide(17.3).spot_order == pytest.approx(82.7, abs=1e-9)
    assert policy.decide(17.3).forward_order == 0


def test_one_period_is_the_newsvendor():
    policy = solve(buying(horizon=1, demand={"curve": "fixed", "mean": 100, "noise": {"sd": 10}}))
    assert policy.decide().spot_order == pytest.approx(norm.ppf(50 / 53, 100, 10), abs=0.02)


@pytest.mark.parametrize("cost", [{"model": "constant", "level": 0}, WALK])
def test_a_cost_of_zero_is_ordinary(cost):
    policy = solve(buying(cost=cost, now={"cost": 0}))
    assert policy.converged
    assert (policy.decide().spot_order, policy.expected_profit) == pytest.approx((100, 0), abs=1e-6)


def test_no_demand_only_holds_the_stock():
    policy = solve(buying(demand={"curve": "fixed", "mean": 0}, now={"inventory": 7}))
    assert policy.expected_profit == pytest.approx(-42)
    assert policy.value(inventory=0) == 0
    assert str(policy).splitlines()[1:] == [
        "Buy now: 0 units",
        "Pre-order: 0 units",
        "Expected cost: 42.00 ± 0.00010",
    ]


def test_buying_as_needed_costs_the_forecast_of_a_seasonal_walk():
    season = [0.05, -0.1, 0.02]
    policy = solve(buying(cost=WALK | {"season": season}, now={"cost": 2}))
    forecast = 2 * np.exp(np.cumsum([0, *season, *season[:2]]))
    assert policy.expected_profit == pytest.approx(-100 * forecast.sum(), rel=1e-7)


def test_an_endless_weekly_walk_costs_its_perpetuity():
    stock = {"holding_rate": 0.01, "shortage_rate": 1}
    problem = buying(horizon="endless", discount=0.999, cost=WALK, now={"cost": 2}, stock=stock)
    assert solve(problem).expected_profit == pytest.approx(-200 / 0.001, rel=1e-6)


def test_an_endless_backlog_that_is_never_filled_is_found_without_waiting_for_the_discount():
    policy = solve(buying(horizon="endless", discount=0.9999, stock={"shortage_cost": 1e-5}))
    assert policy.converged
    assert policy.expected_profit == pytest.approx(-1e-5 * 100 / 0.0001**2, rel=1e-4)


def test_a_lost_sale_costs_its_whole_price_however_short_the_firm_runs():
    stock = {"shortage": "lost", "holding_cost": 1}
    policy = solve(buying(stock=stock, price={"fixed": 5}, spot={"max_order": 30}))
    assert policy.expected_profit == pytest.approx(6 * 30 * (5 - 2))


def test_any_increasing_function_can_price_a_preorder():
    by_ratio = reference_problem(changes={"forward.premium": 0.05})
    by_function = by_ratio.replace(forward=Forward(price=lambda cost: 0.97 * cost + 0.05))
    assert solve(by_function).expected_profit == pytest.approx(solve(by_ratio).expected_profit)
    with pytest.raises(InputError, match=r"forward\.price: the function falls"):
        solve(by_ratio.replace(forward=Forward(price=lambda cost: 10 - cost)))


def test_a_settled_policy_gives_what_running_every_period_gives():
    problem = reference_problem(changes={"horizon": 120})
    settled, every = solve(problem), solve(problem.with_values({"stock.holding_cost": [0.2] * 120}))
    assert len(settled.to_arrays()["tables"]) < len(every.to_arrays()["tables"]) / 3
    for period in (0, 50, 110):
        value = every.value(50, 3, period)
        assert settled.value(50, 3, period) == pytest.approx(value, abs=settled.error_estimate)


def test_one_pass_on_another_policys_grids_is_as_good_for_a_near_problem():
    near = reference_problem(changes={"forward.cost_ratio": 0.96})
    again = solve_like(solve(reference_problem()), near)
    assert again.expected_profit == pytest.approx(solve(near).expected_profit, rel=1e-5)


def test_a_tolerance_out_of_reach_is_reported_with_the_error_reached(monkeypatch):
    monkeypatch.setattr(workload, "_MOST_OPERATIONS", 1e7)
    policy = solve(reference_problem(), tolerance=1e-7)
    assert not policy.converged
    assert "could not reach the tolerance" in policy.warnings[0]
    (message,) = policy.to_dict()["messages"]
    assert message["code"] == "solver_accuracy.tolerance_missed"
    assert message["facts"] == {"error": policy.error_estimate, "allowed": policy.allowed_error}
    assert abs(policy.expected_profit - 2526.24) <= policy.error_estimate + 2.2e-3


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"end": {"salvage_ratio": 1.6}},
            r"end\.salvage_ratio: profit is unbounded: a unit bought",
        ),
        ({"end": {"salvage_ratio": 1.4}, "forward": {"cost_ratio": 0.8}}, "a unit pre-ordered"),
        ({"horizon": "endless", "spot": {"max_order": 90}}, "supply cannot keep up"),
        (
            {"horizon": "endless", "contract": {"quantity": 120, "unit_cost": 1}},
            r"contract\.quantity: deliveries are not below demand",
        ),
        (
            {"horizon": "endless", "stock": {"shortage_cost": 9}, "spot": {"fixed_cost": 5}},
            r"stock\.holding_cost: with no discount and free storage",
        ),
        (
            {"horizon": "endless", "discount": 0.999, "cost": WALK, "now": {"cost": 2}}
            | {"demand": {"curve": "isoelastic", "scale": 9, "elasticity": 3}}
            | {"price": {"markup": 0.5}},
            "profit or loss outgrows the discount",
        ),
    ],
)
def test_an_unbounded_problem_is_refused_by_name(tables, message):
    with pytest.raises(InputError, match=message):
        solve(buying(**tables))


def test_a_limit_makes_a_high_salvage_value_bounded():
    policy = solve(buying(horizon=1, end={"salvage_ratio": 2}, spot={"max_order": 5000}))
    assert policy.expected_profit == pytest.approx(-2 * 5000 + (4 - 1) * 4900)


def test_a_huge_shortage_cost_is_charged_far_into_the_tail():
    demand = {"curve": "fixed", "mean": 100, "noise": {"sd": 10}}
    stock = {"holding_cost": 1, "shortage_cost": 1e9}
    policy = solve(buying(horizon=1, demand=demand, stock=stock, end={"backlog_ratio": 0}))
    score = norm.isf(3 / (1e9 + 1))
    assert policy.decide().spot_order == pytest.approx(100 + 10 * score, abs=0.2)
    assert policy.expected_profit == pytest.approx(-200 - (1e9 + 1) * 10 * norm.pdf(score), 1e-4)


def test_a_cost_far_from_its_long_run_level_converges():
    cost = {"model": "mean-reverting", "volatility": 0.2, "reversion": 1, "long_run": 40}
    assert solve(reference_problem(changes={"cost": cost})).converged


def test_a_mountain_of_stock_is_sold_at_the_lowest_price():
    assert solve(reference_problem(changes={"now.inventory": 1e12})).decide().price == 6


@pytest.mark.parametrize(
    ("spot", "capacity", "order"),
    [
        ({"lot_size": 0.1, "max_order": 0.3}, None, 0.3),
        ({"lot_size": 0.1, "min_order": 0.25, "max_order": 0.3}, None, 0.3),
        ({"lot_size": 0.7, "min_order": 2.1, "max_order": 2.5}, None, 2.1),
        ({"lot_size": 0.1}, 0.3, 0.3),
    ],
)
def test_decimal_lots_keep_their_limits_to_the_last_bit(spot, capacity, order):
    stock, demand = AS_NEEDED | {"capacity": capacity}, {"curve": "fixed", "mean": 3}
    assert solve(buying(spot=spot, stock=stock, demand=demand)).decide().spot_order == order


def test_deliveries_a_hair_off_whole_periods_of_demand_are_resolved():
    deliveries = [199.977, 0, 200.03, 0, 0, 0, 100.238, 299.644, 0, 0]
    stock = cost = 0
    for delivery in deliveries:
        bought = max(100 - stock - delivery, 0)
        stock += delivery + bought - 100
        cost += 3 * delivery + 2 * bought + stock
    policy = solve(buying(horizon=10, contract={"quantity": deliveries, "unit_cost": 3}))
    assert policy.expected_profit == pytest.approx(-cost, abs=3 * policy.error_estimate)


@pytest.mark.parametrize("changes", [{}, {"cost": WALK, "demand.relative_noise.sd": 0.3}])
def test_a_sketch_is_near_the_solution_and_still_answers_far_from_today(changes):
    problem = reference_problem(changes=changes)
    rough, exact = sketch(problem), solve(problem, 1e-3)
    assert rough.expected_profit == pytest.approx(exact.expected_profit, abs=rough.error_estimate)
    assert rough.value(2000) == pytest.approx(exact.value(2000), rel=0.01)
