"""A policy from outside: its answers are read, and held to the problem's limits."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from forebuy.errors import InputError
from forebuy.model import Array, Problem
from forebuy.studies.paths import Choice, Chooser

_ROUNDING = 1e-9
_ANSWER = "Return (spot_order, forward_order, price), each one number or one for each path."


def from_function(function: Callable[..., Any], problem: Problem, name: str) -> Chooser:
    """Call `function(inventory, cost, period)` on all paths at once, or else path by path."""
    takes_arrays = True

    def read(answer: Any, cost: Any) -> tuple[Any, Any, Any]:
        spot, forward, price = _parts(answer, name)
        if price is None and problem.price_is_free:
            raise InputError("it sets no price", _ANSWER, name)
        return spot, forward, problem.price_bounds(cost)[1] if price is None else price

    def choose(inventory: Array, cost: Array, period: int) -> Choice:
        nonlocal takes_arrays
        if takes_arrays:
            try:
                answer = function(inventory.copy(), cost.copy(), period)
            except (TypeError, ValueError):
                # How `if`, max() and math.* fail on arrays. A real fault is raised again below.
                takes_arrays = False
            else:
                return _as_choice(read(answer, cost), len(cost), name)
        states = zip(inventory.tolist(), cost.tolist(), strict=True)
        answers = [read(function(stock, level, period), level) for stock, level in states]
        return _as_choice(tuple(zip(*answers, strict=True)), len(cost), name)

    return choose


def _parts(answer: Any, name: str) -> tuple[Any, Any, Any]:
    if hasattr(answer, "spot_order"):
        answer = {key: getattr(answer, key) for key in Choice._fields if hasattr(answer, key)}
    if isinstance(answer, Mapping):
        for key in answer:
            if key not in Choice._fields:
                raise InputError(f"it returned the unknown key {key!r}", _ANSWER, name)
        return answer.get("spot_order", 0.0), answer.get("forward_order", 0.0), answer.get("price")
    if not isinstance(answer, tuple | list) or len(answer) != len(Choice._fields):
        raise InputError(f"it returned {repr(answer)[:40]}", _ANSWER, name)
    return answer[0], answer[1], answer[2]


def _as_choice(parts: tuple[Any, ...], paths: int, name: str) -> Choice:
    try:
        return Choice(*(np.broadcast_to(np.asarray(part, dtype=float), paths) for part in parts))
    except (TypeError, ValueError):
        raise InputError("its answer is not numbers of the right length", _ANSWER, name) from None


def refereed(choose: Chooser, problem: Problem, name: str, check_price: bool = True) -> Chooser:
    """The same choices, refused by `name` at the first that `problem` does not allow."""

    def checked(inventory: Array, cost: Array, period: int) -> Choice:
        choice = choose(inventory, cost, period)
        for field, broken, reason in _faults(problem, inventory, cost, period, choice, check_price):
            if broken.any():
                path = int(broken.argmax())
                raise InputError(
                    f"in period {period}, with stock {inventory[path]:g} and cost {cost[path]:g}, "
                    f"its {field} of {getattr(choice, field)[path]:.10g} {reason}",
                    "Keep the policy within the scenario's limits.",
                    name,
                )
        return choice

    return checked


def _faults(
    problem: Problem, inventory: Array, cost: Array, period: int, choice: Choice, check_price: bool
) -> Iterator[tuple[str, Any, str]]:
    """Each rule: the field it is about, the paths that break it, and how."""
    for field, values in choice._asdict().items():
        yield field, ~np.isfinite(values), "is not a finite number"
        yield field, values < 0, "is negative"
    for key, channel in (("spot", problem.spot), ("forward", problem.forward)):
        field = f"{key}_order"
        order = getattr(choice, field)
        if channel is None or not channel.is_open:
            yield field, order > 0, "uses a channel that is off"
            continue
        smallest, largest, lot = channel.order_range(problem.demand.whole_units)
        yield field, order > largest * (1 + _ROUNDING), f"is above the largest order ({largest:g})"
        if lot:
            broken = abs(order - lot * np.rint(order / lot)) > _ROUNDING * order
            yield field, broken, f"is not in whole lots of {lot:g}"
        too_small = (order > 0) & (order < smallest * (1 - _ROUNDING))
        yield field, too_small, f"is below the smallest order ({smallest:g})"
    if not problem.can_preorder(period):
        yield "forward_order", choice.forward_order > 0, "would arrive after the last period"
    if check_price:
        low, high = problem.price_bounds(cost)
        yield "price", choice.price < low * (1 - _ROUNDING), "is below the lowest allowed"
        yield "price", choice.price > high * (1 + _ROUNDING), "is above the highest allowed"
    if problem.stock.capacity is not None:
        room = problem.stock.capacity * (1 + _ROUNDING)
        stocked = inventory + problem.delivery(period) + choice.spot_order
        left = stocked - problem.demand.mean_at(choice.price, cost, period)
        left = np.maximum(left, 0.0) if problem.loses_sales else left
        arriving = left + choice.forward_order + problem.delivery(period + 1)
        reason = f"does not fit stock.capacity ({problem.stock.capacity:g})"
        yield "spot_order", (choice.spot_order > 0) & (stocked > room), reason
        yield "forward_order", (choice.forward_order > 0) & (arriving > room), reason
