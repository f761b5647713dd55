"""The stock for the same fill rate, on curves whose answer is known."""

import math

import numpy as np
import pandas as pd
import pytest

from forebuy.studies.real_sales.figures import Totals, stock_for
from forebuy.studies.real_sales.result import ReplayLabels, SalesBacktest
from forebuy.studies.real_sales.spreadsheet import AS_IT_IS, SHIFTS
from forebuy.studies.real_sales.track import Track

LEVELS = np.linspace(0, 200, len(SHIFTS))


def newsvendors(sold, own_level, levels=LEVELS):
    """The advice stocks `own_level` each period, and the rule each of `levels`."""
    served = np.minimum(sold[:, None], levels)
    frame = pd.DataFrame(
        {
            "date": np.arange(len(sold)),
            "scored": True,
            "sales": sold,
            "forecast": 50.0,
            "promised_fill_rate": 0.95,
            "promised_service_level": 0.8,
            "served": np.minimum(sold, own_level),
            "closing_stock": np.maximum(own_level - sold, 0),
            "rule_served": served[:, AS_IT_IS],
            "waste": 0.0,
            "rule_waste": 0.0,
        }
    )
    return Track(frame, served, levels - served, ("fill_rate", 0.95), 0, 0 * served)


def result_of(track):
    return SalesBacktest(ReplayLabels("Backtest", "week"), (), (), {"": track})


def test_the_stock_is_read_off_between_two_points_or_at_the_best():
    served, stock = np.tile([1.0, 3, 4, 4], (3, 1)), np.tile([0.0, 10, 30, 90], (3, 1))
    assert stock_for(np.array([3.5, 0.5, 5]), served, stock).tolist() == [20, 0, 30]


def test_a_buyer_who_follows_the_rule_saves_nothing():
    sold = np.random.default_rng(0).uniform(0, 100, 52)
    result = result_of(newsvendors(sold, LEVELS[25]))
    assert (result.same_fill.low, result.same_fill.high) == (0, 0)
    assert "cannot be told from" in str(result)


def test_the_interval_holds_the_true_saving():
    """Sales are u + v, both uniform to 50. Only the advice knows u, and stocks u + 40."""
    level = 100 - (6 * 50**2 * 1.0) ** (1 / 3)  # leaves 1 short, as the advice does
    truth, rng, covered = 1 - 16 / (level - 49), np.random.default_rng(0), 0
    for _ in range(20):
        known, unknown = rng.uniform(0, 50, (2, 52))
        same = Totals([newsvendors(known + unknown, known + 40)], [1]).same_fill
        covered += same.low <= truth <= same.high and same.high - same.low < 0.8
    assert covered >= 17


def test_items_count_by_their_cost():
    sold = np.full(10, 10.0)
    totals = Totals([newsvendors(sold, 5), newsvendors(sold, 12)], [1, 3])
    assert (totals.advice.fill_rate, totals.advice.average_stock) == pytest.approx((35 / 40, 6))


def test_a_rule_that_cannot_get_there_is_said_so():
    result = result_of(newsvendors(np.full(10, 300.0), 310))
    assert not result.same_fill.reaches
    assert "its best is 66.7%" in str(result)


def test_a_broken_promise_and_too_much_stock_raise_alarms():
    sold = np.tile([20.0, 100.0], 20)
    assert len(result_of(newsvendors(sold, sold[::-1] * 0.9)).alarms) == 2


def test_no_sales_give_no_fill_rate():
    result = result_of(newsvendors(np.zeros(10), 2))
    assert math.isnan(result.advice.fill_rate)
    assert "Nothing was sold" in str(result)
    assert result.finding == []
