"""How much work a study spends on each of its many solves."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from forebuy.model import Problem
from forebuy.solver import Policy, sketch, solve

SCAN_TOLERANCE = 1e-2
# A heuristic policy's error is mostly sampling, which a finer tolerance buys dearly.
_HEURISTIC_TOLERANCE = 1e-3
_ERROR_IN_TWO_DIGITS = 0.02
_SKETCH_CAUTION = 3
# A gap below this share of the profit may stay too close to call.
_TRIFLE = 5e-4


def is_dear(policy: Policy) -> bool:
    """Whether a solve is slow: it tunes a heuristic policy, or seeks a target's shortage cost."""
    return not policy.optimal or policy.problem.stock.target is not None


class Solved(NamedTuple):
    """A policy, and how far its profit may be off."""

    policy: Policy
    error: float


@dataclass(frozen=True)
class Yardstick:
    """The plan's policy, which sets how exactly its rivals are solved: no more so than itself.

    If the gap to a rival is shown `rounded` to two digits, an error that hides in those will do.
    """

    policy: Policy
    rounded: bool = False

    def solve(self, rival: Problem) -> Solved:
        """The best policy of `rival`, as exactly as is needed."""
        own = self.policy
        if rival == own.problem:
            return Solved(own, own.error_estimate)
        if self.rounded:
            return self.finished(sketch(rival))
        return _solved(rival, max(own.tolerance, 0 if own.optimal else _HEURISTIC_TOLERANCE))

    def finished(self, rival: Policy) -> Solved:
        """A sketch, solved further if need be. A heuristic one's profit is simulated anyway."""
        own = self.policy
        if not rival.optimal and self.rounded:
            return Solved(rival, rival.error_estimate)
        if not rival.optimal:
            return _solved(rival.problem, max(own.tolerance, _HEURISTIC_TOLERANCE))
        gap = abs(own.expected_profit - rival.expected_profit)
        enough = _ERROR_IN_TWO_DIGITS * gap if self.rounded else 0.0
        if self.rounded and own.optimal:
            is_a_tie = gap <= self._sketch_error <= _TRIFLE * abs(own.expected_profit)
            if is_a_tie or self._sketch_error <= enough:
                return Solved(rival, max(enough, self._sketch_error))
        scale = own.allowed_error / own.tolerance if own.optimal else abs(own.expected_profit)
        share = max(own.allowed_error, enough) / (max(scale, abs(rival.expected_profit)) or 1.0)
        return _solved(rival.problem, max(own.tolerance, min(share, SCAN_TOLERANCE)))

    @cached_property
    def _sketch_error(self) -> float:
        """The error of a sketch, judged by sketching the problem whose exact profit is known."""
        own = self.policy
        miss = abs(sketch(own.problem).expected_profit - own.expected_profit)
        return max(_SKETCH_CAUTION * miss, 2 * own.allowed_error)


def _solved(problem: Problem, tolerance: float) -> Solved:
    policy = solve(problem, tolerance)
    return Solved(policy, policy.error_estimate)
