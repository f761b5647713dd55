"""How often a policy changes the price, what it pays for that, and what fewer changes give up."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.messages.figures import money, percent
from forebuy.model import Price, Problem
from forebuy.model.price import STICKY_KEYS, is_change
from forebuy.solver import Policy
from forebuy.studies.effort import Yardstick
from forebuy.studies.roughly import follow_roughly
from forebuy.summary import Table

_WORDS = {"free": "Whenever it pays", "stated": "As stated", "never": "Never"}
_PATHS = 400
_ENDLESS_PERIODS = 104


class PriceChanges(NamedTuple):
    """The `share` of periods with a change, and the `fees`, counted as the profit is."""

    share: float
    fees: float
    error: float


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


@dataclass(frozen=True)
class Pace:
    """One way to change prices: "free", "stated" or "never".

    `given_up` is how much less than "free" it earns before the `fees` for its changes.
    """

    name: str
    share_of_periods: float
    profit: float
    fees: float
    given_up: float
    error_estimate: float


def paces(problem: Problem, own: Policy) -> tuple[Pace, ...]:
    """The paces from quickest to slowest, or none unless prices are sticky."""
    if not problem.price_is_sticky:
        return ()
    flexible = problem.with_values({f"price.{key}": None for key in STICKY_KEYS})
    free = Yardstick(own).solve(flexible).policy
    policies = {"free": free, "stated": own}
    low, high = map(float, problem.price_bounds(problem.cost_now))
    if low <= (problem.now.price or 0.0) <= high:
        kept = problem.replace(price=Price(fixed=problem.now.price))
        policies["never"] = Yardstick(own).solve(kept).policy
    found = []
    for name, policy in policies.items():
        changes = price_changes(problem, policy)
        fees, error = changes[1:] if policy is own else (0.0, 0.0)
        given_up = free.expected_profit - policy.expected_profit - fees
        error += policy.error_estimate + free.error_estimate
        found.append(Pace(name, changes.share, policy.expected_profit, fees, given_up, error))
    return tuple(found)


def sentence(problem: Problem, found: tuple[Pace, ...]) -> str:
    """The stated pace against the free one."""
    free, stated = found[:2]
    loss = money(stated.given_up, problem.currency)
    loss = loss if stated.given_up > stated.error_estimate else "nothing clear"
    fees = f", and its changes cost {money(stated.fees, problem.currency)}" if stated.fees else ""
    return (
        f"The plan changes the price in {percent(stated.share_of_periods, 0)} of the periods, "
        f"against {percent(free.share_of_periods, 0)} if changes were free. That gives up "
        f"{loss}{fees}."
    )


def table(problem: Problem, found: tuple[Pace, ...]) -> Table:
    """A row for each pace."""
    rows = [
        [
            _WORDS[each.name],
            percent(each.share_of_periods, 0),
            money(each.given_up if each.given_up > each.error_estimate else 0, problem.currency),
            money(each.fees, problem.currency),
            money(each.profit, problem.currency, 6),
        ]
        for each in found
    ]
    header = ["Change the price", "Periods with a change", "Given up", "Cost of changes", "Profit"]
    return Table("What changing less often gives up", header, rows)
