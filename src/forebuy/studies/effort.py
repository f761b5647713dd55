"""How much work a study spends on each of its many solves."""

from dataclasses import dataclass, field

from forebuy.model import Problem
from forebuy.solver import Policy, sketch, solve, solve_like

SCAN_TOLERANCE = 1e-2
# The widest at which a heuristic policy still has the grids of a plan. It is tuned on fewer paths.
TRIAL_TOLERANCE = 1e-3


def is_dear(policy: Policy) -> bool:
    """Whether a solve is slow: it tunes a heuristic policy, or seeks a target's shortage cost."""
    return not policy.optimal or policy.problem.stock.target is not None


@dataclass(frozen=True)
class Yardstick:
    """The plan's policy. Each of its rivals is solved as well as it was, and only once."""

    policy: Policy
    _solved: list[Policy] = field(default_factory=list)

    def solve(self, rival: Problem) -> Policy:
        """The best policy of `rival`."""
        for known in (self.policy, *self._solved):
            if known.problem == rival:
                return known
        own, found = self.policy, solve(rival, self.policy.tolerance)
        if not (own.optimal or found.optimal) and _has_the_same_channels(rival, own.problem):
            # Tuning has luck in it, and the plan's must not pass for a gain.
            borrowed = solve_like(own, rival, own_grids=True)
            found = max(found, borrowed, key=lambda policy: policy.expected_profit)
        self._solved.append(found)
        return found

    def trial(self, rival: Problem) -> Policy:
        """A quick policy, only to search with. With lots, a heuristic sketch can lose 3%."""
        own = self.policy
        return sketch(rival) if own.optimal else solve(rival, max(own.tolerance, TRIAL_TOLERANCE))

    def finished(self, trial: Policy) -> Policy:
        """What a search found, solved to the plan's own error in money."""
        own = self.policy
        if not own.optimal:
            return self.solve(trial.problem)
        scale = max(own.allowed_error / own.tolerance, abs(trial.expected_profit)) or 1.0
        return solve(
            trial.problem, max(own.tolerance, min(own.allowed_error / scale, SCAN_TOLERANCE))
        )


def _has_the_same_channels(one: Problem, other: Problem) -> bool:
    return one.open_channels.keys() == other.open_channels.keys()
