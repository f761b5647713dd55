"""What a plan says of its service, against the newsvendor's closed forms."""

from statistics import NormalDist

import pytest

import forebuy
from forebuy.model import Problem, set_dotted

NORMAL = NormalDist()
TABLES = {
    "period": "week",
    "horizon": 12,
    "now": {"inventory": 200, "on_order": [100]},
    "cost": {"model": "constant", "level": 10},
    "demand": {"curve": "fixed", "mean": 100, "noise": {"sd": 20}},
    "stock": {"holding_cost": 0.5},
    "spot": {"lead_time": 3},
    "end": {"salvage_ratio": 1},
}


def planned(changes):
    return forebuy.plan(Problem(**set_dotted(TABLES, changes)))


def loss(score):
    return NORMAL.pdf(score) - score * NORMAL.cdf(-score)


def test_every_plan_states_the_fill_rate_that_it_expects():
    advice = planned({"stock.shortage_cost": 2, "spot.lead_time": 0, "now": None})
    figures = advice.to_dict()
    assert figures["service_level"] == pytest.approx(0.8, abs=0.003)
    assert figures["fill_rate"] == pytest.approx(1 - 0.2 * loss(NORMAL.inv_cdf(0.8)), abs=5e-4)
    assert figures["target_reached"] is figures["implied_shortage_cost"] is None
    assert "Fill rate: 97.8% of demand met at once" in str(advice)


def test_a_target_gives_its_shortage_cost_and_the_price_of_one_point_more():
    advice = planned({"stock.service_level": 0.9})
    figures = advice.to_dict()
    assert figures["target_reached"]
    assert figures["implied_shortage_cost"] == pytest.approx(0.5 * 0.9 / 0.1, rel=0.03)
    low, high = (40 * loss(-NORMAL.inv_cdf(level)) for level in (0.9, 0.91))
    assert figures["next_point_cost"] == pytest.approx(9 * 0.5 * (high - low), rel=0.15)
    assert "of weeks with no shortage, from week 3 on; the target is 90%" in str(advice)
    assert "One point more would cost about" in str(advice)


def test_a_target_out_of_reach_says_so_and_gives_the_best_that_can_be_had():
    certain = {"demand.noise": None, "spot.lead_time": 0, "now": None, "stock.shortage": "lost"}
    advice = planned(certain | {"stock.fill_rate": 0.95, "spot.max_order": 80})
    assert advice.decision.spot_order == pytest.approx(80)
    assert advice.to_dict()["target_reached"] is False
    assert "95% is out of reach. The best that can be had is 80.0%" in advice.warnings[0]
