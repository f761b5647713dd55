"""What may be ordered on one channel in one period, and what it costs."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from forebuy.model.base import Array

_ROUNDING = 1e-9
_HAIR = 1e-12


class Tier(NamedTuple):
    """An order from `smallest` to `largest` pays `share` of its list cost, in today's money."""

    smallest: float
    largest: float
    share: float


class OrderRule(NamedTuple):
    """The one account of a supplier's terms, which the solver and the simulation both ask.

    An order is 0, or lies in one of the `tiers` and is a whole number of `lot`s (any amount if
    that is 0). The tiers ascend and overlap: an order pays the share of the last that it reaches.
    """

    fixed_cost: float = 0.0
    lot: float = 0.0
    tiers: tuple[Tier, ...] = ()

    @property
    def is_open(self) -> bool:
        """Whether anything can be ordered."""
        return bool(self.tiers)

    @property
    def smallest(self) -> float:
        """The least order above 0, or 0 if there is no such limit."""
        return self.tiers[0].smallest if self.tiers else 0.0

    @property
    def largest(self) -> float:
        """The greatest order."""
        return self.tiers[0].largest if self.tiers else 0.0

    def has_batches(self, whole_units: bool) -> bool:
        """Whether a fixed cost, a minimum or a price break favours ordering in bulk."""
        return self.is_open and bool(self.fixed_cost or self.tiers[-1].smallest > whole_units)

    def share(self, order: ArrayLike) -> Array:
        """The part of its list cost that each order pays, in today's money."""
        size = np.asarray(order, dtype=float)
        share = np.full(size.shape, self.tiers[0].share if self.tiers else 1.0)
        for tier in self.tiers[1:]:
            share = np.where(size >= tier.smallest * (1 - _HAIR), tier.share, share)
        return share

    def bill(self, order: ArrayLike, unit_cost: ArrayLike) -> Array:
        """What each order costs in today's money, with the fixed cost."""
        size = np.asarray(order, dtype=float)
        goods = size * np.asarray(unit_cost, dtype=float) * self.share(size)
        return np.asarray(goods + self.fixed_cost * (size > 0))

    def allows(self, order: ArrayLike) -> NDArray[np.bool_]:
        """Whether the supplier takes each order, give or take floating-point rounding."""
        size = np.asarray(order, dtype=float)
        fits = (size >= self.smallest * (1 - _ROUNDING)) & (size <= self.largest * (1 + _ROUNDING))
        if self.lot:
            lots = size / self.lot
            fits &= abs(lots - np.round(lots)) <= _ROUNDING * np.maximum(lots, 1)
        return np.asarray(fits | (size == 0))

    def trim(self, order: ArrayLike, room: ArrayLike = math.inf, rounding: float = 0.0) -> Array:
        """`order` cut so that it fits `room` and every limit exactly, in floating point too.

        An order within `rounding` of a limit or of a price break is taken to mean that.
        """
        size, space = np.asarray(order, dtype=float), np.asarray(room, dtype=float)
        if self.lot:
            lots = np.minimum(np.round(size / self.lot), np.floor(space / self.lot + _HAIR))
            size = lots * self.lot
        starts = [tier.smallest for tier in self.tiers]
        for limit in (*starts, self.largest):
            size = np.where(abs(size - limit) <= rounding, limit, size)
        size = np.minimum(size, self.largest)
        # Whole lots stay whole, even where rounding has taken a hair off the room.
        if not self.lot or self.lot % 1:
            size = np.minimum(size, space)
        for start in starts:
            size = np.where(abs(size - start) <= _HAIR * size, start, size)
        return np.where((size >= self.smallest) & (size > rounding), size, 0.0)


CLOSED = OrderRule()


def order_range(least: float, most: float, lot: float) -> tuple[float, float]:
    """The smallest and the largest whole number of lots from `least` to `most`."""
    if not lot:
        return least, most
    # Three lots of 0.1 are a little more than 0.3, and of 0.7 a little less than 2.1.
    smallest = max(lot * max(math.ceil(least / lot - _ROUNDING), 1), least)
    largest = min(lot * float(np.floor(most / lot + _ROUNDING)), most)
    if math.isclose(smallest, largest, rel_tol=_ROUNDING):
        smallest = largest = max(largest, least)
    return smallest, largest


@lru_cache(maxsize=1024)
def build_rule(
    fixed_cost: float,
    least: float,
    most: float,
    lot: float,
    breaks: tuple[tuple[float, float], ...],
    worth_of_payment: float,
) -> OrderRule:
    """The rule of these limits and (quantity, discount) `breaks`, which ascend."""
    tiers: dict[float, Tier] = {}
    for quantity, discount in ((0.0, 0.0), *breaks):
        smallest, largest = order_range(max(least, quantity), most, lot)
        if smallest <= largest and largest > 0:
            # Of two breaks that the same least order reaches, the later one holds.
            tiers[smallest] = Tier(smallest, largest, (1 - discount) * worth_of_payment)
    return OrderRule(fixed_cost, lot, tuple(tiers.values())) if tiers else CLOSED
