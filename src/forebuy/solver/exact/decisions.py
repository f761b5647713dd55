"""Decisions and their value at any stock and cost: one step of the recursion, taken there."""

import numpy as np

from forebuy.model import Array, Problem
from forebuy.model.capacity import room_above
from forebuy.solver.answers import StateOutcome
from forebuy.solver.exact.induction import Values
from forebuy.solver.exact.recursion import before_spot, expect_future
from forebuy.solver.exact.stages.grid import FINE_PARTS, StockGrid
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.exact.stages.sticky import change_bills
from forebuy.solver.kernels.choices import choose_demands, choose_orders
from forebuy.solver.kernels.earnings import EarningsTables
from forebuy.solver.kernels.interpolation import resample, values_at
from forebuy.solver.kernels.layouts import Indices
from forebuy.solver.kernels.price_search import search_prices

# Decisions are read from a finer grid than values need, of up to this many nodes.
_MOST_FINE_NODES = 1200


class PeriodView:
    """One period solved at a few costs, ready to answer for any inventory position (see `Timing`).

    States are given as the ascending `levels` of their costs, their positions and last prices.
    `step` is the stock in a cell of each row.
    """

    def __init__(self, values: Values, costs: Array | None, period: int, fine: bool) -> None:
        """`costs` of None are the period's own levels. `fine` takes the step on a finer grid."""
        stages, self.period = values.stages, period
        self.problem, self.timing = stages.lattice.problem, stages.lattice.timing
        parts = _subdivisions(self.problem, stages.grid) if fine else 1
        table, offsets = values.in_period(period + 1)
        if fine and (period in stages.fine_periods or period + 1 in stages.fine_periods):
            table, parts = values.fine_tables.get(period + 1, table), FINE_PARTS
        if fine:
            stages = stages.subdivided(parts)
        self.stages, self.grid = stages, stages.grid
        self.stage = stages.at_levels(period) if costs is None else stages.at_costs(costs, period)
        future = expect_future(self.stage, table)
        is_coarser = future.shape[1] < self.grid.nodes
        self._future = resample(future, 0.0, parts) if is_coarser else future
        self.offsets: Array = self.stage.chances @ offsets
        self.continuation = before_spot(self.stage, self._future)
        self._nested = self.stage.menu.nested
        self.step = self.grid.step / (self._nested.zoom if self._nested else np.ones(len(future)))

    def value(self, levels: Indices, position: Array, last_price: Array) -> Array:
        """The value of each state, but for the charges before an order can arrive."""
        if self.problem.maximises_average:
            return self.offsets[levels]
        return self._relative_value(levels, position, last_price)

    def outcome(
        self, levels: Indices, position: Array, last_price: Array, cost: Array, with_worth: bool
    ) -> StateOutcome:
        """The decisions and the value. Each true `cost` may differ a little from its level's."""
        rows, bills = self._rows(levels, position, last_price)
        order = slice(None) if rows is levels else np.argsort(rows, kind="stable")
        found = np.empty((6, len(rows)))
        found[:, order] = self._decide(rows[order], position[order], cost[order])
        quick, slow, price, demand, value, at_edge = found
        worth = np.full(len(rows), np.nan)
        if with_worth:
            # Starting just above the stock keeps a jump at a full store out of the slope.
            step, whole = self.step[rows], self.problem.demand.whole_units
            start, end = (0.0, 1.0) if whole else (step / 1e6, step / 16)
            low, high = (
                self._relative_value(levels, position, last_price, more) for more in (start, end)
            )
            worth = (high - low) / (end - start)
        orders = (slow, quick) if self.timing.slow == "spot" else (quick, slow)
        offsets = self.offsets[levels]
        value = value - bills + offsets
        return StateOutcome(*orders, price, demand, value, offsets, worth, at_edge)

    def choices(self, levels: Indices, position: Array, last_price: Array) -> tuple[Array, ...]:
        """Each state's row, position after the spot step, pre-order and mean demand, untrimmed."""
        rows = self._rows(levels, position, last_price)[0]
        quick, demand, _ = self._buy_and_price(rows, position)
        stock = position + self.timing.delivery(self.period) + quick
        return rows.astype(float), stock, self._preorder(rows, demand, stock - demand), demand

    def worth_of_orders(self, position: Array, last_price: Array, quantities: Array) -> Array:
        """What one state is worth after each spot order, but for a constant."""
        row = self._rows(np.zeros(1, np.int64), position, last_price)[0]
        rows, step, stage = np.repeat(row, len(quantities)), self.grid.step, self.stage
        if self.timing.slow != "spot":
            if self._nested:
                rows = self._on_grids(np.zeros_like(rows), position + quantities)
            at = (position + quantities) / self.step[rows] + self.grid.zero + stage.spot.start[rows]
            return self._price_at(rows, at)[1]
        noise, lines = stage.menu.noise, stage.menu.lines
        demand = self._buy_and_price(row, position)[1]
        below, above, share = self.lines_beside(row, demand)
        line = int((above if share[0] > 0.5 else below)[0])
        demand_node = lines.demand_node[line]
        left = position + self.timing.delivery(self.period) - lines.follows * demand
        left = left / step - lines.anchor[line]
        left = left - noise.least[demand_node] - np.arange(noise.taps[demand_node])
        left = np.maximum(left, 0.0) if stage.loses_sales else left
        at = left + quantities[:, None] / step + self.grid.zero + stage.arriving
        worth = values_at(self._future, np.repeat(row, at.size), at.ravel()).reshape(at.shape)
        return np.asarray(worth @ noise.chances[demand_node, : len(left)])

    def most_demand(self) -> Array:
        """For each cost, the highest mean demand on its menu."""
        most = self.stage.menu.offers.demand.max(axis=1) * self.step
        by_cost = most[self._nested.outermost] if self._nested else most
        return np.asarray(by_cost.reshape(len(self.stage.costs), -1).max(axis=1))

    def _relative_value(
        self, levels: Indices, position: Array, last_price: Array, more: Array | float = 0.0
    ) -> Array:
        """The value with `more` stock, on the grid that holds the `position`."""
        if len(self.stages.prices):
            value = np.subtract(*self._by_price(levels, position + more, last_price)).max(axis=1)
        else:
            value = self._buy_and_price(self._on_grids(levels, position), position + more)[2]
        return np.asarray(value + self.offsets[levels])

    def _on_grids(self, levels: Indices, position: Array) -> Indices:
        if not self._nested:
            return levels
        return self._nested.find(levels, position, self.grid.seam * self.grid.step)

    def _rows(self, levels: Indices, position: Array, last_price: Array) -> tuple[Indices, Array]:
        """Each state's row, which with sticky prices is the choice of price, and its bill."""
        if not len(self.stages.prices):
            return self._on_grids(levels, position), np.zeros(len(levels))
        values, bills = self._by_price(levels, position, last_price)
        # Ties go to the price that is nearest to the last.
        nudge = 1e-11 * abs(values).max(axis=1, keepdims=True)
        moves = abs(self.stages.prices - last_price[:, None]) / self.stages.prices[-1]
        best = (values - bills - nudge * moves).argmax(axis=1)
        return levels * len(self.stages.prices) + best, bills[np.arange(len(best)), best]

    def _by_price(self, levels: Indices, position: Array, last_price: Array) -> tuple[Array, Array]:
        prices = self.stages.prices
        assert self.problem.price is not None
        distinct, which = np.unique(last_price, return_inverse=True)
        bills = change_bills(self.problem.price, prices, distinct)[which]
        values = np.zeros(bills.shape)
        price, state = np.nonzero(np.isfinite(bills.T))
        rows = levels[state] * len(prices) + price
        values[state, price] = self._buy_and_price(rows, position[state])[2]
        return values, bills

    def _decide(self, rows: Indices, position: Array, cost: Array) -> tuple[Array, ...]:
        problem, timing, period, step = self.problem, self.timing, self.period, self.step[rows]
        quick, demand, value = self._buy_and_price(rows, position)
        stock, rule = position + timing.delivery(period), timing.rule(timing.quick, period)
        (quick_room, slow_room), rounding = timing.room(period), 1e-7 * self.grid.step
        if self._list_price_holds:
            # Theorem 4a is exact where the grid is only close. The safety stock stays as found.
            listed = list_demand(problem, self.stage.costs * rule.tiers[0].share, period)[rows]
            change, most = listed - demand, np.minimum(rule.largest, quick_room - stock)
            leeway = np.minimum(quick - rule.smallest, most - quick)
            change *= (abs(change) < step) & (leeway > abs(change) + 1e-6 * step)
            quick, demand = quick + change, demand + change
        price = self._price(rows, demand, cost)
        demand = problem.demand.mean_at(price, cost, period)
        quick = rule.trim(quick, room_above(stock, quick_room), rounding)

        safety = stock + quick - demand
        left = np.maximum(safety, 0.0) if problem.loses_sales else safety
        slow = self._preorder(rows, demand, safety)
        if self.stage.can_preorder:
            slow = timing.rule(timing.slow, period).trim(
                slow, room_above(left, slow_room), rounding
            )
        top = (self.grid.nodes - 1 - self.grid.zero - 0.5) * step
        bought_up_to = stock + quick - self.stage.menu.origin[rows] * step
        at_edge = ((quick > 0) & (bought_up_to > top)) | ((slow > 0) & (left + slow > top))
        return quick, slow, price, demand, value, at_edge.astype(float)

    def _price(self, rows: Indices, demand: Array, cost: Array) -> Array:
        """The price that gives `demand`, exactly on any bound or step that it is next to."""
        problem, period, prices = self.problem, self.period, self.stages.prices
        if len(prices):
            return prices[rows % len(prices)]
        cheapest, dearest = problem.price_bounds(cost, period)
        if problem.price and (ladder := problem.price.ladder) is not None:
            offered = self.stage.menu.offers.demand[rows] * self.grid.step
            return np.asarray(ladder[::-1][abs(offered - demand[:, None]).argmin(axis=1)])
        price = np.clip(problem.demand.price_for(demand, cost, period), cheapest, dearest)
        for exact in (problem.list_price(cost, period), cheapest, dearest):
            price = np.where(abs(price - exact) <= 1e-10 * exact, exact, price)
        return price

    @property
    def _list_price_holds(self) -> bool:
        """Whether any spot order that no limit holds back comes with the list price."""
        problem, menu, terms = self.problem, self.stage.menu, self.stage.spot.terms
        separable = not menu.searched and (menu.noise.taps[0] == 1 or not problem.loses_sales)
        is_plain = terms.share.tolist() == [1.0] and not terms.lot
        return problem.price_is_free and not problem.price_is_sticky and separable and is_plain

    def _buy_and_price(self, rows: Indices, position: Array) -> tuple[Array, Array, Array]:
        """The spot order, the mean demand, and the value without the offsets."""
        spot, continuation, step = self.stage.spot, self.continuation, self.step[rows]
        at = position / step + self.grid.zero + spot.start[rows]
        cells, bills = choose_orders(continuation.priced, spot, continuation.maximisers, rows, at)
        demand, value = self._price_at(rows, at + cells)
        return cells * step, demand * step, value - bills + self.stage.income[rows]

    def _price_at(self, rows: Indices, at: Array) -> tuple[Array, Array]:
        """The best mean demand in cells, and U, at places on the price step's grid."""
        menu, carried = self.stage.menu, self.continuation.carried
        if isinstance(carried, EarningsTables):
            no_costs = np.empty((len(rows), 0))
            found = search_prices(carried, rows, at + menu.origin[rows], 1, no_costs, at, 0, 0.0)
            return found[0][:, 0], found[1][:, 0]
        shift, value = choose_demands(carried, *menu.segments, rows, at)
        return shift + menu.origin[rows], value

    def lines_beside(self, rows: Indices, demand: Array) -> tuple[Indices, Indices, Array]:
        """The lines of the demand nodes on both sides of each `demand`, and its place between."""
        lines, cells = self.stage.menu.lines, demand / self.step[rows]
        if len(lines.row) == len(self.stage.menu.origin):
            return rows, rows, np.zeros(len(rows))
        # One sorted key for all rows: the row, plus the mean mapped into [0, 1).
        keys, wanted = lines.row + lines.mean / (1 + lines.mean), rows + cells / (1 + cells)
        first, end = np.searchsorted(lines.row, rows), np.searchsorted(lines.row, rows, "right")
        above = np.minimum(np.maximum(np.searchsorted(keys, wanted), first + 1), end - 1)
        below = np.maximum(above - 1, first)
        width = np.maximum(lines.mean[above] - lines.mean[below], 1e-100)
        return below, above, np.clip((cells - lines.mean[below]) / width, 0, 1)

    def _preorder(self, rows: Indices, demand: Array, safety: Array) -> Array:
        """The pre-order, from the noise of the demand nodes on both sides of `demand`."""
        if not self.stage.can_preorder:
            return np.zeros(len(rows))
        below, above, share = self.lines_beside(rows, demand)
        if below is above:
            return self._preorder_on(rows, safety)
        lines, step, orders = self.stage.menu.lines, self.step[rows], []
        for line in (below, above):
            # In whole units, lines are compared at the same stock, not the same safety stock.
            moved = (1 - lines.follows) * (demand - lines.mean[line] * step)
            order, found = np.argsort(line, kind="stable"), np.empty(len(rows))
            found[order] = self._preorder_on(line[order], (safety + moved)[order])
            orders.append(found)
        width = (lines.mean[above] - lines.mean[below]) * step
        detail = step if self._nested else self.grid.detail
        return self._blend(orders[0], orders[1], share, 2 * detail + 3 * width)

    def _preorder_on(self, line: Indices, safety: Array) -> Array:
        """The pre-order if the noise is that of each `line`."""
        menu, preorder, grid = self.stage.menu, self.stage.preorder, self.grid
        lines, noise, step = menu.lines, menu.noise, self.step[menu.lines.row[line]]
        expected, maximisers = self.continuation.expected, preorder.no_maximisers
        unanchored = (1 - lines.follows) * (lines.mean - lines.anchor)
        at = safety / step + grid.zero + unanchored[line]
        cells, _ = choose_orders(expected, preorder, maximisers, line, at)
        if self.stage.loses_sales:
            ends = np.minimum(grid.zero + noise.least + noise.taps, grid.nodes)
            last = ends[lines.demand_node[line]] - 1
            near, table = np.clip(at, 0, last), self.continuation.stockout_orders
            below, above = table[line, near.astype(int)], table[line, np.ceil(near).astype(int)]
            cells = np.where(at <= last, self._blend(below, above, near % 1, 2.0), cells)
        return cells * step

    def _blend(self, first: Array, second: Array, share: Array, close: Array | float) -> Array:
        """An order between two neighbours' orders, or the nearer one's if there is a jump."""
        terms = self.stage.preorder.terms
        both_order = (np.minimum(first, second) > 0) | (terms.fixed_cost == terms.smallest[0] == 0)
        gradual = both_order & (abs(first - second) <= close) & (terms.lot == 0)
        if len(terms.share) > 1:
            gradual &= abs(first - second) <= min(np.min(close), 2 * self.grid.detail)
        return first + np.where(gradual, share, np.round(share)) * (second - first)


def _subdivisions(problem: Problem, grid: StockGrid) -> int:
    parts = FINE_PARTS
    while parts > 1 and grid.nodes * parts > _MOST_FINE_NODES:
        parts //= 2
    # Whole-unit grids have steps of a power of two.
    return min(parts, int(grid.step)) if problem.demand.whole_units else parts
