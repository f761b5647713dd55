"""Files written in a released format keep opening, whole. Never rewrite those in `stored/`."""

import os

import pandas as pd
import pytest
from support import ROOT

import forebuy
from forebuy.files.tables import read_table
from forebuy.store.journal import Journal

STORED = ROOT / "tests" / "stored"
# A policy for every way to state noise, with the answers of the release that wrote it.
NOISE_ANSWERS = pd.read_csv(STORED / "noise" / "answers.csv").groupby("policy")


def test_a_format_1_scenario_is_the_problem_that_its_policy_holds():
    policy = forebuy.load_policy(STORED / "policy-1.npz")
    assert forebuy.load(STORED / "scenario-1.toml") == policy.problem
    fresh = forebuy.solve(policy.problem).expected_profit
    assert policy.expected_profit == pytest.approx(fresh, abs=policy.error_estimate)


def test_a_format_1_policy_answers_as_it_did_when_it_was_saved():
    policy = forebuy.load_policy(STORED / "policy-1.npz")
    then = policy.decide(inventory=33.3, cost=4.3, period=1)
    assert (then.spot_order, then.forward_order, then.price) == pytest.approx(
        (57.36634, 74.43716, 9.290941), rel=1e-6
    )
    assert policy.value(33.3, 4.3, 1) == pytest.approx(1215.4536, rel=1e-7)


@pytest.mark.parametrize(
    ("name", "state", "order"),
    [
        ("lead-time", {"inventory": 9, "on_order": [3]}, 15),
        ("near-best", {"inventory": 50, "on_order": [45], "last_price": 8}, 44.57),
    ],
)
def test_a_policy_with_a_lead_time_and_a_target_answers_as_it_did(name, state, order):
    """Format 1 took "10 days" for two weeks, so it loads with its lead time rounded up."""
    policy = forebuy.load_policy(STORED / f"policy-1-{name}.npz")
    stated = forebuy.load(STORED / f"scenario-1-{name}.toml")
    assert stated.with_values({"spot.lead_time": stated.lead_times.spot}) == policy.problem
    assert policy.optimal == (name == "lead-time")
    assert policy.decide(period=2, **state).spot_order == pytest.approx(order, rel=5e-3)
    assert policy.target.reached
    fresh = forebuy.solve(policy.problem, 1e-3).expected_profit
    assert policy.expected_profit == pytest.approx(fresh, rel=0.005)


def test_a_scenarios_archive_opens_whole_with_or_without_the_apps_entries():
    from forebuy.app.draft import Draft

    drafts = []
    for name in ("scenario-1.zip", "scenario-1-entries.zip"):
        drafts.append(draft := Draft.of_uploads({name: (STORED / name).read_bytes()}))
        assert draft.scenario().problem == forebuy.load(STORED / name)
        assert draft.scenario().problem.cost.expected[-1] == pytest.approx(7.535284)
    plain, with_entries = drafts
    assert (plain.form, plain.tables) == ({}, with_entries.tables)
    assert with_entries.form == {"offer": "7,45", "caution": "50", "usual price": "14"}
    assert with_entries.unchecked == {"spot.max_order": "month"}


def test_a_format_2_policy_keeps_its_shelf_life_and_its_days():
    policy = forebuy.load_policy(STORED / "policy-2-shelf-life.npz")
    assert forebuy.load(STORED / "scenario-2-shelf-life.toml") == policy.problem
    then = policy.decide(period=1, by_age=[5, 10, 0], on_order=[8])
    assert (then.spot_order, policy.expected_profit) == pytest.approx((20.347, 372.84), rel=1e-4)


def test_a_policy_with_fine_periods_answers_as_it_did_in_one_of_them():
    policy = forebuy.load_policy(STORED / "policy-2-fine-periods.npz")
    then = policy.decide(inventory=20, period=4)
    assert (then.spot_order, then.price) == pytest.approx((119.9089, 2.8798), rel=1e-5)


def test_a_policy_on_nested_grids_answers_as_it_did_on_the_outermost_and_the_innermost():
    policy = forebuy.load_policy(STORED / "policy-2-nested-grids.npz")
    then = policy.decide(inventory=20, cost=[1.0, 2.8], period=1)
    assert then.spot_order == pytest.approx([682.2408, 0], rel=1e-5)
    assert then.price == pytest.approx([1.553844, 3.515481], rel=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("name", NOISE_ANSWERS.groups)
def test_a_policy_for_each_kind_of_noise_keeps_its_answers(name):
    """No value moves by more than the error estimate, and nor does a bill or a revenue."""
    policy = forebuy.load_policy(STORED / "noise" / f"{name}.npz")
    answers = NOISE_ANSWERS.get_group(name)
    error = answers.error_estimate.iloc[0]
    assert policy.optimal == name.endswith("exact")
    assert policy.error_estimate == pytest.approx(error, rel=1e-6)

    def assert_kept(found, stored):
        assert list(found) == pytest.approx(list(stored), rel=1e-6, abs=error)

    for period, then in answers.groupby("period"):
        now = policy.decide(then.inventory, then.cost, period, on_order=then[["on_order"]])
        assert_kept(now.spot_order * then.cost, then.spot_order * then.cost)
        assert_kept(now.forward_order * then.cost, then.forward_order * then.cost)
        assert_kept(now.price * now.expected_demand, then.price * now.expected_demand)

    # Each heuristic value is a simulation of its own: all of them together take a minute.
    if not (policy.optimal or os.environ.get("FOREBUY_ALL_STORED_VALUES")):
        answers = answers[1:2]
    for period, then in answers.groupby("period"):
        value = policy.value(then.inventory, then.cost, period, on_order=then[["on_order"]])
        assert_kept(value, then.value)


def test_a_format_1_catalogue_result_and_its_journal_hold_the_same_rows():
    result = read_table(STORED / "catalogue-1.csv")
    entries = list(Journal(STORED / "catalogue-1.csv.journal").entries())
    assert list(result.text("item")) == [entry.item for entry in entries] == ["00123", "=B"]
    orders = [entry.row["spot_order"] for entry in entries]
    assert list(result.numbers("spot_order")) == pytest.approx(orders)
    assert orders == pytest.approx([79.7424, 0], abs=1e-4)
