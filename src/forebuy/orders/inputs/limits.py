"""What a line's own minimum and maximum stock leave of its order."""

import math
from typing import NamedTuple

from forebuy.orders.inputs.lines import Line


class Limits(NamedTuple):
    """The order is at least `floor` and at most `ceiling`. Both are whole packs that may be had."""

    floor: float = 0.0
    ceiling: float = math.inf


def least_order(line: Line) -> float:
    """The smallest order that the supplier takes, in whole packs."""
    return _packed(line, max(line.min_order, line.pack_size), up=True)


def limits_of(line: Line, position: float | None = None) -> Limits:
    """The maximum wins where the two conflict. On no order day, nothing can be had."""
    stock, least = line.stock, least_order(line)
    held = line.limited if position is None else position
    if not line.can_order:
        return Limits(ceiling=0.0)
    floor, ceiling = Limits()
    if stock.max_stock is not None:
        ceiling = _packed(line, stock.max_stock - held, up=False)
        ceiling = ceiling if ceiling >= least else 0.0
    if stock.min_stock and (missing := round(stock.min_stock - held, 9)) > 0:
        floor = max(_packed(line, missing, up=True), least)
    return Limits(min(floor, ceiling), ceiling)


def _packed(line: Line, units: float, up: bool) -> float:
    packs = round(units / line.pack_size, 9)
    if not math.isfinite(packs):
        return units
    return round((math.ceil(packs) if up else math.floor(packs)) * line.pack_size, 9)
