"""Each supplier's cycle, and whether it is due: a joint (s, S) policy on the lines' own values.

The cycle has the least freight, holding and spoilage a day (Silver and Meal). An order is due once
waiting for the next order day would cost the lines more than that cycle's average over as many
days (Zheng and Federgruen's condition for the reorder point).
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forebuy.files.buying.terms import Size, Terms, reaches
from forebuy.model import Array
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.order_days import order_days
from forebuy.orders.rows import Cycle, Row
from forebuy.orders.shipping.basket import LONGEST_CYCLE, Basket

# With no freight stated, the room in a container counts at this share of the goods in it.
_ROOM_OF_UNKNOWN_COST = 0.25
# Under a target, an order is due at the latest when this share of the demand would go short.
_MOST_SHORT = 0.5
# A top-up whose holding costs this share of the freight needs no cycle to be worth it.
_SURE_TOP_UP = 0.5
# The lines start to go short when about this much of their safety stock is left.
_RESERVE_LEFT = 0.5
_ROUNDING = 1e-6


class Wait(NamedTuple):
    """Until the next order day, each line has these `losses`, and is `short` of its `demand`.

    So many units go short `before` that, which no order can help.
    """

    losses: Array
    short: Array
    before: Array
    demand: Array


def cycles_of(items: Sequence[Sequence[Choice]]) -> dict[str, Cycle]:
    """By supplier, from choices that were valued for an order on each of their order days.

    A supplier who is no item's first choice has the cycle of the items that could move there.
    """
    firsts = (row for own in items for row in own[0].rows)
    others = {(c.rows[0].place, c.rows[0].supplier): c.rows[0] for own in items for c in own[1:]}
    groups = _by_supplier(others.values()) | _by_supplier(firsts)
    found = {name: _cycle(own) for name, own in groups.items()}
    return {name: cycle for name, cycle in found.items() if cycle}


def _by_supplier(rows: Iterable[Row]) -> dict[str, list[Row]]:
    groups = defaultdict(list)
    for row in rows:
        if row.may_have_cycle:
            groups[row.supplier].append(row)
    return groups


def cycle_among(rows: Iterable[Row]) -> Cycle | None:
    """That of one supplier's `rows`. A row that cannot be ordered today has none."""
    return next((row.cycle for row in rows if row.cycle), None)


def next_order(rows: Sequence[Row]) -> int | None:
    """The likely day of the order after today's, for one supplier's final `rows`, within a year."""
    basket, cycle = Basket(rows), cycle_among(rows)
    is_stocked = cycle and cycle.is_due and all(row.quantity >= row.as_needed for row in rows)
    if not basket.rows:
        return cycle.days if cycle and is_stocked else None
    days = _later_days(basket.rows)
    is_due = days >= cycle.days if cycle and is_stocked else _runs_short(basket, cycle, days)
    is_due |= days > min(map(_days_to_minimum, basket.rows))
    return int(days[is_due.argmax()]) if is_due.any() else None


def _days_to_minimum(row: Row) -> float:
    """Until its stock and open orders are down to its minimum stock."""
    if not (row.valuation and (least := row.line.stock.min_stock)):
        return np.inf
    return row.valuation.days_to_sell(max(row.line.limited + row.quantity + row.beside - least, 0))


def _runs_short(basket: Basket, cycle: Cycle | None, days: Array) -> NDArray[np.bool_]:
    """On which of the order `days` the lines could not wait for the next."""
    reserves = np.array([_RESERVE_LEFT * row.safety_stock for row in basket.rows])
    stocks = np.array([row.sellable + row.quantity + row.beside for row in basket.rows]) - reserves
    window = basket.sold(days[1:]) - basket.sold(days[:-1])
    short = np.clip(basket.sold_by(days[1:]) - stocks, 0.0, window)
    is_due = short.any(axis=1)
    if cycle:
        before = np.vstack([0 * short[:1], short[:-1]])
        wait = Wait(short * basket.worths, short, before, window)
        is_due &= _is_pressing(basket, cycle, wait)
    return np.append(is_due, False)


def _cycle(rows: Sequence[Row]) -> Cycle | None:
    """None if free freight or the minimum is so near that a top-up reaches it anyway."""
    basket, terms = Basket(rows), rows[0].terms
    if not basket.costs.any():
        return None
    days, usual = _later_days(basket.rows), basket.size(basket.sold(LONGEST_CYCLE))
    charge = terms.freight
    if not charge and (load := terms.load(usual)):
        charge = _ROOM_OF_UNKNOWN_COST * usual.value / load
    is_free = np.array([terms.is_free(value) for value in basket.sold(days) @ basket.costs])
    rates = (charge * ~is_free + basket.holding(days) + basket.outlasted(days)) / days
    best = int(rates.argmin())
    if charge and is_free[best] and basket.holding(days[best]) <= _SURE_TOP_UP * charge:
        return None
    needs, usual_days = _needs(basket, days), _usual_days(basket, terms, days, best)
    sizes = [basket.size(units) for units in needs]
    if is_free[best]:  # An order that also makes up for low stock is free sooner.
        best = min(best, sum(not terms.is_free(size.value) for size in sizes))
    best = max(best, _nearest_to_minimum(sizes, terms))
    if not (charge or best):
        return None
    containers, room = 0, None
    if terms.has_containers:
        containers = _least_containers(basket, terms, sizes[0])
        if terms.load(basket.size(basket.sold(days[best]))) >= 1 and not terms.free_from:
            room = _tightest(basket, terms, days[best])
        best = min(best, _last_that_fits(sizes, terms, containers))
    # A full container's freight is paid on every unit sooner or later, so waiting saves none.
    cost = float(basket.holding(days[best])) + (0.0 if room else charge)
    cycle = Cycle(
        int(days[best]), cost * days[0] / days[best], False, containers, charge, room, usual_days
    )
    share = min(sizes[best].value / (basket.sold(cycle.days) @ basket.costs or 1.0), 1.0)
    wasted = (cost if room else charge) * (1 - share) ** 2
    return cycle._replace(is_due=_is_due(rows, basket, cycle, days[0], wasted))


def _later_days(rows: Sequence[Row]) -> Array:
    """The order days of most of the lines, after today and within the longest cycle."""
    ((schedule, _),) = Counter(row.line.schedule for row in rows).most_common(1)
    days = np.array([day for day in order_days(schedule, LONGEST_CYCLE) if day])
    return np.unique(np.minimum(days, LONGEST_CYCLE))


def _needs(basket: Basket, days: Array) -> Array:
    """About what each line would order today, if the next order were on each of the `days`."""
    wanted = np.array([row.wanted for row in basket.rows])
    nets = np.array([row.as_needed or min(row.net_need, 0.0) for row in basket.rows])
    ceilings = np.array([row.limits.ceiling for row in basket.rows])
    return np.asarray(np.clip(nets + basket.sold(days) - basket.sold(days[0]), wanted, ceilings))


def _usual_days(basket: Basket, terms: Terms, days: Array, best: int) -> int:
    """The cycle at the place `best`, within the terms, if each order only replaced what sold."""
    sizes = [basket.size(units) for units in basket.sold(days)]
    best = max(best, _nearest_to_minimum(sizes, terms))
    if terms.has_containers:
        containers = _least_containers(basket, terms, sizes[0])
        best = min(best, _last_that_fits(sizes, terms, containers))
    return int(days[best])


def _last_that_fits(sizes: Sequence[Size], terms: Terms, containers: int) -> int:
    return max(sum(terms.load(size) <= containers for size in sizes) - 1, 0)


def _nearest_to_minimum(sizes: Sequence[Size], terms: Terms) -> int:
    """The place of the order that needs the least top-up, or is least beyond one. 0 if none is."""
    if not any(terms.least) or terms.unmet(sizes[-1]):
        return 0
    least = np.array(terms.least)
    shares = np.min(np.array(sizes)[:, least > 0] / least[least > 0], axis=1)
    return int(np.abs(shares - 1).argmin())


def _least_containers(basket: Basket, terms: Terms, need: Size) -> int:
    """At least one, and enough for the `need` and for the supplier's minimum in the usual mix."""
    units = basket.sold(LONGEST_CYCLE)
    pairs = zip(terms.least, basket.size(units), strict=True)
    scale = max((least / usual for least, usual in pairs if usual), default=0.0)
    return max(terms.shipments(need), terms.shipments(basket.size(scale * units)), 1)


def _tightest(basket: Basket, terms: Terms, days: int) -> str:
    """The measure in which a container of the usual mix is full first."""
    size = basket.size(basket.sold(days))
    by_weight = size.weight / terms.container_weight if terms.container_weight else 0.0
    return "weight" if reaches(by_weight, terms.load(size)) else "volume"


def _is_due(rows: Sequence[Row], basket: Basket, cycle: Cycle, gap: int, wasted: float) -> bool:
    """A shortage recurs until an order is sent. A deal must pay once for the freight `wasted`.

    So must a line that cannot last the cycle, or it would call for every order early.
    """
    if any(row.limits.floor for row in rows):
        return True
    if not any(row.wanted for row in rows):
        return False
    service = {row: float(row.valuation.gain(row.as_needed)) for row in rows if row.valuation}
    deals = sum(float(r.valuation.gain(r.wanted)) - service[r] for r in rows if r.valuation)
    losses = np.array([service.pop(row) for row in basket.rows])
    is_outlasted = np.maximum(basket.lasts, gap) < cycle.days
    deals += float(losses @ is_outlasted)
    other = sum(service.values()) + deals * cycle.patience / (cycle.patience + wasted or 1.0)
    short, before = np.transpose([(each.shortages[0], each.short) for each in basket.valuations])
    wait = Wait(losses * ~is_outlasted, short * ~is_outlasted, before, basket.sold(gap))
    return bool(_is_pressing(basket, cycle, wait, other))


def _is_pressing(basket: Basket, cycle: Cycle, wait: Wait, other_loss: float = 0.0) -> Array:
    """Whether a `wait` loses too much money, or misses the targets over the cycle.

    Shortages grow towards a cycle's end, so more than the wait's own belong to an earlier cycle.
    What a target allows is no loss, as the last order was sized to leave that much short.
    """
    targets = np.array([row.target or 0.0 for row in basket.rows])
    allowed = (1 - targets) * basket.sold(cycle.days) * (1 + _ROUNDING)
    allowed = np.minimum(allowed - np.minimum(wait.before, wait.short), _MOST_SHORT * wait.demand)
    is_missed = (wait.short - allowed) @ (basket.costs * (targets > 0)) > 0
    is_free = np.array([each.is_short_by_target for each in basket.valuations])
    forgiven = is_free * np.clip(allowed / np.maximum(wait.short, 1e-12), 0.0, 1.0)
    loss = ((1 - forgiven) * wait.losses).sum(axis=-1) + other_loss
    return np.asarray((loss >= cycle.patience) | is_missed)
