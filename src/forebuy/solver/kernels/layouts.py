"""The named arrays that kernels take. Stock and demand are counted in grid cells."""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from forebuy.model import Array

Indices: TypeAlias = NDArray[np.int64]


class Terms(NamedTuple):
    """An `OrderRule`: `smallest` and `share` have an entry for each tier, and none if closed."""

    fixed_cost: float
    lot: float
    largest: float
    smallest: Array
    share: Array


class Purchase(NamedTuple):
    """One channel, with an entry for each row that it acts on.

    The step's result begins at `start` on its input's grid. No order may reach above `ceiling`.
    """

    terms: Terms
    unit_cost: Array
    start: Array
    ceiling: Array


class Summits(NamedTuple):
    """For each row and tier, where the highest peak really lies and its worth; NaN if unknown."""

    at: Array
    worth: Array


class Scatter(NamedTuple):
    """Demand less its anchor, with a row for each rung of mean demand.

    `chances[k]` is that of `least` + k cells, for k below `taps`. The first `counts` of `points`
    and `weights` are a shorter quadrature of the same. `left` and `short` are the exact expected
    cells left over and unmet at each node.
    """

    chances: Array
    least: Indices
    taps: Indices
    points: Indices
    weights: Array
    counts: Indices
    left: Array
    short: Array

    @property
    def quadrature(self) -> tuple[Indices, Array, Indices]:
        return self.points, self.weights, self.counts


class Lines(NamedTuple):
    """Each row with each rung of noise that its prices need. A row's lines are adjacent.

    A line serves its rung's `mean` demand. Where it starts a segment of three lines, between which
    other demands are interpolated, `inverse_width` is above 0. A line's position is the stock less
    its `anchor`, and less `follows` times the demand asked about.
    """

    row: Indices
    rung: Indices
    mean: Array
    inverse_width: Array
    anchor: Array
    follows: float


class Offers(NamedTuple):
    """The ascending mean demands that each row chooses among: its first `length` columns.

    Each earns `revenue`, loses `forgone` for a cell of demand unmet, and lies in the segment that
    starts at `line`. If `smooth`, so do demands between them. A scan tries every `stride`-th
    column. The best demand is searched at every `search_every`-th node, and interpolated between.
    """

    demand: Array
    revenue: Array
    forgone: Array
    line: Indices
    length: Indices
    smooth: bool
    stride: int
    search_every: int


class FactorTable(NamedTuple):
    """u → E(factor − u)⁺ in parabolic pieces from each of `knots`; empty if there is no factor.

    `first_knot` gives the piece at the start of each bucket of (u − 1) / (`spread` + |u − 1|).
    If `kinked`, the knots are the factor's listed values.
    """

    knots: Array
    value: Array
    slope: Array
    bend: Array
    first_knot: Indices
    spread: float
    kinked: bool
