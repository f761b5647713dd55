"""The list itself: quantities against closed forms, shared money, and what a buyer is told."""

import csv
import datetime
import io
from itertools import product

import numpy as np
import openpyxl
import pandas as pd
import pytest
from invented_exports import TODAY, stock_sheet_for
from scipy.stats import poisson
from support import public_data

import forebuy
from forebuy.present.report import report_html
from forebuy.present.terminal import print_summary

WEEKS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=80, freq="7D")
FORMULA, MARKUP = '=HYPERLINK("x")', "<b>[red]Seal\x1b[2J</b>"
HEADINGS = [
    "SKU",
    "Description",
    "Supplier",
    "On hand",
    "Lead time (days)",
    "Unit cost",
    "Price",
    "Pack size",
    "MOQ",
]
KNOWN = {
    "demand": {"noise": {"distribution": "poisson"}, "trend": False, "borrow": False},
    "stock": {"holding_cost": 0.3, "shortage_cost": 6},
    "horizon": 8,
}


def sales_of(**series):
    rows = [
        (week, item.removeprefix("_"), sold)
        for item, each in series.items()
        for week, sold in zip(WEEKS, np.broadcast_to(each, len(WEEKS)), strict=True)
        if sold == sold
    ]
    return pd.DataFrame(rows, columns=["Date", "SKU", "Qty"])


def listed(sales, *rows, **options):
    stock = pd.DataFrame(rows, columns=HEADINGS)
    return forebuy.plan_orders(sales, stock, date=TODAY, workers=1, **options)


def matters(orders):
    return set(zip(orders.attention["item"], orders.attention["matter"], strict=True))


@pytest.fixture(scope="module")
def shop():
    rng = np.random.default_rng(0)
    ended, once = np.where(np.arange(80) < 20, 60, np.nan), np.isin(np.arange(80), [5, 60]) * 4
    sales = sales_of(
        _007=rng.poisson(20, 80),
        _1E3=rng.poisson(20, 80),
        FULL=rng.poisson(3, 80),
        ENDED=ended,
        LUMPY=once,
        OTHER=2,
    )
    return listed(
        sales,
        ("007", FORMULA, "Alder", 10, 14, 5.0, 15.0, 6, 0),
        ("1E3", MARKUP, "@Brook", 10, 14, 5.0, 5.5, 6, 0),
        ("FULL", "", "Alder", 900, 7, 2.0, 3.0, 1, 0),
        ("ENDED", "", "Alder", 0, 7, 2.0, 3.0, 1, 0),
        ("LUMPY", "", "Cole", 0, 7, 2.0, 3.0, 1, 0),
        ("NEW", "", "Alder", 4, 7, 3.0, 4.0, 5, 10),
        ("BAD", "", "Alder", "lots", 7, 3.0, 4.0, 1, 0),
    )


ROWS = [
    ("A", "", "Alder", 9, 7, 10.0, 0, 3, 0),
    ("B", "", "Alder", 2, 0, 25.0, 0, 1, 2),
    ("C", "", "Brook", 4, 14, 4.0, 0, 5, 0),
]
RATES = {"A": 6, "B": 3, "C": 4}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    journal = tmp_path_factory.mktemp("orders") / "journal"
    # A stated end takes the recursion, whose values are exact.
    options = {"settings": KNOWN | {"end": {"salvage_ratio": 1}}, "journal": journal}
    return lambda **more: listed(sales_of(**RATES), *ROWS, **options, **more)


def test_an_order_reaches_the_newsvendors_level_over_the_lead_time():
    rows = [(*row[:7], 1, 0) for row in ROWS]
    orders = listed(sales_of(**RATES), *rows, settings=KNOWN).orders
    levels = [poisson.ppf(6 / 6.3, RATES[row[0]] * (row[4] / 7 + 1)) for row in rows]
    assert list(orders["quantity"] + orders["on_hand"]) == levels


def test_the_default_order_is_the_least_for_a_fill_rate_of_95_percent():
    def short(mean, level):
        return poisson.expect(lambda d: np.maximum(d - level, 0), (mean,))

    row = ("A", "", "", 0, 21, 10.0, 0, 1, 0)
    orders = listed(sales_of(A=6), row, settings={"demand": KNOWN["demand"]})
    least = next(s for s in range(99) if short(24, s) - short(18, s) <= 0.05 * 6)
    assert orders.orders["quantity"][0] == least
    assert orders.orders["arrives"][0] == datetime.date(2026, 12, 28)


def own_values(orders, row, quantities):
    """From the item's own scenario, by giving it each order as stock that has been paid for."""
    problem = orders.scenario(row).problem
    lead, cost = problem.lead_times.spot, problem.cost_now
    closed = problem.with_values({"spot.max_order": [0] + [999] * 7})
    policy, amounts = forebuy.solve(closed), np.array(quantities, float)
    if not lead:
        return policy.value(problem.now.inventory + amounts) - cost * amounts
    return policy.value(on_order=np.outer(amounts, np.arange(lead) == lead - 1)) - cost * amounts


@pytest.mark.slow
def test_shared_money_matches_a_search_of_every_list(small):
    packs = [np.arange(0, 31, 3), np.array([0, *range(2, 13)]), np.arange(0, 41, 5)]
    alone = small()
    values = [
        dict(zip(each, own_values(alone, at, each), strict=True)) for at, each in enumerate(packs)
    ]

    def worth(amounts):
        return sum(value[amount] for value, amount in zip(values, amounts, strict=True))

    for least, budget in [(0, 150), (0, 0), (300, None), (300, 330), (300, 299), (1e5, None)]:
        terms = pd.DataFrame({"Supplier": ["alder"], "Minimum order value": [least]})
        orders = small(suppliers=terms, budget=budget)
        allowed = [
            (a, b, c)
            for a, b, c in product(*packs)
            if not 0 < 10 * a + 25 * b < least
            and (budget is None or 10 * a + 25 * b + 4 * c <= budget)
        ]
        chosen = tuple(orders.orders["quantity"])
        assert chosen in allowed
        assert worth(chosen) == pytest.approx(max(map(worth, allowed)), abs=1e-3)
        lost = worth(alone.orders["quantity"]) - worth(chosen)
        assert orders.orders["cost_of_change"].sum() == pytest.approx(lost, abs=0.03)
    assert "waits" in orders.orders["reason"][0]
    assert ("A", "Order waits") in matters(orders)


def test_a_quantity_set_by_hand_is_costed_and_checked(small):
    orders = small(budget=400)
    own = orders.orders["quantity"][2]
    changed = orders.with_quantity(2, 25).with_quantity(1, 40)
    assert changed.orders["cost_of_change"][2] == pytest.approx(
        -np.diff(own_values(orders, 2, [own, 25]))[0], abs=0.01
    )
    assert "over the budget" in changed.warnings[0]
    assert orders.warnings == ()
    for row, quantity, remedy in [
        (2, 7, "5 or 10"),
        (1, 1, "0 or 2"),
        (0, -3, "0 or more"),
        (9, 1, "0 to 2"),
    ]:
        with pytest.raises(forebuy.InputError, match=remedy):
            orders.with_quantity(row, quantity)


def test_paths_value_less_and_more_about_as_the_recursion_does(small):
    on_paths, exact = listed(sales_of(**RATES), *ROWS, settings=KNOWN), small()
    for quantity, within in [(0, 0.01), (5, 0.01), (25, 0.15)]:
        costs = [x.with_quantity(2, quantity).orders.cost_of_change[2] for x in (on_paths, exact)]
        assert costs[0] == pytest.approx(costs[1], rel=within)


def test_a_budget_goes_first_to_the_item_that_earns_more(shop):
    cut = shop.with_budget(0.6 * shop.total_value)
    kept = cut.orders["quantity"] / shop.orders["quantity"]
    assert kept[0] > 0.8 > 0.5 > kept[1]
    assert cut.total_value <= 0.6 * shop.total_value
    assert cut.to_dict()["cost_of_cuts"] > 0
    assert "budget" in cut.orders["reason"][1]
    assert "The budget takes" in cut.summary().paragraphs[0]


def test_what_needs_attention_is_ranked_by_money(shop):
    assert matters(shop) >= {
        ("BAD", "Failed"),
        ("FULL", "Overstocked"),
        ("007", "Will run out"),
        ("NEW", "No history"),
        ("OTHER", "Not on the stock sheet"),
    }
    assert shop.attention["item"][0] == "BAD"
    assert shop.attention["money"][1:].dropna().is_monotonic_decreasing
    short = shop.attention.set_index("item").loc["007", "money"]
    assert short == pytest.approx(15 * (2 * shop.orders["weekly_demand"][0] - 10), rel=0.03)
    assert '"lots" is not a number' in shop.orders["error"][6]
    assert shop.failed == 1


def test_no_target_stocks_a_dead_item_or_years_of_a_slow_one(shop):
    rows = shop.orders.set_index("item")
    assert (rows.loc["ENDED", "quantity"], rows.loc["ENDED", "reason"]) == (
        0,
        "No sale in the last year.",
    )
    assert 0 < rows.loc["LUMPY", "quantity"] <= np.ceil(105 * rows.loc["LUMPY", "weekly_demand"])


@pytest.mark.slow
def test_a_pack_for_a_lifetime_is_left_to_the_buyer():
    orders = listed(sales_of(A=1), ("A", "", "", 0, 0, 2.0, 3.0, 600, 0))
    assert (orders.total_value, matters(orders)) == (0, {("A", "Not ordered")})


def test_months_of_a_quick_seller_are_pointed_out():
    orders = listed(sales_of(A=6), ("A", "", "", 0, 0, 2.0, 3.0, 1, 120))
    assert (orders.total_value, matters(orders)) == (240, {("A", "Large for its sales")})


def test_a_price_break_in_the_settings_is_taken_and_invoiced():
    settings = {"spot": {"price_breaks": [{"quantity": 40, "discount": 0.1}]}}
    row = listed(
        sales_of(A=6), ("A", "", "", 0, 7, 10.0, 15.0, 5, 0), settings=settings
    ).orders.iloc[0]
    assert row["quantity"] >= 40
    assert (row["unit_cost"], row["value"]) == (9, 9 * row["quantity"])


def test_codes_and_text_stay_as_typed(shop, capsys):
    content = io.BytesIO(shop.to_bytes(".xlsx"))
    cells = [cell for sheet in openpyxl.load_workbook(content) for row in sheet for cell in row]
    formulas = " ".join(cell.value for cell in cells if cell.data_type == "f")
    assert not any(text in formulas for text in ("HYPERLINK", "Seal", "Brook", "Alder", "LUMPY"))
    book = openpyxl.load_workbook(content, data_only=True)
    heads, *rows = book["Orders"].values
    assert [row[:2] for row in rows] == [("@Brook", "1E3"), ("Alder", "007"), ("Cole", "LUMPY")]
    assert rows[1][heads.index("Description")] == FORMULA
    assert sum(row[heads.index("Value")] for row in rows) == pytest.approx(shop.total_value)
    first = next(csv.DictReader(io.StringIO(shop.to_bytes(".csv").decode())))
    assert (first["item"], first["description"], first["pack_size"]) == ("007", f"'{FORMULA}", "6")
    page = report_html(shop)
    assert "&lt;b&gt;[red]Seal" in page
    assert "<b>[red]" not in page
    print_summary(shop.summary())
    shown = capsys.readouterr().out
    assert "[red]" in shown
    assert "\x1b" not in shown


def test_a_planned_promotion_is_stocked_and_a_price_is_only_suggested():
    rng = np.random.default_rng(1)
    price, deal = rng.choice([4.0, 4.5, 5.0], 80), rng.random(80) < 0.25
    sold = 300 * (price / 5) ** -4 * np.where(deal, 2, 1) * rng.lognormal(0, 0.03, 80)
    past = sales_of(A=sold.round()).assign(Price=price, Promotion=deal.astype(int))
    row = ("A", "", "", 0, 0, 1.0, 5.0, 1, 0)
    usual = listed(past, row)
    assert usual.orders["quantity"][0] == pytest.approx(0.95 * 300, rel=0.05)
    assert list(usual.prices["new_price"]) == [4.5]
    assert usual.orders["warnings"][0] == ""
    offer = pd.DataFrame([(pd.Timestamp(TODAY), "A", np.nan, 4.0, 1)], columns=past.columns)
    planned = listed(pd.concat([past, offer], ignore_index=True), row)
    assert planned.orders["quantity"][0] == pytest.approx(0.95 * 600 * 0.8**-4, rel=0.06)


@pytest.mark.parametrize("name", ["orange-juice", "cheese", "car-parts"])
@pytest.mark.slow
def test_real_sales_give_a_list_with_no_failed_item(name):
    sales = pd.read_csv(public_data(f"panels/{name}.csv"))
    stock = stock_sheet_for(sales).sample(2, random_state=0)
    sales = sales[sales["item"].isin(stock["item"])]
    orders = forebuy.plan_orders(sales, stock, workers=1, settings={"demand": {"borrow": False}})
    assert orders.failed == 0
    assert (orders.orders["weekly_demand"] > 0).all()
    assert not (orders.orders["quantity"] % orders.orders["pack_size"]).any()


def test_a_warning_is_kept_whatever_words_it_has():
    sales = sales_of(A=np.random.default_rng(0).poisson(30, len(WEEKS))).assign(curve=0)
    stock = pd.DataFrame({"SKU": ["A"], "On hand": [0], "Unit cost": [2]})
    settings = {"demand": {"controls": ["curve"]}}
    found = forebuy.plan_orders(sales, stock, settings=settings, date=TODAY, workers=1)
    assert "curve" in found.orders["warnings"][0]
