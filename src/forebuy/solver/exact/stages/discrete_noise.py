"""Demand noise, discretised on the stock grid."""

import math
from functools import cached_property

import numpy as np

from forebuy.model import Array, Noise, Problem
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.loss_functions import (
    NO_FACTOR,
    count_loss,
    factor_outcomes,
    factor_table,
    loss_function,
    normal_loss,
)
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.exact.stages.weights import LossFunction, on_cells
from forebuy.solver.kernels.layouts import DiscreteNoise, FactorTable, Indices
from forebuy.solver.kernels.noise import NO_CHANCE, factor_losses, thin_out

_Band = tuple[np.ndarray, Array, Array]

LEAST_SMOOTH_COUNT_SD = 10
"""From this standard deviation on, single units hardly show in a value."""

_MOST_NUMBERS_KEPT = 4e6
_MOST_FACTORS_KEPT = 128
# A bin of the quadrature may have this much chance times its width in cells, cubed. Noise that
# spans many cells may have more, though its bins still narrow as the grid does.
_BIN_BUDGET = 4.0
_RESIDUAL_BINS = 400
_LARGEST_SMOOTH_SHARE = 1 / 20
_ZERO = np.zeros(1)
_SYMMETRIC = ("normal", "uniform")


def noise_depends_on_price(problem: Problem) -> bool:
    """Whether each mean demand needs its own expect, pre-order and carry steps."""
    noise = problem.demand.noise
    return problem.demand.relative_noise is not None or bool(noise and noise.depends_on_centre)


def noise_is_relative(problem: Problem) -> bool:
    """Whether a factor on demand is the only noise."""
    return problem.demand.noise is None and problem.demand.relative_noise is not None


def smooths_kinks(noise: Noise) -> bool:
    """Whether `noise` smooths kinks. Listed residuals do if they are many, and none is common."""
    if noise.residuals is None:
        return bool(np.all(noise.sd or noise.whole_units))
    counts, _ = np.histogram(noise.residuals, _RESIDUAL_BINS)
    return bool(counts.max() <= _LARGEST_SMOOTH_SHARE * len(noise.residuals))


def stacked(parts: list[DiscreteNoise]) -> DiscreteNoise:
    """The demand nodes of all `parts` in one."""

    def joined(*arrays: np.ndarray) -> np.ndarray:
        if arrays[0].ndim == 1:
            return np.concatenate(arrays)
        shape = sum(map(len, arrays)), max(array.shape[1] for array in arrays)
        whole, row = np.zeros(shape, arrays[0].dtype), 0
        for array in arrays:
            whole[row : row + len(array), : array.shape[1]] = array
            row += len(array)
        return whole

    return parts[0] if len(parts) == 1 else DiscreteNoise(*map(joined, *parts))


class NoiseDiscretiser:
    """Puts one problem's noise on grids, and caches it for its passes and periods."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._demand = problem, problem.demand
        self._varies = any("noise" in key for key in self._demand.per_period_lengths())
        self._kept: dict[tuple[object, ...], DiscreteNoise] = {}
        self._factors: dict[int, FactorTable] = {}
        self._numbers_kept = 0

    def key(self, period: int) -> int:
        """The same number for periods whose noise is the same."""
        return period if self._varies else 0

    @cached_property
    def typical(self) -> tuple[float, float]:
        """A usual period's mean demand plus its standard deviation, and that deviation."""
        problem, cost = self._problem, self._problem.cost_now
        last = self._demand.distinct_periods()[-1]
        periods = sorted({last * share // 4 for share in range(5)})
        means = [self._demand.mean_at(problem.list_price(cost, t), cost, t) for t in periods]
        mean = min(float(np.mean(means)), 1e30)
        mean = mean or float(self._demand.mean_at(problem.price_bounds(cost)[0], cost))
        sd = float(self._demand.sd_at(mean))
        return mean + sd or 1.0, sd

    @cached_property
    def _has_jumps(self) -> bool:
        return Timing(self._problem).has_jumps

    def smooths(self, grid: StockGrid) -> bool:
        """Whether the noise spreads stock evenly within the cells of `grid`."""
        noises = filter(None, (self._demand.noise, self._demand.relative_noise))
        is_spread = any(smooths_kinks(noise) for noise in noises) and self.typical[1] >= grid.step
        return is_spread and not (self._demand.whole_units and grid.step == 1)

    def sole_factor(self, period: int) -> FactorTable:
        """The table of the relative noise, if there is no other noise."""
        return self._factor(period) if self._demand.noise is None else NO_FACTOR

    def _factor(self, period: int) -> FactorTable:
        factor, key = self._demand.relative_noise, self.key(period)
        if factor is None:
            return NO_FACTOR
        if (table := self._factors.get(key)) is None:
            if len(self._factors) > _MOST_FACTORS_KEPT:
                self._factors = {}
            table = self._factors[key] = factor_table(factor, period)
        return table

    def shared(self, period: int, grid: StockGrid) -> DiscreteNoise:
        """The distribution of D − d, where that is the same for every d."""
        return self.around(_ZERO, _ZERO, period, grid)

    def around(self, mean: Array, anchor: Array, period: int, grid: StockGrid) -> DiscreteNoise:
        """The distribution of D − `anchor` when D has each `mean`."""
        key = (mean.tobytes(), anchor.tobytes(), grid.step, grid.zero, grid.nodes, self.key(period))
        if (noise := self._kept.get(key)) is None:
            if self._numbers_kept > _MOST_NUMBERS_KEPT:
                self._kept, self._numbers_kept = {}, 0
            offset = (mean - anchor)[:, None]
            band = self._band(mean[:, None], offset, period, grid)
            cells = self._demand.sd_at(mean, period) / grid.step
            # Shared noise keeps every cell. So does any where a few points could miss a jump.
            budget = 0.0 if mean is _ZERO or self._has_jumps else _BIN_BUDGET
            budgets = budget * np.maximum(cells / 3, 1.0) ** 1.5
            if self._demand.whole_units and grid.step == 1:
                # No finer grid would measure what thinning loses, so that must be next to nothing.
                budgets = _BIN_BUDGET * np.floor(cells / LEAST_SMOOTH_COUNT_SD)
            noise = self._kept[key] = _on_grid(*band, offset, grid, budgets)
            self._numbers_kept += sum(part.size for part in noise)
        return noise

    def _band(self, mean: Array, offset: Array, period: int, grid: StockGrid) -> _Band:
        """The cells that the noise reaches, their chances, and its loss function in cells."""
        step, farthest = grid.step, 4 * grid.nodes
        (loss, sd), *narrower = self._independent_parts(mean, period)
        noises = filter(None, (self._demand.noise, self._demand.relative_noise))
        in_units = self._demand.whole_units and step == 1
        skewed = not in_units and any(each.distribution not in _SYMMETRIC for each in noises)
        cells, weights = on_cells(loss, sd, offset, step, farthest, skewed)
        if not narrower:
            return cells, weights, loss(_with_tail(cells) * step - offset) / step
        more_cells, more_weights = on_cells(*narrower[0], offset, step, farthest, skewed)
        cells = np.arange(cells[0] + more_cells[0], cells[-1] + more_cells[-1] + 1)
        reached = np.arange(cells[0] - more_cells[-1], _with_tail(cells)[-1] - more_cells[0] + 1)
        rows = list(zip(weights, loss(reached * step - offset) / step, more_weights, strict=True))
        weights = np.array([np.convolve(first, second) for first, _, second in rows])
        return cells, weights, np.array([np.convolve(u, second, "valid") for _, u, second in rows])

    def _independent_parts(self, mean: Array, period: int) -> list[tuple[LossFunction, Array]]:
        """D − mean as one term or the sum of two, the wider first: each one's loss and sd."""
        added, factor = self._demand.noise, self._demand.relative_noise
        sd = self._demand.sd_at(mean, period)
        if all(noise is None or noise.distribution == "normal" for noise in (added, factor)):
            return [(lambda level: normal_loss(level, sd), sd)]
        parts: list[tuple[LossFunction, Array]] = []
        if added:
            parts.append(
                (lambda k: loss_function(added, mean, k, period), added.sd_at(mean, period))
            )
        if factor and (factor.sd_at(1.0, period) or not added):
            if added and added.whole_units:
                return [(_mixed_count_loss(added, factor, mean, period), sd)]
            scale, table = np.maximum(mean, 1e-100), self._factor(period)

            def scaled(level: Array) -> Array:
                shares = 1 + level / scale
                return scale * factor_losses(table, shares.ravel()).reshape(shares.shape)

            parts.append((scaled, factor.sd_at(1.0, period) * mean))
        return sorted(parts, key=lambda part: -part[1].mean())


def _with_tail(cells: np.ndarray) -> np.ndarray:
    """`cells`, extended to twice as far up: a huge shortage cost makes even a thin tail matter."""
    return np.arange(cells[0], 2 * cells[-1] + 1)


def _on_grid(
    cells: np.ndarray, chances: Array, loss: Array, offset: Array, grid: StockGrid, budgets: Array
) -> DiscreteNoise:
    above_mean = np.arange(-grid.zero, grid.nodes - grid.zero) - offset / grid.step
    short = np.maximum(-above_mean, 0.0)
    start = grid.zero + int(cells[0])
    low, high = max(start, 0), min(start + loss.shape[1], grid.nodes)
    short[:, low:high] = loss[:, low - start : high - start]
    # Each demand node keeps only the cells that it reaches.
    reached = (abs(chances) > 1e-13) | (cells == 0)
    first = reached.argmax(axis=1)
    taps = len(cells) - reached[:, ::-1].argmax(axis=1) - first
    kept = np.minimum(first[:, None] + np.arange(taps.max()), len(cells) - 1)
    chances, least = np.take_along_axis(chances, kept, axis=1), cells[first]
    if len(chances) == 1 and not budgets.any():
        quadrature = _every_cell(chances[0], least[0])
    else:
        quadrature = thin_out(chances, least, taps, budgets)
    return DiscreteNoise(chances, least, taps, *quadrature, short + above_mean, short)


def _every_cell(chances: Array, least: int) -> tuple[Indices, Array, Indices]:
    """What `thin_out` gives with no budget. A plain problem then need not compile that."""
    kept = np.flatnonzero(abs(chances) > NO_CHANCE)
    points, weights = np.zeros((1, len(kept) + 4), np.int64), np.zeros((1, len(kept) + 4))
    points[0, :-4], weights[0, :-4] = least + kept, chances[kept]
    return points, weights, np.array([len(kept)])


def _mixed_count_loss(count: Noise, factor: Noise, mean: Array, period: int) -> LossFunction:
    """The loss function of a count whose mean is `mean` times a random factor."""
    # The wider the factor is against the count's own noise, the more outcomes it needs.
    width = float(mean.max() * factor.sd_at(1.0, period) ** 2)
    factors, chances = factor_outcomes(factor, period, min(12 + math.ceil(10 * width), 200))
    means = mean * np.maximum(factors, 0.0)[:, None, None]
    dispersion = count.dispersion_at(mean, period)
    return lambda k: np.tensordot(chances, count_loss(k + mean, means, dispersion), 1)
