"""The few mean demands at which noise is put on the grid. Others lie between three of them.

The rungs are the same for all costs and periods, so their noise is built once for a pass.
"""

from __future__ import annotations

import math

import numpy as np

from forebuy.model import Array, Problem
from forebuy.solver.kernels.layouts import Indices, Lines, Scatter
from forebuy.solver.stages.grid import StockGrid
from forebuy.solver.stages.scatter import NoiseLattices, stacked

_BLOCK = 8
_EVEN_UNITS = 16.0
_MOST_EXACT_RUNGS = 64


def one_line_each(rows: int) -> Lines:
    """The lines where one noise serves every price."""
    zeros = np.zeros(rows)
    return Lines(np.arange(rows), np.zeros(rows, np.int64), zeros, zeros, zeros, 1.0)


class Rungs:
    """The rungs of one grid. They come closer as it gets finer, so refining it measures them."""

    def __init__(self, problem: Problem, grid: StockGrid, noise: NoiseLattices) -> None:
        self._grid, self._noise = grid, noise
        # Single units are followed at a given stock, and all else at a given safety stock.
        self._in_units = problem.demand.whole_units and grid.step == 1
        # Whole mean demands end segments where a capacity makes room for one more unit at each.
        # Otherwise the segments of large counts widen as their noise does.
        self._power = 1.0
        if self._in_units and problem.stock.capacity is None:
            near, far = problem.demand.sd_at(_EVEN_UNITS * np.array([1.0, 16.0]))
            self._power = max(1 - math.log(far / near, 16), 0.1)
        typical, sd = noise.typical
        self._floor = typical / 4
        # Where the shortage is exact, the rungs carry only the future, which bends little.
        power = 0.35 if problem.demand.noise is None else 0.67
        self._log_width = min(0.8 * (grid.detail / max(sd, typical / 4)) ** power, 2.0)
        self._latest: tuple[object, Scatter] | None = None
        self._served: tuple[object, tuple[Lines, Scatter]] | None = None

    def anchor(self, demand: Array) -> Array:
        """What the steps before the price step count stock net of."""
        return np.floor(demand + 1e-9) if self._in_units else demand

    def serve(self, demand: Array, period: int, exactly: bool) -> tuple[Lines, Scatter]:
        """The lines for ascending rows of `demand`, and their noise.

        Where there are few demands, they are the rungs themselves if `exactly` asks for it.
        """
        ends = demand[:, :: max(demand.shape[1] - 1, 1)]
        if exactly:
            means = np.unique(demand)
            means = means[np.append(True, np.diff(means) > 1e-11 * means[1:])]
            if len(means) <= _MOST_EXACT_RUNGS:
                row, rung = _spans(np.searchsorted(means, ends, "right") - 1, 1)
                noise = self._noise.around(means, self.anchor(means), period, self._grid)
                return self._lines(row, rung, means[rung], np.zeros(len(row))), noise

        segments = np.floor(self._place(ends) + 1e-9).astype(np.int64)
        key = segments.tobytes(), self._noise.key(period)
        if self._served is None or self._served[0] != key:
            row, step = _spans(2 * segments, 3)
            blocks = np.unique(step // _BLOCK)
            rung = np.searchsorted(blocks, step // _BLOCK) * _BLOCK + step % _BLOCK
            start, end = self._end(step // 2), self._end(step // 2 + 1)
            mean = np.where(step % 2, (start + end) / 2, start)
            lines = self._lines(row, rung, mean, self._grid.step / (end - start))
            self._served = key, (lines, self._noise_of(blocks, period))
        return self._served[1]

    def _lines(self, row: Indices, rung: Indices, mean: Array, inverse_width: Array) -> Lines:
        anchor = self.anchor(mean) if self._in_units else np.zeros(len(row))
        return Lines(row, rung, mean / self._grid.step, inverse_width, anchor, 1.0 - self._in_units)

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

    def _noise_of(self, blocks: Indices, period: int) -> Scatter:
        key = blocks.tobytes(), self._noise.key(period)
        if self._latest is None or self._latest[0] != key:
            steps = blocks[:, None] * _BLOCK + np.arange(_BLOCK)
            means = (self._end(steps // 2) + self._end((steps + 1) // 2)) / 2
            parts = [self._noise.around(row, self.anchor(row), period, self._grid) for row in means]
            self._latest = key, stacked(parts)
        return self._latest[1]


def _spans(places: Indices, width: int) -> tuple[Indices, Indices]:
    """The row and the place of lines that run from each row's first to `width` from its last."""
    first = places[:, 0]
    counts = places[:, -1] - first + width
    row = np.repeat(np.arange(len(places)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts - first)[row]
