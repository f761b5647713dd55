"""The stock sheet's rows that are supplied from a depot, checked and completed."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from forebuy.errors import InputError
from forebuy.files.buying.stock_line import Hold, StockLine
from forebuy.files.buying.terms import LeadRange
from forebuy.items.codes import Codes
from forebuy.messages import Message
from forebuy.messages.network import Depots

_SAME_DAY, _WEEK = LeadRange(0.0, 0.0), 7
_OF_THE_ITEM = (
    *("supplier_code", "groups", "unit", "unit_name", "purchase_unit", "shelf_life", "unit_cost"),
    *("valued_at", "currency", "pack_size", "min_order", "replaced_by"),
)
_Rows = Mapping[tuple[str, str], StockLine]


def with_depots(lines: Sequence[StockLine], file: str, said: list[Message]) -> list[StockLine]:
    """Each `supplied_from` is then empty, or a place that has a row for the item and buys it."""
    if not any(line.supplied_from for line in lines):
        return list(lines)
    lines = _placed(lines, said)
    rows = {(line.item, line.shop): line for line in lines}
    for line in lines:
        _refuse_chain(line, rows, file)
        if line.supplied_from and (line.item, line.supplied_from) not in rows:
            rows[line.item, line.supplied_from] = _at_depot(line)
    supplied = [line for line in lines if line.supplied_from]
    if count := sum(not (line.lead_days or line.hold) for line in supplied):
        said.append(Depots.no_trip(count=count))
    if repeated := [line for line in supplied if _repeats_lead_time(line, rows)]:
        first = f"{repeated[0].item} at {repeated[0].shop}"
        said.append(Depots.long_trip(count=len(repeated), line=first))
    return [
        _supplied(line, rows[line.item, line.supplied_from]) if line.supplied_from else line
        for line in rows.values()
    ]


def as_one_store(lines: Sequence[StockLine]) -> list[StockLine]:
    """An item's rows before they are added up. A shop's terms are not the supplier's."""
    if all(line.supplied_from for line in lines):
        return [replace(line, supplied_from="") for line in lines]
    terms: dict[str, Any] = dict.fromkeys(("lead_days", "order_days", "pack_size", "min_order"))
    return [
        replace(line, supplied_from="", supplier="", **terms)
        if line.supplied_from not in ("", line.shop)
        else replace(line, supplied_from="")
        for line in lines
    ]


def _placed(lines: Sequence[StockLine], said: list[Message]) -> list[StockLine]:
    """A row that names itself or a supplier is bought. Beside real depots, a stray is a slip."""
    places = Codes(line.shop for line in lines if line.shop)
    suppliers = {line.supplier.casefold() for line in lines}
    named = {name: places.find(name) for line in lines if (name := line.supplied_from)}
    strays = [name for name in named if not named[name] and name.casefold() not in suppliers]
    has_depots = any(named.get(line.supplied_from) not in (None, line.shop) for line in lines)
    if strays and not has_depots:
        said.append(Depots.unknown(names=strays))

    def placed(line: StockLine) -> StockLine:
        name, depot = line.supplied_from, named[line.supplied_from] or ""
        if has_depots and name in strays and not line.supplier:
            cause = f'it is supplied from "{name}", which is no place on the stock sheet'
            fault = InputError(cause, "Spell them alike, or give it a supplier.", f"row {line.row}")
            return replace(line, supplied_from="", fault=line.fault or str(fault))
        if has_depots and name in strays:
            line = replace(line, doubts=(*line.doubts, Depots.unknown(names=[name])))
        elif not depot and name not in strays:
            line = replace(line, supplier=line.supplier or name)
        return replace(line, supplied_from="" if depot == line.shop else depot)

    return [placed(line) if line.supplied_from else line for line in lines]


def _refuse_chain(line: StockLine, rows: _Rows, file: str) -> None:
    chain, row = [line.shop], rows.get((line.item, line.shop))
    while row and row.supplied_from and len(set(chain)) == len(chain):
        chain.append(row.supplied_from)
        row = rows.get((line.item, row.supplied_from))
    if len(chain) > 2:
        kind = "a circle" if len(set(chain)) < len(chain) else "a chain of depots"
        steps = ", which is supplied from ".join(f'"{place}"' for place in chain[1:])
        cause = f'"{line.item}" goes through {kind}: "{chain[0]}" is supplied from {steps}'
        remedy = "Only one level is planned. Supply each shop from the place that buys the item."
        raise InputError(cause, remedy, f"row {line.row}", file)


def _at_depot(line: StockLine) -> StockLine:
    """Many systems export no row where there is no stock."""
    depot = line.supplied_from
    return replace(
        StockLine(line.item, depot, line.description, row=line.row, hold=line.hold),
        **{name: getattr(line, name) for name in _OF_THE_ITEM},
        supplier="" if line.supplier.casefold() == depot.casefold() else line.supplier,
        doubts=() if line.hold else (Depots.no_row(depot=depot),),
    )


def _repeats_lead_time(line: StockLine, rows: _Rows) -> bool:
    lead = line.lead_days
    is_same = lead == rows[line.item, line.supplied_from].lead_days
    return bool(lead and is_same and lead.longest > _WEEK)


def _supplied(line: StockLine, depot: StockLine) -> StockLine:
    """With the depot's figures where it has none, and without terms that repeat the supplier's."""
    return replace(
        line,
        supplier="",
        others=(),
        lead_days=line.lead_days or _SAME_DAY,
        min_order=None if line.min_order == depot.min_order else line.min_order,
        order_days=None if line.order_days == depot.order_days else line.order_days,
        pack_size=line.pack_size or depot.pack_size,
        shelf_life=line.shelf_life or depot.shelf_life,
        service_level=line.service_level or (None if line.fill_rate else depot.service_level),
        fill_rate=line.fill_rate or (None if line.service_level else depot.fill_rate),
        hold=line.hold or (depot.hold if depot.hold is Hold.KIT else None),
    )
