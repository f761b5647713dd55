"""Changes to the sales that should hardly matter, hardly move an order. The sales are invented."""

import numpy as np
import pandas as pd
import pytest

import forebuy

pytestmark = pytest.mark.slow

WEEKS = pd.date_range("2025-10-06", periods=60, freq="7D")
ITEMS = 20


def orders(sales):
    stock = sales[["item"]].drop_duplicates().assign(on_hand=0, unit_cost=1)
    stock["lead time (days)"] = 28
    found = forebuy.plan_orders(sales, stock, date="2026-11-30", workers=1)
    return found.orders.set_index("item").quantity.astype(float).sort_index()


@pytest.fixture(scope="module", params=["steady", "promoted", "lumpy"])
def plain(request):
    rng, shape = np.random.default_rng(0), (len(WEEKS), ITEMS)
    levels = 300 * np.exp(rng.normal(0, 0.03, shape).cumsum(axis=0))
    factors = {
        "steady": rng.lognormal(0, 0.2, shape),
        "promoted": rng.lognormal(0, 0.2, shape) * np.where(rng.random(shape) < 0.15, 3, 1),
        "lumpy": rng.gamma(1.2, 1 / 1.2, shape),
    }
    sold = pd.DataFrame((levels * factors[request.param]).round(), WEEKS.rename("date"))
    sales = sold.add_prefix("I").melt(var_name="item", value_name="quantity", ignore_index=False)
    sales = sales.reset_index()
    return sales, orders(sales)


def nearly_empty(sales):
    week = WEEKS[-7 - sales.groupby("item").ngroup() % 8]
    return sales.assign(quantity=sales.quantity.mask(sales.date == week, 3).clip(0, sales.quantity))


def halved(sales):
    half = sales.quantity // 2
    return pd.concat([sales.assign(quantity=half), sales.assign(quantity=sales.quantity - half)])


NUDGES = {
    "one week nearly empty": (nearly_empty, 1, 0.6, 1.15),
    "in thousandths": (lambda sales: sales.assign(quantity=1000 * sales.quantity), 1000, 0.9, 1.1),
    "first week left out": (lambda sales: sales[sales.date > WEEKS[0]], 1, 0.9, 1.1),
    "rows shuffled": (lambda sales: sales.sample(frac=1, random_state=0), 1, 1, 1),
    "each row as two": (halved, 1, 0.99, 1.01),
}


@pytest.mark.parametrize("name", NUDGES)
def test_a_nudge_moves_at_most_one_order_in_twenty_and_none_by_half(plain, name):
    (sales, before), (nudge, unit, low, high) = plain, NUDGES[name]
    ratios = orders(nudge(sales)) / unit / before
    assert (~ratios.between(low, high)).sum() <= 1 and ratios.max() < 1.5
