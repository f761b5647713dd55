"""Sweeps: their values, their rows, and what a bad point does."""

import itertools
import threading
from contextlib import closing

import numpy as np
import pytest
from support import REFERENCE, reference_problem

from forebuy.errors import InputError
from forebuy.scenario import load_scenario
from forebuy.solver import solve
from forebuy.stopping import may_stop
from forebuy.studies.sweep import sweep
from forebuy.studies.sweep.values import parse_variations
from forebuy.studies.threads import in_threads


def test_two_keys_give_every_pair_with_its_closed_form():
    changes = {"horizon": 1, "demand.noise": None, "now.inventory": 0}
    vary = {"now.cost": [3, 4.5], "demand.intercept": np.array([180, 200, 220])}
    frame = sweep(reference_problem(changes=changes), vary).frame
    costs, intercepts = np.array(list(itertools.product(*vary.values()))).T
    sales = (intercepts - 15 * costs) / 2
    assert frame["now.cost"].tolist() == costs.tolist()
    assert frame["expected_profit"].to_numpy() == pytest.approx(sales**2 / 15, rel=1e-4)
    assert frame["spot_order"].to_numpy() == pytest.approx(sales, rel=0.01)
    assert frame["price"].to_numpy() == pytest.approx(costs + sales / 15, rel=0.01)


def test_a_bad_point_keeps_its_row_and_loses_no_other():
    seen = []
    vary = {"end.salvage_ratio": [0, 5], "stock.holding_cost": [-1, 0.2]}
    result = sweep(reference_problem(), vary, progress=lambda *step: seen.append(step))
    assert result.frame["expected_profit"].notna().tolist() == [False, True, False, False]
    assert result.frame["expected_profit"][1] == pytest.approx(2526.24, rel=1e-4)
    assert "negative" in result.frame["error"][0]
    assert "unbounded" in result.frame["error"][3]
    assert "At end.salvage_ratio = 5, stock.holding_cost = 0.2" in str(result)
    assert seen[-1] == (4, 4)


@pytest.mark.parametrize(
    "load", [reference_problem, lambda: load_scenario(REFERENCE / "core-base.toml")]
)
def test_a_key_replaces_those_that_say_the_same_another_way(load):
    fixed = reference_problem("core-fixed-price").price.fixed
    profit = sweep(load(), {"price.fixed": [fixed]}).frame["expected_profit"][0]
    assert profit == pytest.approx(2485.97, rel=1e-4)


def test_an_interest_rate_replaces_the_discount():
    problem = reference_problem(changes={"period": "quarter"})
    frame = sweep(problem, {"annual_interest": [0.98**-4 - 1]}).frame
    assert frame["expected_profit"][0] == pytest.approx(2526.24, rel=1e-4)


def test_flattening_a_list_by_period_is_said():
    result = sweep(reference_problem("core-seasonal"), {"demand.intercept": [200]})
    assert any("one value for all periods" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("vary", "complaint"),
    [
        ({}, "one key or two"),
        ({"a": [1], "b": [1], "c": [1]}, "one key or two"),
        ({"forward.cost_ration": [1, 2]}, "Did you mean 'cost_ratio'"),
        ({"stock.shortage": [1]}, "stock.shortage"),
        ({"discount.x": [1]}, "not a table"),
        ({"discount": 0.9}, "not a list"),
        ({"discount": []}, "no values"),
        ({"discount": [np.nan]}, "finite"),
        ({"horizon": itertools.count(1)}, "limit of 2,500"),
        ({"discount": [0.9], "annual_interest": [0.1]}, "cannot be set together"),
    ],
)
def test_a_sweep_that_cannot_work_is_refused(vary, complaint):
    with pytest.raises(InputError, match=complaint):
        sweep(reference_problem(), vary)


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("k=1, 2.5,-3e2", [1, 2.5, -300]),
        ("k = 0:0.3:0.1", [0, 0.1, 0.2, 0.3]),
        ("k=0.02:-0.02:0.02", [0.02, 0, -0.02]),
        ("k=0:10:4", [0, 4, 8]),
    ],
)
def test_values_are_read_as_typed(text, values):
    assert parse_variations([text]) == {"k": values}


@pytest.mark.parametrize(
    ("texts", "complaint"),
    [
        (["k"], "not a key with values"),
        (["k=1", "k=2"], "varied twice"),
        (["k=0,05"], "decimal comma"),
        (["k=5%"], "not a number"),
        (["k=nan"], "not a number"),
        (["k=0:1"], "FROM:TO:STEP"),
        (["k=0:1:5"], "not their count"),
        (["k=0:1:0"], "a step of 0"),
        (["k=0:1e30:1e-30"], "limit of 2,500"),
    ],
)
def test_unclear_values_are_refused(texts, complaint):
    with pytest.raises(InputError, match=complaint):
        parse_variations(texts)


def test_fitted_values_are_swept_without_losing_the_rest_of_the_fit(tmp_path):
    rng = np.random.default_rng(0)
    prices = rng.uniform(6, 11, 80)
    sales = 200 - 15 * prices + rng.normal(0, 5, 80)
    rows = [f"{np.datetime64('2024-01-01') + 7 * n},{prices[n]},{sales[n]}" for n in range(80)]
    (tmp_path / "sales.csv").write_text("\n".join(["date,price,quantity", *rows]))
    (tmp_path / "s.toml").write_text(
        'horizon = 1\nperiod = "week"\ncost = { model = "constant", level = 4 }\n'
        'demand = { history = "sales.csv", curve = "linear", trend = false, season = false }\n'
    )
    scenario = load_scenario(tmp_path / "s.toml")
    frame = sweep(scenario, {"demand.slope": [14, 16], "price.max": [7]}).frame
    intercept = np.mean(scenario.problem.demand.intercept)
    assert frame["expected_demand"].tolist() == pytest.approx([intercept - 98, intercept - 112])


def test_points_that_are_solved_side_by_side_equal_those_solved_alone():
    problem, costs = reference_problem(), np.linspace(0.05, 0.4, 8).tolist()
    frame = sweep(problem, {"stock.holding_cost": costs}).frame
    alone = [solve(problem.with_values({"stock.holding_cost": each})) for each in costs]
    assert frame["expected_profit"].tolist() == [each.expected_profit for each in alone]


def test_work_in_threads_ends_with_its_caller():
    has_started, stopped = threading.Event(), []

    def work(task):
        try:
            while task:
                has_started.set()
                may_stop()
        finally:
            stopped.append(task)

    with closing(in_threads(work, [0, 1])) as results:
        next(results)
        has_started.wait()
    assert sorted(stopped) == [0, 1]
