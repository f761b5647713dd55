"""The holding and shortage rates that the carry step charges, today or after a lead time."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.exact.stages.cost_lattice import CostLattice

_MOST_RATES_KEPT = 500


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
