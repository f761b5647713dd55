"""Figures that the other exports contradict, as happens when their units differ."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from forebuy.messages.figures import listed, number

if TYPE_CHECKING:
    from forebuy.orders.inputs.lines import Line

_FAR, _NEAR = 4.0, 1.5


def slip_in(
    cost: float | None,
    paid: float | None,
    price: float | None,
    sold_at: float | None,
    pack: float | None,
) -> str:
    """What is odd about the stock sheet's `cost` and `price`, or ""."""
    charged = price or sold_at
    pairs = (("unit cost", cost, "was last paid", paid), ("price", price, "it sold for", sold_at))
    for name, stated, source, seen in pairs:
        if stated and seen and not 1 / _FAR < stated / seen < _FAR:
            against = f"The {name} is {number(stated)}, against {number(seen)} that {source}."
            return against + _likely(stated / seen, pack)
    if cost and charged and charged < cost:
        below = f"It sells at {number(charged)}, below its cost of {number(cost)}."
        return below + _likely(cost / charged, pack, margin=2)
    if cost and charged and charged > 60 * cost:
        above = f"It sells at {number(charged)}, and costs only {number(cost)}."
        return above + " Is the price in cents?"
    return ""


def slip_warnings(lines: Sequence[Line]) -> list[str]:
    """One warning for them all, since what needs attention has each."""
    if not (odd := [line for line in lines if line.slip]):
        return []
    others = f" Check these too: {listed([line.name for line in odd[1:]], 5)}." if odd[1:] else ""
    return [f"{odd[0].name}: {odd[0].slip}{others}"]


def _likely(ratio: float, pack: float | None, margin: float = 1.0) -> str:
    def is_near(factor: float) -> bool:
        return factor >= _FAR and abs(abs(math.log(ratio)) - math.log(factor)) < math.log(
            _NEAR * margin
        )

    if is_near(pack or 1.0):
        return " Is one of them for a whole pack?"
    return " Is one of them in cents?" if is_near(100) else ""
