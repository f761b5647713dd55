"""The inventory level projected to an order's arrival on sample paths, and the order from there."""

import math
from typing import NamedTuple

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.ageing import age_paths, old_stock, start_paths
from forebuy.solver.kernels.interpolation import fill_curvatures, value_at
from forebuy.solver.kernels.jit import inner, summing
from forebuy.solver.kernels.ordering import Peaks, best_order, fill_peaks, tie_breaker
from forebuy.solver.kernels.period_tables import ChannelTables, Corrections, PeriodTables
from forebuy.solver.kernels.shelf import STOCK

FEATURES = 11
"""An order's correction is linear in: a constant; the stock added by lost sales and quick orders;
the projection's sd; its mean (for a quick order, the later deliveries); the neighbouring delivery;
and the log cost. For goods that perish there are five more: the four ages of `old_stock`, and
the mean's square."""
LASTING_FEATURES = 6


class PeakCache(NamedTuple):
    """A channel's curvatures and peaks, by row and tier. A count below 0 is not yet worked out."""

    curvatures: Array
    peaks: Array
    counts: Array


class Scratch(NamedTuple):
    """Work space for the sample paths, and each channel's latest features, level and order."""

    samples: Array
    alive: Array
    shelves: Array
    features: Array
    projected: Array
    orders: Array


def new_peak_cache(supplier: ChannelTables) -> PeakCache:
    """Room for what `place_order` works out once for each row."""
    (rows, nodes), tiers = supplier.worth.shape, max(len(supplier.terms.share), 1)
    peaks = np.empty((rows, tiers, 3, nodes))
    return PeakCache(np.empty((rows, nodes)), peaks, np.full((rows, tiers), -1.0))


def new_scratch(tables: PeriodTables, shelves: Array) -> Scratch:
    """Work space for `look_ahead` on these `tables`, from any of these `shelves`."""
    samples, alive = np.empty((2, tables.ahead.samples.shape[1]))
    own = np.zeros((len(samples) + 1, shelves.shape[1]))
    return Scratch(samples, alive, own, np.zeros((2, FEATURES)), np.zeros(2), np.zeros(2))


@inner
def _saturated(size: float) -> float:
    """`size`, levelling off so that a rare state gets no extreme correction."""
    return 4 * size / (4 + abs(size))


@inner
def _fill_features(
    tables: PeriodTables,
    row: int,
    due: Array,
    channel: int,
    mean: float,
    sd: float,
    added: float,
    out: Array,
) -> None:
    """Write a channel's `FEATURES`, from the `mean` and `sd` of its projected inventory level."""
    supplier, demand = tables.slow if channel else tables.quick, tables.ahead.mean[row]
    k, scale = supplier.lead_time, supplier.scale[row]
    beside, surplus = k - 1 if channel else k + 1, mean * channel
    if tables.rules.life < np.inf:
        surplus = mean
    for later in range(k + 2, len(demand)):
        surplus += due[later - 1] - demand[later]
    out[0], out[1], out[2] = 1.0, _saturated(added / scale), sd / scale
    out[3], out[5] = _saturated(surplus / scale), _saturated(supplier.log_cost[row])
    has_neighbour = 0 < beside < len(demand) and not supplier.jitter[row]
    out[4] = _saturated((due[beside - 1] - demand[beside]) / scale) if has_neighbour else 0.0


@inner
def place_order(
    supplier: ChannelTables, prepared: PeakCache, row: int, stock: float, room: float
) -> tuple[float, float, float]:
    """The best order from a projected `stock`, its bill, and what one more unit is worth then."""
    worth, curvature = supplier.worth[row], prepared.curvatures[row]
    terms, step = supplier.terms, supplier.step
    at, size, bill, best = stock / step + supplier.zero[row], 0.0, 0.0, 0.0
    if prepared.counts[row, 0] < 0:
        fill_curvatures(worth, curvature)
    idle = value_at(worth, curvature, at)
    for tier in range(len(terms.share)):
        unit_cost = supplier.unit_cost[row] * terms.share[tier]
        cost, space = unit_cost + tie_breaker(worth, unit_cost), prepared.peaks[row, tier]
        peaks = Peaks(space[0], space[1], space[2])
        if prepared.counts[row, tier] < 0:
            prepared.counts[row, tier] = fill_peaks(worth, curvature, cost, np.nan, np.nan, peaks)
        count, ceiling = int(prepared.counts[row, tier]), at + room / step
        bought, gain = best_order(
            worth, curvature, peaks, count, cost, terms, tier, at, ceiling, idle
        )
        if gain > best:
            size, bill, best = bought, bought * unit_cost + terms.fixed_cost, gain
    prepared.counts[row, 0] = max(prepared.counts[row, 0], 0)
    after, batch = at + size, terms.smallest[0] if len(terms.share) else 0.0
    slope = value_at(worth, curvature, after + 0.5) - value_at(worth, curvature, after - 0.5)
    if batch * step > supplier.scale[row]:
        # The slope rises and falls within each batch, and would swing the price for little gain.
        slope = (
            value_at(worth, curvature, after + batch) - value_at(worth, curvature, after)
        ) / batch
        slope = max(slope, (bill - terms.fixed_cost) / size) if size else slope
    return size * step, bill, slope / step


@inner
def _stock_to_fit(
    tables: PeriodTables, channel: int, row: int, samples: Array, at_mean: float, due: Array
) -> float:
    """The stock that an order must share the store with, after a slow spell if a risk is set.

    This is `model/capacity.py`'s rule with normal tails. The policy trims its orders to that.
    """
    ahead, supplier = tables.ahead, tables.slow if channel else tables.quick
    score, day = ahead.overflow_score, tables.rules.day
    if not score:
        return at_mean
    mean = _mean_and_sd(samples)[0]
    level, variance = max(mean, at_mean), _variance_above(samples, mean)
    # Of lead times that vary, the shortest that is likelier than the risk counts.
    risk, last = math.erfc(score / math.sqrt(2)) / 2, ahead.mean.shape[1] - 1
    soonest = min(supplier.lead_times[int(risk * len(supplier.lead_times))], supplier.lead_time)
    for k in range(soonest, supplier.lead_time):
        level += ahead.mean[row, min(k, last)] - due[k]
    held = level + score * math.sqrt(variance)
    for k in range(soonest, len(due)):
        share = day if day and not k else 1.0
        level += due[k] - share * ahead.mean[row, min(k, last)]
        variance += share * ahead.sd[row, min(k, last)] ** 2 * (k >= supplier.lead_time)
        if due[k] > 0:
            held = max(held, level + score * math.sqrt(variance))
    return held


@inner
def look_ahead(
    tables: PeriodTables,
    prepared: tuple[PeakCache, PeakCache],
    corrections: Corrections,
    scratch: Scratch,
    row: int,
    shelf: Array,
    now: int,
    due: Array,
    early: Array,
    today: tuple[float, float],
    later: tuple[float, float],
    values_stock: bool,
) -> tuple[float, float]:
    """Place both orders in `scratch`, where `today` is the mean and sd of today's demand.

    `shelf` is the stock in period `now`. `later` scales those of the later periods.
    Returns the bill, and if `values_stock` the marginal value of a unit that is left tonight. On
    each sample path that unit is `alive` until it is sold, is thrown out, or takes the place of one
    that would be bought.
    """
    ahead, quick, slow, lost = tables.ahead, tables.quick, tables.slow, tables.menu.loses_sales
    samples, alive, shelves, features, projected, orders = scratch
    steps, least = ahead.mean.shape[1], 0.0 if lost else -np.inf
    rules, stock, perishes = tables.rules, shelf[STOCK], tables.rules.life < np.inf
    if perishes:
        start_paths(shelf, shelves)
    if rules.day:
        today = rules.day * today[0], math.sqrt(rules.day) * today[1]
    for sample in range(len(samples)):
        samples[sample], alive[sample] = stock, 1.0
    at_mean, unfloored, bill, gained, replaced = stock, stock, 0.0, 0.0, 0.0
    orders[0] = orders[1] = features[0, 0] = features[1, 0] = 0.0
    for k in range(steps + 1):
        if k == quick.lead_time or k == slow.lead_time:
            channel = 0 if k == quick.lead_time else 1
            supplier = slow if channel else quick
            weights = corrections.slow if channel else corrections.quick
            at, sd = _mean_and_sd(samples)
            added, at = at - unfloored, at - supplier.unseen[row]
            room = ahead.capacity - _stock_to_fit(tables, channel, row, samples, at_mean, due)
            if rules.day and k and (rules.slow_on_day if channel else rules.quick_on_day):
                # What comes with the next period's start meets only the demand from then on.
                after = due[k - 1] - early[k - 1] + ahead.deliveries[k]
                at -= max(after - rules.day * supplier.cycle_mean[row, 0], 0.0)
                room += min(after, (rules.later_day - rules.day) * supplier.cycle_mean[row, 0])
            elif rules.day and k:
                # If it comes before the period's end, the rest of its demand is in the store too.
                room = min(
                    room, ahead.capacity - (1 - rules.later_day) * supplier.cycle_mean[row, 0]
                )
            if supplier.jitter[row] > 0:
                sd = math.hypot(sd, supplier.jitter[row])
                # An order that drew a longer lead time than the usual one still counts.
                for late in range(k, supplier.lead_times[-1]):
                    at += due[late]
            if perishes and (values_stock or len(supplier.terms.share)):
                cycle = supplier.cycle_mean[row], supplier.cycle_sd[row], ahead.samples[k:]
                ages = old_stock(rules, lost, shelves, samples, now + k, *cycle)
                at -= ages[0]
                for age in range(1, 5):
                    features[channel, 5 + age] = _saturated(ages[age] / supplier.scale[row])
                features[channel, 10] = _saturated(at / supplier.scale[row]) ** 2
            _fill_features(tables, row, due, channel, at, sd, added, features[channel])
            for feature in range(FEATURES if perishes else LASTING_FEATURES):
                extremes = corrections.extremes[channel, feature]
                size = min(max(features[channel, feature], extremes[0]), extremes[1])
                at += supplier.scale[row] * weights[feature] * size
            size, paid, replaced = place_order(supplier, prepared[channel], row, at, room)
            projected[channel], orders[channel] = at, size
            at_mean, unfloored, bill = at_mean + size, unfloored + size, bill + paid
            for sample in range(len(samples) if k < steps else 0):
                samples[sample] += size
            if values_stock and k and (channel or size):
                gained += replaced * _mean_and_sd(alive)[0]
                for sample in range(len(samples)):
                    alive[sample] = 0.0
        if k == steps:
            break
        if not values_stock and k >= max(quick.lead_time, slow.lead_time):
            break
        if k > quick.lead_time and ahead.floor[row, k] > -np.inf:
            most = max(quick.terms.largest * quick.step, 0.0) or np.inf
            gained += _top_up(samples, alive, ahead.floor[row, k], most) * ahead.top_up_cost[row]
        usual_demand = later[0] * ahead.mean[row, k], later[1] * ahead.sd[row, k]
        mean, sd = usual_demand if k else today
        demand, arriving = (mean, sd, ahead.samples[k]), due[k] + ahead.deliveries[k + 1]
        if values_stock and k:
            rates = ahead.holding[row, k], ahead.penalty[row, k]
            gained += _charge(samples, alive, *demand, *rates, lost)
        if perishes:
            wasted = age_paths(rules, lost, shelves, samples, alive, now + k, arriving, *demand)
            gained -= wasted * (rules.waste_cost - ahead.holding[row, k])
        else:
            _sell(samples, arriving, *demand, least)
        at_mean, unfloored = max(at_mean - mean, least) + arriving, unfloored - mean + arriving
    plain = replaced if slow.lead_time >= 0 else gained
    if values_stock and ahead.values_leftovers:
        at = _mean_and_sd(samples)[0]
        plain = place_order(quick, prepared[0], row, at, ahead.capacity - at)[2]
        gained += plain * _mean_and_sd(alive)[0]
    lifted = plain + corrections.lift * ahead.holding[row, 0]
    return bill, lifted + corrections.damping * (gained - plain)


@summing
def _sell(
    stock: Array, arriving: float, mean: float, sd: float, noise: Array, least: float
) -> None:
    """Take a period's demand from each sample path, down to `least`, and add what is `arriving`."""
    for sample in range(len(stock)):
        left = stock[sample] - mean - sd * noise[sample]
        stock[sample] = (left if left > least else least) + arriving


@summing
def _charge(
    stock: Array, alive: Array, mean: float, sd: float, noise: Array, h: float, b: float, lost: bool
) -> float:
    """One more unit's mean gain in a period, while `alive`: `b` if stock is short, else −`h`."""
    total, gone, gain, loss = 0.0, 1.0 * lost, (b + h) / len(stock), h / len(stock)
    for sample in range(len(stock)):
        unit = alive[sample]
        sold = unit if stock[sample] < mean + sd * noise[sample] else 0.0
        total += gain * sold - loss * unit
        alive[sample] = unit - gone * sold
    return total


@summing
def _top_up(stock: Array, alive: Array, floor: float, most: float) -> float:
    """Order each path up to `floor`. Returns the share in which one more unit saves buying one."""
    saved = 0.0
    for sample in range(len(stock)):
        wanted = floor - stock[sample]
        buys = 1.0 if wanted > 0 else 0.0
        stock[sample] += buys * (wanted if wanted < most else most)
        saved += buys * alive[sample]
        alive[sample] *= 1 - buys
    return saved / len(stock)


@summing
def _mean_and_sd(values: Array) -> tuple[float, float]:
    """The mean and the standard deviation of `values`."""
    total, squares, first = 0.0, 0.0, values[0]
    for sample in range(len(values)):
        total += values[sample] - first
        squares += (values[sample] - first) ** 2
    mean = total / len(values)
    return first + mean, math.sqrt(max(squares / len(values) - mean**2, 0.0))


@summing
def _variance_above(values: Array, mean: float) -> float:
    """The variance that `values` would have if their lower side mirrored the upper one."""
    squares = 0.0
    for sample in range(len(values)):
        squares += max(values[sample] - mean, 0.0) ** 2
    return 2 * squares / len(values)
