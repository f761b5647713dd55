"""How much of an order the store will hold when it arrives."""

import math

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model.base import Array
from forebuy.model.problem import Problem
from forebuy.model.supply import ChannelName


def room_on_arrival(
    problem: Problem,
    channel: ChannelName,
    period: int,
    inventory: ArrayLike,
    cost: ArrayLike,
    price: ArrayLike,
    on_order: ArrayLike | None = None,
    spot_order: ArrayLike = 0.0,
) -> Array:
    """The largest order of `period` that fits the store if demand until then equals its mean.

    `inventory` is without this period's contract delivery. `on_order[..., k - 1]` arrives k
    periods from now; None is what is still open of `now.on_order`. A pre-order must also fit on
    top of today's `spot_order`. This period sells at `price`, and later ones at the list price
    for `cost`, or at `price` again if prices are sticky. The room may be negative.
    """
    stock = np.asarray(inventory, dtype=float) + problem.delivery(period)
    capacity = problem.stock.capacity
    if capacity is None:
        return np.full(stock.shape, math.inf)
    due = np.asarray(problem.open_orders[period:] if on_order is None else on_order, dtype=float)
    lead_times, day = problem.lead_times, problem.delivery_day
    lead_time, least = getattr(lead_times, channel), 0.0 if problem.loses_sales else -math.inf
    spot = np.asarray(spot_order if channel == "forward" else 0.0, dtype=float)
    stock = stock + spot * (lead_times.spot == 0)
    early = problem.early_shares(period, lead_time)
    for ahead in range(1, lead_time + 1):
        selling = period + ahead - 1
        if ahead > 1 and not problem.price_is_sticky:
            price = problem.list_price(cost, selling)
        demand = problem.demand.mean_at(price, cost, selling)
        ordered = due[..., ahead - 1] if ahead <= due.shape[-1] else np.zeros(())
        bought = spot * (lead_times.spot == ahead)
        if day.share:
            stock = np.maximum(stock - day.share * demand, least)
            stock = stock + ordered * early[ahead - 1] + bought * day.spot
            if ahead == lead_time and getattr(day, channel):
                break
        stock = np.maximum(stock - (1 - day.share) * demand, least)
        stock = stock + problem.delivery(period + ahead)
        stock = stock + ordered * (1 - early[ahead - 1]) + bought * (not day.spot)
    return room_above(stock, capacity)


def room_above(stock: Array, most: float) -> Array:
    """`most` less `stock`, such that their sum is never above `most` in floating point."""
    room = most - stock
    return np.where(stock + room > most, np.nextafter(room, -math.inf), room)
