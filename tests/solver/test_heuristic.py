"""Heuristic policies against known optima, and the questions that they must answer."""

import runpy
import tomllib

import numpy as np
import pandas as pd
import pytest
from enumeration import Enumeration
from support import REFERENCE, ROOT, reference_problem

from forebuy import InputError, Problem, load, simulate, solve
from forebuy.solver import Policy, solve_like
from forebuy.store.examples import example_folder

CASES = pd.read_csv(REFERENCE / "supply" / "expected.csv", index_col="scenario")
ROUGH = 1e-3
gaps = runpy.run_path(str(ROOT / "scripts" / "lead_time_gaps.py"))


@pytest.fixture(scope="module")
def lost():
    return solve(reference_problem("supply/near-lost"), ROUGH)


@pytest.mark.parametrize("name", [name for name in CASES.index if not name.startswith("near")])
def test_where_the_position_suffices_the_profit_is_exact(name):
    policy = solve(reference_problem(f"supply/{name}"))
    assert policy.optimal
    assert policy.expected_profit == pytest.approx(CASES.expected_profit[name], rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in CASES.index if name.startswith("near")])
def test_elsewhere_it_is_within_half_a_percent_and_never_above(name):
    policy, best = solve(reference_problem(f"supply/{name}")), CASES.expected_profit[name]
    assert not policy.optimal
    assert 0.995 * best <= policy.expected_profit <= best + policy.error_estimate


@pytest.mark.slow
def test_with_a_shelf_life_it_is_near_the_published_optimum():
    assert all(-1e-3 < each.gap < 0.01 for each in gaps["perishable_gaps"]([1, 3]))


@pytest.mark.slow
@pytest.mark.parametrize(("bed", "rows"), [("lost-sales", [10]), ("dual-sourcing", [19])])
def test_played_on_other_draws_it_is_near_the_published_optimum(bed, rows):
    for found in gaps["gaps_in_bed"](bed, 300, rows):
        assert -4 * found.standard_error < found.gap < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("now", [(0, [0, 0]), (0, [9, 0]), (14, [0, 0]), (1, [0, 10])])
def test_an_unusual_state_gets_a_sound_order(now):
    scenario = tomllib.loads((REFERENCE / "supply" / "near-lost.toml").read_text())
    scenario["now"] |= {"inventory": now[0], "on_order": now[1]}
    best = Enumeration(scenario, 0, 36, 20)
    order = solve(Problem(**scenario), ROUGH).decide().spot_order
    assert best.worth(order, 0, 7.0) >= best.profit - 0.01 * 7 * 4


@pytest.mark.slow
def test_the_same_input_gives_the_same_advice(lost):
    again = solve(lost.problem, ROUGH)
    assert (again.decide(), again.expected_profit) == (lost.decide(), lost.expected_profit)


def test_a_stored_policy_answers_alike_and_a_damaged_one_is_refused(lost):
    arrays, stock = lost.to_arrays(), np.arange(12.0)
    restored = Policy.from_arrays(lost.problem, arrays)
    asked = {"inventory": stock, "cost": 3.2, "period": 2, "on_order": [2, 5]}
    assert restored.decide(**asked).spot_order.tolist() == lost.decide(**asked).spot_order.tolist()
    assert (restored.expected_profit, restored.service) == (lost.expected_profit, lost.service)
    for name in ("weights", "guide1_tables", "accuracy"):
        with pytest.raises(InputError, match="stored policy"):
            Policy.from_arrays(lost.problem, arrays | {name: arrays[name][1:]})


@pytest.mark.slow
def test_the_value_of_another_state_is_what_solving_from_there_gives(lost):
    there = solve(lost.problem.with_values({"now.inventory": 2, "now.on_order": [6, 1]}), ROUGH)
    assert lost.value(2, on_order=[6, 1]) == pytest.approx(there.expected_profit, rel=3e-3)


@pytest.mark.slow
@pytest.mark.parametrize("own_grids", [False, True])
def test_a_similar_problem_can_take_over_the_corrections(lost, own_grids):
    other = lost.problem.with_values({"demand.mean": 4.4})
    quick = solve_like(lost, other, own_grids)
    assert quick.expected_profit == pytest.approx(solve(other, ROUGH).expected_profit, rel=3e-3)


@pytest.mark.slow
def test_a_long_lead_time_in_continuous_amounts_earns_what_it_says():
    changes = {"spot.lead_time": 26, "forward": None, "stock.shortage": "lost", "horizon": 45}
    policy = solve(reference_problem(changes=changes | {"now.on_order": [30] * 25}), ROUGH)
    (found,) = simulate(policy, paths=1500).outcomes.values()
    slack = 4 * found.standard_error + policy.error_estimate
    assert found.mean == pytest.approx(policy.expected_profit, abs=slack)


def test_an_order_far_above_the_best_is_valued_like_an_open_one():
    problem = reference_problem("supply/exact-one-supplier", {"now.on_order": None})
    policy, lead, sizes = solve(problem), problem.lead_times.spot, np.array([5.0, 20, 150, 400])
    closed = {"spot.max_order": [0] + [1000] * (problem.periods - 1)}
    values = [
        solve(problem.with_values(closed | {"now.on_order": [0] * (lead - 1) + [size]})).value()
        for size in (0, *sizes)
    ]
    added = np.array(values[1:]) - values[0] - problem.cost_now * sizes
    assert policy._order_values(sizes) == pytest.approx(added, rel=2e-3)


def test_a_stored_policy_with_a_lead_time_covers_the_backlog_of_the_last_periods():
    policy = solve(reference_problem("supply/exact-one-supplier"))
    restored = Policy.from_arrays(policy.problem, policy.to_arrays())
    (found,) = simulate(restored, paths=3000).outcomes.values()
    assert found.mean == pytest.approx(policy.expected_profit, abs=4 * found.standard_error)


@pytest.mark.slow
def test_a_price_that_is_raised_for_a_few_short_weeks_does_not_cancel_the_order():
    policy = solve(load(example_folder("roaster") / "scenario.toml"), ROUGH)
    today = policy.decide(np.arange(0, 20_001, 2000))
    assert today.price.max() > policy.problem.now.price
    assert today.spot_order.all()


@pytest.mark.slow
def test_orders_are_valued_at_the_same_later_price_that_they_are_chosen_for():
    changes = {"now.inventory": 6000, "spot.lot_size": None}
    short = load(example_folder("roaster") / "scenario.toml").with_values(changes)
    policy, sizes = solve(short, ROUGH), np.arange(0.0, 40_000, 50)
    assert policy.decide().price > short.now.price
    best = sizes[policy._order_values(sizes).argmax()]
    assert best == pytest.approx(policy.decide().spot_order, abs=50)
