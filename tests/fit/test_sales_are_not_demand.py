"""Slow movers, empty shelves, discounts, shops and promotions, each on a small invented file."""

import numpy as np
import pandas as pd
import pytest
from invented_sales import covers, weeks

import forebuy

MONTHS = pd.date_range("2021-01-01", periods=38, freq="MS")


def fitted(columns, **keys):
    return forebuy.fit_histories(sales=pd.DataFrame(columns), demand_keys=keys).demand


def isoelastic(elasticity, count=120, seed=0):
    """Prices, and what is wanted at them: 100 at a price of 5, give or take 15%."""
    rng = np.random.default_rng(seed)
    price = rng.choice([4.0, 4.5, 5.0, 5.5], count)
    return price, (100 * (price / 5) ** -elasticity * rng.lognormal(-0.011, 0.15, count)).round()


def test_the_months_before_a_new_parts_first_sale_do_not_count():
    sold = [0] * 26 + [2, 0, 1, 0, 0, 2, 0, 0, 1, 0, 1, 1]
    fit = fitted({"date": MONTHS, "quantity": sold})
    assert fit.demand.mean == pytest.approx(8 / 12, rel=0.15)
    assert fit.demand.whole_units


@pytest.mark.parametrize(
    ("sold", "most"), [([0] * 14 + [2] + [0] * 9, 0.2), ([40, 50], 50), ([7], 7)]
)
def test_one_sale_or_a_short_history_gets_a_sober_forecast_and_a_warning(sold, most):
    sales = pd.DataFrame({"date": MONTHS[: len(sold)], "quantity": sold})
    fit = forebuy.fit_demand(sales, "month")
    assert most / 4 < fit.demand.mean <= most
    assert fit.demand.sd_at(fit.demand.mean) > 0.25 * fit.demand.mean
    assert "the forecast is rough" in " ".join(fit.warnings)


@pytest.mark.parametrize("column", ["Stock on hand", "Opening stock", "Sold out", "In stock"])
@pytest.mark.slow
def test_demand_is_seen_through_an_empty_shelf(column):
    price, wanted = isoelastic(3)
    supply = np.where(np.arange(120) % 9 == 4, 0, 120)
    sold = np.minimum(wanted, supply)
    marks = {
        "Stock on hand": supply - sold,
        "Opening stock": supply,
        "Sold out": np.where(sold == supply, "yes", "no"),
        "In stock": np.where(sold == supply, "no", "yes"),
    }
    sales = {"date": weeks(120), "units": sold, "price": price, column: marks[column]}
    fit = fitted(sales, curve="isoelastic")
    assert fit.estimate("elasticity").value == pytest.approx(3, abs=0.35)
    assert fit.demand.mean_at(5) == pytest.approx(100, rel=0.07)
    assert fit.demand.sd_at(100) == pytest.approx(15, rel=0.25)
    blind = fitted(sales, curve="isoelastic", stock_column="", stockout_column="")
    assert blind.demand.mean_at(4) < 0.7 * fit.demand.mean_at(4)


def test_a_stock_that_is_always_zero_is_not_tracked():
    price, wanted = isoelastic(3)
    sales = {"date": weeks(120), "units": wanted, "price": price}
    assert fitted(sales | {"stock": 0}).demand == fitted(sales).demand


@pytest.mark.parametrize("days_apart", [0, 1])
def test_a_quantity_discount_is_no_demand_curve(days_apart):
    rng = np.random.default_rng(0)
    dates = weeks(40).repeat(3) + pd.to_timedelta(np.tile([0, -1, -2], 40) * days_apart, "D")
    quantity = np.where(rng.random(120) < 0.25, 48, rng.integers(1, 7, 120))
    fit = fitted({"date": dates, "quantity": quantity, "price": np.where(quantity > 20, 2.5, 3)})
    assert "never changed from 3" in fit.no_curve


def test_a_midweek_promotion_is_no_quantity_discount():
    days = pd.date_range("2024-01-01", periods=280)
    price = np.where(np.random.default_rng(0).random(56).repeat(5) < 0.3, 4.0, 5.0)
    assert not fitted({"date": days, "quantity": 2500 / price**2, "price": price}).no_curve


@pytest.mark.parametrize(("second", "today"), [(slice(60, None), 300), (slice(60), 100)])
def test_a_shop_that_opens_or_closes_is_no_trend(second, today):
    price, wanted = isoelastic(2)
    north = pd.DataFrame({"date": weeks(120), "Branch": "north", "units": wanted, "price": price})
    south = north.assign(Branch="south", units=2 * wanted)[second]
    fit = fitted(pd.concat([north, south]))
    assert covers(fit.estimate("elasticity"), 2) and covers(fit.estimate("trend"), 0)
    assert fit.demand.mean_at(5) == pytest.approx(today, rel=0.06)


def test_a_peak_that_its_price_explains_is_kept():
    price = np.where(np.arange(60) == 30, 1.0, np.tile([1.95, 2.0, 2.05], 20))
    sold = 100 * (price / 2) ** -4 * np.random.default_rng(0).lognormal(0, 0.15, 60)
    fit = fitted({"date": weeks(60), "units": sold, "price": price})
    assert len(fit.frame) == 60
    assert fit.estimate("elasticity").value == pytest.approx(4, abs=0.5)


def test_promotions_that_have_faded_no_longer_set_the_curve():
    steps = np.arange(60)
    promoted = steps % 4 == 1
    price = np.where(promoted, np.where(steps % 8 == 1, 1.5, 1.9), 2.9 - steps / 90)
    lift = np.where(promoted, np.interp(steps, [36, 48], [30, 1.5]), 1)
    sold = 50 * lift * np.random.default_rng(0).lognormal(0, 0.15, 60)
    fit = fitted({"date": weeks(60), "units": sold, "price": price})
    assert fit.demand.mean_at(price[-1]) == pytest.approx(50, rel=0.25)
    assert fit.demand.mean_at(1.5) < 150


@pytest.mark.slow
def test_the_fit_reports_its_own_held_out_periods_without_having_seen_them():
    price, wanted = isoelastic(3)
    sales = pd.DataFrame({"date": weeks(120), "quantity": wanted, "price": price})
    fit = forebuy.fit_demand(sales)
    last = fit.held_out.frame.iloc[-4:]
    unseen = forebuy.forecast(sales[:-4], sales[-4:], "week")
    assert list(last["forecast"]) == pytest.approx(list(unseen["mean"]))
    assert list(last["recent"]) == [wanted[-12:-4].mean()] * 4
    found = fit.to_dict()["held_out"]
    assert found["miss"] < found["miss_of_last_eight"] / 2
    assert "last eight weeks" in str(fit) and "held_out" in forebuy.charts(fit)
