"""Several suppliers, deals within a budget, and each row's arithmetic, from the files on."""

import datetime
import json

import numpy as np
import pytest

import forebuy
from forebuy.files.tables import Upload

TODAY = datetime.date(2026, 12, 7)
STOCK = "Item,Supplier,On hand,Unit cost,Lead time (days),Pack size,Min stock,Max stock\n"
OFFERS = "Item,Supplier,Unit cost,Valid from,Valid until,Min order\n"
CHEAP_AND_QUICK = "A,M,100,2,14\nA,N,100,2.2,7"


def planned(stock, budget=None, journal=None, settings=None, **files):
    """Every item sells 100 a week, give or take 1."""
    items = sorted({row.split(",")[0] for row in stock.splitlines()})
    weeks = [TODAY - datetime.timedelta(weeks=back) for back in range(30, 0, -1)]
    sales = [f"{day},{item},{99 + at % 3}" for at, day in enumerate(weeks) for item in items]
    rows = [row + "," * (7 - row.count(",")) for row in stock.splitlines()]
    files |= {"sales": "\n".join(["Date,Item,Quantity", *sales]), "stock": STOCK + "\n".join(rows)}
    uploads = {kind: Upload(f"{kind}.csv", text.encode()) for kind, text in files.items()}
    return forebuy.plan_orders(
        **uploads, date=TODAY, workers=1, budget=budget, journal=journal, settings=settings
    )


def ordered(orders):
    rows = orders.orders[orders.orders["quantity"] > 0]
    return {row.item + row.supplier: row.quantity for row in rows.itertuples()}


def about(units):
    """A fill rate of 95% orders a few units less than the sales."""
    return pytest.approx(units, abs=8)


@pytest.fixture(scope="module")
def split():
    return planned(CHEAP_AND_QUICK)


def test_the_quick_supplier_bridges_the_week_that_the_cheap_one_cannot(split):
    main, bridge = split.to_dict()["orders"]
    assert ordered(split) == {"AM": about(100), "AN": about(100)}
    assert (main["on_hand"], main["expected_demand"]) == (100, pytest.approx(300, abs=2))
    assert (bridge["on_hand"], bridge["expected_demand"], bridge["weekly_demand"]) == (0, 0, None)
    assert "at 2.00 against 2.20 from N" in main["reason"]
    assert bridge["reason"] == "From N, to bridge the gap until M can deliver on 2026-12-21."
    assert split.total_value == pytest.approx(2 * main["quantity"] + 2.2 * bridge["quantity"])


def test_a_split_order_is_one_item_in_the_summary(split):
    assert "1 of 1 item" in [fact.value for fact in split.summary().facts]


def test_with_no_gap_the_cheap_supplier_gets_what_it_would_alone():
    assert ordered(planned("A,N,220,2.2,7\nA,M,220,2,14")) == ordered(planned("A,M,220,2,14"))


def test_a_slow_order_leaves_a_long_gap_to_the_quick_suppliers_later_orders():
    orders = planned("A,M,100,2,91\nA,N,100,3,7")
    assert ordered(orders) == {"AM": pytest.approx(100, abs=50), "AN": about(100)}
    assert "It counts on about 1,1" in orders.orders["reason"][0]


@pytest.mark.parametrize(
    ("cheap", "terms", "supplier"),
    [
        ("9.8,7", "Freight\nM,10", "M"),  # It saves about 0.20 on each of 100 units.
        ("9.8,7", "Freight\nM,30", "M"),  # At the economic order quantity, 17 a week.
        ("9.8,7", "Freight\nM,100", "N"),  # And 32 a week.
        ("9.8,7", "Freight\nM,1%", "M"),
        ("9.8,7", "Freight\nM,3%", "N"),
        ("9.8,7", "Freight\nM,500\nN,500", "M"),  # To wait would save neither.
        ("9.8,7", "Minimum order\nM,1200", "M"),
        ("9.8,7", "Minimum order\nM,30000", "N"),
        ("9.8,7,3000", "Freight\nM,0", "N"),  # Holding half a pack costs 0.70 a unit.
        ("9.8,7,3000", "Freight\nN,100", "N"),  # Waiting for M would leave a week unserved.
    ],
)
def test_the_whole_cost_chooses_the_supplier(cheap, terms, supplier):
    orders = planned(f"A,N,100,10,7,1\nA,M,100,{cheap}", suppliers=f"Supplier,{terms}")
    assert list(ordered(orders)) == ["A" + supplier]
    assert f"From {supplier}, " in orders.orders["reason"].item()


def test_an_item_stays_with_its_own_supplier_at_the_same_cost():
    offers = "Item,Supplier,Unit cost,Lead time (days)\nA,M,10,7"
    assert list(ordered(planned("A,N,100,10,7", offers=offers))) == ["AN"]


def test_items_move_together_to_share_a_freight_that_none_would_pay_alone():
    stock = "\n".join(f"{item},N,100,10,7\n{item},M,100,9.8,7" for item in "ABC")
    assert list(ordered(planned(stock, suppliers="Supplier,Freight\nM,40"))) == ["AM", "BM", "CM"]


def test_freight_that_another_item_pays_anyway_is_no_reason_to_stay_away():
    stock = "A,N,100,10,7\nA,M,100,9.8,7\nB,M,100,5,7"
    assert list(ordered(planned(stock, suppliers="Supplier,Freight\nM,90"))) == ["AM", "BM"]


def test_a_minimum_stock_is_filled_by_the_supplier_who_takes_the_order():
    stock = "A,M,500,9,7,1,600\nA,N,500,10,7,1,600"
    assert ordered(planned(stock, suppliers="Supplier,Minimum order\nM,900000")) == {"AN": 100}


def test_a_split_order_keeps_to_the_maximum_stock():
    stock = "A,M,100,2,14,1,,260\nA,N,100,2.2,7,1,,260"
    assert sum(ordered(planned(stock)).values()) == 160


def test_a_quantity_by_hand_stays_with_its_supplier_when_rows_come_and_go(split):
    mine = split.with_quantity(1, 33)
    assert ordered(mine) == {"AM": ordered(split)["AM"], "AN": 33}
    assert ordered(mine.with_budget(33 * 2.2 + 100, keep_quantities=True)) == {"AM": 50, "AN": 33}
    assert ordered(mine.with_budget(None)) == ordered(split)
    alone = planned("A,M,100,2,7\nA,N,100,2.2,7")
    assert ordered(alone.with_quantity(("A", "", "n"), 7)) == {"AN": 7}
    with pytest.raises(forebuy.InputError, match="M, N"):
        alone.with_quantity(("A", "", "X"), 7)


def test_a_split_order_comes_back_from_the_journal(tmp_path, split):
    again = [planned(CHEAP_AND_QUICK, journal=tmp_path / "journal") for _ in range(2)][-1]
    assert again.reused == 1
    assert again.to_dict()["orders"] == split.to_dict()["orders"]


@pytest.fixture(scope="module")
def deals():
    """C has no offer, and little to lose by running short."""
    offers = OFFERS + "A,M,10.3,2026-12-10,,\nB,M,14,2026-12-10,,"
    return planned("\n".join(f"{item},M,100,10,7" for item in "ABC"), offers=offers)


def test_every_need_is_met_before_the_best_deal_gets_any_money(deals):
    needs = (deals.orders["quantity"] - deals.orders["bought_ahead"]).tolist()
    assert deals.with_budget(10 * sum(needs)).orders["quantity"].tolist() == needs
    assert not deals.with_budget(2000).orders["bought_ahead"].any()
    more = deals.with_budget(10 * sum(needs) + 5000)
    assert more.orders["bought_ahead"].tolist() == [0, pytest.approx(500, rel=0.01), 0]


def test_the_list_says_what_more_money_would_earn(deals):
    cut = deals.with_budget(8000)
    (facts,) = (each.facts for each in cut.notes if each.code == "sharing.more_money")
    assert facts["spend"] == pytest.approx(deals.total_value - cut.total_value)
    forgone = deals.orders["saving"].sum() - cut.orders["saving"].sum()
    assert facts["gain"] == pytest.approx(forgone, rel=0.02)
    # A rise of 40%, less five or six weeks' holding at 25% a year.
    assert facts["rate"] == pytest.approx(0.37, abs=0.015)
    assert all(each.code != "sharing.more_money" for each in deals.notes)


def test_a_deal_is_given_as_the_reason_and_raises_no_second_opinion(deals):
    assert "rises from 10.00 to 14.00 on 2026-12-10: buying" in deals.orders["reason"][1]
    assert "Second opinion" not in deals.attention["matter"].tolist()


@pytest.mark.parametrize(
    ("offer", "said"),
    [
        ("A,M,9,,,400", "From 400 the cost is 9.00, not 10.00"),
        ("A,M,9,2026-12-10,,", "falls from 10.00 to 9.00 on 2026-12-10"),
        ("A,M,10.5,2026-12-17,,", "more on 2026-12-14"),
    ],
)
def test_the_reason_names_the_offer(offer, said):
    assert said in planned("A,M,100,10,7", offers=OFFERS + offer).orders["reason"].item()


def test_a_rise_is_bought_ahead_of_only_up_to_another_suppliers_cost():
    small = planned("A,M,100,10,7", offers=OFFERS + "A,M,10.2,2026-12-10,,")
    capped = planned("A,M,100,10,7\nA,N,100,10.2,7", offers=OFFERS + "A,M,12,2026-12-10,,")
    assert ordered(capped) == {"AM": pytest.approx(ordered(small)["AM"], rel=0.03)}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_each_rows_arithmetic_adds_up_and_every_rule_holds(seed):
    rng, rows, offers = np.random.default_rng(seed), [], OFFERS
    for item in "ABCDEF":
        held, limits = rng.integers(-20, 400), rng.choice([",", "300,", ",700"])
        for supplier in rng.choice(list("MNO"), rng.integers(1, 4), replace=False):
            cost, lead, pack = rng.uniform(9, 11), rng.choice([3, 7, 30]), rng.choice([1, 12, 0.5])
            rows.append(f"{item},{supplier},{held},{cost:.2f},{lead},{pack},{limits}")
        offers += f"{item},,{rng.uniform(9, 12):.2f},2026-12-{rng.choice([10, 20])},,\n"
    suppliers = "Supplier,Minimum order,Freight,Order days\nM,4000,,\nN,,25,\nO,,,Friday"
    settings = {"stock": {"shortage": ["lost", "backlog"][seed % 2]}}
    whole = planned("\n".join(rows), settings=settings, offers=offers, suppliers=suppliers)
    lists = [whole, *(whole.with_budget(share * whole.total_value) for share in (0.1, 0.6))]
    for orders in lists:
        assert orders.total_value + orders.freight <= (orders.budget or np.inf) + 1e-6
        assert not 0 < orders.suppliers.query("supplier == 'M'")["value"].sum() < 4000
        assert not orders.failed
    for orders in (*lists, lists[-1].with_quantity(0, 1200)):
        table = json.loads(orders.to_bytes(".json"))["orders"]
        for row in table:
            need = row["expected_demand"] + row["safety_stock"] - row["on_hand"] - row["on_order"]
            total = need + row["bought_ahead"] + row["adjustment"]
            assert total == pytest.approx(row["quantity"], abs=1e-6)
            assert 0 <= row["bought_ahead"] <= row["quantity"]
        assert [row["item"] for row in table if row["expected_demand"]] == list("ABCDEF")
