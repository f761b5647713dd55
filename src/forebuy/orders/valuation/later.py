"""What the stock that an order leaves is worth later, by the paper's recursion."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import gammaincinv

from forebuy.items.item import Item
from forebuy.items.offers import Quote, quote_on
from forebuy.model import Array, Problem
from forebuy.model.ordering import OrderRule, build_rule
from forebuy.orders.inputs.reach import days_worth_holding
from forebuy.orders.valuation.cost_path import DEAL, cost_of, deal_chances, quotes_of
from forebuy.orders.valuation.costs import UnitCosts, later_levels
from forebuy.orders.valuation.cover import Cover
from forebuy.orders.valuation.on_paths import Aim
from forebuy.solver.exact.cycles import Cycles, Demands, Pass
from forebuy.solver.exact.stages.grid import StockGrid

_MOST_NODES, _MOST_CELLS_A_CYCLE = 1000, 100
_FEWEST_CYCLES, _MOST_CYCLES_AFTER = 4, 40
_LEVELS = (np.arange(9) + 0.5) / 9
_SURE = 1e-6
# A variance below this share of the mean is too small for a negative binomial.
_STEADIER_THAN_COUNTS = 0.7


class Rates(NamedTuple):
    """The `unit` costs of a period, without interest, and the `discount` of a period."""

    unit: UnitCosts
    discount: float


class Worth(NamedTuple):
    """Of a position after today's order, in three views of the later orders.

    They make the best of the costs on `offer`, or have today's cost for ever and so are `flat`, or
    pay the costs on offer and buy only `as_needed`.
    """

    offer: Array
    flat: Array
    as_needed: Array


class Later:
    """The orders after the first one, which have this `aim` while the cost holds.

    `days` are the order days, and `costs` those of a usual order on each. No order is worth more
    than the position `top`.
    """

    def __init__(self, item: Item, problem: Problem, cover: Cover, rates: Rates, aim: Aim) -> None:
        self._item, self._problem, self._cover, self._rates = item, problem, cover, rates
        self._aim, quotes, paths = aim, quotes_of(item), cover.paths
        self._least = max(item.min_order, item.pack_size)
        cheapest = min(quote.tiers[-1].unit_cost for quote in quotes)
        self._carrying = (rates.unit.holding + (1 - rates.discount) * cheapest) / cover.period_days
        reach = days_worth_holding(quotes, item.deals, self._carrying, cover.supply.shelf_life)
        self.days = _order_days(item, quotes[-1].first_day, reach)
        self._sold = np.diff(paths.expected(np.append(0.0, self.days[1:])))
        self._daily = float(paths.expected(self.days[-1] + reach)) / (self.days[-1] + reach)
        usual = self._daily * cover.days
        self.quotes = [quote_on(quotes, day) for day in self.days[:-1]]
        self.costs = np.array([cost_of(each, max(usual, self._least)) for each in self.quotes])
        # A break pays for twice as long as a rise, since all its units are cheaper.
        lasting = np.max(paths.expected(self.days + cover.arrives + 2 * reach) - self._until)
        self.top = max(aim.level, cover.standing) + float(lasting) + usual + 2 * self._least
        self._grid = _grid(self.top, usual, float(self._sold.max()), paths.is_counted)
        self._chances = deal_chances(item, self.days)
        kink = self._levels[1] if problem.stock.target else self._cycles.needed.means[1]
        self._pass = Pass(self._cycles, self._grid, round(kink) if paths.is_counted else kink)

    def worth(self, positions: Array) -> Worth:
        """At the next order day, over the demand until then and the error in its level.

        If all demand turns out a factor larger, so is all that follows from a stock as much larger.
        """
        variance, stock = self._cover.paths.spread[1], self._pass.stock
        factors = gammaincinv(1 / variance, _LEVELS) if variance > _SURE else np.ones(1)
        factors = np.maximum(factors / factors.mean(), _SURE)[:, None]
        scaled = positions / factors
        below, above = np.minimum(scaled - stock[0], 0.0), np.maximum(scaled - stock[-1], 0.0)

        def at(curve: Array) -> Array:
            first, last = np.diff(curve)[[0, -1]] / self._grid.step
            # Beyond the grid each further unit is held for longer, until it is worth nothing.
            fall = self._carrying / self._daily
            sold = np.minimum(above, max(last, 0.0) / fall if fall else math.inf)
            beyond = sold * (last - fall * sold / 2) + (above - sold) * min(last, 0.0)
            values = np.interp(scaled, stock, curve) + first * below + beyond
            return np.asarray((factors * values).mean(axis=0))

        return Worth(*map(at, self._curves))

    @cached_property
    def next_cost(self) -> float:
        """That of a usual order, as expected on the next order day."""
        return float(self._expected_costs[1])

    @property
    def lowest_cost(self) -> float:
        """Of any later order."""
        lowest = min(quote.tiers[-1].unit_cost for quote in self.quotes[1:])
        return lowest * float(self._shares.min())

    def rule(self, quote: Quote) -> OrderRule:
        """The settings' terms and the quote's tiers, as shares of its first tier's cost."""
        stated, cost = self._problem.terms("spot", 0), quote.tiers[0].unit_cost
        breaks = [(tier.least, 1 - tier.unit_cost / cost) for tier in quote.tiers[1:]]
        breaks += [(each.quantity, each.discount) for each in self._problem.spot.price_breaks or ()]
        breaks = sorted(each for each in breaks if each[0] <= self.top)
        best = tuple((least, max(off for q, off in breaks if q <= least)) for least, _ in breaks)
        paid = self._problem.worth_of_payment("spot")
        # What is finer than the grid would only blur it.
        least, lot = (x * (x > self._grid.step) for x in (self._least, self._item.pack_size))
        return build_rule(stated.fixed_cost, least, stated.largest, lot, best, paid)

    def planned(self, cycle: int, position: float) -> float:
        """The units beyond its need that a later order should have, from today's `position`."""
        stock, cycles = self._pass.stock, self._cycles
        level = max(self._levels[cycle], cycles.floor[cycle])
        start = max(position - self._sold[:cycle].sum(), level - self._sold[cycle - 1])
        quote, orders = self.quotes[cycle], stock - start
        rule = self.rule(quote)
        gains = self._pass.after_order(cycle, self._values)[1]
        gains = gains - rule.bill(orders, quote.tiers[0].unit_cost) - quote.surcharge(orders)
        fits = (orders >= 0) & (orders <= rule.largest) & (stock <= cycles.ceiling[cycle])
        best = stock[np.where(fits, gains, -np.inf).argmax()]
        return max(float(best - max(level, start) - self._grid.step / 2), 0.0)

    @cached_property
    def _until(self) -> Array:
        return self._cover.paths.expected(self.days)

    @cached_property
    def _levels(self) -> Array:
        """The position that each order would aim at."""
        return later_levels(self._cover, self._aim.level, self.days)

    @cached_property
    def _periods(self) -> Array:
        return np.diff(self.days) / self._cover.period_days

    @cached_property
    def _shares(self) -> Array:
        """Of the quoted cost, in each row."""
        shares, deals = np.ones(self._chances.shape[1]), self._item.deals
        if deals and len(shares) > DEAL:
            shares[DEAL] -= deals.discount
        return shares

    @cached_property
    def _expected_costs(self) -> Array:
        chances, shares = np.eye(len(self._shares))[0], []
        for step in self._chances:
            shares.append(chances @ self._shares)
            chances = chances @ step
        return np.asarray(self.costs * shares)

    @cached_property
    def _cycles(self) -> Cycles:
        """A lost sale is one that waits, at its margin over the cost of the next order."""
        cover, unit, item = self._cover, self._rates.unit, self._item
        paths, leads = cover.paths, np.array(cover.supply.lead_days)
        passing, lasting = paths.spread
        is_counted = paths.is_counted and passing > _STEADIER_THAN_COUNTS
        needed = paths.expected(self.days[1:] + leads.mean()) - self._until[:-1]
        variances = passing * needed + lasting * needed**2 + leads.var() * self._daily**2
        following = np.append(self._expected_costs[1:], self.costs[-1])
        lost = np.maximum(unit.lost + self.costs[0] - following, 0.0) * (unit.lost > 0)
        # Packs put the position anywhere from the floor to one order above it.
        batch = max(self._least - self._grid.step, 0.0)
        floor = (
            self._levels - batch / 2 if self._problem.stock.target else np.full(len(lost), -np.inf)
        )
        floor = np.maximum(floor, item.min_stock or -np.inf)
        ceiling = self._ceiling(batch)
        return Cycles(
            sold=Demands(self._sold, passing * self._sold, is_counted),
            needed=Demands(needed, variances, is_counted),
            holding=unit.holding * self._periods,
            penalty=lost / self._aim.holding_weight + unit.owed * self._periods,
            floor=np.minimum(floor, ceiling - batch - self._grid.step),
            fine=float(self.costs.max()),
            ceiling=ceiling,
            chances=self._chances * (self._rates.discount**self._periods)[:, None, None],
        )

    def _ceiling(self, batch: float) -> Array:
        """By the maximum stock, the capacity, and what sells surely enough before it expires."""
        cover, capacity = self._cover, self._problem.stock.capacity
        paths, arrivals = cover.paths, self.days[:-1] + np.mean(cover.supply.lead_days)
        ceiling = np.full(len(arrivals), min(self._item.max_stock, 2 * self.top))
        if capacity is not None:
            ceiling = np.minimum(ceiling, capacity + paths.expected(arrivals) - self._until[:-1])
        if (life := cover.supply.shelf_life) == math.inf:
            return ceiling
        means = np.maximum(paths.expected(arrivals + life) - self._until[:-1], _SURE)
        shapes = 1 / np.maximum(paths.spread[0] / means + paths.spread[1], _SURE**2)
        dearest, cheapest = float(self.costs.max()), self.lowest_cost
        risk = max((dearest - cheapest) / (dearest + cover.supply.waste_cost), _SURE)
        keeps = means * gammaincinv(shapes, risk) / shapes
        return np.asarray(
            np.minimum(ceiling, np.maximum(keeps, self._levels + batch + self._grid.step))
        )

    @cached_property
    def _values(self) -> list[Array]:
        rules = {quote: self.rule(quote) for quote in set(self.quotes)}
        listed = np.array([quote.tiers[0].unit_cost for quote in self.quotes])
        # In the long run a break's units cost their price and the holding of half an order.
        held = self._carrying / (2 * self._daily)
        usual = self._daily * self._cover.days
        last = min(t.unit_cost + held * max(t.least - usual, 0.0) for t in self.quotes[-1].tiers)
        costs = np.outer(listed, self._shares)
        return self._pass.values([rules[each] for each in self.quotes], costs, self._end(last))

    @cached_property
    def _curves(self) -> Worth:
        """At the nodes."""
        cost, count, grid = float(self.costs[0]), len(self.costs), self._grid
        first = self.quotes[0]
        rule = self.rule(first._replace(tiers=first.tiers[:1]))
        costs = np.full((count, len(self._shares)), cost)
        flat = self._pass.values([rule] * count, costs, self._end(cost))
        # Bought as needed, a unit of the position saves the cost of the first order to want it.
        wanted = np.maximum.accumulate(self._until[1:-1] - self._until[1] + self._levels[1:])
        cycle = 1 + np.minimum(wanted.searchsorted(self._pass.stock - grid.step / 2), count - 2)
        discounts = self._rates.discount ** (
            (self.days[cycle] - self.days[1]) / self._cover.period_days
        )
        dearer = np.cumsum((self._expected_costs[cycle] - cost) * discounts) * grid.step
        views = self._values, flat, [flat[0], flat[1] + dearer]
        return Worth(*(self._pass.after_order(0, values)[0] for values in views))

    def _end(self, cost: float) -> Array:
        """The business goes on: a unit saves its `cost`, after being held until it is needed."""
        cover, grid, end = self._cover, self._grid, self.days[-1]
        spare = self._pass.stock - grid.step / 2 - self._levels[-1]
        ahead = np.linspace(0.0, 4 * self.top / self._daily, _MOST_NODES)
        days = np.interp(spare, cover.paths.expected(end + ahead) - self._until[-1], ahead)
        periods = (days + cover.days / 2) * (spare > 0) / cover.period_days
        discounts = self._rates.discount**periods
        slopes = cost * discounts - self._rates.unit.holding * periods * (1 + discounts) / 2
        return np.asarray(np.cumsum(slopes) * grid.step)


def _order_days(item: Item, last_change: int, reach: float) -> Array:
    """Until well after the last change of cost. Beyond the line's own, they go on at their pace."""
    known = np.array(item.supply.order_days, dtype=float)
    gap = float(np.median(np.diff(known)))
    through = max(last_change, max(item.deals.every) if item.deals else 0, known[0])
    through += min(2 * reach, _MOST_CYCLES_AFTER * gap)
    more = max(math.ceil((through - known[-1]) / gap), 0) + _FEWEST_CYCLES
    days = np.append(known, known[-1] + gap * np.arange(1, more + 1))
    return days[: days.searchsorted(through) + _FEWEST_CYCLES]


def _grid(top: float, usual: float, busiest: float, is_counted: bool) -> StockGrid:
    """A `usual` cycle's demand is whole cells if it can be, so a certain one stays certain."""
    step = (top + 2 * busiest) / _MOST_NODES
    if is_counted:
        step = math.ceil(step)
    elif step < usual:
        step = usual / min(math.floor(usual / step), _MOST_CELLS_A_CYCLE)
    return StockGrid.over(-2 * busiest, top, float(step), is_counted)
