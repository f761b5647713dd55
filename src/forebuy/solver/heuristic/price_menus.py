"""The prices that a heuristic policy chooses among, and the demand at each."""

import math
from functools import lru_cache

import numpy as np

from forebuy.model import Array, FixedDemand, Problem
from forebuy.solver.exact.accuracy.sizing import greatest_common_measure
from forebuy.solver.exact.stages.cost_lattice import carrying_costs
from forebuy.solver.exact.stages.discrete_noise import (
    NoiseDiscretiser,
    noise_depends_on_price,
    stacked,
)
from forebuy.solver.exact.stages.grid import StockGrid
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.exact.stages.weights import running_chances, running_noise
from forebuy.solver.kernels.interpolation import all_curvatures
from forebuy.solver.kernels.layouts import DiscreteNoise, Indices
from forebuy.solver.kernels.period_tables import PriceMenu, Transitions

# Paths that keep their stock by age cost more, so there are fewer.
_SAMPLE_PATHS, _AGEING_PATHS = 64, 16

# Shares of the way from the list price to either bound.
_AWAY = np.linspace(0, 1, 13)[1:] ** 1.5
_LARGEST_COUNT_SD = 24
_MOST_EXACT_NODES = 64
_BLOCK = 16
_NOTHING = np.empty((0, 0))


class PriceMenus:
    """Builds each period's price menu and noise. `sticky_prices` are those of the relaxations."""

    def __init__(self, problem: Problem, sticky_prices: Array) -> None:
        self._problem, self.sticky_prices = problem, sticky_prices
        self._noise = NoiseDiscretiser(problem)
        typical, sd = self._noise.typical
        self._mean = typical - sd
        self.unit = 1.0 if problem.demand.whole_units else _listed_unit(problem)
        self._in_units = bool(self.unit) and sd <= _LARGEST_COUNT_SD * self.unit
        # Listed residuals make kinks, which a coarse table would move.
        noises = filter(None, (problem.demand.noise, problem.demand.relative_noise))
        cells = 32 if any(noise.residuals for noise in noises) else 8
        step = self.unit if self._in_units else (sd or typical) / cells
        reach = min(8 * typical + 16 * sd, 4000 * step) if self._in_units else 25 * cells * step
        self._grid = StockGrid.over(-min(reach, 4 * typical + 10 * sd), reach, step, False)
        self._paths = _AGEING_PATHS if problem.perishes else _SAMPLE_PATHS
        self._samples: dict[tuple[int, int], Array] = {}

    def build(self, costs: Array, period: int, moves: Array) -> tuple[PriceMenu, Transitions]:
        """The menu of `period`, without costs of changing the price, and its distributions."""
        problem, (prices, list_column) = self._problem, self._prices(costs, period)
        mean = np.minimum(problem.demand.mean_at(prices, costs[:, None], period), 1e30)
        sd = problem.demand.sd_at(mean, period)
        means, demand_node, noise = self._demand_nodes(mean, period)
        if self._in_units:
            mean, cell = means[demand_node], np.full(mean.shape, self.unit)
            base = self._anchors(mean)
        else:
            own_sd = problem.demand.sd_at(means, period)[demand_node]
            stretch = np.maximum(sd, 1e-9 * own_sd) / np.maximum(own_sd, 1e-150)
            base, cell = mean, self._grid.step * np.where(own_sd > 0, stretch, 1)
        demand = prices, mean, sd, base, cell, demand_node, list_column
        rates = costs, *carrying_costs(problem, costs, period), problem.loses_sales
        menu = PriceMenu(*demand, *rates, _NOTHING, list_column, _NOTHING, demand_node)
        return menu, Transitions(
            neg_loss=-noise.short,
            curvatures=all_curvatures(-noise.short),
            zero=self._grid.zero,
            up_to=running_noise(noise),
            least=noise.least,
            unit=self.unit,
            moves=running_chances(moves),
        )

    def samples(self, period: int, steps: int) -> Array:
        """A Latin hypercube of standardised noise: a row for each of `steps`, a column a path."""
        key = self._noise.key(period), steps
        if key not in self._samples:
            noise = self._noise_at(np.array([self._mean]), period)
            chances = np.diff(running_noise(noise)[0], prepend=0.0)
            cells = np.arange(len(chances)) - chances @ np.arange(len(chances))
            edges = np.linspace(0, 1, self._paths + 1)
            partial_means = np.append(0, np.cumsum(chances * cells))
            sums = np.interp(edges, np.append(0, np.cumsum(chances)), partial_means)
            outcomes = np.diff(sums) * self._paths * self._grid.step
            sd = float(self._problem.demand.sd_at(self._mean, period))
            self._samples[key] = (outcomes / (sd or 1.0))[_permutations(steps, self._paths)]
        return self._samples[key]

    def _prices(self, costs: Array, period: int) -> tuple[Array, Indices]:
        problem = self._problem
        listed = problem.list_price(costs, period)[:, None]
        sticky = self.sticky_prices
        ladder = sticky if len(sticky) else problem.price and problem.price.ladder
        if isinstance(ladder, np.ndarray):
            return np.tile(ladder, (len(costs), 1)), abs(ladder - listed).argmin(axis=1)
        if not problem.price_is_free:
            return listed.copy(), np.zeros(len(costs), np.int64)
        demand = list_demand(problem, costs, period)
        cheapest, dearest = problem.price_bounds(costs, period)
        most = np.maximum(3 * demand, self._mean)
        low = np.clip(problem.demand.price_for(most, costs, period), cheapest, listed[:, 0])
        high = np.clip(problem.demand.price_for(demand / 20, costs, period), listed[:, 0], dearest)
        below = listed + (low[:, None] - listed) * _AWAY[::-1]
        above = listed + (high[:, None] - listed) * _AWAY
        return np.hstack([below, listed, above]), np.full(len(costs), len(_AWAY))

    def _demand_nodes(self, mean: Array, period: int) -> tuple[Array, Indices, DiscreteNoise]:
        """The demand nodes, the index of the one that serves each `mean`, and their noise."""
        problem = self._problem
        has_one_shape = problem.demand.noise is None or not noise_depends_on_price(problem)
        if has_one_shape and not self._in_units:
            means = np.array([self._mean])
            return means, np.zeros(mean.shape, np.int64), self._noise_at(means, period)
        mean = np.minimum(mean, 6 * self._noise.typical[0])
        means, demand_node = np.unique(mean, return_inverse=True)
        if self._in_units and len(means) <= _MOST_EXACT_NODES:
            return means, demand_node.reshape(mean.shape), self._noise_at(means, period)
        floor, spacing = (0.05, 0.006) if self._in_units else (self._noise.typical[1] / 8, 0.25)
        steps = np.rint(np.log1p(mean / floor) / spacing).astype(np.int64)
        blocks = np.unique(steps // _BLOCK)
        rows = floor * np.expm1(spacing * (blocks[:, None] * _BLOCK + np.arange(_BLOCK)))
        demand_node = np.searchsorted(blocks, steps // _BLOCK) * _BLOCK + steps % _BLOCK
        return rows.ravel(), demand_node, stacked([self._noise_at(row, period) for row in rows])

    def _noise_at(self, means: Array, period: int) -> DiscreteNoise:
        return self._noise.around(means, self._anchors(means), period, self._grid)

    def _anchors(self, means: Array) -> Array:
        return self.unit * np.floor(means / self.unit + 1e-9) if self._in_units else means


def _listed_unit(problem: Problem) -> float:
    """A unit that listed demands, stock and limits are all multiples of, or 0.

    The best orders are then multiples of it too, and being a little off costs as much as a kink.
    """
    demand, noise = problem.demand, problem.demand.noise
    is_fixed = isinstance(demand, FixedDemand) and demand.relative_noise is None
    if not is_fixed or noise is None or noise.residuals is None:
        return 0.0
    if problem.delivery_day.share or 0 < problem.stock.freshest_first < 1:
        return 0.0
    periods = problem.distinct_periods()
    means = {float(list_demand(problem, np.array([problem.cost_now]), t)[0]) for t in periods}
    if len(means) > _MOST_EXACT_NODES:
        return 0.0
    outcomes = np.unique(np.add.outer(list(means), np.unique(noise.centred_residuals)))
    amounts = {problem.now.inventory, problem.stock.capacity or 0.0, *problem.open_orders}
    amounts.update(problem.now.by_age or ())
    amounts.update(problem.delivery(t) for t in periods)
    for rule in Timing(problem).all_rules:
        amounts.update((rule.lot, rule.largest, *(tier.smallest for tier in rule.tiers)))
    sd = float(noise.centred_residuals.std())
    sizes = [abs(each) for each in (*outcomes.tolist(), *amounts)]
    unit = greatest_common_measure([size for size in sizes if 1e-9 * sd < size < math.inf])
    return unit if unit * _LARGEST_COUNT_SD >= sd > 0 else 0.0


@lru_cache(maxsize=128)
def _permutations(steps: int, count: int) -> Indices:
    """A permutation of the paths for each period, chosen to correlate little with earlier ones."""
    paths, middle = np.arange(count), (count - 1) / 2
    if steps <= 1:
        return paths[None]
    earlier = _permutations(steps - 1, count)
    candidates = np.random.default_rng(steps).permuted(np.tile(paths, (400, 1)), axis=1)
    sums = np.cumsum(earlier[::-1] - middle, axis=0) / np.sqrt(np.arange(1, steps))[:, None]
    shapes = np.vstack([sums, abs(sums) - abs(sums).mean(axis=1, keepdims=True)])
    forms = candidates - middle, math.sqrt(2) * abs(candidates - middle)
    likeness = sum(((form @ shapes.T) ** 2).sum(axis=1) for form in forms)
    return np.vstack([earlier, candidates[np.argmin(likeness)]])
