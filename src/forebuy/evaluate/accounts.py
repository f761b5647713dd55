"""One period's stock and cash, for any number of paths at once."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from forebuy.evaluate.ages import after_sales, stocked
from forebuy.evaluate.draws import draw_early_demand, draw_freshest, draw_lead_times
from forebuy.model import CHANNELS, Array, Problem


@dataclass(frozen=True, eq=False)
class Accounts:
    """What one period earned and left, undiscounted.

    `purchase_cost` is spot, pre-order and contract payments with their fixed costs; one that may
    wait counts at what it is worth today. `available` is the stock that demand meets, and `served`
    the demand met at once from it. `closing_stock` is negative for a backlog. `next_inventory`
    adds the orders that arrive next period, and `next_on_order` holds those that come later.

    `short` is the demand that was not met at once, or the backlog at the end if that is more.
    `waste` is thrown out before the close. `before_delivery` is the opening stock less the demand
    until the delivery day, and `on_day` what comes then. `waits` has, for each channel, the periods
    from this one to that in which today's order comes.
    """

    revenue: Array
    purchase_cost: Array
    holding_cost: Array
    shortage_cost: Array
    waste_cost: Array
    price_change_cost: Array
    available: Array
    served: Array
    short: Array
    waste: Array
    closing_stock: Array
    before_delivery: Array
    on_day: Array
    waits: list[np.ndarray]
    next_inventory: Array
    next_on_order: Array
    next_by_age: Array | None
    next_early: Array | None

    @property
    def profit(self) -> Array:
        """Revenue less every cost."""
        running = self.holding_cost + self.shortage_cost + self.waste_cost + self.price_change_cost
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
    by_age: ArrayLike | None = None,
    early: ArrayLike | None = None,
    stream: Sequence[int] = (),
) -> Accounts:
    """The accounts of `period`. See `State` for the arguments that it has too.

    The `stream` draws the lead times, and which demand comes early or takes the freshest.
    """
    given = (inventory, cost, spot_order, forward_order, price, demand)
    inventory, cost, spot, forward, price, demand = np.broadcast_arrays(
        *(np.asarray(values, dtype=float) for values in given)
    )
    purchases = np.full(cost.shape, problem.contract_payment(period))
    for channel, order in zip(CHANNELS, (spot, forward), strict=True):
        if order.any():
            unit_cost = problem.unit_cost(channel, cost)
            purchases = purchases + problem.terms(channel, period).bill(order, unit_cost)
    changes = np.zeros(cost.shape)
    if problem.price is not None and problem.price.change_cost and last_price is not None:
        changes = problem.price.change_bill(price, last_price)
    arrivals, sooner, waits = _arrivals(problem, (spot, forward), on_order, early, stream)
    on_day = np.zeros(cost.shape) if sooner is None else sooner[1]
    tomorrow = np.maximum(arrivals[1] - on_day, 0.0)
    opening = inventory + problem.delivery(period) + arrivals[0]
    parts, first = [(opening, demand)], np.zeros(cost.shape)
    if problem.delivery_day.share:
        mean = problem.demand.mean_at(price, cost, period)
        first = draw_early_demand(problem, demand, mean, period, stream)
        parts = [(opening, first), (_after(problem, opening, first) + on_day, demand - first)]
    served = np.sum([np.maximum(np.minimum(*part), 0.0) for part in parts], axis=0)
    closing_stock = _after(problem, *parts[-1])
    short = np.maximum(np.maximum(demand, 0.0) - served, -closing_stock)
    waste, ages = np.zeros(cost.shape), None
    if problem.shelf_life and (problem.perishes or by_age is not None):
        waste, ages = _aged(problem, by_age, parts, stream)
        closing_stock = np.where(waste > 0, ages.sum(axis=-1), closing_stock)
        ages = stocked(ages, closing_stock + tomorrow, problem.shelf_life)
    return Accounts(
        revenue=price * (demand - short if problem.loses_sales else demand),
        purchase_cost=purchases,
        holding_cost=problem.stock.holding(cost, period) * np.maximum(closing_stock, 0.0),
        shortage_cost=problem.stock.penalty(cost, period) * short,
        waste_cost=problem.stock.waste_cost * waste,
        price_change_cost=changes,
        available=opening + on_day,
        served=served,
        short=short,
        waste=waste,
        closing_stock=closing_stock,
        before_delivery=opening - first,
        on_day=on_day,
        waits=waits,
        next_inventory=closing_stock + tomorrow,
        next_on_order=np.moveaxis(arrivals[2:], 0, -1),
        next_by_age=ages,
        next_early=None if sooner is None else np.moveaxis(sooner[2:], 0, -1),
    )


def _after(problem: Problem, stock: Array, demand: Array) -> Array:
    return np.maximum(stock - demand, 0.0) if problem.loses_sales else stock - demand


def _arrivals(
    problem: Problem,
    orders: tuple[Array, Array],
    on_order: ArrayLike,
    early: ArrayLike | None,
    stream: Sequence[int],
) -> tuple[Array, Array | None, list[np.ndarray]]:
    """What is due by the start of this period and each next, its early part, and the `waits`."""
    due, day, shape = np.asarray(on_order, dtype=float), problem.delivery_day, orders[0].shape
    arrivals = np.zeros((1 + max(due.shape[-1], problem.longest_lead_time, 1), *shape))
    np.moveaxis(arrivals, 0, -1)[..., 1 : 1 + due.shape[-1]] = due
    on_day, waits = np.zeros(arrivals.shape) if day.share else None, []
    if on_day is not None and early is not None:
        np.moveaxis(on_day, 0, -1)[..., 1 : 1 + due.shape[-1]] = early
    for channel, order in zip(CHANNELS, orders, strict=True):
        drawn, is_early = draw_lead_times(problem, channel, shape, stream), getattr(day, channel)
        waits.append(drawn - is_early)
        for periods in set(problem.lead_time(channel).samples) if order.any() else ():
            arrivals[periods] += (placed := order * (drawn == periods))
            if on_day is not None and is_early:
                on_day[periods] += placed
    return arrivals, on_day, waits


def _aged(
    problem: Problem,
    by_age: ArrayLike | None,
    parts: list[tuple[Array, Array]],
    stream: Sequence[int],
) -> tuple[Array, Array]:
    """The waste and the next period's ages, from the stock and the demand of a period's `parts`."""
    ages, life = np.asarray(() if by_age is None else by_age, dtype=float), problem.shelf_life or 1
    for number, (stock, demand) in enumerate(parts):
        freshest = draw_freshest(problem, demand, (*stream, number))
        # Negative demand is returned goods, which count as fresh.
        ages = after_sales(stocked(ages, stock - np.minimum(demand, 0.0), life), demand, freshest)
    return ages[..., 0], ages[..., 1:]


def end_value(problem: Problem, inventory: ArrayLike, next_cost: ArrayLike) -> Array:
    """What stock fetches, or backlog costs, one period after the last; undiscounted."""
    stock = np.asarray(inventory, dtype=float)
    ratio = np.where(stock > 0, problem.end.salvage_ratio, problem.end.backlog_ratio)
    return np.asarray(ratio * stock * np.asarray(next_cost, dtype=float))
