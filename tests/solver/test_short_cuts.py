"""What saves work on a shop's item changes no answer by more than the error estimate allows."""

import numpy as np
import pytest

import forebuy
from forebuy.solver.exact import induction
from forebuy.solver.exact.accuracy.convergence import Convergence, Rate, Smoothness
from forebuy.solver.exact.accuracy.passes import Passes
from forebuy.solver.exact.accuracy.refinement import _Grids
from forebuy.solver.exact.accuracy.sizing import first_grid
from forebuy.solver.exact.stages import discrete_noise, menu

WALK = {"model": "random-walk", "volatility": 0.04}
REVERTING = {"model": "mean-reverting", "volatility": 0.07, "reversion": 0.3, "long_run": 2.1}
STEADY = {"model": "constant", "level": 1.9}
LOST = {"stock.shortage": "lost"}


def item(cost, changes=()):
    noise = {"distribution": "lognormal", "sd": 0.5}
    problem = forebuy.Problem(
        horizon=8,
        discount=0.999,
        now={"cost": 1.9},
        cost=cost,
        demand={"curve": "isoelastic", "scale": 3000, "elasticity": 3.2, "relative_noise": noise},
        price={"min": 2.0, "max": 3.2},
        stock={"holding_rate": 0.003, "shortage_rate": 0.25},
    )
    return problem.with_values(dict(changes))


def first_pass(problem):
    passes = Passes(problem, 1e-4, None)
    return passes, passes.solve(first_grid(passes.lattice(0), passes.region, passes.sizes)[0])


@pytest.mark.slow
@pytest.mark.parametrize("cost", [WALK, REVERTING])
def test_the_error_of_a_shops_item_is_within_its_estimate(cost):
    usual, fine = forebuy.solve(item(cost)), forebuy.solve(item(cost), 4e-6)
    missed = abs(usual.expected_profit - fine.expected_profit) + fine.error_estimate
    assert usual.converged and missed <= usual.error_estimate


@pytest.mark.parametrize(
    "changes",
    [{}, LOST, LOST | {"forward.cost_ratio": 0.98}, {"spot.lot_size": 60, "spot.fixed_cost": 8}],
)
def test_values_equal_those_of_trying_every_price_at_every_stock(changes, monkeypatch):
    # Only one of the two would thin the noise of lost sales, and refinement measures that.
    monkeypatch.setattr(discrete_noise, "_BIN_BUDGET", 0)
    passes, quick = first_pass(item(WALK, changes))
    monkeypatch.setattr(induction, "_SLACK", 0)
    monkeypatch.setattr(menu, "_SMOOTH_GAPS", (1, 1))
    monkeypatch.setattr(menu, "_BUMPY_GAPS", (1, 1))
    full = passes.solve(quick.grid)
    likely = passes.region.holds_cost(passes.lattice(0).levels(0))
    moved = np.subtract(quick.values.tables, full.values.tables)[:, likely, quick.grid.zero :]
    assert 0 < abs(moved).max() < passes.allowed_error
    assert abs(quick.probes - full.probes).max() < 0.2 * passes.allowed_error


@pytest.mark.slow
def test_the_last_periods_orders_are_those_of_a_much_finer_solve():
    usual, fine = forebuy.solve(item(STEADY)), forebuy.solve(item(STEADY), 1e-6)
    for period in range(8):
        found, wanted = (each.decide(0, 1.9, period).spot_order for each in (usual, fine))
        assert found == pytest.approx(wanted, rel=3e-3)


def test_a_saved_policy_keeps_its_fine_periods_and_a_damaged_one_is_refused():
    policy = forebuy.solve(item(STEADY))
    arrays = policy.to_arrays()
    loaded = forebuy.Policy.from_arrays(policy.problem, arrays)
    for period in range(8):
        assert loaded.decide(30, 1.9, period) == policy.decide(30, 1.9, period)
    for damage in (
        {"first_fine_period": np.array([8.0])},
        {"first_fine_period": arrays["first_fine_period"] + 1},
        {"fine_tables": arrays["fine_tables"][:, 1:]},
    ):
        with pytest.raises(ValueError, match="damaged"):
            forebuy.Policy.from_arrays(policy.problem, arrays | damage)


def test_rounding_leaves_no_points_in_a_quadrature():
    noise = first_pass(item(WALK))[1].values.stages.subdivided(4).at_levels(0).menu.noise
    assert noise.counts.max() < noise.taps.max() / 8


def test_a_grid_that_cannot_be_refined_is_never_the_cure():
    grids = _Grids(*first_pass(item(WALK)), 0.0)
    grids.stock = Convergence(Rate(Smoothness.SMOOTH), [0.1], exhausted=True)
    grids.cost = Convergence(Rate(Smoothness.SMOOTH), [0.1])
    assert grids.cheapest_cure(allowed=1.0) is None
