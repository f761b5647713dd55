"""Seeded ledgers in random forms, and fits to costs with steady gaps."""

import numpy as np
import pandas as pd
import pytest
from invented_ledgers import ITEMS, costs_of, purchases, read_ledger, walk, written

from forebuy import fit_cost, read_series
from forebuy.files.tables import Upload
from forebuy.fit.cost.gaps import without_gaps


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(12))
def test_each_item_s_costs_come_back(seed):
    draw = np.random.default_rng(seed)
    lines = purchases(draw)
    ledger = read_ledger(Upload("ledger.csv", written(lines, draw)))
    assert sorted(ledger.items) == sorted(ITEMS)
    for item in ITEMS:
        found, expected = ledger.reading(item).values, costs_of(lines, item)
        assert list(found.index) == list(expected.index)
        assert found.to_numpy() == pytest.approx(expected.to_numpy(), rel=1e-9)


def reverts(costs):
    return fit_cost(costs, "week").process.model == "mean-reverting"


def with_gaps(seed, count=50):
    """A market, and what two suppliers charged in it, with 6% off from 500 units on."""
    draw = np.random.default_rng(seed)
    dates, market = walk(draw, count, volatility=0.005)
    suppliers, sizes = draw.choice(["A", "B"], count), draw.integers(1, 10, count) * 100.0
    paid = market * np.where(suppliers == "B", 1.1, 1) * np.where(sizes >= 500, 0.94, 1)
    return dates, market, paid, suppliers.astype(object), sizes


@pytest.mark.slow
def test_gaps_add_no_reversion_to_a_random_walk():
    clean = left_in = taken_out = 0
    for seed in range(100):
        dates, market, paid, suppliers, sizes = with_gaps(seed)
        days = (dates - dates[0]).days.to_numpy(float)
        clean += reverts(pd.Series(market, dates))
        left_in += reverts(pd.Series(paid, dates))
        taken_out += reverts(pd.Series(without_gaps(days, paid, suppliers, sizes)[0], dates))
    assert taken_out <= clean < 10
    assert left_in > 80


def test_the_gaps_are_named_and_the_last_cost_is_what_was_paid():
    dates, market, paid, suppliers, sizes = with_gaps(1, count=300)
    frame = pd.DataFrame({"Date": dates, "Vendor": suppliers, "Qty": sizes, "Price": paid})
    reading = read_series(frame)
    assert reading.values.to_numpy() == pytest.approx(paid)
    steady = reading.history.costs.to_numpy()
    assert steady == pytest.approx(market * paid[-1] / market[-1], rel=0.004)
    reason = fit_cost(reading.history, "day").reason
    assert all(words in reason for words in ('"A"', '"B"', "from 500 on"))


@pytest.mark.slow
def test_equal_terms_seldom_show_a_gap():
    named = 0
    for seed in range(200):
        dates, market, _, suppliers, sizes = with_gaps(seed)
        days = (dates - dates[0]).days.to_numpy(float)
        named += bool(without_gaps(days, market, suppliers, sizes)[1])
    assert named <= 8
