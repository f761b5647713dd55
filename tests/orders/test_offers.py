"""Suppliers' offers, from their files to each line's quotes. All are invented."""

import datetime

import numpy as np
import pandas as pd
import pytest
from orders import offer_layouts
from orders.exports import SALES, TODAY, account, codes, line, read, weekly

from forebuy import InputError
from forebuy.files.tables import Upload
from forebuy.items.offers import Deals
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.deals import habit_in
from forebuy.orders.inputs.exports import Sources, read_asked

STOCK = "SKU,Supplier,On hand,Unit cost,Lead days\nA1,Mill,10,10,7\nB2,Mill,100,20,7"
HEAD = "Item,Supplier,Unit cost,Valid from,Valid until,Min order,Currency\n"


def path(quotes):
    """Each day's cost, or its cost for each least quantity."""
    costs = {day: {least: round(cost, 4) for least, cost in tiers} for day, tiers, _ in quotes}
    return {day: tiers[0] if len(tiers) == 1 else tiers for day, tiers in costs.items()}


def paths(exports):
    return {each.item: path(each.quotes) for each in exports.lines if each.quotes}


@pytest.mark.parametrize("name", offer_layouts.LAYOUTS)
def test_a_list_is_read_as_its_supplier_means_it(name):
    text, meaning = offer_layouts.LAYOUTS[name]
    exports = read(offer_layouts.STOCK, offers=[text])
    assert paths(exports) == meaning
    assert not any(each.other_sources for each in exports.lines)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ("A1,,11,2026-12-21,,,\nA1,,9,,2026-12-11,,", {0: 9, 5: 10, 14: 11}),
        ("A1,Mill Ltd,11,2026-12-21,,,\nA1,,12,2027-01-04,,,", {0: 10, 14: 11, 28: 12}),
        ("A1,,9,,,100,\nA1,,+10%,2026-12-21,,,", {0: {0: 10, 100: 9}, 14: {0: 11, 100: 9.9}}),
        ("A1,,+10%,2026-12-21,,,\nA1,,+10%,2027-01-04,,,", {0: 10, 14: 11, 28: 12.1}),
        ("A1,,11,2026-12-21,,50,", {0: 10, 14: 11}),
        ("A1,,9.5,,,100,\nA1,,9,,2026-12-11,,", {0: 9, 5: {0: 10, 100: 9.5}}),
        ("A1,,9,,,,EUR\nB2,,,2026-12-21,,,", {0: 9}),
    ],
)
def test_offers_make_one_path_of_costs(rows, expected):
    exports = read(STOCK, offers=[HEAD + rows])
    assert (paths(exports), codes(exports)) == ({"A1": expected}, [])


@pytest.mark.parametrize(
    ("row", "code", "outcome"),
    [
        ("A1,,9,,2026-12-06,,", "lapsed", "lapsed"),
        ("A1,,9,2026-12-20,2026-12-10,,", "backwards", "dates backwards"),
        ("A1,,11,2062-12-20,,,", "too_late", "too far ahead"),
        ("Z9,,9,,,,", "no_item", "not on the stock sheet"),
        (",,9,,,,", "no_code", "no item"),
        ("A1,,9,,,,USD", "no_rate", "no exchange rate"),
        ("A1,,0.9,,2026-12-11,,", "far_off", "far off the usual cost"),
        ("A1,,120,2026-12-21,,,", "far_off", "far off the usual cost"),
        ("A1,,11,TBC,,,", "unreadable", "cannot be read"),
        ("A1,,POA,2026-12-21,,,", "unreadable", "cannot be read"),
        ("A1,,9,,,a pallet,", "unreadable", "cannot be read"),
    ],
)
def test_an_offer_that_cannot_be_used_is_named_and_moves_nothing(row, code, outcome):
    good = "B2,,21,2026-12-21,,1,\n"
    exports = read(STOCK, offers=[HEAD + good + row], settings={"currency": "EUR"})
    assert (paths(exports), codes(exports)) == ({"B2": {0: 20, 14: 21}}, [code])
    assert account(exports, "offers") == {"read": (2, 0), "used": (1, 0), outcome: (1, 0)}


GROUPED = "SKU,Supplier,Product group,On hand,Unit cost,Lead days,Pack size\n"
GROUPED += "A1,Mill,Oil,10,10,7,6\nB2,Mill,Rice,100,20,7,6"


def test_a_rise_for_a_group_is_for_its_items_alone():
    letter = "Category,Supplier,Increase,From\nOils,Mill,5%,2026-12-21"
    assert paths(read(GROUPED, offers=[letter])) == {"A1": {0: 10, 14: 10.5}}
    exports = read(GROUPED, offers=[letter + "\nAll,Mill,2%,2026-12-21"])
    assert paths(exports) == {"A1": {0: 10, 14: 10.5}, "B2": {0: 20, 14: 20.4}}
    assert not codes(exports)
    for heading in ("Product group", "Range"):
        assert paths(read(GROUPED, offers=[heading + letter[8:]])) == {"A1": {0: 10, 14: 10.5}}
    exports = read(STOCK, offers=[letter])
    assert (paths(exports), codes(exports)) == ({}, ["no_group"])


def test_goods_that_are_cheap_for_their_date_keep_no_longer():
    text = "Code,Supplier,Price,Best before,Valid until\nA1,,8,2027-01-10,2026-12-11"
    exports = read(STOCK, offers=[text + "\nB2,Far,15,2027-01-10,"])
    assert [each.supply.shelf_life for each in exports.lines] == [27, np.inf]
    assert (line(exports, "B2").other_sources, codes(exports)) == ((), ["short_dated"])


@pytest.mark.parametrize(
    ("day", "costs", "said"), [("1992-10-11", {0: 10, 3: 11}, []), ("31/31/92", {}, ["unreadable"])]
)
def test_a_first_day_is_never_passed_over(day, costs, said):
    sales = SALES.replace("2026-1", "1991-1")
    offers = [f"Item,Unit cost,Valid from\nA1,11,{day}"]
    exports = read(STOCK, sales, date=datetime.date(1992, 10, 8), offers=offers)
    assert path(line(exports).quotes) == costs
    assert [each for each in codes(exports) if each in ("unreadable", "no_start")] == said


def test_a_limit_that_is_not_kept_to_gets_a_warning():
    assert codes(read(STOCK, offers=["Code,Price,Max qty\nA1,11,120"])) == ["limit_not_kept"]


@pytest.mark.parametrize(
    ("heading", "cell", "costs", "allowance"),
    [
        ("Max qty per customer", "120", 9, (120, 1)),
        ("Limit (cases)", "10", 9, (60, 1)),
        ("Notes", "Limit 10 cases per customer", 9, (60, 1)),
        ("Conditions", "Minimum 20 cases", {0: 10, 120: 9}, None),
    ],
)
def test_a_limit_or_a_least_order_beside_a_deal_is_read(heading, cell, costs, allowance):
    exports = read(GROUPED, offers=[f"Code,Price,Valid until,{heading}\nA1,9,2026-12-11,{cell}"])
    assert (paths(exports), codes(exports)) == ({"A1": {0: costs, 5: 10}}, [])
    assert [each.allowance for each in line(exports).quotes] == [allowance, None]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Code,Price,Conditions\nA1,9,Minimum order 250", ["conditions"]),
        ("Code,Price,Conditions\nA1,9,Minimum 6 months of shelf life", ["conditions"]),
        ("Code,Price,Minimum spend\nA1,9,5000", ["conditions"]),
        ("Code,Price,Teuerungszuschlag %\nA1,9,4", ["conditions"]),
        ("Code,Price,Notes\nA1,9,Limit 10 cases a month", ["conditions"]),
        ("Code,Price decrease %,From\nA1,10,2026-12-07", []),
        ("Code,Price,Notes\nA1,9,Buy 10 get 1 free", ["conditions"]),
        ("Code,Price,Notes\nA1,9,Except the blue ones", ["conditions"]),
        ("Code,Price,Settlement discount %\nA1,9,2.5", []),
        ("Only on orders over 500\n\nCode,Price\nA1,9\nB2,20", ["conditions"]),
        ("Code,Price\nB2,20\nFrom 1 April 2027,\nA1,9", ["conditions"]),
        ("Farside Trading Ltd\n\nCode,Price\nA1,9\nB2,20", ["stranger"]),
        ("Mill Ltd\n\nCode,Price,VAT %,Margin %,Notes\nA1,9,20%,35%,New 2 l bottle\nB2,20,,,", []),
    ],
)
def test_what_is_not_read_and_may_change_an_offer_gets_a_warning(text, expected):
    exports = read(STOCK, offers=[text])
    assert (paths(exports), codes(exports)) == ({"A1": {0: 9}}, expected)


def test_a_day_on_a_cover_sheet_or_on_a_tab_is_read(tmp_path):
    def with_sheets(cover, tab):
        with pd.ExcelWriter(file := tmp_path / "list.xlsx") as book:
            pd.DataFrame({"Dear customer": [cover]}).to_excel(book, sheet_name="Cover", index=False)
            pd.DataFrame({"Code": ["A1"], "Price": 11}).to_excel(book, sheet_name=tab, index=False)
        texts = Upload("sales.csv", SALES.encode()), Upload("stock.csv", STOCK.encode())
        exports = read_asked(Asked(Sources(*texts, offers=[file]), date=TODAY))
        return paths(exports)["A1"], codes(exports)

    assert with_sheets("In effect on 1 February 2027", "List") == (
        {0: 10, 56: 11},
        ["dates_elsewhere"],
    )
    assert with_sheets("Thank you", "From 1 Feb 2027") == ({0: 10, 56: 11}, [])


def test_no_order_moves_to_a_supplier_that_has_none():
    text = "Code,Supplier,Price,Lead days,Availability\nA1,Far,8,7,Sold out\nB2,Far,18,7,In stock"
    exports = read(STOCK, offers=[text])
    assert [len(each.other_sources) for each in exports.lines] == [0, 1]
    assert codes(exports) == ["gone"]


def test_another_supplier_with_no_lead_time_is_as_quick_as_the_own():
    exports = read(STOCK, offers=[HEAD + "A1,Far,8,,,,"])
    (other,) = line(exports).other_sources
    assert (other.lead_days, codes(exports)) == ((7,), ["lead_time_borrowed"])


def test_of_two_prices_for_one_order_the_smaller_change_is_taken():
    exports = read(STOCK, offers=[HEAD + "A1,,8,,2026-12-11,,", HEAD + "A1,,9,,2026-12-11,,"])
    assert (paths(exports), codes(exports)) == ({"A1": {0: 9, 5: 10}}, ["overlap"])


def test_one_ratio_with_no_date_is_a_rise_or_tax():
    offers = ["Code,Price\nA1,11.50\nB2,23.00"]
    with pytest.raises(InputError, match="a rise or tax") as asked:
        read(STOCK, offers=offers)
    assert (asked.value.setting, list(asked.value.choices)) == ("offers.tax", ["15%", "none"])
    for answer, expected in (
        ({"offers.tax": "15%"}, None),
        ({"offers.tax": "none"}, {0: 11.5}),
        ({"offers.valid_from": datetime.date(2026, 12, 21)}, {0: 10, 14: 11.5}),
    ):
        assert paths(read(STOCK, offers=offers, read=answer)).get("A1") == expected


def test_what_may_mean_several_things_is_asked():
    offers = ["Code,Rebate,Until\nA1,2,01/02/2027"]
    answers = {}
    for key, answer in ("offers.date_order", "day-first"), ("offers.change_is", "unit"):
        with pytest.raises(InputError) as asked:
            read(STOCK, offers=offers, read=answers)
        assert asked.value.setting == key
        answers[key] = answer
    assert paths(read(STOCK, offers=offers, read=answers)) == {"A1": {0: 8, 57: 10}}


def test_a_percentage_with_no_items_is_for_all_of_a_supplier_s():
    offers = ["Increase,From\n5%,2026-12-21"]
    with pytest.raises(InputError, match="neither items nor a supplier") as asked:
        read(STOCK, offers=offers)
    assert (asked.value.setting, list(asked.value.choices)) == ("offers.supplier", ["Mill"])
    exports = read(STOCK, offers=offers, read={"offers.supplier": "mill"})
    assert paths(exports) == {"A1": {0: 10, 14: 10.5}, "B2": {0: 20, 14: 21}}


def test_each_file_has_its_own_choices():
    offers = ["Code,Price\nA1,9", "Code,Price,MOQ,Pack size,Lead days\nA1,8,48,24,30"]
    answers = {"offers.valid_until": "2026-12-11", "offers2.supplier": "Far"}
    own = line(read(STOCK, offers=offers, read=answers))
    (other,) = own.other_sources
    assert (path(own.quotes), path(other.quotes)) == ({0: 9, 5: 10}, {0: 8})
    assert (other.supplier, other.min_order, other.pack_size) == ("Far", 48, 24)
    assert other.lead_days == (30,)
    with pytest.raises(InputError, match="none of the 2 files"):
        read(STOCK, offers=offers, read={"offers3.supplier": "Far"})


def test_another_supplier_takes_no_order_before_its_offer_starts():
    (other,) = line(read(STOCK, offers=[HEAD + "A1,Far,8,2026-12-10,,,"])).other_sources
    assert other.order_days[:2] == (7, 14)


def test_rows_that_differ_in_supplier_are_sources_with_their_own_codes_and_money():
    stock = "SKU,Supplier,Supplier code,On hand,Unit cost,Currency,Lead days,Pack size\n"
    stock += "A1,Mill,M-1,10,10,EUR,7,1\nA1,Far,F-9,10,11,USD,30,50\nB2,Mill,M-2,5,20,EUR,7,1"
    terms = "Supplier,Currency,Exchange rate\nFar,USD,0.8"
    own = line(read(stock, suppliers=terms, offers=["Part,Price,From\nF-9,12,2026-12-21"]))
    (other,) = own.other_sources
    assert (own.supplier, own.stock.on_hand, own.quotes) == ("Mill", 10, ())
    assert (other.supplier, path(other.quotes), other.pack_size) == ("Far", {0: 8.8, 14: 9.6}, 50)


def test_a_supplier_s_code_is_not_taken_for_another_item_s():
    stock = "SKU,Supplier,Supplier code,On hand,Unit cost\n1,Mill,2,10,10\n2,Mill,3,10,10"
    sales = weekly("Date,SKU,Qty", "{d},1,20", "{d},2,5")
    exports = read(stock, sales, offers=["Supplier code,Price\n2,9"])
    assert paths(exports) == {"1": {0: 9}}


@pytest.mark.parametrize("chance", [-0.1, 1, "often", True])
def test_obsolescence_is_a_chance(chance):
    with pytest.raises(InputError, match="not a chance"):
        read(settings={"stock": {"obsolescence": chance}})


WEEKS = pd.date_range(end=TODAY - datetime.timedelta(7), periods=52, freq="7D")


def test_a_ledger_shows_deals_and_the_regular_cost():
    costs = np.where(np.arange(52) < 30, 10, 10.4) * np.where(np.arange(52) % 10 == 1, 0.9, 1)
    rows = [f"{day:%F},A1,Mill,50,{cost:.2f}" for day, cost in zip(WEEKS, costs, strict=True)]
    head = "Date,SKU,Supplier,Quantity,Unit cost\n"
    own = line(read(purchases=head + "\n".join(rows)))
    assert (own.deals, own.unit_cost) == (Deals((70,) * 5, 7, 0.1), 10.4)
    elsewhere = [row.replace("Mill", "Far") if ",9." in row else row for row in rows]
    assert line(read(purchases=head + "\n".join(elsewhere[:-1]))).deals is None


def test_noisy_costs_seldom_show_deals():
    steps = np.random.default_rng(1).normal(0, 0.04, (100, 52))
    now_and_then = np.where(np.abs(steps) > 0.055, steps, 0)
    every = (*steps, *steps.cumsum(axis=1), *now_and_then.cumsum(axis=1))
    alarms = [bool(habit_in(pd.Series(10 * np.exp(logs), WEEKS), TODAY)) for logs in every]
    assert not any(alarms[:200])
    assert sum(alarms[200:]) <= 3  # Steps of one size, up and down, can look just like deals.
