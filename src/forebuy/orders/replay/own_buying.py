"""The stock that the buyer's own purchases gave, worked back from today's."""

import datetime
import math
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from forebuy.evaluate.shelf import Shelf
from forebuy.model import Array
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line
from forebuy.orders.replay.steps import Steps
from forebuy.studies.real_sales.track import FEWEST_SCORED

# A ledger that lacks purchases would make the buyer seem to have held those goods all along.
_LEAST_BOUGHT, _MOST_SILENT_DAYS = 0.7, 45
_MOST_UNEXPLAINED = 0.25
_STOCK_SHEET_DAYS = 7

Span = tuple[datetime.date, datetime.date]


class Receipts(NamedTuple):
    """The units that came `by_day` of the replay. None is missing from the day `since` on."""

    by_day: Mapping[int, float]
    since: int


def ledger_span(exports: Exports) -> Span | None:
    """The days of its first and its last purchase, if a ledger has quantities."""
    bought = exports.records.ledger.receipts.values() if exports.records.ledger else ()
    days = [each.dated for own in bought for each in own]
    return (min(days), max(days)) if days else None


def receipts_of(exports: Exports, span: Span, line: Line, steps: Steps) -> Receipts | None:
    """Until the stock was counted: when the sales end, unless the list is of the week after."""
    ledger, records = exports.records.ledger, exports.records
    first, last, today = ((day - steps.start).days for day in (*span, exports.date))
    end, lead = steps.day(int(steps.edges[-1])), math.ceil(line.lead_days)
    is_shared = len(records.stock.shops[line.item]) > 1 or line.inherited
    if not ledger or is_shared or end - last > _MOST_SILENT_DAYS + lead:
        return None
    counted = max(today, end) if today - end <= _STOCK_SHEET_DAYS else end
    found = defaultdict[int, float](float)
    for units, dated, delivered in ledger.receipts.get(line.item, ()):
        day = (delivered - steps.start).days if delivered else (dated - steps.start).days + lead
        if day < counted:
            found[day] += units
    return Receipts(dict(found), first + lead)


def own_columns(receipts: Receipts, line: Line, steps: Steps, demand: Array) -> dict[str, Array]:
    """The columns of a track for the buyer's own purchases; none if those do not fit the sales.

    They start with the stock that leads to today's. What spoilt is on no record, so goods that
    spoil start with at least what their first sales took.
    """
    edges, life = steps.edges, steps.life(line.supply.shelf_life)
    unknown = int(edges.searchsorted(steps.of_day(max(receipts.since, 0))))
    if unknown > steps.periods - FEWEST_SCORED:
        return {}
    start, count = int(edges[unknown]), len(demand)
    come, later = np.zeros(count), 0.0
    for day, units in receipts.by_day.items():
        if day >= steps.day(count):
            later += units
        elif day >= steps.day(start):
            come[steps.of_day(day)] += units
    sold, gained = demand[start:].sum(), (come - demand)[start:].cumsum()
    if sold <= 0 or come.sum() < _LEAST_BOUGHT * sold:
        return {}
    opening, spoils = line.in_hand - later - gained[-1], life is not None and life <= count
    if spoils:
        opening = max(opening, -gained[:life].min())
    elif opening + gained.min() < -_MOST_UNEXPLAINED * sold:
        return {}
    shelf = Shelf(count, 1, life, spoils, line.supply.freshest_first)
    shelf.order(start, max(opening, 0.0))
    for step in range(start, count):
        shelf.order(step, come[step])
        shelf.sell(step, float(demand[step]))
    columns = {
        "own_received": steps.sums(come),
        "own_served": steps.sums(shelf.served[:, 0]),
        "own_closing_stock": steps.closing(shelf.closing_stock[:, 0]),
        "own_waste": steps.sums(shelf.waste[:, 0]),
    }
    is_known = np.arange(steps.periods) >= unknown
    return {name: np.where(is_known, each, np.nan) for name, each in columns.items()}
