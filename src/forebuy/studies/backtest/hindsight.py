"""The best policy for a buyer who knows every future cost, but not the demand."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from forebuy.model import Array, ConstantCost, End, Now, Problem
from forebuy.model.problem import MAX_HORIZON
from forebuy.solver import Decision, Policy, solve
from forebuy.studies.backtest.staging import as_booked, restaged
from forebuy.studies.backtest.timeline import Timeline

# A history longer than the longest horizon is solved in overlapping stretches.
_STRETCH = MAX_HORIZON // 2


@dataclass(eq=False)
class Hindsight:
    """The scenario solved with the real costs as a known path, under the backtest's own books."""

    problem: Problem
    timeline: Timeline
    tolerance: float
    _first: int = 0
    _policy: Policy | None = None

    def __call__(self, step: int, inventory: float) -> Decision:
        falls_short = self._first + MAX_HORIZON < len(self.timeline)
        if self._policy is None or (falls_short and step - self._first == _STRETCH):
            self._first, self._policy = step, self._solve(step, inventory)
        cost = self.timeline.cost(step)
        return self._policy.decide(inventory, cost, step - self._first)

    def _solve(self, step: int, inventory: float) -> Policy:
        costs = self.timeline.costs[step : step + MAX_HORIZON]
        known = restaged(
            as_booked(self.problem),
            self.timeline.phase(step),
            len(costs),
            now=Now(inventory=inventory),
            cost=ConstantCost(level=costs.tolist()),
        )
        # Valued at the last cost, stock bought in any cheap period would earn without limit.
        end = End(salvage_ratio=_cheapest_leftover(known, costs) / costs[-1])
        return solve(known.replace(end=end), self.tolerance)


def _cheapest_leftover(problem: Problem, costs: Array) -> float:
    """Just under the least that a unit left at the end can have cost, and under the last cost."""
    cheapest = np.inf
    for period, cost in enumerate(costs):
        cheapest = min(cheapest, cost) + float(problem.stock.holding(cost, period))
        if problem.forward is not None and problem.can_preorder(period):
            cheapest = min(cheapest, float(problem.forward.unit_cost(cost)))
    return 0.9999 * float(min(cheapest, costs[-1]))
