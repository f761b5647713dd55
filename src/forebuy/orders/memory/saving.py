"""What this week's archive holds."""

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from operator import attrgetter
from pathlib import Path
from statistics import median_high
from typing import Any

import pandas as pd

from forebuy.errors import InputError
from forebuy.files.schemas.choices import ROLES, offers_name, unnumbered
from forebuy.files.tables import Upload
from forebuy.files.tables.formats.source import content_of
from forebuy.items.base import read_base
from forebuy.model import set_dotted
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.recollection import Fate, Recalled
from forebuy.orders.inputs.settings import check_settings
from forebuy.orders.memory.merging import name_of
from forebuy.orders.memory.sales import forecast_of, total_sold
from forebuy.orders.rows import Row
from forebuy.store.bundle import histories
from forebuy.store.last_list import LastLine, LastList, PastOrder, Standing
from forebuy.store.order_list import SavedChoices


def saved_choices(asked: Asked) -> SavedChoices:
    """The choices alone, for when there is no list. The memory of their archive is handed on."""
    sources, earlier = asked.sources, asked.archive or SavedChoices({}, {}, None, ())
    tables = read_base({} if asked.settings is None else asked.settings, check_settings).tables
    # A list reads no file that [demand] names, and a [cost] is of no use without its own.
    named = histories(tables)
    unkept = ["cost"] if any(key.startswith("cost.") for key in named) else []
    tables = set_dotted(tables, dict.fromkeys([*named, *unkept]))
    if isinstance(tables.get("now"), Mapping):
        tables = set_dotted(tables, {"now.date": None})
    single = {"suppliers": sources.suppliers, "calendar": sources.calendar, "system": asked.system}
    single["kits"] = sources.kits
    files: dict[str, Any] = {k: None if e is None else _upload(k, e) for k, e in single.items()}
    return replace(
        earlier,
        settings={key: value for key, value in tables.items() if value != {}},
        read={key: str(value) for key, value in asked.read.items()},
        budget=None if asked.budget is None else float(asked.budget),
        exports=tuple(kind for kind in ROLES if kind in sources.named and kind != "offers"),
        offers=tuple(_upload(offers_name(at), each) for at, each in enumerate(sources.offers)),
        accept_prices=asked.accept_prices,
        unkept=tuple(unkept),
        **files,
    )


def saved_list(
    exports: Exports,
    rows: Sequence[Row],
    budget: float | None,
    by_hand: Mapping[tuple[str, str, str], float],
) -> SavedChoices:
    """The choices, and the list that they gave. Offers that no longer hold are left behind."""
    saved, costs = saved_choices(replace(exports.asked, budget=budget)), exports.records.offer_costs
    offers, offer_costs = list[Upload](), dict[str, dict[str, float]]()
    read = {k: v for k, v in saved.read.items() if not unnumbered(k).startswith("offers.")}
    for place, file in enumerate(saved.offers):
        if (old := offers_name(place)) in costs:
            new, keys = offers_name(len(offers)), (key.partition(".") for key in saved.read)
            read |= {f"{new}.{key}": saved.read[f"{old}.{key}"] for of, _, key in keys if of == old}
            offers.append(file)
            offer_costs[file.name] = offer_costs.get(file.name, {}) | dict(costs[old])
    index, recalled = exports.records.stock, exports.recollection.lines
    lines = [
        _last_line(exports, place, list(own), recalled.get(place))
        for place, own in groupby(rows, attrgetter("place"))
    ]
    # A successor's line has the stock and the orders of those that it replaces.
    kept = [
        e if index.successor(e.item) == e.item else e._replace(in_hand=0.0, orders=())
        for e in lines
    ]
    return replace(
        saved,
        read=read,
        offers=tuple(offers),
        offer_costs=offer_costs,
        by_hand=by_hand,
        made=LastList(exports.date, total_sold(exports.history), kept),
        before=exports.recollection.last,
    )


def _last_line(
    exports: Exports, place: int, rows: Sequence[Row], recalled: Recalled | None
) -> LastLine:
    line, today = exports.lines[place], exports.date
    listed = [*line.supply.coming, *line.supply.doubtful]
    for each in line.supply.recalled:
        listed.remove(each)
    orders = [
        PastOrder(each.units, rows[0].day(median_high(each.days)) or datetime.date.max)
        for each in listed
        if each.units > 0
    ]
    for order, units, fate in recalled.traced if recalled else ():
        if fate is Fate.COUNTED:
            orders.append(order._replace(units=units))
        elif fate is Fate.NOT_COUNTED and order.ordered:
            orders.append(order._replace(units=units, standing=Standing.GIVEN_UP))
    orders += [
        PastOrder(
            row.quantity, row.arrives, Standing.UNLISTED, today, line.depot or row.line.supplier
        )
        for row in (each.sent or each for each in rows)
        if row.arrives
    ]
    return LastLine(
        line.item,
        line.shop,
        sum(row.quantity for row in rows),
        rows[0].unit_cost,
        None if line.stock.fault else line.in_hand,
        forecast_of(rows[0].valuation),
        orders,
        sum(row.wanted for row in rows),
    )


def _upload(kind: str, source: object) -> Upload:
    if isinstance(source, Upload):
        return Upload(name_of(source), source.content)
    if isinstance(source, pd.DataFrame):
        is_labelled = any(source.index.names)
        return Upload(f"{kind}.csv", source.to_csv(index=is_labelled).encode())
    if not (isinstance(source, str | os.PathLike) and Path(source).expanduser().is_file()):
        raise InputError("it cannot be read again for the archive", "Give a file.", kind)
    return Upload(name_of(source), content_of(Path(source)))
