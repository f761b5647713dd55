"""What becomes of a line's stock on its paths, for any quantity of its next order.

An order covers the days from its own arrival until a later order arrives. Each draws its own lead
time, so one that is overtaken covers none, and every day is covered by exactly one.
"""

import math
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.items.supply import Batch, Supply
from forebuy.model import Array
from forebuy.orders.valuation.paths import DemandPaths
from forebuy.solver.kernels.cover import Spans, after_arrival, before_arrival
from forebuy.solver.kernels.shelf import new_shelves
from forebuy.solver.service import stratified

_ORDERS_SEED, _OPEN_ORDERS_SEED = 1_000, 100_000
_AS_GOOD_AS_EVER = 36_500


class Outcomes(NamedTuple):
    """Means over the paths, with an entry for each quantity. `after_arrival` says what they are."""

    short: Array
    unmet: Array
    owed: Array
    stockouts: Array
    held: Array
    waste: Array
    later_waste: Array


class Cover:
    """The first order that the `supply` allows, when customers are `owed` some units already.

    Stock is counted every `period_days`. `shorts` has each path's units short before the order
    arrives, and `runs_out` the day of the first. The mean `waste` is that until then. Of a
    pool's stock, a mean of `stranded` units lies where it is not needed, and plays no part.
    Of those, the `stranded_in_hand` have come already. Where sales are lost, the order itself has
    to make good the units `owed_by_order`.
    """

    def __init__(
        self, paths: DemandPaths, supply: Supply, owed: float, loses_sales: bool, period_days: int
    ) -> None:
        self.paths, self.supply, self.owed = paths, supply, owed
        self.loses_sales, self.period_days = loses_sales, period_days
        arrives, ends = _deliveries(supply, len(paths))
        coming = sorted(supply.coming)
        dues = [_drawn(c.days, _OPEN_ORDERS_SEED + k, len(paths)) for k, c in enumerate(coming)]
        edges = self._edges(arrives, ends)
        self._starts, self._ends = edges.searchsorted(arrives), edges.searchsorted(ends)
        self._totals = paths.until(edges)
        arrivals = np.zeros((len(paths), len(edges)))
        for order, due in zip(coming, dues, strict=True):
            spans = np.minimum(edges.searchsorted(due), len(edges) - 1)
            arrivals[np.arange(len(paths)), spans] += order.units
        rules = float(supply.shelf_life), float(supply.freshest_first), loses_sales
        held, on_its_way = paths.stranded(ends) if supply.is_scattered else np.zeros((2, 1))
        self.stranded, self.stranded_in_hand = float(np.mean(held + on_its_way)), float(held.mean())
        # What is stranded leaves the shelf at once, or never comes if it is not yet there.
        demand = np.diff(self._totals)
        demand[:, 0] += held
        # Where sales are lost no customer waits, so what is owed comes off the next deliveries.
        waiting = 0.0 if loses_sales else owed
        if (taken := on_its_way + (owed - waiting)).any():
            arrivals = np.diff((arrivals.cumsum(axis=1) - taken[:, None]).clip(0.0), prepend=0.0)
        self.owed_by_order = max(owed - waiting - sum(each.units for each in coming), 0.0)
        self._spans = Spans(edges, demand, arrivals, *rules)
        self._shelves = new_shelves(len(paths), len(supply.batches) + len(coming) + 2)
        batches = np.array([*supply.batches, Batch(-waiting, math.inf)], dtype=float)
        self._stops = np.minimum(self._starts, self._ends)
        self.shorts, self.runs_out, self.waste = before_arrival(
            self._shelves, batches, self._spans, self._stops
        )

    def with_supply(self, supply: Supply) -> "Cover":
        """On the same paths, with other stock or orders."""
        return Cover(self.paths, supply, self.owed, self.loses_sales, self.period_days)

    def outcomes(self, orders: ArrayLike, extras: ArrayLike = 0.0) -> Outcomes:
        """Of these `orders`, each on top of so many `extras` in stock today."""
        sizes, more = (np.array(each, float) for each in np.broadcast_arrays(orders, extras))
        sizes = np.maximum(sizes - self.owed_by_order, 0.0)
        known = self._shelves, self._spans, self._starts, self._ends, self.period_days
        totals = after_arrival(*known, sizes.ravel(), more.ravel(), self.shorts * self.loses_sales)
        return Outcomes(*totals.T.reshape(-1, *sizes.shape))

    @cached_property
    def position(self) -> float:
        """The stock in hand and on order, less what is owed."""
        return self.in_hand + sum(each.units for each in self.supply.coming)

    @cached_property
    def standing(self) -> float:
        """The `position` less the waste before the order comes, plus the sales lost by then."""
        return self.position + float(self.shorts.mean()) * self.loses_sales - self.waste

    @property
    def in_hand(self) -> float:
        """Below 0 if units are owed."""
        return sum(each.units for each in self.supply.batches) - self.owed - self.stranded

    @property
    def is_bare(self) -> bool:
        """Whether the days covered have demand, and with no order none of it would be met."""
        return bool(0 < self.demand.mean() * (1 - 1e-9) <= self.outcomes([0.0]).short[0])

    @cached_property
    def arrives(self) -> float:
        """The mean day of the order's arrival."""
        return self.supply.order_days[0] + float(np.mean(self.supply.lead_days))

    @property
    def days(self) -> int:
        """How many days the order covers, on average."""
        return self.supply.gap

    @cached_property
    def demand(self) -> Array:
        """Each path's, in the days that the order covers."""
        rows = np.arange(len(self.paths))
        return np.asarray(self._totals[rows, self._ends] - self._totals[rows, self._stops])

    @cached_property
    def periods(self) -> float:
        """The mean number of periods in those days."""
        edges = self._spans.edges
        return float(np.mean(edges[self._ends] - edges[self._stops])) / self.period_days

    @cached_property
    def needs(self) -> Array:
        """Each path's demand from today until the next delivery."""
        return np.asarray(self._totals[np.arange(len(self.paths)), self._ends])

    @property
    def ample(self) -> float:
        """An order that leaves nothing short which it could serve."""
        return float(self.needs.max()) + self.owed

    def _edges(self, arrives: Numbers, ends: Numbers) -> Numbers:
        """The days at whose start anything arrives, has expired or is counted."""
        supply, ends = self.supply, np.unique(ends)
        dues = np.array([day for each in supply.coming for day in each.days])
        deliveries = np.union1d(arrives, dues)
        gone = np.append(deliveries + supply.shelf_life, [b.last_day + 1 for b in supply.batches])
        gone = gone[gone < _AS_GOOD_AS_EVER]
        counts = [np.arange(end, arrives.min(), -self.period_days) for end in ends]
        days = np.concatenate([[0], deliveries, gone, ends, *counts])
        return np.unique(days[days <= gone.max(initial=ends[-1])]).astype(np.int64)


def usual_end(supply: Supply) -> int:
    """The usual day of the delivery after the first order."""
    return supply.order_days[1] + round(float(np.mean(supply.lead_days)))


def last_day_needed(supply: Supply) -> int:
    """The latest day on which the delivery after the first order may come."""
    return supply.order_days[1] + max(supply.lead_days)


def _deliveries(supply: Supply, count: int) -> tuple[Numbers, Numbers]:
    """On each path, the day when the first order arrives, and that when a later one first does."""
    days, leads = supply.order_days, supply.lead_days
    rivals = [day for day in days[2:] if day + min(leads) < last_day_needed(supply)]
    arrivals = [
        day + _drawn(leads, _ORDERS_SEED + k, count) for k, day in enumerate((*days[:2], *rivals))
    ]
    return arrivals[0], np.min(arrivals[1:], axis=0)


@lru_cache(maxsize=256)
def _drawn(days: tuple[int, ...], seed: int, count: int) -> Numbers:
    return np.asarray(np.sort(days)[(stratified(seed, (), count) * len(days)).astype(int)])
