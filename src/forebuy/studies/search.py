"""Search over one number of a problem: globally from a coarse grid, or locally from a guess."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver import Policy, solve, solve_like
from forebuy.studies.effort import SCAN_TOLERANCE, Yardstick
from forebuy.studies.outlook import is_smooth, lumpy_features
from forebuy.studies.peak import refine, upper_bounds

_MOST_PEAKS = 4
_SAME_SIZE = 1.5
# No ripple is this deep, as a share of the profit.
_DEEPEST_RIPPLE = 0.02
_FAR_PROBES = 3
_MISLEADING = 4


@dataclass(frozen=True, eq=False)
class Optimum:
    """The best `value`, its policy, and how far that policy's profit may be from the best.

    `scan` has the most that each value scanned can earn.
    """

    value: float
    policy: Policy
    error_estimate: float
    scan: Mapping[float, float] = field(default_factory=dict)

    @property
    def gap(self) -> float:
        """The part of the error that is the search's, and not the solver's."""
        return max(self.error_estimate - self.policy.error_estimate, 0.0)


class Objective:
    """The profit of `solve_at` a point. Each is solved once, and a refused one earns −∞."""

    def __init__(self, solve_at: Callable[[float], Policy], known: Mapping[float, Policy]) -> None:
        self._solve_at = solve_at
        self._found: dict[float, Policy | InputError] = dict(known)
        self.profits = {point: policy.expected_profit for point, policy in known.items()}

    def __call__(self, point: float) -> float:
        if point not in self.profits:
            try:
                policy = self._found[point] = self._solve_at(point)
                self.profits[point] = policy.expected_profit
            except InputError as refusal:
                self._found[point], self.profits[point] = refusal, -math.inf
        return self.profits[point]

    def policy(self, point: float) -> Policy:
        """The policy at a point that was tried. For a refused one, the refusal is raised."""
        if isinstance(found := self._found[point], InputError):
            raise found
        return found


def best_value(
    build: Callable[[float], Problem],
    candidates: Iterable[float],
    tolerance: float,
    *,
    whole: bool = False,
    small_error: float = 0.0,
    freer: Optimum | None = None,
) -> Optimum:
    """Scan `candidates` roughly, then refine every peak that could be the highest.

    An error of `small_error` is always good enough. `freer` is the same search on a relaxation of
    the problem: no value earns more here than there, which spares most of the scan. A value that
    the model refuses is passed over. If it refuses all, that error is raised.
    """
    search = _GridSearch(build, sorted(set(map(float, candidates))), tolerance, whole, small_error)
    return search.run(freer.scan if freer else {})


@dataclass
class _GridSearch:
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
        limits = np.r_[-math.inf, upper_bounds(np.array(self.points), tops), -math.inf]
        profits = np.r_[-math.inf, [self._scanned_profit(p) for p in self.points], -math.inf]
        peaks = np.flatnonzero((profits[1:-1] > profits[:-2]) & (profits[1:-1] >= profits[2:]))
        found: list[Optimum] = []
        unexplored = -math.inf
        for peak in sorted(peaks, key=lambda index: -profits[index + 1]):
            ceiling = max(tops[peak], *limits[peak : peak + 2])
            if len(found) == _MOST_PEAKS:
                unexplored = max(unexplored, ceiling)
            elif all(ceiling > other.policy.expected_profit for other in found):
                found.append(self._refined(self.points[peak]))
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

    def _refined(self, start: float) -> Optimum:
        policy, anchor = self.scanned[start]
        scale = policy.allowed_error / policy.tolerance
        tolerance = max(self.tolerance, min(self.small_error / (scale or 1.0), SCAN_TOLERANCE))
        if anchor.error_estimate > tolerance * scale:
            policy = anchor = solve(policy.problem, tolerance)
        known = {p: found for p, (found, grids) in self.scanned.items() if grids is anchor}

        def solve_at(point: float) -> Policy:
            problem = self.build(point)
            alike = _grids_will_do(anchor, problem)
            return solve_like(anchor, problem) if alike else solve(problem, tolerance)

        profit, enough = Objective(solve_at, known | {start: policy}), tolerance * scale / 2
        best, gap = refine(profit, {start: profit(start)}, self.points, enough, self.whole)
        policy = profit.policy(best)
        return Optimum(best, policy, max(policy.error_estimate, anchor.error_estimate) + gap)


def climb(
    build: Callable[[float], Problem],
    candidates: Iterable[float],
    guess: float,
    yardstick: Yardstick,
    whole: bool = False,
) -> Optimum:
    """As `best_value`, but by hill climbing: only `candidates` that lead up from `guess` are tried.

    Over many noisy periods profit has one broad peak, which lots and fixed costs only ripple. So
    the search climbs on trials, which are quick solves, and solves in full only what it finds.
    """
    grid = sorted({*map(float, candidates), guess})
    trials = _on_shared_grids(build, yardstick.trial)
    start, depth = guess, 0.0
    if lumpy_features(yardstick.policy.problem) and yardstick.policy.optimal:
        # A fixed cost can make it best to sell little or nothing, far from the guess.
        far = grid[:: -max(len(grid) // _FAR_PROBES, 1)][:_FAR_PROBES]
        start, depth = max([guess, *far], key=trials), _DEEPEST_RIPPLE
    for way in (grid[grid.index(start) :: -1], grid[grid.index(start) :]):
        for point in way:
            profit, highest = trials(point), max(trials.profits.values())
            if profit < highest - depth * abs(highest):
                break
    enough = yardstick.policy.allowed_error / 2
    best, gap = refine(trials, trials.profits, grid, enough, whole)
    found = trials.policy(best)
    policy = yardstick.finished(found)
    error = policy.error_estimate
    miss = abs(policy.expected_profit - found.expected_profit)
    if policy.optimal and miss > _MISLEADING * policy.allowed_error:
        # A trial that is this far off may also misplace the peak.
        exact, grid = (
            _on_shared_grids(build, yardstick.trial, {best: policy}),
            sorted({*grid, best}),
        )
        enough = policy.allowed_error / 2
        best, gap = refine(exact, exact.profits, grid, enough, whole)
        policy = exact.policy(best)
    return Optimum(best, policy, error + gap)


def _on_shared_grids(
    build: Callable[[float], Problem],
    first: Callable[[Problem], Policy],
    known: Mapping[float, Policy] | None = None,
) -> Objective:
    """Solves on the grids of the `known` policy, or of the `first`, so that errors cancel."""
    known = known or {}
    anchor = next(iter(known.values()), None)

    def solve_at(point: float) -> Policy:
        nonlocal anchor
        problem = build(point)
        if anchor is None:
            anchor = first(problem)
            return anchor
        return solve_like(anchor, problem, not _moves_as_much_stock(anchor, problem))

    return Objective(solve_at, known)


def _grids_will_do(anchor: Policy, problem: Problem) -> bool:
    """Whether `problem` moves about as much stock as `anchor`'s, and has no kinks to meet."""
    is_alike = problem.contract == anchor.problem.contract and is_smooth(problem)
    return is_alike and _moves_as_much_stock(anchor, problem)


def _moves_as_much_stock(anchor: Policy, problem: Problem) -> bool:
    """Whether `problem`'s largest demand is about that of `anchor`'s."""
    costs = np.array([anchor.region.lowest_cost, problem.cost_now, anchor.region.highest_cost])
    periods = problem.demand.distinct_periods()
    new, old = (
        max(each.demand.mean_at(each.list_price(costs, t), costs, t).max() for t in periods)
        for each in (problem, anchor.problem)
    )
    return bool(old / _SAME_SIZE < new < old * _SAME_SIZE)
