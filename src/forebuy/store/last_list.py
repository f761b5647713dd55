"""A list that was made, as far as a later one needs it."""

from __future__ import annotations

import datetime
import math
from collections.abc import Sequence
from enum import Enum
from typing import Any, NamedTuple

DAYS_AHEAD = (*range(1, 15), 28, 56, 91)
"""A line's forecast is kept until each of these days, to be held against the sales later."""


class Standing(Enum):
    """What the exports knew of an order: they `LISTED` it, or only our memory had it."""

    LISTED = "listed"
    UNLISTED = "unlisted"
    GIVEN_UP = "given up"


class PastOrder(NamedTuple):
    """So many `units` are still to come. Of a listed order we know only when it `arrives`."""

    units: float
    arrives: datetime.date
    standing: Standing = Standing.LISTED
    ordered: datetime.date | None = None
    supplier: str = ""


class LastLine(NamedTuple):
    """An item in a shop. Its `orders` are all that was still to come, the list's own included.

    `in_hand` is None if the stock could not be read. The `forecast` is the demand expected until
    each of `DAYS_AHEAD`, and is empty if there was none. The item alone `wanted` so many.
    """

    item: str
    shop: str
    quantity: float
    unit_cost: float | None
    in_hand: float | None
    forecast: Sequence[float]
    orders: Sequence[PastOrder]
    wanted: float | None = None


class LastList(NamedTuple):
    """The `lines` of the list of that `date`, whose sales held so many units: `sold`."""

    date: datetime.date
    sold: float
    lines: Sequence[LastLine]

    def to_json(self) -> dict[str, Any]:
        """Dates are left to the encoder."""
        lines = [
            line._asdict() | {"orders": [order._asdict() for order in line.orders]}
            for line in self.lines
        ]
        return {"date": self.date, "sold": self.sold, "lines": lines}

    @classmethod
    def from_json(cls, stored: Any) -> LastList:
        """What `to_json` gave. Anything else raises a ValueError, KeyError or TypeError."""
        lines = [
            LastLine(
                text(each["item"]),
                text(each["shop"]),
                amount(each["quantity"]),
                None if each["unit_cost"] is None else amount(each["unit_cost"]),
                None if each["in_hand"] is None else amount(each["in_hand"], -math.inf),
                tuple(map(amount, each["forecast"])),
                tuple(map(_order, each["orders"])),
                None if each.get("wanted") is None else amount(each["wanted"]),
            )
            for each in stored["lines"]
        ]
        return cls(_day(stored["date"]), amount(stored["sold"]), lines)


def amount(value: Any, least: float = 0.0) -> float:
    """A stored figure."""
    if isinstance(value, bool) or not (least <= value and abs(value) < 1e300):
        raise ValueError
    return float(value)


def text(value: Any) -> str:
    """A stored label."""
    if not isinstance(value, str):
        raise TypeError
    return value


def _day(value: Any) -> datetime.date:
    return datetime.date.fromisoformat(value)


def _order(stored: Any) -> PastOrder:
    standing = Standing(stored["standing"])
    ordered = None if standing is Standing.LISTED else _day(stored["ordered"])
    units, supplier = amount(stored["units"]), text(stored["supplier"])
    return PastOrder(units, _day(stored["arrives"]), standing, ordered, supplier)
