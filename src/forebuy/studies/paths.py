"""Many random futures of one policy, a period at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.solver import Policy
from forebuy.studies.accounts import Accounts, settle
from forebuy.studies.draws import draw_demand, draw_next_cost
from forebuy.studies.state import State

_ROUNDING = 1e-6


class Choice(NamedTuple):
    """What a policy does on each path."""

    spot_order: Array
    forward_order: Array
    price: Array


Chooser: TypeAlias = Callable[[State], Choice]


@dataclass(frozen=True, eq=False)
class Step:
    """One period on every path."""

    state: State
    choice: Choice
    demand: Array
    accounts: Accounts
    next_cost: Array

    @property
    def period(self) -> int:
        """Its number."""
        return self.state.period

    @property
    def inventory(self) -> Array:
        """The opening stock."""
        return np.asarray(self.state.inventory)

    @property
    def cost(self) -> Array:
        """The spot cost."""
        return np.asarray(self.state.cost)

    @property
    def next_state(self) -> State:
        """The state that it leaves."""
        stock, on_order = self.accounts.next_inventory, self.accounts.next_on_order
        return State(self.period + 1, stock, self.next_cost, on_order, self.choice.price)

    @property
    def is_short(self) -> NDArray[np.bool_]:
        """The paths that end the period with demand unmet."""
        return self.demand - self.accounts.available > _ROUNDING * abs(self.demand)


def follow(policy: Policy) -> Chooser:
    """A solved policy's choices."""

    def choose(state: State) -> Choice:
        decision = state.decision(policy, exact=bool(np.ptp(state.cost) == 0))
        parts = decision.spot_order, decision.forward_order, decision.price
        return Choice(*map(np.asarray, parts))

    return choose


def walk(
    problem: Problem,
    choose: Chooser,
    paths: int,
    periods: int,
    seed: int,
    start: State | None = None,
) -> Iterator[Step]:
    """Go on from today, or from `start`. With one `seed`, all policies meet the same luck."""
    problem = problem.with_lasting_errors()
    state = State.today(problem).repeated(paths) if start is None else start
    for period in range(state.period, state.period + periods):
        choice = choose(state)
        mean = problem.demand.mean_at(choice.price, state.cost, period)
        if not np.isfinite(mean).all():
            raise InputError(
                f"demand is infinite at a price charged in period {period}",
                "Keep the price above 0 and above demand.pass_through times the cost.",
                "price",
            )
        demand = draw_demand(problem, mean, period, (seed, period))
        accounts = settle(problem, demand=demand, **state._asdict(), **choice._asdict())
        next_cost = draw_next_cost(problem, state.cost, period, (seed, period))
        yield (step := Step(state, choice, demand, accounts, next_cost))
        state = step.next_state
