"""The mean demands that the price step chooses among, with their revenue and noise."""

import math
from typing import NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.messages import Mention, Text
from forebuy.model import Array, Problem
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.demand_nodes import DemandNodes, one_line_each
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser, noise_depends_on_price
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.loss_functions import NO_FACTOR
from forebuy.solver.exact.stages.nesting import NestedRows
from forebuy.solver.kernels.earnings import first_lines
from forebuy.solver.kernels.layouts import DiscreteNoise, FactorTable, Indices, NoiseLines, Offers

_SCANNED_COLUMNS = 4
# Nodes from one scan of the menu to the next, and from one search to the next.
_SMOOTH_GAPS, _BUMPY_GAPS = (32, 4), (8, 2)
# A nested grid's menu reaches so far that widening leaves it as it is, and shows only the range.
_SEAMS_REACHED = 16
_PRICE_FLOOR_KEYS = "demand.pass_through", "min_margin", "max_margin"
_NO_LINES, _NO_LENGTHS = np.empty((0, 0), np.int64), np.empty(0, np.int64)


class DemandMenu(NamedTuple):
    """A row for each cost, or for each cost and sticky price, or the `nested` rows.

    The price step's result starts `origin` cells above the grid, so that the list price's demand
    lies on a node, and a kink there is not blurred. The step is `searched` unless one noise serves
    a whole range of prices; then even columns of `offers` are the ends of segments, and odd ones
    their midpoints, each a `shift` from the origin. `neg_loss` is the negated loss function.
    """

    offers: Offers
    origin: Array
    shift: Array
    lines: NoiseLines
    noise: DiscreteNoise
    neg_loss: Array
    factor: FactorTable
    searched: bool
    nested: NestedRows | None = None

    @property
    def segments(self) -> tuple[Array, Array, Array, Array]:
        """What the price step reads where it is not searched."""
        return self.neg_loss[0], self.offers.revenue, self.offers.forgone, self.shift


def is_searched(problem: Problem) -> bool:
    """Whether the price step is a search: each price has its own noise, or a row has a ladder."""
    price, chooses = problem.price, problem.price_is_free and not problem.price_is_sticky
    has_ladder = chooses and price is not None and price.ladder is not None
    return has_ladder or noise_depends_on_price(problem)


def list_demand(problem: Problem, costs: Array, period: int) -> Array:
    """Mean demand at the list price."""
    return _bounded(problem.demand.mean_at(problem.list_price(costs, period), costs, period), costs)


def _bounded(demand: Array, costs: Array) -> Array:
    if not demand.max() < 1e100:
        cost = costs[np.nonzero(~(demand < 1e100))[0][0]]
        share, low, high = (Mention("key", key) for key in _PRICE_FLOOR_KEYS)
        rule = Text("Keep the price above 0 and above ", share, " times the cost")
        remedy = Text(rule, ", for example with ", low, " and ", high, ".")
        raise InputError(f"demand has no limit at a cost of {cost:.4g}", remedy, "price")
    return demand


class DemandMenus:
    """Builds the menus of one grid."""

    def __init__(self, lattice: CostLattice, grid: StockGrid, noise: NoiseDiscretiser) -> None:
        self._lattice, self._grid, self._noise = lattice, grid, noise
        self._problem = problem = lattice.problem
        self._own_noise, self._searched = noise_depends_on_price(problem), is_searched(problem)
        self._demand_nodes = DemandNodes(problem, grid, noise)
        self._ladder = problem.price.ladder if problem.price and problem.price_is_free else None

    def at_prices(self, costs: Array, prices: Array, period: int) -> DemandMenu:
        """The menu whose rows have one price each."""
        demand = _bounded(self._problem.demand.mean_at(prices, costs, period), costs)[:, None]
        origin = self._demand_nodes.anchor(demand[:, 0]) / self._grid.step
        return self._menu(demand, prices[:, None], origin, period)

    def at_costs(self, costs: Array, period: int) -> DemandMenu:
        """The menu of `period` at each of `costs`."""
        problem, step = self._problem, self._grid.step
        if not problem.price_is_free:
            return self.at_prices(costs, problem.list_price(costs, period), period)
        curve, nesting = problem.demand, self._grid.nesting
        cheapest, dearest, listed, least, most = self._lattice.price_range(costs, period)
        listed, nested = _bounded(listed, costs), None
        zoom: Array | float = 1.0
        if nesting.grids > 1:
            # Each row counts demand, and prices it, in the units of its own grid.
            nested = nesting.rows(listed)
            level, zoom = nested.level, nested.zoom[:, None]
            costs, cheapest, dearest = costs[level], cheapest[level], dearest[level]
            listed, least, most = (each[level] * nested.zoom for each in (listed, least, most))
        lift = self._lift(listed)
        if self._ladder is not None:
            prices = np.tile(self._ladder[::-1], (len(costs), 1))
            demand = curve.mean_at(prices, costs[:, None], period)
            return self._menu(np.minimum(demand, 1e30), prices, lift, period)

        # The grid cannot tell what a demand further than its width from the list demand earns.
        width = max((self._grid.nodes - 1) * step, _SEAMS_REACHED * nesting.seam)
        least = np.maximum(np.maximum(least, listed - width), lift * step)
        most = np.minimum(most, listed + width)
        if not self._own_noise:
            demand, origin = _lattice_menu(least, most, listed, step), lift + listed / step % 1
        elif curve.whole_units and step == 1:
            demand, origin = _whole_menu(least, most, self._grid.detail), lift
        else:
            demand, origin = self._spread_menu(least, most, listed), lift
        prices = curve.price_for(demand / zoom, costs[:, None], period)
        prices = np.minimum(np.maximum(prices, cheapest[:, None]), dearest[:, None])
        return self._menu(demand, prices / zoom, origin, period, nested)

    def _menu(
        self,
        demand: Array,
        prices: Array,
        origin: Array,
        period: int,
        nested: NestedRows | None = None,
    ) -> DemandMenu:
        problem, grid, lag = self._problem, self._grid, self._lattice.timing.lag
        (rows, columns), searched = demand.shape, self._searched
        if self._own_noise:
            whole = problem.demand.whole_units
            is_listed = columns == 1 or (whole and self._ladder is not None)
            pays = self._lattice.same_menu or lag > 0 or whole or problem.price_is_sticky
            lines, noise = self._demand_nodes.serve(demand, period, is_listed and pays)
        else:
            lines, noise = one_line_each(rows), self._noise.shared(period, grid)
        cells, forgone = demand / grid.step, prices * (grid.step * problem.loses_sales)
        line, length, shift = _NO_LINES, _NO_LENGTHS, cells
        if searched:
            line, length = first_lines(cells, lines), self._lengths(demand)
        else:
            shift = cells - origin[:, None]
        search = self._scanning(columns) if searched else ()
        offers = Offers(cells, prices * demand, forgone, line, length, *search)
        factor = NO_FACTOR if lag else self._noise.sole_factor(period)
        return DemandMenu(
            offers, origin, shift, lines, noise, -noise.short, factor, searched, nested
        )

    def _lengths(self, demand: Array) -> Indices:
        """A row's columns, without those that only repeat its last."""
        if self._ladder is not None:
            return np.full(len(demand), demand.shape[1])
        return np.asarray(1 + (demand < demand[:, -1:] * (1 - 1e-9)).sum(axis=1))

    def _scanning(self, columns: int) -> tuple[bool, bool, int, int, int]:
        """The fields of `Offers` from `smooth` on. Batches make the earnings bumpy."""
        whole = self._problem.demand.whole_units
        smooth = self._ladder is None and not self._preorder_jumps()
        in_units = whole and self._grid.step == 1
        bumpy = any(rule.has_batches(whole) for rule in self._lattice.timing.all_rules)
        stride = max(round(math.sqrt(columns / 2)) if bumpy else columns // _SCANNED_COLUMNS, 1)
        if in_units:
            return smooth, True, stride if self._problem.stock.capacity is None else 1, 1, 1
        return smooth, bumpy, stride, *(_BUMPY_GAPS if bumpy else _SMOOTH_GAPS)

    def _lift(self, listed: Array) -> Array:
        """Whole cells by which to raise the price step's grid where the list demand lies above it.

        That happens at rare costs. The spot order reaches up there, unless something limits it.
        """
        problem, spot = self._problem, self._problem.spot
        is_limited = spot.max_order is not None or problem.stock.capacity is not None
        if not self._lattice.timing.quick or is_limited or spot.open is not None:
            return np.zeros(len(listed))
        return np.maximum(np.floor((listed - self._grid.top / 2) / self._grid.step), 0.0)

    def _preorder_jumps(self) -> bool:
        """Whether, inside a segment, a little more demand can make room for a whole pre-order."""
        problem, grid = self._problem, self._grid
        capacity = problem.stock.capacity
        if capacity is None or not (problem.demand.whole_units and grid.step == 1):
            return False
        return bool(self._lattice.timing.slow) and not (capacity % 1 == 0 and 2 * grid.detail <= 1)

    def _spread_menu(self, least: Array, most: Array, listed: Array) -> Array:
        """Columns evenly spaced in logarithms, and closer on every finer grid."""
        typical = self._noise.typical[0]
        floor = listed / 3 + typical * self._grid.nesting.usual_zoom / 100
        growth = np.log((most + floor) / (least + floor))
        spacing = 0.1 * (self._grid.detail / typical) ** (2 / 3)
        columns = min(math.ceil((growth.sum() / len(growth) + 0.3) / spacing), 2000) + 2
        shares = np.arange(columns) / (columns - 1)
        demand = (least + floor)[:, None] * np.exp(growth[:, None] * shares) - floor[:, None]
        demand[:, 0], demand[:, -1] = least, most
        is_narrow = growth[:, None] < 1e-6
        return np.where(is_narrow, listed[:, None], demand)


def _whole_menu(least: Array, most: Array, spacing: float) -> Array:
    """Both bounds, and the multiples of `spacing` between them, or else their midpoint."""
    first = np.floor(least / spacing + 1e-6)
    columns = max(int((np.ceil(most / spacing - 1e-6) - first).max()), 2) + 1
    demand = (first[:, None] + np.arange(columns)) * spacing
    demand = np.where(demand > most[:, None] - 1e-6 * spacing, most[:, None], demand)
    demand[:, 0] = np.where(most - least > 1e-6 * spacing + 1e-8 * most, least, most)
    demand[:, 1] = np.where(demand[:, 1] < most, demand[:, 1], (demand[:, 0] + most) / 2)
    return np.asarray(demand, dtype=float)


def _lattice_menu(least: Array, most: Array, listed: Array, step: float) -> Array:
    """Segments `step` long, laid so that two would meet at `listed`, cut off at the bounds."""
    below = _round_up((listed - least) / step)
    segments = max(int((below + _round_up((most - listed) / step)).max()), 0)
    ends = listed[:, None] + (np.arange(segments + 1) - below[:, None]) * step
    ends = np.minimum(np.maximum(ends, least[:, None]), most[:, None])
    demand = np.empty((len(listed), 2 * segments + 1))
    demand[:, ::2], demand[:, 1::2] = ends, (ends[:, 1:] + ends[:, :-1]) / 2
    return demand


def _round_up(steps: Array) -> Array:
    """Rounding error must not add an empty segment, which would hide its neighbour."""
    return np.asarray(np.ceil(steps - 1e-9 * abs(steps)))
