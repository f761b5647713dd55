"""Tables of items and of sales, and the names that users call columns by."""

import numpy as np
import pandas as pd
import pytest

from forebuy.errors import InputError
from forebuy.files.tables import Upload, read_table, read_tables
from forebuy.files.tables.formats import delimited


def read(text):
    return read_table(Upload("table.csv", text.encode()))


def test_items_keep_their_codes_their_empty_cells_and_their_bad_ones():
    table = read("Our items\n\nitem,now.inventory\nNA,plenty\nB,\n00123,5\n1E5,7.5\n2024-01,\n")
    assert list(table.text("item")) == ["NA", "B", "00123", "1E5", "2024-01"]
    assert table.numbers("now.inventory").dropna().to_dict() == {6: 5, 7: 7.5}
    assert table.text("now.inventory")[table.unreadable_rows("now.inventory")].to_dict() == {
        4: "plenty"
    }


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("item,stock\n,-\nA,1\n", ["A"]),
        ("item,stock\nA,1\nNote 5 pro,\n", ["A", "Note 5 pro"]),
        ("item\nA\nB\n", ["A", "B"]),
        ("item\n001\nB\n003\n", ["001", "B", "003"]),
        ("item\nA\n002\n003\n", ["A", "002", "003"]),
        ("item,cost.history\nA,a.csv\nB,b.csv\n", ["A", "B"]),
        ("item,stock\nA,1\nB,lots\nC,3\n", ["A", "B", "C"]),
        ("item,stock\nA,lots\n\nB,2\nC,3\n", ["A", "B", "C"]),
        ("item,stock,note\nA,,\nB,,\nC,3,new\n", ["A", "B", "C"]),
        ("item,stock\n,litres\nA,1\nB,\n\nPrices are net of tax\n", ["A", "B"]),
        ("item,stock\nA,1\nB,2\nTotal,3\nSource: our ERP\n", ["A", "B"]),
        ("item,stock\nA,1\nTotal,2\nB,3\n", ["A", "Total", "B"]),
        ("item,stock\nA,1\nAverage,7\n", ["A", "Average"]),
        ("item,since\nA,\nB,2024-01-05\nC,2024-01-06\nD,\n", ["A", "B", "C", "D"]),
        ("item,stock\n#1,1\n#2,\n", ["#1", "#2"]),
        ("Report,Items\nYear,2024\n\nitem,stock\nA,1\nB,2\n", ["A", "B"]),
        ('item,stock\n"A, big\nbag",1\n="007",2\n', ["A, big\nbag", "007"]),
    ],
)
def test_no_item_is_taken_for_a_header_or_a_note(text, items):
    assert list(read(text).text("item")) == items


@pytest.mark.parametrize(
    ("text", "items"),
    [
        ("item\n1/2/24\nx\n", ["1/2/24", "x"]),
        ("Item\n\nITEM,name\nb,Jan 2024\nMAR-21,bolt\n*9,\nTotal,\n", ["b", "MAR-21", "*9"]),
    ],
)
def test_under_a_known_header_every_row_is_an_item(text, items):
    (table,) = read_tables(Upload("items.csv", text.encode()), headed="item")
    assert list(table.text("item")) == items


def test_sales_keep_their_repeated_dates_row_by_row():
    table = read("Qty;Belegdatum;Item\n1.200;13.01.2024 09:30;A\n3,5;13.01.2024 10:00;B\n2;;A\n")
    assert table.date_columns() == ("Belegdatum",)
    assert list(table.dates()) == [pd.Timestamp("2024-01-13")] * 2 + [pd.NaT]
    assert list(table.numbers("qty")) == [1200, 3.5, 2]


NAMES = "Date,Price,price,Unit price (EUR),Crude oil WTI,Crude oil Brent,B,2030,Coût,TotalVolume"


@pytest.mark.parametrize(
    ("wanted", "found"),
    [
        *(("Price", "Price"), ("price", "price"), ("DATE", "Date"), ("wti", "Crude oil WTI")),
        *(("unit_price", "Unit price (EUR)"), ("brent crude", "Crude oil Brent"), ("cout", "Coût")),
        *(("B", "B"), ("e", "Crude oil WTI"), ("col F", "Crude oil Brent"), ("2030", "2030")),
        *((2, "Price"), ("2", "Price"), ("column 3", "price"), ("volume", "TotalVolume")),
    ],
)
def test_a_column_is_found_as_a_user_would_name_it(wanted, found):
    assert read(f"{NAMES}\n2024-01-12{',1' * 9}\n").find(wanted) == found


def test_a_name_that_fits_several_columns_lists_them():
    with pytest.raises(InputError, match='one of "Crude oil WTI", "Crude oil Brent"'):
        read(f"{NAMES}\n2024-01-12{',1' * 9}\n").find("crude")


def test_letters_inside_a_word_are_no_match():
    with pytest.raises(InputError, match='has no column "tin"'):
        read("Date,Platinum,Price\n2024-01-12,1,2\n").find("tin")
    with pytest.raises(InputError, match='has no column "rice"'):
        read("Date,Platinum,Price\n2024-01-12,1,2\n").find("rice")


@pytest.mark.parametrize(
    "odd_row", ["", "\n", "2024-01-05,A,N/A,a,remark\n", '2024-01-05,"A\nB",1\n']
)
def test_a_long_file_is_split_as_a_short_one_is(monkeypatch, odd_row):
    rows = [f'2024-01-{1 + row % 28:02}, "A, {row % 7}",{row / 8}\n' for row in range(1000)]
    text = "".join(["Sales\n\nDate,Item,Qty\n", *rows[:500], odd_row, *rows[500:], "Total,,9\n"])
    short = read(text)
    monkeypatch.setattr(delimited, "_LONG_TEXT", 0)
    long = read(text)
    assert long.columns == short.columns
    assert all(long.text(name).equals(short.text(name)) for name in short.columns)
    assert np.array_equal(long.numbers("Qty").iloc[:500], np.arange(500) / 8)
