"""A long list within a budget, by a price on money at which each supplier is solved alone.

At any price, the suppliers' best scores and the budget's worth add up to a bound on every list
(Lagrangian relaxation). Where one supplier's order jumps across the budget, both sides are tried.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.orders.allocation.cover import cover
from forebuy.orders.allocation.menus import ROUNDING
from forebuy.orders.allocation.supplier import Order, Supplier, from_picks, up_to_picks

# The search ends within this share of what the budget costs, or this share of the budget.
_OF_LOSS, _OF_BUDGET = 1e-3, 1e-6
_MOST_PRICES = 40
# A split prices the list twice more, so a long list is split only for a costly jump.
_FEWEST_SPLITS, _MOST_SPLITS, _SPLIT_LINES = 4, 30, 900


class Priced(NamedTuple):
    """Each supplier's `picks`, which `gain` this much. No list gains more than `bound`.

    A further unit of money would gain about `price`.
    """

    picks: list[np.ndarray]
    gain: float
    bound: float
    price: float = 0.0


class _Jump(NamedTuple):
    """The supplier `at` this place has one order that fits the budget, and one that does not."""

    at: int
    under: Order
    over: Order


class _Branch(NamedTuple):
    """The best list `found` for these `suppliers`, and what any `jump` may have cost it."""

    suppliers: Sequence[Supplier]
    found: Priced
    jump: _Jump | None = None
    jump_cost: float = 0.0


def share(suppliers: Sequence[Supplier], budget: float, unlimited: float) -> Priced | None:
    """A list within the `budget`, if there is one. With no budget it would gain `unlimited`."""
    budget *= 1 + ROUNDING
    if not (root := _priced(suppliers, budget, unlimited)):
        return None
    best, branches = root.found, [root]
    splits = min(_SPLIT_LINES // sum(len(each.gains) for each in suppliers), _MOST_SPLITS)
    if root.jump_cost > _tolerance(budget, unlimited - best.gain):
        splits = max(splits, _FEWEST_SPLITS)
    for _ in range(splits):
        branches.sort(key=lambda each: each.found.bound if each.jump else -np.inf)
        whole, found, jump, _ = branches[-1]
        if not jump or found.bound - best.gain <= _tolerance(budget, unlimited - best.gain):
            break
        branches.pop()
        at = jump.at
        for half in whole[at].split(jump.under, jump.over):
            if branch := _priced([*whole[:at], half, *whole[at + 1 :]], budget, unlimited):
                bound = min(branch.found.bound, found.bound)
                branches.append(branch._replace(found=branch.found._replace(bound=bound)))
                best = max(best, branch.found, key=lambda each: each.gain)
            elif half.is_boxed_in:
                branches.append(_Branch(whole, found))
    bound = max((each.found.bound for each in branches), default=best.bound)
    return best._replace(bound=bound, price=root.found.price)


def apart(suppliers: Sequence[Supplier]) -> Priced | None:
    """The list when money is free, if each supplier has an order that is allowed."""
    orders = [order for each in suppliers if (order := each.order_at(0.0) or _any_order(each))]
    bound = _gain(orders) + sum(order.slack for order in orders)
    is_whole = len(orders) == len(suppliers)
    return Priced([each.picks for each in orders], _gain(orders), bound) if is_whole else None


def thriftiest(supplier: Supplier) -> Order | None:
    """Its order at a price so high that no gain makes up for any spend."""
    gains, values = supplier.gains[supplier.gains > -np.inf], supplier.sizes[0]
    stake = 1 + abs(gains).sum() + sum(way.loss for way in supplier.ways)
    return supplier.order_at(1e3 * stake / values[values > 0].min(initial=1.0))


def _any_order(supplier: Supplier) -> Order | None:
    known = thriftiest(supplier)
    return known and supplier.order_or(0.0, known)


def _tolerance(budget: float, loss: float) -> float:
    return max(_OF_LOSS * loss, _OF_BUDGET * budget)


def _priced(suppliers: Sequence[Supplier], budget: float, unlimited: float) -> _Branch | None:
    """Closes in on the price, between orders that are `under` the budget and ones `over` it."""
    under = [order for each in suppliers if (order := thriftiest(each))]
    if len(under) < len(suppliers) or _spend(under) > budget:
        return None
    over = [each.order_or(0.0, order) for each, order in zip(suppliers, under, strict=True)]
    bound = _gain(over) + sum(order.slack for order in over)
    if _spend(over) <= budget:
        return _Branch(suppliers, Priced([each.picks for each in over], _gain(over), bound))
    for _ in range(_MOST_PRICES):
        price = max(_gain(over) - _gain(under), 0.0) / (_spend(over) - _spend(under))
        orders = [_between(*each, price) for each in zip(suppliers, under, over, strict=True)]
        score = _gain(orders) + price * (budget - _spend(orders))
        bound = min(bound, score + sum(order.slack for order in orders))
        gained = score - _gain(under) - price * (budget - _spend(under))
        under, over = (orders, over) if _spend(orders) <= budget else (under, orders)
        if gained <= _tolerance(budget, unlimited - score) / 10:
            break
    orders, jump = _mixed(under, over, budget)
    found = Priced(*_filled(suppliers, orders, budget), bound, price)
    return _Branch(suppliers, found, jump, score - found.gain)


def _mixed(
    under: Sequence[Order], over: Sequence[Order], budget: float
) -> tuple[list[Order], _Jump | None]:
    """Suppliers that still differ get the larger order while money lasts, the largest first."""
    orders, left, jump = list(under), budget - _spend(under), None
    steps = [more.spend - less.spend for less, more in zip(under, over, strict=True)]
    for at in sorted(range(len(steps)), key=lambda at: -steps[at]):
        if steps[at] > left:
            jump = jump or _Jump(at, under[at], over[at])
        elif over[at].gain > under[at].gain:
            orders[at], left = over[at], left - steps[at]
    return orders, jump


def _between(supplier: Supplier, under: Order, over: Order, price: float) -> Order:
    """An order that is best at two prices is best between them, as the best score is convex."""
    if (under.spend, under.gain) == (over.spend, over.gain) and over.price <= price < under.price:
        along = (price - over.price) / (under.price - over.price)
        return over._replace(price=price, slack=over.slack + along * (under.slack - over.slack))
    return supplier.order_or(price, under)


def _filled(
    suppliers: Sequence[Supplier], orders: Sequence[Order], budget: float
) -> tuple[list[np.ndarray], float]:
    """The picks and their gain once the rest is spent.

    An order with a minimum may only grow, and one in containers only shrink.
    """
    gains, bills = [], []
    for supplier, order in zip(suppliers, orders, strict=True):
        own = supplier.gains_in(order.way)
        own = from_picks(own, order.picks) if any(order.way.need) else own
        gains.append(up_to_picks(own, order.picks) if any(order.way.room) else own)
        bills.append(supplier.sizes[0] * (1 + order.way.rate))
    table, for_goods = _stacked(gains, -np.inf), budget - sum(each.way.freight for each in orders)
    if found := cover(table, -_stacked(bills, 0.0), -for_goods):
        gain = table[np.arange(len(table)), found.picks].sum()
        gain -= sum(each.way.loss for each in orders)
        if gain > _gain(orders):
            return np.split(found.picks, np.cumsum([len(each) for each in gains])[:-1]), gain
    return [each.picks for each in orders], _gain(orders)


def _stacked(tables: Sequence[Array], filler: float) -> Array:
    whole = np.full((sum(map(len, tables)), max(each.shape[1] for each in tables)), filler)
    start = 0
    for each in tables:
        whole[start : start + len(each), : each.shape[1]] = each
        start += len(each)
    return whole


def _spend(orders: Sequence[Order]) -> float:
    return math.fsum(order.spend for order in orders)


def _gain(orders: Sequence[Order]) -> float:
    return math.fsum(order.gain for order in orders)
