"""A forecast or a like item on the stock sheet stands in for sales, and gives way to them."""

from itertools import pairwise

import numpy as np
import pandas as pd
import pytest
from orders.exports import BY_SHOP, TODAY, codes, line, read

import forebuy
from forebuy.model import FixedDemand, Noise
from forebuy.orders.inputs.guesses import Guess
from forebuy.orders.inputs.items import Items
from forebuy.orders.valuation.blend import blended
from forebuy.orders.valuation.forecast import item_forecast

HEAD = "SKU,On hand,Lead days,Forecast per week,Like item\n"
STEADY = 100 + np.random.default_rng(0).integers(-12, 13, 60)


def sales(days=7, **items):
    """Each item's quantities, of which the last is just before today. None is no row."""
    rows = [
        f"{TODAY - pd.Timedelta(days=days * (len(sold) - at))},{item},{quantity}"
        for item, sold in items.items()
        for at, quantity in enumerate(sold)
        if quantity is not None
    ]
    return "\n".join(["Date,SKU,Qty", *rows])


def forecast(row, horizon=14, head=HEAD, **sold):
    """That of the item N, beside an A that sells about 100 a week."""
    exports = read(f"{head}A,0,7,,\nN,{row}", sales(**{"A": STEADY, **sold}))
    return item_forecast(Items(exports).at(1), horizon)


def means(found, periods=14):
    return np.array([float(found.demand.mean_at(0, 0, t)) for t in range(periods)])


@pytest.mark.parametrize(
    ("heading", "weekly"),
    [
        ("Forecast per week", 73),
        ("Forecast", 73),
        ("Expected sales per day", 511),
        ("Monthly forecast", 16.8),
        ("Forecast/year", 1.4),
        ("Sales forecast next 4 weeks", 18.25),
        ("Forecast stock", None),
        ("Forecast Qty", None),
        ("Forecast 30 days", None),
        ("Forecast month", None),
        ("Forecast per month (€)", None),
    ],
)
def test_a_forecast_is_made_weekly_by_its_heading(heading, weekly):
    exports = read(f"SKU,On hand,Lead days,{heading}\nA1,10,7,\nN,0,7,73")
    assert line(exports, "N").stock.forecast == pytest.approx(weekly)


@pytest.mark.parametrize(
    "stock",
    [
        "SKU,On hand,Forecast\nA1,10,10\nB2,5,\nN,0,73",
        "SKU,On hand,Forecast\nA1,10,-4\nB2,5,\nN,0,73",
        "SKU,On hand,Forecast\nA1,10,40\nB2,5,2\nN,0,73",
        "SKU,Forecasted\nA1,10\nB2,\nN,73",
        "Internal Reference,Quantity On Hand,Outgoing,Forecasted Quantity\nA1,10,0,\nN,0,0,73",
    ],
)
def test_projected_stock_is_no_forecast(stock):
    assert not any(each.guess for each in read(stock).lines)


def test_an_unclear_forecast_is_warned_of_and_can_be_named():
    stock = "SKU,On hand,Lead days,Forecast\nA1,10,7,40\nN,0,7,73"
    assert codes(read(stock)) == ["passed_over"]
    named = read(stock, read={"stock.forecast_column": "Forecast"})
    assert (codes(named), line(named, "N").guess) == (["taken_as_weekly"], Guess(73, ""))


def test_like_items_are_followed_and_a_bad_one_fails_its_line_alone():
    rows = {
        "A1,0,7,,nothing": None,
        "LOOSE,0,7,,a1": Guess(None, "A1"),
        "UNLISTED,0,7,,b2": Guess(None, "B2"),
        "BOTH,0,7,9,A1": Guess(9, "A1"),
        "CHAIN,0,7,,BOTH": Guess(9, "A1"),
        "SAVED,0,7,4,nothing": Guess(4, ""),
        "BARE,0,7,,": None,
        "UNKNOWN,0,7,,nothing": "in neither the stock sheet nor the sales",
        "UNSOLD,0,7,,BARE": "has no sales",
        "X,0,7,,Y": "circle",
        "Y,0,7,,X": "circle",
    }
    lines = read(HEAD + "\n".join(rows)).lines
    for found, right in zip(lines, rows.values(), strict=True):
        if isinstance(right, str):
            assert right in found.stock.fault
        else:
            assert (found.guess, found.stock.fault) == (right, "")
    assert [each.item for each in lines if each.doubts] == ["A1", "SAVED"]


def test_like_items_are_not_taken_for_the_sheets_own_codes():
    exports = read(f"{HEAD}N,0,7,,A1\nM,0,7,,B2")
    assert [(each.item, each.guess.like) for each in exports.lines] == [("N", "A1"), ("M", "B2")]


def test_a_few_days_of_sales_are_no_weeks_evidence():
    exports = read(f"{HEAD}A,0,7,,\nN,0,7,70,", sales(days=1, A=STEADY, N=[9, 11]))
    assert means(item_forecast(Items(exports).at(1), 14)) == pytest.approx(70)


def test_a_like_item_is_that_of_the_same_shop():
    rows = "A1,North,0,\nA1,High Street,0,\nN,North,0,A1\nN,High Street,0,A1\nN,Mall,0,A1"
    exports = read(f"SKU,Shop,On hand,Like item\n{rows}", BY_SHOP)
    found = [means(item_forecast(Items(exports).at(place), 14))[0] for place in (2, 3)]
    assert found == pytest.approx([30, 10], rel=0.1)
    assert "no sales at Mall" in exports.lines[4].stock.fault


def test_a_guess_has_a_wider_error_that_lasts():
    own, like = forecast("0,7,,", N=STEADY), forecast("0,7,,A")
    assert means(like) == pytest.approx(means(own))
    assert like.demand.sd_at(100) > 35 > 3 * own.demand.sd_at(100)
    assert like.demand.correlation > 0.8
    assert forecast("0,7,0.5,A").demand.whole_units


@pytest.mark.slow
def test_the_like_item_gives_the_season_and_the_forecast_the_size():
    season = np.round(300 + 200 * np.cos(2 * np.pi * np.arange(156) / 52.18))
    shape = means(forecast("0,7,,A", A=season))
    assert shape[0] > 1.4 * shape[-1]
    assert means(forecast("0,7,50,A", A=season)) == pytest.approx(50 * shape / shape.mean())
    yearly = forecast("0,7,2607,A", head=HEAD.replace("week", "year"), A=season)
    assert means(yearly) == pytest.approx(shape * 50 / 300, rel=0.03)


def test_a_like_item_that_has_ended_counts_as_it_sold():
    found = forecast("0,7,,OLD", OLD=[*STEADY[:30], *[0] * 30])
    assert means(found) == pytest.approx(100, rel=0.08)


@pytest.mark.slow
def test_a_guess_gives_way_to_sales():
    found = [forecast("0,7,200,", N=[100] * weeks) for weeks in (0, 1, 2, 4, 8, 16, 60)]
    levels = [means(each)[0] for each in found]
    assert levels[0] == 200 and 140 < levels[1] < 170 and levels[-2] < 106
    assert all(earlier > later for earlier, later in pairwise(levels))
    assert found[-1].demand == forecast("0,7,,", N=[100] * 60).demand
    # A wild guess neither lifts nor widens the forecast for long.
    wild = forecast("0,7,5000,", N=STEADY[:13])
    assert wild.demand == forecast("0,7,,", N=STEADY[:13]).demand


@pytest.mark.slow
def test_rows_of_zero_count_only_with_stock_in_hand():
    assert means(forecast("0,7,50,", N=[0] * 8)) == pytest.approx(50)
    assert means(forecast("30,7,50,")) == pytest.approx(50)
    assert means(forecast("30,7,50,", N=[0] * 8)).max() < 1


def test_a_demand_with_the_whole_weight_is_taken_as_it_is():
    own = FixedDemand(mean=10, noise=Noise(distribution="poisson"))
    other = FixedDemand(mean=(20, 40), noise=Noise(distribution="poisson"))
    assert blended(own, other, 1.0, 2, True) is other
    half = blended(own, other, 0.5, 2, True)
    assert half.mean == (15, 25) and half.sd_at(25) == pytest.approx(5)


@pytest.mark.slow
def test_a_list_with_new_items(tmp_path):
    (sold := tmp_path / "sales.csv").write_text(sales(A=STEADY, YOUNG=[30, 34], SHELF=[0] * 8))
    rows = ["A,0,7,,", "B,0,7,50,", "C,0,7,,A", "YOUNG,0,7,50,A", "SHELF,20,7,50,", "BIG,0,7,1e13,"]
    stock, journal = tmp_path / "stock.csv", tmp_path / "journal"

    def plan():
        stock.write_text(f"Unit cost,{HEAD}" + "\n".join(f"2,{row}" for row in rows))
        return forebuy.plan_orders(sold, stock, date=TODAY, workers=1, journal=journal)

    orders = plan()
    a, b, c, young, shelf, big = orders.orders.itertuples()
    assert 125 < b.quantity < 180 and 1.2 * a.quantity < c.quantity < 360
    assert b.reason.endswith("Demand rests on your forecast of 50 a week.")
    assert c.reason.endswith("Demand rests on the sales of A.")
    assert "% on your forecast of 50 a week with the pattern of A" in young.reason
    assert 32 < young.weekly_demand < 45 and shelf.quantity == 0 and "too large" in big.error
    assert orders.attention.detail.str.contains("about 100 would then last").sum() == 1
    assert forebuy.solve(orders.scenario(1).problem).decide().spot_order == pytest.approx(
        b.quantity, abs=2
    )
    assert orders.with_quantity(1, 7).orders.cost_of_change[1] > 0
    assert 0 < orders.with_budget(orders.total_value / 2).orders.quantity[2] < c.quantity
    rows[1] = "B,0,7,100,"
    again = plan()
    assert again.reused == 4 and again.orders.reason[2] == c.reason
    assert again.orders.quantity[1] > 1.8 * b.quantity


@pytest.mark.slow
def test_the_replay_leaves_out_a_line_with_no_past(tmp_path):
    (sold := tmp_path / "sales.csv").write_text(sales(A=STEADY))
    (stock := tmp_path / "stock.csv").write_text(f"{HEAD}A,0,7,900,\nB,0,7,50,")
    replay = forebuy.backtest_orders(sold, stock, start=-6, workers=1)
    assert any("For B: it is new" in each for each in replay.warnings)
