"""A line's stock in hand by the last day on which it may be sold."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterable

from forebuy.files.buying.stock_line import StockLine
from forebuy.items.supply import Batch


def undated(stock: StockLine) -> float:
    """The units in hand that have no date of expiry."""
    return max(round(stock.on_hand - sum(units for _, units in stock.batches), 9), 0.0)


def batches_of(stock: StockLine, shelf_life: float, today: datetime.date) -> tuple[Batch, ...]:
    """Stock with no date is taken to have come today."""
    dated = [Batch(units, float((day - today).days)) for day, units in stock.batches]
    return adding_up_to(stock.on_hand, [*dated, Batch(undated(stock), shelf_life - 1)])


def adding_up_to(held: float, batches: Iterable[Batch]) -> tuple[Batch, ...]:
    """One for each last day, oldest first. What customers are owed comes off the oldest."""
    by_day: dict[float, float] = defaultdict(float)
    for units, last_day in batches:
        by_day[last_day] += units
    found, owed = [], math.fsum(by_day.values()) - held
    for last_day, units in sorted(by_day.items()):
        if (left := round(units - max(owed, 0.0), 9)) > 0:
            found.append(Batch(left, last_day))
        owed -= units
    return tuple(found)
