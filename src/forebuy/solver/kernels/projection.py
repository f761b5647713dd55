"""Stock projected to an order's arrival along a few futures at once, and the order from there."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_bends, value_at
from forebuy.solver.kernels.jit import inner
from forebuy.solver.kernels.lanes import charge, mean_and_sd, sell, top_up
from forebuy.solver.kernels.ordering import Peaks, best_order, fill_peaks, tie_breaker
from forebuy.solver.kernels.pages import Corrections, Page, Supplier

FEATURES = 6
"""What an order's correction depends on: 1, the stock that floors have added, the spread, the stock
itself (for a quick order, the later deliveries), the delivery beside this one, and the cost."""


class Prepared(NamedTuple):
    """A supplier's bends and peaks, by row and tier. A count below 0 is not yet worked out."""

    bends: Array
    peaks: Array
    counts: Array


class Scratch(NamedTuple):
    """Room for the lanes, and each channel's latest features, corrected stock and order."""

    lanes: Array
    alive: Array
    features: Array
    projected: Array
    orders: Array


def prepare(supplier: Supplier) -> Prepared:
    """Room for what `place_order` works out once for each row."""
    (rows, nodes), tiers = supplier.worth.shape, max(len(supplier.terms.share), 1)
    peaks = np.empty((rows, tiers, 3, nodes))
    return Prepared(np.empty((rows, nodes)), peaks, np.full((rows, tiers), -1.0))


def new_scratch(page: Page) -> Scratch:
    """Room for `look_ahead` on this `page`."""
    lanes, alive = np.empty((2, page.outlook.lanes.shape[1]))
    return Scratch(lanes, alive, np.zeros((2, FEATURES)), np.zeros(2), np.zeros(2))


@inner
def _tamed(size: float) -> float:
    """`size`, levelling off so that a rare state gets no wild correction."""
    return 4 * size / (4 + abs(size))


@inner
def _fill_features(
    page: Page, row: int, due: Array, channel: int, mean: float, sd: float, added: float, out: Array
) -> None:
    """Write a channel's features, from its projected stock, to which floors have `added` some."""
    supplier, demand = page.slow if channel else page.quick, page.outlook.mean[row]
    k, scale = supplier.lead_time, supplier.scale[row]
    beside, surplus = k - 1 if channel else k + 1, mean * channel
    for later in range(k + 2, len(demand)):
        surplus += due[later - 1] - demand[later]
    out[0], out[1], out[2] = 1.0, _tamed(added / scale), sd / scale
    out[3], out[5] = _tamed(surplus / scale), _tamed(supplier.dearness[row])
    out[4] = _tamed((due[beside - 1] - demand[beside]) / scale) if 0 < beside < len(demand) else 0.0


@inner
def place_order(
    supplier: Supplier, prepared: Prepared, row: int, stock: float, room: float
) -> tuple[float, float, float]:
    """The best order from a projected `stock`, its bill, and what one more unit is worth then."""
    worth, bend, terms, step = (
        supplier.worth[row],
        prepared.bends[row],
        supplier.terms,
        supplier.step,
    )
    at, size, bill, best = stock / step + supplier.zero[row], 0.0, 0.0, 0.0
    if prepared.counts[row, 0] < 0:
        fill_bends(worth, bend)
    idle = value_at(worth, bend, at)
    for tier in range(len(terms.share)):
        unit_cost = supplier.unit_cost[row] * terms.share[tier]
        cost, space = unit_cost + tie_breaker(worth, unit_cost), prepared.peaks[row, tier]
        peaks = Peaks(space[0], space[1], space[2])
        if prepared.counts[row, tier] < 0:
            prepared.counts[row, tier] = fill_peaks(worth, bend, cost, np.nan, np.nan, peaks)
        count, ceiling = int(prepared.counts[row, tier]), at + room / step
        bought, gain = best_order(worth, bend, peaks, count, cost, terms, tier, at, ceiling, idle)
        if gain > best:
            size, bill, best = bought, bought * unit_cost + terms.fixed_cost, gain
    prepared.counts[row, 0] = max(prepared.counts[row, 0], 0)
    slope = value_at(worth, bend, at + size + 0.5) - value_at(worth, bend, at + size - 0.5)
    return size * step, bill, slope / step


@inner
def look_ahead(
    page: Page,
    prepared: tuple[Prepared, Prepared],
    corrections: Corrections,
    scratch: Scratch,
    row: int,
    stock: float,
    due: Array,
    today: tuple[float, float],
    later: tuple[float, float],
    values_stock: bool,
) -> tuple[float, float]:
    """Place both orders in `scratch`, where `today` is the mean and sd of today's demand.

    Those of the `later` periods are these shares of the outlook's.

    Returns their bill, and if asked what a unit that is left tonight is worth. That unit is `alive`
    in a lane until it is sold, or takes the place of one that would be bought.
    """
    outlook, quick, slow, lost = page.outlook, page.quick, page.slow, page.shelf.loses_sales
    lanes, alive, features, projected, orders = scratch
    steps, least = outlook.mean.shape[1], 0.0 if lost else -np.inf
    for lane in range(len(lanes)):
        lanes[lane], alive[lane] = stock, 1.0
    usual, unfloored, bill, gained, replaced = stock, stock, 0.0, 0.0, 0.0
    orders[0] = orders[1] = features[0, 0] = features[1, 0] = 0.0
    for k in range(steps + 1):
        if k == quick.lead_time or k == slow.lead_time:
            channel = 0 if k == quick.lead_time else 1
            supplier = slow if channel else quick
            weights = corrections.slow if channel else corrections.quick
            at, sd = mean_and_sd(lanes)
            _fill_features(page, row, due, channel, at, sd, at - unfloored, features[channel])
            for feature in range(FEATURES):
                seen = corrections.seen[channel, feature]
                size = min(max(features[channel, feature], seen[0]), seen[1])
                at += supplier.scale[row] * weights[feature] * size
            room = outlook.capacity - usual
            size, paid, replaced = place_order(supplier, prepared[channel], row, at, room)
            projected[channel], orders[channel] = at, size
            usual, unfloored, bill = usual + size, unfloored + size, bill + paid
            for lane in range(len(lanes) if k < steps else 0):
                lanes[lane] += size
            if values_stock and k and (channel or size):
                gained += replaced * mean_and_sd(alive)[0]
                for lane in range(len(lanes)):
                    alive[lane] = 0.0
        if k == steps:
            break
        if k > quick.lead_time and outlook.floor[row, k] > -np.inf:
            most = max(quick.terms.largest * quick.step, 0.0) or np.inf
            gained += top_up(lanes, alive, outlook.floor[row, k], most) * outlook.top_up_cost[row]
        usual_demand = later[0] * outlook.mean[row, k], later[1] * outlook.sd[row, k]
        mean, sd = usual_demand if k else today
        if values_stock and k:
            rates = outlook.holding[row, k], outlook.penalty[row, k]
            gained += charge(lanes, alive, mean, sd, outlook.lanes[k], *rates, lost)
        arriving = due[k] + outlook.deliveries[k + 1]
        sell(lanes, arriving, mean, sd, outlook.lanes[k], least)
        usual, unfloored = max(usual - mean, least) + arriving, unfloored - mean + arriving
    plain = replaced if slow.lead_time >= 0 else gained
    lifted = plain + corrections.lift * outlook.holding[row, 0]
    return bill, lifted + corrections.damping * (gained - plain)
