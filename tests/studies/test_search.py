"""The search over one number finds the highest of several peaks, and knows how close it is."""

import numpy as np
import pytest
from support import reference_problem

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver import solve
from forebuy.studies import strategies
from forebuy.studies.effort import Yardstick
from forebuy.studies.outlook import expected_costs
from forebuy.studies.search import best_value
from forebuy.studies.strategies import best_price_rule, sourcing_variants, with_price_rule
from forebuy.tolerance import DEFAULT_TOLERANCE


def searched(problem, rule):
    return best_price_rule(problem, rule, Yardstick(solve(problem)))


def certain(demand, price, horizon=1, cost=1.0):
    """No noise and a dear shortage, so profit is the sum of (price − cost)·demand."""
    return Problem(
        horizon=horizon,
        cost={"model": "constant", "level": cost},
        demand=demand,
        price=price,
        stock={"holding_cost": 10, "shortage_cost": 10},
    )


@pytest.mark.slow
@pytest.mark.parametrize(("small_market", "price", "profit"), [(10, 3.25, 556.875), (16, 16, 3600)])
def test_the_higher_of_two_peaks_is_found(small_market, price, profit):
    # A big market that leaves at a price of 5, and a small one that stays.
    slopes = np.array([100.0, small_market])
    chokes = np.array([5.0, 10.5 if small_market == 10 else 31.0])
    demand = {"curve": "linear", "intercept": slopes * chokes, "slope": slopes}
    found = searched(certain(demand, {"min": 0, "max": 40}, horizon=2), "static")
    assert found.value == pytest.approx(price, rel=0.02)
    assert abs(found.policy.expected_profit - profit) <= found.error_estimate + 1e-9
    assert found.error_estimate <= 3e-4 * profit


@pytest.mark.slow
@pytest.mark.parametrize("market", [2.05, 2.1, 2.15, 2.2])
def test_two_peaks_of_nearly_one_height_are_told_apart(market):
    demand = {"curve": "linear", "intercept": [500, 31 * market], "slope": [100, market]}
    prices = np.linspace(0, 40, 40_001)
    sales = np.maximum(500 - 100 * prices, 0) + market * np.maximum(31 - prices, 0)
    for scale in (1.0, 1.19):
        demand["intercept"][1], demand["slope"][1] = 31 * market * scale, market * scale
        extra = (scale - 1) * market * np.maximum(31 - prices, 0)
        profits = (prices - 1) * (sales + extra)
        found = searched(certain(demand, {"min": 0, "max": 40}, horizon=2), "static")
        assert found.value == pytest.approx(prices[profits.argmax()], rel=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("demand", "best"),
    [
        ({"curve": "linear", "intercept": 100, "slope": 20}, 3.0),
        ({"curve": "isoelastic", "scale": 100, "elasticity": 3}, 1.5),
        ({"curve": "exponential", "scale": 100, "sensitivity": 2}, 1.5),
    ],
)
def test_a_narrow_peak_in_a_huge_range_is_found(demand, best):
    problem = certain(demand, {"min": 0.5, "max": 1e6})
    assert searched(problem, "static").value == pytest.approx(best, rel=0.02)


def test_a_best_price_at_the_edge_of_the_range_is_the_edge():
    problem = certain({"curve": "linear", "intercept": 100, "slope": 20}, {"min": 1, "max": 2})
    assert searched(problem, "static").value == 2


@pytest.mark.slow
def test_markup_and_margin_match_their_closed_forms():
    demand = {"curve": "isoelastic", "scale": 100, "elasticity": 3}
    problem = certain(demand, {"min": 1, "max": 20}, horizon=2, cost=[2, 3])
    assert searched(problem, "markup").value == pytest.approx(0.5, abs=0.015)
    demand = {"curve": "exponential", "scale": 100, "sensitivity": 0.5}
    assert searched(problem.replace(demand=demand), "margin").value == pytest.approx(2, 0.02)


def test_a_cost_plus_price_is_held_within_the_range():
    problem = with_price_rule(reference_problem(), "markup", 1.0)
    assert np.array(problem.price_bounds([1, 4, 9])).tolist() == [[6, 8, 11]] * 2


def test_refused_values_are_passed_over_unless_all_are():
    def build(quantity):
        return reference_problem("ext-contract", {"contract.quantity": quantity, "horizon": 2})

    assert best_value(build, [-50, 0, 50, 100, 200], DEFAULT_TOLERANCE).value > 0
    with pytest.raises(InputError, match="negative"):
        best_value(build, [-2, -1], DEFAULT_TOLERANCE)


def test_variants_use_only_the_channels_that_are_open():
    variants = sourcing_variants(reference_problem())
    for sourcing, case in (("spot", "core-spot-only"), ("forward", "core-forward-only")):
        profit = solve(reference_problem(case)).expected_profit
        assert solve(variants[sourcing]).expected_profit == pytest.approx(profit, rel=1e-4)
        assert list(sourcing_variants(reference_problem(case))) == [sourcing]


def test_expected_costs_follow_the_process():
    assert expected_costs(reference_problem(), 1) == pytest.approx([4, 4.125])
    walk = {"model": "random-walk", "volatility": 0.3, "drift": 0.1}
    costs = expected_costs(reference_problem(changes={"cost": walk}), 2)
    assert costs == pytest.approx(4 * np.exp([0, 0.1, 0.2]))


@pytest.mark.slow
def test_the_best_markup_may_pass_the_range_at_todays_cost():
    problem = reference_problem("core-paper", {"horizon": 10})
    markups = np.arange(0.4, 2.01, 0.1)
    best = max(solve(with_price_rule(problem, "markup", m), 1e-3).expected_profit for m in markups)
    found = searched(problem, "markup")
    assert found.value > 0.8 / 0.5 - 1
    assert found.policy.expected_profit == pytest.approx(best, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{}, {"spot.lot_size": 40, "stock.capacity": 90}])
def test_climbing_from_a_guess_finds_what_the_whole_scan_finds(changes, monkeypatch):
    problem = reference_problem("core-base", {"horizon": 12, "forward": None} | changes)
    problem = problem.replace(cost={"model": "constant", "level": problem.cost_now})
    climbed = searched(problem, "static")
    monkeypatch.setattr(strategies, "_has_one_broad_peak", lambda _: False)
    scanned = searched(problem, "static")
    assert not climbed.scan
    assert scanned.scan
    doubt = climbed.error_estimate + scanned.error_estimate
    assert climbed.policy.expected_profit == pytest.approx(
        scanned.policy.expected_profit, abs=doubt
    )
