"""Orders on paths, against closed forms, the exact solver, published optima and simulations."""

import math
from functools import cache

import numpy as np
import pandas as pd
import pytest
from orders.exports import TODAY
from scipy.stats import poisson

import forebuy
from forebuy.fit.demand.forecast import Forecast
from forebuy.items.supply import Batch, Coming, Supply
from forebuy.model import FixedDemand, Noise
from forebuy.orders.valuation import outlook
from forebuy.orders.valuation.costs import UnitCosts
from forebuy.orders.valuation.cover import Cover
from forebuy.orders.valuation.on_paths import ByPaths
from forebuy.orders.valuation.paths import DemandPaths

DAILY = tuple(range(30))
HOLDING_ONLY = UnitCosts(1.0, 0.0, 0.0, 0.0)
POISSON = {"noise": {"distribution": "poisson"}, "trend": False, "borrow": False}


@cache
def poisson_paths(daily, days_a_period=1, count=1024):
    mean = daily * days_a_period
    demand = FixedDemand(mean=mean, noise=Noise(distribution="poisson"))
    draws = Forecast(demand, np.full(8, mean), np.arange(8)).paths(count, np.random.default_rng(0))
    return DemandPaths(draws, days_a_period * np.arange(9), np.full(99, daily), True)


def cover_of(paths, shelf, due, lead, loses_sales, life=math.inf, freshest=0.0):
    """`shelf` is oldest first, and `due` comes in 1, 2, … days."""
    batches = [Batch(units, k if life < math.inf else life) for k, units in enumerate(shelf)]
    coming = tuple(Coming(units, (k,)) for k, units in enumerate(due, 1) if units)
    held = tuple(each for each in batches if each.units > 0)
    supply = Supply(DAILY, (lead,), held, coming, (), life, 0.0, freshest)
    return Cover(paths, supply, max(-sum(shelf), 0), loses_sales, 1)


def played(order, mean, lead, loses_sales, life=None, days=20_000):
    """The means of the units short, held and wasted a day, with the oldest sold first."""
    shelf, due, order, totals = [0] * (life or 1), [0] * lead, cache(order), np.zeros(3)
    for demand in np.random.default_rng(1).poisson(mean, days).tolist():
        shelf[-1] += due.pop(0) if lead else 0
        due.append(order(tuple(shelf), tuple(due)))
        shelf[-1] += 0 if lead else due.pop()
        for age, units in enumerate(shelf):
            sold = min(max(units, 0), demand)
            shelf[age], demand = units - sold, demand - sold
        shelf[-1] -= 0 if loses_sales else demand
        wasted, shelf = (shelf[0], [*shelf[1:], 0]) if life else (0, shelf)
        totals += demand, max(sum(shelf), 0), wasted
    return totals / days


def test_a_week_is_split_into_days_that_are_poisson_too():
    totals = poisson_paths(2.0, 7).until(np.array([3, 7, 9, 56, 200]))
    assert totals.mean(axis=0) == pytest.approx([6, 14, 18, 112, 400], rel=0.02)
    assert totals.var(axis=0) == pytest.approx([6, 14, 18, 112, 400], rel=0.15)


def test_waste_and_shortage_of_one_day_goods_are_the_newsvendors():
    cover = cover_of(poisson_paths(9.0), [4], [], 0, True, life=1)
    found, over = cover.outcomes([7.0]), poisson.expect(lambda d: np.maximum(11 - d, 0), (9,))
    assert (found.waste[0], found.short[0]) == pytest.approx((over, over - 2), abs=0.005)
    assert outlook.expiring(cover_of(poisson_paths(9.0), [0, 30], [], 1, True, 2)) == pytest.approx(
        12, abs=0.05
    )


def test_the_day_that_stock_runs_out_is_known_within_a_week():
    cover = cover_of(poisson_paths(10.0, 7), [45], [], 14, True)
    assert (outlook.runs_out(cover), cover.shorts.mean()) == (4, pytest.approx(95, abs=0.2))
    assert outlook.runs_out(cover_of(poisson_paths(10.0, 7), [45], [], 2, True)) is None


def test_orders_that_overtake_each_other_are_covered_for():
    # After 1 or 3 days, 200, 300 or 400 units are needed a quarter, half and a quarter of the time.
    paths = DemandPaths(np.full((1024, 8), 100.0), np.arange(9), np.full(30, 100.0), False)
    cover = Cover(paths, Supply(DAILY, (1, 3), (Batch(200, math.inf),)), 0.0, False, 1)
    order = ByPaths(cover, HOLDING_ONLY, ("fill_rate", 0.95), 1, 1).order
    assert 200 + order == pytest.approx(380, abs=3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mean", "lead", "pack", "least", "loses_sales", "life"),
    [
        (3.0, 2, 12, 12, False, None),
        (3.0, 2, 12, 12, True, None),
        (0.5, 3, 6, 6, False, None),
        (4.0, 1, 2, 20, True, None),
        (8.0, 1, 6, 6, True, 2),
    ],
)
def test_a_target_is_met_over_many_cycles(mean, lead, pack, least, loses_sales, life):
    def order(shelf, due):
        cover = cover_of(poisson_paths(mean), shelf, due, lead, loses_sales, life or math.inf)
        return round(ByPaths(cover, HOLDING_ONLY, ("fill_rate", 0.92), pack, least).order)

    assert 0.91 < 1 - played(order, mean, lead, loses_sales, life)[0] / mean < 0.955


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mean", "lead", "life", "unit", "optimum"),
    [
        (5.0, 2, None, UnitCosts(1, 0, 4, 0), 4.3953),  # Zipkin (2008)
        (4.0, 0, 3, UnitCosts(0, 0, 100, 100), 13.2096),  # Temizöz and others (2025)
    ],
)
def test_ordering_so_every_day_is_near_the_published_optimum(mean, lead, life, unit, optimum):
    def order(shelf, due):
        cover = cover_of(poisson_paths(mean), shelf, due, lead, True, life or math.inf)
        return round(ByPaths(cover, unit, None, 1, 1).order)

    means = played(order, mean, lead, True, life, days=100_000)
    assert means @ [unit.lost, unit.holding, unit.waste] < 1.03 * optimum


@pytest.mark.parametrize("target", [None, ("fill_rate", 0.95), ("service_level", 0.9)])
@pytest.mark.parametrize("loses_sales", [False, True])
def test_more_stock_never_gives_a_larger_order(target, loses_sales):
    unit = UnitCosts(0.2, 3.0 * (not loses_sales), 3.0 * loses_sales, 0)

    def order(stock):
        batches, coming = (Batch(stock, math.inf),), (Coming(9, (3, 12)),)
        supply = Supply(tuple(range(0, 99, 7)), (5, 9, 16), batches, coming)
        cover = Cover(poisson_paths(1.5, 7, 256), supply, 0.0, loses_sales, 7)
        return ByPaths(cover, unit, target, 4, 12).order

    orders = [order(stock) for stock in range(0, 48, 2)]
    assert orders == sorted(orders, reverse=True) and orders[0] > 12 > orders[-1]


def listed(sold, days=7, settings=None, date=TODAY, forecaster=None, **columns):
    dates = pd.date_range(end=TODAY - pd.Timedelta(days=days), periods=len(sold), freq=f"{days}D")
    sales = pd.DataFrame({"Date": dates, "SKU": "A", "Qty": sold})
    figures = {"On hand": 0, "Unit cost": 2.0} | {
        k.replace("_", " "): v for k, v in columns.items()
    }
    stock = pd.DataFrame({"SKU": ["A"], **figures}).dropna(axis=1)
    return forebuy.plan_orders(
        sales, stock, settings=settings, date=date, workers=1, forecaster=forecaster
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("mean", "lead", "pack", "shortage"),
    [(6, 14, 1, "backlog"), (2, 21, 6, "backlog"), (12, 0, 1, "lost"), (1, 7, 1, "backlog")],
)
def test_a_lines_order_costs_what_the_exact_solvers_does(mean, lead, pack, shortage):
    stock = {"holding_cost": 0.2, "shortage_cost": 3, "shortage": shortage}
    settings = {"demand": POISSON, "stock": stock}
    orders = listed([mean] * 60, settings=settings, Lead_days=lead, Pack_size=pack, Price=3)
    policy = forebuy.solve(orders.scenario(0).problem)
    assert policy.optimal and orders.orders.quantity[0] == policy.decide().spot_order


@pytest.mark.slow
def test_two_days_in_a_weekly_plan_are_as_by_the_day_with_orders_on_mondays():
    sold = np.random.default_rng(0).poisson(np.tile([30, 20, 20, 30, 50, 70, 10], 40))
    terms = {"On_hand": 70, "Lead_days": 2}
    weekly = listed(sold, 1, **terms).orders.quantity[0]
    daily = listed(sold, 1, {"period": "day"}, Order_days="Mon", **terms).orders.quantity[0]
    assert weekly == pytest.approx(daily, rel=0.03)
    assert 70 + weekly == pytest.approx(230 + 50, rel=0.04)


def test_a_users_paths_are_used_as_they_are():
    class AllOrNothing:
        """No demand, but for a tenth of the paths, which sell 50 in every week."""

        def sample(self, panel, future, paths, seed):
            return np.outer(np.arange(paths) % 10 == 0, np.full(len(future), 50.0))

    for level, right in ((0.89, 0), (0.91, 150)):
        settings = {"stock": {"service_level": level}}
        orders = listed([5] * 20, settings=settings, forecaster=AllOrNothing(), Lead_days=14)
        assert orders.orders.quantity[0] == right


@pytest.mark.parametrize(
    ("stock", "cost", "words"),
    [
        ({"shortage_cost": 50}, None, "no unit cost"),
        ({"shortage_cost": 0, "shortage": "lost"}, 2.0, "costs nothing"),
    ],
)
def test_costs_that_cannot_decide_give_way_to_the_default_target(stock, cost, words):
    settings = {"demand": POISSON, "stock": stock}
    row = listed([6] * 30, settings=settings, Unit_cost=cost, Lead_days=0).orders.iloc[0]
    assert row.quantity == 9 and words in row.warnings


@pytest.mark.slow
def test_a_lines_scenario_has_its_days_and_a_plan_agrees_or_says_why_not():
    sold = np.random.default_rng(0).poisson(20, 200)
    orders = listed(sold, 1, Lead_days=2, On_hand=60)
    found = forebuy.plan(orders.scenario(0))
    assert found.decision.spot_order == pytest.approx(orders.orders.quantity[0], rel=0.03)
    assert found.policy.problem.spot.lead_time == "2 days"
    twice_a_week = listed(sold, 1, Lead_days=2, On_hand=60, Order_days="Mon, Thu")
    codes = {each.code for each in forebuy.plan(twice_a_week.scenario(0)).warnings}
    assert codes >= {"in_periods.order_days_moved", "in_periods.differs"}


@pytest.mark.slow
def test_a_fixed_cost_buys_no_weeks_of_goods_that_keep_for_days():
    sold, settings = [20] * 140, {"spot": {"fixed_cost": 50}}
    assert listed(sold, 1, settings, Lead_days=0).orders.quantity[0] > 500
    row = listed(sold, 1, settings, Lead_days=0, Shelf_life_days=3).orders.iloc[0]
    assert 50 < row.quantity < 70 and "play no part" in row.warnings


def test_the_settings_may_say_when_orders_are_taken():
    settings = {"period": "day", "spot": {"open": ["Monday", "Friday"]}}
    assert listed([10] * 30, 1, settings, Lead_days=0).orders.quantity[0] == pytest.approx(
        38, abs=2
    )


@pytest.mark.slow
@pytest.mark.parametrize("peak", [0, 3])
def test_a_peak_and_the_weeks_around_it_share_a_target_as_in_the_recursion(peak):
    means, noise = (
        np.where(np.arange(13) == peak, 1000.0, 100.0),
        Noise(distribution="gamma", sd=0.5),
    )
    demand = FixedDemand(mean=means, relative_noise=noise)
    draws = Forecast(demand, means, np.arange(13)).paths(1024, np.random.default_rng(0))
    paths = DemandPaths(draws, np.arange(14), means, False)
    cover = Cover(paths, Supply(tuple(range(14)), (0,)), 0.0, False, 1)
    tables = {"stock": {"holding_cost": 1, "fill_rate": 0.95}, "end": {"salvage_ratio": 1}}
    cost = {"model": "constant", "level": 1}
    exact = forebuy.solve(forebuy.Problem(horizon=13, cost=cost, demand=demand, **tables), 1e-3)
    order = ByPaths(cover, HOLDING_ONLY, ("fill_rate", 0.95), 1, 1).order
    assert order == pytest.approx(exact.decide().spot_order, rel=0.06)


def shop_list(date, settings, **stock):
    """It sells about 30 a day, and is closed on Sundays."""
    days = pd.date_range(end=pd.Timestamp(date) - pd.Timedelta(days=1), periods=200)
    sold = np.random.default_rng(0).poisson(30, 200)
    sales = pd.DataFrame({"date": days, "item": "pie", "quantity": sold})[days.day_of_week < 6]
    line = {"item": ["pie"], "on_hand": 0, "unit_cost": 1, "price": 3, "order_days": "daily"}
    sheet = pd.DataFrame(line | {"lead time (days)": 2} | stock)
    return forebuy.plan_orders(sales, sheet, settings=settings, date=date, workers=1)


@pytest.mark.parametrize(("date", "is_ordered"), [("2026-12-03", True), ("2026-12-04", False)])
def test_goods_that_keep_a_day_are_not_ordered_for_a_closed_one(date, is_ordered):
    found = shop_list(date, {"stock": {"shortage": "lost"}}, **{"shelf life (days)": 1})
    assert (found.orders.quantity[0] > 0) == is_ordered


@pytest.mark.parametrize(("period", "is_warned"), [("week", False), ("month", True)])
def test_a_monthly_forecast_for_an_order_of_days_is_warned_of(period, is_warned):
    codes = [each.facts.get("message") for each in shop_list(TODAY, {"period": period}).warnings]
    assert any("forecast is by the month" in str(each) for each in codes) == is_warned
