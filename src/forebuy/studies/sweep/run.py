"""Solve a scenario at each point of a sweep."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from forebuy.errors import InputError
from forebuy.model import Price, Problem
from forebuy.scenario import Scenario
from forebuy.solver import solve
from forebuy.studies.subject import checked_number, unpack
from forebuy.studies.sweep.result import DECISIONS, Sweep
from forebuy.studies.sweep.values import MAX_POINTS, check_point_count
from forebuy.summary import Progress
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
    remarks: dict[str, list[dict[str, float]]] = defaultdict(list)
    for point in points:
        try:
            policy = solve(_changed(subject, point), tolerance)
            today = policy.decide()
        except InputError as refusal:
            refusals.append(refusal)
            reason = str(InputError(refusal.cause, refusal.remedy, refusal.key))
            rows.append({**point, "error": reason})
            remarks[f"there is no answer: {reason}"].append(point)
        else:
            row = point | {name: float(getattr(today, name)) for name in DECISIONS}
            row["expected_profit"] = policy.expected_profit
            rows.append({**row, "error_estimate": policy.error_estimate, "error": ""})
            for warning in policy.warnings:
                remarks[warning].append(point)
        if progress:
            progress(len(rows), len(points))
    if len(refusals) == len(points):
        raise refusals[0]
    warnings += tuple(
        f"{key} has a value for each period; the sweep sets one value for all periods."
        for key in values
        if key in problem.per_period_lengths()
    )
    warnings += tuple(_placed(text, where, len(points)) for text, where in remarks.items())
    columns = [*values, "expected_profit", "error_estimate", *DECISIONS, "error"]
    return Sweep(problem, tuple(values), pd.DataFrame(rows, columns=columns), warnings)


def _checked(vary: Mapping[str, Iterable[float]]) -> dict[str, list[float]]:
    if not isinstance(vary, Mapping) or not 1 <= len(vary) <= 2:
        remedy = "Give each with its values, like forward.cost_ratio with 0.95, 1 and 1.05."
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
            raise InputError(f"it cannot be set together with {other}", "Vary one of them.", key)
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


def _placed(text: str, where: list[dict[str, float]], points: int) -> str:
    if len(where) == points:
        return text
    named = [", ".join(f"{k} = {v:g}" for k, v in p.items()) for p in where[:_NAMED_POINTS]]
    more = f" and {len(where) - len(named)} more" if len(where) > len(named) else ""
    return f"At {'; '.join(named)}{more}: {text}"
