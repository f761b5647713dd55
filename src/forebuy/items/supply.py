"""When an item can be ordered and comes, and how long it keeps. Day 0 is the day of the list."""

import math
from dataclasses import dataclass
from typing import NamedTuple


class Batch(NamedTuple):
    """Stock that may be sold up to and on its `last_day`, which is infinite if it keeps."""

    units: float
    last_day: float


class Coming(NamedTuple):
    """An open order, and the equally likely `days` at whose start it is on the shelf."""

    units: float
    days: tuple[int, ...]


@dataclass(frozen=True)
class Supply:
    """`order_days` ascend through the horizon, and start with 0 only if it can be ordered today.

    `lead_days` are equally likely. `batches` are the stock in hand that has not expired, oldest
    first; there are none if customers are waiting. The open orders that are `coming` count, and
    the `doubtful` ones, which are far overdue, do not. `shelf_life` counts the day of arrival.
    `recalled` are those of `coming` that no export has, but only the memory of an earlier list.
    A pool's stock `is_scattered` if some of it cannot meet every member's demand.
    """

    order_days: tuple[int, ...]
    lead_days: tuple[int, ...]
    batches: tuple[Batch, ...] = ()
    coming: tuple[Coming, ...] = ()
    doubtful: tuple[Coming, ...] = ()
    shelf_life: float = math.inf
    waste_cost: float = 0.0
    freshest_first: float = 0.0
    recalled: tuple[Coming, ...] = ()
    is_scattered: bool = False

    @property
    def gap(self) -> int:
        """The days from the first order to the next."""
        return self.order_days[1] - self.order_days[0]
