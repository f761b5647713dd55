"""One period's data as the arrays that the steps take: a row a cost, and stock in cells."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.model.ordering import OrderRule
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser, noise_depends_on_price
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.menu import DemandMenu, DemandMenus
from forebuy.solver.exact.stages.sticky import change_bills, sticky_prices
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.interpolation import values_at
from forebuy.solver.kernels.layouts import CellTerms, DiscreteNoise, Indices, NoiseLines, Purchase

_FIRST = np.zeros(1, np.int64)


class Carry(NamedTuple):
    """The expected cells `left` and `short` by demand node and stock, and each row's rates."""

    left: Array
    short: Array
    holding: Array
    penalty: Array


class Stage(NamedTuple):
    """Everything in a period but the value of the future.

    `chances` are discounted. `preorder` has a row for each of the menu's lines. `income` is the
    money that no decision changes, and `arriving` the stock. `room` is the most that a pre-order
    can add to an empty store. With sticky prices, each cost has a row for each price, and
    `change_bills` is what each price costs after each other one. It `blends_jumps` where batches
    meet a capacity and the noise smooths what happens within a cell.
    """

    costs: Array
    chances: Array
    arriving: float
    preorder: Purchase
    carry: Carry
    menu: DemandMenu
    spot: Purchase
    change_bills: Array
    income: Array
    loses_sales: bool
    grid: StockGrid
    room: float
    blends_jumps: bool

    @property
    def zero(self) -> int:
        return self.grid.zero

    @property
    def can_preorder(self) -> bool:
        return bool(len(self.preorder.terms.share))

    @property
    def lowest_node(self) -> int:
        """The first node at which a period can start."""
        return self.zero if self.loses_sales else 0

    def by_row(self, by_cost: Array) -> Array:
        """A figure for each cost, repeated for each of its rows in a table."""
        return np.repeat(by_cost, self.grid.rows_a_cost(len(self.change_bills)))


@lru_cache(maxsize=256)
def in_cells(rule: OrderRule, step: float) -> CellTerms:
    """`rule` as the kernels take it."""
    smallest = np.array([tier.smallest / step for tier in rule.tiers], dtype=float)
    share = np.array([tier.share for tier in rule.tiers], dtype=float)
    return CellTerms(float(rule.fixed_cost), rule.lot / step, rule.largest / step, smallest, share)


def cells_short(short: Array, rows: Indices, at: Array) -> Array:
    """The expected shortage at positions between the nodes, each on its row of `short`."""
    return np.maximum(-values_at(-short, rows, at), 0.0)


class Stages:
    """Builds the stages of one pass, and reuses whatever stays the same from period to period.

    The last `fine_periods` are to be solved on the subdivided grid.
    """

    def __init__(
        self,
        lattice: CostLattice,
        grid: StockGrid,
        noise: NoiseDiscretiser,
        fine_periods: range = range(0),
        prices: Array | None = None,
    ) -> None:
        self.lattice, self.grid, self.noise = lattice, grid, noise
        self.fine_periods = fine_periods
        self.prices = sticky_prices(lattice.problem, grid) if prices is None else prices
        self._menus, self._bills = DemandMenus(lattice, grid, noise), np.empty((0, 0))
        if len(self.prices) and lattice.problem.price:
            self._bills = change_bills(lattice.problem.price, self.prices, self.prices)
        self._latest: tuple[int, Stage] | None = None
        self._subdivided: dict[int, Stages] = {}

    def subdivided(self, parts: int) -> Stages:
        """The same on a grid with `parts` cells for each one."""
        if parts not in self._subdivided:
            grid = self.grid.subdivided(parts)
            self._subdivided[parts] = Stages(self.lattice, grid, self.noise, prices=self.prices)
        return self._subdivided[parts]

    def rows(self, period: int) -> int:
        """How many rows the table of `period` has."""
        return len(self.lattice.levels(period)) * self.grid.rows_a_cost(len(self.prices))

    def at_levels(self, period: int) -> Stage:
        """The stage of `period` at its cost levels."""
        lattice, latest = self.lattice, self._latest
        period = lattice.representative(period)
        if latest is None or latest[0] != period:
            costs = lattice.levels(period)
            menu = latest[1].menu if latest and lattice.same_menu else self._menu(costs, period)
            chances, missed = lattice.level_chances(period), lattice.level_margin(period)
            stage = self._stage(costs, period, menu, chances, missed, lattice.level_rates(period))
            latest = self._latest = period, stage
        return latest[1]

    def at_costs(self, costs: Array, period: int) -> Stage:
        """The stage of `period` at any costs."""
        chances = self.lattice.chances(costs, period)
        missed = self.lattice.missed_margin(costs, period, chances)
        rates = self.lattice.expected_rates(costs, period, chances, self.lattice.timing.lag)
        return self._stage(costs, period, self._menu(costs, period), chances, missed, rates)

    def shortage_ahead(self, period: int, own: DiscreteNoise) -> Iterator[tuple[Array, Array]]:
        """The cells left and short by stock, after the `own` demand of `period` and each next."""
        yield own.left, own.short
        timing, above_mean, short = self.lattice.timing, own.left - own.short, own.short
        for later in range(period + 1, period + timing.lag + 1):
            demand = self._given_demand(later).quadrature
            short = np.maximum(-steps.expect_demand(-short, _FIRST, _FIRST, *demand), 0.0)
            unanchored = timing.mean_demand(later) - timing.anchor(later)
            above_mean = above_mean - unanchored / self.grid.step
            yield short + above_mean, short

    def shortages_before_arrival(self, period: int, in_hand_by: Array) -> list[Array]:
        """Each state's expected shortage in each period before an order of `period` can arrive."""
        grid, timing = self.grid, self.lattice.timing
        count = min(timing.lag, (timing.problem.periods or 2**62) - period)
        if not count:
            return []
        curves = self.shortage_ahead(period, self._given_demand(period))
        anchors = np.cumsum([timing.anchor(period + ahead) for ahead in range(count)])
        places = (in_hand_by[:, :count] - anchors).T / grid.step + grid.zero
        first_row = np.zeros(len(in_hand_by), np.int64)
        by_period = zip(places, curves, strict=False)
        return [
            cells_short(short, first_row, at.copy()) * grid.step for at, (_, short) in by_period
        ]

    def charges_before_arrival(self, period: int, costs: Array, in_hand_by: Array) -> Array:
        """What each state pays for stock and shortage in those periods, whatever it orders."""
        lattice, total, sold = self.lattice, np.zeros(len(costs)), 0.0
        distinct, which = np.unique(costs, return_inverse=True)
        chances = lattice.chances(distinct, period)
        for ahead, short in enumerate(self.shortages_before_arrival(period, in_hand_by)):
            sold += lattice.timing.mean_demand(period + ahead)
            holding, penalty = lattice.expected_rates(distinct, period, chances, ahead)
            total += holding[which] * (in_hand_by[:, ahead] - sold + short) + penalty[which] * short
        return total

    def _given_demand(self, period: int) -> DiscreteNoise:
        """The demand of `period` less its anchor, where neither price nor cost moves it."""
        if not noise_depends_on_price(self.lattice.problem):
            return self.noise.shared(period, self.grid)
        mean, anchor = self.lattice.timing.mean_demand(period), self.lattice.timing.anchor(period)
        return self.noise.around(np.array([mean]), np.array([1.0 * anchor]), period, self.grid)

    def _menu(self, costs: Array, period: int) -> DemandMenu:
        if not len(self.prices):
            return self._menus.at_costs(costs, period)
        rows = np.repeat(costs, len(self.prices)), np.tile(self.prices, len(costs))
        return self._menus.at_prices(*rows, period)

    def _headroom(self, lines: NoiseLines, period: int) -> Array | float:
        """What a pre-order must leave free on each line, in proportion to its demand's spread."""
        timing, demand = self.lattice.timing, self.lattice.problem.demand
        free = timing.headroom(timing.slow, period)
        if not (free and noise_depends_on_price(timing.problem)):
            return free
        usual = float(demand.sd_at(timing.mean_demand(period), period))
        return free * demand.sd_at(lines.mean * self.grid.step, period) / usual if usual else free

    def _stage(
        self,
        costs: Array,
        period: int,
        menu: DemandMenu,
        chances: Array,
        missed: Array,
        rates: tuple[Array, Array],
    ) -> Stage:
        lattice, grid, step, lines = self.lattice, self.grid, self.grid.step, menu.lines
        problem, timing = lattice.problem, lattice.timing
        level = np.arange(len(menu.origin)) // grid.rows_a_cost(len(self.prices))
        cell: Array | float = step
        if menu.nested:
            level, cell = menu.nested.level, step / menu.nested.zoom
        spot_room, room = (most / step for most in timing.room(period))
        fits = room - self._headroom(lines, period) / step
        preorder = Purchase(
            terms=in_cells(timing.rule(timing.slow, period), step),
            unit_cost=(problem.unit_cost(timing.slow, costs)[level] * cell)[lines.row],
            start=np.zeros(len(lines.row)),
            ceiling=grid.zero + fits + (1 - lines.follows) * (lines.mean - lines.anchor),
        )
        spot = Purchase(
            terms=in_cells(timing.rule(timing.quick, period), step),
            unit_cost=costs[level] * cell,
            start=timing.delivery(period) / step - menu.origin,
            ceiling=grid.zero + spot_room - menu.origin,
        )
        left, short = deque(self.shortage_ahead(period, menu.noise), maxlen=1).pop()
        holding, penalty = rates
        return Stage(
            costs=costs,
            chances=problem.discount_factor * chances,
            arriving=timing.arriving(period) / step,
            preorder=preorder,
            carry=Carry(left, short, holding[level] * cell, penalty[level] * cell),
            menu=menu,
            spot=spot,
            change_bills=self._bills,
            income=problem.discount_factor * missed[level] - problem.contract_payment(period),
            loses_sales=problem.loses_sales,
            grid=grid,
            room=room,
            blends_jumps=room < np.inf and self.noise.smooths(grid),
        )
