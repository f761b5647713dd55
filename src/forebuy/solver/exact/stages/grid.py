"""The stock grid of one pass of the solver."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.stages.nesting import Nesting

FINE_PARTS = 4
"""The cells into which one is split, where a period or a decision needs a finer grid."""

# Interpolation looks a quarter of the way into a grid.
_FEWEST_CELLS = 8
_NOT_NESTED = Nesting()


@dataclass(frozen=True)
class StockGrid:
    """Evenly spaced stock levels from `bottom` or below to `top` or above, with 0 among them.

    `detail` is the spacing asked for at today's demand. It is also the `step`, unless that demand
    lies on an inner grid of the `nesting`. Whole units are never split; it then still refines the
    menu of prices.
    """

    bottom: float
    top: float
    detail: float
    step: float
    zero: int
    nodes: int
    nesting: Nesting = _NOT_NESTED

    @classmethod
    def over(
        cls,
        bottom: float,
        top: float,
        detail: float,
        whole_units: bool,
        nesting: Nesting = _NOT_NESTED,
    ) -> StockGrid:
        """The grid with spacing `detail` that covers `bottom` to `top`."""
        step = max(detail, 1.0) if whole_units else detail * nesting.usual_zoom
        zero = max(math.ceil(-bottom / step - 1e-6), 4)
        above = max(math.ceil(top / step - 1e-6), _FEWEST_CELLS)
        return cls(bottom, top, detail, step, zero, zero + above + 1, nesting)

    def subdivided(self, parts: int) -> StockGrid:
        """The same range with `parts` cells for each one."""
        zero, nodes = self.zero * parts, (self.nodes - 1) * parts + 1
        return replace(self, detail=self.detail / 2, step=self.step / parts, zero=zero, nodes=nodes)

    def rows_a_cost(self, prices: int) -> int:
        """A table's rows for each cost: one for each of the sticky `prices`, or for each grid."""
        return prices or self.nesting.grids

    @property
    def seam(self) -> int:
        """The cells above 0 in which the grid inside this one gives the values."""
        return int(self.nesting.seam / self.step)

    @property
    def stock(self) -> Array:
        """The stock at each node."""
        return (np.arange(self.nodes, dtype=float) - self.zero) * self.step
