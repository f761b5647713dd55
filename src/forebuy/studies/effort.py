"""How much work a study spends on each of its many solves."""

from __future__ import annotations

from typing import NamedTuple

from forebuy.model import Problem
from forebuy.solver import Policy, sketch, solve

SCAN_TOLERANCE = 1e-2
# A near-best policy's error is mostly sampling, which a finer tolerance buys dearly.
_NEAR_BEST_TOLERANCE = 1e-3
_ERROR_IN_TWO_DIGITS = 0.02


def is_dear(policy: Policy) -> bool:
    """Whether solving takes a search of its own: for corrections, or for a shortage cost."""
    return not policy.optimal or policy.problem.stock.target is not None


class Yardstick(NamedTuple):
    """The policy that rivals are set against. They need no smaller error than it has.

    If only a `rounded` gap to it is shown, a share of that gap is small enough too.
    """

    policy: Policy
    rounded: bool = False

    def solve(self, rival: Problem) -> Policy:
        """The best policy of `rival`, as exactly as is needed."""
        own = self.policy
        if rival == own.problem:
            return own
        if self.rounded:
            return self.finished(sketch(rival))
        return solve(rival, max(own.tolerance, 0 if own.optimal else _NEAR_BEST_TOLERANCE))

    def finished(self, rival: Policy) -> Policy:
        """A sketch, solved as exactly as is needed. A near-best one's profit is measured anyway."""
        own = self.policy
        if not rival.optimal and self.rounded:
            return rival
        if not rival.optimal:
            return solve(rival.problem, max(own.tolerance, _NEAR_BEST_TOLERANCE))
        gap = abs(own.expected_profit - rival.expected_profit)
        enough = max(own.allowed_error, self.rounded * _ERROR_IN_TWO_DIGITS * gap)
        scale = rival.allowed_error / rival.tolerance or 1.0
        return solve(rival.problem, max(own.tolerance, min(enough / scale, SCAN_TOLERANCE)))
