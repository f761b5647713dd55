"""Buying ahead and what to charge, against closed forms and an enumeration."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from orders.exports import TODAY, read, weekly
from scipy.stats import poisson

import forebuy
from forebuy.fit.demand.forecast import Forecast
from forebuy.items.item import Sampled
from forebuy.items.offers import Allowance, Deals, Quote, Tier
from forebuy.model import FixedDemand, Noise
from forebuy.orders.inputs.items import Items
from forebuy.orders.sourcing import value_sources

WEEKS = 60
WEEKLY = 0.25 / 52
NEVER_SHORT = {"shortage_rate": 1.0}


def quote(day, cost, *breaks):
    return Quote(day, (Tier(0.0, cost), *(Tier(*each) for each in breaks)))


def valued(quotes, mean=100.0, stock=NEVER_SHORT, sheet=(), settings=(), **changes):
    """A line that sells exactly `mean` a week, or a Poisson number if that is small."""
    columns = {"SKU": "A1", "On hand": 0, "Lead days": 0, "Unit cost": 10} | dict(sheet)
    text = "\n".join(",".join(map(str, row)) for row in (columns, columns.values()))
    sales = weekly("Date,SKU,Qty", f"{{d}},A1,{mean:.0f}")
    item = Items(read(text, sales, settings={"stock": stock, **dict(settings)})).at(0)
    demand, draws = FixedDemand(mean=mean), np.full((8, WEEKS), mean)
    if mean < 10:
        demand = demand.replace(noise=Noise(distribution="poisson"))
        forecast = Forecast(demand, np.full(8, mean), np.arange(8))
        draws = forecast.paths(4096, np.random.default_rng(0))
    sampled = Sampled(draws, tuple(range(0, 7 * draws.shape[1] + 1, 7)), demand)
    item = replace(item, quotes=quotes, sampled=sampled, **changes)
    return value_sources({0: item}, 1e-4).each[0].legs[0].valuation


@pytest.mark.parametrize(("limit", "order", "bill"), [(350, 350, 3150), (60, 100, 940)])
def test_a_deal_is_bought_only_up_to_its_limit(limit, order, bill):
    found = valued((quote(0, 9)._replace(allowance=Allowance(limit, 1)), quote(3, 10)))
    assert (found.wanted, found.invoice(found.wanted)) == pytest.approx((order, bill), rel=0.01)


@pytest.mark.parametrize(("now", "then"), [(10, 10.2), (10, 10.5), (10, 11), (9.26, 10)])
@pytest.mark.parametrize("lead", [0, 10])
def test_a_rise_is_worth_the_weeks_whose_holding_it_pays_for(now, then, lead):
    sheet = {"Lead days": lead, "On hand": 100 * lead / 7}
    found, weeks = valued((quote(0, now), quote(3, then)), sheet=sheet), (then / now - 1) // WEEKLY
    assert (found.as_needed, found.wanted) == pytest.approx((100, 100 + 100 * weeks), abs=1)
    saving = 100 * weeks * (then - now - now * WEEKLY * (weeks + 1) / 2)
    assert found.savings[found.best] == pytest.approx(saving, rel=0.01)
    assert (found.last_day, found.invoices[found.best]) == (0, pytest.approx(now * found.wanted))


def test_it_buys_on_the_last_order_day_before_a_rise_and_no_earlier():
    found = valued((quote(0, 10), quote(24, 10.5)))
    assert (found.wanted, found.last_day) == (100, 21)
    assert found.planned_ahead == pytest.approx(1000, abs=5)
    waits = valued((quote(0, 10), quote(5, 10.5)), sheet={"Order days": "Wed"})
    assert (waits.wanted, waits.last_day) == (0, 2)
    assert waits.planned_ahead == pytest.approx(1000, abs=5)


def test_the_default_target_gets_the_same_ten_weeks_on_top_of_its_need():
    for stock in {}, {"shortage": "lost"}:
        found = valued((quote(0, 10), quote(3, 10.5)), stock=stock)
        assert found.as_needed == 95
        assert found.wanted == pytest.approx(1095 if not stock else 1100, abs=6)


def test_it_buys_only_until_a_rise_is_taken_back():
    assert valued((quote(0, 10), quote(3, 11), quote(28, 10))).wanted == pytest.approx(400, abs=2)


@pytest.mark.slow
def test_limits_cut_what_is_bought_ahead():
    rise = quote(0, 10), quote(3, 10.5)
    assert valued(rise, sheet={"Shelf life (days)": 28}).wanted == 400
    assert valued(rise, sheet={"Max stock": 550}).wanted == 550
    assert valued(rise, sheet={"Pack size": 48}).wanted == 1104
    assert valued(rise, settings={"spot": {"max_order": 700}}).wanted == 700
    # The week's unit is bought if the rise that it saves, should it still sell, pays for it.
    lasts = 0.7 ** (np.arange(1, 20) / 52)
    weeks = (10.5 * lasts - 10 * WEEKLY * np.cumsum(lasts) > 10).sum()
    assert valued(rise, obsolescence=0.3).wanted == pytest.approx(100 + 100 * weeks, abs=2)


def test_a_break_is_taken_if_it_pays_for_holding_half_the_order():
    assert valued((quote(0, 10, (400, 9.9)),)).wanted == 400
    assert valued((quote(0, 10, (600, 9.9)),)).wanted == 100
    assert valued((quote(0, 10, (400, 9)),), sheet={"Max stock": 300}).wanted == 100
    # On a deal with a break, stock is held at the break's cost.
    found = valued((quote(0, 10, (400, 9)), quote(5, 10)))
    assert found.wanted == pytest.approx(100 + 100 * (1 / 9 // WEEKLY), abs=3)


def test_a_deal_that_recurs_is_bought_until_the_next():
    deal = quote(0, 9), quote(5, 10)
    assert valued(deal, deals=Deals((42,), 42, 0.1)).wanted == pytest.approx(600, abs=2)
    assert valued((), deals=Deals((42,), 20, 0.1)).wanted == 100
    assert valued(deal, deals=Deals((42,), 0, 0.1)).wanted == pytest.approx(600, abs=2)
    # Weeks 6 to 9 are without a deal one time in three, which pays at 10% off and not at 4%.
    for cost, weeks in (9.0, 10), (9.6, 6):
        found = valued((quote(0, cost), deal[1]), deals=Deals((28, 42, 70), 0, 1 - cost / 10))
        assert found.wanted == pytest.approx(100 * weeks, abs=2)


def enumerated(quotes, mean, start, holding, shortage, pack, price=None, weeks=45, top=90):
    """The expected cost of each first order, by trying every order at every stock and week."""
    demands = np.arange(25)
    chances, stocks = poisson.pmf(demands, mean), np.arange(-30, top)
    value = np.zeros(len(stocks))
    for week in range(weeks - 1, -1, -1):
        tiers = [each for each in quotes if each.first_day <= 7 * week][-1].tiers
        left = stocks[:, None] - demands
        ends = np.maximum(left, 0 if price else stocks[0])
        spent = holding * np.maximum(left, 0) + (price or shortage) * np.maximum(-left, 0)
        after = (spent + value[ends - stocks[0]]) @ chances
        orders = np.arange(0, len(stocks), pack)
        bills = [q * min(t.unit_cost for t in tiers if t.least <= q) for q in orders]
        reached = np.arange(len(stocks))[:, None] + orders
        costs = bills + np.append(after, np.inf)[np.minimum(reached, len(stocks))]
        value = costs.min(axis=1)
    return dict(zip(orders.tolist(), costs[start - stocks[0]], strict=True))


def small_case(seed):
    rng = np.random.default_rng(seed)
    then, least = float(rng.choice([10.3, 10.6, 11])), int(rng.integers(8, 25))
    quotes = [
        (quote(0, 10), quote(3, then)),
        (quote(0, 10), quote(10, then)),
        (quote(0, 10), quote(3, 20 - then)),
        (quote(0, 10, (least, 20 - then)),),
        (quote(0, 10), quote(3, then), quote(24, 9.8)),
    ][seed % 5]
    mean, start, pack = (
        float(rng.choice([1.5, 3, 4])),
        int(rng.integers(4)),
        int(rng.choice([1, 3])),
    )
    price = 13.0 if rng.random() < 0.4 else None
    stock = {"holding_cost": 0.11, "shortage_cost": 0 if price else 1.5}
    sheet = {"On hand": start, "Pack size": pack} | ({"Price": price} if price else {})
    found = valued(quotes, mean, stock | ({"shortage": "lost"} if price else {}), sheet)
    return found, enumerated(quotes, mean, start, 0.11, 1.5, pack, price)


@pytest.mark.parametrize("seed", range(15))
def test_a_small_uncertain_line_orders_as_an_enumeration_does(seed):
    found, costs = small_case(seed)
    # Sampled paths cannot tell two orders apart that are within a cent.
    assert costs[round(found.wanted)] <= min(costs.values()) + 0.01


def test_stock_runs_down_before_a_fall_but_not_below_a_target():
    fall, costs = (quote(0, 10), quote(3, 9)), {"shortage_cost": 1.5}
    found = valued(fall, 4.0, costs)
    assert (found.as_needed, found.wanted) == (poisson.ppf(1.5 / 1.548, 4), poisson.ppf(0.32, 4))
    kept = valued(fall, 4.0, {})
    assert kept.wanted == kept.as_needed


def test_without_a_curve_the_price_keeps_the_margin_and_a_deal_leaves_it():
    priced = {"Price": 15}
    found = valued((quote(0, 10), quote(24, 11)), sheet=priced).suggested
    assert found == (pytest.approx(16.5), 24, found.price, found.price, False)
    assert valued((quote(0, 9), quote(5, 10)), sheet=priced).suggested is None


@cache
def priced_list(cost=11, rival=None, day="2026-12-10", price=15, **options):
    """Demand has an elasticity of 3, so the best price is half as much again as the cost."""
    rng = np.random.default_rng(0)
    prices = rng.uniform(13, 18, 80).round(2)
    sold = 200 * (prices / 15) ** -3 * rng.lognormal(0, 0.05, 80)
    dates = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=80, freq="7D")
    sales = pd.DataFrame({"date": dates, "item": "A", "quantity": sold.round(), "price": prices})
    terms = {"item": ["A"], "on_hand": 200, "unit_cost": 10, "price": price, "lead time (days)": 7}
    offers = pd.DataFrame({"item": ["A"], "unit_cost": cost, "valid_from": day})
    if rival:
        offers = [offers, pd.DataFrame({"item": ["A"], "supplier": "Far", "unit_cost": rival})]
        terms["supplier"] = "Mill"
    return forebuy.plan_orders(
        sales, pd.DataFrame(terms), offers=offers, date=TODAY, workers=1, **options
    )


def test_the_price_comes_from_the_curve_and_the_order_follows_once_it_is_accepted():
    kept, accepted = (priced_list(accept_prices=each)._valuation(0) for each in (False, True))
    found = kept.suggested
    assert (found.price, found.day, found.is_from_curve) == (pytest.approx(16.5, rel=0.02), 3, True)
    assert found.low < found.price < found.high < 1.1 * found.low
    assert accepted.suggested == pytest.approx(found, rel=1e-3)
    assert accepted.demand / kept.demand == pytest.approx((found.price / 15) ** -3, rel=0.03)
    assert accepted.wanted < 0.8 * kept.wanted


@pytest.mark.slow
def test_an_item_has_one_price_whoever_supplies_it():
    kept, accepted = (priced_list(12, 11, TODAY, accept_prices=each) for each in (False, True))
    for orders in kept, accepted:
        assert list(orders.orders.supplier) == ["Far"]
        assert list(orders.prices.new_price) == [pytest.approx(1.5 * 11, rel=0.02)]
    ratio = accepted.orders.weekly_demand[0] / kept.orders.weekly_demand[0]
    assert ratio == pytest.approx(1.1**-3, rel=0.05)
    assert accepted.scenario(0).problem.price.fixed[0] == pytest.approx(16.5, rel=0.02)
    assert priced_list(12, 10, TODAY).prices.valid_from.isna().all()


def test_a_price_that_stops_at_its_limit_keeps_the_range_of_the_best():
    # Demand has an elasticity of 3, so at a cost of 12 the best price is 18.
    found = priced_list(12, price=13.2)._valuation(0).suggested
    assert found.low == found.price == pytest.approx(13.2 * 1.1 * 1.2)
    assert found.high > 17.9


def test_the_lines_scenario_has_its_costs():
    orders = priced_list(accept_prices=False)
    problem = orders.scenario(0).problem
    assert problem.cost.level[:3] == (10, 11, 11)
    assert problem.periods > orders.orders.weeks_of_cover[0] > 20


def test_over_half_a_year_bought_ahead_needs_attention():
    assert "Bought far ahead" not in set(priced_list(accept_prices=False).attention.matter)
    assert "Bought far ahead" in set(priced_list(12).attention.matter)
