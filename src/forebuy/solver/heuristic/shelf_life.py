"""What a shelf life and a delivery day add to a heuristic policy's tables."""

import math
from functools import lru_cache

import numpy as np

from forebuy.model import Array, ChannelName, Problem
from forebuy.model.splitting import early_share_shapes
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.heuristic.relaxations import Roles
from forebuy.solver.kernels.period_tables import ShelfRules

_SHARES = 256
_AMPLE_SDS = 3
# Beyond this shape a beta distribution is as good as certain, and slow to invert.
_CERTAIN_SHAPE = 1e5


def shelf_rules(problem: Problem, roles: Roles, costs: Array, period: int) -> ShelfRules:
    """The rules of `period`, at `costs`."""
    day, stock, shares = problem.delivery_day, problem.stock, np.empty(0)
    if day.share:
        mean = list_demand(problem, np.array([problem.cost_now]), period)[0]
        shares = _beta_quantiles(*map(float, early_share_shapes(problem, mean, period)))
    quick, slow = (bool(role and getattr(day, role.channel)) for role in roles)
    return ShelfRules(
        life=float(problem.shelf_life or 0) if problem.perishes else math.inf,
        waste_cost=stock.waste_cost,
        freshest=stock.freshest_first if problem.perishes else 0.0,
        is_counted=problem.demand.whole_units,
        day=float(day.share),
        quick_on_day=quick,
        slow_on_day=slow,
        shares_before=shares,
        waiting_cost=stock.penalty(costs, period),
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
    from scipy.special import gammainc

    step, between = stock[0, 1] - stock[0, 0], (stock[:, 1:] + stock[:, :-1]) / 2
    mean, sd = (np.maximum(each, 1e-3 * step)[:, None] for each in lifetime)
    unsold = gammainc((mean / sd) ** 2, np.maximum(between, 0.0) * mean / sd**2)
    rises = np.diff(worth, axis=1)
    ample = first_period[0] + _AMPLE_SDS * first_period[1] + step / 2
    first_ample = np.minimum((between < ample[:, None]).sum(axis=1), rises.shape[1] - 1)
    nodes = np.maximum(np.arange(rises.shape[1]), first_ample[:, None])
    as_leftover = np.maximum(np.take_along_axis(rises, nodes, axis=1), 0.0)
    lost = np.cumsum(unsold * (as_leftover + waste_cost * step), axis=1)
    return np.asarray(worth - np.pad(lost, ((0, 0), (1, 0))))
