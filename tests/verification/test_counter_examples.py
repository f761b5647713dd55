"""Where a statement of the paper fails as printed, or without an assumption that it makes.

Each expected value is worked out by hand. docs/paper.md lists them.
"""

import pytest
from scipy import stats

from forebuy import Problem, solve


def solved(costs, shortage=0.6, cost_ratio=None, **tables):
    """The settings of the paper's section 6.1, with costs known in advance."""
    problem = {
        "horizon": len(costs),
        "discount": 0.99,
        "cost": {"model": "constant", "level": costs},
        "demand": {"curve": "linear", "intercept": 1, "slope": 1, "noise": {"sd": 0.2}},
        "price": {"min": 0.2, "max": 0.8},
        "stock": {"holding_cost": 0.04, "shortage_cost": shortage},
        "forward": {"cost_ratio": cost_ratio} if cost_ratio else None,
        "end": {"backlog_ratio": 0},
    }
    return solve(Problem(**problem | tables), 1e-6)


def price_in_deep_backlog(policy):
    decision = policy.decide(inventory=-2)
    assert decision.spot_order == 0
    return decision.price


def test_theorem_4a_fails_when_spot_is_unused():
    # As printed the price is (1 + 0.5)/2, but a sale costs only its shortage charge.
    assert price_in_deep_backlog(solved([0.5], shortage=0.3)) == pytest.approx(0.65, abs=2e-3)


def test_theorem_7d_fails_when_spot_is_unused():
    # As printed the list price ignores the trend.
    for later in (0.1, 0.2):
        price = price_in_deep_backlog(solved([0.6, later], shortage=0.3))
        assert price == pytest.approx((1 + 0.3 + 0.99 * later) / 2, abs=2e-3)


def test_theorem_8c_fails_when_spot_is_unused():
    # As printed the list price ignores the pre-order price.
    for ratio in (0.2, 0.4):
        price = price_in_deep_backlog(solved([0.6, 0.6], shortage=0.3, cost_ratio=ratio))
        assert price == pytest.approx((1 + 0.3 + ratio * 0.6) / 2, abs=2e-3)


def test_the_sentence_after_theorem_5_has_the_channels_the_wrong_way_round():
    # It says that safety stock rises with the cost when spot is the dearer channel.
    for cost, expected in ((0.2, 0.2636), (0.4, 0.2301)):
        decision = solved([cost, 0.55], cost_ratio=0.9, end={}).decide()
        assert decision.forward_order > 0
        assert 0.2 * stats.norm.ppf((0.6 - 0.1 * cost) / 0.64) == pytest.approx(expected, abs=1e-4)
        assert decision.safety_stock == pytest.approx(expected, abs=2e-3)


def test_theorem_3a_needs_the_papers_end():
    # With salvage, a large stock is worth more when the cost is higher.
    walk = {"model": "random-walk", "volatility": 0.1}
    end = {"salvage_ratio": 0.5}
    policy = solved([0.4], cost=walk, now={"cost": 0.4, "inventory": 3}, end=end)
    assert policy.value(3, 0.45) > policy.value(3, 0.4) + 0.05


def test_theorem_4b_needs_high_costs_to_follow_high_costs():
    # The two costs swap each period, so spare stock saves more when today's is the low one.
    seesaw = {"model": "chain", "levels": [0.1, 0.5], "transition": [[0, 1], [1, 0]]}
    policy = solved([0.1, 0.5], cost=seesaw, now={"cost": 0.1})
    assert policy.stock_worth(0.9, 0.1, 0) > policy.stock_worth(0.9, 0.5, 0) + 0.02
