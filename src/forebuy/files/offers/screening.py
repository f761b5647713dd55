"""The offers that cannot be used, and what became of each row of their file."""

import datetime
import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from forebuy.files.accounts import Account
from forebuy.files.offers.conditions import sold_out
from forebuy.files.offers.offer import Offer
from forebuy.files.offers.rows import Row, codes_of, groups_of
from forebuy.files.offers.sheet import Sheet
from forebuy.files.tables.cells import Mask
from forebuy.messages.base import Template
from forebuy.messages.offer_files import MOST_NAMED, OfferFile

_USABLE = (0.4, 2.0)
_UNREMARKABLE = (0.7, 1.3)
_FURTHEST, _SHORT_DATED = datetime.timedelta(731), datetime.timedelta(183)


class Entry(NamedTuple):
    """An `offer` as its `row` has it. `no_rate` is its currency, if that cannot be converted."""

    offer: Offer
    row: Row
    no_rate: str = ""

    @property
    def ladder(self) -> tuple[object, ...]:
        """What one item's breaks have in common."""
        return self.offer.item, self.offer.supplier, self.offer.first, self.offer.last

    @property
    def is_cheaper(self) -> bool:
        """Than the usual cost."""
        return self.offer.cost < (self.row.usual_cost or 0.0)

    def is_within(self, bounds: tuple[float, float]) -> bool:
        """Whether its cost is so many times the usual one, or that is not known."""
        ratio = self.offer.factor or self.offer.cost / (self.row.usual_cost or math.nan)
        return not (ratio < bounds[0] or ratio > bounds[1])


def screened(sheet: Sheet, entries: list[Entry], has_figures: Mask) -> tuple[list[Offer], Account]:
    """A row is used if any of its offers is. `has_figures` marks the table's rows with a price."""
    today, reasons = sheet.today, dict[str, list[Entry]]()

    def leave_out(reason: str, say: Template, is_bad: Callable[[Entry], object]) -> None:
        if bad := [each for each in entries if is_bad(each)]:
            reasons[reason] = bad
            _say(sheet, say, bad)
            entries[:] = [each for each in entries if not is_bad(each)]

    leave_out(
        "dates backwards",
        OfferFile.backwards,
        lambda e: e.offer.first and e.offer.last and e.offer.last < e.offer.first,
    )
    leave_out("lapsed", OfferFile.lapsed, lambda e: (e.offer.last or today) < today)
    leave_out(
        "too far ahead", OfferFile.too_late, lambda e: (e.offer.first or today) > today + _FURTHEST
    )
    gone = set(sheet.places[sold_out(sheet)].tolist())
    leave_out("not available", OfferFile.gone, lambda e: e.offer.supplier and e.row.place in gone)
    leave_out(
        "short-dated",
        OfferFile.short_dated,
        lambda e: e.offer.supplier and (e.offer.expire or datetime.date.max) < today + _SHORT_DATED,
    )
    leave_out("no exchange rate", OfferFile.no_rate, lambda e: e.no_rate)
    leave_out(
        "in a unit that cannot be converted",
        OfferFile.no_unit,
        lambda e: math.isnan(e.offer.least + (e.offer.most or 0.0)),
    )
    likely = _likely(entries)
    leave_out("far off the usual cost", OfferFile.far_off, lambda e: id(e) not in likely)
    plain = {each.ladder for each in entries if each.is_within(_UNREMARKABLE) and each.offer.least}
    if large := [e for e in entries if not e.is_within(_UNREMARKABLE) and e.ladder not in plain]:
        _say(sheet, OfferFile.large, large)
    if limited := [e for e in entries if e.offer.most and (e.offer.supplier or not e.is_cheaper)]:
        _say(sheet, OfferFile.limit_not_kept, limited)
    return [each.offer for each in entries], _account(sheet, entries, reasons, has_figures)


def _likely(entries: Sequence[Entry]) -> set[int]:
    """Those near the usual cost, and the breaks that lead away from them by likely steps."""
    ladders, found = defaultdict(list), {id(e) for e in entries if e.is_within(_USABLE)}
    for each in entries:
        ladders[each.ladder].append(each)
    for ladder in ladders.values():
        ladder.sort(key=lambda each: each.offer.least)
        steps = list(pairwise(ladder))
        for fewer, more in (*steps, *reversed(steps)):
            is_step = _USABLE[0] * fewer.offer.cost <= more.offer.cost <= fewer.offer.cost
            if is_step and fewer.offer.least < more.offer.least and found & {id(fewer), id(more)}:
                found |= {id(fewer), id(more)}
    return found


def _say(sheet: Sheet, say: Template, entries: Sequence[Entry]) -> None:
    offer, row, currency = entries[0]
    place = {"file": sheet.table.name, "count": len(entries), "item": offer.item, "row": offer.row}
    costs = {"currency": currency, "cost": offer.cost, "usual": row.usual_cost or math.nan}
    sheet.table.say(say(**place, **costs, day=offer.last))


def _account(
    sheet: Sheet, used: Sequence[Entry], reasons: dict[str, list[Entry]], has_figures: Mask
) -> Account:
    table, codes = sheet.table, np.array(codes_of(sheet.match))
    account, every = Account(table), np.arange(len(table))

    def rows_of(entries: Sequence[Entry]) -> Mask:
        return np.isin(every, [each.row.place for each in entries])

    is_idle, is_ours = ~rows_of(used), np.isin(every, sheet.places)
    for reason, entries in reasons.items():
        account.leave_out(reason, is_idle & rows_of(entries))
    account.leave_out("cannot be read", is_idle & np.isin(every, sheet.places[sheet.unread]))
    account.leave_out("no price", is_idle & (is_ours | ~has_figures))
    groups = np.array(groups_of(sheet.match))
    if (unknown := account.leave_out("no such group", is_idle & (groups != ""))).any():
        named = list(dict.fromkeys(groups[unknown].tolist()))[:MOST_NAMED]
        table.say(OfferFile.no_group(file=table.name, count=int(unknown.sum()), groups=named))
    is_named = (codes != "") | ("item" not in sheet.match)
    if (unknown := account.leave_out("not on the stock sheet", is_idle & is_named)).any():
        named = list(dict.fromkeys(codes[unknown].tolist()))[:MOST_NAMED]
        table.say(OfferFile.no_item(file=table.name, count=int(unknown.sum()), codes=named))
    if (unnamed := account.leave_out("no item", is_idle)).any():
        table.say(
            OfferFile.no_code(file=table.name, count=int(unnamed.sum()), row=table.rows[unnamed][0])
        )
    return account
