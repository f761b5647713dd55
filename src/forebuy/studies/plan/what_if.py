"""The same state under other assumptions: another spot cost, or no view on where it is going."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from forebuy.errors import InputError
from forebuy.model import ChainCost, ContinuousCost
from forebuy.solver import Decision, Policy, solve_like
from forebuy.studies.no_view import without_view
from forebuy.studies.plan.holding import Holding
from forebuy.studies.plan.situation import Situation

# The rows lie one and two steps either side; a step is the round share nearest the volatility.
_STEPS = np.array([0.01, 0.02, 0.05, 0.1, 0.2])
_STEP_WITHOUT_VOLATILITY = 0.05
_LARGE_SHARE_OF_DEMAND = 0.5
_LARGE_SHARE_OF_ORDERS = 0.25


@dataclass(frozen=True)
class NoView:
    """The decision if the cost were expected to stay put, and how far the advice is from it."""

    decision: Decision
    extra_ordered: float
    is_large: bool


def at_other_costs(now: Situation, holding: Holding | None) -> dict[float, Decision]:
    """The decision at today's cost and a few around it, in rising order."""
    decisions = {now.cost: now.decision}
    for cost in _other_costs(now):
        with suppress(InputError):  # Outside a saved policy's range, or unbounded at that cost.
            state = now.state._replace(cost=cost)
            advised = state.decision(now.policy)
            decisions[cost] = holding.decision(state, advised) if holding else advised
    return dict(sorted(decisions.items()))


def with_no_view(now: Situation, followed: Policy) -> NoView | None:
    """Solves the `followed` policy again. It is None if that takes no view, or needs its view."""
    try:
        neutral = without_view(followed.problem)
        if neutral is None:
            return None
        decision = now.state.decision(solve_like(followed, neutral, own_grids=True))
    except InputError:
        return None
    advised, plain = (each.spot_order + each.forward_order for each in (now.decision, decision))
    large = max(
        _LARGE_SHARE_OF_DEMAND * decision.expected_demand,
        _LARGE_SHARE_OF_ORDERS * max(advised, plain),
    )
    return NoView(decision, advised - plain, abs(advised - plain) > large)


def _other_costs(now: Situation) -> list[float]:
    process = now.problem.cost
    if isinstance(process, ChainCost):
        levels = np.sort(process.levels_in(now.period))
        nearest = [*levels[levels < now.cost][-2:], *levels[levels > now.cost][:2]]
        return [float(level) for level in nearest]
    volatility = process.volatility if isinstance(process, ContinuousCost) else 0.0
    step = _STEPS[abs(_STEPS - (volatility or _STEP_WITHOUT_VOLATILITY)).argmin()]
    return [float(now.cost * (1 + steps * step)) for steps in (-2, -1, 1, 2)]
