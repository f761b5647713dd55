"""Whole lists under a budget: quantities set by hand, failed lines, and the stated bound."""

import pandas as pd
import pytest
from invented_exports import TODAY

import forebuy
from forebuy.messages.orders import OrderTotals
from forebuy.messages.sharing import Sharing
from forebuy.orders.allocation import exact

pytestmark = pytest.mark.slow

WEEKS = pd.date_range(end=pd.Timestamp(TODAY) - pd.Timedelta(weeks=1), periods=30, freq="7D")


def listed(stocks, minimum=0):
    """Items that differ only in their code and stock, and cost 10."""
    sales = [(week, item, 20 + at % 3) for at, week in enumerate(WEEKS) for item in sorted(stocks)]
    stock = pd.DataFrame({"SKU": stocks.keys(), "On hand": stocks.values(), "Supplier": "Alder"})
    return forebuy.plan_orders(
        pd.DataFrame(sales, columns=["Date", "SKU", "Qty"]),
        stock.assign(**{"Lead time (days)": 7, "Unit cost": 10.0, "Price": 15.0, "Pack size": 6}),
        suppliers=pd.DataFrame({"Supplier": ["Alder"], "Minimum order value": minimum}),
        date=TODAY,
        workers=1,
    )


def quantities(orders):
    return dict(zip(orders.orders["item"], orders.orders["quantity"], strict=True))


@pytest.fixture(scope="module")
def three():
    return listed({"A": 20, "B": 20, "C": 20}, minimum=400)


@pytest.fixture(params=["programme", "price"])
def either_method(request, monkeypatch):
    if request.param == "price":
        monkeypatch.setattr(exact, "_MOST_ENTRIES", 0)


def test_the_rest_is_shared_around_a_quantity_set_by_hand(three, either_method):
    mine = three.with_quantity(0, 48)
    kept = mine.with_budget(720, keep_quantities=True)
    assert kept.orders["quantity"][0] == 48
    assert (kept.total_value, kept.orders["reason"][0][:11]) == (720, "Set by hand")
    assert quantities(mine.with_budget(720)) == quantities(three.with_budget(720))
    assert quantities(kept.with_budget(None, keep_quantities=True)) == quantities(mine)


def test_other_lines_move_only_to_keep_the_budget(three):
    advice, key = quantities(three), ("A", "", "Alder")
    fitted = three.with_budget(three.total_value)
    assert quantities(fitted.with_quantities({key: 6})) == advice | {"A": 6}
    more = fitted.with_quantities({key: advice["A"] + 12})
    assert (more.total_value, more.by_hand) == (three.total_value, {key: advice["A"] + 12})
    assert quantities(more.with_quantities({})) == advice
    assert more.with_budget(None, keep_quantities=True).by_hand == more.by_hand


@pytest.mark.parametrize(
    ("key", "quantity", "said"),
    [
        (("Z", "", "Alder"), 6, Sharing.hand_without_line),
        (("A", "", "Birch"), 6, Sharing.hand_refused),
        (("A", "", "Alder"), 7, Sharing.hand_refused),
    ],
)
def test_a_quantity_that_fits_no_line_is_kept_and_warned_of(three, key, quantity, said):
    found = three.with_quantities({key: quantity}).with_budget(None, keep_quantities=True)
    assert (quantities(found), found.by_hand) == (quantities(three), {key: quantity})
    assert any(map(said.made, found.warnings))


def test_a_quantity_set_by_hand_outranks_the_budget_and_the_minimum(three, either_method):
    over = three.with_quantity(0, 48).with_budget(100, keep_quantities=True)
    assert quantities(over) == {"A": 48, "B": 0, "C": 0}
    assert any(map(OrderTotals.over_budget.made, over.warnings))
    small = three.with_quantity(0, 6).with_budget(300, keep_quantities=True)
    assert (small.orders["quantity"][0], small.total_value) == (6, 300)
    assert any(map(OrderTotals.below_minimum.made, small.warnings))


def test_lines_that_tie_are_cut_alike_in_any_order(three, either_method):
    backwards = listed({"C": 20, "B": 20, "A": 20}, minimum=400)
    cut = quantities(three.with_budget(420))
    assert len(set(cut.values())) > 1
    assert quantities(backwards.with_budget(420)) == cut


@pytest.mark.parametrize(("minimum", "words"), [(400, "was raised"), (10**6, "wait for")])
def test_a_line_says_so_if_a_failed_one_may_have_moved_it(minimum, words):
    orders = listed({"A": "#N/A", "B": 20}, minimum)
    (said,) = (each for each in orders.attention["detail"] if "lacks A, which failed" in each)
    assert words in said
    assert said in orders.orders["warnings"][1]
    assert said not in orders.with_quantity(1, 6).orders["warnings"][1]


def test_a_list_that_was_priced_states_what_it_may_have_lost(three, monkeypatch):
    best = three.with_budget(430)
    assert not any(map(Sharing.near_best.made, best.notes))
    monkeypatch.setattr(exact, "_MOST_ENTRIES", 0)
    monkeypatch.setattr("forebuy.orders.allocation.pricing._MOST_SPLITS", 0)
    monkeypatch.setattr("forebuy.orders.allocation.pricing._FEWEST_SPLITS", 0)
    near = three.with_budget(430)
    (note,) = (row for row in near.to_dict()["messages"] if row["code"] == "sharing.near_best")
    lost = near.to_dict()["cost_of_cuts"] - best.to_dict()["cost_of_cuts"]
    assert 0 <= lost <= note["facts"]["most_lost"]
