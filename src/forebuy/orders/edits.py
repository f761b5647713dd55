"""An item's rows once the buyer has set a quantity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from forebuy.errors import InputError
from forebuy.items.item import Item
from forebuy.messages import Message
from forebuy.messages.sharing import Sharing
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.lines import Line
from forebuy.orders.rows import Cause, Row, together
from forebuy.orders.sourcing import items_by_source, value_sources
from forebuy.orders.valuation import Valuation

LineKey = tuple[str, str, str]
"""A row's item, shop and supplier."""


class Unused(NamedTuple):
    """A `quantity` set by hand that the list could not use, and the warning that says `why`."""

    quantity: float
    why: Message

    @classmethod
    def of(cls, key: LineKey, quantity: float, error: InputError) -> "Unused":
        """An error of the argument `row` means that the list has no such line."""
        line = ", ".join(filter(None, key))
        if error.key == "row":
            return cls(quantity, Sharing.hand_without_line(line=line, quantity=quantity))
        facts = {"cause": error.cause, "remedy": error.remedy}
        return cls(quantity, Sharing.hand_refused(line=line, quantity=quantity, **facts))


def with_supplier(rows: Sequence[Row], choices: Sequence[Choice], supplier: str) -> list[Row]:
    """An item's `rows`, or if none is from this `supplier`, those of its best choice that is."""
    if any(row.supplier == supplier for row in rows):
        return list(rows)
    present = {row.supplier: row for row in rows}
    possible = [each.rows for each in choices if any(r.supplier == supplier for r in each.rows)]
    if not possible:
        names = sorted({row.line.supplier for each in choices for row in each.rows})
        remedy = f"Give one of: {', '.join(names)}."
        raise InputError(f"it cannot be had from {supplier!r} today", remedy, rows[0].line.name)
    best = max(possible, key=lambda own: sum(row.supplier in present for row in own))
    found = [present.pop(row.supplier, row) for row in best]
    return found + [row for row in present.values() if row.cause is Cause.BUYER]


def own_row(row: Row, choices: Sequence[Choice]) -> Row:
    """As it was before any money was shared."""
    same = (each for choice in choices for each in choice.rows if each.supplier == row.supplier)
    return next(
        each
        for each in same
        if not row.part or (each.part and each.part.sources == row.part.sources)
    )


def valued_at(row: Row, quantity: float, item: Item, line: Line, tolerance: float) -> Valuation:
    """The row's valuation with one more `quantity`. The `item` and the `line` are the sheet's."""
    assert row.valuation
    sources, leg = (row.part.sources, row.part.leg) if row.part else ((0,), 0)
    items = items_by_source(item, line)
    if not row.part:
        items[0] = replace(items[0], may_top_up=False)  # Sharing money never moves it.
    plans = value_sources(items, tolerance, {sources[leg]: [quantity]}).each
    # A gap may stop being worth a bridge, and the supplier is then valued alone.
    found = {plan.sources: plan.legs[leg if plan.sources == sources else 0] for plan in plans}
    return (found.get(sources) or found[sources[leg],]).valuation


def around_hand(rows: Sequence[Row], choices: Sequence[Choice]) -> Sequence[Choice]:
    """The item's `choices`, unless one of its `rows` was set by hand: its suppliers then stay."""
    if not any(row.cause is Cause.BUYER for row in rows):
        return choices
    kept = [
        row if row.cause is Cause.BUYER else own_row(row, choices)
        for row in rows
        if row.cause is Cause.BUYER or not (row.part and row.part.is_left_out)
    ]
    return [Choice(tuple(together(kept)))]
