"""One period's stock and cash, for any number of paths at once."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model import CHANNELS, Array, Problem


@dataclass(frozen=True, eq=False)
class Accounts:
    """What one period earned and left, undiscounted.

    `purchase_cost` is spot, pre-order and contract payments with their fixed costs; one that may
    wait counts at what it is worth today. `available` is the stock that demand meets, and `served`
    the demand met at once from it. `closing_stock` is negative for a backlog. `next_inventory`
    adds the orders that arrive next period, and `next_on_order` holds those that come later.
    """

    revenue: Array
    purchase_cost: Array
    holding_cost: Array
    shortage_cost: Array
    price_change_cost: Array
    available: Array
    served: Array
    closing_stock: Array
    next_inventory: Array
    next_on_order: Array

    @property
    def profit(self) -> Array:
        """Revenue less every cost."""
        running = self.holding_cost + self.shortage_cost + self.price_change_cost
        return self.revenue - self.purchase_cost - running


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
    on_order: ArrayLike = (),
    last_price: ArrayLike | None = None,
) -> Accounts:
    """The accounts of `period`. See `State` for `inventory`, `on_order` and `last_price`."""
    given = (inventory, cost, spot_order, forward_order, price, demand)
    inventory, cost, spot, forward, price, demand = np.broadcast_arrays(
        *(np.asarray(values, dtype=float) for values in given)
    )
    purchases = np.full(cost.shape, problem.contract_payment(period))
    due, lead_times = np.asarray(on_order, dtype=float), problem.lead_times
    longest = max((getattr(lead_times, name) for name in problem.open_channels), default=0)
    # Entry k arrives k periods from now, so the first is what arrives at once.
    arrivals = np.zeros((1 + max(due.shape[-1], longest, 1), *cost.shape))
    np.moveaxis(arrivals, 0, -1)[..., 1 : 1 + due.shape[-1]] = due
    for channel, order, lead_time in zip(CHANNELS, (spot, forward), lead_times, strict=True):
        if order.any():
            unit_cost = problem.unit_cost(channel, cost)
            purchases = purchases + problem.terms(channel, period).bill(order, unit_cost)
            arrivals[lead_time] += order
    changes = np.zeros(cost.shape)
    if problem.price is not None and problem.price.change_cost and last_price is not None:
        changes = problem.price.change_bill(price, last_price)
    available = inventory + problem.delivery(period) + arrivals[0]
    left, short = np.maximum(available - demand, 0.0), np.maximum(demand - available, 0.0)
    closing_stock = left if problem.loses_sales else left - short
    return Accounts(
        revenue=price * (demand - short if problem.loses_sales else demand),
        purchase_cost=purchases,
        holding_cost=problem.stock.holding(cost, period) * left,
        shortage_cost=problem.stock.penalty(cost, period) * short,
        price_change_cost=changes,
        available=available,
        served=np.maximum(np.minimum(available, demand), 0.0),
        closing_stock=closing_stock,
        next_inventory=closing_stock + arrivals[1],
        next_on_order=np.moveaxis(arrivals[2:], 0, -1),
    )


def end_value(problem: Problem, inventory: ArrayLike, next_cost: ArrayLike) -> Array:
    """What stock fetches, or backlog costs, one period after the last; undiscounted."""
    stock = np.asarray(inventory, dtype=float)
    ratio = np.where(stock > 0, problem.end.salvage_ratio, problem.end.backlog_ratio)
    return np.asarray(ratio * stock * np.asarray(next_cost, dtype=float))
