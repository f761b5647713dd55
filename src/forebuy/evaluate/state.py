"""What a buyer knows at the start of a period, on one path or on many."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from forebuy.model import Array, Now, Problem
from forebuy.solver import Decision, Policy


class State(NamedTuple):
    """`inventory`, `cost` and `last_price` are numbers, or arrays with an entry for each path.

    `inventory` is the stock in hand, before the contract delivers. `on_order[..., k - 1]` arrives
    k periods from now. `last_price` is None if nothing says what was charged. `by_age[..., k - 1]`
    is the stock that lasts k periods, and None means that all is fresh.
    """

    period: int
    inventory: Any
    cost: Any
    on_order: Array
    last_price: Any
    by_age: Array | None = None

    @classmethod
    def today(cls, problem: Problem, period: int = 0) -> State:
        """The problem's `now`, taken to hold in `period`, with the orders still open by then."""
        last = None if problem.periods is None else problem.periods - 1
        last = last if last is None else last + problem.delivery_day.open_orders
        on_order = np.array(problem.open_orders[period:last], dtype=float)
        now = problem.now
        ages = None if now.by_age is None else np.array(now.by_age, dtype=float)
        return cls(period, now.inventory, problem.cost_now, on_order, now.price, ages)

    def with_stock(self, inventory: Any) -> State:
        """This one state with another stock, or with each of many, in the same mix of ages."""
        ages = self.by_age
        if ages is None or not ages.any():
            return self._replace(inventory=inventory, by_age=None)
        held = np.maximum(inventory, 0.0)[..., None]
        return self._replace(inventory=inventory, by_age=held * ages / ages.sum())

    def as_now(self) -> Now:
        """This one state as the start of a problem."""
        on_order = np.trim_zeros(self.on_order, "b").tolist() or None
        stock = {"inventory": self.inventory, "by_age": self.counted_ages(False)}
        return Now(**stock, cost=self.cost, on_order=on_order, price=self.last_price)

    def counted_ages(self, in_whole_units: bool) -> tuple[float, ...] | None:
        """This one state's stock by age, which adds up to what `counted` gives."""
        if self.by_age is None or self.inventory <= 0:
            return None
        running = np.cumsum(self.by_age)
        running = np.floor(running + 1e-9) if in_whole_units else running
        return tuple(np.diff(running, prepend=0.0).tolist())

    def counted(self, in_whole_units: bool) -> tuple[float, tuple[float, ...] | None]:
        """This one state's stock and open orders, perhaps rounded down, as `Now` takes them."""
        held = np.append(self.inventory, self.on_order)
        inventory, *on_order = (np.floor(held + 1e-9) if in_whole_units else held).tolist()
        return inventory, tuple(on_order) if any(on_order) else None

    def repeated(self, paths: int) -> State:
        """This one state on each of `paths` paths."""
        last = None if self.last_price is None else np.full(paths, self.last_price)
        inventory, cost = np.full(paths, self.inventory), np.full(paths, self.cost)
        ages = None if self.by_age is None else np.tile(self.by_age, (paths, 1))
        return State(self.period, inventory, cost, np.tile(self.on_order, (paths, 1)), last, ages)

    def history_for(self, policy: Policy) -> dict[str, Any]:
        """The keywords that tell `policy` what else of this state matters to it."""
        known: dict[str, Any] = {}
        if self.on_order.shape[-1] or policy.problem.open_orders:
            known["on_order"] = self.on_order
        if policy.problem.price_is_sticky:
            known["last_price"] = self.last_price
        if self.by_age is not None and policy.problem.perishes:
            known["by_age"] = self.by_age
        return known

    def decision(self, policy: Policy, exact: bool = True) -> Decision:
        """What `policy` does here."""
        known = self.history_for(policy)
        return policy.decide(self.inventory, self.cost, self.period, exact, **known)

    def value(self, policy: Policy) -> Any:
        """What `policy` expects to earn from here."""
        return policy.value(self.inventory, self.cost, self.period, **self.history_for(policy))
