"""One rule for periods with no sale, and no single period that steers a forecast. All invented."""

import numpy as np
import pandas as pd
import pytest

import forebuy
from forebuy.fit.demand.fitting import fit_series, series_of
from forebuy.fit.demand.history.coverage import Records
from forebuy.fit.demand.history.zeros import Reading
from forebuy.fit.demand.options import DemandOptions

TODAY = pd.Timestamp("2026-12-07")
FORMS = ("totals", "totals with zeros", "single sales")


def sales_of(quantities, form="totals"):
    weeks = pd.date_range(end=TODAY - pd.Timedelta(weeks=1), periods=len(quantities), freq="7D")
    sales = pd.DataFrame({"date": weeks, "quantity": quantities})
    if form == "single sales":
        first = sales.assign(quantity=sales.quantity // 2)
        rest = sales.assign(
            date=weeks + pd.Timedelta(days=3), quantity=sales.quantity - first.quantity
        )
        sales = pd.concat([first, rest])
    return sales if form == "totals with zeros" else sales[sales.quantity > 0]


def series(quantities, form, has_stock=None):
    until, records = TODAY - pd.Timedelta(days=1), Records(None, "week", has_stock)
    options = DemandOptions(start=TODAY.date())
    return series_of(sales_of(quantities, form), "week", options, until=until, records=records)


def mean_of(each):
    return float(fit_series(each, 1).demand.mean_at(0.0, 0.0))


def busy(count, seed=0):
    return np.random.default_rng(seed).poisson(40, count)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(
    ("weeks", "has_stock", "reading"),
    [
        (8, False, Reading.SOLD_OUT),
        (2, True, Reading.GAP),
        (8, True, Reading.NO_DEMAND),
        (14, False, Reading.ENDED),
    ],
)
def test_the_stock_tells_why_sales_have_stopped(form, weeks, has_stock, reading):
    found = series(np.append(busy(40), np.zeros(weeks, int)), form, has_stock)
    assert found.history.silence.reading is reading
    assert found.history.silence.usual == pytest.approx(busy(40).mean())
    if found.history.silence.is_left_out:
        assert mean_of(found) == pytest.approx(40, rel=0.1)


@pytest.mark.parametrize("form", FORMS)
def test_the_same_empty_weeks_a_year_before_are_the_season(form):
    year = np.append(busy(18), np.zeros(34, int))
    found = series(np.append(year, year[:30]), form, has_stock=False)
    assert found.history.silence.reading is Reading.OUT_OF_SEASON
    assert len(found.history.periods) == 82


@pytest.mark.parametrize("form", FORMS)
def test_the_empty_weeks_of_lumpy_sales_are_zeros(form):
    rng = np.random.default_rng(1)
    sold = rng.poisson(30, 60) * (rng.random(60) < 0.6)
    sold[[0, -1]] = 30
    assert series(sold, form).history.periods.quantity.tolist() == sold.tolist()


@pytest.mark.parametrize("form", FORMS)
def test_a_busy_items_empty_weeks_are_left_out_and_named(form):
    sold = busy(50)
    sold[20:24] = 0
    history = series(sold, form).history
    assert history.periods.quantity.tolist() == sold[sold > 0].tolist()
    assert [each.facts["count"] for each in history.warnings] == [4]


def test_a_customer_who_comes_every_other_week_is_no_coarse_table():
    assert mean_of(series(np.tile([0, 40], 26), "totals")) == pytest.approx(20, rel=0.1)


def test_a_month_that_is_not_over_is_left_out():
    months = pd.date_range("2025-01-01", "2026-12-01", freq="MS")
    sales = pd.DataFrame({"date": months, "quantity": [*busy(23), 8]})
    history = series_of(sales, "month", DemandOptions(start=TODAY.date())).history
    assert history.periods.quantity.tolist() == busy(23).tolist()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("nudge", "unit", "most"),
    [
        (lambda sold: np.where(np.arange(60) == 52, 5, sold), 1, 1.15),
        (lambda sold: np.where(np.arange(60) == 52, 0, sold), 1, 1.1),
        (lambda sold: 1000 * sold, 1000, 1.01),
        (lambda sold: sold[1:], 1, 1.1),
    ],
    ids=["a week nearly empty", "an empty week", "another unit", "no first week"],
)
def test_a_nudge_hardly_moves_the_upper_quantile(seed, nudge, unit, most):
    sold = np.random.default_rng(seed).lognormal(np.log(500), 0.3, 60).round()
    future = pd.DataFrame({"date": [TODAY]})
    plain, nudged = (
        forebuy.forecast(sales_of(each, "totals with zeros"), future, "week")["q0.95"].item()
        for each in (sold, nudge(sold))
    )
    assert 1 / most < nudged / unit / plain < most


def test_one_low_week_does_not_steer_a_short_history():
    sold = np.random.default_rng(0).poisson(100, 17)
    sold[8] = 1
    found = series(sold, "totals")
    assert mean_of(found) == pytest.approx(100, rel=0.1)
    assert [each.facts["value"] for each in found.history.warnings] == [1]


def test_a_new_shops_closed_sundays_and_holidays_are_no_gaps():
    days = pd.date_range("2026-06-01", periods=31)
    is_holiday = days.isin(["2026-06-04", "2026-07-01"])
    is_open = (days.day_of_week < 6) & ~is_holiday
    sold = np.random.default_rng(0).poisson(100, 31) * is_open
    sales = pd.DataFrame({"date": days, "quantity": sold, "holiday": 1.0 * is_holiday})
    found = forebuy.forecast(sales[:24], sales[24:], "day", controls=["holiday"])["mean"]
    assert list(found) == pytest.approx(100 * is_open[24:], abs=15)
