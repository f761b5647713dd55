"""One supplier's offers for one item, as the cost of an order on each day to come."""

import datetime
import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from forebuy.files.offers.offer import Offer
from forebuy.items.offers import Allowance, Quote, Tier

_A_DAY = datetime.timedelta(1)


def quotes_of(
    offers: Sequence[Offer], regular: float | None, today: datetime.date
) -> tuple[Quote, ...]:
    """From today, and from each day on which the cost changes. One with no price has no tiers."""
    starts = {offer.first for offer in offers if offer.first}
    ends = {offer.last + _A_DAY for offer in offers if offer.last}
    quotes: list[Quote] = []
    for day in sorted({today, *(day for day in starts | ends if day > today)}):
        terms = _tiers_on(day, offers, regular), _allowance_on(day, offers, regular)
        if not quotes or terms != (quotes[-1].tiers, quotes[-1].allowance):
            quotes.append(Quote((day - today).days, *terms))
    return tuple(quotes)


def cost_on(
    day: datetime.date, quantity: float, offers: Sequence[Offer], regular: float | None
) -> float | None:
    """What a unit costs in an order of `quantity` on that day."""
    reached = [tier for tier in _tiers_on(day, offers, regular) if tier.least <= quantity]
    return reached[-1].unit_cost if reached else None


def overlapping(
    offers: Sequence[Offer], regular: float | None, today: datetime.date
) -> Iterator[tuple[Offer, Offer]]:
    """Pairs with two costs for the same order.

    A list that follows another is no such pair, and nor is a deal beside its row's usual price.
    """
    for one, other in combinations(offers, 2):
        lists = [each for each in (one, other) if not (each.first or each.last)]
        is_usual = (one.file, one.row) == (other.file, other.row) or any(
            e.cost == regular for e in lists
        )
        if len(lists) == 1 and is_usual:
            continue
        day = max(one.first or today, other.first or today, today)
        is_next = not (one.last or other.last) and one.first != other.first
        is_same_order = one.least == other.least and one.holds_on(day) and other.holds_on(day)
        if is_same_order and not is_next and not math.isclose(one.cost, other.cost, rel_tol=1e-4):
            yield one, other


def _tiers_on(
    day: datetime.date, offers: Sequence[Offer], regular: float | None
) -> tuple[Tier, ...]:
    """The lists in the order of their dates, and then the offers that end, on top of the last."""
    costs = {0.0: regular} if regular else {}
    in_force = [offer for offer in offers if offer.holds_on(day)]
    deals = [each for each in in_force if each.last and each.cost < (regular or math.inf)]
    lists = [each for each in in_force if each not in deals]
    for edition in _editions(lists, regular):
        costs = _after_list(costs, edition)
    standing = dict(costs)
    for edition in _editions(deals, regular):
        costs |= {each.least: _cost_of(each, standing) for each in edition}
    tiers: list[Tier] = []
    for least, cost in sorted(costs.items()):
        if not tiers or cost < tiers[-1].unit_cost * (1 - 1e-9):
            tiers.append(Tier(least, round(cost, 9)))
    return tuple(tiers)


def _allowance_on(
    day: datetime.date, offers: Sequence[Offer], regular: float | None
) -> Allowance | None:
    """Beyond the smallest limit, units cost what they would without the offers that have one."""
    if not (most := min((e.most for e in offers if e.most and e.holds_on(day)), default=None)):
        return None
    unlimited = [each for each in offers if not each.most]
    deal, usual = (cost_on(day, most, each, regular) for each in (offers, unlimited))
    return Allowance(most, usual - deal) if deal and usual and deal < usual else None


def _editions(offers: Sequence[Offer], regular: float | None) -> Iterator[list[Offer]]:
    """Those of each first day. Of two for one quantity, the one that changes less is kept."""
    for first in sorted({each.first for each in offers}, key=lambda day: day or datetime.date.min):
        own = [each for each in offers if each.first == first]
        own.sort(key=lambda each: abs(each.cost - regular) if regular else -each.cost, reverse=True)
        yield sorted({each.least: each for each in own}.values(), key=lambda each: each.least)


def _after_list(costs: dict[float, float], edition: Sequence[Offer]) -> dict[float, float]:
    """A list with breaks replaces the old breaks, and a percentage moves them all."""
    smallest, new = edition[0], {each.least: _cost_of(each, costs) for each in edition}
    if len(edition) == 1 and not smallest.least:
        return {least: cost * (smallest.factor or 1) for least, cost in costs.items()} | new
    if new[smallest.least] > costs.get(0.0, math.inf):  # Fewer units are never cheaper.
        new[0.0] = new[smallest.least]
    return new if 0.0 in new else costs | new


def _cost_of(offer: Offer, costs: dict[float, float]) -> float:
    return costs[0.0] * offer.factor if offer.factor and 0.0 in costs else offer.cost
