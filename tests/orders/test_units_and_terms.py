"""Figures whose unit stands in another column or another file. All are invented."""

import pytest
from orders.exports import codes, line, read, sold, weekly

from forebuy import InputError
from forebuy.files.buying.terms import LeadRange, Terms

SUPPLIED = "SKU,On hand,Supplier,Cost\nA1,10,Alder,2"


@pytest.mark.parametrize(
    ("stock", "pack"),
    [
        ("Artikel;Bestand;EK-Preis;Preiseinheit\nA1;10;250,00;100", 1),
        ("SKU,Stock,Cost,Per\nA1,10,2500,1000", 1),
        ("SKU,Stock,Cost per 100\nA1,10,250", 1),
        ("SKU,Stock,Cost,Price UOM\nA1,10,250,C", 1),
        ("SKU,Stock,Supplier list price,Supplier discount %\nA1,10,10,75", 1),
        ("SKU,Closing stock,Rate,Closing value\nA1,10,2.5,25", 1),
        ("SKU,Stock,Pack size,Case cost\nA1,10,12 x 330ml,30", 12),
        ("SKU,Stock,Pack size,Case cost\nA1,10,4x6x330ml,60", 24),
        ("SKU,Stock,UOM,Purchase UOM,Conversion factor,Purchase price\nA1,10,Each,Box,12,30", 12),
        ("SKU,Stock,Purchase unit,Supplier price\nA1,10,Box of 12,30", 12),
    ],
)
def test_the_cost_is_that_of_one_unit(stock, pack):
    found = line(read(stock))
    assert (found.unit_cost, found.pack_size, found.price) == (2.5, pack, None)


@pytest.mark.parametrize(
    ("stock", "heading", "expected"),
    [
        ("SKU,Stock (dozens),Cost per dozen\nA1,4,30", "Units sold", (48, 2.5, 12, 24)),
        ("SKU,Stock,UOM,Cost\nA1,4,Box of 12,30", "Units sold", (48, 2.5, 12, 24)),
        ("SKU,Stock,Unit,Cost\nA1,2.5,t,1200", "Qty (kg)", (2500, 1.2, 1, 2000)),
    ],
)
def test_stock_is_counted_as_it_is_sold(stock, heading, expected):
    sales = weekly(f"Date,SKU,{heading}", "{d},A1,20")
    exports = read(stock, sales, open_orders="SKU,Qty,Due\nA1,2,2026-12-14")
    found = line(exports)
    figures = found.stock.on_hand, found.unit_cost, found.pack_size, found.on_order
    assert figures == pytest.approx(expected)
    assert sold(exports) == 20


def test_a_cost_in_another_currency_than_the_price_needs_a_rate():
    exports = read("SKU,Stock,Cost (USD),Price (GBP)\nA1,10,3,6")
    assert line(exports).unit_cost is None
    assert "no_exchange_rate" in codes(exports)


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("Minimum,Minimum unit\nAlder,10,cases", Terms(minimum_packs=10)),
        ("Min order,Min order type\nAlder,10,Value", Terms(minimum=10)),
        ("Freight rate\nAlder,0.08", Terms(freight_rate=0.08)),
        ("Min order value,Freight\nAlder,No minimum,12", Terms(freight=12)),
        ("Lead time,Lead time unit\nAlder,2,weeks", Terms(lead_days=LeadRange(14, 14))),
        ("Lead time\nAlder,48 hours", Terms(lead_days=LeadRange(2, 2))),
        ("Lead time\nAlder,next day", Terms(lead_days=LeadRange(1, 1))),
        ("Min order value,Delivery day\nAlder,100,Thursday", Terms(minimum=100)),
        ("Min order value,Payment days\nAlder,100,30", Terms(minimum=100)),
    ],
)
def test_a_suppliers_terms(terms, expected):
    exports = read(SUPPLIED, suppliers=f"Supplier,{terms}")
    assert exports.terms_of("Alder") == expected
    assert (line(exports).stock.fault, line(exports).doubts) == ("", ())


def test_a_term_that_cannot_be_read_is_named_on_the_line_which_is_still_planned():
    exports = read(SUPPLIED, suppliers="Supplier,Minimum order,Freight\nAlder,1 pallet,12")
    assert (exports.terms_of("Alder"), line(exports).stock.fault) == (Terms(freight=12), "")
    assert ["1 pallet" in doubt for doubt in line(exports).doubts] == [True]


def test_the_parts_of_a_lead_time_are_offered_as_a_sum():
    terms = "Supplier,Production time (days),Transit time (days)\nAlder,30,35"
    with pytest.raises(InputError) as asked:
        read(SUPPLIED, suppliers=terms)
    answer = {asked.value.setting: asked.value.choices[0]}
    assert line(read(SUPPLIED, suppliers=terms, read=answer)).lead_days == 65


def test_a_supplier_that_is_written_once_holds_for_its_rows():
    exports = read("Supplier,SKU,Stock\nAlder,A1,4\n,B2,5\nBirch,C3,4\n,D4,6")
    assert [each.supplier for each in exports.lines] == ["Alder", "Alder", "Birch", "Birch"]


def test_no_and_a_dash_are_no_successors():
    exports = read("SKU,Stock,Replaced by\nA1,4,No\nB2,5,-")
    assert [each.stock.hold for each in exports.lines] == [None, None]


@pytest.mark.parametrize(
    ("stock", "first"),
    [
        ("SKU,Qty,Stock Elmford\nA1,40,6", "Qty"),
        ("SKU,On hand,Forecasted quantity\nA1,40,57", "Forecasted quantity"),
    ],
)
def test_a_doubtful_stock_column_is_asked_about(stock, first):
    with pytest.raises(InputError) as asked:
        read(stock)
    assert (asked.value.setting, asked.value.choices[0]) == ("stock.on_hand_column", first)


@pytest.mark.parametrize("cell", ["about 2.5", "each", "Box of 12"])
def test_words_are_no_cost(cell):
    found = line(read(f"SKU,Stock,Unit cost\nA1,10,{cell}\nB2,5,4"))
    assert found.unit_cost is None
    assert f'"{cell}" is not a number' in found.stock.fault


def test_a_ledgers_cost_may_be_a_sum():
    ledger = "Date,SKU,Goods,Duty\n2026-11-02,A1,1.5,0.25"
    exports = read(purchases=ledger, read={"purchases.cost_column": "Goods + Duty"})
    assert line(exports).unit_cost == 1.75


def test_rows_are_not_counted_as_units_beside_figures_that_may_be_the_quantity():
    sales = weekly("Date,SKU,Foo,Bar", "{d},A1,3,1.5", "{d},A1,7,2.5", "{d},A1,2,1.25")
    with pytest.raises(InputError) as asked:
        read(sales=sales)
    assert asked.value.setting == "sales.quantity_column"


def test_a_small_quantity_received_is_no_flag():
    exports = read(open_orders="Item,Ordered,Received\nA1,10,4\nB2,20,7")
    assert [each.on_order for each in exports.lines] == [6, 13]


@pytest.mark.parametrize(
    ("orders", "coming"),
    [
        ("Artikel;Offen;Status\nA1;60;teilgeliefert", 60),
        ("Your code,Ord qty,Despatched,To follow\nA1,10,6,4", 4),
        ("Artikelcode;Besteld;Ontvangen;Nog te ontvangen\nA1;24;6;18", 18),
        ("SKU,Cartons,Pcs/Ctn,Total pcs\nA1,10,50,500", 500),
    ],
)
def test_what_is_still_to_come(orders, coming):
    exports = read("SKU,On hand,Pack size\nA1,10,6", open_orders=orders)
    assert line(exports).on_order == coming


def test_codes_for_the_type_of_a_sale_are_named():
    assert "other_kinds" in codes(
        read(sales=weekly("Type,Date,SKU,Qty", "SI,{d},A1,9", "SC,{d},A1,2"))
    )
