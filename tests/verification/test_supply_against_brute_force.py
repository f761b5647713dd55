"""On random mixes of lead times, terms and sticky prices, the solver agrees with trying it all."""

import numpy as np
import pytest
from enumeration import Enumeration
from random_scenarios import random_case
from random_supply import small_case, with_supply
from support import reference_problem

from forebuy import Problem, simulate, solve

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 8, 9, 10])
def test_the_profit_and_todays_decision_are_the_enumerations(seed):
    case = small_case(seed)
    policy = solve(Problem(**case.scenario))
    found, today = Enumeration(case.scenario, -45, 60, 36), policy.decide()
    worth = found.worth(today.spot_order, today.forward_order, today.price)
    allowed = (1e-4 if policy.optimal else 5e-3) * case.scale(found.profit)
    assert policy.expected_profit == pytest.approx(found.profit, abs=allowed)
    assert worth == pytest.approx(found.profit, abs=allowed)


@pytest.mark.parametrize("seed", [0, 1, 2, 5, 6, 7])
def test_terms_on_any_noise_give_the_lattices_profit(seed):
    case = with_supply(random_case(seed), seed)
    found, policy = case.measure(5e-5), solve(Problem(**case.scenario))
    error = abs(policy.expected_profit - found.profit)
    assert error <= 3 * policy.error_estimate + found.uncertainty


@pytest.mark.parametrize("seed", [0, 4, 8, 9, 12, 13, 16, 20])
def test_the_simulated_mean_agrees_and_the_referee_has_no_objection(seed):
    case = random_case(seed, continuous_cost=seed % 3 == 0)
    case = with_supply(case, seed, longest=3 * (seed % 4 > 0), sticky=seed % 2 == 0)
    policy = solve(Problem(**case.scenario), 1e-3)

    def refereed(inventory, cost, period, on_order, last_price):
        return policy.decide(
            inventory, cost, period, False, on_order=on_order, last_price=last_price
        )

    periods = None if policy.problem.periods else 15
    outcome = simulate(policy, refereed, paths=2000, periods=periods).outcomes["refereed"]
    slack = 4 * outcome.standard_error + policy.error_estimate + 1e-9 * abs(outcome.mean)
    assert abs(outcome.mean - policy.expected_profit) <= slack


def profit(case, changes):
    return solve(reference_problem(case, changes)).expected_profit


def test_stating_the_usual_lead_times_changes_nothing():
    stated = {"spot.lead_time": 0, "forward.lead_time": 1, "now.on_order": [0, 0]}
    assert profit("core-base", stated) == profit("core-base", {})


def test_a_longer_lead_time_never_lowers_the_average_cost():
    """With a constant cost and no interest, a quick supplier can copy a slow one by waiting."""
    steady = {"horizon": "endless", "discount": 1, "cost": {"model": "constant", "level": 4}}
    changes = [steady | {"spot.lead_time": periods} for periods in (0, 1, 2, 5)]
    assert (np.diff([profit("supply/exact-fixed-cost", each) for each in changes]) < 0).all()


def test_sticky_prices_lie_between_static_and_dynamic_ones():
    def sticky(changes):
        return profit("supply/terms-change-cost", changes)

    assert sticky({"price.change_cost": 1e6}) == pytest.approx(sticky({"price": {"fixed": 7}}))
    assert sticky({"price.change_cost": 1e-9}) == pytest.approx(sticky({"price.change_cost": None}))


def test_breaks_with_a_minimum_lots_and_a_capacity_are_all_obeyed_exactly():
    breaks = [{"quantity": 70, "discount": 0.03}, {"quantity": 100, "discount": 0.08}]
    terms = {"min_order": 20, "lot_size": 7.5, "price_breaks": breaks}
    policy = solve(reference_problem(changes={"spot": terms, "stock.capacity": 130}))
    stock = np.linspace(-30, 130, 641)
    orders = policy.decide(stock).spot_order
    assert set(orders) <= {0, *(7.5 * np.arange(3, 22))}
    assert (stock + orders <= 130).all()
    assert 105 in orders
