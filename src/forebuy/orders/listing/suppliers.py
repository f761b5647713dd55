"""Each supplier's order: its sums, its containers, and when the next is likely."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import pandas as pd

from forebuy.files.buying.terms import Size
from forebuy.messages import Message
from forebuy.messages.figures import counted
from forebuy.messages.orders import OrderTotals
from forebuy.messages.shipping import Loads
from forebuy.orders.listing.tables import frame, rounded, total
from forebuy.orders.reasons import in_measure, span
from forebuy.orders.rows import Cause, Row
from forebuy.orders.shipping.cycles import cycle_among, next_order

_COLUMNS = (
    *("supplier", "lines", "value", "freight", "minimum", "free_from"),
    *("containers", "fill", "next_order", "note"),
)
_BELOW_MINIMUM = {
    "value": OrderTotals.below_minimum,
    "packs": OrderTotals.too_few_packs,
    "units": OrderTotals.too_few_units,
    "weight": Loads.too_light,
    "volume": Loads.too_small,
}


def table(rows: Sequence[Row]) -> pd.DataFrame:
    """Those with an order, a need for one or a cycle, the largest order first."""
    cells = []
    for own in by_supplier(rows):
        rule, lines, order = own[0].terms, sum(row.quantity > 0 for row in own), order_of(own)
        sums = round(rule.freight_on(order), 6), rule.minimum or None, rule.free_from or None
        count = rule.shipments(order) if rule.has_containers else None
        fill = rounded(rule.fill(order), 3)
        days = next_order(own)
        about = count, fill, days and own[0].day(days), _note(own, order)
        cells.append((own[0].line.supplier, lines, order.value, *sums, *about))
    cells.sort(key=lambda each: -each[2])
    return frame(cells, _COLUMNS)


def below_minimum(rows: Sequence[Row]) -> Iterator[Message]:
    """Only the buyer's own quantities can leave an order so."""
    for own in by_supplier(rows):
        supplier, terms = own[0].line.supplier, own[0].terms
        for measure in terms.unmet(order_of(own)):
            yield _BELOW_MINIMUM[measure](supplier=supplier, least=getattr(terms.least, measure))


def by_supplier(rows: Sequence[Row]) -> list[list[Row]]:
    """All the rows of each supplier that is on the list. A depot's shop has none."""
    groups: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        if not row.line.depot:
            groups[row.supplier].append(row)
    return [own for own in groups.values() if any(r.quantity or r.wanted or r.cycle for r in own)]


def order_of(rows: Sequence[Row]) -> Size:
    """What these rows order together."""
    return total(row.size_of(row.quantity) for row in rows if row.quantity)


def _note(rows: Sequence[Row], order: Size) -> str:
    cycle = cycle_among(rows)
    if cycle and not (cycle.is_due or order.units):
        return "Not due: waiting costs less than ordering early."
    said = [_on_minimum(rows, order), _on_containers(rows, order)]
    if (
        cycle
        and cycle.is_due
        and order.units
        and all(row.cause is not Cause.BUDGET for row in rows)
    ):
        said.append(f"An order lasts about {span(cycle.days / 7)}.")
    return " ".join(filter(None, said))


def _on_containers(rows: Sequence[Row], order: Size) -> str:
    """How full each is, when they are loaded in turn."""
    rule = rows[0].terms
    if not (rule.has_containers and (count := rule.shipments(order))):
        return ""
    limited = (name for name, room in rule.container._asdict().items() if room)
    sizes = " and ".join(in_measure(order, name) for name in limited)
    last = round(min(rule.load(order) - count + 1, 1.0), 2)
    if count == 1:
        return f"{sizes}: the container is {last:.0%} full."
    if last == 1:
        return f"{sizes}: {counted(count, 'full container')}."
    return f"{sizes}: {counted(count - 1, 'full container')}, and one that is {last:.0%} full."


def _largest(row: Row) -> Size:
    """An order of a line's whole maximum stock."""
    return Size(*((row.line.stock.max_stock or 0.0) * each for each in row.line.unit_size))


def _on_minimum(rows: Sequence[Row], order: Size) -> str:
    rule, needed = rows[0].terms, total(row.size_of(row.wanted) for row in rows if row.wanted)
    measure = next(iter(rule.unmet(order) or rule.unmet(needed)), "value")
    # Only a minimum of money has a column.
    least = "" if measure == "value" else f" The minimum is {in_measure(rule.least, measure)}."
    if not order.units:
        if any(row.unlimited for row in rows):
            return "Left out."
        if all(row.line.stock.max_stock is not None for row in rows):
            most = total(_largest(row) for row in rows)
            if rule.unmet(most):
                return f"Its lines' maximum stocks never allow so large an order.{least}"
        return f"Waits: {in_measure(needed, measure)} is too small an order.{least}"
    if rule.unmet(order):
        return f"Too small an order.{least}"
    is_larger = getattr(order, measure) > getattr(needed, measure)
    is_raised = is_larger and any(rule.ample) and any(row.unlimited > row.wanted for row in rows)
    return f"Topped up from {in_measure(needed, measure)}.{least}" if is_raised else ""
