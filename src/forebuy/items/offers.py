"""What an item will cost. Day 0 is the day of the list.

Money is ours, and quantities are in the stock's unit.
"""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike


class Tier(NamedTuple):
    """All units cost `unit_cost` in an order of at least `least`."""

    least: float
    unit_cost: float


class Allowance(NamedTuple):
    """Only so many `units` of an order get a deal, and each further one costs so much `more`."""

    units: float
    more: float


class Quote(NamedTuple):
    """For orders placed from `first_day` until the next quote's.

    The `tiers` ascend from 0, and each is cheaper than the one before.
    """

    first_day: int
    tiers: tuple[Tier, ...]
    allowance: Allowance | None = None

    def surcharge(self, orders: ArrayLike) -> Any:
        """What each order pays beyond its tier's cost, for the units over the allowance."""
        units, more = self.allowance or (0.0, 0.0)
        return more * np.maximum(np.subtract(orders, units), 0.0)


def quote_on(quotes: Sequence[Quote], day: float) -> Quote:
    """The one that holds for an order on that day."""
    return quotes[bisect_right([each.first_day for each in quotes], day) - 1]


class Deals(NamedTuple):
    """A supplier's habit, as the ledger shows it.

    `every` are the equally likely days from the start of one deal to that of the next, `since` the
    days since the last began, and `discount` the usual share off the regular cost.
    """

    every: tuple[int, ...]
    since: int
    discount: float
