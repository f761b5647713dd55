"""What a worker finds out about an item's suppliers."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from forebuy.items.selling import Known
from forebuy.orders.valuation import Valuation


class Leg(NamedTuple):
    """An order from the `source` at this place among the item's. Its own supplier is the first."""

    source: int
    valuation: Valuation


class Later(NamedTuple):
    """So many `units` that the next orders from a quick `source` will bring before the main one."""

    source: int
    units: float


class Plan(NamedTuple):
    """A main order, and perhaps a second that bridges the gap until that comes.

    With each leg's own choice it is worth `level`, which means something only against the item's
    other plans. The choice of its main supplier settles where so many `units` are bought.
    """

    legs: tuple[Leg, ...]
    level: float = 0.0
    units: float = 0.0
    later: Later | None = None

    @property
    def sources(self) -> tuple[int, ...]:
        """What tells it from the item's other plans."""
        return tuple(leg.source for leg in self.legs)


@dataclass(frozen=True)
class Plans:
    """`each` way to buy an item. The first is from the supplier who can deliver soonest.

    The `forecasts` that were made are handed on to the pools that need them. No journal holds them.
    """

    each: tuple[Plan, ...]
    forecasts: Known = field(default_factory=dict)

    def to_row(self) -> dict[str, Any]:
        """As a journal holds it."""
        rows = [
            [[[source, valuation.to_row()] for source, valuation in legs], level, units, later]
            for legs, level, units, later in self.each
        ]
        return {"plans": rows}

    @classmethod
    def from_row(cls, row: Any) -> Plans | None:
        """What `to_row` gave, or None if the row is damaged."""
        try:
            found = [
                Plan(tuple(_leg(*leg) for leg in legs), level, units, later and Later(*later))
                for legs, level, units, later in row["plans"]
            ]
        except (KeyError, TypeError, ValueError):
            return None
        return cls(tuple(found)) if found and all(plan.legs for plan in found) else None


def _leg(source: int, row: Any) -> Leg:
    if not (valuation := Valuation.from_row(row)):
        raise ValueError
    return Leg(int(source), valuation)
