"""A list's replay gives the list's own orders, and borrows nothing from later sales."""

import numpy as np
import pandas as pd
import pytest
from promoted_shop import weekly_sales

import forebuy
from forebuy.files.tables import Upload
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


def daily_sales(weeks=16):
    days = pd.date_range(week(0), periods=7 * weeks)
    sold = np.random.default_rng(0).poisson(np.resize([8, 8, 8, 10, 14, 20, 4], len(days)))
    return pd.DataFrame({"date": days, "item": "A", "quantity": sold})


def test_order_days_lead_days_and_limits_are_those_of_the_list():
    sales, terms = daily_sales(), {"Order days": "Thu", "Lead time (days)": 2, "Max stock": 96}
    stock = STOCK.drop(columns="Lead time (weeks)").assign(**terms)
    frame = replay(sales, stock, settings=None, start=10, tolerance=1e-4).frame
    for number in (2, 3):
        start, thursday = week(10 + number), week(10 + number) + pd.Timedelta(days=3)
        sold = sales.quantity[(sales.date >= start) & (sales.date < thursday)].sum()
        held = stock.assign(**{"On hand": frame.closing_stock[number - 1] - sold})
        orders = forebuy.plan_orders(sales, held, date=thursday.date(), workers=1).orders
        assert frame.spot_order[number] == orders.quantity[0] > 0
    tight = replay(sales, stock.assign(**{"Max stock": 40}), settings=None, start=10).frame
    assert max(tight.closing_stock.max(), tight.rule_closing_stock.max()) < 40


def test_goods_that_keep_for_days_are_replayed_and_every_unit_is_accounted_for():
    stock = STOCK.assign(**{"Shelf life (days)": 3, "Order days": "Mon, Wed, Fri"})
    result = replay(daily_sales(), stock, settings={"stock": {"shortage": "lost"}}, start=11)
    rows = result.frame
    assert rows.waste.sum() > 0 and result.same_fill_waste
    assert rows.spot_order.sum() == (rows.served + rows.waste).sum() + rows.closing_stock.iloc[-1]
    assert (rows.rule_order - rows.rule_served - rows.rule_waste).cumsum().tolist() == (
        rows.rule_closing_stock.tolist()
    )


@pytest.mark.parametrize(("spare", "verdict"), [(2000, "better"), (0, "worse"), (None, "")])
def test_what_was_really_bought_is_worked_back_from_the_ledger(sales, spare, verdict):
    sales = sales[sales["item"] == "A"]
    ledger = sales.rename(columns={"date": "Received date"}).assign(**{"Unit cost": 2.0})
    # With no `spare`, the ledger lacks most purchases.
    ledger = ledger[:: 4 if spare is None else 1]
    stock = STOCK.assign(**{"On hand": spare or 0})
    result = replay(
        sales, stock, purchases=ledger, settings={"stock": {"fill_rate": 0.999}}, start=18
    )
    if spare is None:
        assert result.own_buying is None and "is not shown for 1 line" in str(result)
        return
    assert (result.frame.own_closing_stock == spare).all()
    assert result.to_dict()["own_buying"]["bought"]["average_stock"] == 2 * spare
    assert f"The advice did {verdict} than your own buying." in str(result)


@pytest.mark.slow
def test_a_sample_stands_for_the_list_and_an_archive_gives_the_settings():
    sizes = np.geomspace(1, 30, 12)
    each = [weekly_sales(20, seed).assign(item=f"I{seed}") for seed in range(12)]
    sales = pd.concat(each)[["date", "item", "quantity"]]
    stock = pd.concat([STOCK.assign(Item=f"I{n}", **{"Unit cost": c}) for n, c in enumerate(sizes)])
    settings = {"stock": {"fill_rate": 0.9}}
    saved = forebuy.plan_orders(sales, stock, settings=settings, budget=5, workers=1).to_bytes(
        ".zip"
    )
    whole = replay(sales, stock, settings=settings, start=16)
    part = replay(sales, stock, settings=None, archive=Upload("a.zip", saved), start=16, sample=6)
    assert (len(part.items), part.target) == (6, ("fill_rate", 0.9))
    assert part.by_date.sales.sum() == pytest.approx(whole.by_date.sales.sum(), rel=0.15)
    assert "the replay does not: the budget." in str(part)


@pytest.mark.slow
def test_the_spreadsheet_keeps_a_cycle_that_falls_between_order_days():
    """Its cycle is 17 days. A new item does not keep the supplier's lines from being joint."""
    stock = pd.DataFrame({"Item": ["A", "New"], "Forecast": [None, 1], "Supplier": "Alder"})
    stock = stock.assign(**{"On hand": 0, "Lead time (days)": 2, "Unit cost": 2})
    terms = pd.DataFrame({"Supplier": ["Alder"], "Order days": "Mon, Thu", "Freight": 2})
    result = replay(daily_sales(30), stock, suppliers=terms, settings=None, start=18)
    assert result.frame.rule_served.sum() > 0.9 * result.frame.sales.sum()
    codes = {note.code for note in result.notes}
    assert "cycles.replayed_together" in codes and "cycles.replayed" not in codes
