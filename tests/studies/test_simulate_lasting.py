"""A simulation draws errors that last, so it can tell where the solver's stand-in is wrong."""

import numpy as np
import pytest
from scipy.stats import norm

import forebuy
from forebuy.evaluate.draws import draw_demand
from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.worlds import walk
from forebuy.messages.rollouts import MonteCarlo
from forebuy.studies.simulate.run import played_profits

PATHS = 10_000


def problem(correlation, **changes):
    return forebuy.Problem(
        horizon=4,
        now={"inventory": 100},
        cost={"model": "constant", "level": 0.001},
        demand={"curve": "fixed", "mean": 100, "noise": {"sd": 20}, "correlation": correlation},
        stock={"holding_cost": 1, "shortage_cost": 9},
    ).with_values(changes)


def demands(world, errors_last):
    def buy_nothing(state):
        return Choice(*np.zeros((3, PATHS)))

    steps = walk(world, buy_nothing, PATHS, 4, 7, errors_last=errors_last)
    return np.array([step.demand for step in steps])


@pytest.mark.parametrize(("errors_last", "of_one"), [(True, 400), (False, 1000)])
def test_both_worlds_agree_on_a_lead_time_but_not_on_a_period(errors_last, of_one):
    drawn = demands(problem(0.5, **{"spot.lead_time": 3}), errors_last)
    assert drawn.sum(axis=0).var() == pytest.approx(4 * 400 * (1 + 3 * 0.5), rel=0.04)
    assert drawn.var(axis=1) == pytest.approx(of_one, rel=0.05)


def test_with_no_correlation_a_seed_gives_the_independent_draws():
    world = problem(0)
    expected = [draw_demand(world, np.full(PATHS, 100.0), t, (7, t)) for t in range(4)]
    assert np.array_equal(demands(world, errors_last=True), expected)


@pytest.mark.slow
def test_a_simulation_finds_the_shortages_that_the_solver_misses_between_ordering_days():
    policy = forebuy.solve(problem(0.5, **{"spot.open": [True, False, False, False]}))
    simulation = forebuy.simulate(policy, paths=PATHS)
    # One order must last the four periods, whose running totals are normal.
    periods = np.arange(1, 5)
    totals = norm(100 * periods, 20 * np.sqrt(periods * (1 + (periods - 1) * 0.5)))
    never_short = totals.cdf(100 + policy.decide().spot_order).mean()
    assert simulation.outcome.service_level == pytest.approx(never_short, abs=0.006)
    assert never_short < policy.service.service_level - 0.01
    (warning,) = simulation.warnings
    assert MonteCarlo.errors_last.made(warning)

    beside_a_rival = played_profits(policy, policy, PATHS, 0)
    assert beside_a_rival.mean() == pytest.approx(policy.expected_profit, rel=0.015)


@pytest.mark.slow
def test_the_solver_is_right_for_normal_errors_over_a_short_lead_time():
    world = problem(0.5, horizon=8, **{"spot.lead_time": 2, "now.inventory": 300})
    simulation = forebuy.simulate(world, paths=PATHS)
    assert simulation.outcome.service_level_after_lead_time == pytest.approx(0.9, abs=0.008)
