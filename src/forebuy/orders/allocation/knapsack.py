"""A multiple-choice knapsack, with a budget and each supplier's minimums and freight.

Each item takes one entry of its menu. With x[i, k] = 1 where item i takes entry k, the list

    maximises  Σ gain[i, k]·x[i, k] − Σ avoidable freight[s]
    where      Σ value·x + Σ freight[s] ≤ budget,
    and each supplier's order, in money, in packs and in units, is 0 or at least its minimum.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.errors import ForebuyError
from forebuy.files.buying.terms import Terms
from forebuy.orders.allocation import exact, pricing
from forebuy.orders.allocation.menus import Options, by_supplier, fits, objective, size_of
from forebuy.orders.allocation.supplier import Supplier

_NONE = Terms()


class NoListError(ForebuyError):
    """The search found no list within the rules."""


class Solution(NamedTuple):
    """The entry that each item takes. No other list gains over `most_lost` more.

    A long list was found at this `price` on money.
    """

    picks: list[int]
    most_lost: float = 0.0
    price: float = 0.0


def solve_knapsack(
    menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None
) -> Solution:
    """Every minimum and the budget hold exactly, and so do the floors that a minimum allows."""
    menus = within_reach(menus, terms)
    is_bound = budget is not None or any(terms.get(m.supplier, _NONE).may_top_up for m in menus)
    is_short = is_bound and exact.is_short(menus, terms, budget)
    if is_short and (picks := exact.best_list(menus, terms, budget)):
        return Solution(picks)
    if found := by_price(menus, terms, budget):
        return found
    raise NoListError("No list was found within the budget and the minimums. Please report it.")


def within_reach(menus: Sequence[Options], terms: Mapping[str, Terms]) -> list[Options]:
    """Without the floors of a supplier whose minimum no order could meet."""
    menus = list(menus)
    for supplier, places in by_supplier(menus).items():
        largest = size_of([menus[i] for i in places], [-1] * len(places))
        for i in places if terms.get(supplier, _NONE).unmet(largest) else ():
            menus[i] = replace(menus[i], floor=0)
    return menus


def by_price(
    menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None
) -> Solution | None:
    """As a long list is solved, if there is a list within the rules."""
    groups = by_supplier(menus)
    suppliers = [
        Supplier.of([menus[i] for i in places], terms.get(supplier, _NONE), budget)
        for supplier, places in groups.items()
    ]
    if budget is None:
        found = pricing.apart(suppliers)
    else:
        unlimited = objective(menus, [menu.best for menu in menus], {})
        found = pricing.share(suppliers, budget, unlimited)
    if not found:
        return None
    places = [i for each in groups.values() for i in each]
    picks = np.concatenate(found.picks)[np.argsort(places)].tolist()
    solution = Solution(picks, max(found.bound - found.gain, 0.0), found.price)
    return solution if fits(menus, picks, terms, budget) else None
