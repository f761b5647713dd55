"""Lead times that are no whole number of periods, or that are uncertain."""

import pytest
from scipy.stats import norm

from forebuy import Problem, plan, solve
from forebuy.model import room_on_arrival

WEEKLY = Problem(
    period="week",
    horizon=10,
    now={"date": "2027-01-04", "inventory": 40},
    cost={"model": "constant", "level": 4},
    price={"fixed": 6},
    demand={"curve": "fixed", "mean": 70, "noise": {"distribution": "poisson"}},
    stock={"holding_cost": 0.14, "shortage": "lost"},
    spot={"lead_time": "2 days"},
    end={"salvage_ratio": 1},
)
BY_THE_DAY = {
    "period": "day",
    "horizon": 70,
    "demand.mean": 10,
    "stock.holding_cost": 0.02,
    "spot.open": ["Monday"],
}
WAITING = {"demand.noise": {"sd": 14}, "stock.shortage": "backlog", "stock.shortage_cost": 1.26}


@pytest.mark.slow
@pytest.mark.parametrize(
    "business",
    [
        {},
        {"now.inventory": 5, "stock.fill_rate": 0.999},
        {"stock.capacity": 100, "spot.lot_size": 30},
    ],
)
def test_two_days_in_a_weekly_plan_agree_with_the_same_business_by_the_day(business):
    weekly = WEEKLY.with_values(business)
    by_week, by_day = (plan(each) for each in (weekly, weekly.with_values(BY_THE_DAY)))
    assert weekly.lead_times.spot == 1
    assert by_week.decision.spot_order == pytest.approx(by_day.decision.spot_order, abs=3)
    assert by_week.expected_profit == pytest.approx(by_day.expected_profit, rel=0.015)
    chances = (each.to_dict()["chance_of_running_out"] for each in (by_week, by_day))
    assert next(chances) == pytest.approx(next(chances), abs=0.02)


@pytest.mark.slow
def test_an_order_covers_the_lead_time_in_days_and_one_period():
    changes = {"spot.lead_time": "18 days", "now.on_order": [70, 70], "now.inventory": 80}
    advice = plan(WEEKLY.with_values(WAITING | changes))
    level = norm.ppf(0.9, 250, 14 * (25 / 7) ** 0.5)
    assert advice.decision.spot_order == pytest.approx(level - 220, abs=3)
    assert advice.decision.safety_stock == pytest.approx(advice.decision.spot_order - 30)
    assert "to arrive in 18 days (2027-01-22)" in str(advice)


def test_an_order_must_fit_on_its_day_with_the_open_orders_that_have_come_by_then():
    def room(*dates):
        due = [{"date": date, "quantity": 25} for date in dates]
        problem = WEEKLY.with_values({"stock.capacity": 100, "now.on_order": due})
        return room_on_arrival(problem, "spot", 0, 40, 4, 6)

    assert room() == room("2027-01-08") == pytest.approx(100 - (40 - 20))
    assert room("2027-01-05") == pytest.approx(100 - (40 - 20) - 25)


@pytest.mark.slow
def test_an_open_order_that_comes_next_week_does_not_serve_this_one():
    problem = WEEKLY.with_values({"now.inventory": 20, "now.on_order": [300]})
    assert 50 <= solve(problem, 1e-3).decide().spot_order <= 70


def test_samples_that_are_all_alike_are_that_lead_time():
    sure = WEEKLY.with_values(WAITING | {"spot.lead_time": 2})
    alike = sure.with_values({"spot.lead_time": None, "spot.lead_time_samples": [2, "14 days"]})
    assert solve(alike).value() == solve(sure).value()


@pytest.mark.slow
def test_a_lead_time_that_varies_is_covered_as_often_as_the_costs_ask():
    # Demand is certain, so the best level covers a whole number of periods. Of the last three
    # orders, the newest is out with chance 1 and the others with 1/2 each. To be short in at most
    # a tenth of periods, it must cover all three and the period itself.
    changes = {"spot.lead_time": None, "spot.lead_time_samples": [1, 3], "horizon": "endless"}
    policy = solve(WEEKLY.with_values(WAITING | changes | {"demand.noise": None}), 1e-3)
    holding_at_that_level = 0.14 * 70
    assert policy.expected_profit == pytest.approx(2 * 70 - holding_at_that_level, abs=0.5)
    assert not policy.optimal


@pytest.mark.slow
def test_a_dear_period_near_the_end_does_not_make_the_last_stock_worth_more():
    def profit(last_costs):
        problem = Problem(
            period="week",
            horizon=8,
            cost={"model": "constant", "level": [4.0] * 5 + last_costs},
            demand={"curve": "fixed", "mean": 70, "noise": {"sd": 10}},
            price={"fixed": 8},
            stock={"holding_cost": 0.05, "shortage_cost": 2},
            spot={"lead_time": "25 days"},
            end={"salvage_ratio": 1},
        )
        return solve(problem).expected_profit

    # No order of the last three periods can arrive, so only the very last cost matters.
    assert profit([6.0, 6.0, 4.0]) == pytest.approx(profit([4.0, 4.0, 4.0]), rel=1e-3)
