"""Solve a scenario at each point of a sweep, and tabulate the answers."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing
from dataclasses import dataclass, fields
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from forebuy.errors import InputError
from forebuy.messages import Mention, Message, Text, joined, json_keys
from forebuy.messages.figures import money, number
from forebuy.messages.studies import SweepPoint
from forebuy.model import Price, Problem
from forebuy.model.problem import outcome_name
from forebuy.scenario import Scenario
from forebuy.solver import Decision, solve
from forebuy.studies.subject import as_row, checked_number, profit_basis, titled, unpack
from forebuy.studies.sweep.values import MAX_POINTS, check_point_count
from forebuy.studies.threads import in_threads
from forebuy.summary import Progress, Result, Summary, Table
from forebuy.tolerance import DEFAULT_TOLERANCE

_PRICE_RULES = ("price.fixed", "price.markup", "price.margin")
_TARGETS = ("stock.service_level", "stock.fill_rate")
_SHORTAGE_COSTS = ("stock.shortage_cost", "stock.shortage_rate")
# Keys that say the same thing another way, so that setting one must remove the others.
_ALTERNATIVES = {
    "discount": ("annual_interest",),
    "annual_interest": ("discount",),
    **dict.fromkeys(_PRICE_RULES, tuple(f"price.{key}" for key in Price.model_fields)),
    **dict.fromkeys(_TARGETS, (*_TARGETS, *_SHORTAGE_COSTS)),
    **dict.fromkeys(_SHORTAGE_COSTS, _TARGETS),
}
_SHAPES_THE_FIT = ("demand.pass_through", "demand.controls")
_NAMED_POINTS = 3


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Result):
    """`frame` has a row for each point: the `keys`, profit, today's decisions and any `error`."""

    problem: Problem
    keys: tuple[str, ...]
    frame: pd.DataFrame
    warnings: tuple[Message, ...]

    def to_dict(self) -> dict[str, Any]:
        points = self.frame.to_dict("records")
        return {"keys": list(self.keys), "points": points, **json_keys(warnings=self.warnings)}

    def summary(self) -> Summary:
        def cash(amount: float, digits: int) -> str:
            return "n/a" if math.isnan(amount) else money(amount, self.problem.currency, digits)

        # A sweep of a price key gives a price to a scenario that has none.
        sells = self.problem.price is not None or any(key.startswith("price.") for key in self.keys)
        name, sign = ("profit", 1) if sells else ("cost", -1)
        rows = [
            [
                *(number(point[key], 8) for key in self.keys),
                cash(sign * point["expected_profit"], 6),
                number(point["spot_order"]),
                number(point["forward_order"]),
                *([cash(point["price"], 4)] if sells else []),
            ]
            for point in self.frame.to_dict("records")
        ]
        header = [*self.keys, name.capitalize(), "Buy spot", "Pre-order"]
        header += ["Price"] if sells else []
        error = f"The largest error of a {name} is {cash(self.frame['error_estimate'].max(), 2)}."
        changes_basis = {"horizon", "discount", "annual_interest"} & set(self.keys)
        same_basis = not changes_basis and name == outcome_name(self.problem)
        return Summary(
            titled(self.problem, f"Sweep of {' and '.join(self.keys)}"),
            warnings=self.warnings,
            tables=[Table(f"Expected {name} and today's decisions", header, rows)],
            notes=[profit_basis(self.problem), error] if same_basis else [error],
        )


def sweep(
    subject: Scenario | Problem,
    vary: Mapping[str, Iterable[float]],
    *,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> Sweep:
    """Profit and today's decisions for each value of one dotted key, or each pair for two.

    A point that is refused gets a row with its `error`. If all are, the first error is raised.
    """
    problem, warnings = unpack(subject)
    values = _checked(vary)
    points = [dict(zip(values, each, strict=True)) for each in itertools.product(*values.values())]
    rows: list[dict[str, Any]] = []
    refusals: list[InputError] = []
    # The points of each warning, and of each reason for a refusal.
    remarks: dict[Text, list[dict[str, float]]] = defaultdict(list)
    with closing(in_threads(partial(_solved, tolerance), _problems(subject, points))) as solved:
        for point, found in zip(points, solved, strict=True):
            if isinstance(found, InputError):
                refusals.append(found)
                reason = found.but(file="").text
                found = _Answer({"error": str(reason)}, (reason,))
            rows.append(point | found.cells)
            for remark in found.remarks:
                remarks[remark].append(point)
            if progress:
                progress(len(rows), len(points))
    if len(refusals) == len(points):
        raise refusals[0]
    by_period = [Mention("key", key) for key in values if key in problem.per_period_lengths()]
    warnings += tuple(SweepPoint.one_value_for_all(key=key) for key in by_period)
    for text, where in remarks.items():
        is_of_all = len(where) == len(points)
        warnings += (text if is_of_all and isinstance(text, Message) else _at(where, text),)
    decisions = [each.name for each in fields(Decision)]
    columns = [*values, "expected_profit", "error_estimate", *decisions, "error"]
    return Sweep(problem, tuple(values), pd.DataFrame(rows, columns=columns), warnings)


class _Answer(NamedTuple):
    """A point's `cells` of the frame, and what there is to say of it."""

    cells: dict[str, Any]
    remarks: tuple[Text, ...]


def _problems(
    subject: Scenario | Problem, points: Iterable[Mapping[str, float]]
) -> Iterator[Problem | InputError]:
    """They are made in the caller's thread, as a scenario keeps its fits."""
    for point in points:
        try:
            yield _changed(subject, point)
        except InputError as refusal:
            yield refusal


def _solved(tolerance: float, problem: Problem | InputError) -> _Answer | InputError:
    if isinstance(problem, InputError):
        return problem
    try:
        policy = solve(problem, tolerance)
        cells = as_row(policy.decide()) | {"expected_profit": policy.expected_profit}
    except InputError as refusal:
        return refusal
    return _Answer({**cells, "error_estimate": policy.error_estimate, "error": ""}, policy.warnings)


def _checked(vary: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= 2:
        example = Mention("key", "forward.cost_ratio")
        remedy = Text("Give each with its values, like ", example, " with 0.95, 1 and 1.05.")
        raise InputError("a sweep varies one key or two", remedy, "vary")
    values = {}
    for key, given in vary.items():
        if isinstance(given, str) or not isinstance(given, Iterable):
            raise InputError("its values are not a list", "Give a list of numbers.", str(key))
        listed = [checked_number(v, key, -1e30) for v in itertools.islice(given, MAX_POINTS + 1)]
        if not listed:
            raise InputError("it has no values", "Give one or more numbers.", str(key))
        values[str(key)] = list(dict.fromkeys(listed))
    check_point_count(math.prod(map(len, values.values())), " and ".join(values))
    for key in values:
        for other in set(_ALTERNATIVES.get(key, ())) & set(values) - {key}:
            cause = Text("it cannot be set together with ", Mention("key", other))
            raise InputError(cause, "Vary one of them.", key)
    return values


def _changed(subject: Scenario | Problem, point: Mapping[str, float]) -> Problem:
    changes: dict[str, Any] = {
        other: None for key in point for other in _ALTERNATIVES.get(key, ()) if other != key
    }
    changes |= point
    if isinstance(subject, Problem):
        return subject.with_values(changes)
    # What a history of sales fills in is not in the tables, so it changes after the fit.
    fitted = ("demand.", "price.") if subject.demand_fit else ()
    after_fit = {
        key: value
        for key, value in changes.items()
        if key.startswith(fitted) and not key.startswith(_SHAPES_THE_FIT)
    }
    written = {key: value for key, value in changes.items() if key not in after_fit}
    problem = (subject.with_values(written) if written else subject).problem
    return problem.with_values(after_fit) if after_fit else problem


def _at(points: list[dict[str, float]], text: Text) -> Message:
    named = [
        joined((Mention("key", key, f"{value:g}") for key, value in point.items()), ", ")
        for point in points[:_NAMED_POINTS]
    ]
    more = f" and {len(points) - len(named)} more" if len(points) > len(named) else ""
    where = Text(joined(named, "; "), more)
    if not isinstance(text, Message):
        return SweepPoint.no_answer(points=points, where=where, reason=text)
    return SweepPoint.warns(points=points, where=where, warning=text)
