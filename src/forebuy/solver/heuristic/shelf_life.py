"""What a shelf life and a delivery day add to a heuristic policy's tables."""

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from forebuy.model import Array, Channel, ChannelName, Problem
from forebuy.model.splitting import early_share_shapes
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.kernels.period_tables import ShelfRules

_SHARES = 256
_AMPLE_SDS = 3
_SIZES_TRIED = 64
_NOTABLE_WASTE = 0.01
# Beyond this shape a beta distribution is as good as certain, and slow to invert.
_CERTAIN_SHAPE = 1e5


def shelf_rules(
    problem: Problem, channels: Sequence[ChannelName | None], costs: Array, period: int
) -> ShelfRules:
    """The rules of `period`, at `costs`, for the quick and the slow of `channels`."""
    day, stock, shares = problem.delivery_day, problem.stock, np.empty(0)
    if day.share:
        mean = list_demand(problem, np.array([problem.cost_now]), period)[0]
        shares = _beta_quantiles(*map(float, early_share_shapes(problem, mean, period)))
    quick, slow = (bool(name and getattr(day, name)) for name in channels)
    salvage = np.zeros(len(costs))
    if period + 1 == problem.periods:
        next_cost = problem.cost.expected_next(costs, period)
        salvage += problem.end.salvage_ratio * problem.discount_factor * next_cost
    return ShelfRules(
        life=float(problem.shelf_life or 0) if problem.perishes else math.inf,
        waste_cost=stock.waste_cost,
        freshest=stock.freshest_first if problem.perishes else 0.0,
        is_counted=problem.demand.whole_units,
        day=float(day.share),
        quick_on_day=quick,
        slow_on_day=slow,
        later_day=problem.lead_time(channels[1]).day if channels[1] and not slow else 1.0,
        shares_before=shares,
        waiting_cost=stock.penalty(costs, period),
        salvage=salvage,
    )


@lru_cache(maxsize=256)
def _beta_quantiles(first: float, second: float) -> Array:
    from scipy.special import betaincinv

    if first + second > _CERTAIN_SHAPE:
        return np.array([first / (first + second)])
    return np.asarray(betaincinv(first, second, (np.arange(_SHARES) + 0.5) / _SHARES))


def periods_covered(problem: Problem, channel: ChannelName, period: int, most: int) -> int:
    """The periods from an order of `period` to the next that `channel` takes, up to `most`."""
    left = (problem.periods or math.inf) - period - problem.periods_to_arrival(channel)
    covered = 1
    while covered < min(most, left) and not problem.order_rule(channel, period + covered).is_open:
        covered += 1
    return covered


def within_shelf_life(relaxation: Problem, problem: Problem) -> Problem:
    """`relaxation`, whose goods keep, with orders that suit the shelf life of `problem`.

    None is far above the demand within that life. Where lots or fixed costs make waste worth while,
    an order is only the part that sells, and the waste adds to its fixed cost.
    """
    life = problem.shelf_life
    if not (life and problem.perishes):
        return relaxation
    cost, demand = np.array([problem.cost_now]), relaxation.demand
    varies = any(key.startswith(("demand.", "price.")) for key in relaxation.per_period_lengths())
    periods = range((relaxation.periods or 1) if varies else 1)
    means = np.array([list_demand(relaxation, cost, period)[0] for period in periods])
    sds = np.array([demand.sd_at(means[period], period) for period in periods])
    lives = np.minimum(np.add.outer(np.arange(len(means)), np.arange(life)), len(means) - 1)
    in_life = means[lives].sum(axis=1), np.sqrt((sds[lives] ** 2).sum(axis=1))
    most = math.ceil((in_life[0] + _AMPLE_SDS * in_life[1]).max())
    usual = float(in_life[0].mean()), float(in_life[1].mean())

    def suited(channel: Channel) -> Channel:
        stated = math.inf if channel.max_order is None else np.asarray(channel.max_order)
        size, waste = _cheapest_order(problem, channel, most, *usual)
        if waste <= _NOTABLE_WASTE * size:
            ranges = (
                channel.order_range(demand.whole_units, t) for t in channel.distinct_periods()
            )
            largest = max(most, *(smallest for smallest, _, _ in ranges))
            return channel.replace(max_order=np.minimum(stated, largest).tolist())
        sold = max(round(size - waste), 1) if demand.whole_units else size - waste
        needed = most if channel.open else math.ceil((means + _AMPLE_SDS * sds).max())
        largest = np.minimum(stated, max(sold, min(needed, most)))
        loss = waste * (problem.cost_now + problem.stock.waste_cost)
        return channel.replace(
            fixed_cost=np.add(channel.fixed_cost, loss).tolist(),
            min_order=0.0,
            max_order=largest.tolist(),
            lot_size=None,
            price_breaks=None,
        )

    channels = relaxation.open_channels.items()
    return relaxation.replace(**{str(name): suited(channel) for name, channel in channels})


def _cheapest_order(
    problem: Problem, channel: Channel, most: float, mean: float, sd: float
) -> tuple[float, float]:
    """The order that costs least for each unit sold, and its waste, if its life has this demand."""
    smallest, largest, lot = channel.order_range(problem.demand.whole_units)
    fixed_cost, cost = float(np.mean(channel.fixed_cost)), problem.cost_now
    if not (
        mean > 0 and largest >= smallest and (fixed_cost or smallest > problem.demand.whole_units)
    ):
        return 0.0, 0.0
    sizes = np.linspace(0, most, _SIZES_TRIED + 1)[1:]
    sizes = np.clip(lot * np.ceil(sizes / lot) if lot else sizes, smallest, largest or math.inf)
    shape, scale = (mean / max(sd, 1e-3 * mean)) ** 2, max(sd, 1e-3 * mean) ** 2 / mean
    waste = sizes * _gamma_cdf(shape, sizes / scale) - mean * _gamma_cdf(shape + 1, sizes / scale)
    sold = sizes - waste
    holding = float(problem.stock.holding(cost, 0)) + (1 - problem.discount_factor) * cost
    held = holding * sizes / 2 * sold * (problem.shelf_life or 1) / mean
    best = np.argmin((fixed_cost + held + waste * (cost + problem.stock.waste_cost)) / sold)
    return float(sizes[best]), float(waste[best])


def _gamma_cdf(shape: Array | float, at: Array) -> Array:
    from scipy.special import gammainc

    return np.asarray(gammainc(shape, at))


def less_waste(
    worth: Array,
    stock: Array,
    first_period: tuple[Array, Array],
    lifetime: tuple[Array, Array],
    waste_cost: float,
) -> Array:
    """Each row's `worth` of goods that keep, at each `stock`, for goods that do not.

    The pairs are the mean and sd of demand. A unit is thrown out if the demand in its `lifetime`
    does not reach it. It then costs `waste_cost`, and loses what it was worth as a leftover: the
    slope of `worth` where stock is ample for the `first_period`.
    """
    step, between = stock[0, 1] - stock[0, 0], (stock[:, 1:] + stock[:, :-1]) / 2
    mean, sd = (np.maximum(each, 1e-3 * step)[:, None] for each in lifetime)
    unsold = _gamma_cdf((mean / sd) ** 2, np.maximum(between, 0.0) * mean / sd**2)
    rises = np.diff(worth, axis=1)
    ample = first_period[0] + _AMPLE_SDS * first_period[1] + step / 2
    first_ample = np.minimum((between < ample[:, None]).sum(axis=1), rises.shape[1] - 1)
    nodes = np.maximum(np.arange(rises.shape[1]), first_ample[:, None])
    as_leftover = np.maximum(np.take_along_axis(rises, nodes, axis=1), 0.0)
    lost = np.cumsum(unsold * (as_leftover + waste_cost * step), axis=1)
    return np.asarray(worth - np.pad(lost, ((0, 0), (1, 0))))
