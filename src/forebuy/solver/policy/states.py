"""Answering for many states at once: check them, group them by cost, and ask each group."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.model.base import LARGEST_NUMBER
from forebuy.solver.decisions import Outcome, PeriodView
from forebuy.solver.induction import Values
from forebuy.solver.kernels.choices import Rows

_COSTS_AT_ONCE = 256


def checked_states(
    problem: Problem, inventory: ArrayLike | None, cost: ArrayLike | None
) -> tuple[Array, Array]:
    """Stock and cost as arrays of one shape; today's where they are None."""
    stock = _checked("inventory", problem.now.inventory if inventory is None else inventory)
    costs = _checked("cost", problem.cost_now if cost is None else cost)
    if (costs < 0).any():
        raise InputError(f"{costs.min():g} is negative", "Give 0 or more.", "cost")
    if problem.loses_sales and (stock < 0).any():
        cause = "stock cannot be negative when unmet demand is lost"
        raise InputError(cause, "Give 0 or more.", "inventory")
    try:
        stock, costs = np.broadcast_arrays(stock, costs)
    except ValueError:
        cause = f"its shape {stock.shape} does not match that of cost, {costs.shape}"
        raise InputError(cause, "Give arrays of one length, or one number.", "inventory") from None
    return stock, costs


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


def answer(
    values: Values, stock: Array, costs: Array, period: int, exact: bool, with_worth: bool
) -> Outcome:
    """The outcome in each state. All must lie within the solved region."""
    result = np.empty((len(Outcome._fields), len(stock)))
    if not len(stock):
        return Outcome(*result)
    order, rows, row_costs = _group(costs, exact)
    for first in range(0, len(row_costs), _COSTS_AT_ONCE):
        view = PeriodView(values, row_costs[first : first + _COSTS_AT_ONCE], period, sharp=exact)
        batch = slice(*np.searchsorted(rows, [first, first + _COSTS_AT_ONCE]))
        states = order[batch]
        outcome = view.outcome(rows[batch] - first, stock[states], costs[states], with_worth)
        for field, found in zip(result, outcome, strict=True):
            field[states] = found
    return Outcome(*result)


def _group(costs: Array, exact: bool) -> tuple[Rows, Rows, Array]:
    """An order that sorts the states by cost, the group of each in that order, and its cost."""
    order = np.argsort(costs)
    ascending = costs[order]
    starts = np.append(True, ascending[1:] != ascending[:-1])
    if not exact and starts.sum() > _COSTS_AT_ONCE:
        # Half the groups split the states evenly, and half the range, so no group is wide.
        half, logs = _COSTS_AT_ONCE // 2, np.log(np.maximum(ascending, 1e-12 * ascending[-1]))
        by_range = np.searchsorted(logs, np.linspace(logs[0], logs[-1], half, endpoint=False))
        starts[:] = False
        starts[by_range] = starts[np.arange(half) * len(costs) // half] = True
        rows = np.cumsum(starts) - 1
        return order, rows, np.bincount(rows, ascending) / np.bincount(rows)
    return order, np.cumsum(starts) - 1, ascending[starts]
