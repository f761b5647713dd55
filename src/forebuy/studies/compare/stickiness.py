"""What changing the price less often gives up."""

from __future__ import annotations

from dataclasses import dataclass

from forebuy.messages.figures import money, percent
from forebuy.model import Price, Problem
from forebuy.solver import Policy
from forebuy.studies.effort import Yardstick
from forebuy.studies.price_changes import price_changes, without_stickiness
from forebuy.summary import Table

_WORDS = {"free": "Whenever it pays", "stated": "As stated", "never": "Never"}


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
    free = Yardstick(own).solve(without_stickiness(problem)).policy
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
