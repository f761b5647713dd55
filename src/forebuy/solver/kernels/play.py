"""A near-best policy's decisions on many paths, and the periods that follow from them."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.pages import Corrections, Ledger, Page, Paths
from forebuy.solver.kernels.projection import FEATURES, Prepared, Scratch, look_ahead
from forebuy.solver.kernels.shelf import best_column, later_demand, shortage, takings


@inner
def _draw(up_to: Array, share: float) -> int:
    """The first outcome whose running chance reaches `share`."""
    low, size = 0, len(up_to)
    while size > 1:
        half = size // 2
        low += half * (up_to[np.uint64(low + half - 1)] < share)
        size -= half
    return low


@inner
def _secant(tried: float, found: float, step: float) -> float:
    """The worth to try next, when `tried`, a `step` on from the first try, has led to `found`."""
    overshoot = tried - found
    return tried - step * overshoot / (step + overshoot) if overshoot * step > 0 else found


@inner
def _add_moments(moments: Array, features: Array) -> None:
    for channel in range(2):
        for i in range(FEATURES if features[channel, 0] else 0):
            for j in range(FEATURES):
                moments[channel, i, j] += features[channel, i] * features[channel, j]


@inner
def _widen(seen: Array, features: Array) -> None:
    for channel in range(2):
        for i in range(FEATURES if features[channel, 0] else 0):
            seen[channel, i, 0] = min(seen[channel, i, 0], features[channel, i])
            seen[channel, i, 1] = max(seen[channel, i, 1], features[channel, i])


@kernel
def play(
    page: Page,
    prepared: tuple[Prepared, Prepared],
    corrections: Corrections,
    paths: Paths,
    draws: Array,
    weights: Array,
    ledger: Ledger,
    scratch: Scratch,
) -> None:
    """Play `page` once for each row of `weights`: those of money and of service in the ledger.

    `draws` has a share for the demand and one for the next cost, for each period and path. With no
    draws the paths stay where they are, and the ledger takes their choices.
    """
    shelf, chances, orders = page.shelf, page.chances, scratch.orders
    columns, sticky, stays = shelf.price.shape[1], len(shelf.change_bills) > 0, len(draws) == 0
    leads, at_once = (page.quick.lead_time, page.slow.lead_time), page.quick.lead_time == 0
    for period in range(len(weights)):
        money, counted = weights[period, 0], weights[period, 1]
        for path in range(len(paths.level)):
            level, last, due = paths.level[path], paths.last_price[path], paths.on_order[path]
            stock, worth = paths.stock[path] + page.outlook.deliveries[0], shelf.cost[level]
            column = shelf.nearest[last] if sticky else shelf.usual[level]
            # Prices follow from what stock is worth, and that from the prices. So the cost is tried
            # as the worth, then what that gave, and last the point between them that agrees.
            excess, tries = 0.0, 2 if columns > 1 or stays else 0
            while True:
                row = level * columns + shelf.sequel[level, column] if sticky else level
                today = shelf.mean[level, column], shelf.sd[level, column]
                later = later_demand(shelf, level, worth, corrections.echo * (not sticky))
                state = row, stock, due, today, later, tries > 0
                bill, found = look_ahead(page, prepared, corrections, scratch, *state)
                if not tries:
                    break
                worth, excess = _secant(worth, found, excess), found - worth
                tried, in_hand, tries = column, stock + orders[0] * at_once, tries - 1
                column = best_column(shelf, chances, level, last, in_hand, worth)
                if tries and column == tried and (sticky or column == shelf.usual[level]):
                    break

            stock += orders[0] * at_once
            short = shortage(shelf, chances, level, column, stock)
            bill += shelf.change_bills[last, column] if sticky else 0.0
            profit = takings(shelf, level, column, stock, short, 0.0) + page.income[level] - bill
            ledger.profit[path] += money * profit
            ledger.shortage[path] += money * short
            _widen(ledger.seen, scratch.features)
            if counted or stays:
                more = chances.unit or shelf.cell[level, column] / 16
                saved = (short - shortage(shelf, chances, level, column, stock + more)) / more
                ledger.service[0] += counted * (short - min(max(-stock, 0.0), short))
                ledger.service[1] += counted * shelf.mean[level, column]
                ledger.service[2] += counted * (1 - saved)
                _add_moments(ledger.moments, scratch.features)
                if stays:
                    gain = shelf.holding[level] + shelf.penalty[level]
                    gain += shelf.loses_sales * (shelf.price[level, column] - worth)
                    choice = ledger.choices[path]
                    choice[0], choice[1], choice[2] = orders[0], orders[1], column
                    choice[3] = worth - shelf.holding[level] + saved * gain
                    continue

            rung = shelf.rung[level, column]
            outcome = chances.least[rung] + _draw(chances.up_to[rung], draws[period, 0, path])
            demand = shelf.base[level, column] + shelf.cell[level, column] * outcome
            demand = chances.unit * np.rint(demand / chances.unit) if chances.unit else demand
            for channel in range(2):
                if leads[channel] > 0:
                    due[leads[channel] - 1] += orders[channel]
            paths.stock[path] = max(stock - demand, 0.0 if shelf.loses_sales else -np.inf) + due[0]
            for k in range(len(due) - 1):
                due[k] = due[k + 1]
            due[-1], paths.last_price[path] = 0.0, column
            paths.level[path] = _draw(chances.moves[level], draws[period, 1, path])
