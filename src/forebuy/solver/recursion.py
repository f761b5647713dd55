"""The paper's recursion: one period's value from the next one's, in five steps.

    expect     Ψ(y) = α Σ P(c,c') E V'(y − ε, c')
    pre-order  G(z) = max over y ≥ z of Ψ(y) − γc·(y − z)
    carry      W(z) = G(z) − E[h·(z − ε)⁺ + b·(z − ε)⁻]
    price      U(x) = max over d of R(d) + W(x − d)
    spot       V(I) = max over x ≥ I of U(x) − c·(x − I)

Where the noise depends on the price, the first three steps run once for each d on the menu.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.lost_sales import preorder_near_stockout
from forebuy.solver.stages.stage import Stage


class Worths(NamedTuple):
    """What a period's decisions are read from: Ψ, W and U, and the pre-orders near a stock-out."""

    expected: list[Array]
    stockout_orders: list[Array]
    carried: Array
    priced: Array


def one_period(stage: Stage, future: Array) -> Array:
    """V from V'."""
    priced = before_spot(stage, steps.expect_cost(stage.chances, future)).priced
    value = steps.order(priced, *stage.spot)
    value += stage.income[:, None]
    return value


def before_spot(stage: Stage, future: Array) -> Worths:
    """Expect, pre-order, carry and price, from the `future` expected over the next cost."""
    menu = stage.menu
    expected, stockout_orders, carried = [], [], []
    for noise, preorder in zip(menu.scatters, stage.preorders, strict=True):
        worth = steps.expect_demand(future, noise.weights, noise.most)
        expected.append(worth)
        if stage.can_preorder:
            worth = steps.order(worth, *preorder)
        if stage.loses_sales:
            lattice = (noise.weights, noise.most, noise.left, stage.zero)
            limits = (preorder.unit_cost, preorder.terms, preorder.ceiling, stage.room)
            stockout_orders.append(preorder_near_stockout(worth, future, *lattice, *limits))
        carried.append(steps.carry(worth, noise.left, noise.short, stage.holding, stage.penalty))

    layers = np.stack(carried) if len(carried) > 1 else carried[0][None]
    priced = steps.price(layers, menu.unmet, menu.revenue, menu.forgone, menu.shift, menu.smooth)
    return Worths(expected, stockout_orders, layers, priced)
