"""A replay gives the advice of `plan`, sees nothing later, and keeps true books."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from promoted_shop import scenario, weekly_sales

import forebuy
from forebuy import InputError, backtest_sales
from forebuy.studies.real_sales.hindcast import Hindcast
from forebuy.studies.real_sales.track import first_order

WITH_COSTS = {"cost": {"history": "sales", "column": "cost"}}
PENALTY = {"stock.fill_rate": None, "stock.shortage_cost": 0.3}
ORDERS = ["spot_order", "forward_order", "rule_order"]


@pytest.fixture(scope="module")
def sales():
    return weekly_sales()


@pytest.fixture(scope="module")
def exact(sales):
    changes = {"spot.lead_time": 1, "horizon": 3, **WITH_COSTS}
    return backtest_sales(scenario(sales, changes), start=35, tolerance=1e-4), changes


@pytest.mark.slow
def test_each_order_is_what_plan_says_with_the_files_of_that_day(sales, exact):
    result, changes = exact
    before, today = result.frame.iloc[0], result.frame.iloc[1]
    ahead = sales[36:39]
    state = {
        "now.inventory": before.closing_stock + before.spot_order,
        "now.date": today.date.date(),
        "price.fixed": ahead.price.tolist(),
        "demand.controls": {"deal": ahead.deal.tolist()},
    }
    advice = forebuy.plan(scenario(sales[:36], changes | state))
    assert today.spot_order == pytest.approx(advice.decision.spot_order, rel=1e-9)
    assert today.promised_fill_rate == pytest.approx(advice.policy.service.fill_rate)


@pytest.mark.slow
def test_the_quick_replay_orders_much_as_the_exact_one(sales):
    far = scenario(sales, {"horizon": 10, "spot.lead_time": 1, "stock.holding_rate": 0.05})
    quick, exact = (backtest_sales(far, start=35, tolerance=each).frame for each in (1e-3, 1e-4))
    gaps = (quick.spot_order.cumsum() - exact.spot_order.cumsum()).abs()
    assert gaps.max() < 0.1 * quick.sales.mean()


@pytest.mark.slow
def test_a_promotion_below_cost_is_stocked_as_the_full_plan_would(sales):
    cheap = sales.copy()
    cheap.loc[39, ["price", "deal"]] = 1.9, 1
    shop = scenario(cheap, {"horizon": 2, "stock.shortage": "lost"})
    quick, exact = (backtest_sales(shop, start=36, tolerance=each).frame for each in (1e-3, 1e-4))
    levels = [each.closing_stock[2] + each.spot_order[3] for each in (quick, exact)]
    assert levels[0] == pytest.approx(levels[1], rel=0.005)
    assert quick.spot_order[3] > quick.forecast[3] / 2


@pytest.mark.slow
def test_a_slow_movers_quick_replay_is_the_exact_one():
    sold = np.append(np.random.default_rng(0).poisson(1.5, 14) + 1, [6, 0, 0, 9, 1])
    slow = scenario(weekly_sales(19).assign(quantity=sold, price=4.0), {"horizon": 2})
    quick, exact = (backtest_sales(slow, start=14, tolerance=each) for each in (1e-3, 1e-4))
    assert quick.frame.spot_order.tolist() == exact.frame.spot_order.tolist()
    assert quick.promised == pytest.approx(exact.promised, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "changes",
    [WITH_COSTS | PENALTY, {"spot.lead_time": 2, "stock.shortage": "lost", "price.fixed": 4}],
    ids=["costs", "lost sales"],
)
def test_later_sales_and_costs_move_no_earlier_order(sales, changes):
    other = sales.copy()
    # A stray peak, a dead spell and a jump of the cost: each changes what a whole fit would clean.
    other.loc[36:, "quantity"] = [5000, 0, 0, 7]
    other.loc[36:, "cost"] *= 1.5
    first, second = (backtest_sales(scenario(s, changes), start=34).frame for s in (sales, other))
    pd.testing.assert_frame_equal(first[ORDERS][:3], second[ORDERS][:3], check_exact=True)
    assert (first.spot_order[3:] != second.spot_order[3:]).any()


@pytest.mark.slow
def test_prices_that_follow_the_market_do_not_give_away_later_costs():
    rng, sales = np.random.default_rng(1), weekly_sales(60)
    margin = rng.uniform(1, 2, 60)
    sales = sales.assign(
        price=sales.cost + margin, quantity=300 - 100 * margin + rng.normal(0, 5, 60)
    )
    other = sales.copy()
    other.loc[57:, ["cost", "price"]] += 0.5
    changes = WITH_COSTS | PENALTY | {"demand.pass_through": 1, "spot.lead_time": 1}
    first, second = (backtest_sales(scenario(s, changes), start=55) for s in (sales, other))
    assert first.frame.spot_order[:2].tolist() == second.frame.spot_order[:2].tolist()
    assert any("follow the market" in note for note in first.notes)


@pytest.mark.slow
@pytest.mark.parametrize("shortage", ["lost", "backlog"])
def test_the_books_and_the_rule_match_a_plain_loop(sales, shortage):
    changes = {"spot.lead_time": 2, "spot.lot_size": 12, "stock.shortage": shortage, "horizon": 4}
    result = backtest_sales(scenario(sales, changes), start=32)
    sold, frame = sales.quantity.to_numpy(), result.frame

    def by_hand(order):
        usual = sold[24:32].mean()
        stock, coming, served, left = 0.0, list(np.diff(np.ceil(usual * np.arange(3)))), [], []
        for week in range(32, 40):
            stock += coming.pop(0)
            coming.append(order(week, stock + sum(coming)))
            served.append(np.clip(stock, 0, sold[week]))
            stock -= served[-1] if shortage == "lost" else sold[week]
            left.append(max(stock, 0))
        return sum(served[2:]) / sold[34:].sum(), np.mean(left[2:])

    def rule(week, position):
        past = sold[week - 8 : week]
        level = 3 * past.mean() + NormalDist().inv_cdf(0.95) * past.std(ddof=1) * 3**0.5
        return 12 * max(np.ceil((level - position) / 12), 0)

    advised = by_hand(lambda week, _: frame.spot_order[week - 32])
    assert (result.advice.fill_rate, result.advice.average_stock) == pytest.approx(advised)
    assert (result.rule.fill_rate, result.rule.average_stock) == pytest.approx(by_hand(rule))
    assert not (frame.spot_order % 12).any()


@pytest.mark.slow
def test_promotions_are_stocked_for_at_the_target_on_less_stock_than_the_rule():
    result = backtest_sales(scenario(weekly_sales(110, seed=2), {"horizon": 2}), start=-20)
    # A short replay's own fill rate is mostly luck, so its levels meet the true distribution.
    means = weekly_sales(110, seed=2, noise=0).quantity.to_numpy()[-20:, None]
    demand = means * np.random.default_rng(0).lognormal(-0.02, 0.2, 5000)
    levels = (result.frame.closing_stock + result.frame.sales).to_numpy()[:, None]
    assert np.minimum(demand, levels).sum() / demand.sum() == pytest.approx(0.95, abs=0.02)
    assert result.promised == pytest.approx(0.95, abs=0.003)
    assert 0.3 < result.same_fill.low < result.same_fill.saving < result.same_fill.high
    assert "cannot test a price that was never charged" in str(result)


@pytest.mark.parametrize(("weeks", "lead_time", "first"), [(110, 2, 56), (60, 0, 26), (14, 2, 8)])
def test_the_last_year_counts_as_far_as_a_fit_has_enough_before_it(weeks, lead_time, first):
    whole = scenario(weekly_sales(weeks))
    assert first_order(Hindcast(whole, whole.demand_fit).actual, lead_time, None) == first


@pytest.mark.slow
def test_a_lost_record_does_not_count_and_a_slow_movers_gap_is_no_sale(sales):
    busy = backtest_sales(scenario(sales.drop(index=37), PENALTY), start=35)
    assert busy.frame.scored.tolist() == [True, True, False, True, True]
    assert busy.frame.sales[2] == sales.quantity[29:37].mean()
    few = weekly_sales(size=0.5, noise=0.8).assign(price=4.0)
    few.loc[[36, 39], "quantity"] = 0, 1
    slow = backtest_sales(scenario(few[few.quantity > 0], PENALTY), start="2019-09-09").frame
    assert slow.scored.all()
    assert slow.sales.tolist() == few.quantity[35:].tolist()


def test_weeks_that_sold_out_are_named(sales):
    marked = sales.assign(stockout=(sales.index == 38).astype(int))
    assert "ran out in 1 week" in backtest_sales(scenario(marked, PENALTY), start=-4).warnings[0]


@pytest.mark.parametrize(
    ("weeks", "changes", "start", "message"),
    [
        (40, {"demand": {"curve": "fixed", "mean": 5}}, None, "demand.history.*needs them"),
        (13, {"spot.lead_time": 2}, None, "13 weeks of sales are too few"),
        (40, {}, 3, "Start on 2019-03-04 or later"),
        (40, {}, "2030-01", "Start on 2019-09-16 or earlier"),
        (40, {}, "soon", "not a date or a count"),
    ],
)
def test_what_cannot_be_replayed_is_refused(weeks, changes, start, message):
    with pytest.raises(InputError, match=message):
        backtest_sales(scenario(weekly_sales(weeks), changes), start=start)
