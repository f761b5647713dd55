"""What a list says of order days, late orders and waste. Items sell about 10 a day."""

import datetime
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from orders.exports import TODAY

import forebuy
from forebuy.files.tables import Upload
from forebuy.present.report import report_html

pytestmark = pytest.mark.slow

STOCK = """SKU,Supplier,On hand,Lead days,Unit cost,Shelf life days,Expires,Fill rate,Min stock
SOON,Weekly,40,2,2,,,,
LATE,Friday,20,2,2,,,,50
SAFE,Friday,150,2,2,,,,
SHUT,Closes,40,2,2,,,,
OLD,Weekly,100,2,2,30,2026-12-08,,
OLD,Weekly,7,2,2,30,2026-12-06,,
LOST,Weekly,0,7,2,,,,
BRIEF,Weekly,0,0,2,2,,,
RARE,Daily,0,0,2,1,,99%,
"""
FILES = {
    "stock": STOCK,
    "suppliers": "Supplier,Order days\nFriday,Fri\nDaily,daily",
    "calendar": "From,Until,Supplier,Event\n2026-12-12,2026-12-25,Closes,closed",
    "open_orders": "SKU,Qty,Due\nLOST,500,2026-06-01",
}


@pytest.fixture(scope="module")
def orders():
    days = pd.date_range(end=TODAY - datetime.timedelta(1), periods=140)
    random, items = np.random.default_rng(5), pd.read_csv(io.StringIO(STOCK))["SKU"].unique()
    sales = pd.concat(
        pd.DataFrame({"Date": days, "SKU": item, "Qty": random.poisson(mean, len(days))})
        for item, mean in (dict.fromkeys(items, 10) | {"RARE": 1}).items()
    )
    files = {kind: Upload(f"{kind}.csv", text.encode()) for kind, text in FILES.items()}
    return forebuy.plan_orders(sales, **files, date=TODAY, workers=1)


def row(orders, item):
    return next(each for each in orders.to_dict()["orders"] if each["item"] == item)


def said(orders, item):
    own = orders.attention[orders.attention["item"] == item]
    return dict(zip(own["matter"], own["detail"], strict=True))


def test_an_order_lasts_until_its_suppliers_next_delivery(orders):
    soon, shut = row(orders, "SOON"), row(orders, "SHUT")
    assert (soon["arrives"], soon["covers_until"]) == ("2026-12-09", "2026-12-16")
    assert soon["quantity"] == pytest.approx(90 - 40, abs=15)
    assert said(orders, "SOON") == {}
    assert shut["covers_until"] == "2026-12-30"
    assert shut["quantity"] == pytest.approx(230 - 40, abs=30)
    assert "The supplier closes, so the next order is on 2026-12-28." in shut["reason"]


def test_a_line_that_cannot_be_ordered_today_says_when_and_if_that_is_too_late(orders):
    for item in "LATE", "SAFE":
        assert (row(orders, item)["quantity"], row(orders, item)["arrives"]) == (0, None)
        assert "Friday 2026-12-11" in row(orders, item)["reason"]
    assert said(orders, "SAFE") == {}
    assert list(said(orders, "LATE")) == ["Will run out"]
    assert "Friday 2026-12-11. That is too late." in said(orders, "LATE")["Will run out"]


def test_stock_that_has_expired_or_will_is_named_and_not_counted_on(orders):
    money = orders.attention[orders.attention["item"] == "OLD"].set_index("matter")["money"]
    assert money["Expired"] == 2 * 7
    assert money["Will expire"] == pytest.approx(2 * (100 - 20), abs=6)
    assert row(orders, "OLD")["quantity"] == pytest.approx(70, abs=15)
    assert row(orders, "OLD")["weeks_of_cover"] == pytest.approx(9 / 7, abs=0.25)


def test_a_far_overdue_order_gives_the_quantity_both_ways(orders):
    lost = row(orders, "LOST")
    assert (lost["on_order"], lost["quantity"]) == (0, pytest.approx(140, abs=25))
    assert (
        f"needs {lost['quantity']}. If they do come, it needs 0." in said(orders, "LOST")["Overdue"]
    )


def test_waste_that_outweighs_sales_and_goods_that_cannot_last_are_said(orders):
    rare = row(orders, "RARE")
    assert rare["expected_waste"] == pytest.approx(rare["quantity"] - 1, abs=0.25)
    assert "service target" in said(orders, "RARE")["Mostly wasted"]
    assert "7 days apart" in said(orders, "BRIEF")["Spoils between deliveries"]
    assert row(orders, "BRIEF")["quantity"] < 40


def test_every_output_has_the_cover_and_the_waste(orders):
    sheet = openpyxl.load_workbook(io.BytesIO(orders.to_bytes(".xlsx")))["Orders"]
    headings = [cell.value for cell in sheet[1]]
    assert sheet.cell(2, headings.index("Covers until") + 1).is_date
    for output in headings, report_html(orders), str(orders):
        assert "Covers until" in output
        assert "Expected waste" in output
    assert b"covers_until,expected_waste" in orders.to_bytes(".csv")
