"""This week's exports, with what an archive remembers of earlier lists."""

import datetime
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest

from forebuy.errors import InputError
from forebuy.items.base import table_in
from forebuy.items.codes import Codes
from forebuy.items.supply import Coming
from forebuy.messages import Mention, Message, joined
from forebuy.messages.memory import Archive, LastWeek
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Exports, read_asked
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.recollection import Fate, Recalled, Recollection, Traced
from forebuy.orders.memory import sales
from forebuy.orders.memory.merging import choice_names, name_of
from forebuy.orders.memory.tracing import Evidence, trace
from forebuy.store.last_list import LastLine, LastList, Standing
from forebuy.store.order_list import SavedChoices

ALL_ORDERS = "orders"
_LONG_AGO = 3
"""In periods of the plan, and weeks at least."""


def read_week(asked: Asked) -> Exports:
    """The exports. Orders that the archive's list still awaits and they lack count as on order."""
    if (saved := asked.archive) is None:
        if asked.forget:
            raise InputError("there is nothing to forget", "Give an archive too.", "forget")
        return read_asked(asked)
    exports = read_asked(asked)
    _check_forget(exports, saved)
    last, by_hand, said = _which_list(exports, saved)
    recalled, gone = _recalled(exports, last) if last else ({}, [])
    lines = list(exports.lines)
    for place, own in recalled.items():
        lines[place] = _counting(lines[place], own.with_fate(Fate.COUNTED), exports.date)
    said += [LastWeek.gone(items=gone, date=last.date)] if last and gone else []
    said = [*asked.said, *said, *_about_choices(exports, saved)]
    return replace(
        exports,
        lines=lines,
        recollection=Recollection(last, recalled, by_hand),
        notes=(*(each for each in said if each.severity == "note"), *exports.notes),
        warnings=(*(each for each in said if each.severity != "note"), *exports.warnings),
    )


def _which_list(
    exports: Exports, saved: SavedChoices
) -> tuple[LastList | None, dict[tuple[str, str, str], float], list[Message]]:
    """The last list before this one, and the quantities by hand that are for this one."""
    if (made := saved.made) is None:
        return None, {}, []
    days, period = (exports.date - made.date).days, exports.settings.days_a_period
    before = saved.before if saved.before and saved.before.date < exports.date else None
    if days < 0:
        return before, {}, [LastWeek.later(date=made.date)]
    if days == 0 or (days < period and _is_unchanged(exports, made)):
        by_hand, said = _not_yet_ordered(exports, saved, made)
        say = LastWeek.unchanged if days else LastWeek.reopened
        return before, by_hand, [say(date=made.date), *said]
    said = [LastWeek.old(date=made.date, days=days)] if days > _LONG_AGO * max(period, 7) else []
    if items := list(dict.fromkeys(item for item, _, _ in saved.by_hand)):
        said.append(LastWeek.hand_dropped(date=made.date, items=items))
    return made, {}, said


def _is_unchanged(exports: Exports, made: LastList) -> bool:
    held = {(line.item, line.shop): line.in_hand for line in exports.lines}
    is_same = (each.in_hand in (None, held.get((each.item, each.shop))) for each in made.lines)
    return all(is_same) and sales.total_sold(exports.history) == made.sold


def _not_yet_ordered(
    exports: Exports, saved: SavedChoices, made: LastList
) -> tuple[dict[tuple[str, str, str], float], list[Message]]:
    """A list may be opened again after it was sent, and its orders entered."""
    more = {(line.item, line.shop): line.on_order for line in exports.lines}
    for then in made.lines:
        more[then.item, then.shop] = more.get((then.item, then.shop), 0.0) - _listed(then)
    sent = [key for key, units in saved.by_hand.items() if 0 < units <= more.get(key[:2], 0.0)]
    kept = {key: units for key, units in saved.by_hand.items() if key not in sent}
    said = [LastWeek.hand_restored(count=len(kept))] if kept else []
    return kept, said + ([LastWeek.hand_ordered(items=[key[0] for key in sent])] if sent else [])


def _listed(then: LastLine) -> float:
    """The units that its exports had on order."""
    return sum(each.units for each in then.orders if each.standing is Standing.LISTED)


def _recalled(exports: Exports, last: LastList) -> tuple[dict[int, Recalled], list[str]]:
    """By each line's place; and the items that were awaited, and have no line now."""
    history, records, today = exports.history, exports.records, exports.date
    days, gap = sales.days_on_record(history, last.date), (today - last.date).days
    ledger, forget = records.ledger, {name.casefold() for name in exports.asked.forget}
    lists_orders = "open_orders" in exports.taken or "on_order" in exports.taken["stock"].columns
    places, gone = _placed(exports, last)
    found = {}
    for place, then in places.items():
        line = exports.lines[place]
        sellers = exports.network.sellers(place) if line.is_pooled else [(line, 1.0)]
        sold = math.fsum(
            per * sales.sold_between(history, each.item, each.shop, last.date, today)
            for each, per in (sellers if days else ())
        )
        # A ledger names no shop.
        buyers = [
            e
            for e in records.stock.shops[line.item]
            if (line.item, e) not in records.stock.supplied
        ]
        is_alone = buyers == [line.shop]
        evidence = Evidence(
            since=last.date,
            today=today,
            sold=sold + (_passed_on(exports, place, places) if line.is_pooled else 0.0),
            unrecorded=sales.expected(then, gap) - sales.expected(then, days),
            open_orders=records.open_orders.get((line.item, line.shop), ()),
            purchases=ledger.receipts.get(line.item, ()) if ledger and is_alone else (),
            dated_by_receipt=bool(ledger and ledger.may_date_receipts),
            list_orders=lists_orders,
        )
        traced = [_unless(forget, each, line) for each in trace(then, line, evidence)]
        plainly = math.fsum(
            per * sales.at_earlier_pace(history, each.item, each.shop, last.date, days)
            for each, per in sellers
        )
        found[place] = Recalled(then, sold, days, plainly, traced)
    return found, gone


def _passed_on(exports: Exports, place: int, before: Mapping[int, LastLine]) -> float:
    """What has left a depot's or a part's stock beyond the sales: its shops' and kits' gain."""
    gained = 0.0
    for at, per in exports.network.members(place).items():
        then = before.get(at)
        if at != place and then and then.in_hand is not None:
            gained += per * (exports.lines[at].position - then.in_hand - _listed(then))
    return gained


def _placed(exports: Exports, last: LastList) -> tuple[dict[int, LastLine], list[str]]:
    """A replaced item's line goes to its successor, and shops now added up to their sum."""
    index, grouped, gone = exports.records.stock, defaultdict(list), []
    places = {(line.item, line.shop): place for place, line in enumerate(exports.lines)}
    codes = list(dict.fromkeys(each.item for each in last.lines))
    items = dict(zip(codes, map(index.successor, index.items(codes)), strict=True))
    shops = Codes(line.shop for line in exports.lines if line.shop)
    for then in last.lines:
        item, shop = items[then.item], then.shop and (shops.find(then.shop) or then.shop)
        if (place := places.get((item, shop), places.get((item, "")))) is not None:
            grouped[place].append(then)
        elif any(order.arrives >= exports.date for order in then.orders):
            gone.append(then.item)
    return {place: _added_up(own) for place, own in sorted(grouped.items())}, gone


def _added_up(lines: Sequence[LastLine]) -> LastLine:
    if len(lines) == 1:
        return lines[0]
    held = [each.in_hand for each in lines if each.in_hand is not None]
    forecasts = zip_longest(*(each.forecast for each in lines), fillvalue=0.0)
    return lines[0]._replace(
        quantity=sum(each.quantity for each in lines),
        wanted=None,
        in_hand=sum(held) if len(held) == len(lines) else None,
        forecast=list(map(sum, forecasts)),
        orders=[order for each in lines for order in each.orders],
    )


def _unless(forget: set[str], traced: Traced, line: Line) -> Traced:
    names = ALL_ORDERS, line.item, line.name, traced.order.supplier or line.supplier
    is_missing = traced.fate in (Fate.COUNTED, Fate.NOT_COUNTED)
    is_named = any(name.casefold() in forget for name in names)
    return traced._replace(fate=Fate.FORGOTTEN) if is_missing and is_named else traced


def _counting(line: Line, counted: Sequence[Traced], today: datetime.date) -> Line:
    """One that is late may come on any day of the next week, though no later than a new order."""
    if not counted:
        return line
    soon = tuple(range(1, min(max(math.ceil(line.lead_days), 1), 7) + 1))
    days = [(each.order.arrives - today).days for each in counted]
    recalled = tuple(
        Coming(each.units, (day,) if day >= 0 else soon)
        for each, day in zip(counted, days, strict=True)
    )
    coming = tuple(sorted((*line.supply.coming, *recalled)))
    on_order = round(line.on_order + sum(each.units for each in counted), 9)
    return replace(
        line, on_order=on_order, supply=replace(line.supply, coming=coming, recalled=recalled)
    )


def _check_forget(exports: Exports, saved: SavedChoices) -> None:
    """A name that is misspelt would leave an order counted."""
    if not (unknown := [n for n in exports.asked.forget if n not in choice_names(saved)]):
        return
    names = {name for line in exports.lines for name in (line.item, line.name, *line.suppliers)}
    for last in filter(None, (saved.made, saved.before)):
        names |= {order.supplier for line in last.lines for order in line.orders}
    known = {ALL_ORDERS, *map(str.casefold, names - {""})}
    for name in unknown:
        if name.casefold() not in known:
            remedy = f'Give an item, a supplier, "{ALL_ORDERS}", "budget", or its key or file.'
            raise InputError(f"{name[:60]!r} is nothing that the archive has", remedy, "forget")


def _about_choices(exports: Exports, saved: SavedChoices) -> Iterator[Message]:
    asked = exports.asked
    given = {*asked.sources.named, *asked.forget}
    if forgotten := [kind.replace("_", " ") for kind in saved.exports if kind not in given]:
        yield Archive.forgotten_export(exports=" and ".join(forgotten))
    tables = exports.settings.base.tables
    if lacking := [name for name in saved.unkept if not table_in(tables, name)]:
        yield Archive.unkept(tables=joined((Mention("table", name) for name in lacking), " and "))
    spent = [kind for kind in asked.kept_offers if kind not in exports.records.offer_costs]
    if spent:
        yield Archive.spent_offers(files=[name_of(asked.sources.named[kind]) for kind in spent])
