"""The compiled rollout: a heuristic policy's decisions on many paths, period after period."""

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.ageing import meet_demand
from forebuy.solver.kernels.interpolation import value_at
from forebuy.solver.kernels.jit import in_place, inner
from forebuy.solver.kernels.period_tables import (
    Corrections,
    PathStates,
    PathTotals,
    PeriodTables,
    PriceMenu,
    Transitions,
)
from forebuy.solver.kernels.projection import (
    FEATURES,
    LASTING_FEATURES,
    PeakCache,
    Scratch,
    look_ahead,
)
from forebuy.solver.kernels.shelf import STOCK, expiring, receive

_DEMAND, _COST, _LEAD_TIMES, _SPLITS, ALL_DRAWS = 0, 1, 2, 4, 8
"""Where each of a period's uniform draws stands. Most problems need only the first two."""


@inner
def _shortage(
    menu: PriceMenu, transitions: Transitions, level: int, column: int, stock: float
) -> float:
    """The expected shortage at the end of today."""
    demand_node, cell = menu.demand_node[level, column], menu.cell[level, column]
    at = (stock - menu.base[level, column]) / cell + transitions.zero
    neg_loss, curvature = transitions.neg_loss[demand_node], transitions.curvatures[demand_node]
    return float(max(-cell * value_at(neg_loss, curvature, at), 0.0))


@inner
def _period_profit(
    menu: PriceMenu, level: int, column: int, stock: float, short: float, worth: float
) -> float:
    """Today's revenue and charges, with each unit left at this `worth`."""
    mean, lost = menu.mean[level, column], menu.loses_sales * short
    charges = menu.holding[level] * (stock - mean + short) + menu.penalty[level] * short
    left = stock - mean + lost
    return float(menu.price[level, column] * (mean - lost) - charges + worth * left)


@inner
def _best_column(
    menu: PriceMenu, transitions: Transitions, level: int, last: int, stock: float, worth: float
) -> int:
    """The best sticky price after the `last` one, or else the local best nearest the list price."""
    columns, sticky = menu.price.shape[1], len(menu.change_bills) > 0
    start = menu.list_column[level]
    column, found, best, direction = 0 if sticky else start, start, -np.inf, 1
    while 0 <= column < columns or (direction > 0 and found == start and not sticky and start):
        if column == columns:
            column, direction = start - 1, -1
        short = _shortage(menu, transitions, level, column, stock)
        value = _period_profit(menu, level, column, stock, short, worth)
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
def _later_demand(
    menu: PriceMenu, level: int, worth: float, response: float
) -> tuple[float, float]:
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


@inner
def _draw(up_to: Array, share: float) -> int:
    """The inverse of the distribution function `up_to` at `share`."""
    low, size = 0, len(up_to)
    while size > 1:
        half = size // 2
        low += half * (up_to[np.uint64(low + half - 1)] < share)
        size -= half
    return low


@inner
def _secant(tried: float, found: float, step: float) -> float:
    """The secant estimate of a fixed point: `tried`, a `step` from the first try, gave `found`."""
    overshoot = tried - found
    return tried - step * overshoot / (step + overshoot) if overshoot * step > 0 else found


@inner
def _record(totals: PathTotals, features: Array, count: int, is_counted: bool) -> None:
    """Add the first `count` of each channel's `features` to the extremes and the moments."""
    extremes, moments = totals.extremes, totals.moments
    for channel in range(2):
        if not features[channel, 0]:
            continue
        for i in range(count):
            size = features[channel, i]
            extremes[channel, i, 0] = min(extremes[channel, i, 0], size)
            extremes[channel, i, 1] = max(extremes[channel, i, 1], size)
            if is_counted:
                for j in range(count):
                    moments[channel, i, j] += size * features[channel, j]


@inner
def _waste_error(
    tables: PeriodTables, level: int, column: int, stock: float, old: float, demand: float
) -> float:
    """A control variate: about how much more of the `old` stock this `demand` wastes than is usual.

    Waste is a broken line in the demand, if the share that takes the freshest is just its mean.
    """
    menu, freshest, unit = tables.menu, tables.rules.freshest, tables.transitions.unit
    pieces = (1.0, stock), (-freshest, (stock - old) / max(freshest, 1e-9))
    if old <= (1 - freshest) * stock:
        pieces = (1 - freshest, old / max(1 - freshest, 1e-9)), (0.0, 0.0)
    error = 0.0
    for weight, kink in pieces:
        if weight and old:
            kink = unit * np.rint(kink / unit) if unit else kink
            short = _shortage(menu, tables.transitions, level, column, kink)
            error += weight * (max(kink - demand, 0.0) - kink + menu.mean[level, column] - short)
    return error


@inner
def _dispatch(
    tables: PeriodTables, orders: Array, due: Array, early: Array, draws: Array
) -> tuple[float, float]:
    """Put today's `orders` in transit. Returns what comes at once, and on today's delivery day."""
    at_once = 0.0
    for channel in range(2):
        leads = tables.slow.lead_times if channel else tables.quick.lead_times
        lead = leads[int(draws[_LEAD_TIMES + channel] * len(leads))] if len(leads) > 1 else leads[0]
        if lead == 0:
            at_once += orders[channel]
        elif lead > 0:
            due[lead - 1] += orders[channel]
            if tables.rules.slow_on_day if channel else tables.rules.quick_on_day:
                early[lead - 1] += orders[channel]
    return at_once, early[0]


@inner
def _total(values: Array) -> float:
    total = 0.0
    for value in values:
        total += value
    return total


@in_place
def stock_shelves(shelves: Array, inventory: Array, by_age: Array) -> None:
    """Fill empty `shelves` in period 0. Without ages, the `inventory` keeps."""
    for path in range(len(shelves)):
        if inventory[path] < 0 or not by_age.shape[1]:
            receive(shelves[path], inventory[path], np.inf)
        for last in range(by_age.shape[1]):
            receive(shelves[path], by_age[path, last], float(last))


@in_place
def roll_out(
    tables: PeriodTables,
    prepared: tuple[PeakCache, PeakCache],
    corrections: Corrections,
    paths: PathStates,
    first: int,
    draws: Array,
    weights: Array,
    totals: PathTotals,
    scratch: Scratch,
) -> None:
    """Run a period on `tables` for each row of `weights`, which weigh its money and its service.

    The paths are in period `first`. `draws` has uniforms by period, purpose and path. With no draws
    the paths stay where they are, and `totals` takes their choices. A period earns what it would
    on average if all its goods were there from its start and kept, less what its own draw shows
    to be lost before the delivery, or thrown out.
    """
    menu, transitions, orders = tables.menu, tables.transitions, scratch.orders
    columns, sticky, stays = menu.price.shape[1], len(menu.change_bills) > 0, len(draws) == 0
    rules, lost, perishes = tables.rules, menu.loses_sales, tables.rules.life < np.inf
    quick_today = tables.quick.lead_time == int(rules.quick_on_day)
    slow_today = tables.slow.lead_time == int(rules.slow_on_day)
    response = corrections.response * (not sticky)
    for period in range(len(weights)):
        money, counted = weights[period, 0], weights[period, 1]
        now = first + period
        for path in range(len(paths.level)):
            level, last, due = paths.level[path], paths.last_price[path], paths.on_order[path]
            shelf, worth = paths.shelves[path], menu.cost[level]
            if tables.ahead.deliveries[0]:
                receive(shelf, tables.ahead.deliveries[0], now + rules.life - 1)
            early = paths.early[path]
            stock = shelf[STOCK] + early[0]
            column = menu.nearest[last] if sticky else menu.list_column[level]
            # The price depends on stock's marginal value, and that on the price. The fixed point is
            # sought from the cost, by one plain iteration and one secant step.
            excess, tries = 0.0, 2 if columns > 1 or stays else 0
            later = _later_demand(menu, level, worth, response)
            while True:
                row = level * columns + menu.next_price[level, column] if sticky else level
                today = menu.mean[level, column], menu.sd[level, column]
                state = row, shelf, now, due, early, today, later, tries > 0
                bill, found = look_ahead(tables, prepared, corrections, scratch, *state)
                if not tries:
                    break
                worth, excess = _secant(worth, found, excess), found - worth
                tried, assumed, tries = column, later, tries - 1
                in_hand = stock + orders[0] * quick_today + orders[1] * slow_today
                column = _best_column(menu, transitions, level, last, in_hand, worth)
                later = _later_demand(menu, level, worth, response)
                # The orders stand if the first price does, or if nothing that they rest on moved.
                if column == tried and (tries or later == assumed):
                    break

            at_once, on_day = 0.0, 0.0
            if stays:
                stock += orders[0] * quick_today + orders[1] * slow_today
            else:
                at_once, on_day = _dispatch(tables, orders, due, early, draws[period, :, path])
                stock = shelf[STOCK] + at_once + on_day
            short = _shortage(menu, transitions, level, column, stock)
            bill += menu.change_bills[last, column] if sticky else 0.0
            profit = _period_profit(menu, level, column, stock, short, 0.0)
            totals.profit[path] += money * (profit + tables.income[level] - bill)
            totals.shortage[path] += money * short
            # With a count that is known when compiling, the loops are unrolled.
            if perishes:
                _record(totals, scratch.features, FEATURES, counted > 0)
            else:
                _record(totals, scratch.features, LASTING_FEATURES, counted > 0)
            if counted or stays:
                more = transitions.unit or menu.cell[level, column] / 16
                saved = (short - _shortage(menu, transitions, level, column, stock + more)) / more
                totals.service[0] += counted * (short - min(max(-stock, 0.0), short))
                totals.service[1] += counted * menu.mean[level, column]
                totals.service[2] += counted * (1 - saved)
                if stays:
                    gain = menu.holding[level] + menu.penalty[level]
                    gain += menu.loses_sales * (menu.price[level, column] - worth)
                    choice = totals.choices[path]
                    choice[0], choice[1], choice[2] = orders[0], orders[1], column
                    choice[3] = worth - menu.holding[level] + saved * gain
                    continue

            demand_node = menu.demand_node[level, column]
            drawn = _draw(transitions.up_to[demand_node], draws[period, _DEMAND, path])
            outcome = transitions.least[demand_node] + drawn
            demand = menu.base[level, column] + menu.cell[level, column] * outcome
            if transitions.unit:
                demand = transitions.unit * np.rint(demand / transitions.unit)
            if at_once:
                receive(shelf, at_once, now + rules.life - 1)
            old, luck = expiring(shelf, now) if perishes else 0.0, draws[period, _SPLITS:, path]
            unmet, waste = meet_demand(rules, lost, shelf, now, on_day, demand, luck)
            if perishes:
                waste -= _waste_error(tables, level, column, stock, old, demand)
                totals.profit[path] -= money * waste * (rules.waste_cost - menu.holding[level])
            if rules.day:
                anyway = max(demand - stock, 0.0)
                sooner = max(unmet - anyway, 0.0)
                sale = menu.price[level, column] + menu.holding[level]
                totals.profit[path] -= money * sooner * (rules.waiting_cost[level] + lost * sale)
                totals.shortage[path] += money * sooner
                totals.service[0] += counted * (unmet - min(anyway, max(demand, 0.0)))
                totals.service[2] -= counted * (unmet > 0 and not anyway)
            if rules.salvage[level]:
                totals.profit[path] += money * rules.salvage[level] * (_total(due) - on_day)
            receive(shelf, max(due[0] - on_day, 0.0), now + rules.life)
            for k in range(len(due) - 1):
                due[k], early[k] = due[k + 1], early[k + 1]
            due[-1], early[-1], paths.last_price[path] = 0.0, 0.0, column
            paths.level[path] = _draw(transitions.moves[level], draws[period, _COST, path])
