"""The assumptions, the fitted values and the solver's error."""

from collections import Counter
from collections.abc import Mapping
from functools import partial
from itertools import count
from typing import Any

import numpy as np

from forebuy import __version__
from forebuy.fit.estimate import estimates_table
from forebuy.messages.figures import error_money, number, quantity
from forebuy.model import Problem, leaves
from forebuy.present.labels import Labels
from forebuy.present.report.page import Section
from forebuy.studies.plan import Plan
from forebuy.studies.plan.words import near_best
from forebuy.summary import Summary, Table

_SHOWN_ELSEWHERE = ("name", "unit", "currency", "period")
# A zero anywhere else only says that the scenario does not use that feature.
_TELLING_ZEROS = (
    "now.",
    "cost.level",
    "demand.mean",
    "price.",
    "contract.",
    "end.",
    ".max_order",
    ".cost_ratio",
    ".enabled",
    ".lead_time",
)
_WORDS = {"backlog": "waits", "lost": "is lost", True: "yes", False: "no"}


def section(plan: Plan) -> Section:
    """The problem that was solved, what of it was fitted, and how exactly it was solved."""
    problem, scenario, policy = plan.situation.problem, plan.scenario, plan.policy
    labels = Labels.of(problem)
    tables = [assumptions(problem)]
    if scenario and scenario.cost_fit:
        tables.append(estimates_table("Fitted to the cost history", scenario.cost_fit.estimates))
    if scenario and scenario.demand_fit:
        tables.append(estimates_table("Fitted to the sales history", scenario.demand_fit.estimates))
    accuracy = (
        f"Forebuy {__version__} solved this with an estimated error of "
        f"{error_money(policy.error_estimate, labels.currency)} in the {labels.outcome} (tolerance "
        f"{number(100 * policy.tolerance)}%). That is the error of the arithmetic alone. The "
        "advice is only as good as the assumptions below, and it treats fitted values as exact."
    )
    paragraphs = list(filter(None, [near_best(plan.situation), accuracy]))
    return Section(Summary("", (), paragraphs, (), tables, plan.notes))


def assumptions(problem: Problem) -> Table:
    """Every value of `problem` that has an effect, in words and by its key."""
    labels, rows = Labels.of(problem), []
    # A table's kind, which is a word, comes first.
    for key, value in leaves(problem.to_dict(), first=str).items():
        is_idle = value == 0 and not any(part in key for part in _TELLING_ZEROS)
        if not (is_idle or value is True or key in _SHOWN_ELSEWHERE):
            rows.append([labels.key_name(key), _text(key, value, labels), key])
    return Table("Assumptions", ["Assumption", "Value", "Scenario key"], rows)


def _text(key: str, value: Any, labels: Labels) -> str:
    if isinstance(value, str | bool):
        return _WORDS.get(value, str(value))
    if callable(value):
        return "a Python function"
    if not isinstance(value, list):
        return labels.key_value(key, value)
    if key == "cost.transition":
        return "as in the scenario"
    if key == "now.by_age":
        ages = (
            f"{quantity(n, labels.unit)} for {labels.periods(k)}"
            for k, n in enumerate(value, 1)
            if n
        )
        return "; ".join(ages) or "none"
    if key.endswith(".lead_time_samples"):
        times = Counter(each if isinstance(each, str) else labels.periods(each) for each in value)
        return "; ".join(f"{time} ({n} in {len(value)})" for time, n in times.items())
    if not value or key == "now.on_order" or key.endswith((".price_breaks", ".open")):
        return "; ".join(filter(None, map(partial(_entry, labels), count(1), value))) or "none"
    values = np.concatenate([np.ravel(each) for each in value])
    low, high = (labels.key_value(key, end) for end in (values.min(), values.max()))
    return low if low == high else f"{len(values):,} values, from {low} to {high}"


def _entry(labels: Labels, place: int, entry: Any) -> str:
    """An ordering day, a price break or an open order."""
    if isinstance(entry, str | bool):
        return _WORDS.get(entry, str(entry))
    if not isinstance(entry, Mapping):
        return f"{quantity(entry, labels.unit)} in {labels.periods(place)}" if entry else ""
    amount = quantity(entry["quantity"], labels.unit)
    if "date" in entry:
        return f"{amount} on {entry['date']}"
    return f"{number(100 * entry['discount'])}% off from {amount}"
