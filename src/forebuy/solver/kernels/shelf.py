"""What a near-best policy takes in today at each price, and the best of those prices."""

from __future__ import annotations

import numpy as np

from forebuy.solver.kernels.interpolation import value_at
from forebuy.solver.kernels.jit import inner
from forebuy.solver.kernels.pages import Chances, Shelf


@inner
def shortage(shelf: Shelf, chances: Chances, level: int, column: int, stock: float) -> float:
    """The expected shortage at the end of today."""
    rung, cell = shelf.rung[level, column], shelf.cell[level, column]
    at = (stock - shelf.base[level, column]) / cell + chances.zero
    return float(max(-cell * value_at(chances.unmet[rung], chances.bends[rung], at), 0.0))


@inner
def takings(
    shelf: Shelf, level: int, column: int, stock: float, short: float, worth: float
) -> float:
    """Today's revenue and charges, with each unit left at this `worth`."""
    mean, lost = shelf.mean[level, column], shelf.loses_sales * short
    charges = shelf.holding[level] * (stock - mean + short) + shelf.penalty[level] * short
    left = stock - mean + lost
    return float(shelf.price[level, column] * (mean - lost) - charges + worth * left)


@inner
def best_column(
    shelf: Shelf, chances: Chances, level: int, last: int, stock: float, worth: float
) -> int:
    """The best price: of all that may follow the `last` one, or else the nearest peak."""
    columns, sticky, start = shelf.price.shape[1], len(shelf.change_bills) > 0, shelf.usual[level]
    column, found, best, direction = 0 if sticky else start, start, -np.inf, 1
    while 0 <= column < columns or (direction > 0 and found == start and not sticky and start):
        if column == columns:
            column, direction = start - 1, -1
        short = shortage(shelf, chances, level, column, stock)
        value = takings(shelf, level, column, stock, short, worth)
        if sticky:
            value += shelf.lasting[level, column] - shelf.change_bills[last, column]
        if value > best:
            found, best = column, value
        elif not sticky:
            if direction < 0 or found != start:
                break
            column, direction = start, -1
        column += direction
    return int(found)


@inner
def later_demand(shelf: Shelf, level: int, worth: float, echo: float) -> tuple[float, float]:
    """Later demand's mean and sd over those at the list price, if prices `echo` this `worth`."""
    price, mean, sd = shelf.price[level], shelf.mean[level], shelf.sd[level]
    column = usual = shelf.usual[level]
    step = 1 if worth > shelf.cost[level] else -1
    while echo and 0 <= column + step < len(price):
        beside = column + step
        if (price[beside] - worth) * mean[beside] <= (price[column] - worth) * mean[column]:
            break
        column = beside
    if column == usual or not mean[usual] > 0:
        return 1.0, 1.0
    more, wider = mean[column] / mean[usual] - 1, (sd[column] + 1e-300) / (sd[usual] + 1e-300) - 1
    return max(1 + echo * more, 0.0), max(1 + echo * wider, 0.0)
