"""The rows of the buyer's calendar as the events of each item."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from forebuy.files.buying.calendar import CalendarRow, CalendarTable
from forebuy.fit.demand.history.events import Event
from forebuy.items.codes import Codes
from forebuy.messages.events import CalendarFile
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.stock import StockIndex
from forebuy.periods import day_number


def events_by_item(
    calendar: CalendarTable, index: StockIndex, history: History, lines: Sequence[Line]
) -> dict[str, tuple[Event, ...]]:
    """Rows that match nothing are left out of the `calendar`, with a warning."""
    supplied: dict[str, set[str]] = defaultdict(set)
    for line in lines:
        supplied[line.supplier.casefold()].add(line.item)
    rows = calendar.rows
    labels = list({row.item for row in rows.values()} - {""})
    items = dict(zip(labels, index.items(labels), strict=True))
    depots = {line.depot for line in lines if line.depot}
    shops = Codes(history.shops | depots if any(row.shop for row in rows.values()) else ())
    for role, is_known in (
        ("item", items.get),
        ("shop", shops.find),
        ("supplier", lambda name: supplied.get(name.casefold())),
    ):
        named = {at: getattr(row, role) for at, row in rows.items()}
        strays = {at: name for at, name in named.items() if name and not is_known(name)}
        names = list(dict.fromkeys(strays.values()))
        calendar.leave_out(
            f"no such {role}", CalendarFile.strays, list(strays), role=role, names=names
        )
    found: dict[str, list[Event]] = defaultdict(list)
    for row in rows.values():
        if row.closes_supplier:
            continue
        first, last = day_number(row.first), day_number(row.last)
        event = Event(row.event, first, last, row.factor, shops.find(row.shop) or "")
        own = supplied[row.supplier.casefold()] if row.supplier else {""}
        for item in [items[row.item]] if row.item else own:
            found[item].append(event)
    _warn_of_idle_rows(calendar, rows.values(), history)
    of_all = tuple(found.pop("", ()))
    wanted = (*history.items, *index.codes)
    return {item: (*of_all, *found[item]) if item in found else of_all for item in wanted}


def _warn_of_idle_rows(
    calendar: CalendarTable, rows: Iterable[CalendarRow], history: History
) -> None:
    """Those that are to come, and will not move the order."""
    table, today, rows = calendar.match.table, history.date, list(rows)
    coming = [row for row in rows if row.last >= today]
    past = {
        row.event.casefold() for row in rows if row.first < today and row.last >= history.first_day
    }
    if new := {r.event for r in coming if r.factor is None and r.event.casefold() not in past}:
        table.say(CalendarFile.never_seen(file=table.name, events=sorted(new)))
