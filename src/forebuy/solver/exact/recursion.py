"""The recursion of Xiao, Yang and Zhang (2015): a period's value from the next, in five steps.

    expect     Ψ(y) = α Σ P(c,c') E V'(y − ε, c')
    pre-order  G(z) = max over y ≥ z of Ψ(y) − γc·(y − z)
    carry      W(z) = G(z) − E[h·(z − ε)⁺ + b·(z − ε)⁻]
    price      U(x) = max over d of R(d) + W(x − d)
    spot       V(I) = max over x ≥ I of U(x) − c·(x − I)

Where the noise depends on the price, the first three steps run at a few demand nodes d. With sticky
prices each price is a row of its own, and the choice among them comes last.
"""

from __future__ import annotations

from typing import NamedTuple

from forebuy.model import Array
from forebuy.solver.exact.price_search import carry_and_search
from forebuy.solver.exact.stages.stage import Stage
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.earnings import EarningsTables
from forebuy.solver.kernels.interpolation import resample
from forebuy.solver.kernels.layouts import Maximisers
from forebuy.solver.kernels.lost_sales import preorder_near_stockout


class ContinuationValues(NamedTuple):
    """What a period's decisions are read from: Ψ, the pre-orders near a stock-out, W and U."""

    expected: Array
    stockout_orders: Array
    carried: Array | EarningsTables
    priced: Array
    maximisers: Maximisers


def one_period(stage: Stage, future: Array) -> Array:
    """The Bellman operator: V from V'."""
    continuation = before_spot(stage, expect_cost(stage.chances, future))
    value = steps.order(continuation.priced, *stage.spot, *continuation.maximisers)
    if len(stage.change_bills):
        value = steps.change_price(value, stage.change_bills)
    value += stage.income[:, None]
    return value


def expect_cost(chances: Array, future: Array) -> Array:
    """The `future` expected over the next cost, for each sticky price if it has any."""
    by_cost = future.reshape(chances.shape[1], -1)
    return steps.expect_cost(chances, by_cost).reshape(-1, future.shape[1])


def before_spot(stage: Stage, future: Array) -> ContinuationValues:
    """Expect, pre-order, carry and price, from the `future` expected over the next cost."""
    menu, lines, preorder = stage.menu, stage.menu.lines, stage.preorder
    if stage.arriving:
        future = resample(future, stage.arriving, 1)
    expected = steps.expect_demand(future, lines.row, lines.demand_node, *menu.noise.quadrature)

    worth, orders = expected, expected[:0]
    if stage.can_preorder:
        worth = steps.order(expected, *preorder, *preorder.no_maximisers)
    if stage.loses_sales:
        limits = preorder, stage.zero, stage.room
        orders = preorder_near_stockout(worth, future, lines, menu.noise, *limits)

    if menu.searched:
        return ContinuationValues(expected, orders, *carry_and_search(stage, worth, future))
    carried = steps.carry(worth, lines.row, lines.demand_node, *stage.carry)
    priced = steps.price(carried, *menu.segments)
    return ContinuationValues(expected, orders, carried, priced, stage.spot.no_maximisers)
