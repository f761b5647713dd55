"""How a list shows its offers. The exports are invented."""

import datetime
import io
import json

import pandas as pd
import pytest
from orders.exports import TODAY, read, weekly
from support import ROOT

from forebuy.app.order_list.draft import ListDraft
from forebuy.batch.dispatch import Executor
from forebuy.files.tables import Upload
from forebuy.orders.listing.offers import cost_changes
from forebuy.orders.listing.tables import records
from forebuy.orders.run import order_list

STOCK = "SKU,Supplier,On hand,Unit cost,Price,Lead days\nA1,Mill,30,10,15,7\nB2,Mill,9,20,30,7"
RISES = "Item,Price,From\nA1,10.50,2026-12-10\nB2,22,2026-12-31"
SALES = weekly("Date,SKU,Qty", "{d},A1,20", "{d},B2,5")


def test_each_change_stands_once_beside_the_old_cost():
    more = "Item,Supplier,Price,Until,MOQ\nA1,,9,,100\nA1,,9.5,2026-12-08,\nB2,Far,19,,"
    table = cost_changes(read(STOCK, offers=[RISES, more])).drop(columns="description")
    assert [tuple(row.values()) for row in records(table)] == [
        ("A1", "Mill", 10, 9.5, -0.05, None, None, "2026-12-08"),
        ("A1", "Mill", 10, 9, -0.1, 100, None, None),
        ("A1", "Mill", 10, 10.5, 0.05, None, "2026-12-10", None),
        ("B2", "Mill", 20, 22, 0.1, None, "2026-12-31", None),
        ("B2", "Far", 20, 19, -0.05, None, None, None),
    ]


@pytest.mark.slow
def test_every_output_has_what_is_bought_ahead_and_what_to_charge():
    orders = order_list(read(STOCK, offers=[RISES]), Executor(None, 1))
    found = json.loads(orders.to_bytes(".json"))
    (now, later), line = found["buy_ahead"], found["orders"][0]
    assert (now["item"], now["last_day"], now["saving"]) == ("A1", str(TODAY), line["saving"])
    assert now["cash_tied_up"] == 10 * line["bought_ahead"] > 0
    assert (later["item"], later["last_day"], later["bought_ahead"]) == ("B2", "2026-12-28", 0)
    assert later["planned_ahead"] > 0
    assert [(row["new_price"], row["valid_from"], row["basis"]) for row in found["prices"]] == [
        (15.75, "2026-12-10", "Keeps the margin"),
        (33, "2026-12-31", "Keeps the margin"),
    ]
    titles = {table.title for table in orders.summary().tables}
    assert titles >= {"Changed costs", "Buy ahead", "Prices to consider"}
    sheets = pd.read_excel(io.BytesIO(orders.to_bytes(".xlsx")), None, engine="calamine")
    assert list(sheets["Changed costs"]["New cost"]) == [22, 10.5]
    assert sheets["Buy ahead"]["Last day to act"][1].date() == datetime.date(2026, 12, 28)


def test_an_archive_keeps_each_file_of_offers_with_its_own_choices():
    draft = ListDraft({"date": str(TODAY)})
    draft.use_file("sales", "sales.csv", SALES.encode())
    draft.use_file("stock", "stock.csv", STOCK.encode())
    draft.add_offers("new.csv", b"Item,Price\nB2,19")
    content = (ROOT / "tests/stored/order-list-2.zip").read_bytes()
    draft.take_up(Upload("order-list.zip", content))
    assert [draft.names[kind] for kind in draft.offers] == ["new.csv", "rise.csv", "deal.csv"]
    draft.drop_file("offers2")
    exports = draft.exports()
    assert (exports.settings.accepts_prices, exports.settings.obsolescence) == (True, 0.1)
    assert sorted((each.item, each.new, each.last) for each in exports.cost_changes) == [
        ("A1", 9, datetime.date(2026, 12, 11)),
        ("B2", 19, None),
    ]
