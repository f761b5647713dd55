"""Lead times, open orders, terms, targets and sticky prices, as a problem states them."""

import datetime
import json

import numpy as np
import pytest

from forebuy.errors import InputError
from forebuy.model import Price, Problem, room_on_arrival
from forebuy.model.lasting import variance_ratio
from forebuy.model.ordering import Tier

BASE = Problem(
    period="week",
    horizon=6,
    discount=0.9,
    now={"date": "2026-12-21"},
    cost={"model": "constant", "level": 4},
    demand={"curve": "linear", "intercept": 20, "slope": 2},
    price={"min": 5, "max": 9},
    forward={},
)
BREAKS = [{"quantity": 10, "discount": 0.1}, {"quantity": 25, "discount": 0.2}]


def due(date, quantity=5):
    return {"date": date, "quantity": quantity}


@pytest.mark.parametrize(
    ("period", "stated", "periods"),
    [
        ("week", "25 days", 4),
        ("week", "14 days", 2),
        ("week", "3 Months", 13),
        ("day", "2 weeks", 14),
        ("month", "30 days", 1),
        ("month", "6 weeks", 2),
        ("week", 2.5, 3),
    ],
)
def test_a_duration_is_rounded_up(period, stated, periods):
    problem = BASE.with_values({"period": period, "spot.lead_time": stated})
    assert problem.lead_times == (periods, periods + 1)


@pytest.mark.parametrize(
    ("period", "dates", "expected"),
    [
        ("week", ["2026-12-01", "2026-12-28", "2026-12-29", "2027-01-18"], (10, 5, 0, 5)),
        ("month", ["2027-01-21", "2027-01-22", "2027-03-01"], (5, 5, 5)),
        ("quarter", ["2027-03-21", "2027-04-01"], (5, 5)),
    ],
)
def test_dated_orders_fall_into_periods(period, dates, expected):
    problem = BASE.with_values({"period": period, "now.on_order": [due(day) for day in dates]})
    assert problem.open_orders == expected


def test_a_problem_that_depends_on_the_calendar_keeps_its_day():
    problem = BASE.with_values({"now.date": None, "now.on_order": [due("2027-01-18")]})
    assert problem.now.date == datetime.date.today()


def test_every_key_survives_json_and_old_problems_gain_none():
    assert set(BASE.to_dict()["spot"]) == {"enabled", "fixed_cost", "min_order"}
    problem = BASE.with_values(
        {
            "period": "day",
            "now.on_order": [due("2026-12-24")],
            "now.price": 6.2,
            "spot": {"lead_time": "2 days", "price_breaks": BREAKS, "open": ["thu", "Mon"]},
            "forward": {"payment_delay": 1.5, "max_order": [0, 1, 2, 3, 4, 5], "open": [True]},
            "price.step": 0.5,
            "price.change_cost": 1,
            "stock.fill_rate": 0.9,
        }
    )
    again = Problem(**json.loads(json.dumps(problem.to_dict())))
    assert again == problem and hash(again) == hash(problem)


def test_a_rule_has_a_tier_for_each_break_that_an_order_can_reach():
    terms = {"lot_size": 4, "min_order": 5, "max_order": 27, "fixed_cost": 3, "payment_delay": 2}
    rule = BASE.with_values({"spot": {**terms, "price_breaks": BREAKS}}).order_rule("spot", 0)
    assert rule.tiers == (Tier(8, 24, 0.9**2), Tier(12, 24, 0.9 * 0.9**2))
    assert rule.bill([0, 8, 12], 10) == pytest.approx([0, 3 + 64.8, 3 + 87.48])
    assert rule.allows([0, 4, 8, 10, 24, 28]).tolist() == [True, False, True, False, True, False]
    assert rule.trim([13, 40, 12, 12], [99, 99, 11, 7]).tolist() == [12, 24, 8, 0]


def test_an_order_a_hair_below_a_break_is_moved_onto_it():
    rule = BASE.with_values({"spot.price_breaks": BREAKS}).order_rule("spot", 0)
    assert rule.trim([10 - 1e-8, 9.9], rounding=1e-7).tolist() == [10, 9.9]


@pytest.mark.parametrize(
    ("changes", "is_open"),
    [
        ({"spot.lead_time": 2}, "111100"),
        ({"spot.open": [False, True, False]}, "010010"),
        ({"spot.max_order": [9, 0, 9, 9, 0, 9], "spot.min_order": 2}, "101101"),
        ({"period": "day", "now.date": "2026-12-24", "spot.open": "Mon, Fri"}, "010010"),
    ],
)
def test_orders_are_taken_in_some_periods(changes, is_open):
    problem = BASE.with_values(changes)
    assert "".join(str(int(problem.order_rule("spot", t).is_open)) for t in range(6)) == is_open
    assert problem.varies_by_period == ("spot.lead_time" not in changes)


def test_prices_lie_on_a_ladder_within_reach_of_the_last():
    price = Price(min=4.99, max=5.3, step=0.1, max_change=0.03)
    assert price.ladder.tolist() == [4.99, 5.09, 5.19, 5.29]
    assert price.can_follow([5.05, 5.09, 5.1, 5.29], 5.05).tolist() == [True, True, False, False]


@pytest.mark.parametrize(("shortage", "rooms"), [("backlog", [45, 39]), ("lost", [42, 36])])
def test_an_order_must_fit_on_the_stock_that_is_there_when_it_arrives(shortage, rooms):
    changes = {"stock.capacity": 50, "stock.shortage": shortage, "spot.lead_time": 2}
    problem = BASE.with_values({**changes, "now.on_order": [2, 8, 3, 99]})
    # Demand is 10 today and 6 later: 11 - 10 + 2 - 6 + 8 = 5, where lost sales stop at 0 first.
    spot = room_on_arrival(problem, "spot", 0, 11, 4, 5)
    forward = room_on_arrival(problem, "forward", 0, 11, 4, 5, spot_order=9)
    assert [spot, forward] == rooms


@pytest.mark.parametrize(
    "noises",
    [
        {"noise": {"sd": 2}, "relative_noise": {"sd": 0.2}},
        {"relative_noise": {"distribution": "empirical", "residuals": [-0.9, 0.1, 0.8]}},
        {"noise": {"distribution": "empirical", "residuals": [-1, 0, 4]}},
        {"noise": {"distribution": "poisson"}},
        {"noise": {"distribution": "negative-binomial", "sd": 5}},
        {
            "noise": {"distribution": "negative-binomial", "dispersion": 0.3},
            "relative_noise": {"distribution": "gamma", "sd": 0.4},
        },
    ],
)
@pytest.mark.parametrize("mean", [7, [3, 9, 0, 4, 5, 6]])
def test_lasting_errors_widen_every_noise(noises, mean):
    demand = {"curve": "fixed", "mean": mean, "correlation": 2 / 3, **noises}
    problem = BASE.with_values({"demand": demand, "spot.lead_time": 3})
    wide = problem.with_lasting_errors()
    for period, centre in enumerate(np.broadcast_to(mean, 6)):
        before, after = (p.demand.sd_at(centre, period) ** 2 for p in (problem, wide))
        assert after == pytest.approx(3 * before)
    assert wide.with_lasting_errors() is wide


@pytest.mark.parametrize("kept", [0.1, 0.3, 1.0])
@pytest.mark.parametrize("lead_time", [3, 7, 11])
def test_lasting_errors_grow_over_a_lead_time_as_a_wandering_level_makes_them(kept, lead_time):
    # The level keeps a share of each surprise, so each also counts in the periods after it.
    def of_total(periods):
        return np.sum((1 + kept * np.arange(periods)) ** 2)

    of_one = np.mean(1 + kept**2 * np.arange(4))
    correlation = (of_total(4) / (4 * of_one) - 1) / 3
    exact = of_total(lead_time + 1) / ((lead_time + 1) * of_one)
    assert variance_ratio(correlation, lead_time) == pytest.approx(exact, rel=0.12)


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"spot.lead_time": 2, "forward.lead_time": 2}, "forward.lead_time", "slower than spot"),
        ({"spot.enabled": False, "forward.lead_time": 0}, "forward.lead_time", "at once"),
        ({"spot.lead_time": 105}, "spot.lead_time", "limit of 104"),
        ({"spot.lead_time": "-2 days"}, "spot.lead_time", "negative"),
        ({"spot.lead_time": "soon"}, "spot.lead_time", "25 days"),
        ({"period": None, "spot.lead_time": "2 days"}, "spot.lead_time", "period ="),
        ({"now.on_order": [1, -2]}, "now.on_order", "negative"),
        ({"now.on_order": [due("2027-01-01", -1)]}, "now.on_order.quantity", "negative"),
        ({"now.on_order": [1, due("2027-01-01")]}, "now.on_order", "mixes"),
        ({"now.on_order": 5}, "now.on_order", "not a list"),
        ({"now.on_order": [1.5], "demand.noise.distribution": "poisson"}, "now.on_order", "whole"),
        ({"stock.fill_rate": 95}, "stock.fill_rate", "0.95 for 95%"),
        ({"stock.fill_rate": 0.9, "stock.shortage_cost": 2}, "stock.fill_rate", "shortage_cost"),
        ({"stock.fill_rate": 0.9, "stock.service_level": 0.9}, "stock.service_level", "one of"),
        ({"spot.price_breaks": BREAKS[::-1]}, "spot.price_breaks", "out of order"),
        (
            {"spot.price_breaks": [{"quantity": 5, "discount": 5}]},
            "spot.price_breaks.0.discount",
            "share",
        ),
        ({"spot.open": ["Monday"]}, "spot.open", "daily"),
        ({"spot.open": [1, 0]}, "spot.open", "true, false"),
        ({"spot.open": [True, False], "horizon": "endless"}, "spot.open", "endless"),
        ({"spot.fixed_cost": [1, 2]}, "spot.fixed_cost", "horizon is 6"),
        ({"price.change_cost": 1}, "now.price", "change_cost needs it"),
        ({"price.max_change": 0.1, "now.price": 20}, "now.price", "max_change"),
        ({"price.max_change": 10, "now.price": 6}, "price.max_change", "share"),
        ({"price.step": 0.01}, "price.step", "401 prices"),
        ({"price.step": 1, "price.min_margin": 1}, "price.step", "min_margin"),
    ],
)
def test_what_cannot_hold_is_refused_by_name(changes, key, words):
    with pytest.raises(InputError, match=words) as caught:
        BASE.with_values(changes)
    assert caught.value.key == key
