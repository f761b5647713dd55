"""The chance that a delivery does not fit the store, from sample paths that follow the plan."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.rollout import Step
from forebuy.messages import Message
from forebuy.messages.plan import PlanStore
from forebuy.model import Array, Problem
from forebuy.studies.plan.orders import Order
from forebuy.studies.plan.situation import Situation
from forebuy.studies.plan.supply_words import rounded_chance
from forebuy.summary import Fact

_PATHS, _MOST_BATCHES = 10_000, 12
_STANDARD_ERROR = 0.0015
_NOTABLE = 0.05
_ROUNDING = 1e-9


class Overflow(NamedTuple):
    """The chance that any of today's orders does not fit, and the mean excess if so.

    `of_open_orders` is the chance that an order which was placed earlier does not fit.
    """

    chance: float = 0.0
    excess: float = 0.0
    of_open_orders: float = 0.0


def chance_of_overflow(now: Situation) -> Overflow:
    """Sampled in batches, until the standard error is small."""
    delayed = [order for order in now.orders if order.amount and order.lead_time]
    open_orders = np.trim_zeros(now.state.on_order, "b")
    if now.problem.stock.capacity is None or not (delayed or len(open_orders)):
        return Overflow()
    leads = [now.problem.lead_time(order.channel).samples[-1] for order in delayed]
    left = (now.problem.periods or np.inf) - now.period
    periods = int(min(max([*leads, len(open_orders)]), left))
    batches = []
    for seed in range(_MOST_BATCHES):
        steps = list(now.paths(_PATHS, periods, seed, as_it_happens=True))
        batches.append(_excesses(now, delayed, steps))
        own, earlier = np.hstack(batches)
        chance = float(np.mean(own > 0))
        if chance * (1 - chance) / len(own) <= _STANDARD_ERROR**2:
            break
    excess = float(own[own > 0].mean()) if chance else 0.0
    return Overflow(chance, excess, float(np.mean(earlier > 0)))


def _excesses(now: Situation, delayed: list[Order], steps: list[Step]) -> Array:
    """On each path, the most that does not fit: of today's orders, and of the open ones."""
    problem, state = now.problem, now.state
    own, earlier = np.zeros((2, _PATHS))
    early = np.zeros(len(state.on_order)) if state.early is None else state.early
    for ahead, step in enumerate(steps):
        for order in delayed:
            wait = steps[0].accounts.waits[now.orders.index(order)] + order.is_on_day
            day = problem.lead_time(order.channel).day
            held = _stock_after_delivery(problem, step, order.is_on_day, day)
            if day == problem.lead_time("spot").day:
                held = held - _later_spot_orders(problem, steps[: ahead + 1])
            own = np.where(wait == ahead + 1, np.maximum(own, held), own)
        if ahead < len(early) and early[ahead]:
            earlier = np.maximum(earlier, _stock_after_delivery(problem, step, True))
        if ahead < len(early) and state.on_order[ahead] > early[ahead]:
            earlier = np.maximum(earlier, _stock_after_delivery(problem, step, False))
    return np.array([own, earlier]) - (problem.stock.capacity or 0.0) * (1 + _ROUNDING)


def _later_spot_orders(problem: Problem, steps: list[Step]) -> Array | float:
    """Those after today's that come at the end of these steps. An earlier order is let in first."""
    found: Array | float = 0.0
    for placed, step in enumerate(steps[1:], 1):
        due = placed + step.accounts.waits[0] + bool(problem.delivery_day.spot)
        found = found + step.choice.spot_order * (due == len(steps))
    return found


def _stock_after_delivery(problem: Problem, step: Step, on_day: bool, day: float = 1.0) -> Array:
    """The stock on the delivery day, or else with what comes when the share `day` has passed."""
    accounts, share = step.accounts, problem.delivery_day.share
    least = 0.0 if problem.loses_sales else -np.inf
    after_day = np.maximum(accounts.before_delivery, least) + accounts.on_day
    if on_day:
        return np.asarray(after_day)
    if day == 1:
        return np.asarray(accounts.next_inventory + problem.delivery(step.period + 1))
    # The plan counts on this order at the period's end, but it must fit when it really comes.
    later_demand = step.demand - (accounts.available - accounts.on_day - accounts.before_delivery)
    left = np.maximum(after_day - later_demand * (day - share) / (1 - share), least)
    return np.asarray(left + accounts.next_inventory - accounts.closing_stock)


def facts(now: Situation, overflow: Overflow) -> dict[str, Fact]:
    """The chance, if there is a capacity."""
    stock = now.problem.stock
    if stock.capacity is None:
        return {}
    note = f"that an order of today does not fit the store of {now.quantity(stock.capacity)}"
    if stock.overflow_risk is not None:
        note += f"; the limit is {100 * stock.overflow_risk:g}%"
    is_sure = not any(order.amount and order.lead_time for order in now.orders)
    chance = "none" if is_sure else rounded_chance(overflow.chance)
    return {"overflow": Fact("Chance of overflow", chance, note)}


def warnings(now: Situation, overflow: Overflow) -> Iterator[Message]:
    """Deliveries that may not fit, stock that does not, and a risk that limits nothing."""
    problem = now.problem
    capacity, risk = problem.stock.capacity, problem.stock.overflow_risk
    if capacity is None:
        if risk is not None:
            yield PlanStore.no_capacity()
        return
    store = {"capacity": capacity, "unit": problem.unit}
    if now.inventory > capacity * (1 + _ROUNDING):
        yield PlanStore.overfull(stock=now.inventory, **store)
    # A limit of just the notable chance is met give or take the sampling error.
    notable = _NOTABLE + (3 * _STANDARD_ERROR if risk is not None and risk <= _NOTABLE else 0.0)
    if overflow.chance > notable:
        yield PlanStore.overflow(
            chance=overflow.chance,
            rounded=rounded_chance(overflow.chance),
            excess=float(f"{overflow.excess:.2g}"),
            remedy=PlanStore.set_risk() if risk is None else PlanStore.lower_risk(),
            **store,
        )
    if (chance := overflow.of_open_orders) > notable:
        yield PlanStore.open_order_overflow(chance=chance, rounded=rounded_chance(chance), **store)
