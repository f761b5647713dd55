"""The error estimate where a grid cannot be refined, or the noise is a long list of residuals."""

import numpy as np
import pytest
from random_scenarios import random_case
from support import reference_problem

from forebuy.messages.solver import SolverAccuracy
from forebuy.model import Problem
from forebuy.scenario import load
from forebuy.solver import solve
from forebuy.solver.exact import induction
from forebuy.solver.exact.accuracy import workload
from forebuy.store.examples import example_folder

pytestmark = pytest.mark.slow


def short_scenario(seed, continuous_cost):
    random = np.random.default_rng(seed)
    return random, random_case(seed, continuous_cost, horizon=int(random.choice([1, 2, 3, 6])))


def with_many_residuals(seed):
    random, case = short_scenario(seed, continuous_cost=seed % 3 == 0)
    count, kind = random.choice([20, 24, 40, 40, 100]), random.integers(3)
    slices = np.sort(random.standard_t(3, 100 * count)).reshape(count, -1).mean(axis=1) / 1.5
    residuals = [slices, random.normal(size=count), random.exponential(size=count) - 1][kind]
    is_added = random.random() < 0.6
    size = case.grain * random.uniform(1, 5) if is_added else random.uniform(0.05, 0.2)
    noise = {"distribution": "empirical", "residuals": size * residuals}
    noises = {"noise": None, "relative_noise": None}
    noises["noise" if is_added else "relative_noise"] = noise
    return Problem(**case.scenario | {"demand": case.scenario["demand"] | noises})


def assert_honest(policy, finer):
    assert finer.error_estimate < policy.error_estimate / 2, "too blunt to catch a fault"
    assert abs(policy.expected_profit - finer.expected_profit) <= 3 * policy.error_estimate


# On these seeds, the residuals' kinks cancel by luck from one grid to the next.
@pytest.mark.parametrize(
    ("seed", "finest"), [(50078, 2e-5), (50126, 2e-5), (50158, 2e-5), (50545, 3e-6)]
)
def test_many_residuals_are_not_trusted_like_smooth_noise(seed, finest):
    problem = with_many_residuals(seed)
    finer = solve(problem, finest)
    for tolerance in (1e-3, 1e-4):
        assert_honest(solve(problem, tolerance), finer)


def test_the_residuals_that_a_fit_lists_reach_the_tolerance():
    draws = np.sort(np.random.default_rng(1).standard_t(3, 4000))
    factor = {"distribution": "empirical", "residuals": 0.08 * draws.reshape(40, -1).mean(axis=1)}
    changes = {"demand.noise": None, "demand.relative_noise": factor}
    assert solve(load(example_folder("oil") / "scenario.toml").with_values(changes)).converged


@pytest.mark.parametrize("seed", [60021, 60065, 60121, 60133])
def test_a_grid_too_dear_to_refine_is_measured_with_the_other_coarse(seed, monkeypatch):
    problem = Problem(**short_scenario(seed, continuous_cost=True)[1].scenario)
    finer = solve(problem, 3e-6)
    monkeypatch.setattr(workload, "_MOST_OPERATIONS", 6e7)
    policy = solve(problem)
    assert policy.converged
    assert_honest(policy, finer)


def test_a_tolerance_that_the_limit_on_work_rules_out_is_warned_of(monkeypatch):
    problem = Problem(**short_scenario(60163, continuous_cost=True)[1].scenario)
    finer = solve(problem, 3e-6)
    monkeypatch.setattr(workload, "_MOST_OPERATIONS", 3e7)
    policy = solve(problem)
    assert SolverAccuracy.tolerance_missed.made(policy.warnings[0])
    assert_honest(policy, finer)


# A lot or a least order meets a capacity, under skewed noise. In 7100 a probe lies beside a jump.
@pytest.mark.parametrize("seed", [1068, 1178, 7100])
def test_batches_in_a_tight_store_converge(seed):
    problem = Problem(**random_case(seed, continuous_cost=True).scenario)
    policy, rough = solve(problem), solve(problem, 1e-3)
    assert policy.converged
    assert_honest(rough, policy)


def test_interpolating_the_price_step_costs_next_to_nothing(monkeypatch):
    noise = {"distribution": "lognormal", "sd": 0.8}
    problem = reference_problem(changes={"demand.noise": None, "demand.relative_noise": noise})
    quick = solve(problem)
    monkeypatch.setattr(induction, "_SLACK", 0)
    gap = abs(quick.expected_profit - solve(problem).expected_profit)
    assert 0 < gap < quick.allowed_error / 20
