"""How often a policy changes the price, and what a sticky problem charges it for that."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.model import Problem
from forebuy.model.price import STICKY_KEYS, is_change
from forebuy.solver import Policy
from forebuy.studies.roughly import follow_roughly

_PATHS = 400
_ENDLESS_PERIODS = 104


class PriceChanges(NamedTuple):
    """The `share` of periods with a change, and the `fees`, counted as the profit is."""

    share: float
    fees: float
    error: float


def without_stickiness(problem: Problem) -> Problem:
    """The problem with any price in its range, at any time and no cost."""
    return problem.with_values({f"price.{key}": None for key in STICKY_KEYS})


def price_changes(problem: Problem, policy: Policy) -> PriceChanges:
    """Simulated in `problem`'s world, whether or not `policy` was solved for its fees."""
    periods, alpha = problem.periods or _ENDLESS_PERIODS, problem.discount_factor

    def by_rule(state: State) -> Choice:
        price = policy.problem.price_bounds(state.cost, state.period)[0] + 0 * state.cost
        return Choice(0 * price, 0 * price, price)

    choose = follow_roughly(policy) if policy.problem.price_is_free else by_rule
    steps = walk(problem, choose, _PATHS, periods, seed=0)
    changed = np.array([is_change(step.choice.price, step.state.last_price) for step in steps])
    weights = alpha ** np.arange(periods)
    if problem.periods is None:
        # The later half stands for all that follows.
        later = np.arange(periods) >= periods // 2
        if alpha == 1:
            weights = later / later.sum()
        else:
            weights = weights + alpha**periods / (1 - alpha) * later / later.sum()
    fees = ((problem.price and problem.price.change_cost) or 0.0) * (weights @ changed)
    error = 2 * float(fees.std()) / math.sqrt(_PATHS)
    return PriceChanges(float(changed.mean()), float(fees.mean()), error)


def after_fees(problem: Problem, policy: Policy, error: float) -> tuple[float, float]:
    """The profit and error of a price rule's `policy`, once it pays for its changes."""
    if not (problem.price and problem.price.change_cost):
        return policy.expected_profit, error
    changes = price_changes(problem, policy)
    return policy.expected_profit - changes.fees, error + changes.error
