"""The record of the periods that were left out or altered before a fit."""

import numpy as np
import pandas as pd

from forebuy.fit.demand.fitting import series_of
from forebuy.fit.demand.options import DemandOptions


def left_out(sales, period="week"):
    history = series_of(sales, period, DemandOptions()).history
    record = history.left_out
    dates = history.calendar.labels(record.numbers).strftime("%Y-%m-%d")
    reasons = [reason.value for reason in record.reasons]
    return list(zip(dates, record.recorded.tolist(), reasons, strict=True))


def test_each_odd_week_is_listed_with_its_sales_and_its_reason():
    quantity = np.random.default_rng(0).poisson(100, 50).astype(float)
    quantity[[0, 1, 10, 20, 30, 40, 45]] = 0, 0, 9000, 2, 0, 0, 60
    stockout = np.isin(np.arange(50), [40, 45]).astype(float)
    dates = pd.date_range("2024-01-01", periods=50, freq="7D")
    assert left_out(pd.DataFrame({"quantity": quantity, "stockout": stockout}, dates)) == [
        ("2024-01-01", 0, "before the launch"),
        ("2024-01-08", 0, "before the launch"),
        ("2024-03-11", 9000, "outlier"),
        ("2024-05-20", 2, "far below its neighbours"),
        ("2024-07-29", 0, "gap"),
        ("2024-10-07", 0, "out of stock"),
        ("2024-11-11", 60, "out of stock"),
    ]


def test_a_week_that_the_days_cover_in_part_is_listed():
    sales = pd.DataFrame({"quantity": 10.0}, pd.date_range("2024-01-01", periods=73))
    assert left_out(sales) == [("2024-03-11", 30, "part period")]
    assert left_out(sales, "day") == []
