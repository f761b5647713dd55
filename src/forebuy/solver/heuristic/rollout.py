"""Rollouts of a heuristic policy, on common random numbers, to tune it and to value it."""

import math
from itertools import groupby
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.exact.stages.menu import list_demand
from forebuy.solver.heuristic.tables import TableCache
from forebuy.solver.kernels.period_tables import Corrections, PathStates, PathTotals, PeriodTables
from forebuy.solver.kernels.projection import FEATURES, PeakCache, new_peak_cache, new_scratch
from forebuy.solver.kernels.rollout import ALL_DRAWS, roll_out, stock_shelves
from forebuy.solver.kernels.shelf import STOCK, new_shelves
from forebuy.solver.service import Shortfalls, standard_error, stratified
from forebuy.solver.states import States
from forebuy.stopping import may_stop

UNBOUNDED = np.tile([-1e300, 1e300], (2, FEATURES, 1))
"""For each channel's features, a least and a most that hold nothing back."""

_BATCHES = 8
_ENDLESS_PERIODS = 400
_LUCK_SEEDS = 1000
_NO_BATCHES = np.empty(0)

_Ready = tuple[PeriodTables, tuple[PeakCache, PeakCache]]


class SimulatedValue(NamedTuple):
    """The mean profit with its standard error, the service, and statistics of the features.

    For an endless horizon, `settled_gap` is the profit a period above the list-price margin, and
    `settled_stock` the mean inventory position at the end. `batches` are independent estimates of
    the profit, but for a constant.
    """

    profit: float
    standard_error: float
    shortfalls: Shortfalls
    moments: Array
    extremes: Array
    settled_gap: float
    settled_stock: float
    batches: Array = _NO_BATCHES


class HorizonTables:
    """The period tables from one state on, as `spans` of periods that share them.

    Simulated costs move among the lattice's levels. The margin at the list price is a control
    variate: periods earn their profit less that margin, and its mean, `margins`, is added back.
    """

    def __init__(self, cache: TableCache, state: States, period: int) -> None:
        self.cache, self.state, problem = cache, state, cache.problem
        self._ready: tuple[Array, list[_Ready]] | None = None
        self.settling = 3 * cache.longest + 20 + min(state.by_age.shape[1], _ENDLESS_PERIODS)
        count = problem.periods - period if problem.periods else self.settling + _ENDLESS_PERIODS
        if not problem.periods and problem.discount_factor < 0.98:
            count = min(count, 4 + math.ceil(-9 / math.log(problem.discount_factor)))
        self.periods, self.settling = range(period, period + count), min(self.settling, count // 2)
        first = self._tables(state.cost, period)
        self.spans = [(first._replace(menu=cache.with_bills(first.menu, state.last_price)), 1)]
        for alike, group in groupby(self.periods[1:], cache.representative):
            levels = cache.lattice.levels(max(alike, 1))
            self.spans.append((self._tables(levels, alike), len(list(group))))
        self.weights = self._weights()
        self.margins = float(expected_margins(cache, state.cost, period)[0])

    def ready(self, spreads: Array) -> list[_Ready]:
        """The tables as `roll_out` takes them. Those of the latest `spreads` are kept."""
        if self._ready is None or self._ready[0] is not spreads:
            spans = [self.cache.smoothed(tables, spreads) for tables, _ in self.spans]
            self._ready = spreads, list(map(_with_peak_caches, spans))
        return self._ready[1]

    def _tables(self, costs: Array, period: int) -> PeriodTables:
        tables = self.cache.tables(costs, period)
        return tables._replace(income=tables.income - _margin(self.cache, costs, period))

    def _weights(self) -> Array:
        """For each period, the weight of its money and of its service."""
        problem, ahead = self.cache.problem, np.arange(len(self.periods))
        money, counted = problem.discount_factor**ahead, ahead >= problem.quickest_lead_time
        if problem.periods is None:
            counted = ahead >= self.settling
            # The settled periods stand for all later ones.
            later = counted / counted.sum()
            if problem.maximises_average:
                money = later
            else:
                money = money + money[-1] / (1 / problem.discount_factor - 1) * later
        return np.column_stack([money, counted]).astype(float)


class HeuristicRollout:
    """Stratified sample paths over a `horizon`: about `steps` periods in all, drawn from `seed`."""

    def __init__(self, horizon: HorizonTables, spreads: Array, steps: int, seed: int) -> None:
        self._horizon, count = horizon, len(horizon.periods)
        # Choosing a price takes up to three projections instead of one.
        steps //= 2 if horizon.cache.problem.price_is_free else 1
        self._paths = _BATCHES * min(max(steps // count // _BATCHES, 8), 4096)
        draws = stratified(seed, (count, 2, _BATCHES), self._paths // _BATCHES)
        if horizon.cache.needs_more_draws:
            shape = count, ALL_DRAWS - 2, _BATCHES
            more = stratified(_LUCK_SEEDS + seed, shape, self._paths // _BATCHES)
            draws = np.concatenate([draws, more], axis=1)
        self._draws = draws.reshape(count, -1, self._paths)
        self._start = start_of(horizon.cache, horizon.state, horizon.periods.start)
        self._ready = horizon.ready(spreads)

    def run(self, corrections: Corrections) -> SimulatedValue:
        """Simulate the policy with these `corrections`."""
        may_stop()
        horizon, count, done = self._horizon, self._paths, 0
        paths = PathStates._make(np.repeat(field, count, axis=0) for field in self._start)
        totals, scratch = _new_totals(count), new_scratch(self._ready[0][0], paths.shelves)
        for prepared, (_, length) in zip(self._ready, horizon.spans, strict=True):
            these = slice(done, done := done + length)
            periods = self._draws[these], horizon.weights[these]
            roll_out(*prepared, corrections, paths, these.start, *periods, totals, scratch)
        batches = totals.profit.reshape(_BATCHES, -1).mean(axis=1)
        shortages = totals.shortage.reshape(_BATCHES, -1).mean(axis=1)
        counted = count * float(horizon.weights[:, 1].sum())
        shortfalls = Shortfalls.estimate(totals.service, counted, shortages)
        stock = float((paths.shelves[:, STOCK] + paths.on_order.sum(axis=1)).mean())
        gap = float(batches.mean())
        settled = gap * (1 - horizon.cache.problem.discount_factor), stock
        profit = gap + horizon.margins, standard_error(batches)
        return SimulatedValue(
            *profit, shortfalls, totals.moments, totals.extremes, *settled, batches
        )


def choose(
    tables: PeriodTables, corrections: Corrections, paths: PathStates
) -> tuple[Array, Array]:
    """Each path's `PathTotals.choices`, and the last path's projected inventory levels."""
    totals, scratch = _new_totals(len(paths.level)), new_scratch(tables, paths.shelves)
    no_draws = np.empty((0, 2, 0)), np.zeros((1, 2))
    roll_out(*_with_peak_caches(tables), corrections, paths, 0, *no_draws, totals, scratch)
    return totals.choices, scratch.projected


def _with_peak_caches(tables: PeriodTables) -> _Ready:
    return tables, (new_peak_cache(tables.quick), new_peak_cache(tables.slow))


def _new_totals(paths: int) -> PathTotals:
    sums = np.zeros(paths), np.zeros(paths), np.zeros(3), np.zeros((2, FEATURES, FEATURES))
    return PathTotals(*sums, extremes=-UNBOUNDED, choices=np.zeros((paths, 4)))


def start_of(cache: TableCache, states: States, period: int) -> PathStates:
    """`states` as paths at the first cost level, each with its row of `TableCache.with_bills`."""
    width = states.on_order.shape[1]
    on_order = np.zeros((len(states.cost), max(width, cache.longest)))
    on_order[:, :width] = states.on_order
    early = on_order * cache.problem.early_shares(period, on_order.shape[1])
    if end := cache.problem.periods:
        # Open orders that are due after the horizon are left out.
        early[:, end - period :] = 0.0
        on_order[:, end - period - 1 :] = early[:, end - period - 1 :]
    last = np.unique(states.last_price, return_inverse=True)[1].astype(np.int64)
    life = cache.problem.shelf_life if cache.problem.perishes else None
    shelves = new_shelves(len(last), max(states.by_age.shape[1], life or 0) + 2)
    stock_shelves(shelves, states.inventory.copy(), states.by_age.copy())
    return PathStates(np.zeros(len(last), np.int64), shelves, on_order, early, last)


def _margin(cache: TableCache, costs: Array, period: int) -> Array:
    price = cache.problem.list_price(costs, period)
    return np.asarray((price - costs) * list_demand(cache.problem, costs, period))


def expected_margins(cache: TableCache, costs: Array, period: int) -> Array:
    """The discounted margins at the list price from `period` on, or their long-run average."""
    problem, lattice, discount = cache.problem, cache.lattice, cache.problem.discount_factor
    if problem.periods is None:
        moves, margins = lattice.level_chances(0), _margin(cache, lattice.levels(0), 0)
        visits = np.linalg.inv(np.eye(len(moves)) - min(discount, 1 - 1e-9) * moves)
        if problem.maximises_average:
            return np.asarray(lattice.chances(costs, 0) @ (visits @ margins / visits.sum(axis=1)))
        later = visits @ margins
    else:
        later = np.zeros(len(lattice.levels(problem.periods)))
        for then in range(problem.periods - 1, period, -1):
            margins = _margin(cache, lattice.levels(then), then)
            later = margins + discount * lattice.level_chances(then) @ later
    later = discount * lattice.chances(costs, period) @ later
    return np.asarray(_margin(cache, costs, period) + later)
