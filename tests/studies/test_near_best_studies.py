"""Each study on a policy that is near-best or meets a target, checked by playing it out."""

import numpy as np
import pandas as pd
import pytest
from cost_paths import cost_path, scenario_on

import forebuy
from forebuy.model import Problem

pytestmark = pytest.mark.slow

LOST = Problem(
    horizon=6,
    now={"inventory": 60, "on_order": [40]},
    cost={"model": "constant", "level": 4},
    demand={"curve": "fixed", "mean": 40, "noise": {"sd": 10}},
    price={"fixed": 5},
    stock={"holding_cost": 0.3, "fill_rate": 0.97, "shortage": "lost"},
    spot={"lead_time": 2},
)
ROUGH = 1e-2


@pytest.fixture(scope="module")
def policy():
    return forebuy.solve(LOST, ROUGH)


def test_a_rival_that_wins_by_missing_the_target_is_told_on(policy):
    def thrifty(inventory, cost, period):
        return 25.0 * (period < 4), 0, None

    run = forebuy.simulate(policy, against=[thrifty], paths=4000)
    assert not policy.optimal
    assert run.outcome.fill_rate_after_lead_time == pytest.approx(0.97, abs=0.005)
    assert run.difference("thrifty")[0] > 0
    assert "But thrifty misses the target" in str(run)
    assert not run.warnings


def test_a_catalogue_row_is_the_items_own_plan(policy):
    items = pd.DataFrame({"item": ["a"], "spot.lead_time": [2]})
    row = forebuy.plan_catalogue(LOST, items, workers=1, tolerance=ROUGH).iloc[0]
    assert (row.spot_order, row.fill_rate, row.implied_shortage_cost) == pytest.approx(
        (policy.decide().spot_order, policy.service.fill_rate, policy.shortage_cost)
    )
    assert row.target_reached and not row.optimal


def test_a_higher_target_orders_more_and_earns_less():
    rows = forebuy.sweep(LOST, {"stock.fill_rate": [0.9, 0.99]}, tolerance=ROUGH).frame
    assert rows.spot_order.diff().iloc[1] > 5
    assert rows.expected_profit.diff().iloc[1] < -rows.error_estimate.sum()


def test_a_cheap_contract_under_a_target_earns_what_it_is_said_to():
    problem = LOST.with_values({"horizon": 2, "spot.lead_time": 0, "now": None})
    study = forebuy.contract(problem, quantity=10, unit_cost=3, tolerance=ROUGH)
    # Twenty units that would all have been bought at 4.
    assert study.worth == pytest.approx(20, abs=1)
    assert study.best_free.worth > 70
    signed = problem.replace(contract={"quantity": study.best_free.quantities, "unit_cost": 3})
    played = forebuy.simulate(signed, paths=20_000).outcome
    assert played.mean == pytest.approx(study.best_free.profit, abs=2.5)
    assert played.fill_rate >= 0.965


def test_a_backtest_with_lost_sales_and_a_lead_time_keeps_near_its_target():
    changes = {"horizon": 8, "spot.lead_time": 2, "demand.noise.sd": 20, "price.fixed": 60}
    changes["stock"] = {"holding_rate": 0.02, "fill_rate": 0.98, "shortage": "lost"}
    scenario = scenario_on(cost_path(50, volatility=0.02), changes)
    result = forebuy.backtest(scenario, refit_every=24, tolerance=ROUGH)
    for name, rows in result.frame.groupby("policy"):
        arrived = rows.spot_order.shift(2, fill_value=100)
        assert np.allclose((arrived - rows.demand + rows.lost_sales).cumsum(), rows.closing_stock)
        assert result.policies[name].fill_rate > 0.95
