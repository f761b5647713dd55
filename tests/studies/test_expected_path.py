"""The cost keeps to a stated path, and the plan says when storing beats later delivery."""

import numpy as np
import pytest
from scipy.optimize import linprog

from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.model import Problem, set_dotted
from forebuy.present.charts.cost import forecast
from forebuy.present.report import report_html
from forebuy.scenario import build_scenario
from forebuy.solver import solve
from forebuy.studies.outlook import expected_costs
from forebuy.studies.plan import plan
from forebuy.studies.simulate import simulate

PATH = [10.6, 10.1, 11.9, 12.0, 9.0, 9.8, 10.0]
TABLES = {
    "period": "month",
    "horizon": 8,
    "discount": 0.99,
    "now": {"cost": 10, "date": "2026-12-21"},
    "cost": {"model": "random-walk", "volatility": 0.0, "expected": PATH},
    "demand": {"curve": "fixed", "mean": 100},
    "stock": {"holding_cost": 0.2, "shortage_cost": 99},
}


def problem(changes=None):
    return Problem(**set_dotted(TABLES, changes or {}))


@pytest.mark.slow
@pytest.mark.parametrize("reversion", [None, 0.3, 1.0])
def test_the_simulated_mean_cost_follows_the_path_and_then_its_last_value(reversion):
    moves = {"cost.model": "mean-reverting", "cost.reversion": reversion} if reversion else {}
    moving = problem(moves | {"horizon": 10, "cost.volatility": 0.25})
    wanted = [10, *PATH, 10, 10]
    assert expected_costs(moving, 9) == pytest.approx(wanted)
    run = simulate(moving, paths=20_000, tolerance=1e-3)
    assert run.outcome.by_period.cost.to_numpy() == pytest.approx(wanted, rel=0.012)
    assert abs(run.outcome.mean - run.policy.expected_profit) < 4 * run.outcome.standard_error
    later = forecast(moving.cost, 11.0, 2, 1).mean[1]
    assert later == pytest.approx(moving.cost.expected_next(11.0, 2))


@pytest.mark.parametrize("capacity", [None, 250])
def test_with_certain_demand_and_cost_the_purchases_match_a_linear_programme(capacity):
    need = np.array([100, 60, 140, 90, 100, 130, 80, 100])
    certain = problem({"demand.mean": need, "stock.capacity": capacity})
    weights, same = 0.99 ** np.arange(8), np.eye(8)
    best = linprog(
        np.r_[weights * [10, *PATH], weights * 0.2],
        A_eq=np.hstack([same, np.eye(8, k=-1) - same]),
        b_eq=need,
        bounds=[(0, None)] * 8 + [(0, capacity and capacity - each) for each in need],
    )
    policy = solve(certain)
    assert policy.expected_profit == pytest.approx(-best.fun, rel=1e-4)
    bought = simulate(policy, paths=2).outcome.by_period.spot_order.to_numpy()
    assert bought == pytest.approx(best.x[:8], abs=0.5)


def test_another_cost_today_moves_the_path_as_the_policy_would():
    moving = problem({"cost.volatility": 0.05})
    asked, policy = plan(moving, cost=8.0), solve(moving)
    assert asked.situation.next_cost == pytest.approx(0.8 * 10.6)
    assert asked.expected_profit == pytest.approx(policy.value(cost=8.0), rel=3e-4)
    assert plan(moving, period=3).situation.cost == 11.9


def test_at_the_break_even_cost_the_plan_changes_sides():
    def planned(cost):
        return plan(problem({"horizon": 2, "cost.expected": [cost]}))

    even = planned(10).ahead.later[0].break_even
    assert even == pytest.approx(10.2 / 0.99)
    below, above = planned(0.998 * even), planned(1.002 * even)
    assert (below.decision.spot_order, above.decision.spot_order) == pytest.approx((100, 200))
    assert (below.ahead.later[0].cheaper, above.ahead.later[0].cheaper) == ("deliver", "store")
    assert (above.ahead.locked_in, above.ahead.bet) == pytest.approx((0, 100))
    assert "is a bet" in str(above)


@pytest.mark.slow
def test_storing_that_a_quote_pays_for_is_locked_in_and_the_rest_is_a_bet():
    changes = {"horizon": 4, "cost.expected": None, "cost.quotes": "q.csv", "cost.volatility": 0.01}
    quotes = b"Cash,900\nJan 27,1000\nFeb 27,1100\n"
    tables = set_dotted(TABLES, changes | {"cost.quotes_scale": 0.01})
    advice = plan(build_scenario(tables, lambda name: Upload(name, quotes)))
    assert advice.decision.spot_order == pytest.approx(400)
    assert (advice.ahead.locked_in, advice.ahead.bet) == pytest.approx((200, 100))
    gain = 100 * (0.99 * 11 - 10.2) + 100 * (0.99**2 * 12 - 10.2 - 0.99 * 0.2)
    assert advice.ahead.locked_gain == pytest.approx(gain)
    assert advice.ahead.later[0].break_even_quote == pytest.approx(100 * (10.2 / 0.99 - 1))
    page = report_html(advice)
    assert "Break-even quote" in page
    assert "What does certainty cost?" in page


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ({"cost.expected": []}, "cost.expected: the list is empty"),
        ({"cost.expected": [10, 0]}, "cost.expected: it holds 0"),
        ({"cost.expected": [1000]}, "cost.expected: it goes from 10 to 1000 .* same unit"),
        ({"horizon": "endless"}, "cost.expected: .* endless"),
    ],
)
def test_an_unusable_path_is_refused(changes, complaint):
    with pytest.raises(InputError, match=complaint):
        problem(changes)
