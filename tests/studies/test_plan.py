"""A plan's reasons and warnings, on cases whose answers are known in closed form."""

import re
from statistics import NormalDist

import pytest

from forebuy import InputError, Problem, plan, solve
from forebuy.model import set_dotted

TABLES = {
    "horizon": 6,
    "cost": {"model": "constant", "level": 4},
    "demand": {"curve": "fixed", "mean": 100},
    "stock": {"holding_cost": 0.1, "shortage_cost": 0.9},
}
NOISY = {"demand.noise": {"sd": 10}, "end.salvage_ratio": 1}
RISING = {"cost.level": [4, 4.25, 4.25, 4.25, 4.25, 4.25]}
PRICED = {
    "demand": {"curve": "linear", "intercept": 200, "slope": 20},
    "price": {"min": 5, "max": 9},
}
CHAIN = {"model": "chain", "levels": [3, 5], "transition": [[0.5, 0.5], [0.5, 0.5]]}
BUFFER = 10 * NormalDist().inv_cdf(0.9)


def problem(*changes):
    tables = TABLES
    for change in changes:
        tables = set_dotted(tables, change)
    return Problem(**tables)


@pytest.mark.parametrize(
    ("changes", "parts", "words"),
    [
        ({}, (0, 100, 0, 0), "whole spot order is for this period's demand"),
        ({"now.inventory": -30}, (30, 100, 0, 0), "30 is to clear the backlog"),
        ({"now.inventory": 130}, (0, 0, 0, 0), "with 30 to spare"),
        ({"contract": {"quantity": 40, "unit_cost": 4}}, (0, 60, 0, 0), "delivery of 40"),
        (NOISY, (0, 100, BUFFER, 0), "for safety stock"),
        (NOISY | {"now.inventory": 105}, (0, 0, BUFFER - 5, 0), "is for safety stock"),
        (RISING, (0, 100, 0, 200), "200 is bought ahead, since the cost is expected to rise"),
        (RISING | {"stock.capacity": 150}, (0, 100, 0, 50), "50 is bought ahead"),
        # Two orders for three periods each cost 2·(40 + 30); three for two cost 3·(40 + 10).
        ({"spot.fixed_cost": 40}, (0, 100, 0, 200), "since each order costs 40"),
        ({"spot.lot_size": 120}, (0, 100, 0, 20), "lots of 120"),
        ({"spot.min_order": 120}, (0, 100, 0, 20), "smallest order is 120"),
        (
            {"spot.max_order": 150, "demand.mean": [100, 180, 0, 0, 0, 0]},
            (0, 100, 0, 30),
            "later orders are limited to 150",
        ),
        ({"spot.max_order": 70}, (0, 70, 0, 0), "30 units short.*backlog: the order is at its max"),
        ({"stock.capacity": 70}, (0, 70, 0, 0), "no room"),
        ({"spot.enabled": False, "forward": {}}, (0, 0, 0, 0), "spot buying is off.*only way"),
        ({"stock.shortage": "lost"}, (0, 0, 0, 0), "is lost: running short costs less"),
        ({"forward.cost_ratio": 0.9}, (0, 100, 0, 0), "next period at 3.60 against .* 4.00"),
        ({"forward.cost_ratio": 1.1}, (0, 100, 0, 0), "saves nothing"),
        ({"forward.cost_ratio": 0.99, "discount": 0.9}, (0, 100, 0, 0), "nothing after interest"),
        (
            {"forward": {"cost_ratio": 0.9, "fixed_cost": 1e4}},
            (0, 100, 0, 0),
            "does not pay.*fixed cost",
        ),
        (
            {"stock": {"shortage_cost": 1}, "forward.cost_ratio": 0.9, "now.inventory": 600},
            (0, 0, 0, 0),
            "does not pay to add stock",
        ),
        (
            PRICED | {"stock.shortage": "lost", "spot.max_order": 15},
            (0, 15, 0, 0),
            "a demand of 20 units, of which at most 15 sell",
        ),
        (
            PRICED | {"stock.shortage": "lost", "spot.enabled": False},
            (0, 0, 0, 0),
            "nothing to sell",
        ),
        (PRICED, (0, 60, 0, 0), "3.00 above the spot cost and should sell 60"),
    ],
)
def test_the_order_is_split_and_explained(changes, parts, words):
    fields = plan(problem(changes)).to_dict()
    found = [fields[f"for_{use}"] for use in ("backlog", "demand", "safety_stock", "later")]
    assert found == pytest.approx(parts, abs=0.5)
    assert sum(found) == pytest.approx(fields["spot_order"])
    assert re.search(words, " ".join(fields["why"]))


@pytest.mark.slow
def test_buying_ahead_is_told_from_safety_stock():
    fields = plan(problem(NOISY, RISING)).to_dict()
    assert fields["for_safety_stock"] == pytest.approx(BUFFER, rel=0.03)
    assert fields["for_later"] > 150


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        (NOISY | {"forward.cost_ratio": 0.99}, None),
        (PRICED, None),
        (PRICED | {"price": {"markup": 0.5}}, None),
        (PRICED | {"price.max": 6}, "upper bound of 6.00"),
        (PRICED | {"price.min": 8}, "lower bound of 8.00"),
        (PRICED | {"price": {"min_margin": 1, "max_margin": 2}}, "upper bound of 6.00"),
        (PRICED | {"price.max": 20, "cost.level": 12}, "nothing is expected to sell"),
        ({"price": {"min": 5, "max": 9}}, "upper bound"),
        ({"discount": 0.7}, "Backlog is cheaper than buying"),
        ({"stock.shortage_cost": 0}, "Backlog is cheaper than buying"),
        ({"forward.cost_ratio": 0.7}, "Backlog is cheaper than buying"),
        ({"end.backlog_ratio": 0}, "never delivered"),
        ({"stock.shortage": "lost"}, "Losing a sale is cheaper"),
        ({"stock.shortage": "lost", "price.fixed": 4}, None),
        ({"demand.noise.sd": 100}, "negative 16% of the time"),
        ({"demand.noise.sd": 40}, None),
        ({"demand.noise": {"distribution": "gamma", "sd": 100}}, None),
        ({"cost": CHAIN, "now.cost": 4}, None),
        ({"cost": CHAIN, "now.cost": 5.5, "stock.shortage_cost": 9}, "outside the chain's levels"),
        ({"annual_interest": 6, "period": "week"}, "for 6%, give 0.06"),
        (RISING, "rests on the cost forecast: it orders 200 units more"),
        ({"cost.level": [4, 4.05, 4.05, 4.05, 4.05, 4.05]}, None),
    ],
)
def test_each_warning_comes_when_due_and_only_then(changes, warning):
    warnings = plan(problem(changes)).warnings
    assert len(warnings) == (warning is not None), warnings
    assert all(warning in text for text in warnings)


def test_no_view_is_shown_beside_the_advice_and_solved_only_on_demand():
    advice = plan(problem(RISING))
    assert advice.figures["spot_order"] == pytest.approx(300, abs=0.5)
    assert advice.input_warnings == []
    assert "no_view" not in vars(advice)
    assert advice.to_dict()["no_view"]["spot_order"] == pytest.approx(100)
    assert "With no view on where the cost is going, it would buy 100 units now" in str(advice)
    assert plan(problem()).no_view is None
    assert plan(solve(problem(RISING))).no_view is None


def test_the_cost_table_follows_the_monopoly_price():
    walk = {"cost": {"model": "random-walk", "volatility": 0.1}, "now.cost": 4}
    frame = plan(problem(PRICED, walk)).frame
    assert list(frame["cost"]) == pytest.approx([3.2, 3.6, 4, 4.4, 4.8])
    assert list(frame["price"]) == pytest.approx(list(5 + frame["cost"] / 2), abs=0.02)


def test_a_later_period_has_its_own_cost_and_the_profit_that_remains():
    advice = plan(problem(RISING), inventory=30, period=4)
    assert advice.figures["cost"] == 4.25
    assert advice.expected_profit == pytest.approx(-170 * 4.25, rel=1e-4)
    assert "over 2 periods" in str(advice)


def test_an_endless_plan_with_no_discount_gives_the_average():
    advice = plan(problem(PRICED, {"horizon": "endless"}), inventory=20, period=99)
    assert advice.expected_profit == pytest.approx(3 * 60, rel=1e-3)
    assert advice.figures["profit_is_average"]
    assert "Average profit" in str(advice)


def test_a_cost_of_zero_is_ordinary():
    assert "Buy now: 100 units" in str(plan(problem({"cost.level": 0, "price.fixed": 1})))


def test_lost_sales_are_warned_of_when_a_cheaper_preorder_goes_unused():
    losing = {"stock.shortage": "lost", "stock.shortage_cost": 3.9}
    advice = plan(problem(losing, {"forward": {"cost_ratio": 0.97, "fixed_cost": 100}}))
    assert (advice.decision.spot_order, advice.decision.forward_order) == (0, 0)
    assert "Losing a sale is cheaper" in " ".join(advice.warnings)


def test_the_table_of_other_costs_says_that_a_stated_cost_comes_back():
    assert "for this period only" in " ".join(str(plan(problem())).split())
    assert "for this period only" not in " ".join(
        str(plan(problem({"cost": CHAIN, "now.cost": 3}))).split()
    )


def test_a_path_in_place_of_a_scenario_is_told_how_to_read_it():
    with pytest.raises(InputError, match="load_scenario"):
        plan("scenario.toml")
