"""Each step alone, against a closed form or an enumeration."""

import numpy as np
import pytest

from forebuy.model.ordering import OrderRule, Tier
from forebuy.solver.exact.stages.demand_nodes import one_line_each
from forebuy.solver.exact.stages.stage import in_cells
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.interpolation import resample
from forebuy.solver.kernels.layouts import DiscreteNoise, Purchase
from forebuy.solver.kernels.lost_sales import preorder_near_stockout
from forebuy.solver.kernels.noise import thin_out

NODES = np.arange(60.0)


def purchase(cost, fixed_cost=0, smallest=0, largest=np.inf, lot=0, start=0, top=np.inf, breaks=()):
    tiers = tuple(Tier(least, largest, share) for least, share in ((smallest, 1), *breaks))
    rule = OrderRule(fixed_cost, lot, tiers if largest else ())
    return Purchase(in_cells(rule, 1.0), *np.array([[cost], [start], [top]], dtype=float))


def order(worth, cost, **terms):
    bought = purchase(cost, **terms)
    return steps.order(worth[None], *bought, *bought.no_maximisers, False)[0]


def price(carried, revenue_of, demands, unmet=None, prices=None):
    unmet = np.zeros(carried.shape) if unmet is None else unmet
    forgone = np.zeros(len(demands)) if prices is None else prices
    return steps.price(
        carried[None], unmet, revenue_of(demands)[None], forgone[None], demands[None]
    )[0]


def discretised(least, chances, budget=0.0):
    chances, ends = np.array([chances]), (np.array([least]), np.array([len(chances)]))
    left = np.maximum(NODES[:, None] - 10 - least - np.arange(chances.size), 0) @ chances.T
    return DiscreteNoise(
        chances, *ends, *thin_out(chances, *ends, np.array([budget])), left.T.copy(), left.T.copy()
    )


def bumpy(seed):
    """Straight pieces of four cells, on which interpolation is exact and peaks lie on nodes."""
    corners = np.random.default_rng(seed).normal(0, 5, 16)
    return np.interp(NODES, np.arange(16) * 4, corners)


def test_interpolation_follows_a_parabola_and_does_not_overshoot_a_kink():
    fine = np.arange(59 * 4 + 1) / 4
    smooth, kinked, off_grid = resample(
        np.array([-((NODES - 20.3) ** 2), -abs(NODES - 20), -abs(NODES - 20.3)]), 0.0, 4
    )
    assert smooth[4:-4] == pytest.approx(-((fine - 20.3) ** 2)[4:-4])
    assert kinked == pytest.approx(-abs(fine - 20))
    assert (off_grid <= -abs(fine - 20.3) + 1e-12).all()


def test_expecting_over_costs_is_a_matrix_product():
    random = np.random.default_rng(1)
    chances, future = np.triu(random.random((3, 4))), random.random((4, 9))
    assert steps.expect_cost(chances, future) == pytest.approx(chances @ future)


def test_expecting_over_demand_shifts_by_the_mean_and_pays_for_the_variance():
    noise = discretised(0, [0.3, 0.5, 0.2])  # Mean 0.9, variance 0.49.
    curved, straight = steps.expect_demand(
        np.array([-(NODES**2), 3 * NODES]), np.arange(2), np.zeros(2, int), *noise.quadrature
    )
    assert curved[2:] == pytest.approx(-((NODES[2:] - 0.9) ** 2) - 0.49)
    assert straight == pytest.approx(3 * (NODES - 0.9))


def test_thinning_a_long_tail_keeps_its_mean_and_variance_on_far_fewer_points():
    cells = np.arange(1, 400)
    chances = np.exp(-(np.log(cells / 8) ** 2) / 1.5) / cells
    noise = discretised(-8, chances / chances.sum(), budget=4.0)
    assert noise.counts[0] < len(cells) / 5
    for power in range(3):
        wanted = noise.chances[0] @ (cells - 9.0) ** power
        assert noise.weights[0] @ noise.points[0] ** power == pytest.approx(wanted)


def test_ordering_finds_a_peak_between_nodes():
    worth = -((NODES - 30.4) ** 2)
    target = np.maximum(NODES, 29.4)
    assert order(worth, 2.0) == pytest.approx(-((target - 30.4) ** 2) - 2 * (target - NODES))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    "terms",
    [
        {},
        {"fixed_cost": 3.0},
        {"smallest": 7.0, "largest": 19.0},
        {"smallest": 5.0, "lot": 5.0, "largest": 25.0, "fixed_cost": 1.0},
        {"smallest": 3.0, "lot": 3.0, "top": 37.0},
        {"largest": 0.0},
        {"smallest": 2.0, "fixed_cost": 1.0, "top": 50.0, "breaks": ((9.0, 0.8), (20.0, 0.3))},
    ],
)
def test_ordering_equals_trying_every_order(seed, terms):
    worth = bumpy(seed)

    def best(stock):
        room = min(terms.get("largest", 59), terms.get("top", 59) - stock)
        sizes = np.arange(terms.get("smallest", 1), room + 1, terms.get("lot", 1)).astype(int)
        shares = np.ones(len(sizes))
        for least, share in terms.get("breaks", ()):
            shares[sizes >= least] = share
        bought = worth[stock + sizes] - 0.2 * shares * sizes - terms.get("fixed_cost", 0)
        return max([worth[stock], *bought])

    assert order(worth, 0.2, **terms)[:50] == pytest.approx([best(i) for i in range(50)])


def test_a_delivery_shifts_the_result():
    assert order(bumpy(0), 0.2, start=6.0)[:50] == pytest.approx(order(bumpy(0), 0.2)[6:56])


def test_carrying_charges_for_units_left_and_short():
    rows = (
        np.array([[10.0, 10.0]]),
        *np.zeros((2, 1), int),
        np.array([[0.5, 2.0]]),
        np.array([[1.5, 0.0]]),
    )
    steps.carry(*rows, np.array([1.0]), np.array([4.0]))
    assert rows[0][0] == pytest.approx([3.5, 8.0])


def test_pricing_between_two_parabolas_has_a_closed_form():
    demands = np.linspace(2, 12, 21)
    found = price(-((NODES - 20) ** 2), lambda d: d * (20 - d), demands)
    best = np.clip((NODES - 10) / 2, 2, 12)
    assert found[13:58] == pytest.approx((best * (20 - best) - (NODES - best - 20) ** 2)[13:58])


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("bend", [-0.3, 0.0, 0.2])
@pytest.mark.parametrize("lost", [False, True])
def test_pricing_equals_trying_every_demand_whatever_the_shapes(seed, bend, lost):
    def revenue(demand):
        return demand + bend * (demand - 8) ** 2

    carried, unmet = bumpy(seed), np.minimum(NODES - 20, 0)
    demands, tried = np.linspace(2, 14, 25), np.linspace(2, 14, 2401)
    found = price(carried, revenue, demands, unmet, lost * (3 - demands / 10))
    left = NODES[16:, None] - tried
    forgone = lost * (3 - tried / 10) * np.interp(left, NODES, unmet)
    earned = revenue(tried) + np.interp(left, NODES, carried) + forgone
    assert found[16:] == pytest.approx(earned.max(axis=1), abs=1e-5)


def test_a_preorder_lands_on_zero_stock_when_sales_are_lost():
    future, zero = -0.5 * abs(NODES - 30), 10
    noise, chances = np.array([2, 1, 0, -1, -2]), np.array([0.1, 0.2, 0.4, 0.2, 0.1])
    stock_left = np.maximum(NODES[:, None] - zero - noise, 0)
    worth, lines, bought = np.zeros((1, 60)), one_line_each(1), purchase(0.2, smallest=1, lot=1)
    given = future[None], lines, discretised(-2, chances), bought, zero, np.inf, False, False
    orders = preorder_near_stockout(worth, worth, *given)
    for z in range(zero + 3):
        earned = [
            future[zero + q + stock_left[z].astype(int)] @ chances - 0.2 * q for q in range(40)
        ]
        assert (worth[0, z], orders[0, z]) == pytest.approx((max(earned), np.argmax(earned)))
