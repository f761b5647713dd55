"""The paper's recursion: one period's value from the next one's, in five steps.

    expect     Ψ(y) = α Σ P(c,c') E V'(y − ε, c')
    pre-order  G(z) = max over y ≥ z of Ψ(y) − γc·(y − z)
    carry      W(z) = G(z) − E[h·(z − ε)⁺ + b·(z − ε)⁻]
    price      U(x) = max over d of R(d) + W(x − d)
    spot       V(I) = max over x ≥ I of U(x) − c·(x − I)

Where the noise depends on the price, the first three steps run on a few rungs of d. With sticky
prices each price is a row of its own, and the choice among them comes last.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.earnings import Market, all_bends
from forebuy.solver.kernels.interpolation import resample
from forebuy.solver.kernels.layouts import Purchase, Summits
from forebuy.solver.kernels.lost_sales import preorder_near_stockout
from forebuy.solver.kernels.price_search import search_prices
from forebuy.solver.stages.stage import Stage

# Trials that place the order-up-to level between two nodes: at a kink, and otherwise.
_SUMMIT_STEPS = {True: 18, False: 3}


class Worths(NamedTuple):
    """What a period's decisions are read from: Ψ, the pre-orders near a stock-out, W and U."""

    expected: Array
    stockout_orders: Array
    carried: Array | Market
    priced: Array
    summits: Summits


def one_period(stage: Stage, future: Array) -> Array:
    """V from V'."""
    worths = before_spot(stage, expect_cost(stage, future))
    value = steps.order(worths.priced, *stage.spot, *worths.summits)
    if len(stage.change_bills):
        value = steps.change_price(value, stage.change_bills)
    value += stage.income[:, None]
    return value


def expect_cost(stage: Stage, future: Array) -> Array:
    """The `future` expected over the next cost."""
    if not len(stage.change_bills):
        return steps.expect_cost(stage.chances, future)
    by_cost = future.reshape(stage.chances.shape[1], -1)
    return steps.expect_cost(stage.chances, by_cost).reshape(-1, future.shape[1])


def before_spot(stage: Stage, future: Array) -> Worths:
    """Expect, pre-order, carry and price, from the `future` expected over the next cost."""
    menu, lines, preorder = stage.menu, stage.menu.lines, stage.preorder
    if stage.arriving:
        future = resample(future, stage.arriving, 1)
    worth = expected = steps.expect_demand(future, lines.row, lines.rung, *menu.noise.quadrature)
    if stage.can_preorder:
        worth = steps.order(expected, *preorder, *no_summits(preorder))
    orders = worth[:0]
    if stage.loses_sales:
        limits = preorder, stage.zero, stage.room
        orders = preorder_near_stockout(worth, future, lines, menu.noise, *limits)
    if menu.searched:
        return Worths(expected, orders, *_carry_and_search(stage, worth, future))
    carried = steps.carry(worth, lines.row, lines.rung, *stage.carry)
    priced = steps.price(
        carried, menu.unmet[0], menu.offers.revenue, menu.offers.forgone, menu.shift
    )
    return Worths(expected, orders, carried, priced, no_summits(stage.spot))


def _carry_and_search(stage: Stage, worth: Array, future: Array) -> tuple[Market, Array, Summits]:
    menu, spot, (left, short, holding, penalty) = stage.menu, stage.spot, stage.carry
    is_exact = len(menu.factor.knots) > 0
    # The search charges shortage exactly if it can, and leaves W with no bend at a stock-out.
    charge = (holding + penalty - _worth_of_leftovers(stage, future)) * is_exact
    lines = menu.lines
    carried = steps.carry(worth, lines.row, lines.rung, left, short, holding, penalty - charge)
    curves = (
        carried,
        all_bends(carried),
        menu.unmet,
        menu.unmet if is_exact else all_bends(menu.unmet),
    )
    market = Market(*curves, charge, menu.lines, menu.offers, menu.factor, float(stage.zero))
    grid = np.arange(len(future)), menu.origin, future.shape[1]
    unit_costs = spot.unit_cost[:, None] * spot.terms.share
    summit_steps = _SUMMIT_STEPS[menu.factor.kinked] * is_exact
    _, priced, *summits = search_prices(market, *grid, unit_costs, summit_steps)
    return market, priced, Summits(*summits)


def _worth_of_leftovers(stage: Stage, future: Array) -> Array | float:
    """About what the first cell left over adds to G, where a shortage takes nothing from it."""
    if not stage.loses_sales:
        return 0.0
    worth: Array = future[:, stage.zero + 1] - future[:, stage.zero]
    if stage.can_preorder:
        first_lines = stage.menu.offers.line[:, 0]
        return np.minimum(worth, stage.preorder.unit_cost[first_lines])
    return worth


def no_summits(purchase: Purchase) -> Summits:
    """Summits that leave the peaks where the grid has them."""
    return _unknown(len(purchase.unit_cost), len(purchase.terms.share))


@lru_cache(maxsize=16)
def _unknown(rows: int, tiers: int) -> Summits:
    return Summits(np.full((rows, tiers), np.nan), np.full((rows, tiers), np.nan))
