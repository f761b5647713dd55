"""Periods are numbered as the calendar has them."""

import numpy as np
import pandas as pd
import pytest

from forebuy import periods

CODES = {"day": "D", "week": "W-SUN", "month": "M", "quarter": "Q"}


@pytest.mark.parametrize("period", CODES)
def test_resampling_agrees_with_pandas_also_before_1970(period):
    days = pd.date_range("1968-11-20 15:00", "1971-03-03")
    dates = days[np.random.default_rng(0).random(len(days)) < 0.4]
    values = pd.Series(np.arange(len(dates)), dates)
    calendar = dates.to_period(CODES[period])
    assert list(periods.last_per_period(values, period)) == list(values.groupby(calendar).last())
    assert list(np.diff(periods.period_numbers(dates, period))) == list(np.diff(calendar.asi8))
    starts = periods.period_starts(periods.period_numbers(dates, period), period)
    assert list(starts) == list(calendar.start_time)


def test_a_date_belongs_to_its_local_period():
    dates = pd.DatetimeIndex(["2024-01-31 23:30", "2024-02-01 00:30"], tz="Asia/Tokyo")
    assert list(np.diff(periods.period_numbers(dates, "month"))) == [1]


def test_gaps_are_not_a_coarser_spacing():
    months = pd.date_range("2000-01-01", periods=200, freq="MS")
    assert not periods.coarser_spacing(months[np.random.default_rng(0).random(200) < 0.45], "month")
    assert periods.coarser_spacing(months[::3], "month") == "one value a quarter"


@pytest.mark.parametrize(
    ("end", "freq", "period", "expected"),
    [
        ("2024-05-15", "B", "week", True),
        ("2024-05-17", "B", "week", False),
        ("2024-05-17", "W-FRI", "month", True),
        ("2024-04-26", "W-FRI", "month", False),
        ("2024-05-01", "MS", "month", False),
        ("2024-05-01", "MS", "quarter", True),
        ("2024-06-01", "MS", "quarter", False),
    ],
)
def test_a_period_is_unfinished_if_another_value_is_due_in_it(end, freq, period, expected):
    dates = pd.date_range(end=end, periods=30, freq=freq)
    assert periods.ends_mid_period(dates, period) is expected
