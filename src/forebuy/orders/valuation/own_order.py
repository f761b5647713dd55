"""What a line would order by itself: its need, within reason and its limits, and for its offers."""

import math
from collections import Counter
from dataclasses import replace
from functools import cached_property
from typing import cast

from forebuy.items.item import Item, Target
from forebuy.model import Problem
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.valuation import outlook
from forebuy.orders.valuation.ahead import Ahead, Limits
from forebuy.orders.valuation.choice import in_packs, least_in_packs
from forebuy.orders.valuation.cost_path import has_offers
from forebuy.orders.valuation.cover import Cover
from forebuy.orders.valuation.on_paths import ByPaths, unit_costs
from forebuy.orders.valuation.recursion import ByPolicy
from forebuy.solver import Policy

_LIFETIME_YEARS = 10


class OwnOrder:
    """By its `method` it has `needed` so many units, which `is_capped` if that asked for more.

    Its stock limits move that to `as_needed`. Any offers are weighed by what is `ahead`.
    """

    def __init__(
        self, item: Item, problem: Problem, cover: Cover, policy: Policy | None, is_stopped: bool
    ) -> None:
        self.item, self.problem, self.cover, self.is_stopped = item, problem, cover, is_stopped
        self.method = ByPolicy(policy, cover, item.pack_size) if policy else self.plain
        self.needed = _within_reason(item, cover, self.method.order, is_stopped)
        self.is_capped = self.needed < self.method.order
        self.as_needed = _within_limits(item, self.method, self.needed)
        self.ahead = None
        if not (is_stopped or self.is_capped) and self._weighs_offers(cover):
            self.ahead = self._ahead(cover, self.method, self.plain, self.needed)

    @cached_property
    def plain(self) -> ByPaths:
        """Its method if it had no policy."""
        return self._by_paths(self.cover)

    def if_doubtful_come(self) -> float | None:
        """Its need if the orders that are far overdue did come."""
        if not (supply := self.cover.supply).doubtful:
            return None
        coming = (*supply.coming, *supply.doubtful)
        return self._order_on(self.cover.with_supply(replace(supply, coming=coming)))

    def without_recalled(self) -> float | None:
        """Its own choice if the orders that no export has were never sent."""
        if not (supply := self.cover.supply).recalled:
            return None
        coming = tuple((Counter(supply.coming) - Counter(supply.recalled)).elements())
        bare = self.cover.with_supply(replace(supply, coming=coming))
        order = self._order_on(bare)
        if self.is_stopped or supply.order_days[0] or not self._weighs_offers(bare):
            return order
        plain = self._by_paths(bare)
        return self._ahead(bare, plain, plain, order).order

    def _by_paths(self, cover: Cover) -> ByPaths:
        item, unit = self.item, unit_costs(self.item, self.problem, cover)
        return ByPaths(cover, unit, target_of(self.problem), item.pack_size, least_in_packs(item))

    def _order_on(self, cover: Cover) -> float:
        """The need on a `cover` that has other open orders."""
        if cover.supply.order_days[0]:
            return 0.0
        item, method, more = self.item, self.method, cover.position - self.cover.position
        if isinstance(method, ByPaths) or (more < 0 and not method.order):
            order = self._by_paths(cover).order
        else:
            rest = in_packs(method.order - more, item.pack_size)
            order = max(rest, least_in_packs(item)) if rest > 0 else 0.0
        return _within_reason(item, cover, order, self.is_stopped)

    def _weighs_offers(self, cover: Cover) -> bool:
        item = self.item
        if not (has_offers(item) and item.is_cost_known and outlook.daily_demand(cover)):
            return False
        return not item.is_left and self.problem.terms("spot", 0).is_open

    def _ahead(
        self, cover: Cover, method: ByPaths | ByPolicy, plain: ByPaths, needed: float
    ) -> Ahead:
        """No price takes the order below its target or minimum."""
        item, problem = self.item, self.problem
        as_needed, most = _within_limits(item, method, needed), item.ceiling
        if day := item.supply.order_days[0]:
            most = max(item.max_stock - cover.position + float(cover.paths.expected(day)), 0.0)
            as_needed = min(needed, most)
        fewest = min(max(plain.for_target, item.floor), as_needed)
        most = min(most, method.largest, problem.terms("spot", 0).largest)
        return Ahead(item, problem, cover, plain.aim, Limits(fewest, as_needed, most))


def target_of(problem: Problem) -> Target | None:
    """Its service target, if it has one."""
    return cast(Target | None, problem.stock.target)


def _within_reason(item: Item, cover: Cover, order: float, is_stopped: bool) -> float:
    """The `order`, short of stocking a dead item, or years of a slow one by default."""
    owed, least, pack = max(-cover.position, 0.0), least_in_packs(item), item.pack_size
    room = owed if is_stopped else math.inf
    if item.is_target_assumed and not is_stopped:
        room = outlook.room(cover, MOST_YEARS)
        if not owed and least > max(outlook.room(cover, _LIFETIME_YEARS), 1):
            return 0.0
    if room >= order:
        return order
    return min(order, max(in_packs(room, pack), least)) if room > 0 else 0.0


def _within_limits(item: Item, method: ByPaths | ByPolicy, order: float) -> float:
    """The `order`, moved to the minimum or maximum stock as far as the supplier's terms allow."""
    aim = min(max(order, item.floor), item.ceiling)
    if aim <= max(order, method.largest):
        return aim
    most = -in_packs(-method.largest, item.pack_size)
    return max(order, most if most >= least_in_packs(item) else 0.0)
