"""The recursion of Xiao, Yang and Zhang (2015): a period's value from the next, in five steps.

    expect     Ψ(y) = α Σ P(c,c') E V'(y − ε, c')
    pre-order  G(z) = max over y ≥ z of Ψ(y) − γc·(y − z)
    carry      W(z) = G(z) − E[h·(z − ε)⁺ + b·(z − ε)⁻]
    price      U(x) = max over d of R(d) + W(x − d)
    spot       V(I) = max over x ≥ I of U(x) − c·(x − I)

Where the noise depends on the price, the first three steps run at a few demand nodes d. With sticky
prices each price is a row of its own, and the choice among them comes last. Nested grids are
rows too, and are joined last.
"""

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.stages.stage import Stage
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.earnings import EarningsTables
from forebuy.solver.kernels.interpolation import resample
from forebuy.solver.kernels.layouts import Maximisers
from forebuy.solver.kernels.lost_sales import preorder_near_stockout
from forebuy.solver.kernels.nesting import join_grids
from forebuy.solver.kernels.price_search import search_prices
from forebuy.stopping import may_stop

# Trials that place the order-up-to level between two nodes.
_TRIALS_AT_A_KINK, _TRIALS_AT_A_SMOOTH_PEAK = 18, 3


class ContinuationValues(NamedTuple):
    """What a period's decisions are read from: Ψ, the pre-orders near a stock-out, W and U."""

    expected: Array
    stockout_orders: Array
    carried: Array | EarningsTables
    priced: Array
    maximisers: Maximisers


def one_period(stage: Stage, future: Array, slack: float = 0.0) -> Array:
    """The Bellman operator: V from V'. With any `slack`, its steps take short cuts."""
    future = expect_future(stage, future)
    continuation = before_spot(stage, future, stage.blends_jumps, slack)
    maximisers = continuation.maximisers
    value = steps.order(continuation.priced, *stage.spot, *maximisers, stage.blends_jumps)
    if len(stage.change_bills):
        value = steps.change_price(value, stage.change_bills)
    value += stage.income[:, None]
    if nested := stage.menu.nested:
        grid = stage.grid
        value = join_grids(value, nested.deepest, grid.nesting.grids, grid.zero, grid.seam)
    return value


def expect_future(stage: Stage, table: Array) -> Array:
    """The next period's `table` expected over the next cost, for each row of the stage."""
    future = expect_cost(stage.chances, table)
    if nested := stage.menu.nested:
        future = future[nested.level * stage.grid.nesting.grids + nested.depth]
    return future


def expect_cost(chances: Array, future: Array) -> Array:
    """The `future` expected over the next cost, for each sticky price or nested grid."""
    may_stop()
    by_cost = future.reshape(chances.shape[1], -1)
    return steps.expect_cost(chances, by_cost).reshape(-1, future.shape[1])


def before_spot(
    stage: Stage, future: Array, blends: bool = False, slack: float = 0.0
) -> ContinuationValues:
    """Expect, pre-order, carry and price, from the `future` expected over the next cost."""
    menu, lines, preorder = stage.menu, stage.menu.lines, stage.preorder
    if stage.arriving:
        future = resample(future, stage.arriving, 1)
    if stage.loses_sales:
        future = _straight_below(future, stage.zero)
    expected = steps.expect_demand(future, lines.row, lines.demand_node, *menu.noise.quadrature)

    worth, orders = expected, expected[:0]
    if stage.can_preorder:
        worth = steps.order(expected, *preorder, *preorder.no_maximisers, blends)
    if stage.loses_sales:
        limits = preorder, stage.zero, stage.room, blends, slack > 0
        orders = preorder_near_stockout(worth, expected, future, lines, menu.noise, *limits)

    if menu.searched:
        return ContinuationValues(expected, orders, *_carry_and_search(stage, worth, future, slack))
    carried = worth.copy()
    steps.carry(carried, lines.row, lines.demand_node, *stage.carry)
    priced = steps.price(carried, *menu.segments)
    return ContinuationValues(expected, orders, carried, priced, stage.spot.no_maximisers)


def _straight_below(future: Array, zero: int) -> Array:
    """`future` with its first cell's slope carried on below an empty store."""
    straight, empty = future.copy(), future[:, zero, None]
    straight[:, :zero] = empty + (future[:, zero + 1, None] - empty) * np.arange(-zero, 0.0)
    return straight


def _carry_and_search(
    stage: Stage, worth: Array, future: Array, slack: float
) -> tuple[EarningsTables, Array, Maximisers]:
    """Carry and price from G as `worth`, where each price has its own noise or prices are listed.

    Returns W with all else that the search reads, U, and U's maximisers.
    """
    menu, spot, (left, short, holding, penalty) = stage.menu, stage.spot, stage.carry
    lines, loss, is_exact = menu.lines, menu.neg_loss, len(menu.factor.knots) > 0
    # The search charges shortage exactly if it can, and leaves W with no kink at a stock-out.
    worth_of_cell = _worth_of_lowest_cell(stage, future)
    charge = (holding + penalty - worth_of_cell * stage.loses_sales) * is_exact
    # A wide factor leaves stock even far below its mean, so W still bends at the grid's bottom. Its
    # slope there would make a large demand look cheap to an empty store, so take the final slope.
    least_slope = worth_of_cell - holding if is_exact else np.full(len(future), -np.inf)
    rates = holding, penalty - charge
    steps.carry(worth, lines.row, lines.demand_node, left, short, *rates)
    earnings = EarningsTables(
        worth, loss, charge, least_slope, lines, menu.offers, menu.factor, 1.0 * stage.zero
    )
    grid = np.arange(len(future)), menu.origin, future.shape[1]
    unit_costs = spot.unit_cost[:, None] * spot.terms.share
    reach = spot.ceiling if slack and spot.terms.takes_any_size else np.full(len(future), -1.0)
    trials = 0
    if is_exact:
        trials = _TRIALS_AT_A_KINK if menu.factor.kinked else _TRIALS_AT_A_SMOOTH_PEAK
    _, priced, *maximisers = search_prices(earnings, *grid, unit_costs, reach, trials, slack)
    return earnings, priced, Maximisers(*maximisers)


def _worth_of_lowest_cell(stage: Stage, future: Array) -> Array:
    """About what a cell adds to G at the lowest stock with which a period can end."""
    worth: Array = future[:, stage.lowest_node + 1] - future[:, stage.lowest_node]
    if stage.can_preorder:
        first_lines = stage.menu.offers.line[:, 0]
        return np.minimum(worth, stage.preorder.unit_cost[first_lines])
    return worth
