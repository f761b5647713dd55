"""Freight, containers and minimums by weight, against the textbook on steady demand."""

import datetime
import io
import math

import openpyxl
import pandas as pd
import pytest
from orders.exports import TODAY, codes, line, read

import forebuy
from forebuy.messages.shipping import Loads

WEEKS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=30, freq="7D")
SURE = {"stock": {"fill_rate": 0.999}}


def planned(terms, *lines, settings=SURE, weekly=100, **more):
    """Each line sells so many `weekly` at a cost of 10, and has 100 in hand."""
    usual = {"Supplier": "M", "On hand": 100, "Unit cost": 10, "Lead time (days)": 7}
    stock = pd.DataFrame([{"SKU": "ABC"[at]} | usual | each for at, each in enumerate(lines)])
    sales = pd.DataFrame([(week, item, weekly) for week in WEEKS for item in stock["SKU"]])
    return forebuy.plan_orders(
        sales.set_axis(["Date", "SKU", "Qty"], axis=1),
        stock,
        suppliers=pd.DataFrame([{"Supplier": "M"} | terms]),
        settings=settings,
        date=TODAY,
        workers=1,
        **more,
    )


def weeks_ahead(orders):
    return (orders.suppliers["next_order"][0] - TODAY).days / 7


def quantities(orders):
    return orders.orders["quantity"].tolist()


@pytest.mark.slow
@pytest.mark.parametrize("freight", [2, 45, 300, 3800])
def test_the_cycle_is_the_textbooks(freight):
    weeks = max(round(52 * math.sqrt(2 * freight / (0.25 * 2 * 100 * 10 * 52))), 1)
    orders = planned({"Freight": freight}, {}, {"On hand": 150})
    assert (weeks_ahead(orders), orders.freight) == (weeks, freight)
    assert quantities(orders) == pytest.approx([100 * weeks, 100 * weeks - 50], rel=0.02, abs=3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("free_from", "value", "freight"), [(3000, 3000, 0), (9000, 9000, 0), (30_000, 6000, 45)]
)
def test_free_freight_is_reached_while_its_holding_costs_less_than_the_textbooks_cycle(
    free_from, value, freight
):
    """That cycle is three weeks, and costs as much as holding orders of 12,000 would."""
    orders = planned({"Freight": 45, "Free freight from": free_from}, {}, {})
    assert orders.freight == freight
    assert value <= sum(quantities(orders)) * 10 <= value + 1200
    assert max(quantities(orders)) <= 1.2 * min(quantities(orders)) + 100


@pytest.mark.slow
def test_a_small_need_waits_for_the_others_and_a_large_one_brings_them_up():
    waits = planned({"Freight": 300}, {"On hand": 190}, {"On hand": 600}, settings=None)
    assert (quantities(waits), waits.freight, weeks_ahead(waits)) == ([0, 0], 0, 1)
    assert weeks_ahead(planned({"Freight": 300}, {"On hand": 600}, {"On hand": 600})) == 5
    due = planned({"Freight": 300}, {}, {"On hand": 600})
    assert quantities(due) == pytest.approx([800, 300], rel=0.03)


@pytest.mark.slow
def test_order_days_shelf_life_and_the_budget_still_bind():
    terms = {"Freight": 300}
    assert weeks_ahead(planned(terms | {"Order days": "every 3 weeks"}, {}, {})) == 9
    assert quantities(planned(terms | {"Order days": "Friday"}, {}, {})) == [0, 0]
    spoils = planned(terms, *[{"Shelf life (days)": 28}] * 2)
    assert (weeks_ahead(spoils), spoils.orders["expected_waste"].max()) == (
        3,
        pytest.approx(0, abs=1),
    )
    cut = planned(terms, {}, {}, {"Supplier": "N"}, budget=3400)
    assert quantities(cut) == pytest.approx([100, 100, 100], abs=12)


@pytest.mark.slow
def test_a_rise_that_pays_for_the_freight_brings_the_order_forward():
    def with_rise(cost):
        day = TODAY + datetime.timedelta(3)
        offers = pd.DataFrame({"item": ["A"], "unit_cost": cost, "valid_from": day})
        return quantities(planned({"Freight": 300}, *[{"On hand": 800}] * 2, offers=offers))[0]

    assert (with_rise(10.4), with_rise(11.5) > 2000) == (0, True)


@pytest.mark.slow
@pytest.mark.parametrize("freight", [{"Freight per container": 3000}, {}])
def test_a_container_is_filled_with_what_is_needed_soonest(freight):
    bulky = {"Carton CBM": 0.1, "Pack size": 10, "Unit cost": 1}
    lines = [bulky, bulky | {"Unit cost": 10}, bulky | {"On hand": 2000}]
    orders = planned({"Container CBM": 6.9} | freight, *lines)
    assert quantities(orders) == pytest.approx([345, 345, 0], abs=5)
    assert orders.suppliers[["containers", "fill"]].values.tolist() == [[1, 1]]


@pytest.mark.slow
def test_a_container_keeps_to_its_weight_and_a_change_by_hand_pays_for_another():
    terms = {"Freight": 3000, "Container volume": 30, "Container payload (t)": 2.5}
    orders = planned(terms, {"Volume": 0.01, "Weight": 5}, {"Volume": 0.01})
    assert (quantities(orders)[0], orders.freight) == (500, 3000)
    assert any(map(Loads.unknown.made, orders._rows[1].warnings))
    more = orders.with_quantity(0, 750)
    assert (more.freight, more.suppliers["fill"][0]) == (6000, 0.75)
    assert more.with_budget(None, keep_quantities=True).freight == 6000


@pytest.mark.slow
@pytest.mark.parametrize(
    ("terms", "sheet"),
    [
        ({"Minimum order (kg)": 1500}, {"Weight (kg)": 5}),
        ({"Minimum order": "1.5 t"}, {"Unit weight (g)": 5000, "Pack size": 4}),
        ({"Minimum order volume": 3}, {"Carton volume (l)": 40, "Pack size": 4}),
        ({"Minimum order": "300 kg"}, {"Unit": "kg"}),
    ],
)
def test_a_minimum_may_be_a_weight_or_a_volume(terms, sheet):
    assert quantities(planned(terms, sheet)) == [300]


@pytest.mark.parametrize(
    ("heading", "cell", "weight", "volume"),
    [
        ("Gross weight (lb)", "22.0462", 1, 0),
        ("Weight each", "250 g", 0.25, 0),
        ("Case cube (cu ft)", "3.5315", 0, 0.01),
        ("CBM", "0.1", 0, 0.01),
        ("Volume", "0.1", 0, 0.01),
        ("Volume (m³)", "0.1", 0, 0.01),
        ("Carton volume (cm3)", "100000", 0, 0.01),
        ("Weight", "12", 1.2, 0),
        ("Sales volume", "120", 0, 0),
    ],
)
def test_a_units_load_is_read_in_any_unit(heading, cell, weight, volume):
    stock = f"SKU,On hand,Lead days,Pack size,{heading}\nA1,10,7,10,{cell}\nB2,5,7,1,"
    size = line(read(stock)).unit_size
    assert (size.weight, size.volume) == pytest.approx((weight, volume), rel=1e-4)


@pytest.mark.parametrize(
    "heading", ["Container volume", "container_volume", "Container m3", "Capacity (CBM)"]
)
def test_a_container_is_in_cubic_metres(heading):
    stock = "SKU,Supplier,On hand,Lead days\nA1,M,10,7\nB2,M,5,7"
    exports = read(stock, suppliers=f"Supplier,Freight,{heading}\nM,3000,33")
    assert exports.terms_of("M").container_volume == 33


@pytest.mark.parametrize(
    "terms", ["Freight per container\nM,3000", "Freight,Container size\nM,3000,40ft"]
)
def test_a_freight_for_a_container_of_no_size_gets_a_warning(terms):
    stock = "SKU,Supplier,On hand,Lead days\nA1,M,10,7\nB2,M,5,7"
    exports = read(stock, suppliers=f"Supplier,{terms}")
    assert "no_container" in codes(exports)


@pytest.mark.slow
def test_a_maximum_that_cannot_last_the_cycle_and_a_pack_too_large_need_attention():
    capped = planned({"Freight": 3800}, {"Max stock": 300, "Unit cost": 0.1}, {})
    assert list(capped.attention["matter"]).count("Held back") == 1
    huge = planned({"Freight": 300, "Container CBM": 56}, {"Pack size": 100, "Carton CBM": 70})
    assert any(map(Loads.too_large.made, huge._rows[0].warnings))


@pytest.mark.slow
def test_the_replay_orders_when_the_list_said_that_it_would():
    stock = pd.DataFrame({"SKU": ["A"], "Supplier": "M", "On hand": 0, "Unit cost": 10})
    sales = pd.DataFrame({"Date": WEEKS, "SKU": "A", "Qty": 100})
    terms = pd.DataFrame({"Supplier": ["M"], "Freight": 40, "Lead time (days)": 7})
    found = forebuy.backtest_orders(sales, stock, suppliers=terms, start=-14, workers=1)
    orders = found._tracks["A"].frame["spot_order"].to_numpy()
    assert orders.nonzero()[0].tolist() == [0, 4, 8, 12]


@pytest.mark.slow
def test_a_minimum_by_volume_stocks_every_line_for_as_long():
    orders = planned({"Minimum order": "30 CBM"}, {"CBM": 0.08}, {"CBM": 0.02})
    assert quantities(orders) == pytest.approx([300, 300], abs=5)
    assert weeks_ahead(orders) == 3


@pytest.mark.slow
def test_a_minimum_that_no_order_can_reach_is_said_and_stretches_nothing():
    orders = planned({"Freight": 40, "Minimum order": 30_000}, {"Max stock": 500})
    assert "never allow" in orders.suppliers["note"][0]
    assert (orders.orders["covers_until"][0] - TODAY).days <= 35


@pytest.mark.slow
def test_packs_that_may_not_fit_where_their_sum_does_need_attention():
    orders = planned({"Freight": 300, "Container CBM": 28}, {"Pack size": 100, "Carton CBM": 15})
    assert any(map(Loads.bulky.made, orders._rows[0].warnings))


@pytest.mark.slow
def test_the_replay_fills_containers():
    stock = pd.DataFrame({"SKU": ["A", "B"], "Supplier": "M", "On hand": 0, "Unit cost": 10})
    sales = pd.DataFrame([(week, item, 100) for week in WEEKS for item in "AB"])
    terms = {"Supplier": ["M"], "Freight": 3000, "Container CBM": 7, "Lead time (days)": 7}
    found = forebuy.backtest_orders(
        sales.set_axis(["Date", "SKU", "Qty"], axis=1),
        stock.assign(CBM=0.01),
        suppliers=pd.DataFrame(terms),
        start=-15,
        workers=1,
    )
    shipped = found.frame.groupby("date")["spot_order"].sum()
    assert set(shipped) == {0, 700} and shipped.sum() == pytest.approx(200 * 15, abs=700)
    assert found.to_dict()["freight"]["advice"] == 3000 * shipped.sum() / 700
    # Three weeks' sales fit a container, though today's empty shelves would allow only two.
    assert found.to_dict()["freight"]["rule"] == 3000 * 5


@pytest.mark.parametrize("heading", ["CBM", "kg", "Litres", "Cartons", "Min stock"])
@pytest.mark.parametrize("held", [(0, 0), (0, 1)])
def test_stocks_of_nothing_or_one_are_no_flags_beside_a_measure(heading, held):
    stock = f"SKU,On hand,Lead days,{heading}\nA1,{held[0]},7,5\nB2,{held[1]},7,12"
    assert tuple(each.stock.on_hand for each in read(stock).lines) == held


@pytest.mark.slow
@pytest.mark.parametrize("days", ["Thu", "every 8 weeks"])
def test_a_second_suppliers_cycle_follows_its_own_order_days(days):
    offers = pd.DataFrame({"SKU": ["A"], "Supplier": "M", "Unit cost": 10})
    terms, dear = {"Freight": 45, "Order days": "Mon"}, {"Supplier": "Old", "Unit cost": 20}
    alone = planned(terms, {})
    moved = planned(terms, dear | {"Order days": days}, offers=offers)
    assert (weeks_ahead(moved), quantities(moved)) == (weeks_ahead(alone), quantities(alone))


@pytest.mark.slow
def test_a_minimum_of_packs_counts_loose_goods_by_their_unit():
    orders = planned({"Minimum packs": 104}, {"Unit": "kg", "On hand": 0}, weekly=10)
    assert quantities(orders)[0] >= 104 and not orders.warnings


@pytest.mark.slow
def test_a_workbook_with_containers_may_order_nothing():
    orders = planned({"Freight": 300, "Container CBM": 28}, {"On hand": 5000, "CBM": 0.1})
    sheet = openpyxl.load_workbook(io.BytesIO(orders.to_bytes(".xlsx")))["Orders"]
    assert quantities(orders) == [0] and "Volume (m³)" in next(sheet.values)
