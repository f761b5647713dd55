"""The best value of one number in a problem that is slow to solve, from a good first guess.

Over many noisy periods profit has one broad peak, which lots and fixed costs only ripple. So the
search walks out from the guess on sketches, and solves only what it finds.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

from forebuy.errors import InputError
from forebuy.model import Problem
from forebuy.solver import Policy, sketch, solve_like
from forebuy.studies.effort import Yardstick
from forebuy.studies.outlook import lumpy_features
from forebuy.studies.peak import close_in
from forebuy.studies.search import Optimum, moves_as_much_stock

# No ripple is this deep, as a share of the profit.
_DEEPEST_RIPPLE = 0.02
_FAR_PROBES = 3
_MISLEADING = 4


def climb(
    build: Callable[[float], Problem],
    candidates: Iterable[float],
    guess: float,
    yardstick: Yardstick,
    whole: bool = False,
) -> Optimum:
    """As `search.best_value`, but only the `candidates` that lead up from `guess` are tried."""
    ladder, sketches = sorted({*map(float, candidates), guess}), _Profits(build)
    start, depth = guess, 0.0
    if lumpy_features(yardstick.policy.problem) and yardstick.policy.optimal:
        # A fixed cost can make it best to sell little or nothing, far from the guess.
        far = ladder[:: -max(len(ladder) // _FAR_PROBES, 1)][:_FAR_PROBES]
        start, depth = max([guess, *far], key=sketches.profit), _DEEPEST_RIPPLE
    for way in (ladder[ladder.index(start) :: -1], ladder[ladder.index(start) :]):
        for point in way:
            if sketches.profit(point) < sketches.best - depth * abs(sketches.best):
                break
    enough = yardstick.policy.allowed_error / 2
    best, hidden = close_in(sketches.profit, sketches.profits, ladder, enough, whole)
    found = sketches.policy(best)
    policy, error = yardstick.finished(found)
    miss = abs(policy.expected_profit - found.expected_profit)
    if policy.optimal and miss > _MISLEADING * policy.allowed_error:
        # A sketch that is this far off may also misplace the peak.
        exact, ladder = _Profits(build, policy), sorted({*ladder, best})
        exact.note(best, policy)
        enough = policy.allowed_error / 2
        best, hidden = close_in(exact.profit, exact.profits, ladder, enough, whole)
        policy = exact.policy(best)
    return Optimum(best, policy, error + hidden)


class _Profits:
    """Solves like the `anchor`, or else sketches. On shared grids, their errors cancel."""

    def __init__(self, build: Callable[[float], Problem], anchor: Policy | None = None) -> None:
        self._build, self._anchor = build, anchor
        self._found: dict[float, Policy | InputError] = {}
        self.profits: dict[float, float] = {}

    @property
    def best(self) -> float:
        return max(self.profits.values())

    def policy(self, point: float) -> Policy:
        if isinstance(found := self._found[point], InputError):
            raise found
        return found

    def note(self, point: float, policy: Policy) -> None:
        self._found[point], self.profits[point] = policy, policy.expected_profit

    def profit(self, point: float) -> float:
        if point not in self.profits:
            try:
                self.note(point, self._solved(self._build(point)))
            except InputError as refusal:
                self._found[point], self.profits[point] = refusal, -math.inf
        return self.profits[point]

    def _solved(self, problem: Problem) -> Policy:
        if self._anchor is None:
            self._anchor = sketch(problem)
            return self._anchor
        return solve_like(self._anchor, problem, not moves_as_much_stock(self._anchor, problem))
