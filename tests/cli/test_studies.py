"""`simulate`, `compare`, `sweep` and `contract` as a user runs them."""

import csv
import shutil

import pytest
from support import REFERENCE

BASE = REFERENCE / "core-base.toml"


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


def test_contract_takes_its_terms_from_the_command_line(cli):
    found = cli("contract", BASE, "--quantity", 40, "--unit-cost", 3.8, "--json").json
    assert found["worth"] == pytest.approx(2550.177 - 2526.24, abs=0.3)
    assert len(found["best_free"]["quantities"]) == 8
    assert found["local_optimum"] is False


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["simulate", "--paths", 500], "Fill rate"),
        (["compare"], "Fixed markup"),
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
