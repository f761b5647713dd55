"""Nested stock grids, which serve a demand that the cost spreads over a wide range."""

import math

import numpy as np
import pytest
from scipy.optimize import minimize_scalar
from scipy.stats import norm

import forebuy
from forebuy.solver import solve_like
from forebuy.solver.exact.accuracy import nested_sizing
from forebuy.solver.exact.accuracy.passes import Passes
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.kernels.nesting import join_grids

SCALE, ELASTICITY, SD, SHORTAGE, HOLDING = 3000, 4, 0.5, 0.25, 0.003
LOST = {"stock.shortage": "lost"}


def item(changes=()):
    noise = {"distribution": "lognormal", "sd": SD}
    problem = forebuy.Problem(
        horizon=4,
        discount=1,
        now={"cost": 2.0},
        cost={"model": "random-walk", "volatility": 0.11},
        demand={
            "curve": "isoelastic",
            "scale": SCALE,
            "elasticity": ELASTICITY,
            "relative_noise": noise,
        },
        price={"min": 1.0, "max": 8.0},
        stock={"holding_rate": HOLDING, "shortage_rate": SHORTAGE},
    )
    return problem.with_values(dict(changes))


def grids(policy):
    return policy._answers.solution.values.grid.nesting.grids


@pytest.fixture(scope="module")
def policy():
    found = forebuy.solve(item())
    assert grids(found) > 2 and found.converged
    return found


def newsvendor(cost):
    """The last period's order, price and profit. A shortage is bought at the next cost, too."""
    sigma = math.sqrt(math.log1p(SD**2))
    over, under = cost * (1 + HOLDING), cost * SHORTAGE
    score = norm.ppf(under / (under + over))
    unit_cost = cost + under - (under + over) * norm.cdf(score - sigma)
    best = minimize_scalar(
        lambda price: (unit_cost - price) * SCALE * price**-ELASTICITY,
        bounds=(1, 8),
        options={"xatol": 1e-9},
    )
    demand = SCALE * best.x**-ELASTICITY
    return demand * math.exp(sigma * score - sigma**2 / 2), best.x, -best.fun


@pytest.mark.parametrize("cost", [1.1, 1.5, 2.0, 2.7, 3.4])
def test_the_last_period_is_a_newsvendors_at_every_size_of_demand(policy, cost):
    order, price, profit = newsvendor(cost)
    found = policy.decide(0, cost, 3)
    assert (found.spot_order, found.price) == pytest.approx((order, price), rel=4e-3)
    assert policy.value(0, cost, 3) == pytest.approx(profit, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [
        {},
        LOST | {"forward.cost_ratio": 0.98, "price.min": 1.4, "horizon": 3},
        {"stock.holding_rate": 0.05, "stock.shortage_rate": 0.03},
        {"demand.scale": [3000, 6000, 900, 2000], "now.inventory": 400},
    ],
)
def test_one_fine_grid_gives_the_same_answers(changes, monkeypatch):
    nested = forebuy.solve(item(changes))
    monkeypatch.setattr(nested_sizing, "_LEAST_NESTED_RANGE", math.inf)
    single = forebuy.solve(item(changes))
    assert nested.converged and grids(nested) > grids(single) == 1
    allowed = nested.error_estimate + single.error_estimate
    assert nested.expected_profit == pytest.approx(single.expected_profit, abs=allowed)
    # These stocks lie on each of the grids at today's cost.
    stock = np.array([0, 50, 200, 700, 1200.0])
    found, wanted = nested.decide(stock, 2.0, 1), single.decide(stock, 2.0, 1)
    assert found.spot_order == pytest.approx(wanted.spot_order, rel=0.01, abs=0.5)
    assert found.forward_order == pytest.approx(wanted.forward_order, rel=0.02, abs=1)
    assert found.price == pytest.approx(wanted.price, rel=0.005)
    assert nested.service.fill_rate == pytest.approx(single.service.fill_rate, abs=0.005)


def test_an_endless_horizon_at_a_cost_that_never_moves_earns_what_that_cost_alone_does():
    levels = {"model": "chain", "levels": [1.0, 2.0, 2.4], "transition": np.eye(3).tolist()}
    changes = {"horizon": "endless", "discount": 0.5, "cost": levels, "stock.holding_rate": 0.4}
    nested = forebuy.solve(item(changes))
    alone = forebuy.solve(item(changes | {"cost": {"model": "constant", "level": 2.0}}))
    assert grids(nested) > 1
    allowed = nested.error_estimate + alone.error_estimate
    assert nested.expected_profit == pytest.approx(alone.expected_profit, abs=allowed)


def test_the_worth_of_stock_has_no_spike_at_a_seam(policy):
    grid = policy._answers.solution.values.grid
    seam = grid.subdivided(4).seam * grid.step / 4
    stock = seam / 4 + np.linspace(-1, 1, 201)
    worth = policy._answers.profile(np.array([2.0]), 0).at(stock[None], True).stock_worth
    assert np.ptp(worth) < 0.02 * worth.mean()


def test_joining_follows_the_finest_grid_and_leaves_no_jump():
    stock = np.arange(-4, 17.0)
    solved = np.array([stock**2 + 5, (stock / 4) ** 2, stock**2])
    outer, inner, wide, filled = join_grids(solved, np.array([1, 0]), 2, 4, 3)
    assert outer == pytest.approx(stock**2) and wide == pytest.approx(stock**2)
    assert inner == pytest.approx((stock / 4) ** 2) and filled == pytest.approx(inner)


def test_an_empty_store_gains_nothing_from_a_demand_beyond_the_grids_bottom():
    """With the cost above the price nothing is bought, so every unit of demand pays its penalty."""
    changes = LOST | {"cost": {"model": "constant", "level": 9.0}, "now.cost": 9.0}
    passes = Passes(item(changes | {"stock.shortage_rate": 0.05}), 1e-4, None)
    found = passes.solve(StockGrid.over(-0.5, 40, 0.125, False))
    assert found.probes[0] == pytest.approx(-4 * 0.05 * 9 * SCALE / 8**ELASTICITY, rel=1e-3)


def test_another_problem_is_not_solved_on_these_grids(policy):
    problem = item({"cost.drift": 0.03, "horizon": 2})
    assert solve_like(policy, problem).expected_profit == forebuy.solve(problem).expected_profit


@pytest.mark.parametrize(
    "changes",
    [{"spot.lot_size": 10}, {"stock.capacity": 900}, {"contract": {"quantity": 9, "unit_cost": 2}}],
)
def test_a_quantity_in_units_keeps_to_one_grid(changes):
    assert grids(forebuy.solve(item(changes), 0.01)) == 1


def test_a_demand_that_only_falls_steeply_gets_inner_grids_and_a_constant_cost_none():
    capped = item({"demand.ceiling": 80, "cost.volatility": 0.3, "price.max": 40})
    assert grids(forebuy.solve(capped, 0.01)) > 1
    assert grids(forebuy.solve(item({"cost": {"model": "constant", "level": 2.0}}), 0.01)) == 1


def test_a_saved_policy_keeps_its_grids_and_a_damaged_one_is_refused(policy):
    arrays = policy.to_arrays()
    loaded = forebuy.Policy.from_arrays(policy.problem, arrays)
    assert loaded.decide(30, 2.9, 1) == policy.decide(30, 2.9, 1)
    for place, number in (0, 2.5), (0, 1e9), (1, -1), (2, 3), (3, -1), (3, 1e9):
        nesting = arrays["nesting"].copy()
        nesting[place] = number
        with pytest.raises(ValueError, match="damaged"):
            forebuy.Policy.from_arrays(policy.problem, arrays | {"nesting": nesting})
