"""What a study is about, and the words and checks that all studies share."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from numbers import Real
from typing import Any

from forebuy.errors import InputError
from forebuy.messages import Message
from forebuy.messages.figures import counted, plural
from forebuy.model import Problem
from forebuy.model.problem import outcome_name
from forebuy.model.slips import slips
from forebuy.model.timing import date_after
from forebuy.scenario import Scenario
from forebuy.solver import Decision


def unpack(subject: Scenario | Problem) -> tuple[Problem, tuple[Message, ...]]:
    """The problem, and the warnings that came up while it was read."""
    if isinstance(subject, Scenario):
        return subject.problem, tuple(subject.warnings)
    if isinstance(subject, Problem):
        return subject, tuple(slips(subject))
    cause = f"a {type(subject).__name__} is not a scenario or a problem"
    raise InputError(cause, "Read a file with forebuy.load_scenario(path).")


def checked_number(value: Any, key: str, least: float = 0, most: float = 1e30) -> float:
    """`value` as a float, if it is a number from `least` to `most`."""
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not is_number or not least <= value <= most:
        bounds = f"from {least:,} to {most:,}" if most < 1e30 else f"of {least:,} or more"
        remedy = f"Give a finite number {bounds if least > -1e30 else ''}".rstrip() + "."
        raise InputError(f"{repr(value)[:40]} is not allowed", remedy, key)
    return float(value)


def checked_count(value: Any, key: str, least: int, most: int) -> int:
    """`value` as an int, if it is a whole number from `least` to `most`."""
    if checked_number(value, key, least, most) != math.floor(value):
        raise InputError(f"{value} is not a whole number", "Round it.", key)
    return int(value)


def as_row(decision: Decision) -> dict[str, float]:
    """The decision in one state, as plain numbers by name."""
    return {name: float(value) for name, value in asdict(decision).items()}


def titled(problem: Problem, title: str) -> str:
    """A summary's title, with the problem's name if it has one."""
    return f"{problem.name}: {title[0].lower()}{title[1:]}" if problem.name else title


def profit_basis(problem: Problem) -> str:
    """One sentence on what a figure for profit or cost covers."""
    period = problem.period or "period"
    what = outcome_name(problem).capitalize()
    if problem.maximises_average:
        return f"{what} is the long-run average for one {period}, planned on {problem.date}."
    count = problem.periods
    span = "an endless horizon" if count is None else f"{count} {period}{plural(count)}"
    discounted = ", in today's money" if problem.discount_factor < 1 else ""
    return f"{what} is the total over {span}{discounted}, from {problem.date}."


def span(problem: Problem) -> str:
    """The time that a profit or a gain covers."""
    period, count = problem.period or "period", problem.periods
    if problem.maximises_average:
        return f"a {period}"
    return f"in {counted(count, period)}" if count else "in all time"


def period_name(problem: Problem, period: int) -> str:
    """A period by its month, quarter or date if the plan has a date, and else by its number."""
    if problem.now.date is None or problem.period is None:
        return str(period)
    day = date_after(problem.now.date, period, problem.period)
    names = {"month": f"{day:%b %Y}", "quarter": f"Q{(day.month + 2) // 3} {day.year}"}
    return names.get(problem.period, day.isoformat())


def listed(items: Sequence[str]) -> str:
    """A list in words: a, b and c."""
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
