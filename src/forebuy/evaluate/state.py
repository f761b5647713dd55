"""What a buyer knows at the start of a period, on one path or on many."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from forebuy.model import Array, Now, Problem
from forebuy.model.stock import OpenOrder
from forebuy.model.timing import date_after
from forebuy.solver import Decision, Policy


class State(NamedTuple):
    """`inventory`, `cost` and `last_price` are numbers, or arrays with an entry for each path.

    `inventory` is the stock in hand, before the contract delivers. `on_order[..., k - 1]` arrives
    k periods from now. `last_price` is None if nothing says what was charged. `by_age[..., k - 1]`
    is the stock that lasts k periods, and None means that all is fresh. `early` is the part of
    `on_order` that comes on the delivery day of the period before, if any does.
    """

    period: int
    inventory: Any
    cost: Any
    on_order: Array
    last_price: Any
    by_age: Array | None = None
    early: Array | None = None

    @classmethod
    def today(cls, problem: Problem, period: int = 0) -> State:
        """The problem's `now`, taken to hold in `period`, with the orders still open by then."""
        last = None if problem.periods is None else problem.periods - 1
        on_order, early = np.array(problem.open_orders[period:last], dtype=float), None
        if problem.delivery_day.share:
            on_order = np.array(problem.open_orders[period : problem.periods], dtype=float)
            early = on_order * problem.early_shares(period, len(on_order))
            if last is not None:
                # Of what is due as the horizon ends, only the early part is in time.
                on_order[last - period :] = early[last - period :]
        now = problem.now
        ages = None if now.by_age is None else np.array(now.by_age, dtype=float)
        return cls(period, now.inventory, problem.cost_now, on_order, now.price, ages, early)

    def with_stock(self, inventory: Any) -> State:
        """This one state with another stock, or with each of many, in the same mix of ages."""
        ages = self.by_age
        if ages is None or not ages.any():
            return self._replace(inventory=inventory, by_age=None)
        held = np.maximum(inventory, 0.0)[..., None]
        return self._replace(inventory=inventory, by_age=held * ages / ages.sum())

    def as_now(self, problem: Problem, in_whole_units: bool = False) -> Now:
        """This one state, perhaps rounded down, as the start of a problem like `problem`."""
        inventory, listed = (
            self.counted(in_whole_units) if in_whole_units else (self.inventory, self.on_order)
        )
        due = np.trim_zeros(np.array(() if listed is None else listed), "b")
        now = Now(
            inventory=inventory,
            cost=self.cost,
            on_order=due.tolist() or None,
            price=self.last_price,
        )
        if self.by_age is not None and inventory > 0:
            running = np.cumsum(self.by_age)
            running = np.floor(running + 1e-9) if in_whole_units else running
            now = now.replace(by_age=np.diff(running, prepend=0.0))
        if self.early is None or not self.early.any():
            return now
        early = np.floor(self.early + 1e-9) if in_whole_units else self.early
        dated = []
        for period, (amount, sooner) in enumerate(zip(due, early, strict=False)):
            start = date_after(problem.date, period + 1, problem.period or "day")
            dated += [(problem.delivery_date(period), sooner), (start, amount - sooner)]
        orders = [OpenOrder(date=date, quantity=amount) for date, amount in dated if amount > 0]
        return now.replace(date=problem.date, on_order=orders)

    def counted(self, in_whole_units: bool) -> tuple[float, tuple[float, ...] | None]:
        """This one state's stock and open orders, perhaps rounded down, as `Now` takes them."""
        held = np.append(self.inventory, self.on_order)
        inventory, *on_order = (np.floor(held + 1e-9) if in_whole_units else held).tolist()
        return inventory, tuple(on_order) if any(on_order) else None

    def repeated(self, paths: int) -> State:
        """This one state on each of `paths` paths."""
        last = None if self.last_price is None else np.full(paths, self.last_price)
        inventory, cost = np.full(paths, self.inventory), np.full(paths, self.cost)
        lists = self.by_age, self.early
        rest = (None if each is None else np.tile(each, (paths, 1)) for each in lists)
        return State(self.period, inventory, cost, np.tile(self.on_order, (paths, 1)), last, *rest)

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
