"""The named arrays that kernels take. Stock and demand are counted in grid cells."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from forebuy.model import Array

Indices: TypeAlias = NDArray[np.int64]


class CellTerms(NamedTuple):
    """An `OrderRule` in cells. `smallest` and `share` have an entry a tier, and none if closed."""

    fixed_cost: float
    lot: float
    largest: float
    smallest: Array
    share: Array

    @property
    def takes_any_size(self) -> bool:
        """Whether every order is allowed, and costs in proportion to its size."""
        is_plain = not (self.fixed_cost or self.lot) and self.largest == np.inf
        return is_plain and self.smallest.tolist() == [0.0]


class Purchase(NamedTuple):
    """One channel, with an entry for each row that it acts on.

    The step's result begins at `start` on its input's grid. No order may reach above `ceiling`.
    """

    terms: CellTerms
    unit_cost: Array
    start: Array
    ceiling: Array

    @property
    def no_maximisers(self) -> Maximisers:
        return _unknown_maximisers(len(self.unit_cost), len(self.terms.share))


class Maximisers(NamedTuple):
    """For each row and tier, the order-up-to level between nodes and its worth; NaN if unknown."""

    at: Array
    worth: Array


@lru_cache(maxsize=16)
def _unknown_maximisers(rows: int, tiers: int) -> Maximisers:
    """Maximisers that leave every peak where the grid has it."""
    return Maximisers(np.full((rows, tiers), np.nan), np.full((rows, tiers), np.nan))


class DiscreteNoise(NamedTuple):
    """The distribution of demand less its anchor, on whole cells, with a row for each demand node.

    `chances[k]` is that of `least` + k cells, for k below `taps`. The first `counts` of `points`
    and `weights` are a shorter quadrature of the same. At each stock node, `short` is the exact
    loss function, and `left` the expected cells left over.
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


class NoiseLines(NamedTuple):
    """A line for each pair of a row and a demand node that it needs. A row's lines are adjacent.

    A line holds the steps' results at its node's `mean` demand. If it starts a segment of three
    lines, between which other demands are interpolated, `inverse_width` is above 0. A position on a
    line is the stock less its `anchor`, and less `follows` times the demand asked about.
    """

    row: Indices
    demand_node: Indices
    mean: Array
    inverse_width: Array
    anchor: Array
    follows: float


class Offers(NamedTuple):
    """The ascending mean demands that each row chooses among: its first `length` columns.

    Each earns `revenue`, loses `forgone` for a cell of demand unmet, and lies in the segment that
    starts at `line`. If `smooth`, so do demands between them. A scan tries every `stride`-th
    column, at every `scan_every`-th node, and if the earnings are `bumpy` also where the best
    demand jumps. It is searched at every `search_every`-th node, and interpolated between.
    """

    demand: Array
    revenue: Array
    forgone: Array
    line: Indices
    length: Indices
    smooth: bool = True
    bumpy: bool = False
    stride: int = 1
    scan_every: int = 1
    search_every: int = 1


class FactorTable(NamedTuple):
    """The loss function u → E(factor − u)⁺, in parabolas from each of `knots`; empty if no factor.

    `first_knot` gives the piece at the start of each bucket of (u − 1) / (`spread` + |u − 1|). If
    `kinked`, the knots are the factor's listed values.
    """

    knots: Array
    value: Array
    slope: Array
    curvature: Array
    first_knot: Indices
    spread: float
    kinked: bool
