"""One period's data as the arrays that the steps take: a row a cost, and stock in cells."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, Channel, Problem
from forebuy.solver.cost_lattice import CostLattice
from forebuy.solver.grid import StockGrid
from forebuy.solver.menu import Menu, build_menu
from forebuy.solver.ordering import Terms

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
    `room` is the most that a pre-order can add to an empty store.
    """

    chances: Array
    preorders: tuple[Purchase, ...]
    can_preorder: bool
    holding: Array
    penalty: Array
    menu: Menu
    spot: Purchase
    payment: float
    loses_sales: bool
    zero: int
    room: float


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


def build_stage(
    lattice: CostLattice,
    grid: StockGrid,
    costs: Array,
    period: int,
    menu: Menu | None = None,
    chances: Array | None = None,
) -> Stage:
    """The stage of `period` at each of `costs`. Pass a `menu` or `chances` that still holds."""
    problem, step = lattice.problem, grid.step
    menu = menu or build_menu(problem, costs, period, grid)
    if chances is None:
        chances = problem.discount_factor * lattice.chances(costs, period)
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
        chances=chances,
        preorders=preorders,
        can_preorder=forward is not None,
        holding=holding * step,
        penalty=penalty * step,
        menu=menu,
        spot=spot,
        payment=problem.contract_payment(period),
        loses_sales=problem.loses_sales,
        zero=grid.zero,
        room=room,
    )
