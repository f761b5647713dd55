"""With lead times, terms and sticky prices, the backtest's books still add up and are fair."""

import numpy as np
import pytest
from cost_paths import cost_path, scenario_on

from forebuy.studies.backtest import backtest

COSTS = cost_path(48, 0, reversion=0.6)
LATE = {"horizon": 8, "spot.lead_time": 2}
STICKY = {
    "demand": {"curve": "linear", "intercept": 300, "slope": 2.5},
    "price": {"min": 70, "max": 100, "step": 5, "change_cost": 60, "max_change": 0.08},
    "now.price": 85,
}
FEATURES = {
    "two suppliers": LATE | {"forward.cost_ratio": 0.97},
    "breaks": LATE | {"spot.price_breaks": [{"quantity": 150, "discount": 0.05}]},
    "lots and a store": LATE | {"spot.lot_size": 70, "stock.capacity": 250},
    "ordering days": {"spot.open": [True, False, False], "spot.payment_delay": 2},
    "sticky": STICKY,
}


@pytest.mark.slow
@pytest.mark.parametrize("changes", FEATURES.values(), ids=FEATURES)
def test_orders_wait_and_the_books_add_up(changes):
    scenario = scenario_on(COSTS, changes)
    result, problem = backtest(scenario, start=-9, refit_every=9), scenario.problem
    spot, forward = problem.lead_times
    for name, rows in result.frame.groupby("policy"):
        arrived = rows.spot_order.shift(spot, fill_value=0)
        arrived += rows.forward_order.shift(forward, fill_value=0)
        arrived.iloc[:spot] += 100
        assert np.allclose((arrived - rows.demand).cumsum(), rows.closing_stock)
        assert problem.terms("spot", 0).allows(rows.spot_order).all()
        left = rows.closing_stock.iloc[-1] * rows.cost.iloc[-1] + rows.prepaid.iloc[-1]
        opening = 100 * spot * rows.cost.iloc[0]
        assert result.policies[name].profit == pytest.approx(rows.cash_flow.sum() + left - opening)
        if problem.spot.open:
            assert not rows.spot_order.iloc[::-1].to_numpy().reshape(3, 3)[:, 1:].any()
        if problem.price_is_sticky:
            prices = rows.price.to_numpy()
            assert problem.price.can_follow(prices[1:], prices[:-1]).all()
            assert np.allclose(rows.price_change_cost[1:], 60 * (np.diff(prices) != 0))


def test_buying_as_needed_covers_the_lead_time_with_the_newsvendors_safety_stock():
    noisy = {"demand.noise.sd": 10, "annual_interest": 0, "stock.shortage_rate": 0.09}
    rows = backtest(scenario_on(COSTS, LATE | noisy), start=-6, refit_every=6).frame
    rows = rows[rows.policy == "as_needed"]
    position = rows.opening_stock + rows.opening_on_order + rows.spot_order
    assert np.allclose(position, 300 + 1.2816 * 10 * 3**0.5, atol=1.5)
