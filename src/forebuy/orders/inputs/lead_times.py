"""Each line's equally likely lead times in days, and when its open orders come."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cache, partial
from statistics import median, median_high
from typing import NamedTuple

import numpy as np

from forebuy.files.buying.open_orders import OpenLine
from forebuy.files.buying.stock_line import StockLine
from forebuy.files.buying.terms import LeadRange, Terms
from forebuy.items.supply import Coming
from forebuy.messages import Message
from forebuy.messages.days import Arrivals
from forebuy.messages.orders import OrderAssumed
from forebuy.orders.inputs.settings import LEAD_DAYS, Settings

_DEFAULT = partial(OrderAssumed.default_lead_time, days=LEAD_DAYS)
_MOST_SAMPLES, _LONGEST = 60, 100 * 365
_LEAST_OVERDUE, _WEEK = 28, 7
_ENOUGH_DELIVERIES, _OFTEN, _SLOWER, _SLOWER_DAYS = 5, 0.8, 1.25, 2


class Lead(NamedTuple):
    """The `usual` lead time, and the equally likely whole `days`, in ascending order."""

    usual: float
    days: tuple[int, ...]


class Awaited(NamedTuple):
    """A line's open orders. Of those that are `coming`, `overdue` units should have come."""

    coming: tuple[Coming, ...] = ()
    doubtful: tuple[Coming, ...] = ()
    overdue: float = 0.0


class LeadTimes:
    """`seen` has the days that each supplier's deliveries took, under the name in lower case."""

    def __init__(
        self,
        lines: Iterable[StockLine],
        terms: Mapping[str, Terms],
        seen: Mapping[str, Sequence[int]],
        settings: Settings,
        today: datetime.date,
    ) -> None:
        self._terms, self._seen, self._today = terms, seen, today
        self._learnt = {name: _sampled(days) for name, days in seen.items()}
        self._stated = _sampled(days) if (days := settings.lead_days) else None
        own = defaultdict(list)
        for line in lines:
            if line.supplier and line.lead_days:
                own[line.supplier.casefold()].append(line.lead_days)
        self._usual = {name: median_high(each) for name, each in own.items()}
        self._of_range = cache(_of_range)
        self._counts: Counter[Callable[..., Message]] = Counter()
        self._longest_stated: dict[str, float] = {}

    def of(self, stock: StockLine, supplier: str) -> Lead:
        """The first of: the line's, the supplier's, the ledger's, the settings', its others'."""
        key = supplier.casefold()
        if stated := stock.lead_days or self._terms.get(key, Terms()).lead_days:
            longest = self._longest_stated.get(supplier, 0.0)
            self._longest_stated[supplier] = max(longest, stated.longest)
            return self._of_range(stated)
        if learnt := self._learnt.get(key, self._learnt.get("")):
            self._counts[Arrivals.varies if learnt.days[1:] else OrderAssumed.ledger_lead_time] += 1
            return learnt
        if self._stated:
            return self._stated
        self._counts[OrderAssumed.supplier_lead_time if key in self._usual else _DEFAULT] += 1
        return self._of_range(self._usual.get(key, LeadRange(LEAD_DAYS, LEAD_DAYS)))

    def is_known(self, stock: StockLine, supplier: str) -> bool:
        """Whether `of` has anything better than the default."""
        key = supplier.casefold()
        stated = stock.lead_days or self._terms.get(key, Terms()).lead_days or self._stated
        return bool(stated or key in self._usual or self._learnt.keys() & {key, ""})

    def awaited(
        self, stock: StockLine, orders: Sequence[OpenLine], supplier: str, lead: Lead
    ) -> Awaited:
        """The stock sheet's figure and the open orders describe the same goods."""
        if (rest := stock.on_order - sum(order.quantity for order in orders)) > 1e-9:
            if orders:
                self._counts[OrderAssumed.more_on_order] += 1
            orders = [*orders, OpenLine(stock.item, stock.shop, rest, stock.due, None)]
        if not orders:
            return Awaited()
        if any(not (order.due or order.ordered) for order in orders):
            self._counts[OrderAssumed.undated_orders] += 1
        seen = self._seen.get(supplier.casefold(), self._seen.get("", ()))
        coming, doubtful, overdue = [], [], 0.0
        for order in orders:
            late, left = _outlook(order, lead, seen, self._today)
            # With nothing to go by, it may be as late again, though no later than a new order.
            soon = range(1, max(min(max(late, _WEEK), math.ceil(lead.usual)), 1) + 1)
            arrival = Coming(order.quantity, _thinned(left or soon))
            if not left and late > lead.usual and late >= _LEAST_OVERDUE:
                doubtful.append(arrival)
            else:
                coming.append(arrival)
                overdue += order.quantity if late > 0 else 0.0
        return Awaited(tuple(sorted(coming)), tuple(sorted(doubtful)), overdue)

    def messages(self) -> Iterator[Message]:
        """Where missing figures came from, and which stated ones the ledger contradicts."""
        yield from (say(count=count) for say, count in self._counts.items())
        slower = {}
        for supplier, stated in sorted(self._longest_stated.items()):
            seen = self._seen.get(supplier.casefold(), ())
            often = seen[int(_OFTEN * len(seen))] if len(seen) >= _ENOUGH_DELIVERIES else 0
            if often > _SLOWER * stated + _SLOWER_DAYS:
                slower[supplier or "the supplier"] = {"seen": often, "stated": stated}
        if slower:
            first = next(iter(slower.values()))
            yield Arrivals.slower(suppliers=list(slower), count=len(slower), **first)


def _outlook(
    order: OpenLine, lead: Lead, seen: Sequence[int], today: datetime.date
) -> tuple[int, Sequence[int]]:
    """The days by which it is late, and those on which a lead time would still bring it."""
    # A date that says neither is the date due if it lies ahead.
    due = order.due or (order.ordered if order.ordered and order.ordered > today else None)
    if due and due >= today:
        return 0, [(due - today).days]
    if not (since := order.ordered or due):
        return 0, lead.days
    age = (today - since).days + (0 if order.ordered else math.ceil(min(lead.usual, _LONGEST)))
    late = (today - due).days if due else age - lead.days[-1]
    left = [days - age for days in lead.days if days >= age and (days > age or not due)]
    return late, left or [days - age for days in seen if days > age]


def _of_range(stated: LeadRange) -> Lead:
    days = range(_whole(stated.shortest), _whole(stated.longest) + 1)
    return Lead((stated.shortest + stated.longest) / 2, _thinned(days))


def _sampled(days: Sequence[float]) -> Lead:
    return Lead(float(median(days)), _thinned(sorted(map(_whole, days))))


def _whole(days: float) -> int:
    return math.ceil(min(days, _LONGEST) - 1e-9)


def _thinned(days: Sequence[int]) -> tuple[int, ...]:
    """At most `_MOST_SAMPLES` of some ascending days, at even steps of their chance."""
    if days[0] == days[-1]:
        return (days[0],)
    if len(days) <= _MOST_SAMPLES:
        return tuple(days)
    places = (np.arange(_MOST_SAMPLES) + 0.5) * len(days) / _MOST_SAMPLES
    return tuple(days[int(at)] for at in places)
