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


class Solution(NamedTuple):
    """The entry that each item takes. No other list gains over `most_lost` more."""

    picks: list[int]
    most_lost: float = 0.0


def solve_knapsack(
    menus: Sequence[Options], terms: Mapping[str, Terms], budget: float | None
) -> Solution:
    """Every minimum and the budget hold exactly. Only a budget lets an item off its floor."""
    menus = list(menus)
    groups = by_supplier(menus)
    for supplier, places in groups.items():
        largest = size_of([menus[i] for i in places], [-1] * len(places))
        if budget is not None or terms.get(supplier, Terms()).unmet(largest):
            for i in places:
                menus[i] = replace(menus[i], floor=0) if menus[i].floor else menus[i]
    is_bound = budget is not None or any(any(terms.get(name, Terms()).ample) for name in groups)
    is_short = is_bound and exact.is_short(menus, terms, budget)
    if is_short and (picks := exact.best_list(menus, terms, budget)):
        return Solution(picks)
    suppliers = [
        Supplier.of([menus[i] for i in places], terms.get(supplier, Terms()), budget)
        for supplier, places in groups.items()
    ]
    if budget is None:
        found = pricing.apart(suppliers)
    else:
        unlimited = objective(menus, [menu.best for menu in menus], {})
        found = pricing.share(suppliers, budget, unlimited)
    if found:
        places = [i for each in groups.values() for i in each]
        picks = np.concatenate(found.picks)[np.argsort(places)].tolist()
        if fits(menus, picks, terms, budget):
            return Solution(picks, max(found.bound - found.gain, 0.0))
    raise ForebuyError("No list was found within the budget and the minimums. Please report it.")
