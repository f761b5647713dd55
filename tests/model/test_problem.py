"""A problem built in code: what it computes, and what it refuses."""

import numpy as np
import pytest
from pydantic import ValidationError
from support import reference_problem

from forebuy.errors import InputError
from forebuy.model import (
    ChainCost,
    ExponentialDemand,
    IsoelasticDemand,
    LinearDemand,
    LogitDemand,
    MeanRevertingCost,
    Price,
    Problem,
    Spot,
)

CURVES = [
    LinearDemand(intercept=200, slope=15, pass_through=0.4),
    IsoelasticDemand(scale=9000, elasticity=2.2, pass_through=0.3),
    ExponentialDemand(scale=800, sensitivity=0.3),
    LogitDemand(scale=300, sensitivity=0.6, midpoint=7, pass_through=1),
]
WALK = {"model": "random-walk", "volatility": 0.1}


@pytest.mark.parametrize("curve", CURVES, ids=lambda curve: curve.curve)
def test_a_curve_inverts_itself_and_knows_its_best_price(curve):
    prices = np.linspace(4, 14, 10_001)
    demands = curve.mean_at(prices, cost=4)
    assert curve.price_for(demands, cost=4) == pytest.approx(prices)
    assert curve.best_price(4) == pytest.approx(prices[np.argmax((prices - 4) * demands)], abs=1e-3)


@pytest.mark.parametrize(
    ("price", "bounds"),
    [
        (Price(min=6, max=11), (6, 11)),
        (Price(min_margin=1, max_margin=9, max=12), (5, 12)),
        (Price(min_margin=3, max=6), (7, 7)),
        (Price(markup=0.5), (6, 6)),
        (Price(margin=1.5), (5.5, 5.5)),
    ],
)
def test_price_bounds_at_a_cost_of_four(price, bounds):
    assert price.bounds(4) == bounds


def test_a_cost_off_the_chain_moves_like_its_neighbours_in_any_order():
    chain = ChainCost(levels=np.array([5, 3]), transition=np.array([[1, 0], [0.5, 0.5]]))
    assert chain.expected_next([2, 3, 4, 9], 0) == pytest.approx([4, 4, 4.5, 5])


def test_the_log_forecast_matches_simulated_paths():
    cost = MeanRevertingCost(volatility=0.2, reversion=0.3, long_run=5, season=[0.1, -0.2])
    paths, random = np.full(200_000, 2.0), np.random.default_rng(0)
    for period in range(5):
        paths = cost.expected_next(paths, period) * np.exp(random.normal(-0.02, 0.2, len(paths)))
    mean, sd = cost.log_forecast(2.0, 5)
    assert (mean[5], sd[5]) == pytest.approx((np.log(paths).mean(), np.log(paths).std()), abs=2e-3)


def test_interest_compounds_to_a_year():
    changes = {"discount": None, "annual_interest": 0.06, "period": "month"}
    assert reference_problem(changes=changes).discount_factor ** -12 == pytest.approx(1.06)


def test_lots_round_the_limits_inward():
    assert Spot(min_order=25, max_order=99, lot_size=10).order_range() == (30, 90, 10)


def test_a_problem_is_frozen_and_survives_its_own_tables():
    problem = reference_problem("core-seasonal")
    assert Problem(**problem.to_dict()) == problem
    with pytest.raises(ValidationError):
        problem.horizon = 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"stock.holding_cots": 1},
            "stock.holding_cots: unknown key. Did you mean 'holding_cost'?",
        ),
        ({"demand.curve": "liner"}, "Did you mean 'linear'?"),
        ({"demand.slope": [1, 2]}, "demand.slope: the list has 2 values, but the horizon is 8"),
        ({"demand.slope": "15"}, "demand.slope: '15' is not a number"),
        ({"demand.noise.sd": float("inf")}, "demand.noise.sd: inf is not a usable number"),
        ({"demand.noise.distribution": "poisson"}, "demand.noise.sd: poisson noise has no sd"),
        ({"cost.transition": [[1, 0, 0], [1, 0, 0.1], [1, 0, 0]]}, "row 2 sums to 1.1, not 1"),
        ({"cost.levels": [3, 4]}, "cost.transition: it has 3 rows of 3 chances"),
        ({"cost.levels": [3, 4, float("nan")]}, "cost.levels: it holds nan"),
        ({"cost.levels": list(range(1001))}, "more than the limit of 1000"),
        ({"cost": WALK | {"volatility": 5}}, "cost.volatility: 5 is past the limit"),
        ({"now.cost": None}, "now.cost: missing"),
        ({"horizon": 10_001}, "the limit of 10000"),
        ({"discount": 1.02}, "discount: 1.02 is above 1"),
        ({"annual_interest": 0.06}, "annual_interest is given too"),
        ({"price": None}, "price: missing"),
        ({"price.min": 12}, "price.min: 12 is above price.max (11)"),
        ({"price.fixed": 9}, "cannot both hold"),
        ({"spot.min_order": 9, "spot.max_order": 5}, "spot.min_order: 9 is above max_order"),
        ({"spot.lot_size": 9, "spot.max_order": 5}, "spot.lot_size: no whole number of lots"),
        ({"forward.min_order": 90, "stock.capacity": 50}, "above stock.capacity (50)"),
        (
            {"stock.shortage": "lost", "now.inventory": -1},
            "now.inventory: stock cannot be negative",
        ),
        ({"demand.noise": {"distribution": "poisson"}, "now.inventory": 0.5}, "whole units"),
        ({"horizon": "endless", "demand.slope": [15] * 8}, "cannot cover an endless horizon"),
        ({"horizon": "endless", "cost": WALK | {"drift": 0.03}}, "the cost outgrows the discount"),
        ({"horizon": "endless", "cost": WALK, "discount": 1}, "no long-run level"),
        ({"horizon": "endless", "cost": WALK | {"season": [0.1, -0.1]}}, "cost.season"),
    ],
)
def test_bad_input_names_its_place_and_cause(changes, message):
    with pytest.raises(InputError) as refusal:
        reference_problem(changes=changes)
    assert message in str(refusal.value)
    assert refusal.value.remedy
