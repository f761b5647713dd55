"""Each line's sum, its reason, and the short form of Attention."""

import math

import numpy as np
import pandas as pd
import pytest
from invented_exports import TODAY, distributor

import forebuy

pytestmark = pytest.mark.slow

WEEKS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=156, freq="7D")


def planned(sales, settings=None, **stock):
    sheet = {"SKU": "A", "On hand": 100, "Lead time (days)": 7, "Unit cost": 2.0} | stock
    return forebuy.plan_orders(
        sales, pd.DataFrame([sheet]), settings=settings, date=TODAY, workers=1
    )


def steady(**columns):
    return pd.DataFrame({"Date": WEEKS, "SKU": "A", "Qty": 70} | columns)


def steps(orders):
    return {label: round(units) for label, units in orders.arithmetic(0) if round(units)}


@pytest.mark.parametrize("seed", range(4))
def test_every_line_adds_up_by_named_causes(seed):
    rng, frames = np.random.default_rng(seed), distributor(16, seed, weeks=40)
    stock, codes = frames["stock"], frames["stock"]["SKU"]
    for name, values in {
        "Min stock": (5, 60),
        "Max stock": (80, 300),
        "Shelf life": (9, 40),
    }.items():
        stock[name] = rng.choice([*values, *[np.nan] * 4], len(stock))
    frames["suppliers"]["Order days"] = ["", "", "", "Friday"]
    factors, others = rng.choice([0.9, 1.1], len(codes)), rng.choice(["", "", "Zed"], len(codes))
    frames["offers"] = pd.DataFrame(
        {"item": codes, "supplier": others, "unit_cost": stock["Unit cost"] * factors}
    ).assign(valid_from=np.where(others == "", "2026-12-10", ""), lead_time="3 days")[::2]
    settings = {"stock": {"shortage": ["lost", "backlog"][seed % 2]}}
    whole = forebuy.plan_orders(**frames, settings=settings, date=TODAY, workers=1)
    cut = whole.with_budget(whole.total_value / 2)
    for orders in (whole, cut, cut.with_quantity(cut.orders["value"].argmax(), 0)):
        for row in orders.orders.itertuples():
            found = dict(orders.arithmetic(row.Index))
            assert math.fsum(found.values()) == pytest.approx(row.quantity, abs=1e-6)
            assert found.get("The budget", 0) <= 0 <= found.get("The minimum stock", 0)
            assert found.get("The maximum stock", 0) <= 0 <= found.get("Stock beyond the need", 0)
            assert abs(found.get("Rounding", 0)) <= row.pack_size + 0.1 * row.expected_demand
            assert bool(row.adjusted_for) >= bool(row.adjustment)


@pytest.mark.parametrize(
    ("stock", "settings", "adjusted"),
    [
        ({"Pack size": 100}, None, {"Rounding": 60}),
        ({"MOQ": 90}, None, {"The least order": 50}),
        ({"Min stock": 300}, None, {"The minimum stock": 160}),
        ({"Max stock": 110}, None, {"The maximum stock": -30}),
        ({"On hand": 500}, None, {"Stock beyond the need": 360}),
        (
            {"On hand": 30},
            {"stock": {"shortage": "lost"}},
            {"Sales lost before the order comes": -40},
        ),
        ({"Expires": "2026-12-11"}, None, {"Stock that will expire unsold": 50}),
    ],
)
def test_certain_demand_gives_the_sum_that_a_buyer_would_do(stock, settings, adjusted):
    settings = {"stock": {"fill_rate": 0.999} | (settings or {}).get("stock", {})}
    found = steps(planned(steady(), settings, **stock))
    expected = {"Demand until 2026-12-21": 140, "On hand": -stock.get("On hand", 100)} | adjusted
    assert {label: found[label] for label in expected} == pytest.approx(expected, abs=2)
    assert all(abs(found[label]) <= 2 for label in found.keys() - expected.keys())


def test_a_promotion_is_named_and_shortens_how_long_stock_lasts():
    promoted = np.arange(len(WEEKS)) % 20 == 0
    past = steady(Qty=np.where(promoted, 210, 70), Promotion=promoted.astype(int))
    plan = pd.DataFrame({"Date": WEEKS[-2:] + pd.Timedelta(weeks=2), "SKU": "A", "Promotion": 1})
    (usual,) = planned(past).orders["reason"]
    (reason,) = planned(pd.concat([past, plan])).orders["reason"]
    assert usual.startswith("Stock lasts 10 days; delivery takes 7 days. About 140 should sell bef")
    assert "pace" not in usual
    assert reason.startswith("Stock lasts 3 days; delivery takes 7 days. About 420 should sell")
    assert "3 times the last quarter's pace, with a planned promotion." in reason


def test_stock_does_not_last_across_a_gap_before_open_orders():
    stock = pd.DataFrame([{"SKU": "A", "On hand": 35, "Lead time (days)": 21, "Unit cost": 2.0}])
    late = pd.DataFrame([{"SKU": "A", "Qty": 210, "Due": "2026-12-24"}])
    orders = forebuy.plan_orders(steady(), stock, open_orders=late, date=TODAY, workers=1)
    said = "Stock runs out around 2026-12-10, though open orders would make it 3.5 weeks;"
    assert orders.orders["reason"][0].startswith(said)


def test_steady_sales_meet_the_target_in_every_week_and_say_what_it_allows():
    sales = steady(Qty=1000)
    assert planned(sales, **{"On hand": 1500, "Pack size": 100}).orders["quantity"][0] == 500
    orders = planned(sales, **{"On hand": 1500})
    assert steps(orders)["What the target lets go short"] == -50
    assert "met with 50 fewer" in orders.orders["reason"][0]


def test_a_cut_that_empties_the_shelf_needs_attention_and_is_the_advice_that_is_changed():
    cut = planned(steady(), **{"On hand": 80}).with_budget(20)
    assert list(cut.attention["matter"]) == ["Cut by the budget"]
    assert cut.with_quantity(0, 3).orders["reason"][0] == "Set by hand; the advice was 10."


@pytest.mark.parametrize(("charged", "suggested"), [(7.0, [7.35]), (7.35, [])])
def test_a_rise_that_was_passed_on_is_not_suggested_again(charged, suggested):
    sales = steady(Price=np.where(np.arange(len(WEEKS)) < len(WEEKS) - 2, 7.0, charged))
    stock = pd.DataFrame([{"SKU": "A", "On hand": 100, "Unit cost": 4.0, "Price": charged}])
    letter = pd.DataFrame([{"Item": "A", "Unit cost": 4.2, "Valid from": "2026-11-23"}])
    orders = forebuy.plan_orders(sales, stock, offers=letter, date=TODAY, workers=1)
    assert list(orders.prices["new_price"]) == pytest.approx(suggested)


def test_stock_lasts_by_the_season_to_come():
    sales = steady(
        Qty=(70 * np.exp(np.cos(2 * np.pi * (WEEKS.day_of_year - 20) / 365.25))).to_numpy().round()
    )
    days = pd.date_range(TODAY, periods=200).day_of_year
    sold = np.cumsum(10 * np.exp(np.cos(2 * np.pi * (days - 23) / 365.25)))
    (row,) = planned(sales, **{"On hand": 400}).orders.itertuples()
    assert 7 * row.weeks_of_cover == pytest.approx(np.searchsorted(sold, 400 + row.quantity), abs=2)
    assert row.reason.endswith("times the last quarter's pace, with the season.")


@pytest.mark.parametrize(("lines", "shown"), [(19, 19), (20, 3)])
def test_a_matter_on_most_lines_of_a_long_list_is_shown_once(lines, shown):
    codes = [f"A{at}" for at in range(lines)]
    stock = pd.DataFrame({"SKU": codes, "On hand": range(1, lines + 1), "Unit cost": 2.0})
    stock["On hand"] = stock["On hand"].mask(stock.index == 1, 9000)
    sales = pd.concat(steady(SKU=code)[-20:] for code in codes[:2])
    orders = forebuy.plan_orders(sales, stock, date=TODAY, workers=1)
    every, short = orders.attention, orders.exceptions
    assert (len(orders.to_dict()["attention"]), len(short)) == (lines, shown)
    assert short["money"].sum() == pytest.approx(every["money"].sum())
    assert short["money"].is_monotonic_decreasing
    assert set(short["matter"]) == {"Overstocked", "Will run out", "No history"}
    assert short["action"].all()
