"""On random mixes of every feature, the solver agrees with trying everything."""

from functools import cache

import pytest
from random_scenarios import features, random_case

from forebuy import Problem, solve

pytestmark = pytest.mark.slow

# The single seeds have each caught a fault.
SEEDS = [*range(27), 66, 76, 94, 113, 173, 199, 211, 222, 223, 882, 996, 21262]
SHARP = 5e-5


@cache
def measured(seed):
    case = random_case(seed)
    found = case.measure(SHARP)
    assert found.uncertainty <= SHARP * case.scale(found.profit), "too blunt to catch a fault"
    return case, found


@cache
def solved(seed, tolerance):
    return solve(Problem(**random_case(seed).scenario), tolerance)


@pytest.mark.parametrize("tolerance", [1e-3, 1e-4])
@pytest.mark.parametrize("seed", SEEDS)
def test_the_true_error_is_within_three_times_the_estimate(seed, tolerance):
    case, found = measured(seed)
    policy = solved(seed, tolerance)
    error = abs(policy.expected_profit - found.profit)
    assert error <= 3 * policy.error_estimate + found.uncertainty
    assert policy.converged
    assert error <= 3 * tolerance * case.scale(found.profit) + found.uncertainty


@pytest.mark.parametrize("seed", SEEDS)
def test_todays_decision_gives_up_no_profit(seed):
    """A right value could still come with a wrong order, so the brute force prices the order."""
    case, found = measured(seed)
    today, lattice = solved(seed, 1e-4).decide(), found.finest
    stock = case.scenario["now"]["inventory"]
    worth = lattice.worth(stock, today.spot_order, today.forward_order, today.price)
    assert abs(lattice.value(stock) - worth) <= 3e-4 * case.scale(found.profit)


def test_the_seeds_use_every_feature():
    used = set().union(*(features(random_case(seed).scenario) for seed in SEEDS))
    wanted = {
        "": "horizon=endless",
        "cost.": "model=chain model=constant level[]",
        "demand.": "pass_through intercept[] scale[] relative_noise noise.sd[]",
        "demand.curve=": "linear isoelastic exponential logit fixed",
        "demand.noise.distribution=": "normal uniform gamma lognormal empirical poisson "
        "negative-binomial",
        "price.": "min min_margin fixed markup margin",
        "stock.": "shortage=lost capacity holding_rate shortage_rate holding_cost[]",
        "spot.": "enabled=False fixed_cost min_order max_order lot_size",
        "forward.": "premium fixed_cost min_order max_order lot_size",
        "contract.": "quantity quantity[]",
        "end.": "salvage_ratio backlog_ratio",
    }
    assert {table + key for table, keys in wanted.items() for key in keys.split()} <= used
    problems = [Problem(**random_case(seed).scenario) for seed in SEEDS]
    assert any(problem.maximises_average for problem in problems)
    assert any(not (p.demand.noise or p.demand.relative_noise) for p in problems)
