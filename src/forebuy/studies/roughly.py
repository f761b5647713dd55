"""Following a policy quickly, by state aggregation: each distinct cost takes the solver time."""

from collections.abc import Iterator

import numpy as np

from forebuy.evaluate.rollout import Choice, DecisionRule, Step, follow
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.model import Array
from forebuy.solver import Policy

_COST_GROUPS = 32


def sample_paths(
    policy: Policy, paths: int, periods: int, seed: int = 0, groups: int = _COST_GROUPS
) -> Iterator[Step]:
    """A rollout of `policy` on its own problem's draws, from today."""
    return walk(policy.problem, follow_roughly(policy, groups), paths, periods, seed)


def follow_roughly(policy: Policy, groups: int = _COST_GROUPS) -> DecisionRule:
    """`policy`'s choices at a near cost. The usual `groups` are good enough to search with."""
    problem = policy.problem
    has_set_prices = problem.price_is_sticky or bool(problem.price and problem.price.step)

    def choose(state: State) -> Choice:
        # A rare cost outside the solved range would have the whole problem solved again.
        inside = np.clip(state.cost, policy.region.lowest_cost, policy.region.highest_cost)
        near = grouped(inside, groups)
        choice = follow(policy)(state._replace(cost=near))
        if has_set_prices:
            return choice
        # The price keeps its place in the market, so that demand is what was planned for.
        price = choice.price + problem.demand.pass_through * (state.cost - near)
        bounds = problem.price_bounds(state.cost, state.period)
        return choice._replace(price=np.clip(price, *bounds))

    return choose


def grouped(costs: Array, groups: int = _COST_GROUPS) -> Array:
    """Near costs replaced by their mean. The groups are equally wide, so the tails keep theirs."""
    if len(np.unique(costs[: 4 * groups])) <= groups:
        return costs
    logs = np.log(np.maximum(costs, 1e-12 * costs.max()))
    group = ((logs - logs.min()) * (groups / np.ptp(logs))).astype(int)
    means = np.bincount(group, costs) / np.maximum(np.bincount(group), 1)
    return np.asarray(means[group])
