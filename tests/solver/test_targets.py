"""Service targets against the textbook, and against what is achieved in simulation."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm, poisson
from support import reference_problem

from forebuy import Problem, simulate, solve

MEAN, SD, HOLDING = 100, 20, 0.1


def steady(lead_time, changes=None, **target):
    problem = Problem(
        horizon="endless",
        discount=1,
        cost={"model": "constant", "level": 2},
        demand={"curve": "fixed", "mean": MEAN, "noise": {"sd": SD}},
        stock={"holding_cost": HOLDING} | target,
        spot={"lead_time": lead_time},
    )
    return problem.with_values(changes or {})


def short(level, periods):
    if not periods:
        return 0.0
    sd = SD * math.sqrt(periods)
    score = (level - MEAN * periods) / sd
    return sd * (norm.pdf(score) - score * norm.sf(score))


def textbook_cost(level, periods):
    return HOLDING * (level - MEAN * periods + short(level, periods))


@pytest.mark.parametrize("lead_time", [0, 3])
@pytest.mark.parametrize("wanted", [0.9, 0.98])
def test_a_service_level_gives_the_quantile_of_the_lead_times_demand(lead_time, wanted):
    policy, periods = solve(steady(lead_time, service_level=wanted)), lead_time + 1
    level, higher = norm.ppf([wanted, wanted + 0.01], MEAN * periods, SD * math.sqrt(periods))
    assert policy.decide().spot_order == pytest.approx(level, abs=0.02 * SD)
    assert policy.target.shortage_cost == pytest.approx(HOLDING * wanted / (1 - wanted), rel=0.03)
    assert -policy.expected_profit - 2 * MEAN == pytest.approx(textbook_cost(level, periods), 0.01)
    more = textbook_cost(higher, periods) - textbook_cost(level, periods)
    assert policy.target.next_point_cost == pytest.approx(more, rel=0.15)


@pytest.mark.parametrize("lead_time", [0, 3])
@pytest.mark.parametrize("wanted", [0.9, 0.98])
def test_a_fill_rate_gives_the_level_of_the_loss_function(lead_time, wanted):
    def unmet(level):
        return short(level, lead_time + 1) - short(level, lead_time) - (1 - wanted) * MEAN

    level = brentq(unmet, MEAN * (lead_time + 0.5), 1000)
    order = solve(steady(lead_time, fill_rate=wanted)).decide().spot_order
    assert order == pytest.approx(level, abs=0.02 * SD)


@pytest.mark.slow
def test_whole_units_give_the_least_level_that_meets_the_target():
    counts = {"demand.mean": 2, "demand.noise": {"distribution": "poisson"}}
    policy = solve(steady(2, counts, service_level=0.95))
    assert policy.decide().spot_order == poisson.ppf(0.95, 6)
    assert policy.target.achieved == pytest.approx(poisson.cdf(poisson.ppf(0.95, 6), 6), abs=1e-3)


def achieved(policy, name, paths=4000, settling=15, periods=45):
    """The service in a plain simulation of steady demand."""
    lead_time, random = policy.problem.lead_times.spot, np.random.default_rng(3)
    stock, due, unmet, met = np.zeros(paths), np.zeros((paths, lead_time + 1)), 0.0, 0.0
    for period in range(settling + periods):
        due[:, lead_time] += policy.decide(stock, on_order=due[:, 1:]).spot_order
        demand, stock = random.normal(MEAN, SD, paths), stock + due[:, 0]
        if period >= settling:
            unmet += np.maximum(demand - np.maximum(stock, 0), 0).mean() / MEAN / periods
            met += (demand <= stock).mean() / periods
        stock = np.maximum(stock - demand, 0) if policy.problem.loses_sales else stock - demand
        stock += due[:, 1]
        due = np.column_stack([np.zeros(paths), due[:, 2:], np.zeros(paths)])
    return 1 - unmet if name == "fill_rate" else met


@pytest.mark.slow
@pytest.mark.parametrize("name", ["fill_rate", "service_level"])
@pytest.mark.parametrize("changes", [{"stock.shortage": "lost"}, {"spot.fixed_cost": 40}])
def test_the_target_is_met_in_simulation(name, changes):
    policy = solve(steady(2, changes, **{name: 0.95}), 1e-3)
    assert policy.target.reached
    assert achieved(policy, name) == pytest.approx(policy.target.achieved, abs=0.005)
    assert 0.95 <= policy.target.achieved < 0.956


def test_a_target_out_of_reach_gives_the_best_that_can_be_had():
    policy = solve(steady(0, {"stock.capacity": 110}, service_level=0.95))
    assert not policy.target.reached
    assert policy.target.achieved == pytest.approx(norm.cdf(110, MEAN, SD), abs=2e-3)
    assert math.isnan(policy.target.next_point_cost)


@pytest.mark.slow
def test_nobody_pays_the_implied_shortage_cost():
    target = {"stock.shortage_cost": None, "stock.fill_rate": 0.97}
    policy = solve(reference_problem("supply/exact-two-suppliers", target))
    (found,) = simulate(policy, paths=20_000).outcomes.values()
    slack = 4 * found.standard_error + policy.error_estimate
    assert policy.target.shortage_cost > 0
    assert found.mean == pytest.approx(policy.expected_profit, abs=slack)
