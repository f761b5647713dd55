"""Purchase orders hold exactly the list, as each supplier knows it, and nothing else."""

import csv
import datetime
import io
from collections import Counter

import numpy as np
import pytest
from orders.exports import TODAY, read, weekly

from forebuy import InputError
from forebuy.batch.dispatch import Executor
from forebuy.documents.order_folder import file_stem, order_numbers
from forebuy.orders.run import order_list

BUYER = {"name": "Hill & Co", "address": "1 Mill Lane\nLeeds", "email": "buy@hill.example"}
SETTINGS = {"buyer": BUYER, "currency": "GBP"}
STOCK = """SKU,Description,Supplier,Supplier SKU,On hand,Unit,Unit cost,Pack size,Lead days,Price
A1,Bolt,Alder,AL-1,0,pcs,2,12,7,77.77
B2,Flour,Berg,BG-2,0,kg,1.5,,7,77.77
C3,Nut,Alder,AL-3,0,pcs,4,1,7,77.77
D4,Oddment,,,0,pcs,,1,7,"""
SALES = weekly("Date,SKU,Qty", "{d},A1,20", "{d},B2,3.25", "{d},C3,30", "{d},D4,5")
TERMS = "Supplier,Currency,Exchange rate,Freight\nAlder,GBP,,10\nBerg,EUR,0.8567,7.5\nFar,USD,0.8,"
OFFERS = "SKU,Supplier,Supplier item code,Price,Min qty,Lead days\nC3,Far,F-33,2.5,1,7\n"
OFFERS += "C3,Far,F-33,2.25,40,7"


def listed(stock=STOCK, sales=SALES, settings=SETTINGS, **more):
    return order_list(read(stock, sales, settings=settings, **more), Executor(None, 1))


def rows_of(orders, layout=None):
    tables = (text for name, text in orders.purchase_orders(layout).items() if name[-4:] == ".csv")
    return [row for t in tables for row in csv.DictReader(io.StringIO(t.decode("utf-8-sig")))]


def codes(messages):
    return [each.code.partition(".")[2] for each in messages]


@pytest.fixture(scope="module")
def orders():
    by_hand = {("A1", "", "Alder"): 36, ("B2", "", "Berg"): 6.5, ("C3", "", "Far"): 50}
    return listed(suppliers=TERMS, offers=[OFFERS]).with_quantities(by_hand)


def test_each_supplier_gets_its_own_codes_packs_and_money(orders):
    found = {row["Item"]: row for row in rows_of(orders)}
    names = ("Supplier", "Supplier code", "Quantity", "Unit", "Unit price", "Amount", "Currency")
    cells = {item: tuple(row.get(name) for name in names) for item, row in found.items()}
    assert cells["A1"] == ("Alder", "AL-1", "36", "pcs", "2", "72", "GBP")
    assert cells["B2"] == ("Berg", "BG-2", "6.5", "kg", "1.5", "9.75", "EUR")
    assert cells["C3"] == ("Far", "F-33", "50", "pcs", "2.25", "112.5", "USD")
    assert [found["A1"][name] for name in ("Packs", "Pack size", "Freight")] == ["3", "12", "10"]
    assert (found["B2"]["Freight"], found["B2"]["Delivery date"]) == ("7.5", "2026-12-14")
    assert (found["D4"]["Supplier"], found["D4"]["Unit price"]) == ("", "")
    assert codes(orders.purchase_order_warnings()) == ["no_supplier", "no_price"]


def test_a_page_has_the_buyer_and_the_total_and_none_of_our_own_figures(orders):
    files = orders.purchase_orders()
    (page,) = (text.decode() for name, text in files.items() if name.endswith("Berg.html"))
    for text in "Hill &amp; Co", "1 Mill Lane", "buy@hill.example", "Total in EUR", ">17.25<":
        assert text in page
    everything = b"".join(files.values()).decode()
    assert not any(text in everything for text in ("77.77", "0.8567", *orders.orders["reason"]))
    assert "Alder" not in page


def test_with_no_exchange_rate_the_order_still_has_their_price():
    orders = listed(suppliers="Supplier,Currency,Freight\nBerg,EUR,7.5")
    (row,) = (row for row in rows_of(orders) if row["Item"] == "B2")
    assert (row["Unit price"], row["Currency"], row["Freight"]) == ("1.5", "EUR", "7.5")


def test_an_item_with_no_sales_is_ordered_at_its_offer_too():
    stock = "SKU,Supplier,On hand,Unit cost\nA1,Alder,900,2\nNEW,Alder,0,10"
    orders = listed(stock, offers=["SKU,Price,Min qty\nNEW,11,1\nNEW,10.5,50"])
    found = [rows_of(orders.with_quantity(1, units))[0]["Unit price"] for units in (5, 50)]
    assert found == ["11", "10.5"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_the_orders_hold_exactly_the_list(seed):
    rng, rates = np.random.default_rng(seed), {"GBP": 1, "EUR": 0.8567, "USD": 0.8}
    stock, sold = ["SKU,Shop,Supplier,On hand,Unit cost,Pack size,Lead days"], []
    offers = ["SKU,Supplier,Price,Min qty,Lead days"]
    for item in range(6):
        supplier, cost = rng.choice(["Alder", "ALDER", "Berg"]), rng.integers(100, 2000) / 100
        pack, on_hand = rng.choice([1, 6, 2.5]), rng.integers(0, 40, 2)
        for shop, units in zip(["North", "South"], on_hand, strict=True):
            stock.append(f"I{item},{shop},{supplier},{units},{cost},{pack},28")
            sold.append(f"{{d}},{shop},I{item},{rng.integers(1, 40)}")
        offers.append(f"I{item},{supplier},{0.9 * cost:.2f},{rng.choice([30, 90])},")
        offers += [f"I{item},Far,{1.4 * cost:.2f},1,2"] * (item % 2)
    sales = weekly("Date,Shop,SKU,Qty", *sold)
    orders = listed("\n".join(stock), sales, suppliers=TERMS, offers=["\n".join(offers)])
    orders = orders.with_budget(orders.total_value * rng.uniform(0.6, 1.2))
    ordered = orders.orders.query("quantity > 0").set_index(["item", "shop", "supplier"])
    rows = rows_of(orders)
    keys = [(row["Item"], row["Deliver to"], row["Supplier"]) for row in rows]
    assert sorted(keys) == sorted(ordered.index)
    for key, row in zip(keys, rows, strict=True):
        line = ordered.loc[key]
        assert float(row["Quantity"]) == line["quantity"]
        assert float(row["Amount"]) == pytest.approx(
            line["value"] / rates[row["Currency"]], abs=0.00501
        )
        assert row["Delivery date"] == str(line["arrives"])
    freight = sum(float(row.get("Freight") or 0) * rates[row["Currency"]] for row in rows)
    assert freight == pytest.approx(orders.freight)
    assert len({row["Order number"] for row in rows}) == ordered.index.unique("supplier").size
    for layout, item, quantity in [
        ("odoo", "order_line/product_id", "order_line/product_qty"),
        ("erpnext", "Item Code (Items)", "Quantity (Items)"),
        ("zoho", "SKU", "QuantityOrdered"),
    ]:
        found = Counter((row[item], float(row[quantity])) for row in rows_of(orders, layout))
        assert found == Counter((row["Item"], float(row["Quantity"])) for row in rows)


def test_a_system_gets_an_order_for_each_shop_in_the_unit_that_it_keeps():
    stock = "SKU,Shop,Supplier,On hand,Unit,Unit cost\nA1,North,Berg,0,Dozen,6\n"
    stock += "B2,North,Berg,0,pcs,1\nA1,South,Berg,0,Dozen,6"
    sold = ("{d},North,A1,9,pcs", "{d},North,B2,9,pcs", "{d},South,A1,9,pcs")
    orders = listed(stock, weekly("Date,Shop,SKU,Qty,Unit", *sold), suppliers=TERMS)
    orders = orders.with_quantities({tuple(k): 24 for k in orders.orders.iloc[:, [0, 1, 3]].values})
    number = rows_of(orders)[0]["Order number"]
    assert [list(row.values())[:-1] for row in rows_of(orders, "odoo")] == [
        [f"{number}-1", "Berg", "2026-12-07 12:00:00", "EUR", "North", "A1", "2", "Dozen", "6"],
        ["", "", "", "", "", "B2", "24", "pcs", "1"],
        [f"{number}-2", "Berg", "2026-12-07 12:00:00", "EUR", "South", "A1", "2", "Dozen", "6"],
    ]
    assert codes(orders.purchase_order_warnings("odoo")) == ["freight_left_out", "shop_as_text"]
    assert [row["Adjustment"] for row in rows_of(orders, "zoho")] == ["7.5", "7.5", ""]
    with pytest.raises(InputError, match="odoo, erpnext, zoho"):
        orders.purchase_orders("sap")


def test_numbers_are_stable_and_distinct():
    names = [f"supplier {n}" for n in range(60_000)]  # Enough for six digits to collide.
    numbers = order_numbers(TODAY, names)
    assert len(set(numbers.values())) == len(names)
    assert len(set(map(len, numbers.values()))) > 1
    assert order_numbers(TODAY, names[:1])[names[0]] == numbers[names[0]]
    later = order_numbers(TODAY + datetime.timedelta(1), names[:1])
    assert later[names[0]] != numbers[names[0]]


@pytest.mark.parametrize(
    ("supplier", "name"),
    [
        ("../../etc/passwd", "etc-passwd"),
        ("C:\\CON.", "C-CON"),
        ("..", "supplier"),
        ("a\0b\n\u202ec", "a-b-c"),
        ("किराना स्टोर", "किराना-स्टोर"),
        ("商" * 300, "商" * 26),
    ],
)
def test_a_name_cannot_choose_the_place(supplier, name):
    assert file_stem("PO-1", supplier) == f"PO-1-{name}"


def test_text_stays_text(tmp_path):
    stock = 'SKU,Description,Supplier,On hand,Unit cost\nA1,"=1+1<script>",@../<b>x,0,2'
    orders = listed(stock, settings={"buyer": {"name": "+<i>me"}})
    orders.write_purchase_orders(folder := tmp_path / "a" / "b")
    table, page = sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert table.parent == page.parent == folder
    assert not any(tag in page.read_text() for tag in ("<script", "<b>x", "<i>"))
    for layout in None, "odoo", "erpnext", "zoho":
        assert not any(c[:1] in set("=+@") for row in rows_of(orders, layout) for c in row.values())
    assert codes(orders.purchase_order_warnings("zoho")) == ["guarded"]


def test_earlier_orders_are_moved_aside_and_nothing_is_lost(orders, tmp_path):
    def names(folder=tmp_path):
        return {path.name for path in folder.iterdir() if path.is_file()}

    orders.write_purchase_orders(tmp_path)
    first = orders.purchase_orders()
    assert "set_aside" not in codes(orders.write_purchase_orders(tmp_path))
    (printed,) = (name.replace("html", "pdf") for name in first if name.endswith("Berg.html"))
    for name in printed, "notes.csv":
        (tmp_path / name).write_text("mine")
    changed = orders.with_quantity(("B2", "", "Berg"), 0).with_quantity(("A1", "", "Alder"), 12)
    assert codes(changed.write_purchase_orders(tmp_path))[-2:] == ["set_aside", "stale_copies"]
    assert names() == {*changed.purchase_orders(), printed, "notes.csv"}
    moved = {path.name: path.read_bytes() for path in (tmp_path / "superseded").iterdir()}
    assert moved == {n: text for n, text in first.items() if "Alder" in n or "Berg" in n}
    orders.write_purchase_orders(tmp_path)
    assert len(names(tmp_path / "superseded")) == 6


def test_the_command_writes_them_and_moves_no_input(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sales.csv").write_text(SALES)
    (tmp_path / "stock.csv").write_text(STOCK)
    words = ("orders", "--sales", "sales.csv", "--stock", "stock.csv", "--date", TODAY)
    run = cli(*words, "--purchase-orders", "po", "--workers", 1)
    assert (run.code, "Wrote 3 purchase orders" in run.err, "buyer.name" in run.err) == (0, 1, 1)
    (sent,) = tmp_path.glob("po/*Alder.csv")
    for more, said in [
        (("--purchase-orders", "po", "--open-orders", sent), "one of the inputs"),
        (("--purchase-orders", "stock.csv"), "not a folder"),
        (("--purchase-orders", "po", "--layout", "sap"), "--layout"),
        (("--layout", "odoo"), "--purchase-orders"),
    ]:
        run = cli(*words, *more)
        assert (run.code, said in run.err) == (2, True), run.err


@pytest.mark.parametrize("buyer", ["Hill", {"phone": "1"}, {"name": 5}])
def test_a_bad_buyer_is_refused(buyer):
    with pytest.raises(InputError, match="buyer"):
        read(settings={"buyer": buyer})
