"""The demand of a pool: the sum of its members' paths, and the stock that each cannot use."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.items.item import Member, Pool
from forebuy.model import Array
from forebuy.orders.valuation.paths import DemandPaths

_SEED = 8


class _Flow(NamedTuple):
    """A member's `paths`, and the one that each of the pool's takes `before` and `after` a day."""

    paths: DemandPaths
    before: Numbers
    after: Numbers


class Flows:
    """Each selling member's demand on the pool's paths, by its place in the pool.

    Members are joined so that their demands until the day `end` have this `correlation`. With none,
    their paths were drawn together. After the last transfer before that day, one shop's stock no
    longer helps another. So their errors then add up as if all had the same luck (Eppen and
    Schrage).
    """

    def __init__(
        self, pool: Pool, drawn: Mapping[int, DemandPaths], end: int, correlation: float | None
    ) -> None:
        self.members, self.count = pool.members, max(map(len, drawn.values()))
        self._last_transfer = max(end - pool.trip - pool.cycle, 0)
        self._sold: dict[int, dict[int, Array]] = {}
        self._needs: dict[int, tuple[list[Array], list[Array]]] = {}
        rng, self._flows = np.random.default_rng(_SEED), {}
        common = rng.standard_normal(self.count)
        for at, paths in drawn.items():
            rows = np.arange(self.count) % len(paths)
            if correlation is not None and len(drawn) > 1:
                own = rng.standard_normal(self.count)
                luck = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * own
                rows = rows[_ranked_as(paths.until(np.array([end]))[rows, 0], luck)]
            self._flows[at] = _Flow(paths, rows, rows)
        self._part_shops(end)

    def total(self, day: int) -> Array:
        """Each path's demand until that day, in the pool's units."""
        return np.asarray(sum(self.members[at].per * each for at, each in self._own(day).items()))

    def stranded(self, day: int) -> Array:
        """What no demand has reached by that day, in the pool's units: in hand, and on order."""
        found = np.zeros((2, self.count))
        for member, left in zip(self.members, self._played(day)[1], strict=True):
            held = np.minimum(left, sum(each.units for each in member.batches))
            found += member.per * np.array([held, left - held])
        return found

    def local(self, day: int) -> Array:
        """What the pool's own customers and the kits that are made up there need until that day."""
        needs, left = self._played(day)
        found, last = self._own(day).get(len(needs) - 1, np.zeros(self.count)), len(needs) - 1
        for member, need, unused in zip(self.members[:-1], needs, left, strict=False):
            if not member.shop:
                units = dict(member.into).get(last, 0.0)
                found = found + units * _unmet(member, need, unused, day)
        return found

    def _own(self, day: int) -> dict[int, Array]:
        if day not in self._sold:
            days, found = np.array([min(day, self._last_transfer), day]), {}
            for at, (paths, before, after) in self._flows.items():
                first, whole = paths.until(days).T
                found[at] = first[before] + (whole - first)[after]
            self._sold[day] = found
        return self._sold[day]

    def _played(self, day: int) -> tuple[list[Array], list[Array]]:
        """Each member's whole need until that day, and what is left of its stock or has expired."""
        if day in self._needs:
            return self._needs[day]
        own, none, left = self._own(day), np.zeros(self.count), []
        needs = [own.get(at, none) + m.owed + m.reserve for at, m in enumerate(self.members)]
        for at, member in enumerate(self.members):
            unused, held = np.maximum(_stock(member, day) - needs[at], 0.0), 0.0
            for units, last_day in member.batches:
                held += units
                if last_day + 1 < day:
                    unused = np.maximum(unused, held - self._played(int(last_day) + 1)[0][at])
            left.append(unused)
            for place, units in member.into:
                needs[place] = needs[place] + units * _unmet(member, needs[at], unused, day)
        self._needs[day] = needs, left
        return needs, left

    def _part_shops(self, end: int) -> None:
        days, by_shop = np.array([self._last_transfer, end]), dict[str, Array]()
        for at, (paths, rows, _) in self._flows.items():
            member, sold = self.members[at], np.diff(paths.until(days))[rows, 0]
            by_shop[member.shop] = by_shop.get(member.shop, 0.0) + member.per * sold
        if len(by_shop) > 1:
            whole = np.sum(list(by_shop.values()), axis=0)
            for at, flow in self._flows.items():
                rows = _ranked_as(by_shop[self.members[at].shop], whole)
                self._flows[at] = flow._replace(after=flow.before[rows])


@dataclass(frozen=True, eq=False, kw_only=True)
class PooledPaths(DemandPaths):
    """Its days come from the members' own, so that each shop's stock meets its own demand."""

    flows: Flows

    @classmethod
    def of(
        cls, pool: Pool, drawn: Mapping[int, DemandPaths], end: int, correlation: float | None
    ) -> "PooledPaths":
        """From the paths that were `drawn` for each selling member."""
        flows, each = Flows(pool, drawn, end, correlation), list(drawn.values())
        edges = min((paths.edges for paths in each), key=len).clip(0)
        draws = np.diff([flows.total(day) for day in edges.tolist()], axis=0).T.clip(0.0)
        days = np.arange(min(paths.days_forecast for paths in each) + 1)
        pers: Sequence[float] = [pool.members[at].per for at in drawn]
        daily = sum(
            per * np.diff(paths.expected(days)) for per, paths in zip(pers, each, strict=True)
        )
        is_counted = all(paths.is_counted for paths in each) and not any(per % 1 for per in pers)
        return cls(draws, edges, np.asarray(daily), is_counted, flows=flows)

    def stranded(self, ends: Numbers) -> Array:
        found = np.zeros((2, len(self)))
        for day in np.unique(ends).tolist():
            np.copyto(found, self.flows.stranded(day), where=ends == day)
        return found

    def _until(self, day: int) -> Array:
        return self.flows.total(day)


def _stock(member: Member, day: int) -> float:
    """What it has, or gets before that day."""
    coming = (each.units for each in member.coming if each.days[len(each.days) // 2] < day)
    return sum(each.units for each in member.batches) + sum(coming)


def _unmet(member: Member, need: Array, unused: Array, day: int) -> Array:
    return np.maximum(need - (_stock(member, day) - unused), 0.0)


def _ranked_as(values: Array, others: Array) -> Numbers:
    """The places that put `values` in the order that `others` have."""
    places = np.empty(len(values), np.int64)
    places[others.argsort(kind="stable")] = values.argsort(kind="stable")
    return places
