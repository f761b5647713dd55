"""Invented sales in the layouts of shops' exports."""

import pytest

from forebuy import InputError, ReadOptions
from forebuy.files.sales import SalesColumns, read_sales, read_sales_by_item
from forebuy.files.tables import Upload

ORDERS = """\
Name,Financial Status,Paid at,Created at,Lineitem quantity,Lineitem name,Lineitem sku,\
Payment Reference,Cancelled at
#1,paid,2026-01-06,2026-01-05,1,Coaster,,r1,
#1,,,2026-01-05,2,Mug,,,
#2,refunded,2026-01-07,2026-01-06,1,Coaster,,r2,
#2,,,2026-01-06,30,Mug,,,
#3,pending,,2026-01-07,1,Coaster,,,2026-01-08
#3,,,2026-01-07,40,Mug,,,
#4,partially_refunded,2026-01-20,2026-01-12,3,Mug,,r4,
"""
MUGS = {
    "orders": ORDERS,
    "items as columns": "Month,Mug,500102,Total\n2026-01,2,9,11\n2026-02,3,9,12\n",
    "dates as columns": "SKU,2026-01,2026-02,2026-03,2026-04\nMug,2,3,,\nCup,9,9,9,9\n"
    "Total,11,12,9,9",
    "days as columns": "id,store,d_1,d_2,d_3,d_4\nMug,S1,2,3,,\nCup,S1,9,9,9,9\n",
    "no dates": "item,volume\nCup,9\nMug,2\nCup,9\nCup,9\nMug,3\n",
    "Chinese": "日期,品类,总销售额,总销售量\n2026-01-05,Mug,9.5,2\n"
    "2026-01-05,杯,1,9\n2026-01-12,Mug,9.5,3\n",
}


def read(text, item=None, where=None):
    return read_sales(Upload("a.csv", text.encode()), SalesColumns(), ReadOptions(), item, where)


@pytest.mark.parametrize("form", MUGS)
def test_one_item_of_an_export(form):
    with pytest.raises(InputError, match="holds 2 items"):
        read(MUGS[form])
    by_item = read_sales_by_item(Upload("a", MUGS[form].encode()), SalesColumns(), ReadOptions())
    for rows in (read(MUGS[form], "Mug"), by_item["Mug"]):
        assert list(rows.frame["quantity"].dropna()) == [2, 3]


def test_items_numbers_head_columns_beside_numbered_weeks():
    assert list(read("Week,501,502\n1,2,9\n2,3,9\n", "501").frame["quantity"]) == [2, 3]


def test_orders_are_dated_as_they_were_made():
    assert [day.day for day in read(ORDERS, "Mug").frame.index] == [5, 12]


def test_one_shop_out_of_many():
    text = "date,shop,units\n2026-01-05,A,2\n2026-01-05,B,9\n2026-01-12,A,3\n"
    assert list(read(text, where="shop=a").frame["quantity"]) == [2, 3]
    with pytest.raises(InputError, match='no row with "C"') as caught:
        read(text, where={"shop": "C"})
    assert caught.value.choices == ("A", "B")


def test_another_shop_s_undated_rows_are_no_periods():
    rows = read("retailer,volume\nA,2\nB,9\nA,3\nB,9\nB,9\n", "A")
    assert (list(rows.frame.index), rows.until) == ([1, 2], 2)


def test_a_return_with_a_minus_takes_its_sale_back():
    text = "date,type,units\n2026-01-05,Sale,5\n2026-01-06,Return,-2\n2026-01-07,Draft,1\n"
    assert read(text).frame["quantity"].sum() == 4


def test_logarithms_are_no_prices():
    with pytest.raises(InputError, match="the prices are negative"):
        read("week,units,price\n1,100,-0.1\n2,101,-0.15\n3,102,0.05\n")
