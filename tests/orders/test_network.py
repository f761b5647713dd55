"""A depot that feeds shops, and kits that are made of parts."""

import itertools

import numpy as np
import pandas as pd
import pytest
from orders.exports import TODAY

import forebuy
from forebuy.evaluate.shelf import Shelf
from forebuy.orders.transfers import Claim, shared

WEEKS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=40, freq="7D")
SURE = {"stock": {"fill_rate": 0.9999}}
HEADINGS = ["SKU", "Shop", "Supplied from", "On hand", "Lead time (days)"]


def sold(weekly, spread=0.0, seed=0):
    """`weekly` has the mean by item and shop."""
    rng = np.random.default_rng(seed)
    rows = [
        (week, item, shop, round(mean * rng.normal(1, spread)))
        for week in WEEKS
        for (item, shop), mean in weekly.items()
    ]
    return pd.DataFrame(rows, columns=["Date", "SKU", "Shop", "Qty"])


def planned(sales, rows, columns=None, **options):
    stock = pd.DataFrame(rows, columns=HEADINGS).assign(**{"Unit cost": 2} | (columns or {}))
    return forebuy.plan_orders(sales, stock, date=TODAY, workers=1, **options)


def bought(orders):
    return orders.orders.groupby("item")["quantity"].sum().to_dict()


def kits(*rows):
    return pd.DataFrame(rows, columns=["Kit", "Part", "Qty"])


@pytest.mark.slow
@pytest.mark.parametrize("shortage", ["backlog", "lost"])
@pytest.mark.parametrize(("mean", "in_depot", "in_shop"), [(100, 150, 90), (3, 0, 4), (40, 60, 0)])
def test_a_depot_with_one_shop_beside_it_orders_what_that_shop_would(
    mean, in_depot, in_shop, shortage
):
    sales, settings = sold({("A", "N"): mean}, 0.3), {"stock": {"shortage": shortage}}
    alone = planned(sales, [("A", "N", "", in_depot + in_shop, 21)], settings=settings)
    rows = [("A", "D", "", in_depot, 21), ("A", "N", "D", in_shop, 0)]
    assert bought(planned(sales, rows, settings=settings)) == bought(alone) != {"A": 0}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_transfers_are_whole_packs_within_the_depots_stock_and_every_line_adds_up(seed):
    rng, shops = np.random.default_rng(seed), "NSE"
    weekly = {(item, shop): rng.integers(2, 90) for item in "AB" for shop in shops}
    held, pack = dict(zip("AB", rng.integers(0, 150, 2), strict=True)), rng.choice([1, 6, 12])
    rows = [(item, "D", "", units, 28) for item, units in held.items()]
    rows += [(item, shop, "D", rng.integers(-5, 60), rng.integers(0, 4)) for item, shop in weekly]
    whole = planned(sold(weekly, 0.2, seed), rows, {"Pack size": pack})
    for orders in (whole, whole.with_budget(whole.total_value / 2)):
        sent = orders.transfers
        assert not (sent["quantity"] % pack).any()
        assert all(sent["quantity"][sent["item"] == e].sum() <= held[e] for e in held)
        assert not orders.orders["quantity"][orders.orders["shop"] != "D"].any()
        for row in orders.orders.itertuples():
            parts = row.expected_demand + row.safety_stock + row.bought_ahead + row.adjustment
            assert parts - row.on_hand - row.on_order == pytest.approx(row.quantity)
            assert sum(n for _, n in orders.arithmetic(row.Index)) == pytest.approx(row.quantity)


@pytest.mark.parametrize("seed", range(10))
def test_a_shortage_is_shared_as_an_exhaustive_search_would(seed):
    rng, levels = np.random.default_rng(seed), np.arange(9.0)
    shortages = np.maximum(
        rng.poisson(rng.uniform(1, 6, (3, 1, 1)), (3, 1, 500)) - levels[:, None], 0
    )
    worths, shortages = rng.uniform(1, 3, 3), shortages.mean(axis=2)
    claims = [Claim(8, 1, 1, levels, *each) for each in zip(shortages, worths, strict=True)]

    def loss(given):
        return worths @ shortages[range(3), np.array(given, int)]

    best = min(loss(each) for each in itertools.product(range(9), repeat=3) if sum(each) <= 7)
    assert loss(shared(7, claims)) == pytest.approx(best, abs=0.03)


@pytest.mark.slow
def test_stock_in_a_shop_that_cannot_sell_it_hides_no_need():
    sales = sold({("A", "N"): 100, ("A", "S"): 10})
    rows = [("A", "D", "", 0, 14), ("A", "N", "D", 200, 0), ("A", "S", "D", 5000, 0)]
    assert bought(planned(sales, rows, settings=SURE))["A"] == pytest.approx(100, abs=2)


@pytest.mark.parametrize("spot", [{}, {"fixed_cost": 0.01}])
def test_nor_does_stock_on_its_way_to_that_shop_where_sales_are_lost(spot):
    sales = sold({("A", "N"): 100, ("A", "S"): 10})
    rows = [("A", "D", "", 0, 14), ("A", "N", "D", 200, 0), ("A", "S", "D", 0, 0)]
    coming = pd.DataFrame({"SKU": ["A"], "Shop": "S", "Qty open": 5000, "Due": "2026-12-09"})
    settings = {"stock": {"fill_rate": 0.99, "shortage": "lost"}, "spot": spot}
    orders = planned(sales, rows, {"Price": 4}, open_orders=coming, settings=settings)
    assert bought(orders)["A"] == pytest.approx(100, abs=2)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_every_unit_of_a_kit_reaches_its_parts_once(seed):
    rng, names = np.random.default_rng(seed), ["K", "L", "M", "A", "B"]
    holds = np.triu(rng.integers(0, 3, (5, 5)), 1) * (np.arange(5) < 3)[:, None]
    holds[:3, 3 + seed % 2] += 1
    weekly = rng.integers(5, 40, 5) * (np.arange(5) != 4)
    whole = weekly @ np.linalg.inv(np.eye(5) - holds)
    sales = sold({(name, "N"): units for name, units in zip(names, weekly, strict=True) if units})
    recipe = kits(
        *((names[k], names[p], holds[k, p]) for k, p in zip(*holds.nonzero(), strict=True))
    )
    orders = planned(sales, [(name, "N", "", 0, 7) for name in names], kits=recipe, settings=SURE)
    expected = dict.fromkeys("KLM", 0) | {"A": 2 * whole[3], "B": 2 * whole[4]}
    assert bought(orders) == pytest.approx(expected, rel=0.005, abs=1)


@pytest.mark.slow
def test_kits_in_stock_count_for_their_own_sales_alone():
    sales, recipe = sold({("K", "N"): 10, ("A", "N"): 50}), kits(("K", "A", 3))
    for made_up, needed in (0, 160), (5, 145), (500, 100):
        rows = [("K", "N", "", made_up, 7), ("A", "N", "", 0, 7)]
        found = bought(planned(sales, rows, kits=recipe, settings=SURE))
        assert found == pytest.approx({"K": 0, "A": needed}, abs=1)


@pytest.mark.slow
def test_one_made_up_kit_at_the_depot_hides_no_parts_in_the_shops():
    rows = [
        ("A", "D", "", 0, 28),
        ("A", "N", "D", 900, 2),
        ("K", "D", "", 1, 0),
        ("K", "N", "D", 0, 2),
    ]
    orders = planned(sold({("K", "N"): 30}), rows, kits=kits(("K", "A", 2)))
    assert bought(orders) == {"A": 0, "K": 0}
    assert any("made-up kits are not counted" in each for each in orders.attention["detail"])
    assert "Not ordered" not in set(orders.attention["matter"])


@pytest.mark.slow
def test_an_indented_list_with_dates_gives_each_part_once():
    headings = ["Top item", "Level", "Component", "Qty", "Valid to"]
    recipe = [("K", 1, "S", 2, ""), ("K", 2, "A", 3, ""), ("K", 1, "B", 1, "2025-12-31")]
    recipe += [("L", 1, "S", 1, ""), ("L", 2, "A", 3, "")]
    rows = [(name, "N", "", 0, 7) for name in "KLSAB"]
    sales, listed = sold({("K", "N"): 10, ("L", "N"): 5}), pd.DataFrame(recipe, columns=headings)
    found = bought(planned(sales, rows, kits=listed, settings=SURE))
    assert found == pytest.approx(dict.fromkeys("KLSB", 0) | {"A": 2 * (60 + 15)}, abs=1)


@pytest.mark.slow
def test_an_open_transfer_is_on_order_where_it_goes():
    moving = pd.DataFrame([("A", "D", "N", 100, "2026-12-08")])
    moving.columns = ["SKU", "From location", "To location", "Qty", "Due"]
    rows = [("A", "D", "", 500, 28), ("A", "N", "D", 20, 2)]
    orders = planned(sold({("A", "N"): 50}), rows, open_orders=moving)
    assert (list(orders.orders["on_order"]), len(orders.transfers)) == ([0, 100], 0)


@pytest.mark.parametrize(
    ("rows", "recipe", "said"),
    [
        ([("A", "N", "D", 0, 1), ("A", "D", "H", 0, 1), ("A", "H", "", 0, 1)], None, "a chain"),
        (
            [("A", "N", "D", 0, 1), ("A", "D", "N", 0, 1)],
            None,
            'a circle: "N" is supplied from "D"',
        ),
        (
            [("A", "N", "", 0, 1), ("K", "N", "", 0, 1)],
            kits(("K", "A", 1), ("A", "K", 1)),
            "circle",
        ),
    ],
)
def test_a_chain_or_a_circle_is_refused_by_name(rows, recipe, said):
    with pytest.raises(forebuy.InputError, match=said):
        planned(sold({("A", "N"): 10}), rows, kits=recipe)


@pytest.mark.slow
def test_a_place_that_never_sells_may_be_a_depot():
    orders = planned(sold({("A", "N"): 10}), [("A", "N", "", 0, 7), ("A", "Yard", "", 800, 7)])
    matters = orders.attention.set_index("matter")["detail"]
    assert "800 units" in matters["May be a depot"]


@pytest.mark.slow
def test_a_depot_keeps_its_suppliers_cycle_and_buys_ahead_for_all_its_shops():
    sales = sold({("A", "N"): 150, ("A", "S"): 50})
    rows = [("A", "D", "", 0, 7), ("A", "N", "D", 150, 0), ("A", "S", "D", 50, 0)]
    terms = pd.DataFrame({"Supplier": ["M"], "Freight": 60})
    own = {"Supplier": ["M", "", ""]}
    assert bought(planned(sales, rows, own, suppliers=terms, settings=SURE))["A"] == pytest.approx(
        200 * round(52 * (2 * 60 / (0.25 * 400 * 52)) ** 0.5), rel=0.01
    )
    rise = pd.DataFrame({"Item": ["A"], "Unit cost": 2.1, "Valid from": "2026-12-10"})
    ahead = planned(sales, rows, own, offers=rise, settings=SURE).orders["bought_ahead"]
    assert list(ahead) == pytest.approx([200 * 10, 0, 0], rel=0.1)


@pytest.mark.slow
def test_the_importer_is_remembered(cli, tmp_path):
    cli("init", tmp_path, "--example", "importer")
    kinds = ("sales", "stock", "suppliers", "kits", "calendar")
    files = {kind: tmp_path / f"{kind}.csv" for kind in kinds}
    given = files | {"open_orders": tmp_path / "open_orders.csv", "date": TODAY, "workers": 1}
    first = forebuy.plan_orders(**given)
    first.write(tmp_path / "list.zip")
    del given["kits"]
    again = forebuy.plan_orders(**given, archive=tmp_path / "list.zip")
    assert again.to_dict()["transfers"] == first.to_dict()["transfers"] != []
    assert bought(again) == bought(first)
    factory = first.suppliers.iloc[0]
    assert factory["containers"] >= 1 and 0.95 < factory["fill"] <= 1


@pytest.mark.slow
def test_the_replay_sends_the_parts_of_what_a_shop_sold_as_kits():
    rows = [("A", "D", "", 0, 7), ("A", "N", "D", 0, 0), ("K", "N", "", 0, 0)]
    stock, sales = pd.DataFrame(rows, columns=HEADINGS), sold({("K", "N"): 10, ("A", "N"): 5})
    given = {"kits": kits(("K", "A", 3)), "settings": SURE, "start": -5, "workers": 1}
    last = forebuy.backtest_orders(sales, stock, **given).frame.groupby("item").last()
    assert last["spot_order"].to_dict() == {"A at D": 35, "A at N": 35}
    assert last["served"].to_dict() == {"A at D": 0, "A at N": 35}


@pytest.mark.slow
def test_spare_stock_goes_out_until_a_shop_is_seldom_short():
    sales = sold({("A", "N"): 100}, 0.3)
    alone = planned(sales, [("A", "N", "", 0, 0)], settings={"stock": {"fill_rate": 0.995}})
    sent = planned(sales, [("A", "D", "", 5000, 28), ("A", "N", "D", 0, 0)]).transfers.iloc[0]
    assert sent["needed"] == bought(planned(sales, [("A", "N", "", 0, 0)]))["A"]
    assert sent["quantity"] == pytest.approx(bought(alone)["A"], rel=0.03)


@pytest.mark.slow
def test_a_depots_minimum_stock_holds_once_its_transfers_have_left():
    rows = [("A", "D", "", 500, 7), ("A", "N", "D", 0, 0)]
    orders = planned(sold({("A", "N"): 100}), rows, {"Min stock": [500, None]}, settings=SURE)
    assert bought(orders)["A"] == orders.transfers["quantity"].sum() == 100
    assert (orders.suppliers["next_order"][0] - TODAY).days == 7


@pytest.mark.slow
def test_so_do_its_minimum_and_maximum_in_the_replay():
    stock = pd.DataFrame([("A", "D", "", 0, 7), ("A", "N", "D", 0, 0)], columns=HEADINGS)
    stock["Min stock"] = stock["Max stock"] = [500, None]
    found = forebuy.backtest_orders(
        sold({("A", "N"): 100}), stock, settings=SURE, start=-5, workers=1
    )
    depot = found.frame.groupby("item").last().loc["A at D"]
    assert depot["closing_stock"] + depot["spot_order"] == 500
    assert depot["rule_closing_stock"] + depot["rule_order"] == 500


@pytest.mark.slow
def test_a_closed_depot_sends_nothing():
    closed = pd.DataFrame({"From": [TODAY], "Until": TODAY, "Shop": "D", "Event": "closed"})
    rows = [("A", "D", "", 500, 7), ("A", "N", "D", 0, 0)]
    orders = planned(sold({("A", "N"): 100}), rows, calendar=closed)
    assert orders.transfers.empty and "The depot is closed" in orders.orders["reason"][1]


@pytest.mark.slow
def test_the_replay_buys_and_sends_what_each_weeks_list_would():
    sales, weeks = sold({("A", "N"): 100, ("A", "S"): 30}, 0.3), 6
    rows = [("A", "D", "", 0, 7), ("A", "N", "D", 0, 0), ("A", "S", "D", 0, 0)]
    stock = pd.DataFrame(rows, columns=HEADINGS).assign(**{"Unit cost": 2})
    found = forebuy.backtest_orders(sales, stock, start=-weeks, workers=1, tolerance=1e-4).frame
    ordered, closing = (
        found.pivot(index="date", columns="item", values=name).to_numpy()
        for name in ("spot_order", "closing_stock")
    )
    for week in range(1, weeks):
        today, held = WEEKS[week - weeks], closing[week - 1] + [ordered[week - 1, 0], 0, 0]
        past, now = sales[sales["Date"] < today], stock.assign(**{"On hand": held})
        listed = forebuy.plan_orders(past, now, date=today.date(), workers=1)
        sent = listed.transfers.set_index("to")["quantity"].reindex(["N", "S"], fill_value=0)
        assert ordered[week] == pytest.approx([bought(listed)["A"], *sent], abs=1)
    demand = sales.groupby("Date")["Qty"].sum().to_numpy()[1 - weeks :]
    assert np.diff(closing.sum(axis=1)) == pytest.approx(ordered[:-1, 0] - demand)


def test_goods_keep_their_age_on_the_way_to_a_shop():
    depot, shop = (Shelf(9, 1, 4, True, 0.0) for _ in range(2))
    depot.order(0, 10.0)
    for step in range(5):
        if step == 1:
            shop.order_aged(3, depot.taken(np.array([6.0]), trip=2))
        depot.sell(step, 0.0)
        shop.sell(step, 1.0)
    assert shop.served[:5, 0].tolist() == [0, 0, 0, 1, 0]
    assert (depot.waste[3, 0], shop.waste[3, 0]) == (4, 5)


def test_a_shortage_is_shared_among_claims_that_have_no_margin():
    claims = [Claim(6, 1, 1, [0.0], [0.0], worth=0.0)] * 2
    assert shared(5, claims) == [3, 2]


@pytest.mark.slow
def test_shops_have_no_part_in_the_terms_of_a_depots_unnamed_supplier():
    sales = sold({("A", "N"): 30, ("A", "S"): 30})
    rows = [("A", "N", "D", 5, 1), ("A", "S", "D", 5, 1), ("A", "D", "", 80, 7)]
    plain, waiting, counted = (
        planned(sales, rows, {"Supplier minimum": [None, None, least]})
        for least in (None, 3000, "600 units")
    )
    assert waiting.suppliers["minimum"].tolist() == [3000]
    assert counted.transfers["needed"].tolist() == plain.transfers["needed"].tolist()
    assert (counted.suppliers["next_order"][0] - TODAY).days > 56


@pytest.mark.slow
def test_a_shops_minimum_stock_is_bought_where_sales_are_lost():
    rows, lost = [("A", "D", "", 20, 0), ("A", "N", "D", 5, 0)], {"shortage": "lost"}
    settings = {"stock": SURE["stock"] | lost}
    orders = planned(sold({("A", "N"): 10}), rows, {"Min stock": [None, 100]}, settings=settings)
    assert bought(orders)["A"] == 100 - 25


@pytest.mark.slow
def test_the_replay_names_the_shops_of_a_depot_that_no_longer_buys():
    rows = [("A", "D", "", 50, 7), ("A", "N", "D", 0, 0), ("B", "N", "", 0, 7)]
    stock = pd.DataFrame(rows, columns=HEADINGS).assign(Status=["Discontinued", "", ""])
    sales = sold({("A", "N"): 10, ("B", "N"): 10})
    found = forebuy.backtest_orders(sales, stock, start=-6, workers=1)
    assert any("A at N" in each for each in found.warnings)


@pytest.mark.slow
@pytest.mark.parametrize("in_depot", [100, 205])
def test_a_shop_that_orders_tomorrow_keeps_its_share(in_depot):
    rows = [("A", "D", "", in_depot, 28), ("A", "N", "D", 0, 0), ("A", "S", "D", 14, 0)]
    sales = sold({("A", "N"): 100, ("A", "S"): 100}, 0.2)
    sent = planned(sales, rows, {"Order days": ["", "Mon", "Tue"]}).transfers
    assert list(sent["to"]) == ["N"]
    assert sent["quantity"][0] == pytest.approx(in_depot / 2, rel=0.2)


@pytest.mark.slow
@pytest.mark.parametrize("period", ["week", "month"])
def test_a_replayed_depot_keeps_its_promise_on_steady_sales(period):
    dates = pd.date_range(end="2026-11-30", periods=20, freq={"week": "7D", "month": "MS"}[period])
    sales = pd.DataFrame([(day, "A", shop, 100) for day in dates for shop in "NS"])
    rows = [("A", "D", "", 0, 28), ("A", "N", "D", 0, 2), ("A", "S", "D", 0, 2)]
    stock = pd.DataFrame(rows, columns=HEADINGS).assign(**{"Order days": ["every 4 weeks", "", ""]})
    sales.columns = ["Date", "SKU", "Shop", "Qty"]
    found = forebuy.backtest_orders(sales, stock, start=-10, workers=1)
    assert found.promised == pytest.approx(0.95, abs=0.01)
    assert found.advice.fill_rate > 0.93


@pytest.mark.slow
def test_two_sales_far_apart_are_a_slow_seller_and_no_gap():
    sales = sold({("B", "N"): 10})
    rare = pd.DataFrame({"Date": WEEKS[[7, 38]], "SKU": "A", "Shop": "N", "Qty": 1})
    rows = [("A", "N", "", 0, 7), ("B", "N", "", 0, 7)]
    assert planned(pd.concat([sales, rare]), rows).orders["weekly_demand"][0] < 0.15
