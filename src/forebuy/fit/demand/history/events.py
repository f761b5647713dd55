"""What is known to move demand on certain days, which are counted from 1970-01-01."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.model import Array
from forebuy.periods import period_numbers

# A factor for up to so many days is about one occasion, and a longer one about the level.
_LONGEST_OCCASION = 14
_DAYS_FOR_A_SHARE = 364


class Kind(Enum):
    """Where an occasion comes from."""

    NAMED = "named"
    HOLIDAY = "holiday"
    EVE = "eve"
    YEARLY = "yearly"


@dataclass(frozen=True)
class Event:
    """A row of the buyer's calendar. A `factor` of 0 closes it, and None leaves it to be learnt.

    The event of one `shop` moves only that shop's `share` of the sales.
    """

    name: str
    first: int
    last: int
    factor: float | None = None
    shop: str = ""
    share: float = 1.0
    kind: Kind = Kind.NAMED

    def within(self, window: range) -> slice:
        """Its places among the days of `window`."""
        return slice(max(self.first - window.start, 0), max(self.last + 1 - window.start, 0))


@dataclass(frozen=True, eq=False)
class Occasion:
    """The past and coming `days`, in order, that share one effect.

    The `factor` is None until it is learnt. Only a share of it is used if chance may explain it:
    its `trust`.
    """

    name: str
    kind: Kind
    days: Numbers
    factor: float | None = None
    trust: float = 1.0


def with_shares(events: tuple[Event, ...], sales: pd.DataFrame) -> tuple[Event, ...]:
    """Those that bear on these `sales`, each with its shop's share of their last year."""
    if not any(each.shop for each in events):
        return events
    days = period_numbers(sales.index, "day")
    is_usual = days > days.max(initial=0) - _DAYS_FOR_A_SHARE
    for each in events:
        if each.shop and each.factor is not None:
            is_usual &= (days < each.first) | (days > each.last)
    sold = sales["quantity"].clip(lower=0) if "quantity" in sales else pd.Series(1.0, sales.index)
    counted = sold * is_usual if sold[is_usual].any() else sold
    by_shop = counted.groupby(sales["store"].astype(str).to_numpy()).sum()
    shares = {str(shop): float(n / by_shop.sum()) for shop, n in by_shop.items() if n} | {"": 1.0}
    return tuple(replace(each, share=shares[each.shop]) for each in events if each.shop in shares)


def known_on(events: Sequence[Event], today: int) -> tuple[Event, ...]:
    """For a replay. Dates are known ahead, but a factor for days since may be hindsight."""
    known = []
    for event in events:
        if not event.factor or event.last < today:
            known.append(event)
            continue
        if event.first < today:
            known.append(replace(event, last=today - 1))
        if event.name:
            known.append(replace(event, first=max(event.first, today), factor=None))
    return tuple(known)


def named_occasions(events: Sequence[Event], window: range) -> list[Occasion]:
    """The events whose effect is to be learnt, each with all the days that have its name."""
    wanted = {each.name.casefold(): each for each in events if each.factor is None}
    has_day = {key: np.zeros(len(window), dtype=bool) for key in wanted}
    for event in events:
        if (key := event.name.casefold()) in wanted and event.factor != 0:
            has_day[key][event.within(window)] = True
    return [
        Occasion(event.name, event.kind, window.start + np.flatnonzero(has_day[key]))
        for key, event in wanted.items()
    ]


def stated_factors(events: Sequence[Event], window: range) -> tuple[Array, NDArray[np.bool_]]:
    """Each day's stated factor, and whether that takes the place of any learnt effect."""
    factors, is_final = np.ones(len(window)), np.zeros(len(window), dtype=bool)
    by_shop: dict[tuple[str, float], Array] = {}
    for event in events:
        if event.factor is None:
            continue
        own, days = factors, event.within(window)
        if event.share < 1:
            own = by_shop.setdefault((event.shop, event.share), np.ones(len(window)))
        elif event.last - event.first < _LONGEST_OCCASION:
            is_final[days] = True
        own[days] *= event.factor
    of_shops = 1 + sum(share * (own - 1) for (_, share), own in by_shop.items())
    return factors * np.round(of_shops, 9), is_final
