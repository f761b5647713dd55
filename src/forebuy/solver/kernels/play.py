"""A near-best policy's decisions on many paths, and the periods that follow from them."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import value_at
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.pages import Corrections, Ledger, Page, Paths, Supplier
from forebuy.solver.kernels.projection import (
    FEATURES,
    Prepared,
    charge,
    corrected_stock,
    mean_and_sd,
    place_order,
    sell,
    top_up,
)


@inner
def _short(page: Page, level: int, column: int, stock: float) -> float:
    """The expected shortage at the end of today."""
    shelf, chances = page.shelf, page.chances
    rung, cell = shelf.rung[level, column], shelf.cell[level, column]
    at = (stock - shelf.base[level, column]) / cell + chances.zero
    return float(max(-cell * value_at(chances.unmet[rung], chances.bends[rung], at), 0.0))


@inner
def _takings(
    page: Page, level: int, column: int, stock: float, worth: float
) -> tuple[float, float]:
    """Today's revenue and charges, with each unit left at this `worth`; and the shortage."""
    shelf, short = page.shelf, _short(page, level, column, stock)
    mean, lost = shelf.mean[level, column], page.outlook.loses_sales * short
    charges = shelf.holding[level] * (stock - mean + short) + shelf.penalty[level] * short
    return shelf.price[level, column] * (mean - lost) - charges + worth * (
        stock - mean + lost
    ), short


@inner
def _best_column(page: Page, level: int, last: int, stock: float, worth: float) -> int:
    """The best price: of all that may follow the `last` one, or else the nearest peak."""
    shelf, columns = page.shelf, page.shelf.price.shape[1]
    sticky, start = len(shelf.change_bills) > 0, shelf.usual[level]
    column, found, best, direction = 0 if sticky else start, start, -np.inf, 1
    while 0 <= column < columns or (direction > 0 and found == start and not sticky and start):
        if column == columns:
            column, direction = start - 1, -1
        value = _takings(page, level, column, stock, worth)[0]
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
def _draw(up_to: Array, share: float) -> int:
    """The first outcome whose running chance reaches `share`."""
    low, size = 0, len(up_to)
    while size > 1:
        half = size // 2
        low += half * (up_to[np.uint64(low + half - 1)] < share)
        size -= half
    return low


@kernel
def prepare(supplier: Supplier) -> Prepared:
    """Room for what `place_order` works out once for each row."""
    (rows, nodes), tiers = supplier.worth.shape, max(len(supplier.terms.share), 1)
    return Prepared(
        np.empty((rows, nodes)), np.empty((rows, tiers, 3, nodes)), np.full((rows, tiers), -1.0)
    )


@kernel
def play(
    page: Page,
    prepared: tuple[Prepared, Prepared],
    corrections: Corrections,
    paths: Paths,
    draws: Array,
    weights: Array,
    ledger: Ledger,
) -> None:
    """Play `page` once for each row of `weights`: those of money and of service in the ledger.

    `draws` has a share for the demand and one for the next cost, for each period and path.
    """
    outlook, shelf, quick, slow = page.outlook, page.shelf, page.quick, page.slow
    lanes, alive = np.empty(outlook.lanes.shape[1]), np.empty(outlook.lanes.shape[1])
    features, orders, bills = np.zeros((2, FEATURES)), np.zeros(2), np.zeros(2)
    steps, columns, lost = outlook.mean.shape[1], shelf.price.shape[1], outlook.loses_sales
    sticky, least = len(shelf.change_bills) > 0, 0.0 if lost else -np.inf
    for period in range(len(weights)):
        for path in range(len(paths.level)):
            level, last, due = paths.level[path], paths.last_price[path], paths.on_order[path]
            stock, worth = paths.stock[path] + outlook.deliveries[0], 0.0
            column = np.argmin(shelf.change_bills[last]) if sticky else shelf.usual[level]
            # The first round finds what stock is worth and so the price, and the second the orders.
            for attempt in range(2):
                row, prices = (
                    level * columns + column if sticky else level,
                    attempt == 0 and (columns > 1 or not len(draws)),
                )
                for lane in range(len(lanes)):
                    lanes[lane], alive[lane] = stock, 1.0
                usual, unfloored, gained, replaced = stock, stock, 0.0, 0.0
                orders[0] = orders[1] = bills[0] = bills[1] = features[0, 0] = features[1, 0] = 0.0
                for k in range(steps + 1):
                    channel = 0 if k == quick.lead_time else 1
                    supplier = slow if channel else quick
                    if k == supplier.lead_time:
                        tuned = corrections.slow if channel else corrections.quick
                        at = corrected_stock(
                            lanes, unfloored, supplier.scale[row], tuned, features[channel]
                        )
                        ledger.projected[path, channel] = at
                        size, bills[channel], replaced = place_order(
                            supplier, prepared[channel], row, at, outlook.capacity - usual
                        )
                        orders[channel], usual, unfloored = size, usual + size, unfloored + size
                        sell(lanes, size, 0.0, 0.0, alive, -np.inf)
                        if prices and k and (channel or size):
                            gained += replaced * mean_and_sd(alive)[0]
                            sell(alive, 0.0, 1.0, 0.0, lanes, 0.0)
                    if k == steps:
                        break
                    if k > quick.lead_time and outlook.floor[row, k] > -np.inf:
                        most = max(quick.terms.largest * quick.step, 0.0) or np.inf
                        saved = top_up(lanes, alive, outlook.floor[row, k], most)
                        gained += saved * outlook.top_up_cost[row]
                    mean = outlook.mean[row, k] if k else shelf.mean[level, column]
                    sd, noise = (
                        outlook.sd[row, k] if k else shelf.sd[level, column],
                        outlook.lanes[k],
                    )
                    if prices and k:
                        rates = outlook.holding[row, k], outlook.penalty[row, k]
                        gained += charge(lanes, alive, mean, sd, noise, *rates, lost)
                    arriving = due[k] + outlook.deliveries[k + 1]
                    sell(lanes, arriving, mean, sd, noise, least)
                    usual, unfloored = (
                        max(usual - mean, least) + arriving,
                        unfloored - mean + arriving,
                    )
                if attempt == 0:
                    plain = replaced if slow.lead_time >= 0 else gained
                    worth = plain + corrections.damping * (gained - plain) if prices else plain
                if not prices:
                    break
                tried, in_hand = column, stock + orders[0] * (quick.lead_time == 0)
                column = _best_column(page, level, last, in_hand, worth)
                if column == tried:
                    break

            stock += orders[0] * (quick.lead_time == 0)
            profit, short = _takings(page, level, column, stock, 0.0)
            profit += page.income[level] - bills[0] - bills[1]
            profit -= shelf.change_bills[last, column] if sticky else 0.0
            money, counted = weights[period, 0], weights[period, 1]
            ledger.profit[path] += money * profit
            ledger.shortage[path] += money * short
            if counted:
                more = 1.0 if page.chances.whole_units else shelf.cell[level, column] / 16
                ledger.service[0] += counted * (short - min(max(-stock, 0.0), short))
                ledger.service[1] += counted * shelf.mean[level, column]
                ledger.service[2] += counted * (
                    1 - (short - _short(page, level, column, stock + more)) / more
                )
                for channel in range(2):
                    for i in range(FEATURES if features[channel, 0] else 0):
                        for j in range(FEATURES):
                            ledger.moments[channel, i, j] += (
                                features[channel, i] * features[channel, j]
                            )
            if not len(draws):
                choice = ledger.choices[path]
                more = shelf.cell[level, column]
                worth = (
                    _takings(page, level, column, stock + more, worth)[0]
                    - _takings(page, level, column, stock, worth)[0]
                )
                choice[0], choice[1], choice[2], choice[3] = (
                    orders[0],
                    orders[1],
                    column,
                    worth / more,
                )
                continue

            chances, rung = page.chances, shelf.rung[level, column]
            outcome = chances.least[rung] + _draw(chances.up_to[rung], draws[period, 0, path])
            demand = shelf.base[level, column] + shelf.cell[level, column] * outcome
            demand = np.rint(demand) if chances.whole_units else demand
            for channel in range(2):
                lead_time = slow.lead_time if channel else quick.lead_time
                if lead_time > 0:
                    due[lead_time - 1] += orders[channel]
            paths.stock[path] = max(stock - demand, least) + due[0]
            for k in range(len(due) - 1):
                due[k] = due[k + 1]
            due[-1], paths.last_price[path] = 0.0, column
            paths.level[path] = _draw(chances.moves[level], draws[period, 1, path])
