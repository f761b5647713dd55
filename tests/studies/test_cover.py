"""How much a cautious buyer fixes, and what that does to the mean and the worst 5%."""

import itertools
from statistics import NormalDist

import numpy as np
import pytest

from forebuy.errors import InputError
from forebuy.model import Problem, set_dotted
from forebuy.studies.contract import contract
from forebuy.studies.contract.cover import menu, search

pytestmark = pytest.mark.slow

BUYER = {
    "horizon": 3,
    "now": {"cost": 10},
    "cost": {"model": "random-walk", "volatility": 0.1},
    "demand": {"curve": "fixed", "mean": 100},
    "stock": {"holding_cost": 0.3, "shortage_cost": 40},
    "contract": {"quantity": 0, "unit_cost": 10.03},
}
UNCERTAIN = {"demand.noise": {"sd": 20}}


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    """A schedule of two or three periods needs few trials."""
    monkeypatch.setattr(search, "_MOST_COMPASS_TRIALS", 12)
    monkeypatch.setattr(search, "_FLAT_TRIALS", 4)


def study(changes=None, caution=None):
    return contract(Problem(**set_dotted(BUYER, changes or {})), caution=caution, tolerance=1e-3)


def test_with_a_certain_need_a_cautious_buyer_fixes_all_of_it_and_a_neutral_one_none():
    assert not study(caution=0).best_free.quantities.any()
    cautious = study(caution=0.3)
    # Today's cost is known, so there is nothing to insure in period 0.
    assert cautious.best_free.quantities[1:] == pytest.approx([100, 100])
    advised = cautious.cover.options["Advised"]
    assert advised.worst == pytest.approx(advised.mean)
    assert "saving" not in str(cautious)


def test_the_worst_5_percent_with_no_cover_is_that_of_a_lognormal_bill():
    options = study({"horizon": 2}).cover.options
    normal, none = NormalDist(), options["No cover"]
    bill = 1000 + 1000 * normal.cdf(0.1 - normal.inv_cdf(0.95)) / 0.05
    assert -none.worst == pytest.approx(bill, abs=3 * none.worst_standard_error)
    assert none.mean - options["Full cover"].mean == pytest.approx(6, abs=0.1)


def test_a_seller_at_cost_plus_a_margin_fixes_none_and_is_told_why():
    cost_plus = {"horizon": 2, "price.margin": 3, "contract.unit_cost": 10}
    seller = study(UNCERTAIN | cost_plus, caution=0.8)
    assert not seller.best_free.quantities.any()
    assert "You are hedged already" in str(seller)
    assert not study({"horizon": 2, "price.fixed": 13}).cover.is_hedged_already


def test_more_caution_gives_up_mean_for_a_better_worst_case():
    dear = UNCERTAIN | {"horizon": 2, "contract.unit_cost": 10.5}
    found = [study(dear, caution).cover.options["Advised"] for caution in (0, 0.3, 1)]
    for bolder, safer in itertools.pairwise(found):
        assert safer.mean <= bolder.mean + 1
        assert safer.worst >= bolder.worst - safer.worst_standard_error
    assert found[-1].worst > found[0].worst + 20


def test_a_schedule_over_two_periods_matches_an_exhaustive_search():
    """Spot orders follow the newsvendor's level; the search knows nothing of the solver."""
    rng = np.random.default_rng(0)
    cost = 10 * np.exp(0.2 * rng.standard_normal(60_000) - 0.02)
    demand = rng.uniform(70, 130, 60_000)

    def score(first, second):
        stocked = np.maximum(first + second, 70 + 60 * np.maximum(1 - cost / 20, 0))
        profits = 20 * np.minimum(stocked, demand) - cost * (stocked - first - second)
        profits -= 10.3 * first + 10.4 * second
        return 0.5 * profits.mean() + 0.5 * np.partition(profits, 3000)[:3000].mean()

    changes = {
        "horizon": 2,
        "cost.volatility": 0.2,
        "demand": {
            "curve": "fixed",
            "mean": [0, 100],
            "noise": {"distribution": "uniform", "sd": [0, 30 / 3**0.5]},
        },
        "price.fixed": 20,
        "stock": {"shortage": "lost", "holding_cost": [3, 0]},
        "contract.unit_cost": [7.3, 10.4],
    }
    best = max(score(*pair) for pair in itertools.product((0, 20, 40, 70, 80), range(0, 101, 10)))
    assert score(*study(changes, caution=0.5).best_free.quantities) >= best - 0.003 * best


def test_a_slump_leaves_the_fixed_amount_in_store():
    slump = study().cover.slump
    assert slump.surplus == pytest.approx(40, abs=0.5)
    # Forty more units bought for nothing, the premium on the rest, and their storage.
    assert slump.loss == pytest.approx(40 * 10 + 300 * 0.03 + 0.3 * (20 + 40), rel=0.05)


@pytest.mark.parametrize(
    "demand",
    [
        {"curve": lambda price: 220 - 10 * price},
        {"curve": "linear", "intercept": 320, "slope": 10, "ceiling": 100},
        {"curve": "fixed", "mean": 200, "ceiling": 100},
    ],
)
def test_a_slump_lowers_a_curve_of_your_own_and_a_ceiling_too(demand, monkeypatch):
    monkeypatch.setattr(menu, "PATHS", 200)
    monkeypatch.setattr(search, "_PATHS", 200)
    slump = study({"demand": demand, "price.fixed": 12}).cover.slump
    assert slump.surplus == pytest.approx(40, abs=0.5)


def test_an_expected_path_prices_only_the_periods_that_it_reaches():
    found = study({"contract": None, "cost.expected": [10.1], "spot.fixed_cost": 5})
    assert list(found.cover.options["Cautious"].quantities > 0) == [False, True, False]
    assert list(found.cover.need) == [0, 100, 0]
    assert found.unit_costs[1] == pytest.approx(10.1 + 5 / 100)
    assert "Ask for real prices" in str(found)


@pytest.mark.parametrize(
    ("changes", "caution", "complaint"),
    [({}, 50, "caution: 50 is not allowed"), ({"horizon": "endless", "discount": 0.9}, 1, "ends")],
)
def test_unusable_caution_is_refused(changes, caution, complaint):
    with pytest.raises(InputError, match=complaint):
        study(changes, caution)
