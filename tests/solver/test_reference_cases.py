"""The cases whose profits an independent solver found."""

import csv

import pytest
from support import REFERENCE, public_data, reference_problem

from forebuy import load, solve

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


@pytest.mark.slow
@pytest.mark.parametrize("name", ["oj1", "oj4", "oj9", "oj6-lost-preorder"])
def test_a_real_items_profit_is_right(name):
    with public_data("../reference/fitted/expected.csv").open() as file:
        (case,) = (row for row in csv.DictReader(file) if row["scenario"] == name)
    policy = solve(load(public_data(f"../reference/fitted/{name}.toml")))
    error = abs(policy.expected_profit - float(case["expected_profit"]))
    assert policy.converged
    assert error <= policy.allowed_error + float(case["uncertainty"])
