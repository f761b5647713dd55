"""Checks that span several tables of a problem."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.model.assumptions import check_falling
from forebuy.model.base import check_share, in_period, key_named
from forebuy.model.costs import ContinuousCost
from forebuy.model.demand import FixedDemand
from forebuy.model.price import STICKY_KEYS
from forebuy.model.stock import MAX_SHELF_LIFE
from forebuy.model.supply import CHANNELS, MAX_LEAD_TIME
from forebuy.model.timing import MAX_HORIZON, NAME_THE_PERIOD, in_periods

if TYPE_CHECKING:
    from forebuy.model.problem import Problem


def check_consistency(problem: Problem) -> None:
    """Raise an InputError for the first pair of values that contradict each other."""
    _check_discount(problem)
    _check_lengths(problem)
    _check_timing(problem)
    _check_open_orders(problem)
    _check_price(problem)
    check_falling(problem)
    _check_sticky_price(problem)
    _check_stock(problem)
    _check_shelf_life(problem)
    if problem.demand.whole_units:
        _check_whole_units(problem)
    if problem.periods is None:
        _check_endless(problem)


def _check_discount(problem: Problem) -> None:
    if problem.annual_interest is not None:
        if problem.discount is not None:
            cause = Text(key_named("annual_interest"), " is given too")
            raise InputError(cause, "Keep one of the two.", "discount")
        if problem.period is None:
            needs = ' needs it: give "day", "week", "month" or "quarter".'
            raise InputError("missing", Text(key_named("annual_interest"), needs), "period")
    remedy = "Give what money next period is worth today, like 0.99."
    check_share(problem.discount_factor, remedy, "discount")


def _check_lengths(problem: Problem) -> None:
    for key, length in problem.per_period_lengths().items():
        if problem.periods is None:
            cause = "a list by period cannot cover an endless horizon"
            raise InputError(cause, "Give one value for all periods, or a finite horizon.", key)
        if length != problem.periods:
            cause = f"the list has {length} values, but the horizon is {problem.periods}"
            raise InputError(cause, "Give one value, or one for each period.", key)


def _check_timing(problem: Problem) -> None:
    for name in CHANNELS:
        if (channel := getattr(problem, name)) is None:
            continue
        durations = [(key, getattr(channel, key) or 0) for key in ("lead_time", "payment_delay")]
        durations += [("lead_time_samples", each) for each in channel.lead_time_samples or ()]
        for key, duration in durations:
            try:
                periods = in_periods(duration, problem.period)
            except InputError as error:
                raise error.but(key=f"{name}.{key}") from None
            if periods > (limit := MAX_HORIZON if key == "payment_delay" else MAX_LEAD_TIME):
                cause = f"{periods:g} periods is past the limit of {limit:,}"
                remedy = 'Plan in longer periods. If you meant days, say so, like "120 days".'
                raise InputError(cause, remedy, f"{name}.{key}")
        if channel.opens_by_weekday and problem.period != "day":
            daily = key_named("period", '"day"')
            remedy = Text("Give ", daily, ", or a repeating list like [true, false].")
            raise InputError("weekdays need daily periods", remedy, f"{name}.open")
    spot, forward = problem.lead_times
    least = spot + 1 if problem.spot.is_open else 1
    if "forward" in problem.open_channels and forward < least:
        cause = "a pre-order cannot arrive at once"
        if problem.spot.is_open:
            cause = f"a pre-order must be slower than spot, but in whole periods it takes {forward}"
            cause += f" and spot takes {spot}"
        remedy = f"Give {least} or more, or state the quicker supplier under "
        raise InputError(cause, Text(remedy, Mention("table", "spot"), "."), "forward.lead_time")


def _check_open_orders(problem: Problem) -> None:
    for order in problem.now.dated_orders:
        if problem.period is None:
            raise InputError("dates need the length of a period", NAME_THE_PERIOD, "now.on_order")
        if problem.arrival_period(order) > MAX_HORIZON:
            cause = f"{order.date} is more than {MAX_HORIZON:,} periods away"
            raise InputError(cause, "Check the year.", "now.on_order")


def _check_sticky_price(problem: Problem) -> None:
    price, last = problem.price, problem.now.price
    if price is None:
        return
    for key in STICKY_KEYS:
        if getattr(price, key) is not None and isinstance(problem.demand, FixedDemand):
            cause = "demand does not respond to the price, so there is no price to choose"
            remedy = Text("Give a demand curve, or ", key_named("price.fixed"), ".")
            raise InputError(cause, remedy, f"price.{key}")
    if not price.is_sticky:
        return
    if last is None:
        needy = key_named("price.change_cost" if price.change_cost else "price.max_change")
        remedy = Text(needy, " needs it: give the price that you have charged until now.")
        raise InputError("missing", remedy, "now.price")
    low, high = map(float, price.bounds(0.0))
    nearest = np.clip(last, low, high) if price.ladder is None else price.ladder
    if not low <= last <= high and not price.can_follow(nearest, last).any():
        limit = key_named("price.max_change")
        cause = Text(f"no price from {low:g} to {high:g} lies within ", limit, f" of {last:g}")
        raise InputError(cause, "Widen the range, or allow a larger change.", "now.price")


def _check_price(problem: Problem) -> None:
    if problem.price is None and not isinstance(problem.demand, FixedDemand):
        span = Text(key_named("price.min"), " and ", key_named("price.max"))
        remedy = Text(
            "Demand depends on the price: give ", span, ", or ", key_named("price.fixed"), "."
        )
        raise InputError("missing", remedy, "price")
    costs = np.array([problem.cost_now])
    if not isinstance(problem.cost, ContinuousCost):
        periods = range(problem.cost.per_period_lengths().get("levels", 1))
        costs = np.concatenate([costs, *map(problem.cost.levels_in, periods)])
    periods = range(problem.per_period_lengths().get("price.fixed", 1))
    dearest = np.min([problem.price_bounds(costs, period)[1] for period in periods], axis=0)
    if not np.isfinite(problem.demand.mean_at(dearest, costs)).all():
        passed_on = key_named("demand.pass_through")
        remedy = Text("Allow a price above 0 and above ", passed_on, " times the cost.")
        raise InputError("demand is infinite at every allowed price", remedy, "price")


def _check_stock(problem: Problem) -> None:
    if problem.loses_sales and problem.now.inventory < 0:
        cause = "stock cannot be negative when unmet demand is lost"
        remedy = Text("Give 0 or more, or ", key_named("stock.shortage", '"backlog"'), ".")
        raise InputError(cause, remedy, "now.inventory")
    capacity = problem.stock.capacity or math.inf
    for name, channel in problem.open_channels.items():
        for period in channel.distinct_periods():
            if channel.max_order is not None and not in_period(channel.max_order, period):
                continue
            smallest, largest, _ = channel.order_range(problem.demand.whole_units, period)
            key = f"{name}.min_order" if channel.min_order else f"{name}.lot_size"
            if smallest > capacity * (1 + 1e-12):
                limit = Text(key_named("stock.capacity"), f" ({capacity:g})")
                cause = Text(f"the smallest order ({smallest:g}) is above ", limit)
                raise InputError(cause, "Allow smaller orders or raise the capacity.", key)
            if smallest > largest:
                least, most = key_named("min_order"), key_named("max_order")
                cause = Text("no whole number lies between ", least, " and ", most)
                raise InputError(cause, "Widen the limits.", f"{name}.max_order")


def _check_shelf_life(problem: Problem) -> None:
    key, by_day = "stock.shelf_life", Text("Plan by the day, with ", key_named("period", '"day"'))
    try:
        life = problem.shelf_life
    except InputError as error:
        raise error.but(key=key) from None
    if life is None:
        if problem.now.by_age is not None:
            remedy = Text("Give ", key_named(key), ", or ", key_named("now.inventory"), " instead.")
            raise InputError("stock by age needs a shelf life", remedy, "now.by_age")
        return
    if life > MAX_SHELF_LIFE:
        cause = f"{life:,} periods is past the limit of {MAX_SHELF_LIFE:,}"
        raise InputError(cause, "Leave it out for goods that keep.", key)
    if life < 1:
        remedy = Text("Give 1 or more: it counts the period of arrival.")
        if problem.period not in (None, "day") and problem.stock.shelf_life:
            remedy = Text(by_day, ".")
        raise InputError("it is under one period", remedy, key)
    if life == 1 and problem.delivery_day.share:
        cause = "goods that come within a period would expire at its end, before the next delivery"
        raise InputError(cause, Text(by_day, "."), key)


def _check_whole_units(problem: Problem) -> None:
    counts = {f"{name}.lot_size": c.lot_size or 0 for name, c in problem.open_channels.items()}
    deliveries = problem.contract.quantity if problem.contract else 0
    quantities = {
        "now.by_age": problem.now.by_age or 0,
        "now.inventory": problem.now.inventory,
        "contract.quantity": deliveries,
        "now.on_order": problem.open_orders,
    }
    for key, value in (counts | quantities).items():
        if np.any(np.mod(value, 1)):
            raise InputError("demand comes in whole units, but this does not", "Round it.", key)
    noise = problem.demand.noise
    if noise is not None and noise.sd is not None:
        for period in range(problem.periods or 1):
            lowest_price = problem.price_bounds(problem.cost_now, period)[0]
            mean = float(problem.demand.mean_at(lowest_price, problem.cost_now, period))
            if in_period(noise.sd, period) ** 2 < mean * (1 - 1e-12):
                raise InputError(
                    f"a negative binomial with mean {mean:g} swings by {mean**0.5:g} or more",
                    Text("Raise it, or give ", key_named("demand.noise.dispersion"), " instead."),
                    "demand.noise.sd",
                )


def _check_endless(problem: Problem) -> None:
    for name, channel in problem.open_channels.items():
        if channel.varies_by_period:
            cause = "set ordering days cannot be combined with an endless horizon"
            raise InputError(cause, "Give a finite horizon of a few cycles.", f"{name}.open")
    cost = problem.cost
    if isinstance(cost, ContinuousCost) and cost.expected:
        cause = "an expected path cannot be combined with an endless horizon"
        raise InputError(cause, "Give a finite horizon that reaches past its end.", "cost.expected")
    if cost.varies_by_period:
        cause = "a season cannot be combined with an endless horizon"
        raise InputError(cause, "Give a finite horizon of a few cycles.", "cost.season")
    if not isinstance(cost, ContinuousCost) or cost.log_mean_line[1] < 1:
        return
    if problem.maximises_average and (cost.volatility or cost.drift):
        interest = key_named("annual_interest")
        raise InputError(
            "a random-walk cost has no long-run level, so there is no average profit",
            Text("Give a discount or ", interest, ", a finite horizon, or a mean-reverting cost."),
            "horizon",
        )
    if not problem.maximises_average and problem.discount_factor * math.exp(cost.drift) > 1 - 1e-9:
        raise InputError(
            "the cost outgrows the discount, so an endless horizon is unbounded",
            f"Give a drift below {-math.log(problem.discount_factor):.4g}, or a finite horizon.",
            "cost.drift",
        )
