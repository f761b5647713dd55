"""The usual rule: order up to a moving average plus a normal safety stock over the lead time.

    level = n · mean + z · sd · √n

`n` counts the periods until the next order can arrive, and `z` is the normal quantile of the
target. The rule is replayed for a whole range of `z` at once.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, ChannelName, OrderRule, Period, Problem, room_on_arrival
from forebuy.studies.real_sales.walk import Shelf, Step

SHIFTS = np.concatenate([np.arange(-32, 17) / 8, np.geomspace(2.2, 40, 22)])
"""What is added to the rule's own `z`, in ascending order."""

AS_IT_IS = int(np.flatnonzero(SHIFTS == 0)[0])
_MOST_SERVICE = 0.9999


class Windows(NamedTuple):
    """How many periods the rule's average and its standard deviation look back."""

    mean: int
    spread: int

    @classmethod
    def usual(cls, period: Period | None) -> Windows:
        """Eight periods, or whole weeks of days."""
        return cls(56, 56) if period == "day" else cls(8, 8)


class Tried(NamedTuple):
    """A row for each period, and a column for each of the `SHIFTS`."""

    order: Array
    served: Array
    closing_stock: Array


def recent(recorded: Array, at: int, count: int) -> Array:
    """The last `count` sales on record before the place `at`."""
    past = recorded[:at]
    return past[~np.isnan(past)][-count:]


def replay_rule(
    steps: Sequence[Step], recorded: Array, demand: Array, opening: Shelf, windows: Windows
) -> Tried:
    """The rule under the same terms as the advice in `steps`, on the quickest channel."""
    first = steps[0]
    target = first.problem.stock.target
    service = target[1] if target else first.advised.promised.service_level
    factors = NormalDist().inv_cdf(min(max(service, 0.5), _MOST_SERVICE)) + SHIFTS
    shelf = Shelf(
        np.full(len(SHIFTS), opening.inventory), np.tile(opening.on_order, (len(SHIFTS), 1))
    )
    rows = []
    for step in steps:
        mean = recent(recorded, step.at, windows.mean).mean()
        sd = recent(recorded, step.at, windows.spread).std(ddof=1)
        orders = _orders(step.problem, shelf, mean, factors * sd)
        accounts = shelf.after(step.problem, orders["spot"], orders["forward"], demand[step.at])
        rows.append((sum(orders.values()), accounts.served, accounts.closing_stock))
        shelf = Shelf(accounts.next_inventory, accounts.next_on_order)
    return Tried(*np.moveaxis(np.array(rows), 1, 0))


def _orders(problem: Problem, shelf: Shelf, mean: float, safety: Array) -> dict[str, Array]:
    orders = {name: np.zeros(len(safety)) for name in ("spot", "forward")}
    channel: ChannelName = "spot" if problem.spot.is_open else "forward"
    if not (rule := problem.order_rule(channel, 0)).is_open:
        return orders
    later = (t for t in range(1, problem.periods or 2) if problem.order_rule(channel, t).is_open)
    covered = problem.quickest_lead_time + next(later, 1)
    coming = shelf.on_order.sum(axis=1) + sum(map(problem.delivery, range(covered)))
    wanted = covered * mean + safety * math.sqrt(covered) - shelf.inventory - coming
    cost = problem.cost_now
    state = shelf.inventory, cost, problem.list_price(cost, 0), shelf.on_order
    orders[channel] = rule.trim(
        _rounded_up(rule, wanted), room_on_arrival(problem, channel, 0, *state)
    )
    return orders


def _rounded_up(rule: OrderRule, wanted: Array) -> Array:
    packed = rule.lot * np.ceil(wanted / rule.lot - 1e-9) if rule.lot else wanted
    return np.where(wanted > 1e-9, np.maximum(packed, rule.smallest), 0.0)
