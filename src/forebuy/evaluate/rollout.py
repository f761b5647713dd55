"""A policy played in a world, a period at a time. `worlds` has the three kinds of world."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

from forebuy.evaluate.accounts import Accounts, end_value, settle
from forebuy.evaluate.state import State
from forebuy.model import Array, Problem
from forebuy.solver import Decision, Policy
from forebuy.stopping import may_stop
from forebuy.summary import Progress

_ROUNDING = 1e-6
_Each = TypeVar("_Each")


class Choice(NamedTuple):
    """What a policy does: numbers, or arrays with an entry for each sample path."""

    spot_order: Array
    forward_order: Array
    price: Array

    @classmethod
    def of(cls, decision: Decision) -> Choice:
        """The part of a solved policy's `decision` that is acted on."""
        return cls(decision.spot_order, decision.forward_order, decision.price)


class DecisionRule(Protocol):
    """Any policy: solved, a benchmark or a user's. It is asked once a period, in order."""

    def __call__(self, state: State, /) -> Choice: ...


class World(Protocol):
    """All that a policy does not control, for `periods` periods from the state `start`."""

    start: State
    periods: int

    def demand(self, state: State, price: Array) -> Any:
        """What customers want in this period, at `price`."""

    def terms(self, state: State) -> tuple[Problem, State]:
        """The problem whose lead times and costs hold now, and `state` in that problem's time."""

    def next_cost(self, state: State) -> Any:
        """The spot cost of the next period."""


def rollout(world: World, decide: DecisionRule, seed: int = 0) -> Iterator[Step]:
    """Each period: decide, see the demand, and `settle` the orders, arrivals, sales and cash."""
    state = world.start
    for _ in range(world.periods):
        may_stop()
        choice = decide(state)
        demand = world.demand(state, choice.price)
        problem, opening = world.terms(state)
        known = opening._asdict() | choice._asdict()
        accounts = settle(problem, demand=demand, stream=(seed, state.period), **known)
        yield (step := Step(state, choice, demand, accounts, world.next_cost(state)))
        state = step.next_state


@dataclass(frozen=True, eq=False)
class Step:
    """One period of a rollout, on every path."""

    state: State
    choice: Choice
    demand: Array
    accounts: Accounts
    next_cost: Array

    @property
    def period(self) -> int:
        """The period's number."""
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
        rest = self.accounts.next_by_age, self.accounts.next_early
        return State(self.period + 1, stock, self.next_cost, on_order, self.choice.price, *rest)

    def end_value(self, problem: Problem) -> Array:
        """What is left after this last period is worth, with the orders that came too late."""
        accounts = self.accounts
        late = (
            accounts.next_inventory - accounts.closing_stock + accounts.next_on_order.sum(axis=-1)
        )
        return np.asarray(
            end_value(problem, [accounts.closing_stock, late], self.next_cost).sum(axis=0)
        )

    @property
    def is_short(self) -> NDArray[np.bool_]:
        """The paths that end the period with demand unmet."""
        return self.accounts.short > _ROUNDING * abs(self.demand)


def follow(policy: Policy) -> DecisionRule:
    """A solved policy's choices."""
    return lambda state: Choice.of(state.decision(policy, exact=bool(np.ptp(state.cost) == 0)))


def reported(steps: Iterable[_Each], total: int, progress: Progress | None) -> Iterator[_Each]:
    """The same `steps`, with `progress` told of each."""
    for done, step in enumerate(steps, start=1):
        if progress:
            progress(done, total)
        yield step
