"""The enumeration is only a yardstick if it is right itself."""

import csv
import tomllib

import pytest
from brute_force import BruteForce
from enumeration import Enumeration
from random_scenarios import features, random_case
from random_supply import small_case, with_supply
from support import REFERENCE

pytestmark = pytest.mark.slow

with (REFERENCE / "supply" / "expected.csv").open() as file:
    EXPECTED = {row["scenario"]: float(row["expected_profit"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize(
    "name",
    ["exact-fixed-cost", "exact-rates", "near-lost", "terms-breaks-both", "terms-max-change"],
)
def test_it_finds_the_reference_profits(name):
    scenario = tomllib.loads((REFERENCE / "supply" / f"{name}.toml").read_text())
    profit = Enumeration(scenario, -20, 45, 32 if "breaks" in name else 24).profit
    assert profit == pytest.approx(EXPECTED[name], abs=2e-4)


@pytest.mark.parametrize("seed", range(0, 32, 4))
def test_without_lead_times_it_agrees_with_the_lattice(seed):
    scenario = small_case(seed).scenario
    scenario["price"] = {"min": 7.0, "max": 10.0, "step": 1.0}
    lattice = BruteForce(scenario, 1, -70, 70)
    assert Enumeration(scenario, -70, 70, 45).profit == pytest.approx(lattice.profit, rel=1e-6)


def test_the_random_cases_use_every_key():
    cases = [small_case(seed) for seed in range(40)]
    cases += [with_supply(random_case(seed), seed, target=True) for seed in range(30)]
    used = set().union(*(features(case.scenario) for case in cases))
    terms = "lead_time price_breaks payment_delay open fixed_cost[] min_order[] max_order[]"
    wanted = {f"{channel}.{key}" for channel in ("spot", "forward") for key in terms.split()}
    wanted |= {"now.on_order", "now.price", "stock.service_level", "stock.fill_rate"}
    wanted |= {f"price.{key}" for key in ("step", "change_cost", "max_change", "fixed[]")}
    assert wanted <= used
