"""A policy from outside: its answers are read, and held to the problem's limits."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from forebuy.errors import InputError
from forebuy.evaluate.ages import stocked
from forebuy.evaluate.rollout import Choice, DecisionRule
from forebuy.evaluate.state import State
from forebuy.messages import Mention, Text
from forebuy.model import CHANNELS, ChannelName, Problem, room_on_arrival

_ROUNDING = 1e-9
_ANSWER = "Return (spot_order, forward_order, price), each one number or one for each path."


def from_function(function: Callable[..., Any], problem: Problem, name: str) -> DecisionRule:
    """Call `function(inventory, cost, period)` on all paths at once, or else path by path.

    It also gets `on_order`, `last_price` and `by_age`, if it has parameters of those names.
    """
    takes_arrays, wanted = True, _named_parameters(function) & {"on_order", "last_price", "by_age"}

    def ask(state: State, path: int | slice) -> Any:
        def part(values: Any) -> Any:
            if values is None:
                return None
            return values[path].copy() if np.ndim(values[path]) else float(values[path])

        if state.by_age is None and "by_age" in wanted and problem.shelf_life:
            fresh = stocked(np.zeros(0), state.inventory, problem.shelf_life)
            state = state._replace(by_age=fresh)
        extras = {name: part(getattr(state, name)) for name in wanted}
        return function(part(state.inventory), part(state.cost), state.period, **extras)

    def read(answer: Any, cost: Any, period: int) -> tuple[Any, Any, Any]:
        spot, forward, price = _parts(answer, name)
        if price is None and problem.price_is_free:
            raise InputError("it sets no price", _ANSWER, name)
        return spot, forward, problem.price_bounds(cost, period)[1] if price is None else price

    def choose(state: State) -> Choice:
        nonlocal takes_arrays
        cost, period = state.cost, state.period
        if takes_arrays:
            try:
                answer = ask(state, slice(None))
            except (TypeError, ValueError):
                # How `if`, max() and math.* fail on arrays. A real fault is raised again below.
                takes_arrays = False
            else:
                return _as_choice(read(answer, cost, period), len(cost), name)
        answers = [read(ask(state, path), cost[path], period) for path in range(len(cost))]
        return _as_choice(tuple(zip(*answers, strict=True)), len(cost), name)

    return choose


def _named_parameters(function: Callable[..., Any]) -> set[str]:
    try:
        return set(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        return set()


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


def refereed(
    choose: DecisionRule, problem: Problem, name: str, check_price: bool = True
) -> DecisionRule:
    """The same choices, refused by `name` at the first that `problem` does not allow."""

    def checked(state: State) -> Choice:
        choice = choose(state)
        for field, broken, reason in _faults(problem, state, choice, check_price):
            if broken.any():
                path = int(broken.argmax())
                what = (
                    f"in period {state.period}, with stock {state.inventory[path]:g} and cost "
                    f"{state.cost[path]:g}, its {field} of {getattr(choice, field)[path]:.10g} "
                )
                remedy = "Keep the policy within the scenario's limits."
                raise InputError(Text(what, reason), remedy, name)
        return choice

    return checked


def _faults(
    problem: Problem, state: State, choice: Choice, check_price: bool
) -> Iterator[tuple[str, Any, str]]:
    """Each rule: the field it is about, the paths that break it, and how."""
    for field, values in choice._asdict().items():
        yield field, ~np.isfinite(values), "is not a finite number"
        yield field, values < 0, "is negative"
    orders = dict(zip(CHANNELS, (choice.spot_order, choice.forward_order), strict=True))
    for channel, order in orders.items():
        broken = ~problem.order_rule(channel, state.period).allows(order)
        if broken.any():
            reason = _objection(problem, channel, state.period, order[broken][0])
            yield f"{channel}_order", broken, reason
    if check_price:
        low, high = problem.price_bounds(state.cost, state.period)
        yield "price", choice.price < low * (1 - _ROUNDING), "is below the lowest allowed"
        yield "price", choice.price > high * (1 + _ROUNDING), "is above the highest allowed"
        if problem.price is not None:
            last = np.nan if state.last_price is None else state.last_price
            broken = ~problem.price.can_follow(choice.price, last)
            step, most = Mention("key", "price.step"), Mention("key", "price.max_change")
            yield "price", broken, Text("is not one that ", step, " and ", most, " allow")
    if (capacity := problem.stock.capacity) is not None:
        known = (*state[:3], choice.price, state.on_order, choice.spot_order)
        for channel, order in orders.items():
            room = room_on_arrival(problem, channel, *known, at_mean=True) + _ROUNDING * capacity
            reason = Text("does not fit ", Mention("key", "stock.capacity"), f" ({capacity:g})")
            yield f"{channel}_order", (order > 0) & (order > room), reason


def _objection(problem: Problem, channel: ChannelName, period: int, order: float) -> str:
    rule = problem.order_rule(channel, period)
    if channel not in problem.open_channels:
        return "uses a channel that is off"
    if not rule.is_open:
        is_late = problem.arrives_too_late(channel, period)
        return "would arrive after the last period" if is_late else "is not taken in this period"
    if order > rule.largest:
        return f"is above the largest order ({rule.largest:g})"
    if order < rule.smallest > rule.lot:
        return f"is below the smallest order ({rule.smallest:g})"
    return f"is not in whole lots of {rule.lot:g}"
