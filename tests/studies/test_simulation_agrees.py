"""The simulated mean agrees with the solver's value. The two share only the model's definition."""

import pytest
from random_scenarios import random_case
from support import reference_problem

from forebuy.model import Problem
from forebuy.solver import solve
from forebuy.studies.simulate import simulate

REVERTING = {"model": "mean-reverting", "volatility": 0.1, "reversion": 0.2, "long_run": 4.5}
SLOW_MOVER = {"demand.intercept": 12, "demand.slope": 1, "now.inventory": 1}
FEATURES = {
    "constant": {"cost": {"model": "constant", "level": [4, 3, 5, 4, 4, 6, 3, 4]}},
    "between levels": {"now.cost": 4.4},
    "random walk": {"cost": {"model": "random-walk", "volatility": 0.08, "drift": 0.01}},
    "mean-reverting": {"cost": REVERTING},
    "seasonal cost": {"cost": REVERTING | {"season": [0.15, -0.05, -0.1]}},
    "lost sales": {"stock.shortage": "lost"},
    "lots": {"spot.lot_size": 25, "forward.lot_size": 40},
    "capacity": {"stock.capacity": 90},
    "rates": {"stock": {"holding_rate": 0.04, "shortage_rate": 0.7}},
    "endless": {"horizon": "endless", "discount": 0.9},
    "endless and patient": {"horizon": "endless", "discount": 0.999, "cost": REVERTING},
    "average": {"horizon": "endless", "discount": None},
    "average, far from the long run": {
        "horizon": "endless",
        "discount": None,
        "now.cost": 2.5,
        "cost": REVERTING | {"reversion": 0.05, "volatility": 0.05},
    },
    "average, in a cycle": {
        "horizon": "endless",
        "discount": None,
        "cost": {"model": "chain", "levels": [4, 6], "transition": [[0, 1], [1, 0]]},
    },
    "uniform": {"demand.noise.distribution": "uniform"},
    "gamma": {"demand.noise.distribution": "gamma"},
    "lognormal": {"demand.noise.distribution": "lognormal"},
    "empirical": {"demand.noise": {"distribution": "empirical", "residuals": [-9, -4, 0, 20]}},
    "poisson": SLOW_MOVER | {"demand.noise": {"distribution": "poisson"}},
    "negative binomial": SLOW_MOVER
    | {"demand.noise": {"distribution": "negative-binomial", "dispersion": 0.4}},
    "follows the market": {
        "cost": REVERTING,
        "demand.pass_through": 0.8,
        "price": {"min_margin": 1, "max_margin": 9},
    },
    "markup": {"cost": REVERTING, "price": {"markup": 1.1}},
    "buys only": {"price": None, "demand": {"curve": "fixed", "mean": 70, "noise": {"sd": 9}}},
    "no spot": {"spot.enabled": False},
}


def assert_agrees(problem, paths=4000, tolerance=1e-4):
    policy = solve(problem, tolerance)
    periods = None if problem.periods else 15
    outcome = simulate(policy, paths=paths, periods=periods).outcome
    slack = 4 * outcome.standard_error + policy.error_estimate + 1e-9 * abs(outcome.mean)
    assert abs(outcome.mean - policy.expected_profit) <= slack


@pytest.mark.slow
@pytest.mark.parametrize(
    "case",
    [
        "core-base",
        "core-overstocked",
        "core-salvage",
        "core-seasonal",
        "core-paper",
        "ext-contract",
        "ext-fixed-both",
        "ext-fixed-spot",
        "ext-order-limits",
        "ext-relative-noise",
    ],
)
def test_reference_cases(case):
    assert_agrees(reference_problem(case))


@pytest.mark.slow
@pytest.mark.parametrize("feature", FEATURES)
def test_each_feature(feature):
    assert_agrees(reference_problem(changes=FEATURES[feature]))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(15))
def test_random_mixes_of_all_features(seed):
    case = random_case(seed, continuous_cost=seed % 3 == 0)
    assert_agrees(Problem(**case.scenario), tolerance=1e-3)
