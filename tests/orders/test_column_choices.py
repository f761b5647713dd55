"""Columns that only the figures, or other columns, can settle; and what is asked about the rest."""

import pytest
from orders.exports import account, codes, line, read, sold, weekly

from forebuy import InputError
from forebuy.files.tables import Upload


def asked(**files):
    with pytest.raises(InputError) as raised:
        read(**files)
    return {each.setting: each.choices for each in raised.value.questions}


def test_formats_are_asked_about_with_the_columns_whose_reading_needs_them():
    sales = "Date,SKU,Foo,Bar\n03/11/2026,A1,4,2\n04/11/2026,A1,7,5\n04/11/2026,A1,9,1"
    stock = "SKU;Stock Leeds;Stock York;Lead time\nA1;1.200;3;2\nB2;4;5;3"
    assert asked(sales=sales, stock=stock).keys() == {
        "sales.date_order",
        "sales.quantity_column",
        "stock.on_hand_column",
        "stock.lead_time_unit",
        "stock.decimal",
    }


@pytest.mark.parametrize(
    ("key", "can_do_without"),
    [("stock.reserved_column", True), ("sales.date_column", True), ("stock.item_column", False)],
)
def test_none_is_offered_for_a_missing_column_that_can_be_done_without(key, can_do_without):
    assert ("none" in asked(read={key: "Zzz"})[key]) is can_do_without


def test_dates_that_cannot_be_read_can_be_done_without():
    orders = "Item,Qty,Delivery\nA1,4,13/12/2026\nB2,1,12/18/2026"
    assert asked(open_orders=orders) == {"open_orders.due_column": ("none",)}
    assert line(read(open_orders=orders, read={"open_orders.due_column": "none"})).position == 14


@pytest.mark.parametrize("places", ["Shop floor,Back room", "Shop,Warehouse", "Front,Shelf"])
def test_a_total_of_places_is_the_stock(places):
    exports = read(f"SKU,{places},Total,Lead days\nA1,6,25,31,7\nB2,2,1,3,7")
    assert [each.position for each in exports.lines] == [31, 3]
    assert codes(exports) == []


@pytest.mark.parametrize(
    "stock", ["SKU,Shop floor,Back room,Total\nA1,6,25,40", "SKU,Foo,Bar,Total\nA1,6,25,31"]
)
def test_a_total_that_is_not_shown_to_be_of_places_is_asked_about(stock):
    assert "Total" in asked(stock=stock)["stock.on_hand_column"]


@pytest.mark.parametrize(
    ("headings", "answer"),
    [
        ("Full cases,Loose bottles", None),
        ("Cases on hand,Singles", None),
        ("Cases,Units", "Cases + Units"),
        ("Cases,Units", "Units + Cases"),
    ],
)
def test_loose_units_are_added_to_full_cases(headings, answer):
    stock = f"SKU,Case size,{headings}\nA1,24,2,5\nB2,1,1,2"
    exports = read(stock, read={"stock.on_hand_column": answer} if answer else None)
    assert [each.position for each in exports.lines] == [53, 3]
    assert account(exports, "stock")["used"] == (2, 56)


def test_cases_of_no_known_size_are_not_added_to_loose_units():
    assert "no pack size" in line(read("SKU,Full cases,Loose\nA1,2,5\nB2,3,0")).stock.fault


def test_stock_between_places_is_asked_about_where_only_what_is_available_is_given():
    choices = asked(stock="SKU,Available,In transfer\nA1,40,5")["stock.on_hand_column"]
    assert choices[:2] == ("Available + In transfer", "Available")
    assert line(read("SKU,Available,In transfer\nA1,40,0")).position == 40


def test_an_order_in_cases_is_a_quantity_and_a_bare_one_is_offered():
    stock, orders = "SKU,On hand,Pack size\nA1,10,6", "Item,Order,Delivery\nA1,{},2026-12-15"
    assert line(read(stock, open_orders=orders.format("4 cases"))).position == 34
    assert asked(open_orders=orders.format(4)) == {"open_orders.quantity_column": ("Order", "none")}


@pytest.mark.parametrize("heading", ["Paid", "Sold", "Foo"])
@pytest.mark.parametrize("cell", ["£8", "£8 cash"])
def test_money_is_never_the_quantity(heading, cell):
    sales = weekly(f"Date,SKU,{heading}", "{d},A1," + cell, "{d},B2,£3")
    assert "sales.quantity_column" in asked(sales=sales)


def test_an_item_with_no_barcode_goes_by_its_code():
    stock = "SKU,Barcode,On hand\nA1,5012345678900,10\nB2,,7\nC3,5012345678917,1"
    sales = weekly("Date,Barcode,Qty", "{d},5012345678900,20", "{d},5012345678917,2")
    exports = read(stock, sales)
    assert (line(exports, "B2").position, sold(exports, "5012345678900")) == (7, 20)
    assert account(exports, "stock")["used"] == (3, 18)


def test_an_item_with_no_barcode_and_no_code_goes_by_its_name():
    sales = weekly("Date,Barcode,Qty", "{d},5012345678900,20")
    exports = read("Name,Barcode,Qty\nSoap,5012345678900,10\nLoose tea,,4", sales)
    assert line(exports, "Loose tea").position == 4


@pytest.mark.parametrize(
    ("status", "due", "coming"),
    [
        ("Billed", "2026-11-30", 0),
        ("Billed", "2026-12-20", 4),
        ("Partially billed", "2026-11-30", 4),
        ("Invoiced, awaiting delivery", "2026-11-30", 4),
    ],
)
def test_an_order_has_come_if_it_is_billed_and_past_its_date(status, due, coming):
    orders = f'Item,Qty,Status,Due\nA1,4,"{status}",{due}\nB2,1,Issued,2026-12-20'
    assert line(read(open_orders=orders)).on_order == coming


def test_a_list_can_do_without_a_ledger_whose_cost_is_unclear():
    ledger = weekly("Date,SKU,Qty,Price foo,Price bar", "{d},A1,3,2.5,2.7")
    assert asked(purchases=ledger) == {"purchases.cost_column": ("Price bar", "Price foo", "none")}


def test_a_supplier_is_filled_down_only_where_it_heads_its_items():
    heading = read("Supplier,SKU,On hand\nAcme,A1,1\n,B2,2\n,C3,3")
    beside = read("SKU,Supplier,On hand\nA1,Acme,1\nB2,,2\nC3,,3")
    assert (line(heading, "C3").supplier, line(beside, "C3").supplier) == ("Acme", "")


def test_a_name_in_a_ledger_that_is_no_account_book_is_no_supplier():
    ledger = weekly("Date,SKU,Name,Qty,Unit cost", "{d},A1,Seal,10,2.5")
    assert line(read(purchases=ledger)).supplier == ""


def test_suppliers_and_a_users_own_system_are_named_as_typed():
    system = b'name = "m"\n[[exports]]\nkind = "sales"\nname = "sales"\nrecognise = ["Qty"]'
    exports = read(suppliers="Supplier,Minimum\nMcRae Ltd,100", system=Upload("m.toml", system))
    assert 'Read as the sales of your system "m".' in exports.notes
    assert 'These suppliers have terms but no items: "McRae Ltd".' in exports.warnings
