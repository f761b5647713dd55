"""The days on which each line can be ordered, counted from the day of the list."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cache
from itertools import count
from typing import NamedTuple

from forebuy.files.buying.calendar import CalendarRow
from forebuy.files.buying.order_days import OrderDays, joined_days
from forebuy.files.buying.stock_line import StockLine
from forebuy.items.codes import Codes
from forebuy.messages import Message
from forebuy.messages.days import Ordering
from forebuy.model import Period
from forebuy.model.timing import date_after
from forebuy.orders.inputs.stock import StockIndex
from forebuy.periods import DAYS_IN

FEWEST = 3
_EVERY = {
    "day": OrderDays(days=1),
    "week": OrderDays(days=7),
    "month": OrderDays(months=1),
    "quarter": OrderDays(months=3),
}
# A closure with no end in sight must not run past the last date that there is.
_LONGEST_CLOSURE = 10 * 365


class Schedule(NamedTuple):
    """Orders are taken by the `rule`, except from the first to the last day of the `closures`.

    A cycle is counted from the `last` order, if that is known. Only the turns of the rule that
    are true in the repeating list `opening` are taken.
    """

    today: datetime.date
    rule: OrderDays
    last: datetime.date | None
    closures: tuple[tuple[int, int], ...]
    opening: tuple[bool, ...]

    def is_closed(self, day: int) -> bool:
        """Whether the supplier is closed on that day."""
        return any(first <= day <= last for first, last in self.closures)


class Schedules:
    """A line's own order days come first, then its supplier's, then those of its other items."""

    def __init__(
        self,
        index: StockIndex,
        stated: Mapping[str, OrderDays],
        calendar: Iterable[CalendarRow],
        last_orders: Mapping[str, datetime.date],
        today: datetime.date,
        period: Period,
        opening: tuple[bool, ...],
    ) -> None:
        self._opening = opening if any(opening) else (True,)
        self._today, self._default, self._last_orders = today, _EVERY[period], last_orders
        on_sheet = defaultdict(set)
        for line in index.lines:
            if line.supplier and line.order_days:
                on_sheet[line.supplier.casefold()].add(line.order_days)
        self._rules = {name: joined_days(list(own)) for name, own in on_sheet.items()} | {**stated}
        self._closures: dict[str, list[tuple[str, CalendarRow]]] = defaultdict(list)
        depots = Codes({line.supplied_from for line in index.lines} - {""})
        for row in calendar:
            if row.closes_shop and (depot := depots.find(row.shop)):
                row = replace(row, supplier=depot, shop="")
            item = index.items([row.item])[0] if row.closes_supplier and row.item else ""
            if row.closes_supplier and row.last >= today and bool(item) == bool(row.item):
                self._closures[row.supplier.casefold()].append((item, row))
        self._cycles: dict[str, bool] = {}
        self.days = cache(order_days)

    def of(self, stock: StockLine, supplier: str) -> Schedule:
        """Without order days, an order is placed today and then in each period of the plan."""
        key = supplier.casefold()
        rule, last = stock.order_days or self._rules.get(key), None
        if rule and (rule.days > 7 or rule.months):
            last = self._last_orders.get(key, self._last_orders.get(""))
            self._cycles[supplier or stock.item] = last is not None
        closures = {
            ((row.first - self._today).days, min((row.last - self._today).days, _LONGEST_CLOSURE))
            for item, row in self._closures.get(key, ())
            if item in ("", stock.item)
            if not (row.shop and stock.shop) or Codes([stock.shop]).has(row.shop)
        }
        opening = (True,) if rule else self._opening
        return Schedule(self._today, rule or self._default, last, tuple(sorted(closures)), opening)

    def messages(self) -> Iterator[Message]:
        """Where each cycle was counted from."""
        for say, is_known in (Ordering.from_ledger, True), (Ordering.from_today, False):
            if names := sorted(name for name, each in self._cycles.items() if each == is_known):
                yield say(suppliers=names)


def order_days(schedule: Schedule, through: int) -> tuple[int, ...]:
    """At least `FEWEST`, and up to the first that is not before the day `through`."""
    found = []
    rule, opening = schedule.rule, schedule.opening
    turn = rule.days or rule.months * DAYS_IN["month"] or 1
    for day in _days(schedule):
        if not opening[round(day / turn) % len(opening)]:
            continue
        found.append(day)
        if day >= through and len(found) >= FEWEST:
            break
    return tuple(found)


def _days(schedule: Schedule) -> Iterator[int]:
    """An order that falls in a closure is put off, and its cycle goes on from there."""
    start = _first_due(schedule)
    while True:
        for cycles in count():
            due = _after(schedule, start, cycles)
            if (day := _first_open(schedule, due)) != due:
                start = day
                break
            yield day


def _first_due(schedule: Schedule) -> int:
    """One whose turn has passed is due today, or a list made once a week might never have it."""
    last, weekdays = schedule.last, schedule.rule.weekdays
    if last is None or last == schedule.today:
        return 0
    behind = (last.weekday() - weekdays[0]) % 7 if weekdays else 0
    return max(_after(schedule, (last - schedule.today).days - behind, 1), 0)


def _after(schedule: Schedule, start: int, cycles: int) -> int:
    today, rule = schedule.today, schedule.rule
    if not rule.months:
        return start + cycles * (rule.days or 1)
    first = today + datetime.timedelta(start)
    return (date_after(first, cycles * rule.months, "month") - today).days


def _first_open(schedule: Schedule, day: int) -> int:
    """With no weekdays stated, an order that is put off keeps its day of the week."""
    weekdays, today = schedule.rule.weekdays, schedule.today.weekday()
    step = 1 if weekdays or schedule.rule.days % 7 else 7
    while schedule.is_closed(day) or (weekdays and (today + day) % 7 not in weekdays):
        day += step
    return day
