"""What an earlier list means for this one. `orders.memory` works it out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from forebuy.store.last_list import LastLine, LastList, PastOrder


class Fate(Enum):
    """What became of an order, in the buyer's words."""

    CAME = "Came"
    ON_ORDER = "In the open orders"
    COUNTED = "Missing, and counted as on order"
    NOT_COUNTED = "Missing, and not counted"
    FORGOTTEN = "Not coming, as you said"


class Traced(NamedTuple):
    """The `fate` of so many `units` of an `order`."""

    order: PastOrder
    units: float
    fate: Fate


class Recalled(NamedTuple):
    """A line as it was `then`. It has `sold` so many units in the `days` that are on record.

    At the pace of the weeks before then, it would have sold `plainly` so many.
    """

    then: LastLine
    sold: float
    days: float
    plainly: float
    traced: Sequence[Traced]

    def with_fate(self, fate: Fate) -> list[Traced]:
        """The parts of its orders that met it."""
        return [each for each in self.traced if each.fate is fate]


@dataclass(frozen=True, eq=False)
class Recollection:
    """The `last` list before this one, and its `lines` by their places in this one.

    `by_hand` are the archive's quantities if it holds this very list, and else there are none.
    """

    last: LastList | None = None
    lines: Mapping[int, Recalled] = field(default_factory=dict)
    by_hand: Mapping[tuple[str, str, str], float] = field(default_factory=dict)
