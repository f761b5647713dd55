"""A heuristic policy's profit today at each price on its menu, and the best of those prices."""

from __future__ import annotations

import numpy as np

from forebuy.solver.kernels.interpolation import value_at
from forebuy.solver.kernels.jit import inner
from forebuy.solver.kernels.period_tables import PriceMenu, Transitions


@inner
def shortage(
    menu: PriceMenu, transitions: Transitions, level: int, column: int, stock: float
) -> float:
    """The expected shortage at the end of today."""
    demand_node, cell = menu.demand_node[level, column], menu.cell[level, column]
    at = (stock - menu.base[level, column]) / cell + transitions.zero
    neg_loss, curvature = transitions.neg_loss[demand_node], transitions.curvatures[demand_node]
    return float(max(-cell * value_at(neg_loss, curvature, at), 0.0))


@inner
def period_profit(
    menu: PriceMenu, level: int, column: int, stock: float, short: float, worth: float
) -> float:
    """Today's revenue and charges, with each unit left at this `worth`."""
    mean, lost = menu.mean[level, column], menu.loses_sales * short
    charges = menu.holding[level] * (stock - mean + short) + menu.penalty[level] * short
    left = stock - mean + lost
    return float(menu.price[level, column] * (mean - lost) - charges + worth * left)


@inner
def best_column(
    menu: PriceMenu, transitions: Transitions, level: int, last: int, stock: float, worth: float
) -> int:
    """The best sticky price after the `last` one, or else the local best nearest the list price."""
    columns, sticky = menu.price.shape[1], len(menu.change_bills) > 0
    start = menu.list_column[level]
    column, found, best, direction = 0 if sticky else start, start, -np.inf, 1
    while 0 <= column < columns or (direction > 0 and found == start and not sticky and start):
        if column == columns:
            column, direction = start - 1, -1
        short = shortage(menu, transitions, level, column, stock)
        value = period_profit(menu, level, column, stock, short, worth)
        if sticky:
            value += menu.future_worth[level, column] - menu.change_bills[last, column]
        if value > best:
            found, best = column, value
        elif not sticky:
            if direction < 0 or found != start:
                break
            column, direction = start, -1
        column += direction
    return int(found)


@inner
def later_demand(menu: PriceMenu, level: int, worth: float, response: float) -> tuple[float, float]:
    """The factors on later demand's mean and sd, if prices in part follow stock's `worth`."""
    price, mean, sd = menu.price[level], menu.mean[level], menu.sd[level]
    column = list_column = menu.list_column[level]
    step = 1 if worth > menu.cost[level] else -1
    while response and 0 <= column + step < len(price):
        beside = column + step
        if (price[beside] - worth) * mean[beside] <= (price[column] - worth) * mean[column]:
            break
        column = beside
    if column == list_column or not mean[list_column] > 0:
        return 1.0, 1.0
    more = mean[column] / mean[list_column] - 1
    wider = (sd[column] + 1e-300) / (sd[list_column] + 1e-300) - 1
    return max(1 + response * more, 0.0), max(1 + response * wider, 0.0)
