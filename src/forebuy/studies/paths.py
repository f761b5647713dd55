"""Many random futures of one policy, a period at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.solver import Policy
from forebuy.studies.accounts import Accounts, settle
from forebuy.studies.draws import draw_demand, draw_next_cost


class Choice(NamedTuple):
    """What a policy does on each path."""

    spot_order: Array
    forward_order: Array
    price: Array


Chooser: TypeAlias = Callable[[Array, Array, int], Choice]


@dataclass(frozen=True, eq=False)
class Step:
    """One period on every path."""

    period: int
    inventory: Array
    cost: Array
    choice: Choice
    demand: Array
    accounts: Accounts
    next_cost: Array


def follow(policy: Policy) -> Chooser:
    """A solved policy's choices."""

    def choose(inventory: Array, cost: Array, period: int) -> Choice:
        decision = policy.decide(inventory, cost, period, exact=bool(np.ptp(cost) == 0))
        parts = decision.spot_order, decision.forward_order, decision.price
        return Choice(*map(np.asarray, parts))

    return choose


def walk(
    problem: Problem,
    choose: Chooser,
    paths: int,
    periods: int,
    seed: int,
    first_cost: Array | None = None,
) -> Iterator[Step]:
    """Start from today, or at `first_cost`. With one `seed`, all policies meet the same luck."""
    inventory = np.full(paths, problem.now.inventory)
    cost = np.full(paths, problem.cost_now) if first_cost is None else first_cost
    for period in range(periods):
        choice = choose(inventory, cost, period)
        mean = problem.demand.mean_at(choice.price, cost, period)
        if not np.isfinite(mean).all():
            raise InputError(
                f"demand is infinite at a price charged in period {period}",
                "Keep the price above 0 and above demand.pass_through times the cost.",
                "price",
            )
        demand = draw_demand(problem, mean, period, (seed, period))
        accounts = settle(
            problem, period, inventory=inventory, cost=cost, demand=demand, **choice._asdict()
        )
        next_cost = draw_next_cost(problem, cost, period, (seed, period))
        yield Step(period, inventory, cost, choice, demand, accounts, next_cost)
        inventory, cost = accounts.next_inventory, next_cost
