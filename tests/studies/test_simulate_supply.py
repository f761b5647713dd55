"""A simulation makes orders wait, bills them by the supplier's terms, and referees both."""

import numpy as np
import pytest
from support import reference_problem

from forebuy import InputError, Problem, simulate

CERTAIN = Problem(
    horizon=5,
    discount=0.5,
    now={"inventory": 10, "on_order": [10, 0, 0, 0, 99]},
    cost={"model": "constant", "level": 4},
    demand={"curve": "fixed", "mean": 10},
    stock={"holding_cost": 1, "shortage_cost": 50},
    spot={"lead_time": 2, "payment_delay": 1, "price_breaks": [{"quantity": 30, "discount": 0.1}]},
)


def test_a_policy_of_three_arguments_waits_for_its_order():
    def once(inventory, cost, period):
        return 30 * (period == 0), 0, None

    outcome = simulate(CERTAIN, once, paths=2).outcomes["once"]
    assert outcome.by_period.stock.tolist() == [0, 0, 20, 10, 0]
    assert outcome.mean == pytest.approx(-30 * 4 * 0.9 * 0.5 - 20 / 4 - 10 / 8)


@pytest.mark.parametrize("total", [lambda due: due.sum(axis=-1), lambda due: float(sum(due))])
def test_a_policy_that_names_the_open_orders_gets_them(total):
    def up_to(inventory, cost, period, on_order):
        return np.maximum(30 - inventory - total(on_order), 0) * (period < 3), 0, None

    orders = simulate(CERTAIN, up_to, paths=2).outcomes["up_to"].by_period.spot_order
    assert orders.tolist() == [10, 10, 10, 0, 0]


def test_each_change_of_price_is_charged():
    problem = reference_problem("supply/terms-change-cost", {"horizon": 3, "discount": 1})
    free = problem.with_values({"price.change_cost": 0})

    def seesaw(inventory, cost, period, last_price):
        return 4, 0, 15 - last_price

    paid, unpaid = (simulate(p, seesaw, paths=2).outcomes["seesaw"].mean for p in (problem, free))
    assert unpaid - paid == pytest.approx(3 * 1.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "changes", "answer", "complaint"),
    [
        ("exact-rates", {}, (1, 0, 7), "period 10.* after the last period"),
        ("exact-rates", {"spot.open": [True, False]}, (1, 0, 7), "period 1.* not taken"),
        ("exact-rates", {"stock.capacity": 12}, (10, 0, 7), "period 0.* does not fit"),
        ("terms-max-change", {}, (0, 0, 7), "max_change"),
        ("terms-ladder", {}, (0, 0, 6.5), "price.step"),
    ],
)
def test_the_referee_knows_every_term(case, changes, answer, complaint):
    problem = reference_problem(f"supply/{case}", changes)
    with pytest.raises(InputError, match=complaint):
        simulate(problem, lambda *state: answer, paths=2, tolerance=1e-2)
