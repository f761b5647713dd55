"""The choice among suppliers, with their terms and a budget, against trying every list."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from forebuy.files.buying.terms import Terms
from forebuy.orders.allocation import exact
from forebuy.orders.allocation.knapsack import solve_knapsack
from forebuy.orders.allocation.menus import Options, Route
from forebuy.orders.allocation.routes import choose_routes, menus_of


def random_menu(rng, supplier, entries):
    packs = np.append(0, rng.integers(1, 4) + np.arange(entries - 1))
    gains = np.append(0, np.cumsum(-np.sort(-rng.normal(12, 14, entries - 1))))
    sizes = np.column_stack(
        [packs * round(rng.uniform(10, 40), 2), packs, packs, 0 * packs, 0 * packs]
    )
    return Options(supplier, sizes, gains, int(gains.argmax()))


def random_case(rng, count, names="abc", entries=3):
    """Two items in three have a second supplier, and half of those may split their order."""
    items = []
    for at in range(count):
        one, other = rng.choice(list(names), 2, replace=False).tolist()
        ways = [[one], [other], [one, other]][: 1 + (at % 3 > 0) + (at % 3 > 1)]
        routes = []
        for way in ways:
            menus = [random_menu(rng, name, entries) for name in way]
            menus = tuple(replace(menu, is_movable=len(ways) > 1) for menu in menus)
            routes.append(Route(menus, -rng.uniform(0, 8) - sum(m.gains[m.best] for m in menus)))
        items.append(sorted(routes, key=lambda r: -r.level - sum(m.gains[m.best] for m in r.menus)))
    terms = {}
    for name in names:
        minimum, free_from, freight = (rng.random(3) < 0.5) * rng.uniform(40, [200, 300, 50])
        rate, packs = (rng.random(2) < 0.3) * np.array([0.1, 5])
        rate *= bool(freight)
        terms[name] = Terms(minimum, free_from * bool(freight), freight / 4, None, rate, packs)
    return items, terms


def outcome(items, routes, picks, terms):
    """The gain and the spend, from the rules as the docs state them."""
    taken = list(zip(menus_of(items, routes), picks, strict=True))
    gain = sum(own[k].level for own, k in zip(items, routes, strict=True))
    gain, spend = gain + sum(menu.gains[k] for menu, k in taken), 0.0
    for name, rule in terms.items():
        own = [(menu, k) for menu, k in taken if menu.supplier == name]
        value, packs = (sum(menu.sizes[k, measure] for menu, k in own) for measure in (0, 1))
        if 0 < value < rule.minimum or 0 < packs < rule.minimum_packs:
            return -np.inf, np.inf
        bound = sum(menu.values[menu.best] for menu, _ in own if not menu.is_movable)
        spend += value
        if value < (rule.free_from or np.inf):
            spend += rule.freight * bool(value) + rule.freight_rate * value
            gain -= rule.freight * bool(value and (rule.free_from or not bound))
        if value < rule.free_from:
            free = sum(menu.values[menu.best] for menu, _ in own if menu.is_movable)
            gain -= rule.freight_rate * (min(bound, rule.free_from) + free)
    return gain, spend


def found(items, terms, budget, is_long):
    """The gain, the spend and the bound on what is lost."""
    with pytest.MonkeyPatch.context() as patch:
        if is_long:
            patch.setattr(exact, "_MOST_ENTRIES", 0)
        routes, most_lost = choose_routes(items, [0] * len(items), terms, budget)
        picks, lost_too, _ = solve_knapsack(menus_of(items, routes), terms, budget)
    return *outcome(items, routes, picks, terms), max(most_lost, lost_too)


@pytest.mark.parametrize("seed", range(12))
def test_suppliers_and_quantities_are_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    items, terms = random_case(rng, 4)
    every = [
        outcome(items, routes, picks, terms)
        for routes in product(*(range(len(own)) for own in items))
        for picks in product(*(range(len(menu.gains)) for menu in menus_of(items, routes)))
    ]
    for budget in (None, rng.uniform(50, 350)):
        limit = budget or 1e9
        best = max(gain for gain, spend in every if spend <= limit)
        for is_long in (False, True):
            gain, spend, most_lost = found(items, terms, budget, is_long)
            assert spend <= limit
            assert gain >= best - most_lost - 1e-5
            assert is_long or not most_lost
