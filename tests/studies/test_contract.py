"""A contract's worth, its break-even price and its best schedules."""

import functools
import itertools
import math

import numpy as np
import pytest
from support import reference_problem

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver import sketch, solve
from forebuy.studies.contract import contract
from forebuy.studies.contract.cover import menu, search
from forebuy.studies.contract.offer import Offer
from forebuy.studies.contract.schedules import gradient

THREE_PERIODS = {"horizon": 3, "contract.unit_cost": [3.8, 3.5, 4.0]}
TWO_PERIODS = {"horizon": 2, "contract.unit_cost": [3.8, 3.5]}
SLOW_MOVER = {
    "demand": {"curve": "fixed", "mean": 2, "noise": {"distribution": "poisson"}},
    "price": None,
    "now.inventory": 0,
    "contract.quantity": 1,
}


def offered(changes=None):
    return reference_problem("ext-contract", changes)


def profit(problem, quantity):
    return solve(problem.with_values({"contract.quantity": quantity})).expected_profit


@pytest.fixture(autouse=True)
def rough_menu(monkeypatch):
    """Every summary holds the menu of cover, whose figures have tests of their own."""
    monkeypatch.setattr(menu, "PATHS", 100)
    for name, value in {"_PATHS": 100, "_RPROP_STEPS": 0, "_COMPASS_PERIODS": 0}.items():
        monkeypatch.setattr(search, name, value)


@pytest.fixture(scope="module")
def study():
    return contract(offered())


@pytest.mark.slow
def test_worth_is_the_difference_of_the_reference_profits(study):
    assert abs(study.worth - (2550.177 - 2526.24)) <= study.offered.error_estimate + 0.005
    assert study.worth <= study.best_flat.worth <= study.best_free.worth
    assert not study.local_because
    assert "local" not in str(study)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        TWO_PERIODS | {"contract.quantity": [10, 60]},
        {"horizon": "endless"},
        {"horizon": "endless", "discount": None},
    ],
)
def test_at_the_break_even_price_the_contract_is_worth_nothing(changes):
    problem = offered(changes)
    result = contract(problem)
    even = solve(problem.with_values({"contract.unit_cost": result.break_even_unit_cost}))
    assert even.expected_profit == pytest.approx(result.profit_without, rel=2e-4)
    assert (result.best_free is None) == (problem.periods is None)


@pytest.mark.slow
def test_the_best_flat_schedule_matches_a_scan(study):
    best = max(profit(offered(), quantity) for quantity in np.arange(0, 100, 5))
    assert abs(study.best_flat.profit - best) <= study.best_flat.error_estimate + 1e-4 * best


@pytest.mark.slow
@pytest.mark.parametrize(
    ("changes", "quantities"),
    [
        (THREE_PERIODS, range(0, 145, 48)),
        (TWO_PERIODS | {"spot.fixed_cost": 60, "forward.fixed_cost": 30}, range(0, 145, 24)),
        (TWO_PERIODS | SLOW_MOVER, range(6)),
    ],
)
def test_the_best_free_schedule_matches_an_exhaustive_search(changes, quantities):
    problem = offered(changes)
    found, periods = contract(problem), problem.periods

    def sketched(schedule):
        return sketch(problem.with_values({"contract.quantity": schedule})).expected_profit

    best, step = max(itertools.product(quantities, repeat=periods), key=sketched), quantities.step
    solved = functools.cache(functools.partial(profit, problem))
    while step > 1.5:
        step /= 2
        moves = step * np.array([*itertools.product((-1, 0, 1), repeat=periods)])
        best = max(map(tuple, np.maximum(best + moves, 0)), key=solved)
    reached = profit(problem, found.best_free.quantities)
    assert reached == pytest.approx(found.best_free.profit, rel=1e-9)
    assert reached == pytest.approx(solved(best), rel=1e-4)
    assert ("only local optima" in str(found)) == (changes is not THREE_PERIODS)


@pytest.mark.slow
def test_with_certain_demand_each_unit_comes_from_its_cheapest_period():
    prices = [3.0, 3.9, 3.3, 9.0, 9.0, 2.1, 5.0]
    problem = Problem(
        horizon=7,
        cost={"model": "constant", "level": 4},
        demand={"curve": "fixed", "mean": 100},
        stock={"holding_cost": 0.4, "shortage_cost": 50},
    )
    landed = [min(4, *(prices[s] + 0.4 * (t - s) for s in range(t + 1))) for t in range(7)]
    free = contract(problem, unit_cost=prices).best_free
    assert free.profit == pytest.approx(-100 * sum(landed), rel=1e-6)
    assert free.quantities == pytest.approx([200, 0, 200, 0, 0, 200, 0], abs=3)


def test_the_gradient_matches_finite_differences():
    cost = {"model": "mean-reverting", "volatility": 0.1, "reversion": 0.2, "long_run": 4.5}
    problem = offered(THREE_PERIODS | {"cost": cost, "contract.quantity": 75})
    offer = Offer(problem.replace(contract=None), problem.contract, math.inf)
    differences = [(profit(problem, 75 + h) - profit(problem, 75 - h)) / 4 for h in 2 * np.eye(3)]
    assert gradient(offer, solve(problem)) == pytest.approx(differences, abs=0.08)


@pytest.mark.slow
def test_a_dear_contract_is_best_left_unsigned():
    result = contract(offered({"horizon": 2}), unit_cost=9)
    assert result.worth < 0 == result.best_flat.worth == result.best_free.worth
    assert not result.frame[["best_flat", "best_free"]].to_numpy().any()
    assert "lowers the expected profit" in str(result)


@pytest.mark.slow
def test_an_unbounded_offer_is_refused_until_deliveries_are_limited():
    problem = offered({"horizon": 2, "end.salvage_ratio": 0.6, "contract.unit_cost": [4, 1]})
    with pytest.raises(InputError, match=r"period 1 .* unbounded"):
        contract(problem)
    result = contract(problem, max_quantity=500)
    assert result.best_free.quantities[1] == 500
    assert "reaches the largest delivery" in str(result)


@pytest.mark.slow
def test_a_schedule_that_overfills_the_store_is_flagged():
    problem = offered({"horizon": 3, "stock.capacity": 100, "contract.unit_cost": [0.1, 0.1, 9]})
    result = contract(problem)
    assert result.best_free.quantities.max() <= 100
    assert any("best free schedule often overfills" in text for text in result.warnings)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({}, "no contract to value"),
        ({"unit_cost": -1}, "contract.unit_cost: -1 is negative"),
        ({"unit_cost": [1, 2]}, "the horizon is 8"),
        ({"unit_cost": 1, "max_quantity": math.nan}, "max_quantity"),
    ],
)
def test_unusable_terms_are_refused(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        contract(reference_problem(), **arguments)


@pytest.mark.slow
def test_one_period_is_a_newsvendor_at_the_contract_price():
    problem = Problem(
        horizon=1,
        cost={"model": "constant", "level": 9},
        demand={
            "curve": "fixed",
            "mean": 100,
            "noise": {"distribution": "uniform", "sd": 3**0.5 * 10},
        },
        price={"fixed": 8},
        stock={"shortage": "lost"},
    )
    result = contract(problem, unit_cost=2)
    # Demand is even from 70 to 130, and it pays to cover (8 − 2) / 8 of it.
    assert result.best_free.quantities == pytest.approx([115], abs=1)
    assert result.best_free.worth == pytest.approx(555, rel=2e-4)
    assert math.isnan(result.break_even_unit_cost)


def test_a_firm_that_cannot_do_without_the_contract_is_told_so():
    changes = {"horizon": "endless", "discount": None, "forward": None, "spot.max_order": 30}
    with pytest.raises(InputError, match="without the contract, supply cannot keep up"):
        contract(offered(changes), tolerance=1e-2)
