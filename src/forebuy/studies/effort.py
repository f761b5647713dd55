"""How much work a study spends on each of its many solves."""

from __future__ import annotations

from typing import NamedTuple

from forebuy.model import Problem
from forebuy.solver import Policy, solve

SCAN_TOLERANCE = 1e-2
# A near-best policy's error is mostly sampling, which a finer tolerance buys dearly.
_NEAR_BEST_TOLERANCE = 1e-3
_ERROR_IN_TWO_DIGITS = 0.02


def sketch(problem: Problem) -> Policy:
    """A rough solution, to search or to replay with."""
    return solve(problem, SCAN_TOLERANCE)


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
        if self.rounded and own.optimal:
            return solve(rival, self.tolerance_for(sketch(rival)))
        return solve(rival, own.tolerance if own.optimal else self.tolerance_for(own))

    def tolerance_for(self, rival: Policy) -> float:
        """The tolerance for a rival, of which a rough solution is known."""
        own = self.policy
        if not (own.optimal and rival.optimal):
            return max(own.tolerance, _NEAR_BEST_TOLERANCE)
        gap = abs(own.expected_profit - rival.expected_profit)
        enough = max(own.allowed_error, self.rounded * _ERROR_IN_TWO_DIGITS * gap)
        return max(own.tolerance, min(enough / (money_scale(rival) or 1.0), SCAN_TOLERANCE))


def money_scale(policy: Policy) -> float:
    """What a tolerance is a share of."""
    if policy.optimal:
        return policy.allowed_error / policy.tolerance
    return abs(policy.expected_profit)
