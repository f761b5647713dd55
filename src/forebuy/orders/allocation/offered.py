"""A row's menu: the quantities that sharing money may give it, and what each gains."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forebuy.model import Array
from forebuy.orders.allocation.menus import Options
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.rows import Cause, Row
from forebuy.orders.valuation import Valuation

_BETWEEN = 17
# No sale depends on what only a minimum stock asks for. Going without it counts at this share of
# its value, so that a budget cuts it early, but does buy it with money to spare.
_WORTH_OF_MINIMUM = 1e-3
_DAYS_TO_NO_WORTH = 365


def offered(row: Row) -> Array:
    """What was valued and fits the maximum stock. With no sales, up to the minimum stock."""
    if row.cause is Cause.BUYER:
        return np.array([row.quantity])
    if row.waits:
        return np.zeros(1)
    if not row.valuation:
        return np.union1d([0.0, row.wanted], _spread(row, least_order(row.line), row.wanted))
    quantities, ceiling = np.array(row.valuation.quantities), row.limits.ceiling
    if row.part and row.part.partner and ceiling < np.inf:
        # The two rows of a split order must not both grow into the same room.
        ceiling = row.wanted if row.part.leg else ceiling
    if row.part and any(row.terms.ample):
        quantities = np.union1d(quantities, _reaching(row, quantities))
    if row.urgent:
        quantities = np.union1d(quantities, [row.first_need])
    return quantities[quantities <= ceiling]


def options(row: Row, quantities: Array) -> Options:
    """The menu of these `quantities`."""
    valuation, cost = row.valuation, row.line.unit_cost or 0.0
    if valuation and cost:
        values = valuation.invoice(quantities)
    else:
        values = np.array([row.value_of(each) or 0.0 for each in quantities.tolist()])
    gains = _gains(row, valuation, quantities) if valuation else 0.0
    floor = min(row.limits.floor, row.wanted)
    gains = gains + _WORTH_OF_MINIMUM * (cost or 1.0) * np.minimum(quantities, floor)
    unit, packs = row.line.unit_size, row.line.packs_in(quantities)
    loads = quantities * unit.weight, quantities * unit.volume
    sizes = np.column_stack([values, packs, quantities, *loads])
    best, lowest = np.searchsorted(quantities, [row.wanted, floor]).tolist()
    if len(quantities) == 1:
        best = lowest = 0
    return Options(row.supplier, sizes, gains, best, lowest)


def _gains(row: Row, valuation: Valuation, quantities: Array) -> Array:
    """A cycle ends when the first lines run out, so a top-up is the worse the later it is needed.

    What travels in a full container now needs no room in a later one. That takes the place of its
    holding, which would favour cheap bulk.
    """
    cycle, daily = row.cycle, (row.weekly_demand or 0.0) / 7
    if not (cycle and daily):
        return np.asarray(valuation.gain(quantities))
    own, spare = np.minimum(quantities, row.wanted), max(row.wanted - row.net_need, 0.0)
    more, room = quantities - own, cycle.room
    unit_days = more * (spare + more / 2) / daily
    share = getattr(row.line.unit_size, room) / getattr(row.terms.container, room) if room else 0.0
    if not share:
        return np.asarray(valuation.gain(quantities) - valuation.daily_holding * unit_days)
    spoilt = valuation.waste(quantities) - valuation.waste(own)
    waste = spoilt * ((row.line.unit_cost or 0.0) + row.line.supply.waste_cost)
    worth = cycle.charge * share * (quantities - unit_days / _DAYS_TO_NO_WORTH)
    return np.asarray(valuation.gain(own) + worth - waste)


def closer(row: Row, menu: Options, pick: int) -> Array | None:
    """With more quantities around `pick`, if there are any. None is below the least order."""
    near = menu.quantities[max(pick - 1, 1) : pick + 2]
    if not pick or round((near[-1] - near[0]) / row.line.pack_size) < len(near):
        return None
    return np.union1d(menu.quantities, _spread(row, near[0], near[-1]))


def buys_more(row: Row) -> bool:
    """Whether it has a reason to order more than its first need."""
    return not row.waits and (row.first_need < row.wanted or bool(row.cycle and row.cycle.room))


def for_service(row: Row, menu: Options) -> Options:
    """As if buying ahead, for a cycle or to fill a container gained nothing."""
    if not buys_more(row) or len(menu.gains) == 1:
        return menu
    need = int(np.searchsorted(menu.quantities, row.first_need))
    gains = np.append(menu.gains[:need], np.minimum(menu.gains[need:], menu.gains[need]))
    return replace(menu, gains=gains, best=need)


def from_at_least(menu: Options, quantity: float) -> Options:
    """With that floor in place of its own."""
    floor = int(np.searchsorted(menu.quantities, quantity)) if quantity else 0
    return menu if floor == menu.floor else replace(menu, floor=floor)


def with_soft_floor(menu: Options) -> Options:
    """A minimum stock that one supplier cannot fill is worth filling from any other."""
    if not menu.floor:
        return menu
    lacking = np.maximum(menu.values[menu.floor] - menu.values, 0.0)
    return replace(menu, gains=menu.gains - lacking, floor=0)


def freight_put_off(choices: Sequence[Sequence[Choice]]) -> dict[Row, float]:
    """What ordering nothing costs the main rows of items with several suppliers, beyond the sales.

    A charge that is never waived is saved by buying elsewhere, but not by buying later. So an item
    that waits for a supplier still bears its share of that supplier's charge.
    """
    needed = {row.supplier for own in choices if not own[1:] for row in own[0].rows if row.quantity}
    stakes = [(own, value) for own in choices if own[1:] and (value := own[0].rows[0].value)]
    chosen, possible = defaultdict[str, float](float), defaultdict[str, float](float)
    for own, value in stakes:
        chosen[own[0].rows[0].supplier] += value
        for supplier in {each.rows[0].supplier for each in own}:
            possible[supplier] += value
    found = {}
    for own, value in stakes:
        for main, *bridge in (each.rows for each in own):
            name, rule = main.supplier, main.terms
            if not (rule.free_from or name in needed or (bridge and not main.quantity)):
                among = chosen if name == own[0].rows[0].supplier else possible
                found[main] = rule.freight * value / among[name]
    return found


def _reaching(row: Row, valued: Array) -> Array:
    """The least orders that meet a threshold alone. Suppliers are chosen with no closer look."""
    assert row.valuation
    pack, terms, bills = row.line.pack_size, row.terms, row.valuation.invoice(valued)
    by_value = np.interp([terms.least.value, terms.free_from], np.maximum.accumulate(bills), valued)
    units = [*by_value, terms.minimum_units, terms.minimum_packs / row.line.unit_size.packs]
    found = (np.ceil(np.array(units) / pack - 1e-9) * pack).round(9)
    return np.asarray(found[(found >= least_order(row.line)) & (found <= valued[-1])])


def _spread(row: Row, low: float, high: float) -> Array:
    pack = row.line.pack_size
    return (np.linspace(low / pack, high / pack, _BETWEEN).round() * pack).round(9)
