"""How often a policy changes the price, what it pays for that, and what fewer changes give up."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.rollout import Choice
from forebuy.evaluate.state import State
from forebuy.evaluate.worlds import walk
from forebuy.messages.figures import known_money, percent
from forebuy.model import Price, Problem
from forebuy.model.price import STICKY_KEYS, is_change
from forebuy.solver import Policy
from forebuy.studies.gain import SEED, Contest, ProfitGain
from forebuy.studies.roughly import follow_roughly
from forebuy.summary import Table

_WORDS = {"free": "Whenever it pays", "stated": "As stated", "never": "Never"}
_PATHS = 2000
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
    steps = walk(problem, choose, _PATHS, periods, SEED)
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
    fees_error: float

    def loss(self, currency: str) -> str:
        """What it gives up, as far as that is known."""
        return ProfitGain(self.given_up, self.error_estimate).amount(currency)


def paces(contest: Contest) -> tuple[Pace, ...]:
    """The paces from quickest to slowest, or none unless prices are sticky."""
    own, problem = contest.policy, contest.policy.problem
    if not problem.price_is_sticky:
        return ()
    flexible = problem.with_values({f"price.{key}": None for key in STICKY_KEYS})
    policies = {"free": contest.solve(flexible), "stated": own}
    low, high = map(float, problem.price_bounds(problem.cost_now))
    if low <= (problem.now.price or 0.0) <= high:
        policies["never"] = contest.solve(problem.replace(price=Price(fixed=problem.now.price)))
    earned = {name: contest.earned(policy) for name, policy in policies.items()}
    found = []
    for name, (profit, error) in earned.items():
        changes = price_changes(problem, policies[name])
        fees, unsure = changes[1:] if name == "stated" else (0.0, 0.0)
        given_up = earned["free"].profit - profit - fees
        error += earned["free"].error + unsure
        found.append(Pace(name, changes.share, profit, fees, given_up, error, unsure))
    return tuple(found)


def sentence(problem: Problem, found: tuple[Pace, ...]) -> str:
    """The stated pace against the free one."""
    free, stated = found[:2]
    paid = known_money(stated.fees, stated.fees_error, problem.currency)
    fees = f", and its changes cost {paid}" if stated.fees else ""
    return (
        f"The plan changes the price in {percent(stated.share_of_periods, 0)} of the periods, "
        f"against {percent(free.share_of_periods, 0)} if changes were free. That gives up "
        f"{stated.loss(problem.currency)}{fees}."
    )


def table(problem: Problem, found: tuple[Pace, ...]) -> Table:
    """A row for each pace."""
    rows = [
        [
            _WORDS[each.name],
            percent(each.share_of_periods, 0),
            "" if each.name == "free" else each.loss(problem.currency),
            known_money(each.fees, each.fees_error, problem.currency),
        ]
        for each in found
    ]
    header = ["Change the price", "Periods with a change", "Given up", "Cost of changes"]
    return Table("What changing less often gives up", header, rows)
