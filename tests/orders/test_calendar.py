"""The buyer's calendar and the settings' holidays, from their files to the list."""

import datetime

import numpy as np
import pandas as pd
import pytest
from orders.exports import BY_SHOP, SALES, TODAY, account, codes, read

import forebuy
from forebuy.app.order_list.draft import ListDraft
from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.store.order_list import SavedChoices

SUPPLIED = "SKU,Supplier,On hand,Lead days\nA1,Mill,10,7\nB2,Farm,100,7"
WEEK = "2026-12-07,2026-12-13"


def this_week(exports, item="A1", shop=""):
    history = exports.history.panel.sales(item, shop).series().history
    return float(history.exposure(np.array([history.end + 1]))[0])


@pytest.mark.parametrize(
    ("calendar", "expected"),
    [
        (f"From,Until,Event\n{WEEK},closed", (0, 0)),
        (f"From,Until,Event\n{WEEK},Closed for repairs", (0, 0)),
        (f"From,Until,Event\n{WEEK},Road closed", (1, 1)),
        ("Date,Event\n2026-12-08,Shop closed", (6 / 7, 6 / 7)),
        (f"Start date,End date,SKU,Factor\n{WEEK},a1,2", (2, 1)),
        (f"From,To,Supplier,Factor\n{WEEK},farm,0.5", (1, 0.5)),
        ("Von;Bis;Artikel;Anlass;Faktor\n07.12.2026;13.12.2026;B2;Messe;1,5", (1, 1.5)),
        ("From,Until,Factor\n07/12/2026,31/12/2099,3", (3, 3)),
        ("From,Until,Event", (1, 1)),
    ],
)
def test_a_row_applies_to_what_it_names(calendar, expected):
    exports = read(SUPPLIED, calendar=calendar)
    assert (this_week(exports), this_week(exports, "B2")) == pytest.approx(expected)


def test_a_factor_without_an_end_is_for_one_day_with_a_warning():
    exports = read(calendar="From,Until,Factor\n2026-12-07,9999-12-31,8")
    assert this_week(exports) == pytest.approx(2)
    assert "one_day" in codes(exports)


def test_a_column_can_be_named():
    exports = read(calendar=f"From,Until,Zap\n{WEEK},2", read={"calendar.factor_column": "Zap"})
    assert this_week(exports) == 2
    with pytest.raises(InputError, match="an event or a factor"):
        read(calendar=f"From,Until,Zap\n{WEEK},2")


def test_a_shops_closure_is_its_own_line_or_its_share_of_the_items():
    calendar = f"From,Until,Shop,Event\n{WEEK},north,closed"
    stock = "SKU,Shop,On hand,Lead days\nA1,North,1,7\nA1,High Street,1,7"
    apart = read(stock, BY_SHOP, calendar=calendar)
    assert [this_week(apart, shop=shop) for shop in ("North", "High Street")] == [0, 1]
    assert this_week(read(sales=BY_SHOP, calendar=calendar)) == 0.25
    assert this_week(read(sales=BY_SHOP, calendar=f"{calendar}\n{WEEK},High Street,closed")) == 0


def test_every_row_that_changes_nothing_is_accounted_for_and_warned_of():
    rows = [
        f"{WEEK},A1,,,,2",
        f"{WEEK},A1,,,,2",
        f"{WEEK},Z9,,,,2",
        f"{WEEK},,Moon,,,2",
        f"{WEEK},,,Nobody,,2",
        "2026-12-13,2026-12-07,,,,,2",
        ",2026-12-07,,,,,2",
        f"{WEEK},,,,,-1",
        f"{WEEK},,,,,20%",
        f"{WEEK},A1,,,,",
        f"{WEEK},,,Mill,closed,",
        f"{WEEK},,,,Fair,",
    ]
    header = "From,Until,Item,Shop,Supplier,Event,Factor"
    exports = read(SUPPLIED, calendar="\n".join([header, *rows]))
    assert {name: count for name, (count, _) in account(exports, "calendar").items()} == {
        "read": 12,
        "used": 3,
        "no date": 1,
        "dates backwards": 1,
        "not a factor": 2,
        "no event or factor": 1,
        "copy of another row": 1,
        "no such item": 1,
        "no such shop": 1,
        "no such supplier": 1,
    }
    said = {"no_date", "backwards", "odd_factor", "empty", "copies", "strays"}
    assert {*said, "never_seen"} <= set(codes(exports))
    assert (this_week(exports), this_week(exports, "B2")) == (2, 1)
    assert [row.supplier for row in exports.calendar if row.closes_supplier] == ["Mill"]


def test_a_replay_knows_closures_ahead_but_no_factor_for_days_still_to_come():
    rows = "2026-11-16,2026-11-22,,3\n2026-11-23,2026-11-29,closed,"
    sales = read(calendar=f"From,Until,Event,Factor\n{rows}").history.panel.sales("A1")
    history = sales.before(pd.Timestamp("2026-11-16")).series().history
    assert history.exposure(history.end + np.array([1, 2])).tolist() == [1, 0]
    history = sales.before(pd.Timestamp("2026-11-23")).series().history
    assert history.exposure(np.array([history.end])).tolist() == [3]


def test_the_archive_keeps_the_calendar():
    files = {"calendar": f"From,Until,Factor\n{WEEK},2", "suppliers": "Supplier,Freight\nMill,5"}
    uploads = {kind: Upload("list.csv", text.encode()) for kind, text in files.items()}
    opened = ListDraft({"date": TODAY.isoformat()})
    opened.take_up(Upload("order-list.zip", SavedChoices({}, {}, None, (), **uploads).archive()))
    assert opened.files == {kind: file.content for kind, file in uploads.items()}
    opened.use_file("sales", "sales.csv", SALES.encode())
    opened.use_file("stock", "stock.csv", SUPPLIED.encode())
    assert this_week(opened.exports()) == 2


def test_a_wrong_region_in_the_settings_is_one_error():
    with pytest.raises(InputError, match="no region") as refusal:
        read(settings={"holidays": "DE-XX"})
    assert refusal.value.key == "holidays"


def closed_on_christmas():
    dates = pd.date_range("2025-10-06", "2026-12-20")
    quantity = np.random.default_rng(0).poisson(50, len(dates)) * (dates != "2025-12-25")
    return pd.DataFrame({"date": dates, "item": "A", "quantity": quantity})


@pytest.mark.slow
def test_the_list_follows_the_calendar_and_the_holidays_and_says_so():
    stock = pd.DataFrame({"item": ["A"], "on hand": 0, "unit cost": 2, "lead days": 0})
    calendar = pd.DataFrame({"from": ["2026-12-21"], "until": ["2026-12-22"], "event": "closed"})
    orders = forebuy.plan_orders(
        closed_on_christmas(),
        stock,
        calendar=calendar,
        settings={"holidays": "US"},
        date=datetime.date(2026, 12, 21),
        workers=1,
    )
    (line,) = orders.orders.itertuples()
    assert line.quantity == pytest.approx(4 * 50, rel=0.12)
    assert "Closed from 2026-12-21 to 2026-12-22" in line.reason
    assert any("Christmas Day (2026-12-25)" in note for note in orders.notes)


@pytest.mark.slow
def test_a_new_item_has_its_own_factor_and_not_that_of_its_like_item():
    stock = pd.DataFrame({"item": ["A", "B", "C"], "on hand": 0, "unit cost": 2, "lead days": 0})
    stock = stock.assign(forecast=[None, 100, None], like_item=[None, None, "A"])
    calendar = pd.DataFrame({"item": ["A", "B", "C"], "factor": [5, 2, 3]})
    calendar = calendar.assign(start="2026-12-21", until="2027-12-31")
    orders = forebuy.plan_orders(
        closed_on_christmas(), stock, calendar=calendar, date="2026-12-21", workers=1
    )
    assert orders.orders.weekly_demand.tolist() == pytest.approx([1750, 200, 1050], rel=0.05)


@pytest.mark.slow
def test_one_items_scenario_takes_holidays(tmp_path):
    closed_on_christmas().to_csv(tmp_path / "sales.csv", index=False)
    (file := tmp_path / "plan.toml").write_text(
        'holidays = "US"\nperiod = "day"\nhorizon = 7\nnow.date = 2026-12-21\n'
        'cost = {model = "constant", level = 2}\nstock = {holding_cost = 0.1, fill_rate = 0.9}\n'
        'demand = {history = "sales.csv", curve = "fixed"}'
    )
    demand = forebuy.load(file).demand
    assert [demand.mean_at(0, 0, day) for day in (1, 4)] == pytest.approx([50, 0], abs=5)


@pytest.mark.slow
def test_a_column_of_the_sales_may_mark_holidays():
    days = pd.date_range(end=TODAY + pd.Timedelta(days=1), periods=500)
    is_holiday = np.arange(500)[::-1] % 49 == 0
    sold = np.random.default_rng(0).poisson(100 * np.where(np.roll(is_holiday, -1), 2, 1))
    sales = pd.DataFrame({"Date": days, "SKU": "A", "Qty": sold * ~is_holiday})
    sales = sales.assign(Qty=sales.Qty.mask(days >= pd.Timestamp(TODAY)), Holiday=1 * is_holiday)
    settings = {"period": "day", "stock": {"shortage": "lost", "service_level": 0.5}}

    def order(lead):
        stock = {"SKU": ["A"], "On hand": 0, "Lead days": lead, "Shelf life (days)": 1}
        options = {"settings": settings, "date": TODAY, "workers": 1}
        return forebuy.plan_orders(sales, pd.DataFrame(stock), **options).orders.quantity[0]

    assert [order(lead) for lead in (0, 1, 2)] == pytest.approx([200, 0, 100], abs=12)
