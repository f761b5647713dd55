"""The best value of one number in a problem, when profit may have several peaks in it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver import Policy, solve, solve_like
from forebuy.studies.effort import SCAN_TOLERANCE
from forebuy.studies.outlook import is_smooth
from forebuy.studies.peak import ceilings, close_in
from forebuy.tolerance import DEFAULT_TOLERANCE

_MOST_PEAKS = 4
_SAME_SIZE = 1.5


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best `value`, its policy, and how far that policy's profit may be from the best.

    `scan` has the most that each value scanned can earn.
    """

    value: float
    policy: Policy
    error_estimate: float
    scan: Mapping[float, float] = field(default_factory=dict)


def best_value(
    build: Callable[[float], Problem],
    candidates: Iterable[float],
    tolerance: float = DEFAULT_TOLERANCE,
    *,
    whole: bool = False,
    small_error: float = 0.0,
    freer: Optimum | None = None,
) -> Optimum:
    """Scan `candidates` roughly, then close in on every peak that could be the highest.

    An error of `small_error` is always good enough. `freer` is the same search on a problem with
    more freedom: no value earns more here than there, which spares most of the scan. A value that
    the model refuses is passed over. If it refuses all, that error is raised.
    """
    search = _Search(build, sorted(set(map(float, candidates))), tolerance, whole, small_error)
    return search.run(freer.scan if freer else {})


@dataclass
class _Search:
    build: Callable[[float], Problem]
    points: list[float]
    tolerance: float
    whole: bool
    small_error: float
    # For each point scanned: its policy, and the solved one whose grids it is on.
    scanned: dict[float, tuple[Policy, Policy]] = field(default_factory=dict)

    def run(self, bounds: Mapping[float, float]) -> Optimum:
        most = self._scan(bounds)
        tops = np.array([most[point] for point in self.points])
        limits = np.r_[-math.inf, ceilings(np.array(self.points), tops), -math.inf]
        profits = np.r_[-math.inf, [self._scanned_profit(p) for p in self.points], -math.inf]
        peaks = np.flatnonzero((profits[1:-1] > profits[:-2]) & (profits[1:-1] >= profits[2:]))
        found: list[Optimum] = []
        unexplored = -math.inf
        for peak in sorted(peaks, key=lambda index: -profits[index + 1]):
            ceiling = max(tops[peak], *limits[peak : peak + 2])
            if len(found) == _MOST_PEAKS:
                unexplored = max(unexplored, ceiling)
            elif all(ceiling > other.policy.expected_profit for other in found):
                found.append(self._climb(self.points[peak]))
        best = max(found, key=lambda optimum: optimum.policy.expected_profit)
        highest = max(unexplored, *(o.policy.expected_profit + o.error_estimate for o in found))
        error = float(highest - best.policy.expected_profit)
        reach = np.maximum(limits[:-1], limits[1:]).tolist()
        return Optimum(best.value, best.policy, error, dict(zip(self.points, reach, strict=True)))

    def _scanned_profit(self, point: float) -> float:
        return self.scanned[point][0].expected_profit if point in self.scanned else -math.inf

    def _scan(self, bounds: Mapping[float, float]) -> dict[float, float]:
        """The most that each point can earn. Those that `bounds` rule out are not solved."""
        most, refusals, surely = dict.fromkeys(self.points, -math.inf), [], -math.inf
        for point in sorted(self.points, key=lambda point: -bounds.get(point, math.inf)):
            if bounds.get(point, math.inf) < surely:
                continue
            try:
                policy, _ = self.scanned[point] = self._roughly(self.build(point))
            except InputError as refusal:
                refusals.append(refusal)
                continue
            most[point] = policy.expected_profit + policy.error_estimate
            surely = max(surely, policy.expected_profit - policy.error_estimate)
        if not self.scanned:
            raise refusals[0]
        return most

    def _roughly(self, problem: Problem) -> tuple[Policy, Policy]:
        for policy, anchor in reversed(self.scanned.values()):
            if policy is anchor and _grids_will_do(anchor, problem):
                return solve_like(anchor, problem), anchor
        policy = solve(problem, max(self.tolerance, SCAN_TOLERANCE))
        return policy, policy

    def _climb(self, start: float) -> Optimum:
        policy, anchor = self.scanned[start]
        scale = policy.allowed_error / policy.tolerance
        tolerance = max(self.tolerance, min(self.small_error / (scale or 1.0), SCAN_TOLERANCE))
        if anchor.error_estimate > tolerance * scale:
            policy = anchor = solve(policy.problem, tolerance)
        known = {p: found for p, (found, grids) in self.scanned.items() if grids is anchor}
        known[start] = policy

        def profit(point: float) -> float:
            try:
                if point not in known:
                    problem = self.build(point)
                    alike = _grids_will_do(anchor, problem)
                    known[point] = (
                        solve_like(anchor, problem) if alike else solve(problem, tolerance)
                    )
            except InputError:
                return -math.inf
            return known[point].expected_profit

        first = {start: profit(start)}
        best, hidden = close_in(profit, first, self.points, tolerance * scale / 2, self.whole)
        error = max(known[best].error_estimate, anchor.error_estimate) + hidden
        return Optimum(best, known[best], error)


def _grids_will_do(anchor: Policy, problem: Problem) -> bool:
    """Whether `problem` moves about as much stock as `anchor`'s, and has no kinks to meet."""
    is_alike = problem.contract == anchor.problem.contract and is_smooth(problem)
    return is_alike and moves_as_much_stock(anchor, problem)


def moves_as_much_stock(anchor: Policy, problem: Problem) -> bool:
    """Whether `problem`'s largest demand is about that of `anchor`'s."""
    costs = np.array([anchor.region.lowest_cost, problem.cost_now, anchor.region.highest_cost])
    periods = range(max(problem.demand.per_period_lengths().values(), default=1))
    new, old = (
        max(each.demand.mean_at(each.list_price(costs, t), costs, t).max() for t in periods)
        for each in (problem, anchor.problem)
    )
    return bool(old / _SAME_SIZE < new < old * _SAME_SIZE)
