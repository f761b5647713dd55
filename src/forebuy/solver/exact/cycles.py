"""One pass of the recursion over a list's order cycles, which need not be equally long.

The state is the inventory position on an order day, with a row for each cost that the day may have.
The price is given, and the `spot` step is the order.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.model.ordering import CLOSED, OrderRule
from forebuy.solver.exact.recursion import before_spot, expect_cost, one_period
from forebuy.solver.exact.stages.demand_nodes import one_line_each
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.loss_functions import NO_FACTOR, count_loss, gamma_loss
from forebuy.solver.exact.stages.menu import DemandMenu
from forebuy.solver.exact.stages.stage import Carry, Stage, in_cells
from forebuy.solver.kernels.layouts import DiscreteNoise, Offers, Purchase
from forebuy.solver.kernels.noise import thin_out

_STEADY, _NO_DEMAND = 1e-9, 1e-100
_BIN_BUDGET = 1e-3


class Demands(NamedTuple):
    """With an entry for each cycle. They are negative binomial if `is_counted`, and else gamma."""

    means: Array
    variances: Array
    is_counted: bool

    def loss(self, stock: Array) -> Array:
        """The units expected to be short, in a row for each cycle and a column for each stock."""
        means = np.maximum(self.means, _NO_DEMAND)[:, None]
        variances, stocked = self.variances[:, None], np.maximum(stock, 0.0)
        if self.is_counted:
            short = count_loss(stocked[None], means, np.maximum(variances - means, 0.0) / means**2)
        else:
            shares = np.maximum(stocked / means, _STEADY)
            short = means * gamma_loss(shares, np.clip(variances / means**2, _STEADY, 1 / _STEADY))
        return np.asarray(short + stocked - stock)


class Cycles(NamedTuple):
    """Each entry is for the days from one order to the next.

    `sold` goes from the position meanwhile. What is `needed` until the next order arrives leaves
    units over, at `holding` each, or short, at the `penalty`. A unit of position below the `floor`
    costs the `fine`, and no order may pass the `ceiling`. `chances` lead to the next cycle's rows,
    and are discounted.
    """

    sold: Demands
    needed: Demands
    holding: Array
    penalty: Array
    floor: Array
    fine: float
    ceiling: Array
    chances: Array


class Pass:
    """The `cycles` on one `grid`, to be solved on any terms.

    The grid is moved to have a node at `kink`, and `stock` is the position at each node.
    """

    def __init__(self, cycles: Cycles, grid: StockGrid, kink: float) -> None:
        self._cycles, self._grid = cycles, grid
        step, rows = grid.step, cycles.chances.shape[1]
        self.stock = stock = grid.stock + kink % step
        short = cycles.needed.loss(stock)
        left = short + stock - cycles.needed.means[:, None]
        # The floor is put on a node, so that the grid does not blur its kink.
        floor = kink + step * np.round((cycles.floor - kink) / step)
        below = np.maximum(floor[:, None] - stock, 0.0)
        charged = cycles.penalty[:, None] * short + cycles.fine * below
        ones, zeros = np.ones(rows), np.zeros(rows)
        closed = Purchase(in_cells(CLOSED, step), zeros, zeros, zeros)
        self._stages = [
            Stage(
                costs=zeros,
                chances=cycles.chances[t],
                arriving=0.0,
                preorder=closed,
                carry=Carry(left[t : t + 1], charged[t : t + 1], cycles.holding[t] * ones, ones),
                menu=menu,
                spot=closed,
                change_bills=np.empty((0, 0)),
                income=zeros,
                loses_sales=False,
                grid=grid,
                room=np.inf,
                blends_jumps=False,
            )
            for t, menu in enumerate(_menus(cycles.sold, grid, rows))
        ]

    def values(self, rules: Sequence[OrderRule], costs: Array, end: Array) -> list[Array]:
        """V before each cycle's order, and then the `end`. `costs` are by cycle and row."""
        grid, values = self._grid, [np.tile(end, (costs.shape[1], 1))]
        for t in range(len(self._stages) - 1, -1, -1):
            stage, terms = self._stages[t], in_cells(rules[t], grid.step)
            ceiling = np.full(costs.shape[1], (self._cycles.ceiling[t] - self.stock[0]) / grid.step)
            spot = Purchase(terms, costs[t] * grid.step, stage.spot.start, ceiling)
            values.append(one_period(stage._replace(spot=spot), values[-1]))
        return values[::-1]

    def after_order(self, cycle: int, values: Sequence[Array]) -> tuple[Array, Array]:
        """By the position after an order in the first row: Ψ, and U with the cycle's costs."""
        stage = self._stages[cycle]
        found = before_spot(stage, expect_cost(stage.chances, values[cycle + 1]))
        return found.expected[0], found.priced[0]


def _menus(sold: Demands, grid: StockGrid, rows: int) -> list[DemandMenu]:
    """One price that earns nothing, with all of the cycle's demand as its noise."""
    loss = sold.loss(np.arange(-1.0, grid.nodes) * grid.step) / grid.step
    # The last cell takes the rest of the tail, so the chances add up to 1.
    chances = np.diff(np.diff(loss), append=0.0)
    taps = grid.nodes - (chances[:, ::-1] > 1e-12).argmax(axis=1)
    least = np.zeros(len(chances), np.int64)
    budgets = np.full(len(chances), _BIN_BUDGET * (grid.step != 1))
    parts = chances, least, taps, *thin_out(chances, least, taps, budgets)
    nothing, no_loss, lines = np.zeros((rows, 1)), np.zeros((1, grid.nodes)), one_line_each(rows)
    offers = Offers(nothing, nothing, nothing, np.empty((0, 0), np.int64), least[:0])
    noises = (
        DiscreteNoise._make([*(part[t : t + 1] for part in parts), no_loss, no_loss])
        for t in range(len(chances))
    )
    return [
        DemandMenu(offers, nothing[:, 0], nothing, lines, noise, no_loss, NO_FACTOR, False)
        for noise in noises
    ]
