"""How much a line with offers orders: the days that it covers on its paths, and the rest later."""

import math
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from forebuy.items.item import Item
from forebuy.model import Array, Problem
from forebuy.orders.inputs.settings import MOST_YEARS
from forebuy.orders.valuation import outlook
from forebuy.orders.valuation.choice import in_packs, least_in_packs
from forebuy.orders.valuation.cost_path import cost_of
from forebuy.orders.valuation.cover import Cover, Outcomes
from forebuy.orders.valuation.later import Later, Rates, Worth
from forebuy.orders.valuation.on_paths import Aim, discount_of, unit_costs

_TRIED = 24
_ROUNDING = 1e-9
# An offer must gain this share of the cost of the units that it moves, or it is the grid's noise.
_LEAST_GAIN = 1e-5


class Limits(NamedTuple):
    """An order is from `fewest` to `most`. At a cost that held it would be `as_needed`."""

    fewest: float
    as_needed: float
    most: float


class Ahead:
    """`order` is the best within the `limits`, and `breaks` are where a cheaper tier starts.

    At a cost that held, orders would have this `aim`.
    """

    def __init__(
        self, item: Item, problem: Problem, cover: Cover, aim: Aim, limits: Limits
    ) -> None:
        self._item, self._problem, self._cover, self._limits = item, problem, cover, limits
        self._least = least_in_packs(item)
        self._solve(problem.cost_now, aim)
        # Stock is held at what was paid for it.
        if (
            paid := cost_of(self._later.quotes[0], max(self.order, self._least))
        ) < problem.cost_now:
            self._solve(paid, aim)

    def values(self, quantities: Array, outcomes: Outcomes, flat: Array) -> tuple[Array, Array]:
        """The gains over ordering nothing, and the savings over always buying as needed.

        The gains at a `flat` cost say what too little stock costs.
        """
        as_needed, worth = self._limits.as_needed, self._worth(quantities, outcomes)
        fewer = flat - np.interp(as_needed, quantities, flat) + worth.offer - worth.flat
        gains = np.where(quantities < as_needed, fewer, self._advantages(worth))
        best = float(np.interp(self.order, quantities, gains))
        # What the limits or the target rule out must not look better than the own order.
        gap = _LEAST_GAIN * self._problem.cost_now * abs(quantities - self.order)
        gains = np.minimum(gains, best - gap)
        saved = worth.as_needed - np.maximum(worth.flat, 0.0)
        return gains - gains[0], np.where(quantities > as_needed, saved, 0.0)

    def last_chance(self) -> tuple[int | None, float]:
        """The last order day before the first rise that is worth buying for, and the units then."""
        later, extra = self._later, self.order - self._limits.as_needed
        position, pack = self._cover.standing + self.order, self._item.pack_size
        for cycle, (quote, following) in enumerate(pairwise(later.quotes)):
            sizes = [tier.least for tier in (*quote.tiers, *following.tiers)]
            if not any(cost_of(quote, size) < cost_of(following, size) for size in sizes):
                continue
            units = pack * round(later.planned(cycle, position) / pack) if cycle else extra
            if units > 0 or extra > 0:
                day = int(later.days[cycle])
                return day, max(units, 0.0) if day else 0.0
        return None, 0.0

    def _solve(self, cost: float, aim: Aim) -> None:
        """With holding for a unit of this `cost`."""
        item, problem, cover, limits = self._item, self._problem, self._cover, self._limits
        stock, unit = problem.stock, unit_costs(item, problem, cover)
        owed = 0.0 if problem.loses_sales else float(stock.penalty(problem.cost_now, 0))
        unit = replace(unit, holding=float(stock.holding(cost, 0)), owed=owed)
        self._rates = Rates(unit, discount_of(item, problem))
        self._later = later = Later(item, problem, cover, self._rates, aim)
        tiers = later.rule(later.quotes[0]).tiers[1:]
        self.breaks = [in_packs(tier.smallest, item.pack_size) for tier in tiers]
        room = min(later.top - cover.position, outlook.room(cover, MOST_YEARS))
        if "end" in item.settings and problem.periods:
            sold = float(cover.paths.expected(problem.periods * cover.period_days))
            room = min(room, sold - cover.position)
        self.order = self._best(max(min(room, limits.most), limits.as_needed))

    def _best(self, most: float) -> float:
        """The search closes in on the best whole packs, from a spread of them and the breaks."""
        pack, (fewest, as_needed, _) = self._item.pack_size, self._limits
        low, high = math.ceil(fewest / pack - _ROUNDING), math.floor(most / pack + _ROUNDING)
        marks = np.array([as_needed, self._least, *self.breaks]) / pack
        while True:
            tried = np.append(np.linspace(low, high, _TRIED), marks).round()
            orders = np.unique(tried * pack).round(9)
            orders = orders[(orders >= fewest) & (orders <= most * (1 + _ROUNDING))]
            orders = np.union1d(orders[(orders >= self._least) | (orders == 0)], [as_needed])
            best = float(orders[self._scores(orders).argmax()])
            if high - low < _TRIED:
                return best
            width, middle = math.ceil((high - low) / (_TRIED - 1)), round(best / pack)
            low, high, marks = middle - width, middle + width, np.array([middle])

    def _scores(self, orders: Array) -> Array:
        """An order leaves the need only for a price: a dearer one next time, or a cheaper one."""
        later, as_needed = self._later, self._limits.as_needed
        worth = self._worth(orders, self._cover.outcomes(orders))
        quote, is_limited = later.quotes[0], self._problem.spot.max_order is not None
        usual = cost_of(quote, as_needed) if as_needed else float(later.costs[0])
        costs = np.array([cost_of(quote, order) for order in orders.tolist()])
        dearer = max(usual, float(later.costs[1:].max() if is_limited else later.costs[1]))
        has_reason = np.where(orders > as_needed, costs < dearer, later.lowest_cost < usual)
        scores = self._advantages(worth) - _LEAST_GAIN * usual * abs(orders - as_needed)
        return np.where(has_reason | (orders == as_needed), scores, -np.inf)

    def _advantages(self, worth: Worth) -> Array:
        """Where the recursion and the paths differ at a flat cost, that is no gain of the offer."""
        return worth.offer - np.maximum(worth.flat, 0.0)

    def _worth(self, orders: Array, outcomes: Outcomes) -> Worth:
        """What each order gains over the one that is needed."""
        as_needed = np.array([self._limits.as_needed])
        base = self._totals(as_needed, self._cover.outcomes(as_needed))
        return Worth(*np.subtract(self._totals(orders, outcomes), base))

    def _totals(self, orders: Array, outcomes: Outcomes) -> Worth:
        cover, later, unit = self._cover, self._later, self._rates.unit
        supply, waste = cover.supply, outcomes.waste + outcomes.later_waste
        rest = max(supply.shelf_life - cover.days, 0.0) if supply.shelf_life < math.inf else 0.0
        held = outcomes.held + outcomes.later_waste * rest / cover.period_days
        spent = unit.holding * held + unit.owed * outcomes.owed + supply.waste_cost * waste
        worth = later.worth(cover.standing + orders - waste)
        quote, cost = later.quotes[0], float(later.costs[0])
        flat_bill = later.rule(quote._replace(tiers=quote.tiers[:1])).bill(orders, cost)
        bill = later.rule(quote).bill(orders, quote.tiers[0].unit_cost) + quote.surcharge(orders)
        # A sale that is lost is not bought again, as one that waits would be.
        margin = max(unit.lost + cost - later.next_cost, 0.0) if unit.lost > 0 else 0.0
        on_offer = spent + margin * outcomes.unmet + bill
        flat = spent + max(unit.lost, 0.0) * outcomes.unmet + flat_bill
        return Worth(worth.offer - on_offer, worth.flat - flat, worth.as_needed - on_offer)
