"""What a plan says about lead times, breaks and sticky prices, against closed forms."""

from statistics import NormalDist

import numpy as np
import pytest
from support import reference_problem

from forebuy import Problem, charts, compare, plan, save_policy, solve
from forebuy.model import set_dotted

TABLES = {
    "period": "week",
    "horizon": 12,
    "now": {"date": "2026-12-21", "inventory": 110, "on_order": [100, 100]},
    "cost": {"model": "constant", "level": 4},
    "demand": {"curve": "fixed", "mean": 100, "noise": {"sd": 10}},
    "stock": {"holding_cost": 0.1, "shortage_cost": 0.9},
    "spot": {"lead_time": "21 days"},
    "end": {"salvage_ratio": 1},
}
AT_ONCE = {"spot.lead_time": None, "now.on_order": None, "now.inventory": 0}


def problem(*changes):
    tables = TABLES
    for change in changes:
        tables = set_dotted(tables, change)
    return Problem(**tables)


def test_the_order_covers_the_lead_time_and_the_plan_says_when_it_comes():
    advice = plan(problem())
    fields, text = advice.to_dict(), str(advice)
    buffer = 20 * NormalDist().inv_cdf(0.9)
    assert fields["spot_order"] == pytest.approx(90 + buffer, abs=0.3)
    assert [fields["for_demand"], fields["for_safety_stock"]] == pytest.approx(
        [90, buffer], abs=0.3
    )
    assert (fields["spot_arrives"], fields["forward_arrives"], fields["optimal"]) == (3, None, True)
    assert fields["order_value"] == pytest.approx(4 * fields["spot_order"])
    assert "to arrive in 3 weeks (2027-01-11)" in text
    assert "Lead time: 3 weeks assumed for a spot order" in text
    assert "Lead time: none" in str(plan(problem(AT_ONCE)))


def test_the_chance_of_running_out_is_that_of_the_stock_before_the_first_delivery():
    # Until the large open order comes, two weeks' demand must be met from 210.
    advice = plan(problem({"now.inventory": 210, "now.on_order": [0, 300]}))
    expected = 1 - NormalDist(200, 10 * 2**0.5).cdf(210)
    assert advice.to_dict()["chance_of_running_out"] == pytest.approx(expected, abs=0.015)


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({}, None),
        ({"now.on_order": [{"date": "2026-12-01", "quantity": 200}]}, "200 units due 2026-12-01"),
        ({"horizon": 5}, "horizon of 8 or more"),
        ({"horizon": 3}, "none is placed"),
        ({"now.on_order": [100, 100, *[0] * 9, 70]}, "70 units is due after the horizon"),
        ({"now.on_order": None}, "nothing ordered today can mend"),
    ],
)
def test_each_warning_comes_when_due_and_only_then(changes, warning):
    warnings = plan(problem({"now.inventory": 150}, changes)).warnings
    assert len(warnings) == (warning is not None), warnings
    assert all(warning in text for text in warnings)


def test_rounding_up_to_a_break_is_said_with_its_saving():
    breaks = {"spot.price_breaks": [{"quantity": 150, "discount": 0.05}], "end.salvage_ratio": 0}
    fields = plan(problem(AT_ONCE, breaks)).to_dict()
    assert (fields["spot_order"], fields["order_value"]) == pytest.approx((150, 570))
    assert "rounded up to 150 to reach the price break of 5%, which saves 30.00" in str(
        fields["why"]
    )


def test_a_closed_day_is_named_and_bought_for():
    advice = plan(problem(AT_ONCE, {"spot.open": [True, False]}))
    assert "no spot order is taken next week" in str(advice)
    later = plan(problem(AT_ONCE, {"spot.open": [False, True]}))
    assert later.figures["spot_arrives"] is None
    assert "none is taken this week" in str(later)


def test_a_kept_price_changes_at_the_costs_that_the_plan_names():
    walk = {"cost": {"model": "random-walk", "volatility": 0.1}, "horizon": 4, "now.price": 8}
    advice = plan(reference_problem("supply/terms-change-cost", walk), tolerance=1e-3)
    fields = advice.to_dict()
    assert fields["keeps_price"] and "keep the price" in str(advice)
    above, below = fields["price_changes_above"], fields["price_changes_below"]
    costs = [0.995 * below, 1.005 * below, 0.995 * above, 1.005 * above]
    assert np.sign(advice.policy.decide(cost=costs).price - 8).tolist() == [-1, 0, 0, 1]


@pytest.mark.slow
def test_compare_sets_the_stated_pace_between_free_and_never():
    sticky = reference_problem(
        "supply/terms-change-cost", {"horizon": 4, "forward": None, "now.price": 6}
    )
    result = compare(sticky, markup=1, margin=4, tolerance=1e-3)
    free, stated, never = result.paces
    assert free.profit > stated.profit >= never.profit
    assert free.share_of_periods > stated.share_of_periods > never.share_of_periods == 0
    static = solve(sticky.with_values({"price": {"fixed": 8}}), 1e-3).expected_profit
    assert result.strategies[1].setting == 8
    assert result.strategies[1].profit == pytest.approx(static - 1.5)
    assert "What changing less often gives up" in str(result)


def test_a_saved_policy_takes_the_orders_that_are_open_now(cli, tmp_path):
    saved = tmp_path / "saved.policy"
    save_policy(solve(problem()), saved)
    first, later = (
        cli("plan", saved, "--period", "2", "--json", *more).json
        for more in ((), ("--on-order", "100,60"))
    )
    assert first["spot_order"] - later["spot_order"] == pytest.approx(160, abs=0.3)
    assert "open in period 0" in " ".join(first["notes"])
    assert "--on-order: -5 is negative" in cli("plan", saved, "--on-order", "-5").err


def test_the_fan_marks_each_delivery():
    advice = plan(problem())
    bars = {bar.name: bar for bar in charts(advice)["stock"].data if bar.type == "bar"}
    assert (list(bars["On order"].x), list(bars["On order"].y)) == ([1, 2], [100, 100])
    assert list(bars["Today's spot order"].x) == [3]
    assert "stock" not in charts(plan(problem(AT_ONCE)))
