"""A plain rule catches a forecast that is far off, and lets pass what has a reason."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from invented_exports import TODAY
from scipy.stats import gamma, poisson

import forebuy
from forebuy.orders.plain_rule import Aim, Demand, Past
from forebuy.orders.valuation import quantities

WEEKS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=110, freq="7D")
DAYS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(days=1), periods=140)
LOST = {"stock": {"shortage": "lost", "shortage_cost": 0}}


def sales_of(means, dates=WEEKS, **columns):
    sold = np.random.default_rng(0).poisson(means, len(dates))
    return pd.DataFrame({"date": dates, "item": "A", "quantity": sold, **columns})


def opinion(sales, stock=None, **options):
    """The detail under Attention, or None."""
    line = {"item": "A", "on_hand": 10, "lead time (days)": 14, "unit_cost": 6, "price": 10}
    sheet = pd.DataFrame([line | (stock or {})])
    orders = forebuy.plan_orders(sales, sheet, date=TODAY, workers=1, **options)
    assert not orders.failed, orders.orders["error"][0]
    return next(iter(orders.attention.query("matter == 'Second opinion'")["detail"]), None)


@pytest.fixture
def scale_forecast(monkeypatch):
    def scale(times):
        def scaled(*given, draw=quantities.draw_paths):
            paths = draw(*given)
            draws, daily = times * paths.draws, times * paths.daily
            return replace(paths, draws=draws, daily=daily, is_counted=False)

        monkeypatch.setattr(quantities, "draw_paths", scaled)

    return scale


def test_the_rule_meets_its_aim_on_a_gamma():
    demand, exact = Demand(60, 20), gamma(9, scale=60 / 9)
    assert Aim(0.9, False, 1 / 3).level(demand) == pytest.approx(exact.ppf(0.9))
    level = Aim(0.95, True, 1 / 3).level(demand)
    assert exact.expect(lambda x: x - level, lb=level) == pytest.approx(0.05 * 20, rel=0.02)


def test_the_rule_goes_by_weekday_across_a_gap_in_the_export():
    ago = np.arange(2, 60)
    past = Past.of(ago, np.where(ago % 7 == 6, 50.0, 10.0), step=1, unseen=2)
    assert (past.demand(1), past.demand(2)) == ((50, 0), (60, 0))


CASES = {
    "weekly": (sales_of(30), {}, {}),
    "monthly": (sales_of(130, pd.date_range(end="2026-11-01", periods=30, freq="MS")), {}, {}),
    "undated": (sales_of(30).drop(columns="date"), {}, {}),
    "lost before it comes": (sales_of(30), {"lead time (days)": 56}, LOST),
    "a day's bread": (
        sales_of(np.where(DAYS.day_of_week == 0, 100, 20), DAYS),
        {"lead time (days)": 0, "shelf life (days)": 1, "on_hand": 0},
        {"period": "day", **LOST},
    ),
    "a season": (sales_of(np.where((WEEKS.month == 12) & (WEEKS.day > 4), 150, 20)), {}, {}),
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("times", [1, 3])
def test_a_tripled_forecast_is_caught_and_a_sound_one_is_not(case, times, scale_forecast):
    sales, stock, settings = CASES[case]
    scale_forecast(times)
    assert bool(opinion(sales, stock, settings=settings)) == (times != 1)


@pytest.mark.slow
@pytest.mark.parametrize("times", [1 / 3, 1, 3])
def test_a_users_forecaster_is_checked_too_with_both_figures(times):
    class Flat:
        def sample(self, panel, future, paths, seed):
            return np.random.default_rng(seed).poisson(30 * times, (paths, len(future)))

    def level(weekly):
        """The least that leaves 5% of the third week's demand short."""
        shorts = poisson.sf(np.arange(1000), 3 * weekly)[::-1].cumsum()[::-1]
        return (shorts > 0.05 * weekly).sum()

    said = opinion(sales_of(30), forecaster=Flat())
    assert bool(said) == (times != 1)
    if said:
        ours, plain = map(float, re.findall(r"up to ([\d.]+)", said))
        assert (ours, plain) == pytest.approx((level(30 * times), level(30)), rel=0.05)


@pytest.mark.slow
def test_a_promotion_accounts_for_its_own_lift_and_no_more(scale_forecast):
    dates = pd.date_range(WEEKS[0], periods=len(WEEKS) + 1, freq="7D")
    is_on = np.arange(len(dates)) % 10 == 0
    sales = sales_of(np.where(is_on, 300, 30), dates, promotion=1 * is_on)
    sales["quantity"] = sales["quantity"].mask(dates > WEEKS[-1])
    stock = {"lead time (days)": 0}
    settings = {"stock": {"service_level": 0.7}}
    assert not opinion(sales, stock, settings=settings)
    scale_forecast(3)
    assert opinion(sales, stock, settings=settings)


@pytest.mark.slow
def test_a_pack_an_event_and_a_deal_account_for_a_large_order():
    sales = sales_of(30)
    assert not opinion(sales, {"pack_size": 500})
    fair = pd.DataFrame({"from": ["2026-12-07"], "until": ["2026-12-31"], "factor": [5]})
    assert not opinion(sales, calendar=fair)
    deal = {"spot": {"price_breaks": [{"quantity": 350, "discount": 0.2}]}}
    assert not opinion(sales, settings=deal)
