"""The best list of all, as a mixed-integer programme. Only a short list can be solved so."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.terms import Terms
from forebuy.model import Array
from forebuy.orders.allocation.menus import (
    Options,
    Route,
    avoidable,
    by_supplier,
    container_counts,
    fits,
    further_loss,
    toll,
)
from forebuy.orders.allocation.milp import ChoiceMilp

_MOST_ENTRIES = 600
_MARGINS = (0.0, 1e-9, 1e-6, 1e-4)
# An entry of this many budgets would only drown the others in the solver's rounding.
_FAR_BEYOND = 1e3


def is_short(menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None) -> bool:
    """Whether `best_list` will be quick."""
    counts = (len(_undominated(each, terms.get(each.supplier, Terms()), budget)) for each in menus)
    return len(menus) <= _MOST_ENTRIES and sum(counts) <= _MOST_ENTRIES


def best_list(
    menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None
) -> list[int] | None:
    """The solver allows itself a little rounding, so its answer is checked and else asked again."""
    for margin in _MARGINS:
        found = _solved([[Route((menu,))] for menu in menus], terms, budget, margin)
        if found and fits(menus, found.picks, terms, budget):
            return found.picks
    return None


def best_routes(
    items: Sequence[Sequence[Route]], terms: Mapping[str, Terms], budget: float | None
) -> list[int] | None:
    """The route of each item in the best list, checked in the same way."""
    for margin in _MARGINS:
        if found := _solved(items, terms, budget, margin):
            taken = (own[k] for own, k in zip(items, found.routes, strict=True))
            if fits([menu for route in taken for menu in route.menus], found.picks, terms, budget):
                return found.routes
    return None


class _Found(NamedTuple):
    """The route of each item, and the entry of each menu of those routes."""

    routes: list[int]
    picks: list[int]


def _undominated(menu: Options, rule: Terms, budget: float | None) -> np.ndarray:
    """The entries that no cheaper one beats, and those that may help to reach a threshold."""
    order = menu.floor + np.argsort(menu.values[menu.floor :], kind="stable")
    if budget is not None:
        order = order[menu.values[order] <= max(_FAR_BEYOND * budget, menu.values[order[0]])]
    gains = menu.gains[order]
    keep = np.append(True, gains[1:] > np.maximum.accumulate(gains)[:-1]) | (order == menu.best)
    if rule.has_containers:
        return order
    if any(rule.ample):
        is_ample = (menu.sizes[order] >= rule.ample).all(axis=1)
        keep |= ~is_ample | (gains >= gains[is_ample].max(initial=-np.inf))
    return np.asarray(order[keep])


class _Offer(NamedTuple):
    """An item's options in the programme: their `places`, `entries`, `sizes` and freight."""

    places: np.ndarray
    entries: np.ndarray
    sizes: Array
    is_charged: np.ndarray


def _offer(
    milp: ChoiceMilp, menu: Options, rule: Terms, budget: float | None, may_idle: bool
) -> _Offer:
    """Where a rate may be waived, an entry is there twice: with the rate, and without it.

    A menu that `may_idle` has a last option, for when its item takes another route.
    """
    entries = _undominated(menu, rule, budget)
    is_charged = np.full(len(entries), True)
    if rule.freight_rate and rule.free_from and budget is not None:
        waived = entries[menu.values[entries] > 0]
        is_charged = np.append(is_charged, np.full(len(waived), False))
        entries = np.append(entries, waived)
    costs = menu.scores[entries].max() - menu.scores[entries]
    if may_idle:
        entries, is_charged = np.append(entries, 0), np.append(is_charged, True)
        costs = np.append(costs, 0.0)
    return _Offer(milp.choice(costs), entries, menu.sizes[entries], is_charged)


def _choose_route(
    milp: ChoiceMilp, routes: Sequence[Route], offers: Mapping[Options, _Offer]
) -> np.ndarray:
    """The places of an item's routes. A menu is idle just when its route is not taken."""
    tops = np.array(
        [r.level + sum(m.scores[offers[m].entries[:-1]].max() for m in r.menus) for r in routes]
    )
    places = milp.choice(tops.max() - tops)
    for place, route in zip(places.tolist(), routes, strict=True):
        for menu in route.menus:
            milp.at_most([place, offers[menu].places[-1]], [1.0, 1.0], 1)
            milp.at_most([place, offers[menu].places[-1]], [-1.0, -1.0], -1)
    return places


def _reach(
    milp: ChoiceMilp,
    offers: Sequence[_Offer],
    measure: int,
    states: np.ndarray,
    thresholds: Sequence[float],
) -> None:
    """In the first of the `states` an order is 0 in this measure. Each other has a threshold."""
    for offer in offers:
        if (amounts := offer.sizes[:, measure]).any():
            nothing = offer.places[amounts == 0]
            milp.at_most([states[0], *nothing], [1.0, *[-1.0] * len(nothing)], 0)
    places = np.concatenate([offer.places for offer in offers])
    amounts = np.concatenate([offer.sizes[:, measure] for offer in offers])
    # Any threshold that is out of reach is as good as another, and the solver takes no vast ones.
    least = np.minimum(thresholds, 2 * amounts.sum() + 1)
    milp.at_most([*places, *states[1:]], [*-amounts, *least], 0)


def _load(
    milp: ChoiceMilp,
    offers: Sequence[_Offer],
    rule: Terms,
    most: int,
    states: np.ndarray,
    margin: float,
) -> dict[int, float]:
    """Choose how many containers follow the first, and return what each choice adds to the bill."""
    further = milp.choice([further_loss(rule, 1 + count) for count in range(most)])
    places, (_, pays, free) = np.concatenate([offer.places for offer in offers]), states.tolist()
    sizes = np.concatenate([offer.sizes for offer in offers])
    milp.at_most([*places, pays, free], [*(sizes[:, 2] > 0), *[-len(offers)] * 2], 0)
    milp.at_most([further[0], pays], [-1.0, -1.0], -1)
    for measure, room in enumerate(rule.container):
        if room:
            loads = sizes[:, measure] * (1 + margin) / room
            weights = [*loads, *-np.arange(most), -1.0, -loads.sum()]
            milp.at_most([*places, *further, pays, free], weights, 0)
    return {place: count * rule.freight for count, place in enumerate(further.tolist())}


def _solved(
    items: Sequence[Sequence[Route]],
    terms: Mapping[str, Terms],
    budget: float | None,
    margin: float,
) -> _Found | None:
    milp, offers, bills = ChoiceMilp(), dict[Options, _Offer](), dict[int, float]()
    menus = [menu for routes in items for route in routes for menu in route.menus]
    may_idle = {menu for routes in items if routes[1:] for route in routes for menu in route.menus}
    for menu in menus:
        rule = terms.get(menu.supplier, Terms())
        offers[menu] = offer = _offer(milp, menu, rule, budget, menu in may_idle)
        charged = offer.sizes[:, 0] * (1 + rule.freight_rate * offer.is_charged)
        bills.update(zip(offer.places.tolist(), charged.tolist(), strict=True))
    choices = {at: _choose_route(milp, own, offers) for at, own in enumerate(items) if own[1:]}
    for supplier, places in by_supplier(menus).items():
        rule, theirs = terms.get(supplier, Terms()), [menus[i] for i in places]
        own = [offers[menu] for menu in theirs]
        least, ample = (1 + margin) * np.array([rule.least, rule.ample])
        if rule.ample.value or rule.freight or rule.has_containers:
            # No order, one that pays freight, or one that is large enough not to.
            states = milp.choice([*avoidable(rule, [m for m in theirs if not m.is_movable]), 0.0])
            _, pays, free = states.tolist()
            bills[pays] = rule.freight
            if not rule.free_from:
                milp.at_most([free], [1.0], 0)
            _reach(milp, own, 0, states, [least[0], ample[0]])
            if rule.has_containers:
                bills |= _load(milp, own, rule, container_counts(rule, theirs)[-1], states, margin)
            for menu, offer in zip(theirs, own, strict=True):
                if charge := toll(rule, menu):
                    _, spared = milp.choice([charge, 0.0]).tolist()
                    excuses = [free, offer.places[-1]] if menu in may_idle else [free]
                    milp.at_most([spared, *excuses], [1.0, *[-1.0] * len(excuses)], 0)
                if len(waived := offer.places[~offer.is_charged]):
                    milp.at_most([*waived, free], [*[1.0] * len(waived), -1.0], 0)
        for measure in range(1, len(least)):
            if least[measure]:
                _reach(milp, own, measure, milp.choice([0.0, 0.0]), [least[measure]])
    if budget is not None:
        # A charge beyond the budget cannot be paid, however far beyond it is.
        weights = np.minimum(list(bills.values()), _FAR_BEYOND * budget + 1)
        milp.at_most(list(bills), weights.tolist(), budget * (1 - margin))
    if (found := milp.solve()) is None:
        return None
    routes = [int(found[choices[at]].argmax()) if at in choices else 0 for at in range(len(items))]
    taken = [offers[menu] for own, k in zip(items, routes, strict=True) for menu in own[k].menus]
    return _Found(routes, [int(offer.entries[found[offer.places].argmax()]) for offer in taken])
