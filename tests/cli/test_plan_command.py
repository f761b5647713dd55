"""`forebuy plan`: its options, its output, and one message for each kind of bad input."""

import re

import pytest
from support import REFERENCE, reference_problem

import forebuy
from forebuy.model import set_dotted
from forebuy.scenario import scenario_text
from forebuy.store.examples import example_folder

BASE = REFERENCE / "core-base.toml"
CHAIN = {"model": "chain", "levels": [4, 6], "transition": [[0.5, 0.5], [0.5, 0.5]]}
TABLES = {
    "horizon": 3,
    "period": "week",
    "now": {"cost": 4},
    "cost": CHAIN,
    "demand": {"curve": "linear", "intercept": 100, "slope": 5},
    "price": {"min": 5, "max": 18},
    "stock": {"holding_cost": 0.5, "shortage_cost": 9},
}


def write(folder, changes):
    path = folder / "scenario.toml"
    path.write_text(scenario_text(set_dotted(TABLES, changes)), encoding="utf-8")
    return path


def refusal(run):
    assert (run.code, run.out) == (2, "")
    (message,) = [line for line in run.err.splitlines() if not line.startswith("Compiling")]
    return message


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"stock.holdng_cost": 1}, "stock.holdng_cost: unknown key. Did you mean 'holding_cost'?"),
        ({"cost.transition": [[0.5, 0.5], [0.5, 0.4]]}, "cost.transition: row 2 sums to 0.9"),
        ({"demand.intercept": [100, 90]}, "demand.intercept: the list has 2 values"),
        ({"stock.holding_cost": float("nan")}, "stock.holding_cost: nan"),
        ({"now.inventory": float("inf")}, "now.inventory: inf"),
        ({"price.min": 19}, "price.min: 19 is above price.max"),
        ({"end.salvage_ratio": 3}, "unbounded"),
        ({"now.cost": None}, "now.cost: missing"),
        ({"horizon": 10_001}, "limit of 10000"),
        ({"horizon": 10_001, "cost": {"history": "absent.csv"}}, "limit of 10000"),
        ({"cost.levels": list(range(1001))}, "limit of 1000"),
        ({"spot": {"min_order": 5, "max_order": 4}}, "spot.min_order"),
        ({"spot.min_order": 50, "stock.capacity": 40}, "stock.capacity"),
        ({"format": 2, "new_key": 1}, "format 2 is newer"),
    ],
)
def test_a_bad_scenario_gets_one_message_that_names_the_file(cli, tmp_path, changes, expected):
    message = refusal(cli("plan", write(tmp_path, changes), "--json"))
    assert expected in message
    assert "scenario.toml" in message


def test_missing_files_and_a_short_history_are_named(cli, tmp_path):
    assert "absent.toml: no such file" in refusal(cli("plan", tmp_path / "absent.toml"))
    assert "this is a folder" in refusal(cli("plan", tmp_path))
    scenario = write(tmp_path, {"cost": {"history": "costs.csv"}})
    assert "costs.csv" in refusal(cli("plan", scenario))
    (tmp_path / "costs.csv").write_text("date,cost\n2024-01-05,4\n2024-01-12,5\n2024-01-19,4.5\n")
    assert re.search("costs.csv.*too short", refusal(cli("plan", scenario)))


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        (["--cost", "-1"], "--cost: -1 is negative"),
        (["--inventory", "nan"], "--inventory: nan"),
        (["--period", "3"], "from 0 to 2"),
        (["--period", "-1"], "from 0 to 2"),
        (["--tolerance", "0"], "tolerance"),
        (["--tolerance", "nan"], "tolerance"),
    ],
)
def test_a_bad_option_is_named(cli, tmp_path, options, expected):
    assert expected in refusal(cli("plan", write(tmp_path, {}), *options))


def test_the_state_options_change_now_before_solving(cli):
    advice = cli("plan", BASE, "--inventory", -30, "--cost", 7.5, "--json").json
    policy = forebuy.solve(reference_problem(changes={"now.inventory": -30, "now.cost": 7.5}))
    assert advice["expected_profit"] == policy.expected_profit
    assert advice["error_estimate"] == policy.error_estimate
    for name in ("spot_order", "forward_order", "price", "expected_demand"):
        assert advice[name] == getattr(policy.decide(), name)


def test_the_cost_option_stands_in_for_a_missing_key(cli, tmp_path):
    assert cli("plan", write(tmp_path, {"now.cost": None}), "--cost", 6, "--json").json["cost"] == 6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "cost", "warns"),
    [("manufacturer", 2400, True), ("manufacturer", 1100, False), ("oil", 100, False)],
)
def test_a_cost_in_other_units_than_a_fitted_level_is_warned_of(cli, name, cost, warns):
    run = cli("plan", example_folder(name) / "scenario.toml", "--cost", cost, "--json")
    assert any("history's units" in text for text in run.json["warnings"]) == warns


def test_the_decisions_come_first_and_warnings_go_to_stderr(cli, tmp_path):
    run = cli("plan", write(tmp_path, {"name": "[red]Café\x1b[2J", "price.max": 8}))
    lines = [line.strip() for line in run.out.splitlines() if line.strip()]
    assert lines[0].startswith("[red]Café\\x1b[2J")
    labels = [line.split("  ")[0] for line in lines[1:5]]
    assert labels == ["Buy now", "Pre-order", "Charge", "Expected profit"]
    assert "upper bound" in run.err
    assert "Warning" not in run.out
    assert not re.search("[\u0370-\u03ff]", run.out + run.err)


def test_a_saved_policy_answers_alone_whatever_its_name(cli, tmp_path, monkeypatch):
    cli("init", tmp_path / "oil")
    saved = tmp_path / "policy.toml"
    solved = cli("plan", tmp_path / "oil" / "scenario.toml", "--save", saved, "--json").json
    (tmp_path / "oil" / "costs.csv").unlink()
    for solver in ("result.solve", "what_if.solve_like"):
        monkeypatch.delattr(f"forebuy.studies.plan.{solver}")
    own_notes = {key: solved[key] for key in ("notes", "messages")}
    assert cli("plan", saved, "--json").json | own_notes == solved
    later = cli("plan", saved, "--inventory", 500, "--cost", 50, "--period", 3, "--json").json
    assert later["spot_order"] == forebuy.load_policy(saved).decide(500, 50, 3).spot_order
    assert later["price"] == pytest.approx(58, abs=0.02)
    assert "policy.toml" in refusal(cli("plan", saved, "--inventory", 1e12))
    assert "policy.toml" in refusal(cli("plan", saved, "--cost", 1e6))


@pytest.mark.parametrize("name", ["scenario.toml", "costs.csv"])
def test_saving_overwrites_no_input(cli, tmp_path, name):
    cli("init", tmp_path)
    before = (tmp_path / name).read_bytes()
    run = cli("plan", tmp_path / "scenario.toml", "--save", tmp_path / name)
    assert "one of the inputs" in refusal(run)
    assert (tmp_path / name).read_bytes() == before
