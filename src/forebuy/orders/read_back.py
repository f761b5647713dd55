"""The list with the changes of an edited workbook, and how the two still differ."""

import math
from collections.abc import Iterator
from dataclasses import replace

from forebuy.errors import InputError
from forebuy.messages import Message, Text, setting
from forebuy.messages.figures import number
from forebuy.messages.sending import ReadBack
from forebuy.orders.edits import LineKey
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.listing.edited import Edited, Seen, folded, named, raise_all
from forebuy.orders.result import OrderList

_A_WEEK, _HALF_A_CENT = 7, 0.005


def with_workbook(exports: Exports, edited: Edited | None) -> Exports:
    """With it as an input, which nothing may overwrite. Another week's would be ordered twice."""
    if not edited:
        return exports
    cycle = min(exports.settings.days_a_period, _A_WEEK)
    if edited.date and abs((exports.date - edited.date).days) >= round(cycle):
        cause = f"is the list for {edited.date}, and this one is for {exports.date}"
        day = setting("date", str(edited.date))
        remedy = Text("Give this list's workbook, or that day's exports and ", day, ".")
        raise InputError(cause, remedy, file=edited.file)
    return replace(exports, files=[*exports.files, *filter(None, [edited.path])])


def with_edits(orders: OrderList, edited: Edited | None) -> OrderList:
    """Other lines give way to the list's own budget. With none, they stay as the workbook's was."""
    if not edited:
        return orders
    # An item's other suppliers stay as they are, since the buyer saw them beside the change.
    items = {key[:2] for key, line in edited.lines.items() if line.is_by_hand}
    changed = [
        line
        for key, line in edited.lines.items()
        if line.is_by_hand or (key[:2] in items and line.quantity)
    ]
    kept = {key: each for key, each in orders.by_hand.items() if key[:2] not in items}
    by_hand = kept | {line.key: line.quantity for line in changed}
    if orders.budget is None and edited.first_budget is not None:
        advised = replace(orders.with_budget(edited.first_budget), budget=None)
        moved = {e.key: e.quantity for e in edited.lines.values() if e.quantity != e.advised}
        found = replace(advised.with_quantities(moved | by_hand), budget=edited.budget)
    else:
        found = orders.with_quantities(by_hand)
    now = {folded(row.key): row.quantity for row in found._rows}
    unmet = [line for line in changed if line.quantity != now.get(folded(line.key), 0.0)]
    raise_all([error for line in unmet for error in _refusal(found, line)], edited.file)
    exports, note = found._exports, ReadBack.kept(file=edited.file, count=len(changed))
    warnings = (*_differences(found, edited, now), *edited.warnings, *exports.warnings)
    return replace(
        found, _exports=replace(exports, warnings=warnings, notes=(note, *exports.notes))
    )


def _refusal(orders: OrderList, line: Seen) -> Iterator[InputError]:
    try:
        orders.with_quantity(line.key, line.quantity)
    except InputError as error:
        cause = f"{number(line.quantity, 12)} of {named(line.key)} cannot be ordered, as "
        if error.key == "row":
            remedy = "Check its code and its shop, or add it to the stock sheet."
            yield InputError(f"{cause}the stock sheet has no such line", remedy, line.place)
        else:
            yield InputError(cause + error.cause, error.remedy, line.place)


def _differences(orders: OrderList, edited: Edited, now: dict[LineKey, float]) -> Iterator[Message]:
    file, seen = edited.file, edited.lines
    if not edited.date:
        yield ReadBack.undated(file=file)
    keys = {key: line.key for key, line in seen.items()} | {
        folded(row.key): row.key for row in orders._rows
    }
    moved = [
        f"{named(keys[key])}: {number(new, 12)}, not {number(old, 12)}"
        for key in keys
        if not math.isclose(
            old := seen[key].quantity if key in seen else 0.0, new := now.get(key, 0.0)
        )
    ]
    repriced = [
        f"{named(row.key)}: {number(row.unit_cost or math.nan, 6)}, not {number(cost, 6)}"
        for row in orders._rows
        if (line := seen.get(folded(row.key))) and (cost := line.unit_cost)
        if row.quantity == line.quantity > 0
        if not math.isclose(cost, row.unit_cost or 0.0, rel_tol=1e-5)
    ]
    facts = {"file": file, "lines": moved, "count": len(moved)}
    if moved and edited.date and edited.date != orders.date:
        yield ReadBack.other_day(**facts, day=edited.date)
    elif moved and orders.budget is not None and _is_same_advice(orders, edited):
        yield ReadBack.gave_way(**facts)
    elif moved:
        yield ReadBack.other_advice(**facts)
    if repriced:
        yield ReadBack.other_costs(file=file, lines=repriced, count=len(repriced))
    spent, shown = orders.total_value + orders.freight, edited.to_spend
    if shown is not None and abs(spent - shown) >= _HALF_A_CENT:
        yield ReadBack.other_total(file=file, spent=spent, shown=shown)


def _is_same_advice(orders: OrderList, edited: Edited) -> bool:
    """If so, only the buyer's changes can have moved other lines."""
    now = {folded(row.key): row.quantity for row in orders.with_quantities({})._rows}
    return all(math.isclose(e.advised, now.get(key, 0.0)) for key, e in edited.lines.items())
