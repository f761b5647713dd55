"""The buyer's calendar: closures, events and factors, each from one day to another."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.files.accounts import Account
from forebuy.files.schemas.figures import figures, texts
from forebuy.files.schemas.match import Match
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import phrase
from forebuy.messages.base import Template
from forebuy.messages.events import CalendarFile

# A larger factor is more likely a percentage or a quantity.
LARGEST_FACTOR = 50


@dataclass(frozen=True)
class CalendarRow:
    """From the `first` day to the `last`, for an `item`, `shop` or `supplier`, or else for all.

    A closure has a `factor` of 0. Without a factor, the effect of the `event` is to be learnt.
    """

    first: datetime.date
    last: datetime.date
    event: str
    factor: float | None
    item: str
    shop: str
    supplier: str

    @property
    def closes_supplier(self) -> bool:
        """Then it is the supplier that takes no orders, and demand goes on."""
        return bool(self.supplier) and self.factor == 0 and _says_closed(self.event, self.supplier)

    @property
    def closes_shop(self) -> bool:
        """Then it sells nothing, and if it is a depot it sends nothing."""
        is_closed = self.factor == 0 and _says_closed(self.event, self.shop)
        return bool(self.shop) and not self.supplier and is_closed


@dataclass(frozen=True, eq=False)
class CalendarTable:
    """The `rows` that can be used, by their places in the table."""

    match: Match
    account: Account
    rows: dict[int, CalendarRow]

    def leave_out(self, reason: str, say: Template, places: list[int], **facts: object) -> None:
        """Account for these rows, and warn of those that were still in use."""
        table = self.match.table
        is_out = self.account.leave_out(reason, np.isin(np.arange(len(table)), places))
        if is_out.any():
            first = int(table.rows[int(is_out.argmax())])
            table.say(say(file=table.name, count=int(is_out.sum()), row=first, **facts))
        for place in places:
            self.rows.pop(place, None)


def read_calendar(match: Match) -> CalendarTable:
    """A row with no last day is for one day."""
    match.settle("until", "from", "item", "shop", "supplier", "factor", "event")
    if not {"event", "factor"} & {*filter(match.__contains__, match.terms), *match.questions}:
        match.ask("event", "has no column headed like an event or a factor")
    match.check()
    firsts, lasts = _days(match, "from", "until"), _days(match, "until", "from")
    lasts = np.where(_is_filled(match, "until"), lasts, firsts)
    events, stated = texts(match, "event"), figures(match, "factor")
    is_closure = list(map(_says_closed, events, texts(match, "supplier")))
    factors = np.where(np.isnan(stated.values) & is_closure, 0, stated.values)
    is_odd = stated.unreadable | ~stated.signed("") | (factors < 0) | (factors > LARGEST_FACTOR)
    found = CalendarTable(match, Account(match.table), {})
    for reason, say, is_bad in (
        ("no date", CalendarFile.no_date, np.isnat(firsts) | np.isnat(lasts)),
        ("dates backwards", CalendarFile.backwards, lasts < firsts),
        ("not a factor", CalendarFile.odd_factor, is_odd),
        ("no event or factor", CalendarFile.empty, np.isnan(factors) & ~_is_filled(match, "event")),
    ):
        found.leave_out(reason, say, np.flatnonzero(is_bad).tolist(), most=LARGEST_FACTOR)
    labels = [texts(match, role) for role in ("item", "shop", "supplier")]
    seen, copies = set[CalendarRow](), []
    for at in np.flatnonzero(found.account.used).tolist():
        factor = None if np.isnan(factors[at]) else float(factors[at])
        item, shop, supplier = (each[at] for each in labels)
        row = CalendarRow(
            firsts[at].item(), lasts[at].item(), events[at], factor, item, shop, supplier
        )
        copies += [at] if row in seen else []
        seen.add(row)
        found.rows[at] = row
    found.leave_out("copy of another row", CalendarFile.copies, copies)
    # Beside rows that end, a factor that does not may be meant for good.
    is_open = found.account.used & ~_is_filled(match, "until") & (factors > 0)
    if is_open.any() and ("until" in match or not match.says("from", "when")):
        first = match.table.rows[int(is_open.argmax())]
        match.table.say(CalendarFile.one_day(file=match.table.name, row=first))
    return found


def _days(match: Match, role: str, other: str) -> np.ndarray:
    """NaT where there is none. Either column may show whether the day or the month comes first."""
    table, column = match.table, match.column(role)
    if not column or table.kind(column) is Kind.BLANK:
        return np.full(len(table), np.datetime64("NaT", "D"))
    beside = match.column(other) or ""
    has_beside = beside in table.columns and table.kind(beside) is Kind.DATE
    days = table.dates_like(column, beside) if has_beside else table.dates(column).to_numpy()
    if not pd.api.types.is_datetime64_dtype(days):
        raise table.error(
            "holds numbers that are not dates", "Give dates, like 2026-12-24.", column
        )
    return days.astype("datetime64[D]")


def _is_filled(match: Match, role: str) -> Mask:
    return np.array([bool(text) for text in texts(match, role)])


def _says_closed(event: str, whose: str) -> bool:
    """As in "Shop closed". "Road closed" is another event, unless the row says `whose` it is."""
    if whose:
        return phrase(event).has("shut")
    words = [word for word in phrase(event).words if not word.has("place", "supplier", "filler")]
    return bool(words) and words[0].has("shut")
