"""The cases whose profits an independent solver found."""

import csv

import pytest
from support import REFERENCE, reference_problem

from forebuy.solver import solve

with (REFERENCE / "expected.csv").open() as file:
    CASES = list(csv.DictReader(file))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["scenario"])
def test_the_profit_is_right_and_its_error_estimate_is_honest(case):
    policy = solve(reference_problem(case["scenario"]))
    expected = float(case["expected_profit"])
    assert policy.converged
    assert policy.expected_profit == pytest.approx(expected, rel=1e-4)
    assert policy.error_estimate <= 1e-4 * expected
    error = abs(policy.expected_profit - expected)
    assert error <= policy.error_estimate + float(case["uncertainty"])
