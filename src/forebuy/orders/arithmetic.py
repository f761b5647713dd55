"""A row's quantity as a sum that a buyer can check."""

import math
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from forebuy.messages.figures import number
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.rows import Cause, Row
from forebuy.orders.valuation import Valuation

# The safety stock is sampled, and found only to about this share of the stock aimed at.
_COARSENESS = 0.02


class Step(NamedTuple):
    """So many `units` are added, or taken off if they are negative."""

    label: str
    units: float


class Why(Enum):
    """The causes of an adjustment, each with its label."""

    INHERITED = "Stock of the items that it replaces"
    IN_SHOPS = "In its shops, or on the way there"
    IN_KITS = "In kits"
    RESERVED = "The shops' minimum stock"
    STRANDED = "Of that, more than will sell where it lies"
    ELSEWHERE = "From another supplier"
    BRIDGE = "Until the other supplier delivers"
    LOST = "Sales lost before the order comes"
    EXPIRING = "Stock that will expire unsold"
    SPARE = "Stock beyond the need"
    NOT_PLANNED = "No plan"
    NO_ORDER_DAY = "Left for the next order day"
    SLOW = "Sells too slowly, or no longer"
    TARGET = "What the target lets go short"
    PACKS = "Rounding"
    LEAST_ORDER = "The least order"
    SPOILAGE = "What spoils, and when deliveries come"
    SETTINGS = "The settings' costs and limits"
    UNEVEN = "How unevenly the stock lies"
    TIMING = "When deliveries come"
    MINIMUM_STOCK = "The minimum stock"
    MAXIMUM_STOCK = "The maximum stock"
    CHEAPER_LATER = "Waits for a lower cost"
    SUPPLIER = "The supplier's minimum, freight or container"
    BUDGET = "The budget"
    DEPOT = "The depot has too little"
    SPARED = "What the depot can spare"
    TRANSFER = "Comes from the depot"
    BUYER = "Your change"


def steps(row: Row) -> list[Step]:
    """They add up to the quantity."""
    until = row.day(row.valuation.covers_until) if row.valuation else None
    found = [
        Step(f"Demand until {until}", row.expected_demand),
        Step("Safety stock", row.safety_stock),
        Step("Bought ahead", row.bought_ahead),
        Step("On hand", -row.on_hand),
        Step("On order", -row.on_order),
        *(Step(why.value, units) for why, units in adjustments(row).items()),
    ]
    return [each for each in found if each.units]


def in_words(row: Row) -> str:
    """What its adjustment is made of."""
    parts = adjustments(row).items()
    return "; ".join(f"{why.value}: {'+' if n > 0 else ''}{number(n, 9)}" for why, n in parts)


def adjustments(row: Row) -> dict[Why, float]:
    """The row's `adjustment` by its causes, in the order in which they act."""
    found, before = dict[Why, float](), row.net_need
    for why, after in _stages(row):
        if units := round(after - before, 9):
            found[why] = round(found.get(why, 0.0) + units, 9)
        before = after
    return found


def _stages(row: Row) -> Iterator[tuple[Why, float]]:
    """The quantity after each cause, without what is bought ahead."""
    if row.sent:
        yield from _stages(row.sent)
        yield Why.TRANSFER, 0.0
        return
    found, own = row.valuation, row.as_needed
    if row.is_second:
        yield Why.BRIDGE, own
    elif not found:
        yield Why.NOT_PLANNED, 0.0
        yield Why.MINIMUM_STOCK, own
    else:
        # An offer that moves the order leaves no record of the need before the limits.
        is_moved = row.line.can_order and found.as_needed != found.wanted
        needed = found.as_needed if is_moved else found.needed
        yield from _to_need(row, found, needed)
        limited = found.as_needed if is_moved else own
        yield Why.MINIMUM_STOCK if limited > needed else Why.MAXIMUM_STOCK, limited
        yield Why.CHEAPER_LATER, own
    final = row.quantity - row.bought_ahead
    if row.cause is Cause.BUYER:
        yield Why.BUYER, final
    elif row.cause is Cause.DEPOT:
        yield Why.DEPOT if final < own else Why.SPARED, final
    elif row.cause is Cause.BUDGET and final < own:
        yield Why.BUDGET, final
    else:
        yield Why.SUPPLIER, final


def _to_need(row: Row, found: Valuation, needed: float) -> Iterator[tuple[Why, float]]:
    """From demand less stock to what the item's own sales call for."""
    line, part = row.line, row.part
    units = row.net_need - line.inherited
    yield Why.INHERITED, units
    if pooled := found.pooled:
        yield Why.IN_SHOPS, (units := units - pooled.in_shops)
        yield Why.IN_KITS, (units := units - pooled.in_kits)
        yield Why.RESERVED, (units := units + pooled.reserved)
        yield (
            Why.STRANDED,
            (units := units + row.shown(pooled.stranded) * bool(needed or units > 0)),
        )
    if part and not part.leg:
        units -= row.shown(part.bridged + (part.counts_on[1] if part.counts_on else 0.0))
        yield Why.ELSEWHERE, units
    units -= row.shown(found.lost)
    yield Why.LOST, units
    units += max(min(row.shown(found.expiring), needed - units), 0.0)
    yield Why.EXPIRING, units
    if not needed and units <= 0:
        yield Why.SPARE, 0.0
    elif not line.can_order:
        yield Why.NO_ORDER_DAY, 0.0
    elif found.is_capped and needed < units:
        yield Why.SLOW, needed
    elif needed and needed <= units - 1 and _aims_below_demand(row, found):
        yield Why.TARGET, needed
    else:
        yield _last_cause(row, found, needed, abs(needed - units)), needed


def _aims_below_demand(row: Row, found: Valuation) -> bool:
    """A fill rate is met with no safety stock, and less, where sales hardly vary."""
    keeps = row.line.supply.shelf_life == math.inf
    return bool(row.target) and keeps and not (found.safety_stock or found.has_policy)


def _last_cause(row: Row, found: Valuation, needed: float, gap: float) -> Why:
    """Beyond rounding, it is what the paths or the policy know, and a sum of means cannot show."""
    line, least = row.line, least_order(row.line)
    gap -= _COARSENESS * (row.expected_demand + row.safety_stock)
    if least > line.pack_size and max(needed, gap) <= least:
        return Why.LEAST_ORDER
    if gap <= line.pack_size:
        return Why.PACKS
    if found.pooled and found.pooled.stranded > line.pack_size:
        return Why.UNEVEN
    if found.has_policy:
        return Why.SETTINGS
    return Why.SPOILAGE if line.supply.shelf_life < math.inf else Why.TIMING
