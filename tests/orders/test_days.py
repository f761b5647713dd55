"""Order days, lead times, late orders and batches, as they are read. Day 0 is a Monday."""

import datetime
import math

import pytest
from orders.exports import SALES, TODAY, codes, line, read, weekly

from forebuy import InputError
from forebuy.files.buying.order_days import OrderDays, order_days_in

SUPPLIED = "SKU,Supplier,On hand,Lead days\nA1,Mill,10,14\nB2,Quay,100,14"
NO_LEAD = "SKU,Supplier,On hand\nA1,Mill,10\nB2,Quay,100"


def day(days):
    return TODAY + datetime.timedelta(days)


def ledger(*waits, supplier="Mill", last=-140):
    """A purchase a week, up to the day `last`."""
    placed = [(last - 7 * back, wait) for back, wait in enumerate(waits)]
    rows = [f"{day(at)},A1,{supplier},10,2,{day(at + wait)}" for at, wait in placed]
    return "\n".join(["Order date,SKU,Supplier,Qty,Unit cost,Received date", *rows])


@pytest.mark.parametrize(
    ("meant", "texts"),
    [
        (
            OrderDays((0, 3)),
            "Mon; Thu|Mondays and Thursdays|mon/thurs|Mo, Do|montags und donnerstags|lun. et jeu."
            "|lunes y jueves|segunda-feira e quinta-feira|ma do|пн, чт|月・木|周一、周四"
            "|every Monday & Thursday|weekly on Mon, Thu",
        ),
        (
            OrderDays((0, 1, 2, 3, 4)),
            "Mon-Fri|Monday to Friday|Mo bis Fr|weekdays|ma t/m vr|月～金",
        ),
        (OrderDays((0, 2, 4)), "Mon-Wed-Fri|Mon Weds Fri|lun, mer, ven"),
        (OrderDays((0, 5, 6)), "Sat-Mon"),
        (OrderDays((1,)), "Tues|Di|mardi|Tuesdays only"),
        (OrderDays((3,)), "Do|Thu|jueves"),
        (OrderDays(days=28), "every 4 weeks|4 weeks|alle 4 Wochen|toutes les 4 semaines|28 days"),
        (OrderDays(days=14), "fortnightly|every other week|every two weeks|cada 2 semanas"),
        (OrderDays(days=1), "daily|every day|täglich|any day"),
        (OrderDays(months=1), "monthly|every month|once a month"),
        (OrderDays((4,), 14), "every other Friday|every 2 weeks on Fri"),
        (None, "Ma|T|3|1, 4|soon|not Monday|first Monday of the month|every 0 weeks|Mon before 10"),
        (None, "twice a week|every 9 years|2 per week|2 days a week|daily except Sunday"),
    ],
)
def test_order_days_as_buyers_write_them(meant, texts):
    found = {text: order_days_in(text) for text in texts.split("|")}
    assert found == dict.fromkeys(found, meant)


@pytest.mark.parametrize(
    ("rule", "last", "closed", "days"),
    [
        ("", None, None, (0, 7, 14)),
        ("Mon; Thu", None, None, (0, 3, 7)),
        ("Fri", None, None, (4, 11, 18)),
        ("every 4 weeks", None, None, (0, 28, 56)),
        ("every 4 weeks", -10, None, (18, 46, 74)),
        ("every 4 weeks", -28, None, (0, 28, 56)),
        ("every 4 weeks", -33, None, (0, 28, 56)),
        ("every other Friday", -3, None, (11, 25, 39)),
        ("monthly", None, None, (0, 31, 62)),
        ("", None, (5, 32), (0, 35, 42)),
        ("", None, (-3, 2), (7, 14, 21)),
        ("Mon; Thu", None, (0, 7), (10, 14, 17)),
        ("every 4 weeks", None, (20, 30), (0, 35, 63)),
    ],
)
def test_the_days_on_which_a_line_can_be_ordered(rule, last, closed, days):
    files = {"suppliers": f"Supplier,Order days\nMill,{rule}\nQuay,Mon"}
    if last:
        files["purchases"] = ledger(14, 14, last=last)
    if closed:
        files["calendar"] = (
            f"From,Until,Supplier,Event\n{day(closed[0])},{day(closed[1])},mill,Winter shutdown"
        )
    exports = read(SUPPLIED, **files)
    found = line(exports)
    assert found.supply.order_days[:3] == days
    assert found.supply.order_days[-1] >= 7 * found.horizon
    assert line(exports, "B2").supply.order_days[:3] == (0, 7, 14)


def test_order_days_may_stand_on_the_stock_sheet_or_in_a_row_each():
    stock = "SKU,Supplier,On hand,Bestelltage\nA1,Mill,1,Mi\nB2,Mill,1,"
    assert [each.supply.order_days[0] for each in read(stock).lines] == [2, 2]
    terms = "Supplier,Orders on\nMill,Tue\nMill,Fri"
    assert line(read(SUPPLIED, suppliers=terms)).supply.order_days[:3] == (1, 4, 8)
    terms = "Supplier,Order cycle (weeks)\nMill,3"
    assert line(read(SUPPLIED, suppliers=terms)).supply.order_days[:2] == (0, 21)


def test_order_days_that_are_not_understood_are_said():
    found = line(read(SUPPLIED, suppliers="Supplier,Order days\nMill,when the van calls"))
    assert found.supply.order_days[:2] == (0, 7)
    assert "neither weekdays" in found.doubts[0]


@pytest.mark.parametrize(
    ("cell", "usual", "days"),
    [
        ("2 days", 2, [2]),
        ("36 hours", 1.5, [2]),
        ("3-5 days", 4, [3, 4, 5]),
        ("1 to 2 weeks", 10.5, range(7, 15)),
        ("7-21", 14, range(7, 22)),
    ],
)
def test_a_lead_time_is_in_days_and_a_range_is_uncertain(cell, usual, days):
    found = line(read(f"SKU,On hand,Lead time\nA1,1,{cell}"))
    assert (found.lead_days, found.supply.lead_days) == (usual, tuple(days))


def test_each_suppliers_lead_times_are_learnt_without_a_slip_in_the_year():
    exports = read(NO_LEAD, purchases=ledger(7, 21, 7, 21, 7, 372, last=-400))
    assert line(exports).supply.lead_days == (7, 7, 7, 21, 21)
    assert line(exports, "B2").supply.lead_days == (14,)
    assert "slips" in codes(exports)


def test_a_stated_lead_time_that_the_ledger_contradicts_is_used_with_a_warning():
    exports = read(SUPPLIED, purchases=ledger(14, 30, 35, 14, 28))
    assert (line(exports).supply.lead_days, codes(exports)) == ((14,), ["slower"])
    assert codes(read(SUPPLIED, purchases=ledger(14, 15, 16, 13, 14))) == []


@pytest.mark.parametrize(
    ("lead", "late", "seen", "counts"),
    [
        (14, 27, (), True),
        (14, 28, (), False),
        (60, 60, (), True),
        (60, 61, (), False),
        (14, 40, (14, 14, 60), True),
        (14, 50, (14, 14, 60), False),
    ],
)
def test_an_order_that_is_far_overdue_stops_counting(lead, late, seen, counts):
    files = {"open_orders": f"SKU,Qty,Due\nA1,50,{day(-late)}"}
    files |= {"purchases": ledger(*seen)} if seen else {}
    found = line(read(f"SKU,Supplier,On hand,On order,Lead days\nA1,Mill,10,50,{lead}", **files))
    assert (found.position, found.overdue) == ((60, 50) if counts else (10, 0))
    assert [each.units for each in found.supply.doubtful] == ([] if counts else [50])


def test_an_open_order_draws_from_the_lead_times_that_are_left():
    orders = f"SKU,Qty,Order date\nA1,50,{day(-10)}"
    found = line(read(NO_LEAD, open_orders=orders, purchases=ledger(7, 12, 21)))
    assert (found.supply.coming, found.overdue) == (((50, (2, 11)),), 0)


def test_a_billed_order_that_is_taken_to_have_come_is_named():
    exports = read(open_orders=f"SKU,Qty,Due,Status\nA1,4,{day(-7)},Billed\nB2,1,{day(3)},Open")
    assert (line(exports).on_order, codes(exports)) == (0, ["billed"])
    orders = f"SKU,Qty,Qty received,Due,Status\nA1,4,1,{day(-7)},Billed\nB2,1,0,{day(3)},Open"
    assert line(read(open_orders=orders)).overdue == 3


@pytest.mark.parametrize("other", ["", "\nB2,1,Jan 16", "\nB2,1,2 Jan", "\nB2,1,2026-12-20"])
def test_a_day_with_no_year_is_the_nearest(other):
    exports = read(open_orders=f"SKU,Qty,Due\nA1,4,Dec 15{other}")
    assert (line(exports).supply.coming, codes(exports)) == (((4, (8,)),), ["no_year"])


def test_a_lone_day_with_no_year_is_no_month_of_the_past():
    with pytest.raises(InputError, match="Dec 15 has no year"):
        read(calendar="From,Event\nDec 15,closed")


@pytest.mark.parametrize(
    ("stock", "life", "batches"),
    [
        ("Shelf life (days)\nA1,10,3", 3, [(10, 2)]),
        ("Haltbarkeit\nA1,10,2 Wochen", 14, [(10, 13)]),
        ("shelf_life\nA1,10,0", math.inf, [(10, math.inf)]),
        ("Shelf life\nA1,-4,1 year", 365, []),
        (
            f"Expires,Shelf life days\nA1,5,{day(4)},9\nA1,7,{day(0)},9\nA1,9,{day(-1)},9\nA1,2,,9",
            9,
            [(7, 0), (5, 4), (2, 8)],
        ),
        (f"Reserved,Expires\nA1,5,0,{day(4)}\nA1,1,3,{day(9)}", math.inf, [(3, 4)]),
        ("Expires,Shelf life days\nA1,5,2027-01-01,30", 30, [(5, 25)]),
        ("Expires\nA1,5,Jan-27", math.inf, [(5, 55)]),
        ("Expires,Shelf life days\nA1,5,Dec 27,30", 30, [(5, 20)]),
        ("Expires\nA1,5,Dec 15", math.inf, [(5, 8)]),
        (f"Expires\nA1,5,9999-12-31\nA1,3,{day(2)}", math.inf, [(3, 2), (5, math.inf)]),
    ],
)
def test_stock_by_its_last_day(stock, life, batches):
    found = line(read(f"SKU,On hand,{stock}"))
    assert (found.supply.shelf_life, list(found.supply.batches)) == (life, batches)
    assert not found.doubts


def test_the_settings_fill_in_what_the_stock_sheet_leaves_empty():
    keeping = {"shelf_life": "5 days", "waste_cost": 0.5, "freshest_first": 0.4}
    settings = {"stock": keeping, "spot": {"lead_time_samples": [2, "3 days"]}}
    stock = "SKU,On hand,Lead days,Shelf life days\nA1,0,,\nB2,0,1,9"
    empty, own = (each.supply for each in read(stock, settings=settings).lines)
    assert (empty.lead_days, empty.shelf_life) == ((3, 14), 5)
    assert (own.lead_days, own.shelf_life) == ((1,), 9)
    assert (own.waste_cost, own.freshest_first) == (0.5, 0.4)


def test_a_successor_takes_over_batches_and_orders_with_their_dates():
    stock = f"SKU,On hand,Expires,Replaced by\nA1,10,{day(9)},\nB2,4,{day(2)},A1"
    found = line(read(stock, open_orders=f"SKU,Qty,Due\nB2,6,{day(5)}"))
    assert (found.supply.batches, found.supply.coming) == (((4, 2), (10, 9)), ((6, (5,)),))
    assert (found.in_hand, found.position) == (14, 20)


def test_daily_sales_with_no_shelf_life_get_one_warning():
    daily = "Date,SKU,Qty\n" + "\n".join(
        f"{day(-n)},{i},3" for n in range(1, 20) for i in ("A1", "B2")
    )
    assert codes(read(sales=daily)) == ["taken_to_keep"]
    assert codes(read(sales=SALES)) == []
    assert codes(read("SKU,On hand,Lead days,Shelf life days\nA1,0,1,2\nB2,0,1,", daily)) == []


@pytest.mark.parametrize(
    ("stock", "sold", "step"),
    [
        ("Unit\nA1,1,kg", 0.031, 0.001),
        ("Unit\nA1,1,litre", 2.4, 0.1),
        ("Unit\nA1,1,kg", 400, 1),
        ("Lead days\nA1,1,7", 2.4, 0.1),
        ("Unit,Pack size\nA1,1,kg,5", 2.4, None),
        ("Unit\nA1,1,each", 2.5, None),
        ("Lead days\nA1,1,7", 2, None),
    ],
)
def test_loose_goods_are_ordered_in_steps_that_are_small_beside_their_sales(stock, sold, step):
    found = line(read(f"SKU,On hand,{stock}", weekly("Date,SKU,Qty", f"{{d}},A1,{sold}")))
    assert (found.pack_size if found.is_divisible else None) == step


def test_a_column_that_may_be_the_cost_is_read_as_it_or_named():
    exports = read("SKU,On hand,Lead days,Wholesale,Retail\nA1,1,7,4,9")
    assert (line(exports).unit_cost, line(exports).price) == (4, None)
    assert codes(exports) == ["wholesale_cost"]
    assert line(read("SKU,On hand,Landed\nA1,10,4")).unit_cost == 4
    assert line(read("SKU,On hand,Cost,Wholesale\nA1,1,3,4")).unit_cost == 3
    (warning,) = read("SKU,On hand,Lead days,Nett\nA1,1,7,4").warnings
    assert warning.facts["columns"] == ["Nett"]
