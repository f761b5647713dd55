"""What a line will cost on each of its order days: as it is quoted, and as deals may come."""

import math
from itertools import pairwise

import numpy as np

from forebuy.items.item import Item
from forebuy.items.offers import Deals, Quote, Tier, quote_on
from forebuy.model import Array
from forebuy.orders.inputs.reach import within_a_year

WAITING, DEAL, BETWEEN = range(3)
"""A line with deals waits for the next, has one, or is between two later ones."""

# A supplier that has let twice its longest gap pass is taken to have given deals up.
_GIVEN_UP = 2


def quotes_of(item: Item) -> list[Quote]:
    """Its own supplier's. There is always one."""
    return within_a_year(item.quotes) or [Quote(0, (Tier(0.0, item.unit_cost),))]


def cost_of(quote: Quote, order: float) -> float:
    """A unit's cost in an `order` of that size."""
    return [each.unit_cost for each in quote.tiers if each.least <= order * (1 + 1e-9)][-1]


def first_cost(item: Item) -> float:
    """A unit's cost in the least order, on the first day when one can be placed."""
    quote = quote_on(quotes_of(item), item.supply.order_days[0])
    return cost_of(quote, max(item.min_order, item.pack_size))


def has_offers(item: Item) -> bool:
    """Whether any order could have another unit cost than the `first_cost`."""
    quotes, first = quotes_of(item), item.supply.order_days[0]
    coming = quotes[quotes.index(quote_on(quotes, first)) :]
    return bool(item.deals) or len({t.unit_cost for quote in coming for t in quote.tiers}) > 1


def deal_chances(item: Item, days: Array) -> Array:
    """From each of the order `days` to the next, the chances among `WAITING` and the others.

    The next deal comes after one of the gaps that were seen, and later ones at their mean rate.
    """
    deals = item.deals
    if not deals or (began := _last_deal(item, deals)) < -_GIVEN_UP * max(deals.every):
        return np.ones((len(days) - 1, 1, 1))
    waiting = (began + np.array(deals.every) > days[:, None]).mean(axis=1)
    usual = np.minimum(np.diff(days) / max(float(np.mean(deals.every)), 1.0), 1.0)
    first = 1 - np.divide(waiting[1:], waiting[:-1], out=1 - usual, where=waiting[:-1] > 0)
    chances = np.zeros((len(usual), 3, 3))
    chances[:, WAITING, WAITING], chances[:, WAITING, DEAL] = 1 - first, first
    chances[:, DEAL:, DEAL], chances[:, DEAL:, BETWEEN] = usual[:, None], 1 - usual[:, None]
    return chances


def _last_deal(item: Item, deals: Deals) -> float:
    """The day on which the latest known deal begins. One on offer may not be in the ledger yet."""
    offered = [
        this.first_day
        for this, following in pairwise(quotes_of(item))
        if this.tiers[-1].unit_cost < min(following.tiers[-1].unit_cost, item.unit_cost)
    ]
    latest = max(offered, default=-math.inf)
    return latest if latest + deals.since > min(deals.every) / 2 else -deals.since
