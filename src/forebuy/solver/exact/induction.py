"""The value of every period on given grids, by backward induction or relative value iteration.

The cost moves whatever the firm does, so adding a function of the cost to the future changes no
decision. Once a period's value differs from the next one's by only such a function, the policy has
settled, and all earlier periods follow from the cost process alone. If the difference lies between
low(c) and high(c), their discounted sums are MacQueen–Porteus bounds on stopping there.
"""

from dataclasses import dataclass, field

import numpy as np

from forebuy.model import Array, ContinuousCost
from forebuy.solver.exact.recursion import one_period
from forebuy.solver.exact.stages.cost_lattice import CostLattice
from forebuy.solver.exact.stages.grid import FINE_PARTS, StockGrid
from forebuy.solver.exact.stages.stage import Stage, Stages
from forebuy.solver.kernels.layouts import CellTerms
from forebuy.solver.kernels.stopping import accumulate, change_bounds
from forebuy.solver.states import Region

# Averaging each iterate with the last one stops order cycles from ringing for ever.
_UNDAMPED_ITERATIONS = 30
_DAMPING = 0.7
_FAR_FROM_SETTLED, _UNCHECKED_PERIODS = 100, 3
# The price step may err by so many times the allowance. Its errors are rare and of both signs.
_SLACK = 3
_ALMOST_ONE = 1 - 1e-9

MOST_NUMBERS = 20_000_000
"""The most that the tables of one pass may hold."""


@dataclass(frozen=True, eq=False)
class Values:
    """V by period, as `tables` with a row a cost level and a column a stock node.

    `tables` starts at period `first`. A period t before it has `tables[0]` plus `offsets[t]`. An
    endless horizon keeps to its last table, and has one row of offsets, which under no discount is
    the average profit. `error` bounds what stopping early has changed, and `periods_run` counts
    the work. The stages' fine periods also have their `fine_tables`, on the subdivided grid.
    """

    stages: Stages
    tables: list[Array]
    first: int
    offsets: Array
    error: float = 0.0
    periods_run: int = 0
    fine_tables: dict[int, Array] = field(default_factory=dict)

    @property
    def lattice(self) -> CostLattice:
        return self.stages.lattice

    @property
    def grid(self) -> StockGrid:
        return self.stages.grid

    def in_period(self, period: int) -> tuple[Array, Array]:
        """The table of `period`, and what to add to it at each cost."""
        if self.lattice.problem.periods is None:
            return self.tables[min(period, len(self.tables) - 1)], self.offsets[0]
        if period < self.first:
            return self.tables[0], self.offsets[period]
        table = self.tables[period - self.first]
        return table, np.zeros(len(self.lattice.levels(period)))


def induct(stages: Stages, region: Region, allowance: float, most_periods: int) -> Values:
    """Solve on these grids. Stopping early may cost `allowance` at the costs of `region`."""
    if stages.lattice.problem.periods is None:
        return _endless(stages, region, allowance, most_periods)
    return _backward(stages, region, allowance)


def _backward(stages: Stages, region: Region, allowance: float) -> Values:
    lattice, grid, problem = stages.lattice, stages.grid, stages.lattice.problem
    periods = problem.periods or 0
    weights = np.ones(1)
    if isinstance(problem.cost, ContinuousCost) and region.highest_cost:
        # Far above the likely costs everything is larger, and as much less likely.
        weights = 1 / np.maximum(lattice.levels(0) / region.highest_cost, 1.0) ** 2

    slack = _SLACK * allowance / periods
    fine = _fine_tables(stages, slack)
    tables = [np.zeros((stages.rows(periods), grid.nodes))]
    tables += [table[:, ::FINE_PARTS].copy() for table in fine.values()]
    most_tables = max(MOST_NUMBERS // tables[0].size, lattice.timing.lag + len(fine) + 4)
    next_check = periods - len(fine) - 2 - lattice.timing.lag
    more_work = (FINE_PARTS - 1) * len(fine)
    for period in range(periods - len(fine) - 1, -1, -1):
        stage = stages.at_levels(period)
        tables.append(one_period(stage, tables[-1], slack))
        if lattice.stationary and 1 < period <= next_check:
            middle, half_width = change_bounds(
                tables[-1], tables[-2], len(stage.costs), stage.lowest_node
            )
            error = max((half_width * weights).tolist()) * period
            if error <= allowance or len(tables) >= most_tables:
                offsets = accumulate(stage.chances, middle, period)
                return Values(
                    stages, tables[::-1], period, offsets, error, periods - period + more_work, fine
                )
            if error > _FAR_FROM_SETTLED * allowance:
                next_check = period - min(_UNCHECKED_PERIODS, most_tables - len(tables))
    return Values(stages, tables[::-1], 0, np.empty((0, 0)), 0.0, periods + more_work, fine)


def _fine_tables(stages: Stages, slack: float) -> dict[int, Array]:
    """V in each of the fine periods, the last one first."""
    tables: dict[int, Array] = {}
    if not stages.fine_periods:
        return tables
    fine = stages.subdivided(FINE_PARTS)
    future = np.zeros((fine.rows(stages.fine_periods.stop), fine.grid.nodes))
    for period in reversed(stages.fine_periods):
        future = tables[period] = one_period(fine.at_levels(period), future, slack)
    return tables


def _endless(stages: Stages, region: Region, allowance: float, most_periods: int) -> Values:
    problem, grid = stages.lattice.problem, stages.grid
    first_steady = stages.lattice.timing.first_steady
    stage = stages.at_levels(first_steady)
    levels = stage.costs
    # The stage's chances are discounted already, unless the average is wanted.
    discount = _ALMOST_ONE if problem.maximises_average else 1.0
    visits = np.linalg.inv(np.eye(len(levels)) - discount * stage.chances)
    if problem.maximises_average:
        visits /= visits.sum(axis=1, keepdims=True)
    likely = abs(visits[region.holds_cost(levels)])

    backlog = np.minimum(grid.stock / grid.step, 0.0)
    zooms = np.resize(grid.nesting.zooms, stages.rows(first_steady))
    table = np.outer(stage.by_row(_backlog_cost(stage, discount)) / zooms, backlog)
    for iteration in range(1, most_periods + 1):
        improved = one_period(stage, table)
        middle, half_width = change_bounds(improved, table, len(levels), stage.lowest_node)
        error = float((likely @ half_width).max())
        if error <= allowance or iteration == most_periods:
            break
        if iteration > _UNDAMPED_ITERATIONS:
            improved = table + _DAMPING * (improved - table)
        table = improved - stage.by_row(improved[:: len(table) // len(levels), grid.zero])[:, None]
    offsets, tables = visits @ middle, [table]
    added = 0.0 if problem.maximises_average else stage.by_row(offsets)[:, None]
    for period in range(first_steady - 1, -1, -1):
        tables.append(one_period(stages.at_levels(period), tables[-1] + added) - added)
    return Values(stages, tables[::-1], 0, offsets[None], error, iteration)


def _backlog_cost(stage: Stage, discount: float) -> Array:
    """What a cell of deep backlog costs at each level, when it is filled at the best moment.

    Where waiting is cheaper than buying, iteration would find this only at the discount's pace.
    """
    if stage.loses_sales:
        return np.zeros(len(stage.costs))
    levels, lines = len(stage.costs), stage.menu.lines
    rows = np.arange(levels) * (len(stage.income) // levels)
    if stage.menu.nested:
        rows = stage.menu.nested.outermost
    penalty, spot, preorder = stage.carry.penalty[rows], stage.spot, stage.preorder
    filled = np.minimum(
        _least_cost(spot.unit_cost[rows], spot.terms),
        penalty + _least_cost(preorder.unit_cost[np.searchsorted(lines.row, rows)], preorder.terms),
    )
    waits = np.isinf(filled)
    while True:
        moves = discount * stage.chances * waits[:, None]
        cost = np.linalg.solve(np.eye(len(filled)) - moves, np.where(waits, penalty, filled))
        also_waits = ~waits & (penalty + stage.chances @ cost < cost * (1 - 1e-12))
        if not also_waits.any():
            return np.asarray(cost)
        waits |= also_waits


def _least_cost(unit_cost: Array, terms: CellTerms) -> Array:
    return unit_cost * terms.share[-1] if len(terms.share) else np.full(len(unit_cost), np.inf)
