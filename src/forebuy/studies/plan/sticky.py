"""Whether a sticky price is kept, and at which costs it would move."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.model import ContinuousCost
from forebuy.model.price import is_change
from forebuy.studies.plan.situation import Situation

_WIDEST_MOVE = 2.0
_POINTS = 16


class Trigger(NamedTuple):
    """The nearest spot `cost` at which the price would change, and the `price` there."""

    cost: float
    price: float


def keeps_price(now: Situation) -> bool | None:
    """Whether the last price stays. It is None unless prices are sticky."""
    if not now.problem.price_is_sticky:
        return None
    return not is_change(now.decision.price, now.state.last_price)


def triggers(now: Situation) -> tuple[Trigger | None, Trigger | None]:
    """For a kept price and today's stock, the trigger below today's cost and the one above."""
    if not keeps_price(now) or not now.cost:
        return None, None
    ends = np.array([now.cost / _WIDEST_MOVE, now.cost * _WIDEST_MOVE])
    inside = ends.clip(now.policy.region.lowest_cost, now.policy.region.highest_cost)
    for low, high in [inside] if isinstance(now.problem.cost, ContinuousCost) else [ends, inside]:
        with suppress(InputError):  # A saved policy answers only within its range.
            return _nearest(now, low), _nearest(now, high)
    return None, None


def _nearest(now: Situation, far: float) -> Trigger | None:
    near, found = now.cost, None
    for _ in range(3):
        costs = np.linspace(near, far, _POINTS + 1)
        prices = now.state._replace(cost=costs[1:]).decision(now.policy).price
        if not (changed := is_change(prices, now.state.last_price)).any():
            break
        first = int(changed.argmax())
        near, far = costs[first], costs[first + 1]
        found = Trigger(float(far), float(prices[first]))
    return found


def sentence(now: Situation, below: Trigger | None, above: Trigger | None) -> str:
    """Keep the price and until when, or change it and at what cost."""
    price, keeps = now.problem.price, keeps_price(now)
    if price is None or keeps is None:
        return ""
    last, new = now.money(now.state.last_price), now.money(now.decision.price)
    if not keeps:
        fee = price.change_cost
        worth = f", which is worth the {now.money(fee)} that a change costs" if fee else ""
        return f"Change the price from {last} to {new}{worth}."
    moves = [
        f"to {now.money(each.price)} if the spot cost {verb} to {now.money(each.cost)}"
        for verb, each in (("rose", above), ("fell", below))
        if each is not None
    ]
    if not moves:
        return f"Keep the price at {last}. No likely move of the spot cost would change it today."
    return f"Keep the price at {last}. With today's stock it would change {', and '.join(moves)}."
