"""The cost levels of a pass, the chances of moving to them, and what is expected over them."""

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array, ContinuousCost, FixedDemand, Problem
from forebuy.solver.exact.stages.timing import Timing
from forebuy.solver.kernels.cost_chances import TAIL_SDS, lognormal_chances
from forebuy.solver.states import Region

# A policy answers for the costs that are likely within this many periods.
_PERIODS_COVERED = 104
_LIKELY_SDS = 3.0
_LEAST_LOG_RANGE = math.log(1.25)
_LONGEST_LOG_TAIL = 20.0
_MOST_NUMBERS_KEPT = 4e6
_MOST_RATES_KEPT = 500


class PriceRange(NamedTuple):
    """The bounds on the price, and mean demand at the list price and at the two bounds."""

    cheapest: Array
    dearest: Array
    listed: Array
    least: Array
    most: Array


class CostLattice:
    """A chain's own levels, or `continuous_levels` in place of a continuous cost."""

    def __init__(self, timing: Timing, continuous_levels: Array) -> None:
        self.problem, self.timing = timing.problem, timing
        self.continuous_levels, cost, lists = continuous_levels, timing.problem.cost, timing.lists
        self.stationary = timing.repeats and not timing.first_steady
        self.same_menu = not any(key.startswith(("cost.", "demand.", "price.")) for key in lists)
        self._first_levels = (
            continuous_levels if isinstance(cost, ContinuousCost) else cost.levels_in(0)
        )
        self._cycle = timing.longest_list("cost.")
        self._level_chances: dict[float, Array] = {}
        self._level_margins: dict[tuple[float, int], Array] = {}
        self._price_ranges: dict[int, PriceRange] = {}
        self._level_rates: dict[int, tuple[Array, Array]] = {}

    def representative(self, period: int) -> int:
        """The first period whose stage is the same as that of `period`."""
        periods, timing = self.problem.periods, self.timing
        is_alike = timing.repeats and (periods is None or period + timing.lag + 1 < periods)
        return min(period, timing.first_steady) if is_alike else period

    def levels(self, period: int) -> Array:
        """The levels of `period`."""
        cost = self.problem.cost
        if isinstance(cost, ContinuousCost) or self._cycle == 1:
            return self._first_levels
        return cost.levels_in(period)

    def level_chances(self, period: int) -> Array:
        """The transition matrix from `period` to the next."""
        key, levels = self._move(period), self.levels(period)
        if key not in self._level_chances:
            if len(self._level_chances) * len(levels) ** 2 > _MOST_NUMBERS_KEPT:
                self._level_chances.clear()
            self._level_chances[key] = self.chances(levels, period)
        return self._level_chances[key]

    def level_margin(self, period: int) -> Array:
        """`missed_margin` at the levels."""
        is_alike = self.same_menu and period + 1 != self.problem.periods
        key, levels = (self._move(period), -1 if is_alike else period), self.levels(period)
        if key not in self._level_margins:
            if len(self._level_margins) * len(levels) > _MOST_NUMBERS_KEPT:
                self._level_margins.clear()
            chances = self.level_chances(period)
            self._level_margins[key] = self.missed_margin(levels, period, chances)
        return self._level_margins[key]

    def level_rates(self, period: int) -> tuple[Array, Array]:
        """`expected_rates` at the levels, when an order arrives."""
        if (rates := self._level_rates.get(period)) is None:
            levels, chances = self.levels(period), self.level_chances(period)
            rates = self.expected_rates(levels, period, chances, self.timing.lag)
            if period < _MOST_RATES_KEPT or self.stationary:
                self._level_rates[period] = rates
        return rates

    def price_range(self, costs: Array, period: int) -> PriceRange:
        """The range of price and demand at `costs`. That of the levels is cached."""
        is_kept = costs is self._first_levels and len(costs) * period < _MOST_NUMBERS_KEPT / 5
        if is_kept and period in self._price_ranges:
            return self._price_ranges[period]
        curve = self.problem.demand
        cheapest, dearest = self.problem.price_bounds(costs, period)
        listed = np.minimum(np.maximum(curve.best_price(costs, period), cheapest), dearest)
        demands = curve.mean_at(np.array([listed, dearest, cheapest]), costs, period)
        found = PriceRange(cheapest, dearest, *demands)
        if is_kept:
            self._price_ranges[period] = found
        return found

    def _move(self, period: int) -> float:
        """A cache key, which is the same for periods in which the cost moves alike."""
        cost = self.problem.cost
        if isinstance(cost, ContinuousCost):
            return cost.seasonal_drift(period)
        return period % self._cycle

    def chances(self, costs: Array, period: int) -> Array:
        """A row for each of `costs` in `period`: the chance of each of the next period's levels."""
        cost = self.problem.cost
        if not isinstance(cost, ContinuousCost):
            return cost.chances(costs, period)
        means = cost.expected_next(costs, period)
        return lognormal_chances(means, cost.volatility, self.continuous_levels)

    def expected_rates(
        self, costs: Array, period: int, chances: Array, ahead: int
    ) -> tuple[Array, Array]:
        """`carrying_costs` some periods `ahead`, expected from `costs`, in this period's money."""
        problem, then = self.problem, period + ahead
        if not ahead:
            return carrying_costs(problem, costs, period)
        if problem.periods is not None and then >= problem.periods:
            return np.zeros(len(costs)), np.zeros(len(costs))
        rates = np.column_stack(carrying_costs(problem, self.levels(then), then))
        for earlier in range(then - 1, period, -1):
            rates = self.level_chances(earlier) @ rates
        holding, penalty = (problem.discount_factor**ahead * chances @ rates).T
        return holding.copy(), penalty.copy()

    def missed_margin(self, costs: Array, period: int, chances: Array) -> Array:
        """The lattice's quadrature error in the next period's margin at the list price.

        That margin holds most of the value's curvature in the cost, and its kinks, and is cheap to
        integrate finely. Adding this correction lets a few levels do the work of many.
        """
        problem, cost, levels = self.problem, self.problem.cost, self.continuous_levels
        is_linear = isinstance(problem.demand, FixedDemand) or period + 1 == problem.periods
        if not isinstance(cost, ContinuousCost) or is_linear:
            return np.zeros(len(costs))

        def margin(spot: Array) -> Array:
            price = problem.list_price(spot, period + 1)
            return np.asarray((price - spot) * problem.demand.mean_at(price, spot, period + 1))

        points = min(max(len(levels), 25), 1000)
        scores = np.linspace(-6, 6, points) if cost.volatility else np.zeros(1)
        weights, growth = np.exp(-(scores**2) / 2), np.exp(cost.volatility * scores)
        weights /= weights.sum()
        outcomes = np.outer(cost.expected_next(costs, period), growth / (weights @ growth))
        # Outside the lattice its own straight line stands.
        inside = (outcomes[:, 0] >= levels[0]) & (outcomes[:, -1] <= levels[-1])
        missed = np.zeros(len(costs))
        missed[inside] = margin(outcomes[inside]) @ weights - chances[inside] @ margin(levels)
        return missed


def carrying_costs(problem: Problem, costs: Array, period: int) -> tuple[Array, Array]:
    """The cost of a unit left and of a unit short.

    What stock fetches and backlog costs after the end counts in the last period's, which is exact
    and leaves a future worth 0.
    """
    holding, penalty = problem.stock.holding(costs, period), problem.stock.penalty(costs, period)
    if period + 1 != problem.periods:
        return holding, penalty
    next_cost = problem.discount_factor * problem.cost.expected_next(costs, period)
    backlog_ratio = 0.0 if problem.loses_sales else problem.end.backlog_ratio
    return holding - problem.end.salvage_ratio * next_cost, penalty + backlog_ratio * next_cost


def likely_costs(problem: Problem) -> tuple[float, float]:
    """The range of costs that a policy answers for."""
    cost, today = problem.cost, problem.cost_now
    if not isinstance(cost, ContinuousCost):
        levels = np.concatenate([[today], *map(cost.levels_in, cost.distinct_periods())])
        margin = 2.0 if cost.model == "constant" else 1.0
        return float(levels.min() / margin), float(levels.max() * margin)
    start = today or float(cost.expected_next(0.0, 0))
    if start == 0:
        return 0.0, 0.0
    mean, sd = cost.log_forecast(start, min(problem.periods or _PERIODS_COVERED, _PERIODS_COVERED))
    low = max(min((mean - _LIKELY_SDS * sd).min(), mean[0] - _LEAST_LOG_RANGE), mean[0] - 7)
    high = min(max((mean + _LIKELY_SDS * sd).max(), mean[0] + _LEAST_LOG_RANGE), mean[0] + 7)
    return (math.exp(low) if today else 0.0), math.exp(high)


def continuous_levels(problem: Problem, region: Region, fineness: int) -> Array:
    """Levels evenly spaced in log cost across `region`, then ever wider into the tails.

    Each step up in `fineness` halves the spacing and keeps the region's coarser levels. Other cost
    models need none.
    """
    cost = problem.cost
    if not isinstance(cost, ContinuousCost):
        return np.empty(0)
    if region.highest_cost == 0:
        return np.zeros(1)
    low = math.log(region.lowest_cost or region.highest_cost / 1000)
    high = math.log(region.highest_cost)
    periods = problem.periods or min(math.ceil(7 / (1 - problem.discount_factor + 1e-9)), 10_000)
    from_low, sd = cost.log_forecast(math.exp(low), periods)
    from_high, _ = cost.log_forecast(math.exp(high), periods)
    margin = TAIL_SDS * cost.volatility + 0.05
    below = min(low - (from_low - 3.5 * sd).min() + margin, _LONGEST_LOG_TAIL)
    above = min((from_high + sd**2 + 3.5 * sd).max() - high + margin, _LONGEST_LOG_TAIL)

    coarsest = min(max(2 * cost.volatility, (high - low) / 24), (high - low) / 6)
    step, stretch = coarsest / 2**fineness, max(2 * coarsest, 0.8 * float(sd[-1]))
    if periods <= _PERIODS_COVERED:
        # The region holds nearly every path, so the tails matter little and spread fast.
        stretch = step * 1.25**fineness
    centre = math.log(problem.cost_now) if problem.cost_now else high
    first, last = math.floor((low - centre) / coarsest), math.ceil((high - centre) / coarsest)
    core = centre + step * np.arange(first * 2**fineness, last * 2**fineness + 1)

    def tail(length: float) -> Array:
        count = math.ceil(math.asinh(length / stretch) * stretch / step)
        return np.asarray(stretch * np.sinh(np.arange(1, count + 1) * step / stretch))

    levels = np.exp(np.concatenate([core[0] - tail(below)[::-1], core, core[-1] + tail(above)]))
    return np.append(0.0, levels) if region.lowest_cost == 0 else levels
