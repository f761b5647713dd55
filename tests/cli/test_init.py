"""The bundled examples, and that writing them overwrites nothing."""

import shlex

import pandas as pd
import pytest

import forebuy
from forebuy.store.examples import example_names


def example(cli, folder, name):
    assert cli("init", folder, "--example", name).code == 0
    assert "nvented" in (folder / "scenario.toml").read_text(encoding="utf-8")
    return cli("plan", folder / "scenario.toml", "--json").json


def test_the_oil_example_uses_both_channels_and_an_interior_price(cli, tmp_path):
    advice = example(cli, tmp_path / "new" / "oil", "oil")
    assert advice["cost"] == 46.92
    assert min(advice["spot_order"], advice["forward_order"]) > 1000
    # Buying at the margin, the best margin on 20000 - 1250 m is 8.
    assert advice["price"] == pytest.approx(46.92 + 8, abs=0.02)
    assert advice["cost_model"] == "random-walk"
    assert "random walk" in advice["cost_reason"]
    assert advice["warnings"] == []


def test_the_oil_costs_are_one_credited_value_a_week(cli, tmp_path):
    cli("init", tmp_path)
    costs = pd.read_csv(tmp_path / "costs.csv", index_col=0, parse_dates=True).iloc[:, 0]
    assert list(costs.index.to_period("W")) == list(pd.period_range("1986", "2019-01-03", freq="W"))
    assert (costs["1986-01-03"], costs["2008-07-03"]) == (26.0, 145.31)
    assert "Energy Information Administration" in (tmp_path / "scenario.toml").read_text()


def test_the_manufacturer_only_buys_in_lots(cli, tmp_path):
    advice = example(cli, tmp_path, "manufacturer")
    assert advice["price"] == advice["forward_order"] == advice["spot_order"] % 24 == 0
    assert advice["spot_order"] > 0 > advice["expected_profit"]
    assert "Expected cost" in cli("plan", tmp_path / "scenario.toml").out


def test_the_retailer_loses_sales(cli, tmp_path):
    advice = example(cli, tmp_path, "retailer")
    assert forebuy.load(tmp_path / "scenario.toml").loses_sales
    assert 15 < advice["price"] < 25
    assert advice["warnings"] == []


@pytest.mark.slow
def test_the_roaster_orders_a_container_on_top_of_the_two_at_sea(cli, tmp_path):
    assert cli("init", tmp_path, "--example", "roaster").code == 0
    assert all("nvented" in path.read_text(encoding="utf-8") for path in tmp_path.iterdir())
    advice = cli("plan", tmp_path / "scenario.toml", "--json", "--tolerance", "0.01").json
    assert (advice["spot_order"], advice["spot_arrives"], advice["on_order"]) == (19200, 8, 38400)
    assert advice["keeps_price"] and advice["target_reached"] and not advice["optimal"]
    assert advice["ahead"]["later"][9]["quote"] == pytest.approx(323.25)
    assert advice["warnings"] == []


@pytest.mark.slow
@pytest.mark.parametrize("name", example_names())
def test_the_next_step_that_init_prints_runs(cli, tmp_path, name):
    printed = cli("init", tmp_path / "my plans", "--example", name).out
    # A few items, roughly planned, show that the command is right.
    for table in [*tmp_path.glob("*/stock.csv"), *tmp_path.glob("*/items.csv")]:
        table.write_bytes(b"".join(table.read_bytes().splitlines(keepends=True)[:4]))
    command = shlex.split(printed.rpartition("Next: forebuy ")[2])
    workers = [] if command[0] == "plan" else ["--workers", 1]
    run = cli(*command, "--tolerance", 0.05, *workers)
    assert run.code == 0, run.err


def test_nothing_is_written_if_any_file_exists(cli, tmp_path):
    (tmp_path / "scenario.toml").write_text("mine")
    run = cli("init", tmp_path)
    assert run.code == 2
    assert "scenario.toml: this exists already" in run.err
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [
        ("scenario.toml", "mine")
    ]


def test_a_file_in_place_of_the_folder_and_an_unknown_example_are_refused(cli, tmp_path):
    (tmp_path / "file").touch()
    assert "cannot be made" in cli("init", tmp_path / "file").err
    assert "retailer" in cli("init", tmp_path / "new", "--example", "shop").err
    assert not (tmp_path / "new").exists()
