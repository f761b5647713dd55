"""From one week's list to the next, through the archive."""

import datetime
import io
import json
import zipfile

import numpy as np
import pytest
from support import ROOT

import forebuy
from forebuy import InputError
from forebuy.files.tables import Upload
from forebuy.store.bundle import packed

MONDAY = datetime.date(2026, 12, 7)
STORED = ROOT / "tests" / "stored"
COUNTED, LISTED = "Missing, and counted as on order", "In the open orders"


def day(days):
    return MONDAY + datetime.timedelta(days)


def csv(name, *rows):
    return Upload(f"{name}.csv", "\n".join(rows).encode())


def week(number=0, held=300, lead=21, sold=None, more=("", ""), **options):
    """A1 has sold about 70 a week, and B2 needs nothing."""
    sold = {n: 70 + 6 * (n % 3 - 1) * (n < 0) for n in range(-20, number)} | (sold or {})
    rows = [f"{day(7 * n)},A1,{units}\n{day(7 * n)},B2,1" for n, units in sold.items()]
    stock = (
        f"SKU,Supplier,On hand,Lead days,Unit cost{more[0]}",
        f"A1,Acme,{held},{lead},2{more[1]}",
    )
    given = {
        "sales": csv("sales", "Date,SKU,Qty", *rows),
        "stock": csv("stock", *stock, f"B2,Bolt,{90 - number},7,5"),
        "date": day(7 * number),
    }
    return forebuy.plan_orders(**given | options, workers=1)


def archive(orders):
    return Upload("order-list.zip", orders.to_bytes(".zip"))


def a1(orders, column="quantity"):
    return orders.orders[column][0]


def said(orders):
    return {each.code: each for each in (*orders.warnings, *orders.notes)}


@pytest.fixture(scope="module")
def sent():
    """200 of A1, due in three weeks, with 300 in hand."""
    return archive(week().with_quantity(0, 200))


def open_orders(*rows, header="SKU,Qty,Due date"):
    return {"open_orders": csv("open", header, *rows)}


def ledger(header, row):
    return {"purchases": csv("ledger", f"SKU,Qty,Unit cost,{header}", f"A1,200,2,{row}")}


@pytest.mark.parametrize(
    ("given", "on_order", "outcomes"),
    [
        ({"held": 230}, 200, [COUNTED]),
        ({"held": 222}, 200, [COUNTED]),
        ({"held": 300}, 200, [COUNTED]),
        ({"held": 230, **open_orders()}, 200, [COUNTED]),
        ({"held": 430}, 0, ["Came"]),
        ({"held": 421}, 0, ["Came"]),
        ({"held": 310}, 120, ["Came", COUNTED]),
        ({"held": 230, "more": (",On order", ",200")}, 200, [LISTED]),
        ({"held": 230, **open_orders(f"A1,180,{day(22)}")}, 180, [LISTED]),
        ({"held": 310, **open_orders(f"A1,120,{day(21)}")}, 120, ["Came", LISTED]),
        ({"held": 230, **open_orders("A1,50,")}, 50, [LISTED, "Missing, and not counted"]),
        ({"held": 230, **ledger("Order date,Delivered", f"{day(0)},{day(5)}")}, 0, ["Came"]),
        ({"held": 230, **ledger("Received date", day(5))}, 0, ["Came"]),
        ({"held": 230, **ledger("Date", day(1))}, 200, [COUNTED]),
        ({"held": 230, "forget": "acme"}, 0, ["Not coming, as you said"]),
        ({"held": 230, "forget": ["Bolt"]}, 200, [COUNTED]),
    ],
)
def test_what_became_of_last_weeks_order(sent, given, on_order, outcomes):
    orders = week(1, archive=sent, **given)
    assert a1(orders, "on_order") == on_order
    assert orders.last_week.earlier_orders["outcome"].tolist() == outcomes
    is_missing = outcomes[-1].startswith("Missing")
    assert bool({"Missing order", "Did not come"} & {*orders.attention["matter"]}) == is_missing


@pytest.mark.parametrize("shortage", ["backlog", "lost"])
def test_both_quantities_are_those_of_the_two_readings(shortage):
    settings = {"stock": {"shortage": shortage}}
    first = week(held=80, settings=settings)
    second = week(1, 10, archive=archive(first))
    listed = week(1, 10, settings=settings, **open_orders(f"A1,{a1(first)},{day(21)}"))
    unsent = week(1, 10, archive=archive(first), forget="orders")
    assert a1(second) == a1(listed) < a1(unsent) == a1(week(1, 10, settings=settings))
    (detail,) = second.attention.query("matter == 'Missing order'")["detail"]
    assert f"needs {a1(second):g}; without them, {a1(unsent):g}." in detail
    assert said(second)["missing.counted"].facts["items"] == ["A1"]


@pytest.mark.slow
@pytest.mark.parametrize("listed_in", [(), (2, 3, 6)])
def test_a_chain_of_archives_knows_what_the_true_open_orders_would_say(listed_in):
    rng, held, sold, out, last = np.random.default_rng(1), 400, {}, {}, None
    for number in range(9):
        held += sum(out.pop(due) for due in list(out) if due < day(7 * number))
        true = open_orders(*(f"A1,{units},{due}" for due, units in out.items()))
        orders = week(number, held, 31, sold, archive=last, **true if number in listed_in else {})
        assert a1(orders, "on_order") == sum(out.values())
        assert a1(orders) == a1(week(number, held, 31, sold, **true))
        out[day(7 * number + 31)], last = a1(orders), archive(orders)
        sold[number] = int(rng.poisson(70))
        held -= sold[number]
    assert sum(map(bool, out.values())) > 3


def test_an_order_past_its_day_is_asked_about_once_and_may_still_come():
    first = week(held=100, lead=3).with_quantity(0, 200)
    second = week(1, 30, 10, archive=archive(first), **open_orders()).with_quantity(0, 150)
    assert (a1(second, "on_order"), "missing.not_counted" in said(second)) == (0, True)
    # The late 200 come, and are not taken for the 150.
    third = week(2, 160, 10, archive=archive(second), **open_orders())
    assert (a1(third, "on_order"), "missing.not_counted" in said(third)) == (150, False)


def test_a_successor_inherits_the_missing_order(sent):
    rows = "SKU,On hand,Lead days,Replaced by", "C3,0,21,", "A1,230,21,C3"
    orders = week(1, archive=sent, stock=csv("stock", *rows))
    assert orders.orders["on_order"].tolist() == [200, 0]


def test_hand_quantities_are_for_their_own_list_alone(sent):
    again = week(archive=sent)
    assert (a1(again), a1(again, "on_order"), again.last_week) == (200, 0, None)
    assert a1(week(archive=sent, date=day(1))) == 200
    assert not week(archive=sent, **open_orders(f"A1,200,{day(21)}")).by_hand
    assert "last_week.later" in said(early := week(-1, archive=sent))
    assert not early.by_hand
    later = week(1, 230, archive=sent)
    assert (later.by_hand, a1(later)) == ({}, 0)
    # Opened again on its own day, an archive gives the same list and the same archive.
    assert archive(week(1, 230, archive=archive(later))) == archive(later)


def test_the_changes_and_the_forecasts_are_shown(sent):
    orders = week(1, 200, sold={0: 100}, archive=sent)
    found = orders.to_dict()["last_week"]
    (change,) = found["changes"]
    assert (change["last_quantity"], change["change_in_value"]) == (200, 2 * (a1(orders) - 200))
    assert "300 to 200" in change["detail"]
    worst = found["forecasts"][0]
    assert (worst["expected"], worst["sold"]) == (pytest.approx(70, abs=3), 100)
    assert said(orders)["last_week.forecasts"].facts["sold"] == 101
    assert f"Changed most since {MONDAY}" in str(orders)


def test_the_plain_mean_goes_by_the_same_weekdays():
    def listed(today, **options):
        rows = (f"{day(n)},A1,10" for n in range(-70, today) if n % 7 < 5)
        stock = csv("stock", "SKU,On hand,Lead days", "A1,500,7")
        sales = csv("sales", "Date,SKU,Qty", *rows)
        return forebuy.plan_orders(sales, stock, date=day(today), workers=1, **options)

    facts = said(listed(7, archive=archive(listed(0))))["last_week.forecasts"].facts
    assert (facts["sold"], facts["plain"]) == (50, 0)


def test_this_weeks_choices_win_and_the_rest_are_the_archives():
    first = week(
        more=(",Rack", ",7"),
        read={"stock.on_hand_column": "Rack"},
        settings={"currency": "$", "now": {"date": MONDAY}, "stock": {"fill_rate": 0.99}},
        suppliers=csv("terms", "Supplier,Freight", "Acme,12"),
        budget=500,
    )
    given = {"more": (",Rack", ",3"), "archive": archive(first), "forget": ["orders"]}
    kept = week(1, **given)
    assert (a1(kept, "on_hand"), kept.budget, kept.freight) == (3, 500, 12)
    assert said(kept)["archive.budget"].severity == "warning"
    own = {"read": {"stock.on_hand_column": "On hand"}, "budget": 90}
    typed = week(1, **given, **own, settings={"stock": {"service_level": 0.8}})
    assert (a1(typed, "on_hand"), typed.budget) == (300, 90)
    assert "stock.fill_rate = 0.99" in said(typed)["archive.differs"]
    assert week(1, **given | {"forget": ["budget", "terms.csv"]}).budget is None
    with pytest.raises(InputError, match="Acne"):
        week(1, **given | {"forget": "Acne"})


def test_old_offers_give_way_to_what_is_newer():
    rise = csv("rise", "SKU,Price increase %,Valid from", f"A1,10%,{day(3)}")
    deal = csv("deal", "SKU,Price,Valid until", f"B2,4,{day(4)}")
    last = archive(week(offers=[deal, rise]))
    stock = "SKU,Supplier,On hand,Unit cost", "B2,Bolt,89,5"
    for cost in (2, 2.2):
        given = {"stock": csv("stock", stock[0], f"A1,Acme,230,{cost}", stock[1])}
        second = week(1, archive=last, **given)
        third = week(2, archive=archive(second), **given)
        for orders in second, third:
            assert orders.with_quantity(0, 10).with_quantity(1, 1).total_value == 27
        assert "offer_file.lapsed" in said(second).keys() - said(third).keys()
    newer = week(1, archive=last, offers=csv("new", "SKU,Price", "A1,1.9"))
    assert newer.with_quantity(0, 10).total_value == 19


@pytest.mark.parametrize("damage", [("200.0", "NaN"), ("2026-12-28", "soon"), ('"A1"', "[]")])
def test_a_damaged_memory_is_refused(sent, damage):
    with zipfile.ZipFile(io.BytesIO(sent.content)) as file:
        members = {name: file.read(name).decode() for name in file.namelist()}
    members["memory.json"] = members["memory.json"].replace(*damage)
    with pytest.raises(InputError, match="damaged"):
        week(1, archive=Upload("x.zip", packed({k: v.encode() for k, v in members.items()})))


def test_stored_archives_open_whole():
    released = week(more=(",Rack", ",7"), archive=STORED / "order-list-1.zip")
    assert (a1(released, "on_hand"), released.budget) == (7, 900)
    assert "open orders" in said(released)["archive.forgotten_export"]
    assert "98%" in said(released)["order_assumed.settings"]
    third = STORED / "order-list-3.zip"
    assert week(1, 230, archive=third).by_hand == {("A1", "", "Acme"): 40}
    later = week(2, 160, archive=third)
    assert (a1(later, "on_order"), later.cost_changes["new_cost"][0], later.budget) == (
        240,
        2.2,
        800,
    )


@pytest.mark.slow
def test_the_command_writes_both_files_and_may_replace_its_archive(cli, sent, tmp_path):
    (zipped := tmp_path / "order-list.zip").write_bytes(sent.content)
    flags = ["--date", day(7), "--workers", 1, "--json", "--out", tmp_path / "list.json"]
    for kind, file in week(1, 230)._exports.asked.sources.named.items():
        (tmp_path / file.name).write_bytes(file.content)
        flags += [f"--{kind}", tmp_path / file.name]
    for _ in range(2):
        found = cli("orders", *flags, "--archive", zipped, "--out", zipped).json
        assert found["orders"] == json.loads((tmp_path / "list.json").read_text())["orders"]
        assert found["orders"][0]["on_order"] == 200
    assert "--forget orders" in found["warnings"][0]
    zipped.write_bytes(sent.content)
    assert "--archive" in cli("orders", *flags, "--out", zipped).err
    assert (tmp_path / f"order-list-{MONDAY}.zip").read_bytes() == sent.content


def test_goods_that_spoil_are_taken_to_have_come_on_their_day():
    given = {"lead": 2, "more": (",Shelf life (days)", ",6")}
    first = week(held=20, **given).with_quantity(0, 200)
    second = week(1, 5, archive=archive(first), **given)
    assert second.last_week.earlier_orders["outcome"].tolist() == ["Came"]
