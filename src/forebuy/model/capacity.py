"""How much of an order the store will hold when it arrives."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forebuy.model.base import Array
from forebuy.model.demand import Demand
from forebuy.model.paths import draw_joint_demand
from forebuy.model.problem import Problem
from forebuy.model.splitting import early_share_shapes, part_of_demand
from forebuy.model.supply import MAX_LEAD_TIME, ChannelName

# Many states at once get fewer paths each, within this many numbers in all.
_MOST_PATHS, _FEWEST_PATHS, _NUMBERS = 2**14, 2**8, 2**21
_SEED = 77


class Leg(NamedTuple):
    """The time from one moment at which goods can come to the next, `ahead` periods from today.

    It is the `share` of a period whose demand has this `mean`, and may end on the `delivery_day`.
    At its end come the open orders that are `due`, and the contract's and today's `other` goods.
    """

    ahead: int
    share: float
    ends_on_day: bool
    mean: Array
    due: Array
    other: Array


def room_on_arrival(
    problem: Problem,
    channel: ChannelName,
    period: int,
    inventory: ArrayLike,
    cost: ArrayLike,
    price: ArrayLike,
    on_order: ArrayLike | None = None,
    spot_order: ArrayLike = 0.0,
    *,
    at_mean: bool = False,
) -> Array:
    """The largest order of `period` that fits the store if demand until then equals its mean.

    Unless `at_mean`, it also keeps within any `stock.overflow_risk`. It may be negative.

    `inventory` is without this period's contract delivery. `on_order[..., k - 1]` arrives k
    periods from now; None is what is still open of `now.on_order`. A pre-order must also fit on
    top of today's `spot_order`. This period sells at `price`, and later ones at the list price
    for `cost`, or at `price` again if prices are sticky.
    """
    stock = np.asarray(inventory, dtype=float) + problem.delivery(period)
    capacity = problem.stock.capacity
    if capacity is None:
        return np.full(stock.shape, math.inf)
    due = np.asarray(problem.open_orders[period:] if on_order is None else on_order, dtype=float)
    spot = np.asarray(spot_order if channel == "forward" else 0.0, dtype=float)
    stock = stock + spot * (problem.lead_times.spot == 0)
    legs = list(_legs(problem, channel, period, cost, price, due, spot))
    least = 0.0 if problem.loses_sales else -math.inf
    held = _stock_at_mean(problem, channel, stock, legs, least)
    if problem.stock.overflow_risk is not None and not at_mean:
        held = np.maximum(held, _stock_at_risk(problem, channel, period, stock, legs, least))
    return room_above(held, capacity)


def room_above(stock: Array, most: float) -> Array:
    """`most` less `stock`, such that their sum is never above `most` in floating point."""
    room = most - stock
    return np.where(stock + room > most, np.nextafter(room, -math.inf), room)


def risk_of_each_order(problem: Problem) -> float | None:
    """The part of `stock.overflow_risk` that one order may use.

    It is half where another order, of today or of a later day, can also come before it.
    """
    risk = problem.stock.overflow_risk
    if risk is None or problem.stock.capacity is None:
        return None
    has_two = len(problem.open_channels) == 2 and problem.has_lead_times
    return risk / 2 if has_two or problem.has_uncertain_lead_times else risk


def headroom(problem: Problem, channel: ChannelName, period: int, cost: float) -> float:
    """The room that the risk keeps free at the list price, if stock lasts until the delivery."""
    if risk_of_each_order(problem) is None:
        return 0.0
    price, due = problem.list_price(cost, period), np.array(problem.open_orders[period:])
    nothing = np.zeros(())
    legs = list(_legs(problem, channel, period, cost, price, due, nothing))
    at_risk = _stock_at_risk(problem, channel, period, nothing, legs, -math.inf)
    return max(float(at_risk - _stock_at_mean(problem, channel, nothing, legs, -math.inf)), 0.0)


def _legs(
    problem: Problem,
    channel: ChannelName,
    period: int,
    cost: ArrayLike,
    price: ArrayLike,
    due: Array,
    spot: Array,
) -> Iterator[Leg]:
    """The legs until the order arrives, and with a risk until the last open order does."""
    day, spot_lead = problem.delivery_day, problem.lead_times.spot
    count = getattr(problem.lead_times, channel)
    if problem.stock.overflow_risk is not None:
        awaited = np.nonzero(due[..., :MAX_LEAD_TIME])[-1]
        count = max(problem.lead_time(channel).samples[-1], int(awaited.max(initial=-1)) + 1)
    early = problem.early_shares(period, count)
    for ahead in range(count):
        if ahead and not problem.price_is_sticky:
            price = problem.list_price(cost, period + ahead)
        mean = problem.demand.mean_at(price, cost, period + ahead)
        ordered = due[..., ahead] if ahead < due.shape[-1] else np.zeros(())
        bought = spot * (spot_lead == ahead + 1)
        if day.share:
            yield Leg(ahead, day.share, True, mean, ordered * early[ahead], bought * day.spot)
        other = problem.delivery(period + ahead + 1) + bought * (not day.spot)
        yield Leg(ahead, 1 - day.share, False, mean, ordered * (1 - early[ahead]), other)


def _legs_until(problem: Problem, channel: ChannelName, lead_time: int) -> int:
    """How many legs pass before an order with this whole `lead_time` is there."""
    day = problem.delivery_day
    return 2 * lead_time - getattr(day, channel) if day.share and lead_time else lead_time


def _stock_at_mean(
    problem: Problem, channel: ChannelName, stock: Array, legs: list[Leg], least: float
) -> Array:
    for leg in legs[: _legs_until(problem, channel, getattr(problem.lead_times, channel))]:
        stock = np.maximum(stock - leg.share * leg.mean, least) + leg.other + leg.due
    return stock


def _stock_at_risk(
    problem: Problem, channel: ChannelName, period: int, stock: Array, legs: list[Leg], least: float
) -> Array:
    """The stock that the order must share the store with, which only its risk exceeds.

    On each sample path that is the most at its own arrival and at each later open order's.
    """
    if not legs:
        return stock
    columns = np.broadcast_arrays(stock, *(part for leg in legs for part in leg[3:]))
    rows = np.stack(columns, axis=-1).reshape(-1, len(columns))
    distinct, which = np.unique(rows, axis=0, return_inverse=True)
    if not len(distinct):
        return np.asarray(columns[0])
    paths = int(np.clip(_NUMBERS >> len(distinct).bit_length(), _FEWEST_PATHS, _MOST_PATHS))
    waits = [_legs_until(problem, channel, each) for each in problem.lead_time(channel).samples]
    wait = np.array(waits)[np.arange(paths) * len(waits) // paths]
    held = np.repeat(distinct[:, :1], paths, axis=1)
    peak = np.where(wait == 0, held, -math.inf)
    for number, leg in enumerate(legs, 1):
        mean, due, other = distinct[:, 3 * number - 2 : 3 * number + 1].T[..., None]
        held -= _demand_in(problem, period, leg, mean, paths)
        # Once the order is there, it meets the demand that would have been lost.
        np.maximum(held, np.where(wait >= number, least, -math.inf), out=held)
        held += due + other
        if number in waits or (number > waits[0] and due.any()):
            counts = (wait == number) | ((wait < number) & (due > 0))
            np.maximum(peak, held, out=peak, where=counts)
    rank = paths - 1 - int((risk_of_each_order(problem) or 0.0) * paths)
    found = np.partition(peak, rank, axis=1)[:, rank]
    return np.asarray(found[which].reshape(columns[0].shape))


def _demand_in(problem: Problem, period: int, leg: Leg, mean: Array, paths: int) -> Array:
    """The demand in `leg` on each path, for a column of means. They share one shape of noise."""
    demand = problem.demand
    # Where all periods are alike, so are their draws.
    when = leg.ahead + (period if problem.varies_by_period else 0)
    usual = float(np.median(mean))
    drawn = _even_draws(demand, usual, when, paths)
    if problem.delivery_day.share:
        rng = np.random.default_rng([_SEED, when])
        share = rng.beta(*early_share_shapes(problem, usual, when), paths)
        first = part_of_demand(problem, drawn, share, rng)
        drawn = first if leg.ends_on_day else drawn - first
    if not np.ptp(mean):
        return drawn
    stretch = demand.sd_at(mean, when) / (float(demand.sd_at(usual, when)) or 1.0)
    return np.asarray(leg.share * mean + stretch * (drawn - leg.share * usual))


@lru_cache(maxsize=256)
def _even_draws(demand: Demand, mean: float, period: int, paths: int) -> Array:
    return draw_joint_demand(demand, np.full(paths, mean), period, [_SEED], evenly=True)
