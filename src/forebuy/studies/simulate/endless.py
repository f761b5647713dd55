"""What stands in for the periods of an endless horizon that a simulation does not draw."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from forebuy.evaluate.draws import draw_long_run_cost
from forebuy.evaluate.rollout import DecisionRule
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.model import Array
from forebuy.solver import Policy

_VALUED_COSTS = 256


def long_run_averages(
    choose: DecisionRule,
    policy: Policy,
    paths: int,
    periods: int,
    seed: int,
    tick: Callable[[], None],
) -> Array:
    """Each path's average profit from a stationary cost, plus the change in relative value."""
    problem = policy.problem
    costs = draw_long_run_cost(problem, paths, [seed])
    start = State.today(problem).repeated(paths)._replace(cost=costs)
    total: Array = -worth_of_rest(policy, start)
    for step in walk(problem, choose, paths, periods, seed, start):
        total += step.accounts.profit
        tick()
    total += worth_of_rest(policy, step.next_state)
    return total / periods


def worth_of_rest(policy: Policy, state: State) -> Array:
    """Each path's relative value. Many distinct costs are slow, so those are interpolated."""

    def at(costs: Array) -> Array:
        known = state.history_for(policy)
        return np.asarray(policy.relative_value(state.inventory, costs, **known))

    distinct = np.unique(state.cost)
    if len(distinct) <= 2 * _VALUED_COSTS:
        return at(state.cost)
    # Half the nodes split the paths evenly and half the range, so no gap is wide or crowded.
    low, high = distinct[distinct > 0][0], distinct[-1]
    evenly = np.quantile(distinct, np.linspace(0, 1, _VALUED_COSTS))
    nodes = np.union1d(evenly, np.geomspace(low, high, _VALUED_COSTS)[1:-1])
    above = np.maximum(np.searchsorted(nodes, state.cost), 1)
    ends = nodes[[above - 1, above]]
    values = at(ends)
    share = (state.cost - ends[0]) / (ends[1] - ends[0])
    return np.asarray(values[0] + share * (values[1] - values[0]))
