"""The lines and the terms of the suppliers that are due, once their next order is a cycle away."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from forebuy.items.offers import Source
from forebuy.items.supply import Supply
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.order_days import FEWEST
from forebuy.orders.rows import Cause, Cycle, Row


def with_cycles(exports: Exports, cycles: Mapping[str, Cycle]) -> Exports:
    """A line that does not change stays the same object."""
    terms = {
        name: replace(exports.terms[name], most_containers=c.containers, container_worth=c.charge)
        for name, c in cycles.items()
        if c.containers
    }
    lengths = {name: cycle.days for name, cycle in cycles.items() if cycle.is_due}
    lines = [_lengthened(line, lengths, exports) for line in exports.lines]
    return replace(exports, lines=lines, terms=exports.terms | terms)


def in_cycle(
    choices: Sequence[Choice], first: Sequence[Choice], cycles: Mapping[str, Cycle]
) -> list[Choice]:
    """An item's `choices`, each row with its supplier's cycle. The `first` ones had none."""
    urgent = {row.supplier: row.as_needed for choice in reversed(first) for row in choice.rows}

    def placed(row: Row) -> Row:
        if not (row.line.can_order and (cycle := cycles.get(row.supplier))):
            return row
        if cycle.is_due:
            return replace(row, cycle=cycle, urgent=urgent.get(row.supplier))
        cause = Cause.SUPPLIER if row.quantity else row.cause
        return replace(row, cycle=cycle, quantity=0.0, unlimited=0.0, cause=cause)

    return [choice._replace(rows=tuple(map(placed, choice.rows))) for choice in choices]


def _lengthened(line: Line, lengths: Mapping[str, int], exports: Exports) -> Line:
    def spaced(supplier: str, days: tuple[int, ...]) -> tuple[int, ...]:
        length = lengths.get(supplier.casefold(), 0)
        if days[0] or length <= days[1]:
            return days
        return tuple(range(0, max(days[-1] + length, FEWEST * length), length))

    supply = replace(line.supply, order_days=spaced(line.supplier, line.supply.order_days))
    others = tuple(
        replace(each, order_days=spaced(each.supplier, each.order_days))
        for each in line.other_sources
    )
    if (supply, others) == (line.supply, line.other_sources):
        return line
    every: list[Supply | Source] = [supply, *others]
    horizons = [exports.settings.horizon(e.lead_days[-1], e.order_days[:2]) for e in every]
    horizon = line.horizon if line.horizon == "endless" else max(line.horizon, *horizons)
    return replace(line, supply=supply, other_sources=others, horizon=horizon)
