"""A quick supplier's order for the days until a slower one's can come."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.items.item import Item
from forebuy.items.supply import Coming
from forebuy.model import Problem
from forebuy.orders.valuation import Valuation
from forebuy.orders.valuation.choice import in_packs, least_in_packs
from forebuy.orders.valuation.cost_path import cost_of, first_cost, quotes_of


class Bridge(NamedTuple):
    """Filling the gap would gain `gross`, and serve so many units whose premium is `allowed_for`.

    The `valuation` is after the quick supplier's premium, and its own choice gains `net`.
    """

    valuation: Valuation
    gross: float
    net: float
    allowed_for: float


def arrival(item: Item) -> int:
    """The usual day on which its first order would come."""
    supply = item.supply
    return supply.order_days[0] + round(sum(supply.lead_days) / len(supply.lead_days))


def _is_long(quick: Item, slow: Item) -> bool:
    """Whether the gap takes at least two of the quick supplier's orders."""
    return arrival(slow) - arrival(quick) >= 2 * quick.supply.order_days[1]


def until(quick: Item, slow: Item) -> Item:
    """The `quick` item at today's cost, with the `slow` one's delivery as its next, if sooner."""
    days, gap = quick.supply.order_days, arrival(slow) - arrival(quick)
    sooner = max(days[1] - gap, 0)
    supply = replace(quick.supply, order_days=(0, *(day - sooner for day in days[1:])))
    flat = replace(quick, unit_cost=first_cost(quick), quotes=(), deals=None, accepts_prices=False)
    return replace(flat, supply=supply, floor=0.0)


def bridge(quick: Item, slow: Item, gap: Valuation, main: Valuation, problem: Problem) -> Bridge:
    """From the value of the `gap` at the quick supplier's cost, and that of the `main` order."""
    quantities, gains = np.array(gap.quantities), np.array(gap.gains)
    costs = np.array([cost_of(quotes_of(quick)[0], each) for each in gap.quantities])
    served = gap.shortages[0] - np.array(gap.shortages)
    # A sale that is saved counts at its margin over the quick cost, so its premium is allowed for.
    allowed_for = served * bool(problem.loses_sales or problem.stock.target)
    if gap.price and gap.price <= first_cost(quick) and allowed_for.any():
        gains = np.minimum(gains, 0.0)
    # In a long gap, what is left saves buying as much from the quick supplier next time.
    dearer = (served if _is_long(quick, slow) else quantities) - allowed_for
    net = gains - np.maximum(costs - first_cost(slow), 0.0) * dearer
    best = int(net[: gap.best + 1].argmax())
    # The main order counts on what the bridge leaves.
    left = quantities - served * problem.loses_sales
    lacking = main.gain(main.as_needed) - main.gain(main.as_needed - (left[best] - left).clip(0))
    worth = np.minimum(net, net[best]) - np.maximum(lacking, 0.0)
    valuation = replace(
        gap,
        invoices=(costs * quantities).tolist(),
        gains=(worth - worth[0]).tolist(),
        best=best,
        needed=gap.quantities[best],
        as_needed=gap.quantities[best],
    )
    return Bridge(valuation, max(gains[gap.best], 0.0), net[best], allowed_for[gap.best])


def beside(slow: Item, quick: Item, units: float, later: float) -> Item:
    """The `slow` item once so many `units` are on order from the `quick` one, and more `later`."""
    leads, following = quick.supply.lead_days, quick.supply.order_days[1]
    orders = Coming(units, leads), Coming(later, tuple(following + day for day in leads))
    coming = (*slow.supply.coming, *(each for each in orders if each.units))
    pack, floor, ceiling = slow.pack_size, slow.floor - units, slow.ceiling
    least = least_in_packs(slow)
    if ceiling < math.inf:
        ceiling = -in_packs(units - ceiling, pack)
        ceiling = ceiling if ceiling >= least else 0.0
    floor = min(max(in_packs(floor, pack), least), ceiling) if floor > 0 else 0.0
    return replace(slow, supply=replace(slow.supply, coming=coming), floor=floor, ceiling=ceiling)
