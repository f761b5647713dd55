"""The strategies' profits, and the verdicts drawn from them."""

import math

import numpy as np
import pytest
from support import reference_problem

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver import solve
from forebuy.studies.compare import compare


@pytest.fixture(scope="module")
def base():
    return compare(reference_problem())


def by_kind(comparison):
    return {(s.pricing, s.sourcing): s for s in comparison.strategies}


@pytest.mark.slow
def test_dynamic_strategies_match_the_reference_values(base):
    for sourcing, profit in (("both", 2526.24), ("spot", 2456.557), ("forward", 2361.937)):
        assert by_kind(base)["dynamic", sourcing].profit == pytest.approx(profit, rel=1e-4)
    assert base.value_of_dual_sourcing().value == pytest.approx(2526.24 - 2456.557, abs=0.3)
    assert len(base.frame) == 8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("sourcing", "case"),
    [("both", "core-base"), ("spot", "core-spot-only"), ("forward", "core-forward-only")],
)
def test_no_static_price_beats_the_one_found_by_more_than_its_error(base, sourcing, case):
    found = by_kind(base)["static", sourcing]
    prices = np.r_[np.linspace(6, 11, 6), found.setting + np.linspace(-0.16, 0.16, 9)]
    problems = (reference_problem(case, {"price": {"fixed": price}}) for price in prices)
    best = max(solve(problem, 1e-5).expected_profit for problem in problems)
    assert abs(best - found.profit) <= found.error_estimate + 1e-5 * best
    assert found.error_estimate < 3e-4 * best


@pytest.mark.slow
def test_less_freedom_never_earns_more(base):
    own = base.strategies[0]
    assert all(other.profit < own.profit for other in base.strategies[1:])


def test_the_published_interactions_and_their_words():
    problem = reference_problem("core-paper", {"horizon": 10, "now.cost": 0.455})
    result = compare(problem, static_price=0.76, markup=0.5, margin=0.3)
    assert result.interaction("spot").value == pytest.approx(0.014, abs=0.008)
    verdicts = result.to_dict()["interaction"]
    assert verdicts["over_spot"]["relationship"] == "complements"
    assert verdicts["over_forward"]["relationship"] == "substitutes"
    assert "pre-ordering are complements" in str(result)
    assert str(result).isascii()


@pytest.mark.slow
def test_a_preorder_that_is_never_used_is_too_close_to_call():
    problem = reference_problem(changes={"forward.cost_ratio": 3, "horizon": 2})
    result = compare(problem, markup=1, margin=4)
    assert result.to_dict()["interaction"]["over_spot"]["relationship"] == "too close to call"
    assert not result.value_of_dual_sourcing().is_clear


@pytest.mark.slow
@pytest.mark.parametrize("case", ["core-spot-only", "core-forward-only"])
def test_one_channel_gives_no_value_for_a_second(case):
    result = compare(reference_problem(case, {"horizon": 2}), markup=1, margin=4)
    assert result.value_of_dual_sourcing() is result.interaction() is None
    assert result.value_of_dynamic_pricing().value > -result.strategies[1].error_estimate
    assert "second channel is not valued" in str(result)


def test_a_buyer_who_sells_nothing_compares_channels_only():
    problem = reference_problem(changes={"price": None, "demand": {"curve": "fixed", "mean": 70}})
    result = compare(problem)
    assert [s.pricing for s in result.strategies] == ["stated"] * 3
    assert result.value_of_dual_sourcing().value > 0
    assert result.value_of_dynamic_pricing() is None
    with pytest.raises(InputError, match="static_price: the scenario sells nothing"):
        compare(problem, static_price=8)


@pytest.mark.slow
def test_a_strategy_that_is_refused_does_not_lose_the_others():
    demand = {"curve": "isoelastic", "scale": 900, "elasticity": 2, "pass_through": 1}
    changes = {"demand": demand, "price": {"min_margin": 1, "max_margin": 5}, "horizon": 3}
    result = compare(reference_problem(changes=changes), static_price=5, markup=1, margin=4)
    assert math.isnan(by_kind(result)["static", "both"].profit)
    assert any("Static price, both channels has no figure" in text for text in result.warnings)
    assert result.value_of_dynamic_pricing() is None
    assert result.value_of_dual_sourcing().is_clear


@pytest.mark.slow
def test_a_static_price_that_wins_by_leaving_the_range_is_explained():
    problem = reference_problem(changes={"price.max": 6.5, "horizon": 2})
    result = compare(problem, static_price=9, markup=1, margin=4)
    assert any("wider range" in text for text in result.warnings)


@pytest.mark.parametrize("given", [{"static_price": -1}, {"markup": math.nan}, {"margin": "1"}])
def test_unusable_settings_are_refused_by_name(given):
    with pytest.raises(InputError, match=next(iter(given))):
        compare(reference_problem(), **given)


@pytest.mark.slow
def test_dynamic_pricing_gets_one_figure_and_it_is_the_smallest(base):
    (fact,) = (each for each in base.summary().facts if "Dynamic" in each.label)
    gains = {r: base.value_of_dynamic_pricing(r).value for r in ("static", "markup", "margin")}
    assert float(fact.value) == pytest.approx(min(gains.values()), abs=0.01)
    assert gains[base.to_dict()["best_price_rule"]] == min(gains.values())


def buyer(levels, **more):
    return Problem(
        horizon=2,
        cost={"model": "constant", "level": levels},
        demand={"curve": "fixed", "mean": 10},
        stock={"holding_cost": 0.5, "shortage_cost": 50},
        **more,
    )


@pytest.mark.parametrize(
    ("problem", "saving"),
    [(buyer([4, 6]), 10 * (2 - 0.5)), (buyer(4, spot={"fixed_cost": 12}), 12 - 10 * 0.5)],
)
def test_a_buyer_who_sells_nothing_is_told_what_timing_saves(problem, saving):
    comparison = compare(problem)
    assert comparison.value_of_timing().value == pytest.approx(saving, abs=0.1)
    assert comparison.summary().facts[1].label == "Timing the orders saves"


def test_with_nothing_to_compare_it_says_so_and_has_no_table():
    summary = compare(buyer(4)).summary()
    assert "no gain is claimed" in summary.paragraphs[0]
    assert not summary.tables
