"""Rows of sales become one quantity and one price a period."""

import numpy as np
import pandas as pd
import pytest
from invented_sales import weekly_sales, weeks

from forebuy import fit_demand
from forebuy.errors import InputError

TEN_WEEKS = pd.date_range("2024-01-01", periods=70)


def periods(rows, period="week", **options):
    return fit_demand(rows, period, curve="fixed", **options)


def daily(days=TEN_WEEKS, quantity=10.0):
    return pd.DataFrame({"date": days, "quantity": quantity, "price": 2.0})


@pytest.mark.parametrize("money", ["price", "revenue"])
def test_the_price_is_the_average_paid_and_returns_only_lower_the_quantity(money):
    extra = pd.DataFrame({"date": TEN_WEEKS[2], "quantity": [30, -5, 4], "price": [3.0, 50.0, 0.0]})
    rows = pd.concat([daily(), extra]).sample(frac=1, random_state=0)
    if money == "revenue":
        rows = rows.assign(revenue=rows.quantity * rows.price).drop(columns="price")
    first = periods(rows).frame.iloc[0]
    assert (first.quantity, first.price) == pytest.approx((70 + 30 - 5 + 4, (140 + 90) / 100))


def test_without_a_quantity_a_row_is_one_unit_and_a_refund_takes_one_off():
    rows = pd.DataFrame({"date": TEN_WEEKS.repeat(3), "price": [2.0, 2.0, -2.0] * 70})
    frame = periods(rows).frame
    assert frame[["quantity", "price"]].drop_duplicates().to_numpy().tolist() == [[7, 2]]


def test_partial_first_and_last_periods_are_left_out():
    fit = periods(daily(pd.date_range("2024-01-04", "2024-03-26")))
    assert fit.frame.quantity.tolist() == [70] * 11
    assert fit.start == pd.Timestamp("2024-03-25")
    assert "the week of 2024-01-01 and the week of 2024-03-25" in " ".join(fit.notes)


def test_a_week_that_ends_on_the_last_trading_day_is_whole():
    assert (
        periods(daily(pd.bdate_range("2024-01-01", periods=50))).frame.quantity.tolist()
        == [50] * 10
    )


def test_weekly_rows_make_months_of_their_true_length():
    frame = periods(daily(weeks(60), 70.0), "month").frame
    assert frame.quantity.to_numpy() == pytest.approx(10 * frame.index.days_in_month.to_numpy())


def test_monthly_rows_make_quarters_and_a_partial_one_is_left_out():
    months = pd.date_range("2020-02-29", periods=30, freq="ME")
    assert periods(daily(months), "quarter").frame.quantity.tolist() == [30] * 9


def test_a_slow_movers_silent_weeks_are_zeros_up_to_the_end_of_the_records():
    rng = np.random.default_rng(0)
    days = pd.date_range("2022-01-03", periods=700)
    sold = days.repeat(rng.poisson(0.1, 700) * (np.arange(700) < 600))
    fit = periods(daily(sold, 1.0), until=days[-1], trend=False, season=False)
    assert fit.frame.index[-1] == days[-7]
    assert fit.frame.quantity.sum() == np.sum(sold >= fit.frame.index[0])
    assert 0 < fit.demand.mean < len(sold) / 100
    assert fit.demand.whole_units


def test_a_busy_items_silent_week_is_a_gap_unless_it_is_said_to_be_zero():
    rows = daily(TEN_WEEKS.delete(slice(14, 21)).repeat(5))
    gap = periods(rows)
    assert gap.frame.quantity.tolist() == [350] * 9
    assert 'empty_periods = "zero"' in " ".join(gap.warnings)
    assert periods(rows, empty_periods="zero").frame.quantity.iloc[2] == 0


def test_missing_weekly_totals_are_gaps():
    rows = daily(weeks(40).delete([3, 4, 20]), 500.0)
    assert periods(rows).demand.mean == pytest.approx(500)


def test_daily_plans_follow_the_weekdays_and_sell_nothing_on_a_closed_one():
    days = TEN_WEEKS[TEN_WEEKS.day_of_week < 6]
    fit = periods(daily(days, np.where(days.day_of_week == 5, 90.0, 30.0)), "day", horizon=7)
    assert fit.start == pd.Timestamp("2024-03-10")
    assert fit.demand.mean == pytest.approx([0, 30, 30, 30, 30, 30, 90], abs=1e-4)


def test_prices_from_another_weekday_join_the_same_week():
    sales, _ = weekly_sales(0)
    mondays = sales.price.set_axis(sales.index - pd.Timedelta(days=4))
    joined = fit_demand(sales[["quantity"]], prices=mondays).frame
    assert joined.price.tolist() == sales.price.tolist()


def test_a_list_of_price_changes_holds_until_the_next_one():
    changes = pd.Series([2.0, 3.0], pd.to_datetime(["2023-06-01", "2024-01-29"]))
    assert periods(daily(), prices=changes).frame.price.tolist() == [2] * 4 + [3] * 6


@pytest.mark.parametrize("column", ["price", "quantity"])
def test_a_slipped_decimal_point_is_left_out_with_a_warning(column):
    sales, _ = weekly_sales(0)
    sales.loc["2021-03-05", column] *= 100
    fit = fit_demand(sales, curve="linear")
    assert fit.demand.slope == pytest.approx(20, rel=0.05)
    assert "the week of 2021-03-01" in fit.warnings[0]


def test_a_spike_that_comes_every_year_is_kept():
    rows = daily(weeks(156), np.where(np.arange(156) % 52 == 50, 400.0, 25.5))
    assert periods(rows).frame.quantity.max() == 400


def test_an_unfinished_last_total_is_warned_of():
    sales, _ = weekly_sales(0)
    sales.iloc[-1, 1] *= 0.3
    assert "not complete" in " ".join(fit_demand(sales).warnings)


def test_prices_of_several_items_in_one_period_are_warned_of():
    rows = pd.concat([daily(), daily().assign(price=9.0)])
    assert "several items" in " ".join(periods(rows).warnings)


def test_period_numbers_serve_as_dates():
    sales, costs = weekly_sales(0)
    numbered = fit_demand(sales.reset_index(drop=True), "week", costs=costs.reset_index(drop=True))
    assert numbered.start == 156
    assert numbered.demand.mean_at(10) == pytest.approx(
        fit_demand(sales, costs=costs).demand.mean_at(10)
    )


def test_a_span_past_the_limit_is_refused():
    with pytest.raises(InputError, match="past the limit"):
        periods(daily(TEN_WEEKS.insert(0, pd.Timestamp("1824-01-01"))), "day")
