"""A list's replay gives the list's own orders, and borrows nothing from later sales."""

import numpy as np
import pandas as pd
import pytest
from promoted_shop import weekly_sales

import forebuy
from forebuy.present.report import report_html

SETTINGS = {"horizon": 3, "stock": {"shortage_rate": 0.2}}
STOCK = pd.DataFrame(
    {"Item": ["A"], "On hand": 0, "Lead time (weeks)": 0, "Pack size": 2, "Unit cost": 2.0}
)


@pytest.fixture(scope="module")
def sales():
    each = [weekly_sales(30, seed).assign(item=item) for seed, item in enumerate("ABCDE")]
    return pd.concat(each, ignore_index=True)[["date", "item", "quantity"]]


def replay(sales, stock=STOCK, **options):
    options = {"settings": SETTINGS, "start": 26, "workers": 1} | options
    return forebuy.backtest_orders(sales, stock, **options)


def week(number):
    return pd.Timestamp("2019-01-07") + pd.Timedelta(weeks=number)


@pytest.fixture(scope="module")
def exact(sales):
    return replay(sales, tolerance=1e-4).frame


def test_each_order_is_that_of_the_list_on_that_day(sales, exact):
    stock, day = STOCK.assign(**{"On hand": exact.closing_stock[0]}), week(27).date()
    orders = forebuy.plan_orders(sales, stock, settings=SETTINGS, date=day, workers=1).orders
    assert exact.spot_order[1] == orders.quantity.iloc[0] > 0


def test_other_shops_sales_reach_later_orders_alone(sales):
    shops, stock = sales.assign(shop=sales["item"], item="A"), STOCK.assign(shop="A")
    changed, hit = shops.copy(), (shops.date >= week(27)) & (shops.shop != "A")
    changed.loc[hit, "quantity"] *= np.random.default_rng(0).integers(2, 5, hit.sum())
    newcomer = changed[hit & (changed.shop == "B")].assign(shop="F")
    exact, other = (
        replay(each, stock, tolerance=1e-4).frame
        for each in (shops, pd.concat([changed, newcomer]))
    )
    pd.testing.assert_frame_equal(exact[:2], other[:2], check_exact=True)
    assert (exact.spot_order[2:] != other.spot_order[2:]).any()


def test_monthly_sales_are_replayed_by_month_and_a_new_item_is_left_out():
    months = pd.date_range("2019-01-01", periods=20, freq="MS")
    sold = np.random.default_rng(0).poisson(2, 20) + (months == months[0])
    sales = pd.DataFrame({"date": [*months, *months[-3:]], "quantity": [*sold, 1, 2, 1]})
    sales["item"] = ["A"] * 20 + ["New"] * 3
    stock = pd.DataFrame(
        {"Item": ["A", "New"], "On hand": 0, "Lead time (days)": 30, "Unit cost": 5}
    )
    result = replay(sales, stock, settings=None, start=-5)
    assert result.frame.sales.tolist() == sold[-5:].tolist()
    assert result.frame.scored.tolist() == [False, True, True, True, True]
    assert "For New" in result.warnings[0]
    assert result.advice.average_stock == pytest.approx(5 * result.items.average_stock[0])


def test_later_costs_in_the_sales_move_no_earlier_order():
    sales, stock = weekly_sales(30).assign(item="A"), STOCK.drop(columns="Unit cost")
    dearer = sales.assign(cost=sales.cost * np.where(sales.index >= 27, 1.7, 1))
    settings = {"horizon": 2, "stock": {"shortage": "lost", "holding_rate": 0.2}}
    first, second = (replay(each, stock, settings=settings).frame for each in (sales, dearer))
    assert first.cost.tolist() == sales.cost[25:29].tolist()
    assert first.spot_order[:2].tolist() == second.spot_order[:2].tolist()
    assert first.spot_order[2] > second.spot_order[2]


def test_the_lists_report_shows_the_replay_or_why_there_is_none(sales):
    def report(weeks):
        own = sales[sales.date < sales["item"].map({"A": week(weeks), "B": week(8)})]
        stock = pd.concat([STOCK, STOCK.assign(Item="B")])
        return report_html(forebuy.plan_orders(own, stock, settings=SETTINGS, workers=1))

    page = report(12)
    assert "Fill rate on past sales" in page
    assert "For B: there is no record of any sales" in page
    assert "There is no replay: 11 weeks of sales are too few" in report(11)


def test_goods_that_spoil_do_so_in_the_replay(sales):
    frame = replay(sales, STOCK.assign(**{"Shelf life (weeks)": 1})).frame
    assert frame.spot_order.sum() > frame.served.sum() and (frame.closing_stock <= 0).all()
