"""What the carry step charges: the rates, and with a lead time the demand of several periods."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser, noise_depends_on_price
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.kernels import steps
from forebuy.solver.kernels.layouts import DiscreteNoise

_MOST_RATES_KEPT = 500
_FIRST = np.zeros(1, np.int64)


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


def expected_rates(
    lattice: CostLattice, costs: Array, period: int, chances: Array, ahead: int
) -> tuple[Array, Array]:
    """`carrying_costs` some periods `ahead`, expected from `costs` and in this period's money."""
    problem, then = lattice.problem, period + ahead
    if not ahead:
        return carrying_costs(problem, costs, period)
    if problem.periods is not None and then >= problem.periods:
        return np.zeros(len(costs)), np.zeros(len(costs))
    rates = np.column_stack(carrying_costs(problem, lattice.levels(then), then))
    for earlier in range(then - 1, period, -1):
        rates = lattice.level_chances(earlier) @ rates
    holding, penalty = (problem.discount_factor**ahead * chances @ rates).T
    return holding.copy(), penalty.copy()


def level_rates(lattice: CostLattice, period: int) -> tuple[Array, Array]:
    """`expected_rates` at the levels, when an order arrives. They are kept for the next pass."""
    if (rates := lattice.level_rates.get(period)) is None:
        levels, chances = lattice.levels(period), lattice.level_chances(period)
        rates = expected_rates(lattice, levels, period, chances, lattice.timing.lag)
        if period < _MOST_RATES_KEPT or lattice.stationary:
            lattice.level_rates[period] = rates
    return rates


def shortage_ahead(
    lattice: CostLattice, grid: StockGrid, noise: NoiseDiscretiser, period: int, own: DiscreteNoise
) -> Iterator[tuple[Array, Array]]:
    """The cells left and short at each node, after each period of the lead time's demand.

    The first is that of `period`, whose noise is `own`.
    """
    yield own.left, own.short
    above_mean, short = own.left - own.short, own.short
    for later in range(period + 1, period + lattice.timing.lag + 1):
        demand = given_demand(lattice, grid, noise, later)
        short = np.maximum(-steps.expect_demand(-short, _FIRST, _FIRST, *demand.quadrature), 0.0)
        above_mean = (
            above_mean
            - (lattice.timing.mean_demand(later) - lattice.timing.anchor(later)) / grid.step
        )
        yield short + above_mean, short


def given_demand(
    lattice: CostLattice, grid: StockGrid, noise: NoiseDiscretiser, period: int
) -> DiscreteNoise:
    """The demand of `period` less its anchor, where neither the price nor the cost moves it."""
    timing = lattice.timing
    if not noise_depends_on_price(lattice.problem):
        return noise.shared(period, grid)
    mean, anchor = np.array([timing.mean_demand(period)]), np.array([1.0 * timing.anchor(period)])
    return noise.around(mean, anchor, period, grid)
