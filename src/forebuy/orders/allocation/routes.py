"""The route of each item that has several suppliers, chosen with their terms and the budget.

A short list is solved exactly. A long one takes turns: it shares the money along its routes, and
moves items at the price on money that this finds.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from forebuy.files.buying.terms import Terms
from forebuy.orders.allocation import exact
from forebuy.orders.allocation.knapsack import by_price, within_reach
from forebuy.orders.allocation.menus import Options, Route, objective
from forebuy.orders.allocation.moves import Market

_MOST_TURNS = 3


class Routing(NamedTuple):
    """The route of each item. No other list gains over `most_lost` more than their best."""

    routes: list[int]
    most_lost: float = 0.0


def choose_routes(
    items: Sequence[Sequence[Route]],
    start: Sequence[int],
    terms: Mapping[str, Terms],
    budget: float | None,
) -> Routing:
    """The routes to `start` from must allow a list within the rules."""
    routes, places = list(start), _involved(items, terms, budget)
    if not places:
        return Routing(routes)
    items, start = [items[at] for at in places], [start[at] for at in places]
    items = _within_reach(items, start, terms)
    every = [menu for own in items for route in own for menu in route.menus]
    if exact.is_short(every, terms, budget) and (best := exact.best_routes(items, terms, budget)):
        found = Routing(best)
    else:
        found = _in_turns(items, start, terms, budget)
    for at, route in zip(places, found.routes, strict=True):
        routes[at] = route
    return Routing(routes, found.most_lost)


def menus_of(items: Sequence[Sequence[Route]], routes: Sequence[int]) -> list[Options]:
    """Those of the routes taken."""
    return [menu for own, k in zip(items, routes, strict=True) for menu in own[k].menus]


def _involved(
    items: Sequence[Sequence[Route]], terms: Mapping[str, Terms], budget: float | None
) -> list[int]:
    """With no budget, items meet only at a supplier with terms that one could join or leave."""
    movable = [own for own in items if len(own) > 1]
    if budget is not None or not movable:
        return list(range(len(items))) if movable else []
    names = {menu.supplier for own in movable for route in own for menu in route.menus}
    shared = {name for name in names & terms.keys() if terms[name].binds}
    return [
        at
        for at, own in enumerate(items)
        if any(menu.supplier in shared for route in own for menu in route.menus)
    ]


def _within_reach(
    items: Sequence[Sequence[Route]], routes: Sequence[int], terms: Mapping[str, Terms]
) -> list[list[Route]]:
    """Without the floors that the suppliers' minimums rule out along these `routes`."""
    menus = menus_of(items, routes)
    changed = dict(zip(menus, within_reach(menus, terms), strict=True))
    return [
        [Route(tuple(changed.get(menu, menu) for menu in menus), level) for menus, level in own]
        for own in items
    ]


def _in_turns(
    items: Sequence[Sequence[Route]],
    routes: list[int],
    terms: Mapping[str, Terms],
    budget: float | None,
) -> Routing:
    best, gain, bound, price = routes, -math.inf, math.inf, 0.0
    last_turn = 1 if budget is None else _MOST_TURNS
    for turn in range(last_turn + 1):
        menus = menus_of(items, routes)
        if found := by_price(menus, terms, budget):
            levels = math.fsum(own[k].level for own, k in zip(items, routes, strict=True))
            price, score = found.price, levels + objective(menus, found.picks, terms)
            if score > gain:
                best, gain = routes, score
        if turn == last_turn:
            break
        market = Market(items, terms, price, routes)
        market.improve()
        bound = min(bound, market.bound() + price * (budget or 0.0))
        if market.routes == routes:
            break
        routes = market.routes
    return Routing(best, max(bound - gain, 0.0))
