"""This list beside the last: what changed, how its forecasts did, and where its orders are."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import groupby
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from forebuy.messages import Message, joined
from forebuy.messages.figures import number
from forebuy.messages.memory import LastWeek, Missing
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.limits import least_order, limits_of
from forebuy.orders.inputs.recollection import Fate, Recalled, Traced
from forebuy.orders.memory import sales
from forebuy.orders.rows import Cause, Row
from forebuy.store.last_list import DAYS_AHEAD, Standing

CHANGES = ("last_quantity", "quantity", "change_in_value", "detail")
FORECASTS = ("expected", "sold", "miss_in_value")
EARLIER_ORDERS = ("ordered", "arrives", "units", "outcome")

_CHANGED, _FEWEST_LINES = 0.1, 8


class Doubt(NamedTuple):
    """A `row` with missing orders, and what the other reading would `add` to it."""

    row: Row
    is_counted: bool
    add: float
    detail: Message

    @property
    def money(self) -> float:
        """What the two readings are apart, at cost."""
        return round(abs(self.add) * (self.row.line.unit_cost or 0.0), 2)


class Comparison:
    """Each table's rows start with the line's first `Row`, and are ranked by money."""

    def __init__(self, exports: Exports, rows: Sequence[Row]) -> None:
        recalled = exports.recollection.lines
        self.date = exports.recollection.last.date if exports.recollection.last else None
        by_place = groupby(rows if recalled else (), attrgetter("place"))
        self._lines = [(list(own), recalled[at]) for at, own in by_place if at in recalled]

    @cached_property
    def changes(self) -> list[tuple[Any, ...]]:
        """The lines whose order differs from the last, under `CHANGES`."""
        found = []
        for rows, recalled in self._lines:
            row, then, quantity = rows[0], recalled.then, sum(each.quantity for each in rows)
            if quantity != then.quantity:
                value = sum(each.value or 0.0 for each in rows)
                change = round(value - then.quantity * (then.unit_cost or 0.0), 2)
                found.append((row, then.quantity, quantity, change, _what_moved(row, recalled)))
        return sorted(found, key=lambda each: (-abs(each[3]), -abs(each[2] - each[1])))

    @cached_property
    def forecasts(self) -> list[tuple[Any, ...]]:
        """Over the days since, under `FORECASTS`. The miss is at cost."""
        found = []
        for rows, (then, sold, days, *_) in self._lines:
            if days and then.forecast:
                expected, cost = sales.expected(then, days), rows[0].line.unit_cost or 0.0
                found.append(
                    (rows[0], round(expected, 2), sold, round((expected - sold) * cost, 2))
                )
        return sorted(found, key=lambda each: (-abs(each[3]), -abs(each[2] - each[1])))

    @cached_property
    def earlier_orders(self) -> list[tuple[Any, ...]]:
        """What became of ours, and of any other that is missing, under `EARLIER_ORDERS`."""
        return [
            (rows[0], order.ordered, order.arrives, units, fate.value)
            for rows, recalled in self._lines
            for order, units, fate in recalled.traced
            if order.ordered or fate is not Fate.CAME
        ]

    @cached_property
    def doubts(self) -> list[Doubt]:
        """The lines with orders that no export shows."""
        return [doubt for rows, recalled in self._lines for doubt in _doubts(rows, recalled)]

    def warnings(self) -> Iterator[Message]:
        """One for all the orders that were counted, and one for those that were not."""
        ranked = sorted(self.doubts, key=lambda each: -each.money)
        if counted := [each for each in ranked if each.is_counted]:
            value, names = sum(e.money for e in counted), [each.row.line.name for each in counted]
            saves = Missing.saves(value=value) if value else ""
            yield Missing.counted(count=len(names), items=names[:100], saves=saves)
        if names := [each.row.line.name for each in ranked if not each.is_counted]:
            yield Missing.not_counted(count=len(names), items=names[:100])

    @cached_property
    def verdict(self) -> Message | None:
        """How the forecasts did, beside the plain mean of the weeks before them."""
        if self.date is None or not self._lines:
            return None
        # A depot's forecast is its shops' again.
        own = (e for rows, e in self._lines if rows[0].line.has_sales or not rows[0].line.is_pooled)
        known = [each for each in own if each.days and each.then.forecast]
        sold = np.array([each.sold for each in known])
        if sold.sum() <= 0:
            return LastWeek.no_sales(date=self.date)
        days = known[0].days
        expected = np.array([sales.expected(each.then, days) for each in known])
        ours, theirs = abs(expected - sold), abs([each.plainly for each in known] - sold)
        return LastWeek.forecasts(
            date=self.date,
            days=round(days),
            expected=expected.sum(),
            sold=sold.sum(),
            error=ours.sum() / sold.sum(),
            plain=theirs.sum() / sold.sum(),
            verdict=_verdict(theirs - ours),
        )


def _verdict(gains: Any) -> str:
    """Within two standard errors over the lines, the difference may be chance."""
    if len(gains) < _FEWEST_LINES:
        return "too few lines to tell which is better"
    if abs(gains.mean()) <= 2 * gains.std(ddof=1) / math.sqrt(len(gains)):
        return "no clear difference"
    return "ours was better" if gains.mean() > 0 else "ours was worse"


def _doubts(rows: Sequence[Row], recalled: Recalled) -> Iterator[Doubt]:
    rows = [each.sent or each for each in rows]
    row, needs = rows[0], sum(each.wanted for each in rows)
    if counted := recalled.with_fate(Fate.COUNTED):
        otherwise = _without(counted, rows)
        said = Missing.line_counted(
            orders=_named(counted), needs=needs, otherwise=otherwise, item=row.line.name
        )
        yield Doubt(row, True, otherwise - needs, said)
    lost = recalled.with_fate(Fate.NOT_COUNTED)
    if lost := [each for each in lost if each.order.standing is not Standing.GIVEN_UP]:
        rest, pack = needs - sum(each.units for each in lost), row.line.pack_size
        otherwise = max(math.ceil(rest / pack) * pack, least_order(row.line)) if rest > 0 else 0.0
        said = Missing.line_not_counted(orders=_named(lost), needs=needs, otherwise=otherwise)
        yield Doubt(row, False, otherwise - needs, said)


def _without(counted: Sequence[Traced], rows: Sequence[Row]) -> float:
    """What the item alone would order. A bridge beside its main order stays as it is."""
    main = max(rows, key=lambda each: each.line.lead_days)
    if main.error or main.line.stock.hold:
        return 0.0
    units = sum(each.units for each in counted)
    floor, ceiling = limits_of(replace(main.line, on_order=main.line.on_order - units))
    needed = (main.valuation and main.valuation.without_recalled) or 0.0
    others = sum(each.wanted for each in rows) - main.wanted
    return max(min(max(needed, floor), ceiling), main.wanted) + others


def _named(parts: Sequence[Traced]) -> str:
    said = (
        (Missing.ours if order.ordered else Missing.listed)(
            units=units, ordered=order.ordered, due=order.arrives
        )
        for order, units, _ in sorted(parts, key=lambda each: each.order.arrives)
    )
    return joined(said, "; ")


def _what_moved(row: Row, recalled: Recalled) -> str:
    """The figures behind the order that differ from last time's."""
    then, line = recalled.then, row.line
    awaited = [each for each in then.orders if each.standing is not Standing.GIVEN_UP]
    figures: dict[str, tuple[float | None, float | None, float]] = {
        "stock": (then.in_hand, line.in_hand, _CHANGED),
        "on order": (sum(each.units for each in awaited) - then.quantity, line.on_order, _CHANGED),
    }
    if then.quantity and row.quantity:
        figures["cost"] = then.unit_cost, row.unit_cost, 1e-3
    if then.forecast and row.valuation:
        now = sales.forecast_of(row.valuation)[DAYS_AHEAD.index(28)]
        figures["forecast a week"] = sales.expected(then, 28) / 4, now / 4, _CHANGED
    moved = [
        f"{name} {number(old, 3)} to {number(new, 3)}"
        for name, (old, new, share) in figures.items()
        if old is not None and new is not None and not math.isclose(old, new, rel_tol=share)
    ]
    causes = {Cause.BUDGET: "the budget", Cause.SUPPLIER: "the supplier's terms"}
    if row.cause is not Cause.ITEM:
        moved.append(f"set by {causes.get(row.cause, 'hand')}")
    moved += [] if line.can_order else ["not an order day"]
    if then.wanted is not None and then.wanted != then.quantity:
        moved.append(f"last time it alone needed {number(then.wanted, 9)}")
    return "; ".join(moved).capitalize() or "Small changes in its stock and its forecast"
