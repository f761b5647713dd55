"""From each line's own choice to the rows that the budget and the suppliers allow."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from forebuy.files.buying.terms import Terms
from forebuy.messages.sharing import Sharing
from forebuy.orders.allocation.sharing import Sharer
from forebuy.orders.choices import Choice
from forebuy.orders.rows import Cause, Row, together


class Allocation(NamedTuple):
    """The final `rows`. No other choice of the quantities offered gains over `most_lost` more."""

    rows: list[Row]
    most_lost: float


def allocate(
    choices: Sequence[Sequence[Choice]], terms: Mapping[str, Terms], budget: float | None
) -> Allocation:
    """A line that counts towards nothing keeps its quantity, and so does one set by hand."""
    found = [list(own[0].rows) for own in choices]
    # Ties go by name, and never by the order of the stock sheet.
    places = sorted(
        (at for at, rows in enumerate(found) if _takes_part(rows[0])),
        key=lambda at: (found[at][0].supplier, found[at][0].line.item, found[at][0].line.shop),
    )
    unlimited, limited = Sharer([choices[at] for at in places], terms, budget).lists()
    free, final = unlimited.quantities, limited.quantities
    for at, first, last in zip(places, unlimited.taken, limited.taken, strict=True):
        found[at] = _rows(choices[at][0], first, last, free, final)
    rows = [row for own in found for row in together(own)]
    return Allocation(_beside_failed(rows), limited.most_lost)


def _rows(
    own: Choice, first: Choice, last: Choice, free: Mapping[Row, float], final: Mapping[Row, float]
) -> list[Row]:
    """Of an item whose `own` choice became the `first` with no budget, and the `last` with it."""
    # A supplier whose order then comes to nothing is no choice to tell of.
    if first is not own and _is_wanted(first) and not any(free[row] for row in first.rows):
        first = own
    if last is not first and not any(final[row] for row in last.rows):
        last = first
    before = {row.supplier: free.get(row, 0.0) for row in first.rows}
    rows = [_settled(row, final.get(row, 0.0), before.pop(row.supplier, 0.0)) for row in last.rows]
    if last is not first:
        rows = [_moved(row, Cause.BUDGET, first) for row in rows]
        left_out = (row for row in first.rows if before.get(row.supplier))
        return rows + [_settled(_left_out(row), 0.0, free[row]) for row in left_out]
    return rows if last is own else [_moved(row, Cause.SUPPLIER, own) for row in rows]


def _is_wanted(choice: Choice) -> bool:
    return any(row.wanted for row in choice.rows)


def _takes_part(row: Row) -> bool:
    is_bought = not row.line.depot and (row.valuation or row.quantity)
    return bool(is_bought and (row.line.unit_cost or row.terms.is_counted))


def _settled(row: Row, final: float, free: float) -> Row:
    """With its `final` quantity, where with no budget it would have the `free` one."""
    if final != free:
        return replace(row, quantity=final, cause=Cause.BUDGET, unlimited=free)
    if final != row.quantity:
        return replace(row, quantity=final, cause=Cause.SUPPLIER, unlimited=free)
    return row


def _moved(row: Row, cause: Cause, instead_of: Choice) -> Row:
    """A row that is on the list in place of another choice."""
    assert row.part
    others = (each.line for each in instead_of.rows if each.supplier != row.supplier)
    part = row.part._replace(moved_by=cause, rival=next(others, row.part.rival))
    return replace(row, part=part)


def _left_out(row: Row) -> Row:
    """A supplier that the budget took off the item's order stays, to show the cut."""
    assert row.part
    return replace(row, part=row.part._replace(is_left_out=True))


def _beside_failed(rows: Sequence[Row]) -> list[Row]:
    """A line that was raised or put off says so if its supplier's order lacks a failed line."""
    failed = defaultdict(list)
    for row in rows:
        if row.error and not row.quantity:
            failed[row.supplier].append(row.line.name)
    lacking = {supplier: (min(names), len(names)) for supplier, names in failed.items()}

    def told(row: Row) -> Row:
        is_raised, waits = row.quantity > row.wanted, row.wanted and not row.unlimited
        if row.supplier not in lacking or row.cause is Cause.BUYER or not (is_raised or waits):
            return row
        first, count = lacking[row.supplier]
        say = Sharing.raised_beside_failed if is_raised else Sharing.waits_beside_failed
        names = f"{first} and {count - 1:,} more" if count > 1 else first
        doubt = say(wanted=row.wanted, failed=names)
        return replace(row, line=replace(row.line, doubts=(*row.line.doubts, doubt)))

    return list(map(told, rows))
