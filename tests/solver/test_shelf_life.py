"""Goods that perish, against closed forms, enumerated optima and the independent simulation."""

import numpy as np
import pytest
from perishable_optimum import best_profit
from scipy.stats import norm

from forebuy import InputError, Problem, load_policy, plan, save_policy, simulate, solve
from forebuy.evaluate.accounts import settle
from forebuy.messages.waste import PlanWaste

ROUGH = 1e-3
SHOP = Problem(
    period="day",
    horizon=12,
    cost={"model": "constant", "level": 4},
    price={"fixed": 8},
    demand={"curve": "fixed", "mean": 3, "noise": {"distribution": "poisson"}},
    stock={"holding_cost": 0.05, "shortage": "lost", "shelf_life": 3, "waste_cost": 1},
)
SMOOTH = {"demand.mean": 100, "demand.noise": {"sd": 20}}


@pytest.mark.slow
def test_a_life_of_one_period_is_a_newsvendor():
    advice = plan(SHOP.with_values(SMOOTH | {"stock.shelf_life": 1}), tolerance=ROUGH)
    score = norm.ppf((8 - 4) / (8 + 1))
    assert advice.decision.spot_order == pytest.approx(100 + 20 * score, abs=1)
    waste = 20 * (norm.pdf(score) + score * norm.cdf(score))
    assert advice.to_dict()["expected_waste"] == pytest.approx(waste, rel=0.1)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spot", [{"fixed_cost": 18}, {"lot_size": 12}, {"open": [True, False, False, False]}]
)
def test_lumpy_orders_cost_within_a_percent_of_the_enumerated_optimum(spot):
    problem = SHOP.replace(spot=spot)
    best, sales = best_profit(problem), 8 * 3 * 12
    assert solve(problem, ROUGH).expected_profit == pytest.approx(best, abs=0.01 * (sales - best))


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {"stock.freshest_first": 0.5, "spot.lead_time_samples": [0, 1, 3], "end.salvage_ratio": 1},
        {"period": "week", "spot.lead_time": "9 days", "now.by_age": [4, 0, 2]},
        {"stock.shortage": "backlog", "stock.shortage_cost": 3, "spot.lead_time": 0.5},
    ],
)
def test_the_promised_profit_and_service_come_true_in_the_simulation(changes):
    policy = solve(SHOP.with_values(changes), ROUGH)
    found = simulate(policy, paths=3000).outcome
    doubt = 4 * found.standard_error + policy.error_estimate
    assert found.mean == pytest.approx(policy.expected_profit, abs=doubt)
    assert found.fill_rate_after_lead_time == pytest.approx(policy.service.fill_rate, abs=0.01)


def test_the_accounts_sell_by_age_and_throw_out_what_expires():
    problem = SHOP.with_values(SMOOTH | {"stock.freshest_first": 0.25})
    state = {"inventory": 50, "by_age": [40, 10], "cost": 4, "price": 8, "demand": 40}
    accounts = settle(problem, 0, spot_order=30, forward_order=0, **state)
    assert (accounts.waste, accounts.next_by_age.tolist()) == (10, [10, 20, 0])
    assert accounts.profit == pytest.approx(8 * 40 - 4 * 30 - 10 - 0.05 * 30)


@pytest.mark.slow
def test_stock_that_expires_before_the_next_delivery_is_replaced_and_a_saved_policy_agrees(
    tmp_path,
):
    weekly = {"stock.shelf_life": 8, "spot.open": [True, *[False] * 5], "now.by_age": [0, 40]}
    advice = plan(SHOP.with_values(weekly), tolerance=ROUGH)
    (warning,) = filter(PlanWaste.will_expire.made, advice.warnings)
    assert warning.facts["amount"] == pytest.approx(40 - 2 * 3, abs=1)
    save_policy(advice.policy, tmp_path / "policy")
    ages = [[0, 40, *[0] * 6], [*[0] * 7, 40]]
    old, fresh = load_policy(tmp_path / "policy").decide(by_age=ages).spot_order
    assert old == advice.decision.spot_order >= 4 * 3
    assert fresh == 0 == advice.policy.decide(inventory=40).spot_order


@pytest.mark.slow
def test_the_price_is_cut_to_clear_stock_that_is_about_to_expire():
    demand = {"curve": "linear", "intercept": 200, "slope": 20, "noise": {"sd": 5}}
    policy = solve(SHOP.replace(demand=demand, price={"min": 1, "max": 10}), ROUGH)
    # The best price on units worth 4 is 7. On units that cost 1 to throw out, it is 4.5.
    prices = policy.decide(by_age=[[0, 0, 0], [200, 0, 0]]).price
    assert prices == pytest.approx([7, 4.5], abs=0.3)


@pytest.mark.slow
@pytest.mark.parametrize(("mean", "is_wasteful"), [(0.3, True), (10, False)])
def test_a_target_that_throws_away_more_than_it_sells_is_said_to(mean, is_wasteful):
    problem = SHOP.with_values({"demand.mean": mean, "stock.fill_rate": 0.98})
    advice = plan(problem, tolerance=ROUGH)
    assert advice.policy.target.reached
    assert any(map(PlanWaste.target_wastes_more.made, advice.warnings)) == is_wasteful


def test_a_life_beyond_the_horizon_leaves_the_problem_exact():
    lasting = solve(SHOP.with_values({"stock.shelf_life": "1 year"}))
    assert lasting.optimal
    assert lasting.value() == solve(SHOP.with_values({"stock.shelf_life": None})).value()
    with pytest.raises(InputError, match="outlasts the horizon"):
        lasting.decide(by_age=[5])


def test_ages_give_the_inventory_and_survive_a_round_trip():
    problem = SHOP.with_values({"now.by_age": [1, 2]}).with_values({"now.by_age": np.array([4, 5])})
    assert problem.now.inventory == 9
    assert Problem(**problem.to_dict()) == problem
    assert problem.now.replace(inventory=3).by_age is None


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"stock.shelf_life": 0}, "stock.shelf_life"),
        ({"period": "week", "stock.shelf_life": "5 days"}, "stock.shelf_life"),
        ({"stock.shelf_life": 1, "spot.lead_time": 0.5}, "stock.shelf_life"),
        ({"stock.freshest_first": 40}, "stock.freshest_first"),
        ({"now.by_age": [1, 2], "now.inventory": 5}, "now.by_age"),
        ({"now.by_age": [1.5]}, "now.by_age"),
        ({"now.by_age": [1], "stock.shelf_life": None}, "now.by_age"),
        ({"spot.lead_time_samples": []}, "spot.lead_time_samples"),
        ({"spot.lead_time_samples": [1, 500]}, "spot.lead_time_samples"),
        ({"spot.lead_time_samples": [1], "spot.lead_time": 1}, "spot.lead_time_samples"),
    ],
)
def test_what_cannot_work_is_refused_by_name(changes, key):
    with pytest.raises(InputError) as refusal:
        SHOP.with_values(changes)
    assert refusal.value.key == key
