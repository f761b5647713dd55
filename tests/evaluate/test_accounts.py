"""One period's accounts, against sums worked out in the test."""

import pytest
from support import reference_problem

from forebuy.evaluate.accounts import end_value, settle

TERMS = {
    "contract": {"quantity": 10, "unit_cost": 3},
    "spot.fixed_cost": 7,
    "forward": {"cost_ratio": 0.5, "premium": 1, "fixed_cost": 2},
    "stock": {"holding_cost": 0.1, "holding_rate": 0.1, "shortage_cost": 2, "shortage_rate": 0.25},
}
STATE = {"inventory": 5, "cost": 4, "price": 9, "demand": [20, 50]}


def test_a_backlog_is_paid_for_at_once_and_waits():
    problem = reference_problem(changes=TERMS)
    accounts = settle(problem, 0, spot_order=[15, 0], forward_order=[0, 6], **STATE)
    assert accounts.profit == pytest.approx([180 - 30 - 67 - 5, 450 - 30 - 20 - 105])
    assert accounts.next_inventory.tolist() == [10, -29]
    assert accounts.served.tolist() == [20, 15]


def test_a_lost_sale_earns_nothing_and_the_preorder_lands_on_zero():
    problem = reference_problem(changes=TERMS | {"stock.shortage": "lost"})
    accounts = settle(problem, 0, spot_order=0, forward_order=6, **STATE)
    assert accounts.profit == pytest.approx([135 - 50 - 15, 135 - 50 - 105])
    assert accounts.next_inventory.tolist() == [6, 6]


def test_the_end_values_stock_and_backlog_at_their_own_ratios():
    problem = reference_problem(changes={"end": {"salvage_ratio": 0.5, "backlog_ratio": 2}})
    assert end_value(problem, [10, -10], 3).tolist() == [15, -60]
