"""Suppliers' rates and counted minimums, a line's limits and holds, and figures that are absurd."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from invented_exports import TODAY

from forebuy.batch.dispatch import Executor
from forebuy.files.buying.stock_line import Hold
from forebuy.files.buying.terms import Terms
from forebuy.items.supply import Batch, Coming
from forebuy.messages.orders import OrderSize, OrderSlip, OrderTotals
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Sources, read_asked
from forebuy.orders.inputs.network import Network
from forebuy.orders.run import order_list

pytestmark = pytest.mark.slow

WEEKS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=80, freq="7D")
SETTINGS = {
    "demand": {"noise": {"distribution": "poisson"}, "trend": False, "borrow": False},
    "stock": {"holding_cost": 0.3, "shortage_cost": 6},
    "horizon": 6,
}
OWN = 72
"""What A orders by itself: twelve packs of six, at 10 a unit."""


@pytest.fixture(scope="module")
def exports():
    """A and B sell, ENDED last sold over a year ago, and NEW never did."""
    series = {"A": np.full(80, 20), "B": np.full(80, 5), "ENDED": np.full(20, 8)}
    sales = [(w, item, q) for item, s in series.items() for w, q in zip(WEEKS, s, strict=False)]
    stock = pd.DataFrame({"SKU": [*series, "NEW"], "Supplier": "Alder", "On hand": 4})
    stock = stock.assign(**{"Lead time (days)": 14, "Unit cost": 10.0, "Pack size": 6})
    sources = Sources(pd.DataFrame(sales, columns=["Date", "SKU", "Qty"]), stock)
    return read_asked(Asked(sources, SETTINGS, date=TODAY))


@pytest.fixture
def listed(exports):
    def make(terms=None, budget=None, **items):
        """A list of the named items, with the given fields of their lines changed."""
        lines = []
        for item, changes in items.items():
            line = next(each for each in exports.lines if each.item == item)
            own = {key: value for key, value in changes.items() if key in vars(line)}
            stock = replace(line.stock, **{k: v for k, v in changes.items() if k not in own})
            line = replace(line, stock=stock, **own)
            held = stock.on_hand + line.inherited
            supply = replace(
                line.supply,
                lead_days=(int(line.lead_days),),
                batches=(Batch(held, math.inf),) if held > 0 else (),
                coming=(Coming(line.on_order, (7,)),) if line.on_order else (),
            )
            lines.append(replace(line, supply=supply))
        records = exports.records._replace(network=Network(lines, exports.network.links))
        changed = replace(exports, lines=lines, terms={"alder": terms or Terms()}, records=records)
        return order_list(changed, Executor(workers=1), budget=budget)

    return make


def details(orders, matter):
    found = orders.attention[orders.attention["matter"] == matter]
    return dict(zip(found["item"], found["detail"], strict=True))


def first(orders):
    return orders.orders.iloc[0]


def test_a_freight_rate_counts_in_the_budget(listed):
    orders = listed(Terms(freight=5, freight_rate=0.08), A={})
    assert (first(orders).quantity, orders.freight) == (OWN, pytest.approx(5 + 57.6))
    assert first(orders.with_budget(329)).quantity == 30
    assert first(orders.with_budget(328.99)).quantity == 24


def test_a_freight_rate_is_waived_and_never_makes_an_order_wait(listed):
    near = listed(Terms(free_from=750, freight_rate=0.08), A={})
    assert (first(near).quantity, near.freight) == (78, 0)
    far = listed(Terms(free_from=1e6, freight_rate=0.9), A={})
    assert (first(far).quantity, far.freight) == (OWN, pytest.approx(648))


@pytest.mark.parametrize(
    ("terms", "cost", "least", "own", "warning"),
    [
        (Terms(minimum_packs=13), 10.0, "13 packs", "12 packs", OrderTotals.too_few_packs),
        (Terms(minimum_units=75), None, "75 units", "72 units", OrderTotals.too_few_units),
    ],
)
def test_a_counted_minimum_is_topped_up(listed, terms, cost, least, own, warning):
    orders = listed(terms, A={"unit_cost": cost})
    assert first(orders).quantity == 78
    assert first(orders).reason == f"Raised from 72 to reach the supplier's minimum of {least}."
    assert orders.suppliers["note"][0] == f"Topped up from {own}. The minimum is {least}."
    (said,) = filter(warning.made, orders.with_quantity(0, 6).warnings)
    assert said == f"The order from Alder is below its least of {least}."


@pytest.mark.parametrize("terms", [Terms(minimum_packs=5000), Terms(minimum=1e30)])
def test_a_minimum_out_of_reach_waits(listed, terms):
    orders = listed(terms, A={}, NEW={"min_stock": 20})
    assert orders.orders["quantity"].tolist() == [0, 0]
    needed = "15 packs" if terms.minimum_packs else "900.00"
    assert orders.suppliers["note"][0].startswith(f"Waits: {needed} is too small an order.")


def test_the_maximum_holds_under_a_top_up_and_against_the_minimum(listed):
    limits = {"max_stock": 45, "min_stock": 200, "on_order": 10.0}
    orders = listed(Terms(minimum_units=60), A=limits, B={})
    assert orders.orders["quantity"].tolist() == [30, 30]
    assert first(orders).reason.endswith(
        "The maximum stock of 45 allows no more. "
        "To reach the supplier's minimum, the next order is around 2026-12-28."
    )
    assert first(orders.with_quantity(0, 600)).quantity == 600


def test_a_least_order_that_passes_the_maximum_is_not_placed(listed):
    orders = listed(A={"max_stock": 20, "min_order": 18.0}, NEW={"min_stock": 8, "max_stock": 9})
    assert orders.orders["quantity"].tolist() == [0, 0]
    assert details(orders, "Not ordered") == {
        "A": "The least order, 18, would pass the maximum stock of 20.",
        "NEW": "The least order, 6, would pass the maximum stock of 9.",
    }


def test_a_minimum_stock_is_kept_with_or_without_sales_and_a_budget_cuts_it_first(listed):
    orders = listed(A={"min_stock": 200}, ENDED={"min_stock": 11}, NEW={"min_stock": 30})
    assert orders.orders["quantity"].tolist() == [198, 12, 30]
    assert orders.orders["reason"][2] == "No sales to go by. This keeps the minimum stock of 30."
    assert orders.with_budget(720).orders["quantity"].tolist() == [OWN, 0, 0]
    assert orders.with_budget(2399).total_value == 2340


def test_a_minimum_stock_does_not_wait_to_save_freight(listed):
    orders = listed(Terms(free_from=1e5, freight=50), NEW={"min_stock": 10})
    assert (first(orders).quantity, orders.freight) == (6, 50)


@pytest.mark.parametrize(
    ("hold", "reason", "detail"),
    [
        (Hold.DISCONTINUED, "It is discontinued.", "It was sold lately."),
        (Hold.BLOCKED, "It is blocked for buying.", "It was sold lately."),
        (Hold.KIT, "It is a kit, so its parts are bought instead.", "sales do not include it."),
        (Hold.REPLACED, "It is replaced by B.", None),
        (Hold.SERVICE, "It is a service, which is not stocked.", None),
    ],
)
def test_a_line_on_hold_is_not_ordered(listed, hold, reason, detail):
    held = {"hold": hold, "replaced_by": "B", "min_stock": 50}
    orders = listed(A=held, ENDED=held, NEW=held)
    assert orders.orders["quantity"].tolist() == [0, 0, 0]
    assert (orders.failed, set(orders.orders["reason"])) == (0, {reason})
    assert orders.attention["item"].tolist() == (["A"] if detail else [])
    assert not detail or details(orders, "Not ordered")["A"].endswith(detail)


def test_inherited_stock_is_sold_first(listed):
    orders = listed(A={"inherited": 30.0}, NEW={"inherited": 30.0, "min_stock": 40})
    assert orders.orders["quantity"].tolist() == [OWN - 30, 6]
    assert (first(orders).on_hand, first(orders).weeks_of_cover) == (4, 3.8)
    assert first(orders).reason.endswith("Stock includes 30 of what it replaces.")


def test_each_doubt_needs_attention(listed):
    doubt = OrderSlip.far_above_cost(price=900, cost=10)
    orders = listed(A={"doubts": (doubt,)}, NEW={"doubts": (doubt,)})
    assert details(orders, "Check the figures") == {"A": doubt, "NEW": doubt}
    assert all(doubt in each for each in orders.orders["warnings"])


def test_a_vast_order_that_rests_on_one_sale_is_doubted():
    sales = [(week, "B", 5) for week in WEEKS] + [(WEEKS[-5], "A", 1e9)]
    stock = pd.DataFrame({"SKU": ["A", "B"], "On hand": 0, "Unit cost": 1})
    sources = Sources(pd.DataFrame(sales, columns=["Date", "SKU", "Qty"]), stock)
    orders = order_list(read_asked(Asked(sources, date=TODAY)), Executor(workers=1))
    assert details(orders, "Check the figures") == {"A": OrderSize.one_sale(units=1e9)}


@pytest.mark.parametrize(
    "changes", [{"min_order": 1e6}, {"min_order": 1e30, "fill_rate": 0.98}, {"pack_size": 1e7}]
)
def test_a_least_order_that_would_never_sell_is_left_to_the_buyer(listed, changes):
    orders = listed(A=changes)
    assert (first(orders).quantity, orders.failed) == (0, 0)
    assert details(orders, "Not ordered")["A"].endswith("would last over ten years.")


@pytest.mark.parametrize(
    ("item", "changes", "cause"),
    [
        ("B", {"unit_cost": 1e18}, "the unit cost, 1e+18, is too large"),
        ("B", {"pack_size": 1e-300}, "the pack size, 1e-300, is too small"),
        ("B", {"on_hand": -1e9}, "customers would be waiting for 1,000,000,000"),
        ("B", {"lead_days": 99_999.0}, "the lead time, 99,999 days"),
        ("NEW", {"min_stock": 1e300}, "the minimum stock, 1e+300, is too large"),
    ],
)
def test_an_absurd_figure_fails_its_own_line(listed, item, changes, cause):
    orders = listed(Terms(minimum=100), 300, A={}, **{item: changes})
    assert orders.orders["quantity"].tolist() == [30, 0]
    assert cause in orders.orders["error"][1]
