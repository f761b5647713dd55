"""The states that a policy is asked about, checked and laid out flat."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError, OutOfRangeError
from forebuy.messages import Mention, Text
from forebuy.model import Array, Problem
from forebuy.model.base import LARGEST_NUMBER
from forebuy.solver.kernels.layouts import Indices

CostBatch = tuple[Indices, Indices, Array]
"""The indices of some states by ascending cost, the group of each, and each group's cost."""


class States(NamedTuple):
    """An entry for each state. Column k − 1 of `on_order` arrives k periods later.

    Column k − 1 of `by_age` lasts k periods. It has no columns if nothing can expire.
    """

    inventory: Array
    cost: Array
    on_order: Array
    last_price: Array
    by_age: Array

    def take(self, which: np.ndarray) -> States:
        """Some of the states."""
        return States(*(field[which] for field in self))

    def singly(self) -> Iterator[States]:
        """Each state alone."""
        return (self.take(np.array([index])) for index in range(len(self.cost)))


class Region(NamedTuple):
    """A range of stock and a range of cost."""

    lowest_stock: float
    highest_stock: float
    lowest_cost: float
    highest_cost: float

    def holds_cost(self, costs: Array) -> np.ndarray:
        """Which of `costs` lie in the range."""
        return (costs >= self.lowest_cost) & (costs <= self.highest_cost)


def checked_states(
    problem: Problem,
    period: int,
    inventory: ArrayLike | None,
    cost: ArrayLike | None,
    on_order: ArrayLike | None = None,
    last_price: ArrayLike | None = None,
    by_age: ArrayLike | None = None,
) -> tuple[States, tuple[int, ...]]:
    """The states, with today's values where none are given, and the shape that they came in."""
    now = problem.now
    stock, ages = _stock_and_ages(problem, period, inventory, by_age)
    costs = _not_negative("cost", problem.cost_now if cost is None else cost)
    due = _not_negative("on_order", problem.open_orders[period:] if on_order is None else on_order)
    last = _not_negative("last_price", (now.price or 0) if last_price is None else last_price)
    if problem.loses_sales and (stock < 0).any():
        cause = "stock cannot be negative when unmet demand is lost"
        raise InputError(cause, "Give 0 or more.", "inventory")
    due, shape = np.atleast_1d(due), costs.shape
    shapes = {"inventory": stock.shape, "on_order": due.shape[:-1], "last_price": last.shape}
    for name, own in shapes.items():
        try:
            shape = np.broadcast_shapes(shape, own)
        except ValueError:
            other = "cost" if name == "inventory" else "the other states"
            cause = f"its shape {own} does not match that of {other}, {shape}"
            raise InputError(cause, "Give arrays of one length, or one number.", name) from None
    stock, costs, last = (np.broadcast_to(field, shape).flatten() for field in (stock, costs, last))
    due = np.broadcast_to(due, (*shape, due.shape[-1])).reshape(len(stock), due.shape[-1])
    ages = np.broadcast_to(ages, (*shape, ages.shape[-1])).reshape(len(stock), ages.shape[-1])
    return States(stock, costs, due, last, ages), shape


def _stock_and_ages(
    problem: Problem, period: int, inventory: ArrayLike | None, by_age: ArrayLike | None
) -> tuple[Array, Array]:
    """The stock in hand, and the same by age along one more axis. With no ages it is fresh."""
    life = problem.shelf_life
    if inventory is None and by_age is None:
        inventory, by_age = problem.now.inventory, problem.now.by_age
    if by_age is None:
        stock = _checked("inventory", inventory if inventory is not None else 0.0)
        ages = np.zeros((*stock.shape, life if life and problem.perishes else 0))
        ages[..., -1:] = np.maximum(stock, 0.0)[..., None]
        return stock, ages
    if life is None:
        raise InputError("stock by age needs a shelf life", "Give inventory instead.", "by_age")
    ages = np.atleast_1d(_not_negative("by_age", by_age))
    total = ages.sum(axis=-1)
    stock = total if inventory is None else _checked("inventory", inventory)
    is_alike = stock.shape in (total.shape, ())
    if not (is_alike and np.allclose(np.maximum(stock, 0.0), total, rtol=1e-6, atol=1e-6)):
        cause = "it does not add up to the inventory"
        raise InputError(cause, "Make them agree, or give only one of the two.", "by_age")
    stock = np.broadcast_to(stock, total.shape)
    if problem.perishes:
        return stock, ages
    if ages[..., : (problem.periods or 0) - period].any():
        cause = "this policy was solved for stock that outlasts the horizon"
        raise OutOfRangeError(
            cause,
            Text("Plan again, with these ages as ", Mention("key", "now.by_age"), "."),
            "by_age",
        )
    return stock, ages[..., :0]


def _not_negative(name: str, values: ArrayLike) -> Array:
    numbers = _checked(name, values)
    if (numbers < 0).any():
        raise InputError(f"{numbers.min():g} is negative", "Give 0 or more.", name)
    return numbers


def _checked(name: str, values: ArrayLike) -> Array:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("this is not a number", "Give numbers.", name) from None
    if not (abs(numbers) <= LARGEST_NUMBER).all():
        raise InputError("this is not a usable number", "Give finite numbers.", name)
    return numbers


def checked_period(problem: Problem, period: int) -> int:
    """`period`, if the problem has it."""
    is_whole = isinstance(period, int | np.integer) and not isinstance(period, bool)
    if not is_whole or period < 0 or period >= (problem.periods or np.inf):
        last = f" to {problem.periods - 1}" if problem.periods else " on"
        cause = f"{period!r} is outside the horizon"
        raise InputError(cause, f"Give a whole number from 0{last}.", "period")
    return int(period)


def todays_state(problem: Problem) -> States:
    """The problem's own state."""
    return checked_states(problem, 0, None, None)[0]


def is_today(problem: Problem, state: States, period: int) -> bool:
    """Whether the one `state` is the problem's own."""
    today = todays_state(problem)

    def flat(one: States) -> list[list[float]]:
        lists = (np.trim_zeros(row[0], "b").tolist() for row in (one.on_order, one.by_age))
        return [[*one.inventory, *one.cost, *one.last_price], *lists]

    return period == 0 and flat(state) == flat(today)


def cost_batches(costs: Array, most: int | None, at_once: int) -> Iterator[CostBatch]:
    """States grouped by cost, in batches of `at_once` groups. Near costs merge into `most`."""
    if not len(costs):
        return
    order, levels, level_costs = _cost_groups(costs, most)
    for first in range(0, len(level_costs), at_once):
        batch = slice(*np.searchsorted(levels, [first, first + at_once]))
        yield order[batch], levels[batch] - first, level_costs[first : first + at_once]


def _cost_groups(costs: Array, most: int | None) -> CostBatch:
    order = np.argsort(costs)
    ascending = costs[order]
    starts = np.append(True, ascending[1:] != ascending[:-1])
    if most and starts.sum() > most:
        # Half the groups split the states evenly, and half the range, so no group is wide.
        half, logs = most // 2, np.log(np.maximum(ascending, 1e-12 * ascending[-1]))
        by_range = np.searchsorted(logs, np.linspace(logs[0], logs[-1], half, endpoint=False))
        starts[:] = False
        starts[by_range] = starts[np.arange(half) * len(costs) // half] = True
        rows = np.cumsum(starts) - 1
        return order, rows, np.bincount(rows, ascending) / np.bincount(rows)
    return order, np.cumsum(starts) - 1, ascending[starts]
