"""A figure in the wrong unit is named before the solve, and an honest one is left alone."""

import numpy as np
import pandas as pd
import pytest
from support import reference_problem

import forebuy
from forebuy.errors import InputError
from forebuy.model.slips import slips

SCENARIO = """\
period = "week"
horizon = 2
now = { date = 2026-01-05 }
cost = { history = "costs.csv", model = "random-walk" }
demand = { curve = "fixed", mean = 10 }
price = { fixed = 5 }
stock = { holding_cost = 0.1, shortage_cost = 9 }
forward = { cost_ratio = 0.99 }
"""


def write(folder, heading="Price", volatility=0.02):
    moves = np.random.default_rng(1).normal(0, volatility, 40).cumsum()
    dates = pd.date_range(end="2026-01-05", periods=40, freq="7D")
    costs = pd.DataFrame({"Date": dates, heading: (3 * np.exp(moves - moves[-1])).round(4)})
    costs.to_csv(folder / "costs.csv", index=False)
    (folder / "scenario.toml").write_text(SCENARIO)
    return folder / "scenario.toml"


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"now.cost": 300}, "100 times the history's last value of 3.00. Is it cents"),
        ({"now.cost": 0.031}, "1/97 of the history's"),
        ({"now.cost": 126}, "gallons against barrels"),
        ({"cost": {"model": "constant", "level": 3}, "now.cost": 3000}, "kilograms against tonnes"),
        ({"cost.model": None, "cost.long_run": 290, "cost.reversion": 0.1}, "its usual level"),
        ({"price.fixed": 499}, "Are the prices in cents"),
        ({"price.fixed": 0.05}, "sells below cost: the price of 0.05"),
        ({"price.fixed": 2.5}, "sells below cost"),
        ({"now.price": 500}, "The price until now is 100 times"),
        ({"forward.cost_ratio": 0.01}, "for 1% off, that is 99% (0.99 of the cost)"),
        ({"forward.cost_ratio": 99}, "a percentage"),
        ({"contract": {"quantity": 1, "unit_cost": 290}}, "The contract's price is 97 times"),
        ({"stock.holding_cost": 10}, "costs more than buying it"),
    ],
)
def test_a_slip_is_named_on_reading(tmp_path, changes, words):
    scenario = forebuy.load_scenario(write(tmp_path), changes)
    (slip,) = scenario.slips
    assert words in slip
    assert scenario.warnings[0] == slip


@pytest.mark.parametrize(
    ("heading", "volatility", "is_slip"),
    [
        ("Gallons", 0.02, True),
        ("Litres delivered", 0.02, True),
        ("Qty", 0.3, True),
        ("Heating oil (gal)", 0.3, True),
        ("Heating oil (gal)", 0.02, False),
        ("$/gal", 0.3, False),
        ("Price per kg", 0.3, False),
        ("Total", 0.02, False),
    ],
)
def test_a_column_of_quantities_is_not_taken_in_silence(tmp_path, heading, volatility, is_slip):
    found = forebuy.load_scenario(write(tmp_path, heading, volatility)).slips
    assert ["looks like quantities" in slip for slip in found] == [True] * is_slip


def test_the_command_tells_it_before_it_solves(tmp_path, cli, monkeypatch):
    def refuse(*arguments):
        raise InputError("too large", "Shorten it.")

    monkeypatch.setattr("forebuy.studies.plan.result.solve", refuse)
    before, after = cli("plan", write(tmp_path), "--cost", "300").err.split("Error:")
    assert "Is it cents" in before
    assert "Is it cents" in after


def test_python_judges_the_cost_that_it_is_given(tmp_path):
    path = write(tmp_path)
    assert "Is it cents" in forebuy.plan(forebuy.load_scenario(path), cost=300).warnings[0]
    assert "Is it cents" in forebuy.plan(forebuy.load(path), cost=300).warnings[0]
    mended = forebuy.plan(forebuy.load_scenario(path, {"now.cost": 300}), cost=3)
    assert not any("cents" in warning for warning in mended.warnings)


def test_clearing_stock_below_cost_is_told():
    problem = reference_problem(
        "core-base", {"horizon": 1, "price.min": 1, "stock.holding_cost": 3}
    )
    assert slips(problem) == []
    assert any("sells below cost" in text for text in forebuy.plan(problem, 900, 5.5).warnings)


def test_unit_cost_in_an_item_table_is_todays_cost(tmp_path):
    items = pd.DataFrame({"item": ["a", "b"], "Unit cost": [3.2, 320]})
    frame = forebuy.plan_catalogue(write(tmp_path), items, workers=1)
    assert list(frame.cost) == [3.2, 320]
    assert ["cents" in str(each) for each in frame.warnings] == [False, True]
