"""The carry and price steps where each price has its own noise, or only listed ones are allowed."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.stages.stage import Stage
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.earnings import EarningsTables, all_curvatures
from forebuy.solver.kernels.layouts import Maximisers
from forebuy.solver.kernels.price_search import search_prices

# Trials that place the order-up-to level between two nodes: at a kink, and otherwise.
_MAXIMISER_STEPS = {True: 18, False: 3}


def carry_and_search(
    stage: Stage, worth: Array, future: Array
) -> tuple[EarningsTables, Array, Maximisers]:
    """W with all else that the search reads, U, and U's maximisers, from G as `worth`."""
    menu, spot, (left, short, holding, penalty) = stage.menu, stage.spot, stage.carry
    lines, loss, is_exact = menu.lines, menu.neg_loss, len(menu.factor.knots) > 0
    # The search charges shortage exactly if it can, and leaves W with no kink at a stock-out.
    charge = (holding + penalty - _worth_of_leftovers(stage, future)) * is_exact
    rates = holding, penalty - charge
    carried = steps.carry(worth, lines.row, lines.demand_node, left, short, *rates)
    curves = carried, all_curvatures(carried), loss, loss if is_exact else all_curvatures(loss)
    earnings = EarningsTables(*curves, charge, lines, menu.offers, menu.factor, float(stage.zero))
    grid = np.arange(len(future)), menu.origin, future.shape[1]
    unit_costs = spot.unit_cost[:, None] * spot.terms.share
    trials = _MAXIMISER_STEPS[menu.factor.kinked] if is_exact else 0
    _, priced, *maximisers = search_prices(earnings, *grid, unit_costs, trials)
    return earnings, priced, Maximisers(*maximisers)


def _worth_of_leftovers(stage: Stage, future: Array) -> Array | float:
    """About what the first cell left over adds to G, where a shortage takes nothing from it."""
    if not stage.loses_sales:
        return 0.0
    worth: Array = future[:, stage.zero + 1] - future[:, stage.zero]
    if stage.can_preorder:
        first_lines = stage.menu.offers.line[:, 0]
        return np.minimum(worth, stage.preorder.unit_cost[first_lines])
    return worth
