"""A line's own order and the cost of any other, from its paths alone."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from forebuy.items.item import Item, Target
from forebuy.model import PERIODS_PER_YEAR, Array, Problem
from forebuy.orders.valuation.choice import cheapest, for_target
from forebuy.orders.valuation.costs import OrderCosts, UnitCosts
from forebuy.orders.valuation.cover import Cover, Outcomes
from forebuy.orders.valuation.cycles import todays_fill_rate

# The shortage cost that a target implies is within this factor of the next pack's or the last's.
_NEAR = 2.0
_LEVEL_STEPS = 100


def survival(item: Item, problem: Problem) -> float:
    """The chance that the item still sells a period from now."""
    return float((1 - item.obsolescence) ** (1 / PERIODS_PER_YEAR[problem.period or "week"]))


def discount_of(item: Item, problem: Problem) -> float:
    """What stock a period from now is worth today."""
    return problem.discount_factor * survival(item, problem)


def unit_costs(item: Item, problem: Problem, cover: Cover) -> UnitCosts:
    """A lost sale costs its margin at the prices of the days that the order covers."""
    cost, stock = problem.cost_now, problem.stock
    interest, penalty = (1 - problem.discount_factor) * cost, float(stock.penalty(cost, 0))
    holding = float(stock.holding(cost, 0)) + (1 - discount_of(item, problem)) * cost
    waste = cost + cover.supply.waste_cost
    if not problem.loses_sales:
        return UnitCosts(holding, penalty - interest, 0.0, waste)
    margin = _price(problem, cover) - cost if item.is_cost_known else 0.0
    return UnitCosts(holding, 0.0, penalty + margin, waste)


class Aim(NamedTuple):
    """The position that an order brings about, and the weight of holding that led to it."""

    level: float
    holding_weight: float


class ByPaths:
    """`order` is the line's own choice, and `level` the stock and open orders that it aims at."""

    largest = math.inf
    breaks: tuple[float, ...] = ()

    def __init__(
        self, cover: Cover, unit: UnitCosts, target: Target | None, pack: float, least: float
    ) -> None:
        if target and target[0] == "fill_rate":
            target = "fill_rate", todays_fill_rate(cover, target[1])
        self._target = target
        # With nothing in stock and customers who wait, the order is the level itself.
        empty = replace(cover.supply, batches=(), coming=(), is_scattered=False)
        waiting = Cover(cover.paths, empty, 0.0, False, cover.period_days)
        step = 1.0 if cover.paths.is_counted else waiting.needs.mean() / _LEVEL_STEPS or pack
        self.level = self._order(OrderCosts(waiting, unit, step, step))
        self._costs = OrderCosts(cover, unit, pack, least, self.level)
        self.order = self._order(self._costs)

    @property
    def aim(self) -> Aim:
        """What its later orders would aim at. They replace no sale that was lost on the way."""
        cover = self._costs.cover
        reached = cover.standing + self.order + self._costs.least / 2
        is_less = cover.loses_sales and cover.arrives > 0
        return Aim(min(self.level, reached) if is_less else self.level, self._costs.holding_weight)

    @property
    def stocked_to(self) -> float:
        """The `level`, without a reserve for sales that would be lost before the order comes."""
        cover = self._costs.cover
        return min(self.level, cover.standing + self.order) if cover.loses_sales else self.level

    @property
    def for_target(self) -> float:
        """The least order that keeps to the target, if there is one."""
        costs = self._costs
        return (
            for_target(costs.cover, self._target, costs.pack, costs.least) if self._target else 0.0
        )

    def losses(self, quantities: Array, outcomes: Outcomes, best: int) -> Array:
        """What each quantity costs against the `best`."""
        costs = self._costs
        stock = costs.of_stock(quantities, outcomes)
        if self._target:
            views = [stock + self.shortage_cost(quantities[best]) * outcomes.unmet]
        else:
            # The weights hold near the best order only, so they never make another look cheaper.
            views = [stock + costs.of_shortage(outcomes), costs.to_choose_by(quantities, outcomes)]
        return np.asarray(np.max([each - each[best] for each in views], axis=0, initial=0.0))

    def shortage_cost(self, best: float) -> float:
        """For a unit short, under a target: a cost at which `best` is the cheapest order."""
        costs = self._costs
        step = max(costs.pack, self.level / _LEVEL_STEPS)
        fewer = best - step if best - step >= costs.least else 0.0
        orders = np.array([fewer, best, max(best + step, costs.least)])
        outcomes = costs.cover.outcomes(orders)
        saved, spent = -np.diff(outcomes.unmet), np.diff(costs.of_stock(orders, outcomes))
        least, most = np.divide(spent, saved, out=np.full(2, np.inf), where=saved > 0)
        if least == np.inf:
            found = most / _NEAR if most < np.inf else 0.0
        else:
            found = min(least * _NEAR, math.sqrt(max(least * most, 0.0)) if least else 0.0)
        return float(max(found, costs.unit.lost))

    def _order(self, costs: OrderCosts) -> float:
        """Under a target, a lost sale's margin may pay for more."""
        if not self._target:
            return cheapest(costs)
        order = for_target(costs.cover, self._target, costs.pack, costs.least)
        return max(order, cheapest(costs)) if costs.unit.lost > 0 else order


def _price(problem: Problem, cover: Cover) -> float:
    days = np.floor(cover.arrives) + np.arange(cover.days + 1)
    periods = cover.paths.edges.searchsorted(days[:-1], "right") - 1
    cost, last = problem.cost_now, (problem.periods or 1) - 1
    prices = {t: float(problem.list_price(cost, min(t, last))) for t in set(periods.tolist())}
    weights = np.diff(cover.paths.expected(days)) + 1e-300
    return float(np.average([prices[t] for t in periods.tolist()], weights=weights))
