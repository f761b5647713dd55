"""`simulate`, `compare`, `sweep` and `contract` as a user runs them."""

import csv
import re
import shutil

import pytest
from support import REFERENCE

BASE = REFERENCE / "core-base.toml"


@pytest.mark.slow
def test_simulate_runs_strategies_and_other_scenarios_on_the_same_draws(cli):
    other = REFERENCE / "core-spot-only.toml"
    found = cli("simulate", BASE, "--against", "spot-only", "--against", other, "--json").json
    assert abs(found["mean_profit"] - 2526.24) < 4 * found["standard_error"]
    policies = found["policies"]
    assert policies["spot-only"]["difference"] == pytest.approx(policies[str(other)]["difference"])
    assert policies[str(other)]["expected_profit"] is None
    assert len(policies["forebuy"]["by_period"]) == 8


def test_compare_takes_a_static_price(cli):
    found = cli("compare", BASE, "--static-price", 9, "--markup", 1, "--margin", 4, "--json").json
    settings = [row["setting"] for row in found["strategies"]]
    assert settings == [None, None, None, 9, 9, 9, 1, 4]
    assert found["value_of_dual_sourcing"]["over_spot"]["value"] == pytest.approx(69.68, abs=0.3)


def test_sweep_prints_and_writes_the_same_table(cli, tmp_path):
    vary = ("--vary", "forward.cost_ratio=0.97:1.03:0.03")
    printed = cli("sweep", BASE, *vary, "--csv", "--out", tmp_path / "sweep.csv").out
    rows = list(csv.DictReader(printed.splitlines()))
    written = (tmp_path / "sweep.csv").read_text(encoding="utf-8-sig")
    assert rows == list(csv.DictReader(written.splitlines()))
    points = cli("sweep", BASE, *vary, "--json").json["points"]
    profits = [float(row["expected_profit"]) for row in rows]
    assert profits == pytest.approx([point["expected_profit"] for point in points])
    assert profits[0] == pytest.approx(2526.24, rel=1e-4)


def test_sweep_never_writes_over_its_scenario(cli, tmp_path):
    scenario = shutil.copy(BASE, tmp_path / "scenario.csv")
    run = cli("sweep", scenario, "--vary", "horizon=2", "--out", scenario)
    assert (run.code, scenario.read_text()) == (2, BASE.read_text())


def test_contract_takes_its_terms_from_the_command_line(cli, buy_only):
    found = cli("contract", buy_only, "--quantity", 10, "--unit-cost", 3.2, "--json").json
    assert found["worth"] == pytest.approx(64 - 20 * 3.2, abs=1e-6)
    assert found["offered"]["quantities"] == [10, 10]
    assert len(found["best_free"]["quantities"]) == 2
    assert found["local_optimum"] is False


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (["sweep", "--vary", "stock.holding_cost=-1,1"], "sweep_point.no_answer"),
        (["sweep", "--vary", "cost.level=3"], "sweep_point.one_value_for_all"),
        (["plan", "--cost", 3.5], None),
        (["compare"], None),
        (["contract", "--unit-cost", 9], None),
    ],
)
def test_json_has_a_coded_row_for_each_warning_and_note(cli, buy_only, arguments, code):
    found = cli(arguments[0], buy_only, *arguments[1:], "--json").json
    assert [row["text"] for row in found["messages"]] == found["warnings"] + found.get("notes", [])
    assert [row["code"] for row in found["messages"]] == ([code] if code else [])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["simulate", "--paths", 500], "Fill rate"),
        (["compare", "--tolerance", 0.01], "Fixed markup"),
        (["sweep", "--vary", "horizon=2,3"], "Buy spot"),
        (["contract", "--unit-cost", 9], "Best free schedule"),
    ],
)
def test_each_study_prints_a_summary(cli, arguments, words):
    run = cli(arguments[0], BASE, *arguments[1:])
    assert (run.code, run.err) == (0, "")
    assert words in run.out


@pytest.mark.parametrize(
    "arguments",
    [
        ["simulate", "--paths", 0],
        ["simulate", "--against", "missing.toml"],
        ["compare", "--static-price", "nan"],
        ["compare", "--tolerance", -1],
        ["sweep", "--vary", "nothing=1"],
        ["sweep", "--vary", "horizon=2", "--csv", "--json"],
        ["sweep", "--vary", "horizon=2", "--out", "sweep.pdf"],
        ["contract"],
    ],
)
def test_bad_input_is_one_message(cli, arguments):
    run = cli(arguments[0], BASE, *arguments[1:])
    assert (run.code, run.out, run.err.count("\n")) == (2, "", 1)


# 10 units at 3 and 10 at 3.50, less 1 saved by pre-ordering the second 10 at 3.40.
BUY_ONLY = """
horizon = 2
cost = { model = "constant", level = [3, 3.5] }
demand = { curve = "fixed", mean = 10 }
stock = { holding_cost = 1, shortage_cost = 9 }
forward = { premium = 0.4 }
"""


@pytest.fixture
def buy_only(tmp_path):
    path = tmp_path / "buy.toml"
    path.write_text(BUY_ONLY)
    return path


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["compare"], "Expected cost 64.00 Pre-ordering saves 1.00"),
        (["simulate", "--against", "spot-only"], "Mean cost 64.00.*spends 1.00 less"),
        (["sweep", "--vary", "forward.premium=0.4"], "Cost .* 0.4 64.00"),
        (["contract", "--unit-cost", 3, "--quantity", 10], "contract 64.00.*lowers .* cost by 4"),
    ],
)
def test_a_buyer_who_sells_nothing_is_told_of_cost(cli, buy_only, arguments, words):
    text = " ".join(cli(arguments[0], buy_only, *arguments[1:]).out.split())
    assert re.search(words, text)
    assert "profit" not in text.lower()


@pytest.mark.parametrize(
    "arguments",
    [["compare"], ["simulate"], ["sweep", "--vary", "horizon=2"], ["contract"]],
)
def test_a_refusal_while_solving_names_the_file(cli, buy_only, arguments):
    unbounded = "end = { salvage_ratio = 5 }\ncontract = { quantity = 1, unit_cost = 3 }"
    buy_only.write_text(BUY_ONLY + unbounded)
    assert cli(arguments[0], buy_only, *arguments[1:]).err.startswith(f"Error: {buy_only}: ")


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("plan", "--period"),
        ("simulate", "--paths"),
        ("compare", "--static-price"),
        ("contract", "--unit-cost"),
    ],
)
def test_a_bad_option_is_not_blamed_on_the_file(cli, command, option):
    assert cli(command, BASE, option, -1).err.startswith(f"Error: {option}: ")


def test_a_policy_saved_for_a_later_period_keeps_todays_state(cli, buy_only, tmp_path):
    cli("plan", buy_only, "--period", 1, "--inventory", 4, "--save", tmp_path / "policy")
    today = cli("plan", tmp_path / "policy", "--json").json
    assert (today["inventory"], today["cost"]) == (0, 3)
    assert today["expected_profit"] == pytest.approx(-64)
