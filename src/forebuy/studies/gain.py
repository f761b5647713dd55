"""The one measure of a gain: what a rival earns beside the plan, and how well that is known.

Two exact policies are compared by their values. Any other pair is played on common random numbers.
"""

import math
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import DrawnWorld
from forebuy.messages.figures import give_or_take, known_money
from forebuy.model import Array, Problem
from forebuy.solver import Policy
from forebuy.studies.effort import Yardstick
from forebuy.studies.outlook import expected_costs
from forebuy.studies.simulate.run import played_periods, played_profits

PATHS = 4_000
SEED = 0
_MOST_PATH_PERIODS = 500_000
_STANDARD_ERRORS = 3
_MOST_CONTROLS = 26


@dataclass(frozen=True)
class ProfitGain:
    """A difference of profits, and how far it may be off."""

    value: float
    error_estimate: float

    @property
    def is_clear(self) -> bool:
        """Whether the difference is larger than its error."""
        return abs(self.value) > self.error_estimate

    def amount(self, currency: str) -> str:
        """Its value, rounded to what is known."""
        if not self.is_clear:
            return "nothing clear"
        return known_money(self.value, self.error_estimate, currency)

    def doubt(self, currency: str) -> str:
        """Its error, in words."""
        return give_or_take(self.error_estimate, currency)


class Earned(NamedTuple):
    """A rival's profit. Its `error` and the plan's own add up to that of their difference."""

    profit: float
    error: float


@dataclass(frozen=True)
class Contest(Yardstick):
    """Solves rivals as well as the plan, and measures them beside it."""

    _earned: dict[tuple[Policy, bool], Earned] = field(default_factory=dict)

    def earned(self, rival: Policy, *, is_misled: bool = False) -> Earned:
        """What `rival` earns. One that `is_misled` was solved for another world than the plan's.

        The error covers the rival's grids and tuning, the sampling, and any gap in service.
        """
        if (rival, is_misled) not in self._earned:
            self._earned[rival, is_misled] = self._measured(rival, is_misled)
        return self._earned[rival, is_misled]

    def _measured(self, rival: Policy, is_misled: bool) -> Earned:
        own = self.policy
        if rival is own:
            return Earned(own.expected_profit, own.error_estimate)
        error = rival.error_estimate + self._worth_of_service_gap(rival)
        if own.optimal and rival.optimal and not is_misled:
            return Earned(rival.expected_profit, error)
        profits = played_profits(rival, own if is_misled else rival, self._paths, SEED)
        ahead, noise = controlled_mean(profits - self._own_profits, self._controls)
        if is_misled and not own.problem.periods and not own.problem.maximises_average:
            # The plan took over after the periods that were played, but the rival goes on.
            share = 1 - own.problem.discount_factor ** played_periods(own.problem)
            ahead, noise = ahead / share, noise / share
        return Earned(own.expected_profit + ahead, error + _STANDARD_ERRORS * noise)

    def lead(self, rival: Earned) -> ProfitGain:
        """The plan's gain over `rival`."""
        own = self.policy
        # With no noise and no grid error, rounding alone must not decide a verdict.
        error = own.error_estimate + rival.error + 1e-12 * abs(own.expected_profit)
        return ProfitGain(own.expected_profit - rival.profit, error)

    @property
    def _paths(self) -> int:
        return min(PATHS, _MOST_PATH_PERIODS // played_periods(self.policy.problem))

    @cached_property
    def _own_profits(self) -> Array:
        return played_profits(self.policy, self.policy, self._paths, SEED)

    @cached_property
    def _controls(self) -> Array:
        return cost_surprises(self.policy.problem, self._paths, SEED)

    def _worth_of_service_gap(self, rival: Policy) -> float:
        """Two searches never meet a target equally closely, and the difference is no gain."""
        own, problem = self.policy, self.policy.problem
        if not own.shortage_cost or not (meets_target(own) and meets_target(rival)):
            return 0.0
        gap = abs(own.service.fill_rate - rival.service.fill_rate)
        return min(own.shortage_cost, rival.shortage_cost or math.inf) * gap * _demand(problem)


def meets_target(policy: Policy) -> bool:
    """Whether `policy` reaches its problem's service target, or has none."""
    target = policy.problem.stock.target
    return target is None or getattr(policy.service, target[0]) >= target[1]


def _demand(problem: Problem) -> float:
    """The mean demand at today's cost, counted as the profit is."""
    cost, discount = problem.cost_now, problem.discount_factor
    periods = range(problem.periods or 1)
    means = [float(problem.demand.mean_at(problem.list_price(cost, t), cost, t)) for t in periods]
    if problem.periods is None and discount < 1:
        return means[0] / (1 - discount)
    return float(discount ** np.array(periods) @ means)


def cost_surprises(problem: Problem, paths: int, seed: int) -> Array:
    """Control variates: a row for each path, of its costs less their known means."""
    if not problem.periods:
        return np.empty((paths, 0))
    state, costs = State.today(problem).repeated(paths), []
    world = DrawnWorld(state, problem.periods, problem, seed, errors_last=False)
    for period in range(1, problem.periods + 1):
        state = state._replace(period=period, cost=world.next_cost(state))
        costs.append(state.cost)
    surprises = np.transpose(costs) - expected_costs(problem, problem.periods)[1:]
    surprises = surprises[:, np.ptp(costs, axis=1) > 0]
    return np.asarray(surprises[:, :: -math.ceil(problem.periods / _MOST_CONTROLS)])


def controlled_mean(sample: Array, controls: Array) -> tuple[float, float]:
    """The mean of `sample` less what the `controls` explain, and its standard error."""
    design = np.column_stack([np.ones(len(sample)), controls])
    fitted = np.linalg.lstsq(design, sample, rcond=None)[0]
    spread = np.std(sample - design @ fitted, ddof=design.shape[1])
    return float(fitted[0]), float(spread / math.sqrt(len(sample)))
