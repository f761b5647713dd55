"""Decisions and their value at any stock and cost: one step of the recursion, taken there."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.induction import Values
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.choices import Rows, choose_demands, choose_orders
from forebuy.solver.kernels.interpolation import subdivide
from forebuy.solver.kernels.ordering import Terms
from forebuy.solver.recursion import Worths, before_spot
from forebuy.solver.stages.grid import StockGrid
from forebuy.solver.stages.menu import list_demand
from forebuy.solver.stages.stage import Stages, channel_terms

# Decisions are read from a finer grid than values need, of up to this many nodes.
_SHARP_NODES = 1200
_SHARPEST = 4


class Outcome(NamedTuple):
    """An entry for each state. `at_edge` marks orders that the top of the grid held back.

    When the average profit is maximised it stands in `average`, and only differences in `value`
    have a meaning.
    """

    spot_order: Array
    forward_order: Array
    price: Array
    expected_demand: Array
    value: Array
    average: Array
    stock_worth: Array
    at_edge: Array


class PeriodView:
    """One period solved at a few costs, ready to answer for any stock."""

    def __init__(self, values: Values, costs: Array | None, period: int, sharp: bool) -> None:
        """`costs` of None are the period's own levels. `sharp` takes the step on a finer grid."""
        stages, self.period = values.stages, period
        self.problem = stages.lattice.problem
        parts = _sharpening(self.problem, stages.grid) if sharp else 1
        if sharp:
            stages = Stages(stages.lattice, stages.grid.subdivided(parts), stages.noise)
        self.grid = stages.grid
        self.stage = stages.at_levels(period) if costs is None else stages.at_costs(costs, period)
        table, offsets = values.in_period(period + 1)
        future = steps.expect_cost(self.stage.chances, table)
        self.offsets: Array = self.stage.chances @ offsets
        self.worths: Worths = before_spot(self.stage, subdivide(future, parts) if sharp else future)

    def value(self, rows: Rows, inventory: Array) -> Array:
        """The value of each `inventory` at the cost in its row. `rows` are sorted."""
        if self.problem.maximises_average:
            return self.offsets[rows]
        return self._buy_and_price(rows, inventory)[2]

    def outcome(self, rows: Rows, inventory: Array, cost: Array, with_worth: bool) -> Outcome:
        """The decisions too. Each true `cost` may differ a little from its row's."""
        problem, period, step = self.problem, self.period, self.grid.step
        spot_order, place, value = self._buy_and_price(rows, inventory)
        stock = inventory + problem.delivery(period)
        demand = _on_menu(self.stage.menu.demand, rows, place)
        spot_terms, capacity = channel_terms(problem, problem.spot), problem.stock.capacity
        if self._list_price_holds:
            # Theorem 4a is exact where the grid is only close. The safety stock stays as found.
            change = list_demand(problem, self.stage.costs, period)[rows] - demand
            largest = np.minimum(spot_terms.largest, (capacity or math.inf) - stock)
            leeway = np.minimum(spot_order - spot_terms.smallest, largest - spot_order)
            change *= (abs(change) < step) & (leeway > abs(change) + 1e-6 * step)
            spot_order, demand = spot_order + change, demand + change

        cheapest, dearest = problem.price_bounds(cost)
        price = np.minimum(
            np.maximum(problem.demand.price_for(demand, cost, period), cheapest), dearest
        )
        for exact in (problem.list_price(cost, period), cheapest, dearest):
            price = np.where(abs(price - exact) <= 1e-10 * exact, exact, price)
        demand = problem.demand.mean_at(price, cost, period)
        spot_order = _within_limits(spot_order, spot_terms, stock, capacity, step)

        safety = stock + spot_order - demand
        forward_order = np.zeros(len(rows))
        if self.stage.can_preorder:
            terms = channel_terms(problem, problem.forward)
            left = np.maximum(safety, 0.0) if problem.loses_sales else safety
            wanted = self._preorder(rows, place, safety)
            arriving = left + problem.delivery(period + 1)
            forward_order = _within_limits(wanted, terms, arriving, capacity, step)
        worth = np.full(len(rows), np.nan)
        if with_worth:
            # Starting just above the stock keeps a jump at a full store out of the slope.
            start, end = (0.0, 1.0) if problem.demand.whole_units else (step / 1e6, step / 16)
            low, high = (self._buy_and_price(rows, inventory + more)[2] for more in (start, end))
            worth = (high - low) / (end - start)
        at_edge = self._at_edge(rows, stock, spot_order, safety, forward_order)
        decisions = spot_order, forward_order, price, demand
        return Outcome(*decisions, value, self.offsets[rows], worth, at_edge)

    @property
    def _list_price_holds(self) -> bool:
        """Whether any spot order that no limit holds back comes with the list price."""
        problem, scatters = self.problem, self.stage.menu.scatters
        certain = scatters[0].weights.shape[1] == 1
        separable = len(scatters) == 1 and (certain or not problem.loses_sales)
        return problem.price_is_free and separable and not self.stage.spot.terms[3]

    def _buy_and_price(self, rows: Rows, inventory: Array) -> tuple[Array, Array, Array]:
        """The spot order, the place on the menu and the value."""
        spot, menu, worths = self.stage.spot, self.stage.menu, self.worths
        at = inventory / self.grid.step + self.grid.zero + spot.start[rows]
        cells = choose_orders(
            worths.priced, spot.unit_cost, spot.terms, rows, at, spot.ceiling[rows]
        )
        prices = (menu.unmet, menu.revenue, menu.forgone, menu.shift, menu.smooth)
        place, value = choose_demands(worths.carried, *prices, rows, at + cells)
        paid = cells * spot.unit_cost[rows] + (cells > 0) * spot.terms[0] - self.stage.income[rows]
        return cells * self.grid.step, place, value - paid + self.offsets[rows]

    def _preorder(self, rows: Rows, place: Array, safety: Array) -> Array:
        """The pre-order, from the noise of the menu entries on both sides of `place`."""
        if len(self.worths.expected) == 1:
            return self._preorder_under(0, rows, safety)
        sides = np.stack([np.floor(place), np.ceil(place)]).astype(np.int64)
        orders = np.empty(sides.shape)
        for entry in np.unique(sides):
            for side, found in zip(sides, orders, strict=True):
                (which,) = np.nonzero(side == entry)
                found[which] = self._preorder_under(entry, rows[which], safety[which])
        return self._blend(orders[0], orders[1], place % 1, 2 * self.grid.detail)

    def _preorder_under(self, entry: int, rows: Rows, safety: Array) -> Array:
        """The pre-order if the noise is that of one menu entry."""
        menu, preorder, grid = self.stage.menu, self.stage.preorders[entry], self.grid
        at = (safety + (menu.demand - menu.anchor)[rows, entry]) / grid.step + grid.zero
        expected, ceiling = self.worths.expected[entry], preorder.ceiling[rows]
        cells = choose_orders(expected, preorder.unit_cost, preorder.terms, rows, at, ceiling)
        if self.stage.loses_sales:
            last = min(grid.zero + menu.scatters[entry].most, grid.nodes - 1)
            near = np.clip(at, 0, last)
            table = self.worths.stockout_orders[entry]
            below, above = table[rows, near.astype(int)], table[rows, np.ceil(near).astype(int)]
            cells = np.where(at <= last, self._blend(below, above, near % 1, 2.0), cells)
        return cells * grid.step

    def _blend(self, first: Array, second: Array, share: Array, close: float) -> Array:
        """An order between two neighbours' orders, or the nearer one's if there is a jump."""
        fixed_cost, smallest, _, lot = self.stage.preorders[0].terms
        both_order = (np.minimum(first, second) > 0) | (fixed_cost == smallest == 0)
        gradual = both_order & (abs(first - second) <= close) & (lot == 0)
        return first + np.where(gradual, share, np.round(share)) * (second - first)

    def _at_edge(
        self, rows: Rows, stock: Array, spot_order: Array, safety: Array, forward_order: Array
    ) -> Array:
        top = (self.grid.nodes - 1 - self.grid.zero - 0.5) * self.grid.step
        bought_up_to = stock + spot_order - self.stage.menu.origin[rows] * self.grid.step
        left = np.maximum(safety, 0.0) if self.stage.loses_sales else safety
        spot = (spot_order > 0) & (bought_up_to > top)
        return np.asarray(spot | ((forward_order > 0) & (left + forward_order > top)))


def _sharpening(problem: Problem, grid: StockGrid) -> int:
    parts = _SHARPEST
    while parts > 1 and grid.nodes * parts > _SHARP_NODES:
        parts //= 2
    # Whole-unit grids have steps of a power of two.
    return min(parts, int(grid.step)) if problem.demand.whole_units else parts


def _on_menu(column_values: Array, rows: Rows, place: Array) -> Array:
    below = column_values[rows, place.astype(int)]
    above = column_values[rows, np.ceil(place).astype(int)]
    return np.asarray(below + place % 1 * (above - below))


def _within_limits(
    order: Array, terms: Terms, stock: Array, capacity: float | None, step: float
) -> Array:
    """`order` trimmed so that every limit holds exactly, in floating point too."""
    rounding = 1e-7 * step
    room = np.full(len(order), math.inf) if capacity is None else capacity - stock
    if capacity is not None:
        room = np.where(stock + room > capacity, np.nextafter(room, -math.inf), room)
    if terms.lot:
        lots = np.minimum(np.round(order / terms.lot), np.floor(room / terms.lot + 1e-12))
        order = lots * terms.lot
    for limit in (terms.smallest, terms.largest):
        order = np.where(abs(order - limit) <= rounding, limit, order)
    order = np.minimum(order, terms.largest)
    # Whole lots stay whole, even where rounding has taken a hair off the room.
    if not terms.lot or terms.lot % 1:
        order = np.minimum(order, room)
    order = np.where(abs(order - terms.smallest) <= 1e-12 * order, terms.smallest, order)
    return np.where((order >= terms.smallest) & (order > rounding), order, 0.0)
