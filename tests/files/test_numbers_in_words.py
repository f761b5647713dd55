"""Numbers that stand inside a heading or the name of a unit. The exports are invented."""

import pytest
from orders.exports import codes, line, read

from forebuy.orders.listing.offers import cost_changes


@pytest.mark.parametrize(
    ("columns", "pack"),
    [
        ("Cost per 1,000\nA1;10;2500", 1),
        ("Cost per 1 000\nA1;10;2500", 1),
        ("Cost per 1'000\nA1;10;2500", 1),
        ("Cost/10,000\nA1;10;25000", 1),
        ("EK-Preis pro 1.000 Stk\nA1;10;2500", 1),
        ("Cost per 1,000 kg;Unit\nA1;10;2500;kg", 1),
        ("Cost per 0.750 l;Unit\nA1;10;1.8750;l", 1),
        ("Cost per 1.125 l;Unit\nA1;10;2.8125;l", 1),
        ("Purchase unit;Supplier price\nA1;10;Box of 1,000;2500", 1000),
        ("Pack size;Case cost\nA1;10;Pack of 2.500;6250", 2500),
    ],
)
def test_thousands_may_be_set_apart_in_a_unit(columns, pack):
    found = line(read(f"SKU;Stock;{columns}"))
    assert (found.unit_cost, found.pack_size) == pytest.approx((2.5, pack))


@pytest.mark.parametrize(
    ("pack", "price"),
    [
        ("1,000", "2600.00"),
        ("1,000 pcs", "2600.00"),
        ("Box of 1,000", "2600.00"),
        ("12,000", "31,20"),
    ],
)
def test_a_lists_pack_has_the_decimal_mark_of_its_prices(pack, price):
    offer = f"Item;Pack size;Case price;From\nA1;{pack};{price};2026-12-31"
    exports = read("SKU,On hand,Unit cost,Lead days\nA1,10,2.5,7", offers=[offer])
    assert cost_changes(exports)["new_cost"].tolist() == pytest.approx([2.6])


@pytest.mark.parametrize(
    ("heading", "days"),
    [
        ("2027 annual sales forecast", 365),
        ("FY27 annual sales forecast", 365),
        ("Sales forecast 2027 monthly", 365 / 12),
        ("Q3 monthly sales forecast", 365 / 12),
        ("2027 sales forecast 4 weeks", 28),
        ("Sales forecast 365 days", 365),
    ],
)
def test_a_year_or_a_quarter_in_a_forecasts_heading_counts_no_periods(heading, days):
    exports = read(f"SKU,On hand,{heading}\nA1,10,730", read={"stock.forecast_column": heading})
    assert line(exports).stock.forecast == pytest.approx(730 * 7 / days)


@pytest.mark.parametrize(
    ("unit", "cell"), [("ft3", "35.3147"), ("ft³", "35.3147"), ("in3", "61024"), ("cu in", "61024")]
)
def test_cubic_feet_and_inches_are_no_cubic_metres(unit, cell):
    exports = read(f"SKU,On hand,Volume ({unit})\nA1,10,{cell}")
    assert line(exports).unit_size.volume == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(
    ("heading", "is_doubted"),
    [("Volume (cc)", True), ("Weight (mg)", True), ("Volume gal", True), ("Weight (gross)", False)],
)
def test_a_load_in_an_unknown_unit_is_warned_of(heading, is_doubted):
    exports = read(f"SKU,On hand,{heading}\nA1,10,5")
    assert ("unit_unknown" in codes(exports)) == is_doubted


@pytest.mark.parametrize(
    ("measure", "cell", "size"),
    [
        ("volume", "35.3147 ft3", 1),
        ("volume", "35.3147 cu. ft.", 1),
        ("volume", "35.3147 cubic feet", 1),
        ("volume", "61024 in3", 1),
        ("volume", "5000 cm3", 0.005),
        ("volume", "0.125 CBM", 0.125),
        ("weight", "0.125 pounds", 0.0567),
        ("weight", "3 metric tons", 3000),
    ],
)
def test_a_loads_unit_may_stand_in_its_cell(measure, cell, size):
    exports = read(f"SKU,On hand,{measure}\nA1,10,{cell}")
    assert getattr(line(exports).unit_size, measure) == pytest.approx(size, rel=1e-4)
    assert "unread" not in codes(exports)


@pytest.mark.parametrize("cell", ["5 gal", "5 cc", "5 kg", "10x20x30 cm"])
def test_a_cell_that_is_no_volume_is_warned_of(cell):
    exports = read(f"SKU,On hand,Volume\nA1,10,{cell}\nB2,5,1")
    assert line(exports).unit_size.volume == 0
    assert "unread" in codes(exports)
