"""One period's data as the arrays that the steps take: a row a cost, and stock in cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Channel, Problem
from forebuy.solver.kernels.ordering import Terms
from forebuy.solver.stages.cost_lattice import CostLattice
from forebuy.solver.stages.grid import StockGrid
from forebuy.solver.stages.menu import Menu, build_menu
from forebuy.solver.stages.scatter import NoiseLattices

_CLOSED = Terms(0.0, 0.0, 0.0, 0.0)


class Purchase(NamedTuple):
    """The arguments of the order step."""

    unit_cost: Array
    terms: Array
    start: Array
    ceiling: Array


class Stage(NamedTuple):
    """Everything in a period but the value of the future.

    `chances` are discounted. There is one of `preorders` for each of the menu's scatters.
    `income` is the money that no decision changes. `room` is the most that a pre-order can add to
    an empty store.
    """

    costs: Array
    chances: Array
    preorders: tuple[Purchase, ...]
    can_preorder: bool
    holding: Array
    penalty: Array
    menu: Menu
    spot: Purchase
    income: Array
    loses_sales: bool
    zero: int
    room: float

    @property
    def lowest_node(self) -> int:
        """The first node at which a period can start."""
        return self.zero if self.loses_sales else 0


def channel_terms(problem: Problem, channel: Channel | None) -> Terms:
    """The terms of `channel`, in units. A closed channel allows no order above 0."""
    if channel is None or not channel.is_open:
        return _CLOSED
    return Terms(channel.fixed_cost, *channel.order_range(problem.demand.whole_units))


def carrying_costs(problem: Problem, costs: Array, period: int) -> tuple[Array, Array]:
    """The cost of a unit left and of a unit short.

    What stock fetches and backlog costs after the end counts in the last period's, which is exact
    and leaves a future worth 0.
    """
    holding, penalty = problem.stock.holding(costs, period), problem.stock.penalty(costs, period)
    if period + 1 != problem.periods:
        return holding, penalty
    next_cost = problem.discount_factor * problem.cost.expected_next(costs, period)
    backlog_ratio = 0.0 if problem.loses_sales else problem.end.backlog_ratio
    return holding - problem.end.salvage_ratio * next_cost, penalty + backlog_ratio * next_cost


class Stages:
    """Builds the stages of one pass, and builds nothing twice that no period changes."""

    def __init__(self, lattice: CostLattice, grid: StockGrid, noise: NoiseLattices) -> None:
        self.lattice, self.grid, self.noise = lattice, grid, noise
        self._latest: tuple[int, Stage] | None = None

    def at_levels(self, period: int) -> Stage:
        """The stage of `period` at its cost levels."""
        problem, costs = self.lattice.problem, self.lattice.levels(period)
        if self.lattice.stationary and period + 1 != problem.periods:
            period = 0
        latest = self._latest
        if latest is None or latest[0] != period:
            menu = (
                latest[1].menu if latest and self.lattice.same_menu else self._menu(costs, period)
            )
            chances = self.lattice.level_chances(period)
            latest = period, _stage(self.lattice, self.grid, costs, period, menu, chances)
            self._latest = latest
        return latest[1]

    def at_costs(self, costs: Array, period: int) -> Stage:
        """The stage of `period` at any costs."""
        menu, chances = self._menu(costs, period), self.lattice.chances(costs, period)
        return _stage(self.lattice, self.grid, costs, period, menu, chances)

    def _menu(self, costs: Array, period: int) -> Menu:
        return build_menu(self.lattice.problem, costs, period, self.grid, self.noise)


def _stage(
    lattice: CostLattice, grid: StockGrid, costs: Array, period: int, menu: Menu, chances: Array
) -> Stage:
    problem, step = lattice.problem, grid.step
    missed = lattice.missed_margin(costs, period, chances)
    capacity = (problem.stock.capacity or math.inf) / step
    room = capacity - problem.delivery(period + 1) / step

    forward = problem.forward if problem.can_preorder(period) else None
    terms = channel_terms(problem, forward).in_cells(step)
    unit_cost, start = (forward.unit_cost(costs) if forward else costs) * step, np.zeros(len(costs))
    preorders = tuple(
        Purchase(unit_cost, terms, start, grid.zero + room + (mean - anchor) / step)
        for mean, anchor, _ in zip(menu.demand.T, menu.anchor.T, menu.scatters, strict=False)
    )
    spot = Purchase(
        unit_cost=costs * step,
        terms=channel_terms(problem, problem.spot).in_cells(step),
        start=problem.delivery(period) / step - menu.origin,
        ceiling=grid.zero + capacity - menu.origin,
    )
    holding, penalty = carrying_costs(problem, costs, period)
    return Stage(
        costs=costs,
        chances=problem.discount_factor * chances,
        preorders=preorders,
        can_preorder=forward is not None,
        holding=holding * step,
        penalty=penalty * step,
        menu=menu,
        spot=spot,
        income=problem.discount_factor * missed - problem.contract_payment(period),
        loses_sales=problem.loses_sales,
        zero=grid.zero,
        room=room,
    )
