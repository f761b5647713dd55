"""Decisions keep every limit exactly, at stocks and costs that lie on no grid."""

import brute_force_model as model
import numpy as np
import pytest
from brute_force_model import setting
from random_scenarios import features, random_case

from forebuy import Problem, solve

pytestmark = pytest.mark.slow

LIMITS = ("min_order", "max_order", "lot_size", "capacity")
ROUNDING = 1e-9


def limited_cases(continuous_cost, count):
    cases = {seed: random_case(seed, continuous_cost) for seed in range(100, 200)}
    return [
        pytest.param(case, id=f"{seed}-{case.scenario['cost']['model']}")
        for seed, case in cases.items()
        if "price" in case.scenario  # without revenue it may be best to order nothing
        and sum(key.endswith(LIMITS) for key in features(case.scenario)) >= 2
    ][:count]


def assert_orders_allowed(orders, rules, is_open, whole_units):
    placed = orders[orders != 0]
    assert is_open or not placed.size
    assert (placed > 0).all()
    assert (placed >= rules.get("min_order", 0) * (1 - ROUNDING)).all()
    assert (placed <= rules.get("max_order", np.inf) * (1 + ROUNDING)).all()
    if lot := rules.get("lot_size", whole_units):
        np.testing.assert_allclose(placed / lot, np.round(placed / lot), rtol=ROUNDING)


def assert_limits_kept(case, policy, period, exact):
    scenario, random = case.scenario, np.random.default_rng(period)
    lost, whole_units = policy.problem.loses_sales, model.counts_units(scenario)
    stock = random.uniform(0 if lost else case.lowest / 6, case.highest / 2.5, 200)
    stock = stock.round() if whole_units else stock
    costs = random.choice(random.uniform(0.9, 1.1, 8) * model.cost_today(scenario), 200)
    chosen = policy.decide(stock, costs, period, exact=exact)

    spot, forward = scenario["spot"], scenario.get("forward", {})
    assert_orders_allowed(chosen.spot_order, spot, spot.get("enabled", True), whole_units)
    can_preorder = bool(forward) and period + 1 != scenario["horizon"]
    assert_orders_allowed(chosen.forward_order, forward, can_preorder, whole_units)

    lowest, highest = np.transpose([model.price_range(scenario, cost) for cost in costs])
    assert (chosen.price >= lowest * (1 - ROUNDING)).all()
    assert (chosen.price <= highest * (1 + ROUNDING)).all()
    demand = model.mean_demand(scenario, chosen.price, costs, period)
    np.testing.assert_allclose(chosen.expected_demand, demand, atol=1e-6 * case.grain)

    capacity = setting(scenario, "stock.capacity", default=np.inf) * (1 + ROUNDING)
    stocked = stock + setting(scenario, "contract.quantity", period) + chosen.spot_order
    assert (stocked[chosen.spot_order > 0] <= capacity).all()
    left = np.maximum(stocked - demand, 0 if lost else -np.inf)
    arriving = chosen.forward_order + setting(scenario, "contract.quantity", period + 1)
    assert ((left + arriving)[chosen.forward_order > 0] <= capacity).all()
    return np.count_nonzero(chosen.spot_order + chosen.forward_order)


@pytest.mark.parametrize("case", limited_cases(False, 10) + limited_cases(True, 4))
def test_orders_prices_and_the_store_stay_within_their_limits(case):
    policy = solve(Problem(**case.scenario), 1e-2)
    orders = sum(
        assert_limits_kept(case, policy, period, exact)
        for period in range(policy.problem.periods or 1)
        for exact in (True, False)
    )
    assert orders > 0
