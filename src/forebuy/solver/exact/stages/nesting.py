"""Finer stock grids inside the outermost, for the costs at which demand is small.

Where a factor is the only noise and any order is allowed, a cost with a quarter of the demand has
much the same problem in quarter units. So every grid has the same nodes, and each inner one counts
stock in smaller units: its row is an ordinary row whose demand is multiplied by a `zoom`.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.layouts import Indices
from forebuy.solver.kernels.nesting import RATIO


class NestedRows(NamedTuple):
    """The rows that a period solves: for each cost `level`, its grids from the outermost inward."""

    level: Indices
    depth: Indices
    zoom: Array
    deepest: Indices

    @property
    def outermost(self) -> Indices:
        """Each cost's first row."""
        return np.flatnonzero(self.depth == 0)

    def find(self, levels: Indices, position: Array, seam: float) -> Indices:
        """Each state's row: that of its finest grid. The first inner one ends at stock `seam`."""
        rows = self.outermost[levels]
        for depth in range(int(self.deepest.max())):
            rows += (depth < self.deepest[levels]) & (position * RATIO**depth <= seam)
        return rows


class Nesting(NamedTuple):
    """So many `grids`, the outermost of which is sized for a `peak` demand.

    Today's demand has the `usual_zoom`. The first inner grid gives the values up to stock `seam`,
    and the next to a quarter of that. Widening leaves the seams, to show only the range's error.
    """

    grids: int = 1
    peak: float = 0.0
    usual_zoom: float = 1.0
    seam: float = 0.0

    @property
    def zooms(self) -> Array:
        """Each grid's units in one of the outermost's."""
        return np.asarray(RATIO ** np.arange(self.grids), dtype=float)

    def rows(self, demand: Array) -> NestedRows:
        """For each cost, the outermost grid and those on which its `demand` is within the peak."""
        fits = demand[:, None] * self.zooms <= self.peak
        fits[:, 0] = True
        level, depth = np.nonzero(fits)
        return NestedRows(level, depth, self.zooms[depth], fits.sum(axis=1) - 1)
