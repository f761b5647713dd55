"""What the offers change, old cost beside new, for a buyer to check before money moves."""

import datetime
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from forebuy.files.offers.offer import Known
from forebuy.items.offers import Quote, Tier
from forebuy.orders.inputs.sources import OfferBook


class CostChange(NamedTuple):
    """From an order of `least` units, on the days from `first` to `last`; either may be open.

    Another supplier's `old` cost is that of the item's own, unless the stock sheet has both.
    """

    item: str
    supplier: str
    least: float
    old: float | None
    new: float
    first: datetime.date | None
    last: datetime.date | None


def cost_changes(book: OfferBook, known: Known) -> Iterator[CostChange]:
    """Those of one item."""
    for key, offers in book.of(known.item).items():
        regular, supplier = known.costs.get(key), offers[0].supplier or known.supplier
        for tier, first, last in _stretches(book.path(offers, regular)):
            if not (regular and not tier.least and math.isclose(tier.unit_cost, regular)):
                days = (
                    book.today + datetime.timedelta(n) if n is not None else None
                    for n in (first or None, last)
                )
                old = regular or known.costs.get("")
                yield CostChange(known.item, supplier, tier.least, old, tier.unit_cost, *days)


def _stretches(quotes: Sequence[Quote]) -> Iterator[tuple[Tier, int, int | None]]:
    """Each tier, with the first and the last day on which it holds without a break."""
    for place, (first, tiers, _) in enumerate(quotes):
        for tier in tiers:
            if not (place and tier in quotes[place - 1].tiers):
                ends = (later.first_day - 1 for later in quotes[place:] if tier not in later.tiers)
                yield tier, first, next(ends, None)
