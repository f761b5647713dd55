"""A simulation's figures, its rivals, and what it refuses."""

from functools import cache

import numpy as np
import pytest
from scipy import stats
from support import reference_problem

from forebuy.errors import InputError
from forebuy.evaluate.draws import draw_next_cost
from forebuy.model import Problem
from forebuy.solver import solve
from forebuy.studies.simulate import simulate


@cache
def base_policy():
    return solve(reference_problem())


def top_up(inventory, cost, period):
    return np.maximum(90 - inventory, 0), 0, 9


def test_the_figures_match_a_profit_that_is_normal():
    # Whatever is sold is backlogged and settled at cost: profit is demand, a normal (10, 8).
    problem = Problem(
        horizon=1,
        cost={"model": "constant", "level": 1},
        demand={"curve": "fixed", "mean": 10, "noise": {"sd": 8}},
        price={"fixed": 2},
        spot={"enabled": False},
        end={"salvage_ratio": 1},
    )
    outcome = simulate(problem, paths=100_000).outcome
    law = stats.norm(10, 8)
    assert outcome.interval[0] < 10 < outcome.interval[1]
    assert np.ptp(outcome.interval) == pytest.approx(2 * 1.96 * 8 / 100_000**0.5, rel=0.01)
    assert outcome.quantiles["p05"] == pytest.approx(law.ppf(0.05), abs=0.2)
    assert outcome.worst_5_percent == pytest.approx(10 - 8 * 2.0627, abs=0.2)
    assert outcome.chance_of_loss == pytest.approx(law.cdf(0), abs=0.004)
    band = outcome.by_period.loc[0, ["stock_low", "stock", "stock_high"]].tolist()
    assert band == pytest.approx(-law.ppf([0.95, 0.5, 0.05]), abs=0.2)


@pytest.mark.parametrize("shortage", ["backlog", "lost"])
def test_the_fill_rate_matches_the_normal_loss_function(shortage):
    problem = reference_problem(changes={"stock.shortage": shortage})
    rule = {"rule": lambda inventory, cost, period: (np.maximum(65 - inventory, 0), 0, 9)}
    fill_rate = simulate(problem, rule).outcomes["rule"].fill_rate
    assert fill_rate == pytest.approx(1 - 12 * stats.norm.pdf(0) / 65, abs=0.002)


def test_the_seed_decides_the_draws():
    policy = base_policy()
    first, again, other = (simulate(policy, paths=50, seed=s).outcome.profits for s in (1, 1, 2))
    assert (first == again).all()
    assert (first != other).all()


@pytest.mark.parametrize("noise", ["normal", "gamma"])
def test_shared_draws_sharpen_a_difference_even_between_prices(noise):
    problem = reference_problem(changes={"demand.noise.distribution": noise, "horizon": 4})
    static = solve(problem.with_values({"price": {"fixed": 8.5}}))
    result = simulate(problem, {"static": static}, paths=3000)
    gain, low, high = result.difference("static")
    assert high - low < np.ptp(result.outcome.interval) / 2
    assert abs(gain - static.expected_profit + result.policy.expected_profit) < high - low
    assert "more than static" in str(result)


@pytest.mark.slow
def test_named_strategies_agree_with_their_own_solutions():
    names = ["spot-only", "preorder-only", "static-price", "markup", "margin"]
    result = simulate(base_policy(), names, paths=2000)
    assert result.frame["policy"].tolist() == ["forebuy", *names]
    assert result.outcomes["spot-only"].expected_profit == pytest.approx(2456.557, rel=1e-4)
    assert (result.frame["difference_high"][1:] < 0).all()
    assert not result.warnings


def test_a_function_may_take_arrays_or_numbers_and_answer_in_any_form():
    policy = base_policy()

    def by_numbers(inventory, cost, period):
        return {"spot_order": max(90 - inventory, 0), "price": 9}

    def meddles(inventory, cost, period):
        answer = top_up(inventory, cost, period)
        inventory += 1000
        return answer

    result = simulate(policy, [top_up, by_numbers, meddles, policy.decide], paths=200)
    for name in ("by_numbers", "meddles"):
        assert result.difference(name, "top_up") == (0, 0, 0)
    assert result.difference("decide")[0] == pytest.approx(0, abs=policy.error_estimate)
    assert "decide are too close to call" in str(result)


@pytest.mark.parametrize(
    ("answer", "changes", "complaint"),
    [
        ((np.nan, 0, 9), {}, "spot_order of nan is not a finite number"),
        ((0, -1, 9), {}, "forward_order of -1 is negative"),
        ((0, 5, 9), {}, "period 7.* after the last period"),
        ((0, 5, 9), {"forward": None}, "channel that is off"),
        ((5, 0, 9), {"spot.enabled": False}, "channel that is off"),
        ((5, 0, 9), {"spot.min_order": 10}, "below the smallest order"),
        ((50, 0, 9), {"spot.max_order": 10}, "above the largest order"),
        ((15, 0, 9), {"spot.lot_size": 10}, "whole lots of 10"),
        ((90, 0, 9), {"stock.capacity": 100}, "spot_order .* does not fit"),
        ((80, 70, 9), {"stock.capacity": 100}, "forward_order .* does not fit"),
        ((0, 0, 12), {}, "above the highest allowed"),
        ((0, 0, 5), {}, "below the lowest allowed"),
        ((0, 0, None), {}, "sets no price"),
        ((0, 0), {}, "it returned"),
        (None, {}, "it returned None"),
        ({"spot": 1}, {}, "unknown key 'spot'"),
        (([1, 2, 3], 0, 9), {}, "not numbers of the right length"),
    ],
)
def test_a_function_that_breaks_a_rule_is_refused_by_name(answer, changes, complaint):
    subject = reference_problem(changes=changes) if changes else base_policy()
    with pytest.raises(InputError, match=f"^mine: .*{complaint}"):
        simulate(subject, {"mine": lambda *state: answer}, paths=5, tolerance=1e-2)


def test_a_fault_in_a_function_reaches_its_author():
    with pytest.raises(ValueError, match="invalid literal"):
        simulate(base_policy(), lambda *state: int("x"), paths=5)


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ({"paths": 1}, "paths: 1 is not allowed"),
        ({"paths": 10**9}, "paths: .* 1,000,000"),
        ({"paths": 10.5}, "whole number"),
        ({"seed": -1}, "seed"),
        ({"periods": 3}, "horizon of its own"),
        ({"against": "spotonly"}, "Did you mean 'spot-only'"),
        ({"against": [top_up, top_up]}, "two policies are called 'top_up'"),
        ({"against": [3]}, "not a policy"),
        ({"against": reference_problem(changes={"horizon": 3})}, "same horizon"),
    ],
)
def test_unusable_arguments_are_refused(arguments, complaint):
    with pytest.raises(InputError, match=complaint):
        simulate(base_policy(), **arguments)


def test_a_solver_that_is_wrong_is_noticed():
    class Boastful(type(base_policy())):
        expected_profit = 2600.0

    policy = solve(reference_problem())
    object.__setattr__(policy, "__class__", Boastful)
    policy.__dict__.pop("expected_profit", None)
    assert any("than chance explains" in text for text in simulate(policy).warnings)


def test_the_rest_of_an_endless_horizon_is_valued_at_each_paths_own_cost():
    # Each period buys 10 at a cost that is expected to stay put, so all time costs 10·c / 0.1.
    problem = Problem(
        horizon="endless",
        discount=0.9,
        now={"cost": 4},
        cost={"model": "random-walk", "volatility": 0.05},
        demand={"curve": "fixed", "mean": 10},
        stock={"holding_cost": 1, "shortage_cost": 50},
    )
    profits = simulate(problem, paths=2_000, periods=1).outcome.profits
    next_costs = draw_next_cost(problem, np.full(2_000, 4.0), 0, (0, 0))
    assert profits == pytest.approx(-40 - 0.9 * 100 * next_costs, rel=1e-4)
