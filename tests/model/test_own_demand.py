"""A demand curve or a noise that is passed from Python."""

import math

import numpy as np
import pytest
from scipy import stats

import forebuy


def problem(**demand):
    return forebuy.Problem(
        horizon=4,
        now={"cost": 4},
        cost={"model": "random-walk", "volatility": 0.05},
        demand=demand,
        price={"min": 5, "max": 11},
        stock={"holding_cost": 0.1, "shortage_cost": 2},
        forward={"cost_ratio": 0.98},
    )


@pytest.mark.parametrize(
    ("own", "named"),
    [
        (
            {"curve": lambda price: 200 - 15 * price, "noise": stats.norm(0, 8)},
            {"curve": "linear", "intercept": 200, "slope": 15, "noise": {"sd": 8}},
        ),
        (
            {
                "curve": lambda price: 900 * math.exp(-0.3 * price),
                "relative_noise": stats.gamma(16, scale=1 / 16),
            },
            {
                "curve": "exponential",
                "scale": 900,
                "sensitivity": 0.3,
                "relative_noise": {"distribution": "gamma", "sd": 0.25},
            },
        ),
    ],
)
@pytest.mark.slow
def test_it_gives_the_policy_of_the_same_built_in_one(own, named):
    ours, theirs = (forebuy.solve(problem(**each)) for each in (own, named))
    assert ours.expected_profit == pytest.approx(theirs.expected_profit, rel=2e-4)
    for key in ("spot_order", "forward_order", "price"):
        assert getattr(ours.decide(), key) == pytest.approx(getattr(theirs.decide(), key), rel=5e-3)
    assert not ours.warnings


@pytest.mark.parametrize(
    ("demand", "failed"),
    [
        ({"curve": lambda p: 80 / (1 + np.exp(3 * (p - 6))) + 60 - 2 * p}, "not_concave"),
        ({"curve": lambda p: np.minimum(130 - 5 * p, 210 - 15 * p)}, "kinked"),
        ({"curve": lambda p: np.minimum(100, 205 - 15 * p)}, "flat"),
        ({"curve": lambda p: 170 - 15 * p, "noise": stats.laplace(0, 5)}, "negative"),
    ],
)
@pytest.mark.slow
def test_the_assumption_that_fails_is_named(demand, failed):
    found = forebuy.plan(problem(**demand), tolerance=1e-2)
    codes = [each["code"] for each in found.to_dict()["messages"]]
    assert [code for code in codes if code.startswith("assumptions")] == [f"assumptions.{failed}"]


@pytest.mark.parametrize(
    ("demand", "said"),
    [
        ({"curve": lambda p: 100 - (p - 7) ** 2}, "rises with the price between 5 and 6.99"),
        ({"curve": lambda p: 200 - p, "noise": stats.poisson(5)}, "its mean is 5"),
        ({"curve": lambda p: 200 - p, "noise": stats.cauchy()}, "variance is not finite"),
        ({"curve": lambda p: "many"}, "no number at a price of 11"),
    ],
)
def test_what_cannot_be_solved_is_refused(demand, said):
    with pytest.raises(forebuy.InputError, match=said):
        problem(**demand)
