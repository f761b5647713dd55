"""What became of one line's orders since the last list.

What came is the rise in stock plus the sales, or else what the ledger shows. What is on order
beyond the orders that the exports had last time is ours. The rest is missing.
"""

import datetime
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from forebuy.files.buying.open_orders import OpenLine
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.purchases import Purchase
from forebuy.orders.inputs.recollection import Fate, Traced
from forebuy.store.last_list import LastLine, PastOrder, Standing

# Stock is miscounted, and is not counted at the moment at which the sales end.
_OF_SALES, _OF_ORDER, _AT_MOST = 0.25, 0.1, 0.5
# Where no export would show it, an order may be late by this share of its lead time.
_GRACE = 0.25
_ROUNDED_DOWN = 0.75
_NEAR_DAYS, _AWAITED_DAYS = 3, 28


class Evidence(NamedTuple):
    """What the exports show of a line, from the day of the last list, `since`, to `today`.

    It `sold` so many units, and was expected to sell `unrecorded` more after the sales end.
    The ledger's `purchases` with no day of delivery may be `dated_by_receipt`.
    The exports `list_orders` if they have open orders or a column of what is on order.
    """

    since: datetime.date
    today: datetime.date
    sold: float
    unrecorded: float
    open_orders: Sequence[OpenLine]
    purchases: Sequence[Purchase]
    dated_by_receipt: bool
    list_orders: bool


def trace(then: LastLine, line: Line, evidence: Evidence) -> list[Traced]:
    """Each order's fate, or those of its parts."""
    traced, out = _deliveries(then, line, evidence)
    if evidence.list_orders:
        on_record = [each for each in out if each.order.standing is Standing.LISTED]
        ours = [each for each in out if each.order.standing is not Standing.LISTED]
        found, out = _in_open_orders(ours, _newly_listed(on_record, ours, line, evidence))
        traced += found
    return [*traced, *filter(None, (_if_missing(each, line, evidence) for each in out))]


def _deliveries(
    then: LastLine, line: Line, evidence: Evidence
) -> tuple[list[Traced], list[Traced]]:
    """The parts that came, and those still out. What came is set against the likeliest first."""
    today, before = evidence.today, then.in_hand
    is_known = before is not None and not line.stock.fault
    by_stock = line.in_hand - (before or 0.0) + evidence.sold if is_known else 0.0
    # Stock that stands still may be an old sheet, and at 0 it may hide customers who wait.
    shows_early = line.in_hand != before and line.in_hand > 0
    spoils = line.supply.shelf_life < 2 * (today - evidence.since).days + line.lead_days

    def likeliest(order: PastOrder) -> tuple[bool, bool, datetime.date]:
        return order.arrives > today, order.standing is Standing.GIVEN_UP, order.arrives

    came, out, used = [], [], 0.0
    for order in sorted(then.orders, key=likeliest):
        seen = by_stock if order.arrives <= today or shows_early else 0.0
        left = max(seen, sum(_receipts(order, evidence))) - used
        noise = min(
            _OF_SALES * abs(evidence.sold) + _OF_ORDER * order.units, _AT_MOST * order.units
        )
        is_past = order.arrives < today and order.standing is not Standing.GIVEN_UP
        unseen = evidence.unrecorded if is_past else 0.0
        # What was thrown out is on no record, so the stock cannot prove that goods never came.
        if left + unseen >= order.units - noise or (is_past and spoils):
            units = order.units
        else:
            units = round(left / line.pack_size) * line.pack_size if left > noise else 0.0
        used += (units := min(units, order.units))
        came += [Traced(order, units, Fate.CAME)] if units else []
        if rest := round(order.units - units, 9):
            out.append(Traced(order, rest, Fate.COUNTED))
    return came, out


def _receipts(order: PastOrder, evidence: Evidence) -> Iterator[float]:
    """On the day of either list, a receipt may or may not be in its stock, so it proves nothing."""
    start = order.ordered or evidence.since
    halfway = start + (order.arrives - start) / 2
    for units, dated, delivered in evidence.purchases:
        # Soon after the order, a date that says nothing of itself is more likely the order's.
        day = delivered or (dated if evidence.dated_by_receipt and dated >= halfway else None)
        if day and evidence.since < day < evidence.today:
            yield units


def _newly_listed(
    on_record: Sequence[Traced], ours: Sequence[Traced], line: Line, evidence: Evidence
) -> float:
    """The units on order that the exports did not have last time: by their sum, or their dates."""

    def is_new(listed: OpenLine) -> bool:
        if listed.ordered and listed.ordered <= evidence.today:
            return listed.ordered >= evidence.since
        day = listed.due or listed.ordered
        return day is not None and _days_from(day, ours) < min(
            _days_from(day, on_record), _NEAR_DAYS + 1
        )

    supply, stock = line.supply, line.stock
    listed = evidence.open_orders or [OpenLine("", "", stock.on_order, stock.due, None)]
    units = sum(each.units for each in (*supply.coming, *supply.doubtful))
    by_dates = sum(each.quantity for each in listed if is_new(each))
    new = max(units - sum(each.units for each in on_record), by_dates)
    # An order that names no shop is shared out by sales, and not as it was ordered.
    is_shared = line.shop and any(not each.shop for each in evidence.open_orders)
    return max(new, ours[-1].units) if is_shared and ours and new > 0 else new


def _days_from(day: datetime.date, orders: Sequence[Traced]) -> float:
    return min((abs((each.order.arrives - day).days) for each in orders), default=float("inf"))


def _in_open_orders(ours: Sequence[Traced], new: float) -> tuple[list[Traced], list[Traced]]:
    """Those that the `new` units on order are, and those still missing.

    An order that is listed with fewer units was probably sent so, and the records are believed.
    """

    def likeliest(each: Traced) -> tuple[bool, bool, int]:
        is_given_up = each.order.standing is Standing.GIVEN_UP
        return each.units != new, is_given_up, -each.order.arrives.toordinal()

    found, missing = list[Traced](), []
    for order, units, fate in sorted(ours, key=likeliest):
        listed = min(new, units)
        if listed <= (_AT_MOST if found else _OF_ORDER) * units:
            missing.append(Traced(order, units, fate))
            continue
        new -= listed
        found.append(Traced(order, listed, Fate.ON_ORDER))
        if listed < _ROUNDED_DOWN * units and order.standing is Standing.UNLISTED:
            found.append(Traced(order, round(units - listed, 9), Fate.NOT_COUNTED))
    return found, missing


def _if_missing(out: Traced, line: Line, evidence: Evidence) -> Traced | None:
    """It counts until its day. One that was given up is forgotten when it can hardly still come."""
    late = (evidence.today - out.order.arrives).days
    if out.order.standing is Standing.GIVEN_UP:
        is_awaited = late <= max(_AWAITED_DAYS, line.lead_days)
        return out._replace(fate=Fate.NOT_COUNTED) if is_awaited else None
    grace = line.supply.lead_days[-1] - line.lead_days
    grace += 0 if evidence.list_orders else _GRACE * line.lead_days
    return out._replace(fate=Fate.COUNTED if late <= max(grace, 0) else Fate.NOT_COUNTED)
