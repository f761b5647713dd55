"""The workbook's totals follow its quantities, and what a buyer changes in it is read back."""

import datetime
import io
import os
import shutil
import subprocess

import openpyxl
import pytest
from orders.exports import TODAY, read, weekly
from support import ROOT

import forebuy
from forebuy import InputError
from forebuy.batch.dispatch import Executor
from forebuy.files.tables import Upload
from forebuy.orders.listing.edited import read_edited
from forebuy.orders.read_back import with_edits, with_workbook
from forebuy.orders.run import order_list

STOCK = """SKU,Description,Supplier,On hand,Unit cost,Pack size,Lead days
007,=1+1,A*,0,2,12,7
B2,Flour,Alder,0,1.5,1,7
C3,Nut,Alder,0,4,1,7
0D4,Full,Cole,900,10,5,7
E5,No cost,A*,0,,1,7"""
SALES = weekly("Date,SKU,Qty", *(f"{{d}},{item},20" for item in ("007", "B2", "C3", "0D4", "E5")))
TERMS = (
    "Supplier,Minimum order,Freight,Free freight from\nA*,2 cases,10,300\nAlder,100,5%,\nCole,80,7,"
)
OFFERS = "SKU,Price,Min qty\nC3,4,1\nC3,3.5,2000"
BREAKS = {"spot": {"price_breaks": [{"quantity": 3000, "discount": 0.25}]}}


@pytest.fixture(scope="module")
def orders():
    exports = read(STOCK, SALES, settings=BREAKS, suppliers=TERMS, offers=[OFFERS])
    return order_list(exports, Executor(None, 1))


class Book:
    """A workbook under a buyer's hands. Saved from here, its formulas have no results."""

    def __init__(self, content, data_only=False):
        content = content if isinstance(content, bytes) else content.to_bytes(".xlsx")
        self.book = openpyxl.load_workbook(io.BytesIO(content), data_only=data_only)

    def cell(self, item, heading="Quantity", sheet="Orders"):
        headings, *rows = self.book[sheet].rows
        names = [cell.value for cell in headings]
        key = names.index("Item" if "Item" in names else names[0])
        return next(row[names.index(heading)] for row in rows if row[key].value == item)

    def set(self, item, value, heading="Quantity", sheet="Orders"):
        self.cell(item, heading, sheet).value = value
        return self

    def upload(self):
        self.book.save(content := io.BytesIO())
        return Upload("orders.xlsx", content.getvalue())

    def figures(self):
        return [cell for sheet in self.book for row in sheet.values for cell in row if cell]


def read_back(orders, book):
    return with_edits(orders, read_edited(book.upload() if isinstance(book, Book) else book))


def quantities(orders):
    return dict(zip(orders.orders["item"], orders.orders["quantity"], strict=True))


def said(orders):
    return {e.code.partition(".")[2]: e for e in orders.warnings if e.code.startswith("read_back")}


def recalculated(folder, **books):
    """Without LibreOffice the test skips, except in CI, where it fails."""
    if not (program := shutil.which("soffice")):
        reason = "there is no LibreOffice on PATH; install the libreoffice-calc package"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    for name, book in books.items():
        (folder / f"{name}.xlsx").write_bytes(book.upload().content)
    words = [program, f"-env:UserInstallation={(folder / 'profile').as_uri()}", "--headless"]
    words += ["--convert-to", "xlsx", "--outdir", "saved", *(f"{name}.xlsx" for name in books)]
    subprocess.run(words, cwd=folder, check=True, capture_output=True, timeout=300)
    return [(folder / "saved" / f"{name}.xlsx").read_bytes() for name in books]


@pytest.mark.slow
def test_libreoffice_gives_the_saved_results_and_follows_changes(orders, tmp_path):
    cut = orders.with_budget(465)
    large = Book(orders).set("007", 156).set("C3", 2000).set("B2", 3000)
    small = Book(cut).set("007", 12).set("B2", "=2*3").set("C3", None)
    small.set("0D4", 5, sheet="All items")
    same, large, small = recalculated(tmp_path, same=Book(cut), large=large, small=small)
    saved = Book(cut, data_only=True).figures()
    expected = [pytest.approx(x, abs=1e-6) if isinstance(x, float) else x for x in saved]
    assert Book(same, data_only=True).figures() == expected

    def suppliers(content):
        book, names = Book(content, data_only=True), ("Value", "Freight", "Check")
        found = [
            [book.cell(s, n, "Suppliers").value for n in names] for s in ("A*", "Alder", "Cole")
        ]
        return found, book.cell("To spend", "Amount", "Totals").value

    # Both kinds of break, free freight, and freight as a share.
    goods = 2000 * 3.5 + 3000 * 1.5 * 0.75
    expected = [[312, 0, "OK"], [goods, goods / 20, "OK"], [0, 0, "OK"]]
    assert suppliers(large) == (expected, 312 + goods * 1.05)
    expected = [[24, 10, "OK"], [9, 0.45, "Below the minimum"], [50, 7, "Below the minimum"]]
    assert suppliers(small) == (expected, 100.45)
    book = Book(small, data_only=True)
    assert book.cell("Left of the budget", "Amount", "Totals").value == pytest.approx(
        cut.budget - 100.45
    )
    assert book.cell("B2", sheet="All items").value == 6
    assert book.cell("007", "Check").value == f"Was {quantities(cut)['007']:g}"
    for content, before, changed in [
        (same, cut, {}),
        (large, orders, {"007": 156, "C3": 2000, "B2": 3000}),
        (small, cut, {"007": 12, "B2": 6, "C3": 0, "0D4": 5}),
    ]:
        after = read_back(before, Upload("saved.xlsx", content))
        assert quantities(after) == quantities(before) | changed
        assert said(after).keys() <= {"emptied"}


@pytest.mark.slow
def test_libreoffice_counts_the_containers_of_a_changed_order(tmp_path):
    stock = "SKU,Supplier,On hand,Unit cost,Lead days,CBM,Weight\nA1,M,10,2,7,0.1,1\nB2,N,0,2,7,,9"
    terms = "Supplier,Freight,Container CBM,Minimum order (kg)\nM,300,12,\nN,,,450"
    orders = order_list(read(stock, suppliers=terms), Executor(None, 1))
    changed = Book(orders).set("A1", 180).set("B2", 49)
    same, changed = recalculated(tmp_path, same=Book(orders), changed=changed)
    saved = Book(orders, data_only=True).figures()
    expected = [pytest.approx(x, abs=1e-6) if isinstance(x, float) else x for x in saved]
    assert Book(same, data_only=True).figures() == expected
    book = Book(changed, data_only=True)
    found = [book.cell("M", name, "Suppliers").value for name in ("Containers", "Full", "Freight")]
    assert found == [2, 0.75, 600]
    assert book.cell("N", "Check", "Suppliers").value == "Below the minimum"


def test_each_line_shows_its_arithmetic(orders):
    book = Book(orders, data_only=True)
    added = ("Expected demand", "Safety stock", "Bought ahead", "Adjustment")
    for sheet, item in ("Orders", "007"), ("All items", "0D4"):
        more, less = (
            sum(book.cell(item, name, sheet).value for name in names)
            for names in (added, ("On hand", "On order"))
        )
        assert more - less == pytest.approx(quantities(orders)[item])


def test_rows_may_be_sorted_hidden_deleted_and_typed_in(orders):
    book = Book(orders).set("007", "24")
    sheet = book.book["Orders"]
    sheet.delete_rows(book.cell("B2").row)
    rows = list(sheet.values)[1:]
    sheet.delete_rows(2, len(rows))
    for row in *reversed(rows), (None, "d4", None, 10), ("Total", None, None, 99):
        sheet.append(row)
    sheet.row_dimensions[2].hidden = True
    sheet.insert_rows(1, 2)
    sheet.insert_cols(1)
    after = read_back(orders, book)
    assert quantities(after) == quantities(orders) | {"007": 24, "B2": 0, "0D4": 10}
    assert said(after).keys() == {"emptied", "no_item"}


@pytest.mark.parametrize(
    ("heading", "value", "words"),
    [
        ("Quantity", 25, "packs of 12. Order 24 or 36"),
        ("Quantity", "2 cases", "not a quantity"),
        ("Quantity", "1,200", "not a quantity"),
        ("Quantity", -12, "not a quantity"),
        ("Quantity", TODAY, "not a quantity"),
        ("Quantity", "=12*2", "no saved result"),
        ("Packs", 40, "40 packs"),
        ("Item", "Z9", "no such line"),
        ("Supplier", "Cole", "cannot be had"),
    ],
)
def test_what_is_unclear_is_refused_at_its_row(orders, heading, value, words):
    with pytest.raises(InputError, match=f"orders.xlsx: Orders, row 2: .*{words}"):
        read_back(orders, Book(orders).set("007", value, heading))


def test_a_change_on_another_sheet_counts_unless_orders_has_another(orders):
    book = Book(orders).set("007", 24, sheet="All items")
    after = read_back(orders, book)
    assert (after.by_hand, list(said(after))) == ({("007", "", "A*"): 24}, ["other_sheet"])
    with pytest.raises(InputError, match="24 here, and 36 on Orders, row 2"):
        read_back(orders, book.set("007", 36))


def test_a_cost_is_not_read_back_and_the_list_says_so(orders):
    after = read_back(orders, Book(orders).set("B2", 1.25, "Unit cost"))
    assert said(after)["other_costs"].facts["lines"] == ["B2 from Alder: 1.5, not 1.25"]


@pytest.mark.slow
def test_other_lines_give_way_only_to_a_budget_that_is_given_again(orders):
    cut = orders.with_budget(465)
    book = Book(cut).set("007", 120)
    as_seen = read_back(orders, book)
    assert quantities(as_seen) == quantities(cut) | {"007": 120}
    assert (as_seen.budget, as_seen.over_budget > 0, said(as_seen)) == (cut.budget, True, {})
    within = read_back(cut, book)
    assert (quantities(within)["007"], within.over_budget) == (120, 0)
    moved = [
        item for item, units in quantities(within).items() if units != quantities(as_seen)[item]
    ]
    assert said(within)["gave_way"].facts["count"] == len(moved) > 0
    # Changes last through a second workbook, and so does what gave way to them.
    for first in as_seen, within:
        second = read_back(orders, Book(first).set("E5", 3))
        assert (quantities(second), said(second)) == (quantities(first) | {"E5": 3}, {})
    assert "other_advice" in said(read_back(cut, Book(orders)))


def test_another_weeks_workbook_and_other_files_are_refused(orders):
    edited = read_edited(Book(orders).upload())
    with_workbook(read(date=TODAY + datetime.timedelta(6)), edited)
    with pytest.raises(InputError, match="is the list for 2026-12-07"):
        with_workbook(read(date=TODAY + datetime.timedelta(7)), edited)
    book = Book(orders)
    del book.book["Orders"]
    for other in book.upload(), Upload("list.csv", orders.to_bytes(".csv")):
        with pytest.raises(InputError, match="that the order list wrote"):
            read_edited(other)


def test_a_workbook_of_the_first_release_is_read_back(orders):
    book = Book((ROOT / "tests/stored/order-list-1.xlsx").read_bytes())
    edited = read_edited(book.set("007", 24).set("0D4", 5, sheet="All items").upload())
    assert edited.date == TODAY
    assert with_edits(orders, edited).by_hand == {("007", "", "A*"): 24, ("0D4", "", "Cole"): 5}


@pytest.mark.slow
def test_the_command_orders_the_edited_workbook_and_leaves_it_alone(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sales.csv").write_text(SALES)
    (tmp_path / "stock.csv").write_text(STOCK)
    words = ("orders", "--sales", "sales.csv", "--stock", "stock.csv", "--date", TODAY)
    cli(*words, "--out", (path := tmp_path / "orders.xlsx"), "--workers", 1)
    path.write_bytes(content := Book(path.read_bytes()).set("C3", 1234).upload().content)
    run = cli(*words, "--edited", path, "--purchase-orders", "po")
    assert (run.code, "Reused 5 of 5" in run.err) == (0, True)
    assert ",C3,Nut,1234," in next(tmp_path.glob("po/*Alder.csv")).read_text()
    run = cli(*words, "--edited", path, "--out", "orders.xlsx")
    assert (run.code, "one of the inputs" in run.err, path.read_bytes()) == (2, True, content)
    found = forebuy.plan_orders("sales.csv", "stock.csv", date=TODAY, edited=path, workers=1)
    assert found.by_hand == {("C3", "", "Alder"): 1234}
    with pytest.raises(InputError, match="one of the inputs"):
        found.write(path)
