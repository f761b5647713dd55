"""A fitted value with its uncertainty."""

from collections.abc import Iterable
from dataclasses import dataclass

from forebuy.messages.figures import number
from forebuy.summary import Table

MIN_PERIODS = 12
"""The fewest periods that a cost process or a demand curve is fitted to."""


@dataclass(frozen=True)
class Estimate:
    """A fitted value, its 95% interval from `low` to `high`, and what it means to a buyer."""

    name: str
    value: float
    low: float
    high: float
    meaning: str


def estimates_table(title: str, estimates: Iterable[Estimate]) -> Table:
    """One row for each estimate."""
    rows = [
        (e.name, number(e.value, 3), f"{number(e.low, 3)} to {number(e.high, 3)}", e.meaning)
        for e in estimates
    ]
    return Table(title, ("Value", "Fitted", "95% interval", "Meaning"), rows)
