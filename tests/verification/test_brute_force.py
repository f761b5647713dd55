"""The brute force is only a yardstick if it is right itself."""

import csv
import itertools
import math
import tomllib

import brute_force_model as model
import numpy as np
import pytest
from brute_force import BruteForce, measure
from random_scenarios import random_case
from support import REFERENCE

pytestmark = pytest.mark.slow

EXPECTED = list(csv.DictReader((REFERENCE / "expected.csv").read_text().splitlines()))


@pytest.mark.parametrize("row", EXPECTED, ids=lambda row: row["scenario"])
def test_reference_cases_lie_within_the_measured_uncertainty(row):
    scenario = tomllib.loads((REFERENCE / f"{row['scenario']}.toml").read_text())
    lattice = (0.04, -2.5, 6) if row["scenario"] == "core-paper" else (1, -180, 540)
    found, expected = measure(scenario, *lattice), float(row["expected_profit"])
    assert abs(found.profit - expected) <= found.uncertainty
    assert found.profit == pytest.approx(expected, rel=1e-3 if "paper" in row["scenario"] else 1e-4)


def test_the_lost_sales_newsvendor_earns_its_published_profit():
    scenario = {
        "horizon": 1,
        "cost": {"model": "constant", "level": 0.3},
        "demand": {"curve": "fixed", "mean": 50, "noise": {"sd": 8}},
        "price": {"fixed": 1},
        "stock": {"shortage": "lost"},
        "end": {"salvage_ratio": 0.4},
    }
    assert measure(scenario, 0.1, 0, 120).profit == pytest.approx(33.0024, abs=1e-4)


def test_the_long_run_average_is_zheng_and_federgruens():
    scenario = {
        "horizon": "endless",
        "cost": {"model": "constant", "level": 0},
        "demand": {"curve": "fixed", "mean": 10, "noise": {"distribution": "poisson"}},
        "stock": {"holding_cost": 1, "shortage_cost": 9},
        "spot": {"fixed_cost": 64},
    }
    assert BruteForce(scenario, 1, -40, 80).profit == pytest.approx(-35.0216, abs=1e-3)


@pytest.mark.parametrize("shortage", ["backlog", "lost"])
def test_the_enumeration_equals_trying_each_decision_alone(shortage):
    scenario = {
        "horizon": 3,
        "cost": {"model": "constant", "level": [3, 4.5, 5]},
        "demand": {"curve": "linear", "intercept": 12, "slope": 1, "noise": {"sd": 2}},
        "price": {"min": 7, "max": 10},
        "stock": {"holding_cost": 0.5, "shortage_cost": 1, "shortage": shortage},
        "forward": {"cost_ratio": 0.9, "fixed_cost": 1},
    }
    lattice = BruteForce(scenario, 1, -30, 50)
    decisions = list(itertools.product(range(10), range(14), range(7, 11)))
    worths = [lattice.worth(1, *decision) for decision in decisions]
    assert all(decisions[np.argmax(worths)])
    assert lattice.value(1) == pytest.approx(max(worths), rel=1e-9)


@pytest.mark.parametrize("kind", ["normal", "uniform", "gamma", "lognormal"])
def test_demand_has_the_stated_mean_and_variance(kind):
    noises = {"noise": {"distribution": kind, "sd": 4}}
    noises["relative_noise"] = {"distribution": kind, "sd": 0.15}
    first, chances = model.demand_chances({"demand": noises}, 0, 20.03, 0.05)
    demand = 0.05 * (first + np.arange(len(chances)))
    assert chances @ demand == pytest.approx(20.03, rel=1e-6)
    sd = math.sqrt(chances @ (demand - 20.03) ** 2)
    assert sd == pytest.approx(math.hypot(4, 0.15 * 20.03), rel=1e-4)


@pytest.mark.parametrize("seed", [0, 3, 10, 12, 15, 17, 20, 26])
def test_the_uncertainty_covers_the_move_to_a_finer_lattice(seed):
    case = random_case(seed)
    usual, finer = (
        measure(case.scenario, case.grain / parts, case.lowest, case.highest) for parts in (4, 8)
    )
    assert abs(usual.profit - finer.profit) <= usual.uncertainty
