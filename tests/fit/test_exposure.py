"""Closures, stated factors, holidays and yearly peaks, as the exposure of past and coming days."""

import numpy as np
import pandas as pd
import pytest

from forebuy.errors import InputError
from forebuy.fit.demand.fitting import fit_series, series_of
from forebuy.fit.demand.history.coverage import Records
from forebuy.fit.demand.history.events import Event
from forebuy.fit.demand.history.left_out import Reason
from forebuy.fit.demand.options import DemandOptions
from forebuy.messages.events import Exposed

LAST = "2026-12-06"  # A Sunday.


def day(date):
    return int(np.datetime64(date, "D").astype(int))


def event(name, first, last=None, factor=None):
    return Event(name, day(first), day(last or first), factor)


def daily(weeks, mean=40, seed=0):
    dates = pd.date_range(end=LAST, periods=7 * weeks)
    quantity = np.random.default_rng(seed).poisson(mean, len(dates))
    return pd.DataFrame({"quantity": quantity.astype(float)}, dates)


def by_week(sales):
    return sales.resample("W-MON", label="left", closed="left").sum()


def series(sales, *events, period="week", **options):
    return series_of(sales, period, DemandOptions(**options), records=Records(events=events))


def on(history, *dates):
    return history.day_exposure(np.array([day(each) for each in dates]))


def next_weeks(history, count=2):
    return history.exposure(history.end + 1 + np.arange(count))


def test_a_closure_takes_its_own_weekdays_share_of_the_week():
    sales = daily(30)
    sales[sales.index.day_of_week == 5] *= 4
    history = series(sales, event("closed", "2026-12-12", factor=0.0)).history
    assert next_weeks(history) == pytest.approx([0.6, 1], abs=0.02)
    assert on(history, "2026-12-12", "2026-12-18", "2026-12-19") == pytest.approx(
        [0, 0.1, 0.4], abs=0.02
    )


@pytest.mark.parametrize("period", ["day", "week", "month"])
def test_without_events_the_days_of_each_period_add_up_to_one(period):
    history = series(daily(30), period=period).history
    days = np.arange(day("2027-02-01"), day("2027-03-01"))
    numbers, places = np.unique(history.calendar.of_days(days), return_inverse=True)
    assert np.bincount(places, history.day_exposure(days)) == pytest.approx(1)
    assert (history.exposure(numbers) == 1).all()


def test_a_past_closure_is_no_gap_and_a_part_week_is_scaled_up():
    sales = daily(30).drop(pd.date_range("2026-10-01", "2026-10-18"))
    history = series(sales, event("closed", "2026-10-01", "2026-10-18", 0.0)).history
    assert history.left_out.reasons == (Reason.CLOSED, Reason.CLOSED)
    assert history.periods.quantity == pytest.approx(280, rel=0.2)
    assert not history.warnings


def test_sales_on_closed_days_are_left_out_with_a_warning():
    history = series(daily(30), event("closed", "2026-10-01", "2026-10-04", 0.0)).history
    assert history.periods.quantity == pytest.approx(280, rel=0.25)
    (warning,) = history.warnings
    assert Exposed.sold_when_closed.made(warning)
    assert warning.facts == {"count": 4, "first": "2026-10-01"}


def test_a_closed_week_without_a_row_is_not_made_up_for_twice_in_its_month():
    sales = pd.DataFrame({"quantity": 700.0}, pd.date_range("2026-01-05", LAST, freq="7D"))
    closed = event("closed", "2026-06-08", "2026-06-14", 0.0)
    history = series(sales.drop(pd.Timestamp("2026-06-08")), closed, period="month").history
    june = history.calendar.labels(history.periods.numbers) == "2026-06-01"
    assert history.periods.quantity[june] == pytest.approx([3000])


def test_counts_stay_whole_and_none_is_lost():
    sales = pd.DataFrame({"quantity": 1.0}, pd.date_range(end="2026-11-30", periods=30, freq="7D"))
    history = series(sales, event("", "2026-09-07", "2026-11-15", 2.0)).history
    assert set(history.periods.quantity) == {0, 1}
    assert history.periods.quantity.sum() == 25


def test_an_event_is_learnt_from_its_past_dates_even_those_with_a_factor():
    sales = daily(40)
    sales.loc[["2026-05-09", "2026-09-12"]] = 120
    fairs = event("Fair", "2026-05-09"), event("fair", "2026-09-12", factor=2.5)
    history = series(sales, *fairs, event("Fair", "2026-12-12"), period="day").history
    assert on(history, "2026-09-12", "2026-12-12") == pytest.approx([2.5, 3], rel=0.1)


def test_an_effect_grows_smoothly_with_its_evidence():
    sales, factors = daily(20), []
    for sold in range(40, 100, 2):
        sales.loc["2026-09-12"] = sold
        fairs = event("Fair", "2026-09-12"), event("Fair", "2026-12-12")
        factors += [*on(series(sales, *fairs, period="day").history, "2026-12-12")]
    assert factors[2] < 1 + (44 / 40 - 1) / 2
    assert factors[-1] == pytest.approx(98 / 40, rel=0.08)
    assert 0 < np.diff(factors).min() < np.diff(factors).max() < 0.1


def test_a_stock_out_over_an_event_says_nothing_about_it():
    sales = daily(40)
    sales.loc["2026-09-07":"2026-09-20"] = 0
    fairs = event("Fair", "2026-09-12"), event("Fair", "2026-12-12")
    assert on(series(sales, *fairs, period="day").history, "2026-12-12") == [1]


def with_holidays():
    sales = daily(104)
    sales.loc[["2025-10-03", "2026-10-03", "2024-12-25", "2025-12-25"]] *= 0
    sales.loc[["2025-10-02", "2026-10-02"]] *= 2
    return sales


@pytest.mark.slow
def test_holidays_and_the_days_before_them_have_their_own_effects():
    history = series(with_holidays(), period="day", holidays="de-by").history
    dates = "2027-10-03", "2027-10-02", "2026-12-25", "2027-05-01", "2027-05-03"
    assert on(history, *dates) == pytest.approx([0, 2, 0, 1, 1], abs=0.15)
    assert not history.warnings


@pytest.mark.parametrize(
    ("code", "words"),
    [("Germany", 'Did you mean "DE"'), ("DE-XX", '"DE-BY"'), ("QQ", "ISO"), (49, "ISO")],
)
def test_a_wrong_country_or_region_is_refused(code, words):
    with pytest.raises(InputError, match=words) as refusal:
        DemandOptions(holidays=code)
    assert refusal.value.key == "holidays"


def with_peak(weeks=160):
    sales = daily(weeks)
    sales[sales.index.strftime("%m-%d") == "12-10"] *= 8
    return sales


def test_a_day_that_peaks_every_year_is_found_and_named():
    fit = fit_series(series(with_peak(), start="2026-12-07"), 2)
    assert [fit.demand.mean_at(0, 0, week) for week in (0, 1)] == pytest.approx([560, 280], rel=0.1)
    (note,) = (each for each in fit.notes if each.code == "effects.yearly")
    assert (note.facts["event"], note.facts["first"]) == ("10 December", "2026-12-10")


def test_a_peak_is_no_outlier_and_the_fit_shows_it_as_sold():
    sales = with_peak()
    fit = fit_series(series(sales, period="day"), 1)
    assert fit.frame["quantity"].tolist() == sales["quantity"].tolist()
    assert fit.frame.loc["2025-12-10", "fitted"] == pytest.approx(320, rel=0.2)


def test_weekly_totals_show_the_week_of_a_peak():
    history = series(by_week(with_peak())).history
    assert next_weeks(history) == pytest.approx([2, 1], rel=0.1)


def test_a_stated_factor_takes_the_place_of_a_peak_unless_it_is_for_long():
    short, long = (event("", "2026-12-07", last, 2.0) for last in ("2026-12-13", "2027-03-01"))
    assert next_weeks(series(with_peak(), short).history) == pytest.approx([2, 1])
    assert next_weeks(series(with_peak(), long).history) == pytest.approx([4, 2], rel=0.1)


def test_a_peak_that_promotions_explain_is_no_yearly_one():
    sales = by_week(daily(160))
    is_on = (sales.index.isocalendar().week == 50) | (np.arange(len(sales)) % 17 == 3)
    sales = sales.assign(quantity=sales["quantity"] * np.where(is_on, 3, 1), deal=1.0 * is_on)
    assert not series(sales, controls=["deal"]).history.events.occasions


@pytest.mark.slow
def test_a_holiday_column_and_the_holidays_do_not_both_count():
    sales = daily(104)
    sales["holiday"] = 1.0 * sales.index.strftime("%m-%d").isin(["12-25", "10-03", "05-01"])
    sales["quantity"] += 80 * sales["holiday"]
    options = {"holidays": "DE", "start": "2026-12-25", "controls": {"holiday": 1.0}}
    fit = fit_series(series(sales, period="day", **options), 1)
    assert fit.demand.mean_at(0, 0) == pytest.approx(120, rel=0.15)


@pytest.mark.slow
@pytest.mark.parametrize("totals", [by_week, pd.DataFrame.copy])
def test_noise_and_one_spike_give_no_yearly_peak(totals):
    found = 0
    for seed in range(40):
        sales = daily(110, mean=(0.5, 40)[seed % 2], seed=seed)
        sales.iloc[seed * 17] += 400
        found += len(series(totals(sales)).history.events.occasions)
    assert found <= 1
