"""A problem within the stated limits keeps few tables, or is refused before the work starts."""

import numpy as np
import pytest
from support import reference_problem

from forebuy import InputError, solve
from forebuy.solver.exact import induction
from forebuy.solver.exact.accuracy import passes


def test_a_long_horizon_that_never_settles_keeps_a_bounded_number_of_tables(monkeypatch):
    problem = reference_problem(changes={"horizon": 400})
    best = solve(problem).expected_profit
    monkeypatch.setattr(induction, "MOST_NUMBERS", 1)
    monkeypatch.setattr(passes, "_HOPELESS_ERROR", np.inf)  # So few tables would be refused.
    policy = solve(problem, 1e-2)
    assert len(policy._answers.solution.values.tables) <= 4
    assert abs(policy.expected_profit - best) <= policy.error_estimate


def test_a_thousand_levels_over_ten_thousand_periods_are_refused_at_once(monkeypatch):
    cost = {"model": "chain", "levels": np.linspace(3, 5, 1000), "transition": np.eye(1000)}
    problem = reference_problem(changes={"cost": cost, "horizon": 10_000})
    monkeypatch.delattr(passes, "induct")
    with pytest.raises(InputError, match="10,000 periods with 1,000 cost levels are too large"):
        solve(problem)


def test_a_horizon_that_cannot_settle_in_the_memory_is_refused_after_one_pass(monkeypatch):
    walk, runs = {"model": "random-walk", "volatility": 0.05}, []
    problem = reference_problem(changes={"cost": walk, "horizon": 400})
    monkeypatch.setattr(induction, "MOST_NUMBERS", 1)
    monkeypatch.setattr(passes, "induct", lambda *given: runs.append(1) or induction.induct(*given))
    with pytest.raises(InputError, match="400 periods are too many to solve"):
        solve(problem)
    assert len(runs) == 1
