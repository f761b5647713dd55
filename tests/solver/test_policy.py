"""Asking a policy: shapes, far states, the rule table and stored arrays."""

import numpy as np
import pytest
from support import reference_problem

from forebuy.errors import InputError, OutOfRangeError
from forebuy.solver import Policy, solve

REVERTING = {"model": "mean-reverting", "volatility": 0.1, "reversion": 0.2, "long_run": 4.5}


@pytest.fixture(scope="module")
def policy():
    return solve(reference_problem())


@pytest.fixture(scope="module")
def reverting():
    return solve(reference_problem(changes={"cost": REVERTING}))


def test_arrays_answer_like_numbers(reverting):
    stock, costs = np.array([[-30.0], [20.0], [171.3]]), np.array([4.9, 3.21])
    together = reverting.decide(stock, costs, period=2)
    assert together.price.shape == (3, 2)
    for i, j in np.ndindex(3, 2):
        alone = reverting.decide(stock[i, 0], costs[j], period=2)
        assert isinstance(alone.price, float)
        assert vars(alone) == pytest.approx({k: v[i, j] for k, v in vars(together).items()})
    assert reverting.value([], 4.0).shape == (0,)


def test_grouping_near_costs_changes_decisions_little(reverting):
    random = np.random.default_rng(0)
    stock, costs = random.uniform(0, 200, 600), random.uniform(3.9, 4.6, 600)
    exact, quick = reverting.decide(stock, costs), reverting.decide(stock, costs, exact=False)
    assert quick.price == pytest.approx(exact.price, abs=0.01)
    assert np.median(abs(quick.spot_order - exact.spot_order)) < 0.1


@pytest.mark.slow
@pytest.mark.parametrize(("inventory", "cost"), [(5000, 4.0), (-3000, 4.0), (20, 15.0), (20, 0.4)])
def test_a_far_state_gets_the_answer_of_solving_from_there(reverting, inventory, cost):
    there = solve(reverting.problem.replace(now={"inventory": inventory, "cost": cost}))
    assert reverting.value(inventory, cost) == pytest.approx(there.expected_profit, rel=2e-4)
    far = reverting.decide(inventory, cost)
    assert vars(far) == pytest.approx(vars(there.decide()), rel=2e-3, abs=0.3)


def test_an_order_that_the_grid_would_cut_short_is_solved_again():
    problem = reference_problem(changes={"horizon": 30, "stock.holding_cost": 0.01})
    there = solve(problem.with_values({"now.cost": 0.1})).decide()
    assert there.forward_order > solve(problem).region.highest_stock
    assert solve(problem).decide(cost=0.1).forward_order == pytest.approx(there.forward_order, 0.01)


def test_stock_that_replaces_a_purchase_is_worth_the_cost(policy):
    assert policy.stock_worth(0, [3, 4]) == pytest.approx([3, 4])
    slope = (policy.value(301) - policy.value(299)) / 2
    assert policy.stock_worth(300) == pytest.approx(slope, rel=1e-3)


def test_the_rule_describes_the_decisions(policy):
    rule = policy.rule()
    assert rule[["period", "cost"]].to_numpy().tolist() == [
        [period, cost] for period in range(8) for cost in (3, 4, 5.5)
    ]
    for row in rule[rule.period.isin([0, 7])].itertuples():
        below = policy.decide(row.reorder_point - 1, row.cost, row.period)
        assert (below.spot_order, below.forward_order) == pytest.approx((1, row.forward_order))
        assert below.price == row.list_price == pytest.approx((200 / 15 + row.cost) / 2)
        assert below.safety_stock == pytest.approx(row.safety_stock)
        assert policy.decide(row.reorder_point + 0.1, row.cost, row.period).spot_order == 0
        assert np.isnan(row.forward_threshold) == (row.forward_order == 0)
        if row.forward_order:
            around = row.forward_threshold + np.array([-0.1, 0.1])
            orders = policy.decide(around, row.cost, row.period).forward_order
            assert orders[0] > 0 == orders[1]


def test_a_fixed_cost_gives_a_reorder_point_below_the_target():
    policy = solve(reference_problem("ext-fixed-spot"))
    for row in policy.rule([0]).itertuples():
        orders = policy.decide(row.reorder_point + np.array([-0.01, 0.01]), row.cost).spot_order
        assert orders == pytest.approx([row.order_up_to - row.reorder_point + 0.01, 0])
        assert orders[0] > 20


def test_a_closed_spot_market_has_no_order_up_to_level():
    assert solve(reference_problem("core-forward-only")).rule().order_up_to.isna().all()


@pytest.mark.parametrize(
    ("state", "message"),
    [
        ({"period": 8}, "period: 8 is outside the horizon"),
        ({"period": -1}, "period: -1 is outside"),
        ({"cost": -1}, "cost: -1 is negative"),
        ({"inventory": float("nan")}, "inventory: this is not a usable number"),
        ({"inventory": [1, 2], "cost": [3, 4, 5]}, "does not match"),
    ],
)
def test_a_bad_state_is_refused_by_name(policy, state, message):
    with pytest.raises(InputError, match=message):
        policy.decide(**state)


def test_a_restored_policy_answers_the_same_inside_its_region_and_refuses_outside(reverting):
    restored = Policy.from_arrays(reverting.problem, reverting.to_arrays())
    assert restored.decide(77.7, 4.4, 3) == reverting.decide(77.7, 4.4, 3)
    for state in ((1e6, 4), (20, 400)):
        with pytest.raises(OutOfRangeError, match="outside the range"):
            restored.decide(*state)


@pytest.mark.parametrize("name", ["tables", "stock_grid", "cost_levels", "region"])
def test_arrays_that_do_not_fit_are_refused(reverting, name):
    arrays = reverting.to_arrays()
    with pytest.raises(InputError, match="does not fit its problem"):
        Policy.from_arrays(reverting.problem, arrays | {name: arrays[name][:-1]})
