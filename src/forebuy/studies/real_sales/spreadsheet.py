"""The usual base-stock rule: a moving average plus a normal safety stock over the lead time.

    level = n · mean + z · sd · √n

`n` counts the periods until the next order can arrive, and `z` is the normal quantile of the
target. The rule is replayed for a whole range of `z` at once.
"""

import math
from statistics import NormalDist

import numpy as np

from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.model import CHANNELS, Array, ChannelName, Period, Problem, room_on_arrival
from forebuy.studies.backtest.benchmarks import in_whole_lots, review_period

SHIFTS = np.concatenate([np.arange(-32, 17) / 8, np.geomspace(2.2, 40, 22)])
"""What is added to the rule's own `z`, in ascending order."""

AS_IT_IS = int(np.flatnonzero(SHIFTS == 0)[0])
NO_PRICE = np.zeros(())
"""Past sales do not answer to a price, and only stock is scored, so no policy sets one."""

_MOST_SERVICE = 0.9999


def window_of(period: Period | None) -> int:
    """How far the rule's mean and standard deviation look back: 8 periods, or 8 weeks of days."""
    return 56 if period == "day" else 8


def recent(recorded: Array, at: int, count: int) -> Array:
    """The last `count` sales on record before the place `at`."""
    past = recorded[:at]
    return past[~np.isnan(past)][-count:]


def safety_factors(service: float) -> Array:
    """The `z` of a target for `service`, plus each of the `SHIFTS`."""
    return NormalDist().inv_cdf(min(max(service, 0.5), _MOST_SERVICE)) + SHIFTS


def order_up_to(past: Array, periods: float, factors: Array) -> Array:
    """The level that covers so many `periods` after the `past` sales, for each safety factor."""
    return np.asarray(periods * past.mean() + factors * past.std(ddof=1) * math.sqrt(periods))


def spreadsheet_orders(problem: Problem, state: State, past: Array, factors: Array) -> Choice:
    """The order on the quickest channel after the `past` sales, with a path for each factor."""
    orders = np.zeros((len(CHANNELS), len(factors)))
    channel: ChannelName = "spot" if problem.spot.is_open else "forward"
    if (rule := problem.order_rule(channel, 0)).is_open:
        covered = problem.quickest_lead_time + (review_period(problem, channel) or 1)
        periods = covered - 1 + (problem.delivery_day.share or 1)
        level = order_up_to(past, periods, factors)
        coming = state.on_order.sum(axis=1) + sum(map(problem.delivery, range(covered)))
        wanted, cost = level - state.inventory - coming, problem.cost_now
        order = np.where(wanted > 1e-9, np.maximum(in_whole_lots(rule, wanted), rule.smallest), 0)
        known = state.inventory, cost, problem.list_price(cost, 0), state.on_order
        room = room_on_arrival(problem, channel, 0, *known)
        orders[CHANNELS.index(channel)] = rule.trim(order, room)
    return Choice(orders[0], orders[1], NO_PRICE)
