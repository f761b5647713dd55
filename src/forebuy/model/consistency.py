"""Checks that span several tables of a problem."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from forebuy.errors import InputError
from forebuy.model.base import in_period
from forebuy.model.costs import ContinuousCost
from forebuy.model.demand import FixedDemand

if TYPE_CHECKING:
    from forebuy.model.problem import Problem
    from forebuy.model.supply import Channel


def check_consistency(problem: Problem) -> None:
    """Raise an InputError for the first pair of values that contradict each other."""
    _check_discount(problem)
    _check_lengths(problem)
    _check_price(problem)
    _check_stock(problem)
    if problem.demand.whole_units:
        _check_whole_units(problem)
    if problem.periods is None:
        _check_endless(problem)


def _open_channels(problem: Problem) -> dict[str, Channel]:
    channels = {"spot": problem.spot, "forward": problem.forward}
    return {name: channel for name, channel in channels.items() if channel and channel.is_open}


def _check_discount(problem: Problem) -> None:
    if problem.annual_interest is not None:
        if problem.discount is not None:
            raise InputError("annual_interest is given too", "Keep one of the two.", "discount")
        if problem.period is None:
            remedy = 'annual_interest needs it: give "day", "week", "month" or "quarter".'
            raise InputError("missing", remedy, "period")
    if problem.discount_factor > 1:
        remedy = "Give what money next period is worth today, like 0.99."
        raise InputError(f"{problem.discount:g} is above 1", remedy, "discount")


def _check_lengths(problem: Problem) -> None:
    for key, length in problem.per_period_lengths().items():
        if problem.periods is None:
            cause = "a list by period cannot cover an endless horizon"
            raise InputError(cause, "Give one value for all periods, or a finite horizon.", key)
        if length != problem.periods:
            cause = f"the list has {length} values, but the horizon is {problem.periods}"
            raise InputError(cause, "Give one value, or one for each period.", key)


def _check_price(problem: Problem) -> None:
    if problem.price is None and not isinstance(problem.demand, FixedDemand):
        remedy = "Demand depends on the price: add the table with min and max, or fixed."
        raise InputError("missing", remedy, "price")
    costs = np.array([problem.cost_now])
    if not isinstance(problem.cost, ContinuousCost):
        periods = range(problem.cost.per_period_lengths().get("levels", 1))
        costs = np.concatenate([costs, *map(problem.cost.levels_in, periods)])
    if not np.isfinite(problem.demand.mean_at(problem.price_bounds(costs)[1], costs)).all():
        raise InputError(
            "demand is infinite at every allowed price",
            "Allow a price above 0 and above demand.pass_through times the cost.",
            "price",
        )


def _check_stock(problem: Problem) -> None:
    if problem.loses_sales and problem.now.inventory < 0:
        cause = "stock cannot be negative when unmet demand is lost"
        raise InputError(cause, 'Give 0 or more, or stock.shortage = "backlog".', "now.inventory")
    capacity = problem.stock.capacity or math.inf
    for name, channel in _open_channels(problem).items():
        smallest, largest, _ = channel.order_range(problem.demand.whole_units)
        key = f"{name}.min_order" if channel.min_order else f"{name}.lot_size"
        if smallest > capacity * (1 + 1e-12):
            cause = f"the smallest order ({smallest:g}) is above stock.capacity ({capacity:g})"
            raise InputError(cause, "Allow smaller orders or raise the capacity.", key)
        if smallest > largest:
            cause = "no whole number lies between min_order and max_order"
            raise InputError(cause, "Widen the limits.", f"{name}.max_order")


def _check_whole_units(problem: Problem) -> None:
    counts = {f"{name}.lot_size": c.lot_size or 0 for name, c in _open_channels(problem).items()}
    deliveries = problem.contract.quantity if problem.contract else 0
    quantities = {"now.inventory": problem.now.inventory, "contract.quantity": deliveries}
    for key, value in (counts | quantities).items():
        if np.any(np.mod(value, 1)):
            raise InputError("demand comes in whole units, but this does not", "Round it.", key)
    noise = problem.demand.noise
    if noise is not None and noise.sd is not None:
        lowest_price = problem.price_bounds(problem.cost_now)[0]
        for period in range(problem.periods or 1):
            mean = float(problem.demand.mean_at(lowest_price, problem.cost_now, period))
            if in_period(noise.sd, period) ** 2 < mean * (1 - 1e-12):
                raise InputError(
                    f"a negative binomial with mean {mean:g} has an sd of {mean**0.5:g} or more",
                    "Raise the sd, give dispersion instead, or use poisson.",
                    "demand.noise.sd",
                )


def _check_endless(problem: Problem) -> None:
    cost = problem.cost
    if cost.varies_by_period:
        cause = "a season cannot be combined with an endless horizon"
        raise InputError(cause, "Give a finite horizon of a few cycles.", "cost.season")
    if not isinstance(cost, ContinuousCost) or cost.log_mean_line[1] < 1:
        return
    if problem.maximises_average and (cost.volatility or cost.drift):
        raise InputError(
            "a random-walk cost has no long-run level, so there is no average profit",
            "Give a discount or annual_interest, a finite horizon, or a mean-reverting cost.",
            "horizon",
        )
    if not problem.maximises_average and problem.discount_factor * math.exp(cost.drift) > 1 - 1e-9:
        raise InputError(
            "the cost outgrows the discount, so an endless horizon is unbounded",
            f"Give a drift below {-math.log(problem.discount_factor):.4g}, or a finite horizon.",
            "cost.drift",
        )
