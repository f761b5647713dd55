"""Items that solve quickly, and the plain loop that a catalogue must agree with."""

import json

import pandas as pd
import pytest

import forebuy
from forebuy.batch.dispatch import Executor
from forebuy.catalogue import planning

BASE = """
horizon = 2
discount = 0.99
now = { inventory = 10, cost = 4 }
cost = { model = "constant", level = 4 }
price = { min = 5, max = 12 }
stock = { holding_cost = 0.2, shortage_cost = 3 }
forward = { cost_ratio = 0.98 }

[demand]
curve = "linear"
intercept = 100
slope = 8
noise = { distribution = "normal", sd = 5 }
"""
FIGURES = ["spot_order", "forward_order", "price", "expected_demand", "expected_profit"]


def write_base(folder, text=BASE):
    path = folder / "base.toml"
    path.write_text(text)
    return path


def some_items(count):
    """No two have the same plan, so a row in the wrong place shows."""
    numbers = pd.RangeIndex(count)
    columns = {"now.inventory": numbers % 17, "demand.intercept": 100 + numbers / 8}
    return pd.DataFrame({"item": [f"{number:05}" for number in numbers], **columns})


def plain_loop(base, changes):
    """`plan` for each dict of changes, reading the files afresh."""
    return [forebuy.plan(forebuy.load_scenario(base, each)).to_dict() for each in changes]


def assert_same_plans(result, plans):
    assert list(result["error"]) == [""] * len(plans)
    expected = pd.DataFrame(plans)
    assert result[FIGURES].to_numpy() == pytest.approx(expected[FIGURES].to_numpy(), rel=1e-9)
    assert list(result["warnings"]) == [" ".join(each["warnings"]) for each in plans]


def assert_as_a_plain_loop(result, base, items):
    assert list(result["item"]) == list(items["item"])
    assert_same_plans(result, plain_loop(base, items.drop(columns="item").to_dict("records")))


def journalled(path):
    """The item of each entry."""
    return [json.loads(line)["item"] for line in path.read_text().splitlines()[1:]]


def read_result(path):
    return pd.read_csv(path, dtype={"item": str}, keep_default_na=False)


def run_catalogue(base, items, workers=None, progress=None, **options):
    return planning.run_catalogue(base, items, Executor(None, workers, progress), **options)
