"""Demand nodes: the few mean demands at which noise is discretised. Others are interpolated.

The nodes are the same for all costs and periods, so their noise is built once for a pass.
"""

import math

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.exact.stages.discrete_noise import NoiseDiscretiser, stacked
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.kernels.layouts import DiscreteNoise, Indices, NoiseLines

_BLOCK = 8
_EVEN_UNITS = 16.0
_MOST_EXACT_NODES = 64


def one_line_each(rows: int) -> NoiseLines:
    """The lines where one noise serves every price."""
    zeros = np.zeros(rows)
    return NoiseLines(np.arange(rows), np.zeros(rows, np.int64), zeros, zeros, zeros, 1.0)


class DemandNodes:
    """The nodes of one grid. They come closer as it gets finer, so refinement sees their error."""

    def __init__(self, problem: Problem, grid: StockGrid, noise: NoiseDiscretiser) -> None:
        self._grid, self._noise = grid, noise
        # Nodes are interpolated at the same safety stock, but in whole units at the same stock.
        self._in_units = problem.demand.whole_units and grid.step == 1
        # Whole mean demands end segments where a capacity makes room for one more unit at each.
        # Otherwise the segments of large counts widen as their noise does.
        self._power = 1.0
        if self._in_units and problem.stock.capacity is None:
            near, far = problem.demand.sd_at(_EVEN_UNITS * np.array([1.0, 16.0]))
            self._power = max(1 - math.log(far / near, 16), 0.1)
        typical, sd = noise.typical
        self._floor = typical * grid.nesting.usual_zoom / 4
        # Where the shortage is exact, the nodes carry only the future, which is nearly linear.
        power = 0.35 if problem.demand.noise is None else 0.67
        self._log_width = min(0.8 * (grid.detail / max(sd, typical / 4)) ** power, 2.0)
        self._latest: tuple[object, DiscreteNoise] | None = None
        self._served: tuple[object, tuple[NoiseLines, DiscreteNoise]] | None = None

    def anchor(self, demand: Array) -> Array:
        """The part of mean `demand` that positions are counted net of, before the price step."""
        return np.floor(demand + 1e-9) if self._in_units else demand

    def serve(self, demand: Array, period: int, exactly: bool) -> tuple[NoiseLines, DiscreteNoise]:
        """The lines for ascending rows of `demand`, and their noise.

        If `exactly` asks for it and the demands are few, each is a node itself.
        """
        ends = demand[:, :: max(demand.shape[1] - 1, 1)]
        if exactly:
            means = np.unique(demand)
            means = means[np.append(True, np.diff(means) > 1e-11 * means[1:])]
            if len(means) <= _MOST_EXACT_NODES:
                row, demand_node = _spans(np.searchsorted(means, ends, "right") - 1, 1)
                noise = self._noise.around(means, self.anchor(means), period, self._grid)
                return self._lines(row, demand_node, means[demand_node], np.zeros(len(row))), noise

        segments = np.floor(self._place(ends) + 1e-9).astype(np.int64)
        key = segments.tobytes(), self._noise.key(period)
        if self._served is None or self._served[0] != key:
            row, step = _spans(2 * segments, 3)
            blocks = np.unique(step // _BLOCK)
            demand_node = np.searchsorted(blocks, step // _BLOCK) * _BLOCK + step % _BLOCK
            start, end = self._end(step // 2), self._end(step // 2 + 1)
            mean = np.where(step % 2, (start + end) / 2, start)
            lines = self._lines(row, demand_node, mean, self._grid.step / (end - start))
            self._served = key, (lines, self._noise_of(blocks, period))
        return self._served[1]

    def _lines(
        self, row: Indices, demand_node: Indices, mean: Array, inverse_width: Array
    ) -> NoiseLines:
        anchor = self.anchor(mean) if self._in_units else np.zeros(len(row))
        cells = mean / self._grid.step
        return NoiseLines(row, demand_node, cells, inverse_width, anchor, 1.0 - self._in_units)

    def _place(self, demand: Array) -> Array:
        if self._in_units:
            beyond = np.maximum(demand / _EVEN_UNITS, 1.0) ** self._power - 1
            place = np.minimum(demand, _EVEN_UNITS) + _EVEN_UNITS * beyond / self._power
            return np.asarray(np.minimum(place / (2 * self._grid.detail), 1e15))
        return np.log1p(demand / self._floor) / self._log_width

    def _end(self, segment: Indices) -> Array:
        if self._in_units:
            place = 2.0 * self._grid.detail * segment
            beyond = 1 + self._power * np.maximum(place / _EVEN_UNITS - 1, 0.0)
            return np.asarray(np.minimum(place, _EVEN_UNITS) * beyond ** (1 / self._power))
        return np.asarray(self._floor * np.expm1(self._log_width * segment))

    def _noise_of(self, blocks: Indices, period: int) -> DiscreteNoise:
        key = blocks.tobytes(), self._noise.key(period)
        if self._latest is None or self._latest[0] != key:
            steps = blocks[:, None] * _BLOCK + np.arange(_BLOCK)
            means = (self._end(steps // 2) + self._end((steps + 1) // 2)) / 2
            parts = [self._noise.around(row, self.anchor(row), period, self._grid) for row in means]
            self._latest = key, stacked(parts)
        return self._latest[1]


def _spans(places: Indices, width: int) -> tuple[Indices, Indices]:
    """Each line's row and place. A row runs from its first place to `width` from its last."""
    first = places[:, 0]
    counts = places[:, -1] - first + width
    row = np.repeat(np.arange(len(places)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts - first)[row]
