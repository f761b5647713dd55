"""Workbook cells that look empty and are not."""

import io
import struct
import zipfile

import openpyxl
import pytest
import xlsxwriter
from support import ROOT

from forebuy import InputError, ReadOptions
from forebuy.catalogue.table import read_items
from forebuy.files.sales import SalesColumns, read_sales
from forebuy.files.tables import Upload, read_table
from forebuy.files.tables.cells import UNSAVED
from forebuy.files.tables.formats.workbook import Workbook


def xlsx(rows, *merged):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(content)
    return Upload("a.xlsx", content.getvalue())


def ods(*rows):
    spaces = " ".join(f'xmlns:{name}="{name}"' for name in ("office", "table", "text", "calcext"))
    table = f'<table:table table:name="S">{"".join(rows)}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", f"<office:document {spaces}>{body}</office:document>")
    return Upload("a.ods", content.getvalue())


def row(*cells, times=1):
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    )


def cell(text, more=""):
    tag = "table:table-cell"
    return f'<{tag} office:value-type="string" {more}><text:p>{text}</text:p></{tag}>'


@pytest.mark.parametrize(("written", "read"), [("#REF!", "#REF!"), ("=1+1", UNSAVED)])
def test_a_failed_cell_is_not_an_empty_one(written, read):
    book = xlsx([["item", "now.inventory"], ["A", 5], ["B", None], ["C", written]])
    assert list(read_items(book, ReadOptions()).values["now.inventory"]) == [5, "", read]


@pytest.mark.parametrize(("saved", "read"), [((0, 0), [UNSAVED] * 2), ((0, 2), ["0", "2"])])
def test_zeros_that_stand_in_for_results(saved, read):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["item", "A", "B"])
        sheet.write(0, 1, "stock")
        for place, value in enumerate(saved, 1):
            sheet.write_formula(place, 1, "=C1", None, value)
    assert list(read_table(Upload("a", content.getvalue())).text("stock")) == read


def test_an_error_in_an_xls_file():
    pytest.importorskip("xlrd")
    content = (ROOT / "tests/files/tables/invented.xls").read_bytes()
    # The record of a row's two numbers gives way to an error, and to a filler of the same length.
    at = content.index(b"\xbd\x00\x12\x00")
    place = struct.unpack_from("<HH", content, at + 4)
    error = b"\x05\x02\x08\x00" + content[at + 4 : at + 10] + b"\x17\x01"
    book = Workbook(content[:at] + error + b"\x42\x08\x06\x00" + bytes(6) + content[at + 22 :])
    assert "#REF!" in [book.sheet(name).grid[place[1]][place[0]] for name in book.sheets]


def test_merged_cells_fill_their_range_but_a_title_stays_one():
    rows = [["Our items"], ["item", "cost.column"], ["A", "aluminium"], ["B"], ["C", "tin"]]
    items = read_items(xlsx(rows, "A1:B1", "B3:B4"), ReadOptions())
    assert list(items.values["cost.column"]) == ["aluminium", "aluminium", "tin"]


def test_errors_and_merged_cells_in_an_ods_file():
    error = cell("#REF!", 'office:string-value="" calcext:value-type="error"')
    book = ods(
        row(cell("item"), cell("name")),
        row(cell("A"), cell("bolt", 'table:number-rows-spanned="2"')),
        row(cell("B"), "<table:covered-table-cell/>"),
        row(cell("C"), error),
        row(cell("D"), '<table:table-cell table:formula="of:=1"/>'),
        row('<table:table-cell table:number-columns-repeated="1024"/>', times=1_000_000),
    )
    names = read_items(book, ReadOptions()).values["name"]
    assert list(names) == ["bolt", "bolt", "#REF!", UNSAVED]


def test_an_ods_file_is_measured_before_it_is_loaded(monkeypatch):
    monkeypatch.setattr("python_calamine.CalamineWorkbook", None)
    gap = '<table:table-cell table:number-columns-repeated="900"/>'
    with pytest.raises(InputError, match="cells, and the limit"):
        read_table(ods(row(cell("a")), row(gap, times=900_000), row(gap, cell("far"))))


def test_a_sale_with_an_error_is_not_a_sale_of_nothing():
    rows = [[f"2026-01-{day}", "#N/A" if day == 14 else 40] for day in range(12, 22)]
    sales = read_sales(xlsx([["date", "quantity"], *rows]), SalesColumns(), ReadOptions())
    assert (sales.frame["quantity"].sum(), "row 4" in sales.warnings[0]) == (400, True)


def test_quantities_that_are_all_unsaved_are_refused():
    rows = [[f"2026-01-{day}", "=2*20", 5.5] for day in range(12, 22)]
    with pytest.raises(InputError, match="no saved value"):
        read_sales(xlsx([["date", "quantity", "price"], *rows]), SalesColumns(), ReadOptions())
