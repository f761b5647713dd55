"""One period's stock and cash, for any number of paths at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model import Array, Problem


@dataclass(frozen=True, eq=False)
class Accounts:
    """What one period earned and left, undiscounted.

    `purchase_cost` is spot, pre-order and contract payments with their fixed costs. `served` is
    the demand met at once from stock. `closing_stock` is negative for a backlog, and
    `next_inventory` adds the pre-order to it.
    """

    revenue: Array
    purchase_cost: Array
    holding_cost: Array
    shortage_cost: Array
    served: Array
    closing_stock: Array
    next_inventory: Array

    @property
    def profit(self) -> Array:
        """Revenue less every cost."""
        return self.revenue - self.purchase_cost - self.holding_cost - self.shortage_cost


def settle(
    problem: Problem,
    period: int,
    *,
    inventory: ArrayLike,
    cost: ArrayLike,
    spot_order: ArrayLike,
    forward_order: ArrayLike,
    price: ArrayLike,
    demand: ArrayLike,
) -> Accounts:
    """The accounts of `period`. `inventory` is the opening stock, before the contract delivers."""
    given = (inventory, cost, spot_order, forward_order, price, demand)
    inventory, cost, spot, forward, price, demand = np.broadcast_arrays(
        *(np.asarray(values, dtype=float) for values in given)
    )
    purchases = problem.contract_payment(period) + cost * spot
    purchases = purchases + problem.spot.fixed_cost * (spot > 0)
    if problem.forward is not None and forward.any():
        purchases = purchases + problem.forward.unit_cost(cost) * forward
        purchases = purchases + problem.forward.fixed_cost * (forward > 0)
    available = inventory + problem.delivery(period) + spot
    left, short = np.maximum(available - demand, 0.0), np.maximum(demand - available, 0.0)
    closing_stock = left if problem.loses_sales else left - short
    return Accounts(
        revenue=price * (demand - short if problem.loses_sales else demand),
        purchase_cost=purchases,
        holding_cost=problem.stock.holding(cost, period) * left,
        shortage_cost=problem.stock.penalty(cost, period) * short,
        served=np.maximum(np.minimum(available, demand), 0.0),
        closing_stock=closing_stock,
        next_inventory=closing_stock + forward,
    )


def end_value(problem: Problem, inventory: ArrayLike, next_cost: ArrayLike) -> Array:
    """What stock fetches, or backlog costs, one period after the last; undiscounted."""
    stock = np.asarray(inventory, dtype=float)
    ratio = np.where(stock > 0, problem.end.salvage_ratio, problem.end.backlog_ratio)
    return np.asarray(ratio * stock * np.asarray(next_cost, dtype=float))
