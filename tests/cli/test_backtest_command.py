"""`forebuy backtest` from files to its output."""

import pandas as pd
import pytest
from cost_paths import cost_path, scenario_on

from forebuy.scenario import scenario_text


@pytest.fixture
def scenario(tmp_path):
    values = cost_path(42, reversion=0.6)
    values.rename("cost").to_csv(tmp_path / "costs.csv", index_label="date")
    path = tmp_path / "scenario.toml"
    path.write_text(scenario_text(scenario_on(values, {"forward.cost_ratio": 0.97}).tables))
    return path


def test_the_json_and_the_ledger_agree(cli, scenario):
    ledger = scenario.with_name("ledger.csv")
    policies = cli("backtest", scenario, "--json", "--ledger", ledger).json["policies"]
    totals = pd.read_csv(ledger).groupby("policy")[["profit", "purchase_cost"]].sum()
    assert set(policies) == {"forebuy", "as_needed", "always_preorder", "hindsight"}
    for name, row in totals.iterrows():
        assert (policies[name]["profit"], policies[name]["purchase_cost"]) == pytest.approx(
            tuple(row)
        )


def test_the_text_says_that_demand_is_simulated(cli, scenario):
    run = cli("backtest", scenario, "--start", "-3", "--window", "24", "--refit-every", "2")
    text = " ".join(run.out.split())
    assert "3 months" in text
    assert "Demand is simulated" in text
    assert "fitted 2 times, each time to the last 24 periods" in text


def test_the_ledger_never_replaces_the_history(cli, scenario):
    history = scenario.with_name("costs.csv")
    before = history.read_bytes()
    run = cli("backtest", scenario, "--ledger", history)
    assert (run.code, history.read_bytes()) == (2, before)
    assert "one of the inputs" in run.err
