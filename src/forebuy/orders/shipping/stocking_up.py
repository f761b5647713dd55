"""The lines and the terms of the suppliers that are due, once their next order is a cycle away."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from forebuy.files.buying.terms import Terms
from forebuy.items.supply import Supply
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line, Source
from forebuy.orders.inputs.order_days import FEWEST
from forebuy.orders.rows import Cause, Cycle, Row


def with_cycles(exports: Exports, cycles: Mapping[str, Cycle]) -> Exports:
    """A line that does not change stays the same object."""
    lengths = {name: cycle.days for name, cycle in cycles.items() if cycle.is_due}
    lines = [line if line.depot else _lengthened(line, lengths, exports) for line in exports.lines]
    return replace(exports, lines=lines, terms=with_containers(exports.terms, cycles))


def with_containers(terms: Mapping[str, Terms], cycles: Mapping[str, Cycle]) -> dict[str, Terms]:
    """With the containers that each supplier's order may take."""
    return dict(terms) | {
        name: replace(terms[name], most_containers=each.containers, container_worth=each.charge)
        for name, each in cycles.items()
        if each.containers
    }


def spaced(days: tuple[int, ...], length: int) -> tuple[int, ...]:
    """The order `days`, if today is one and the orders are a cycle of that `length` apart."""
    if days[0] or length <= days[1]:
        return days
    return tuple(range(0, max(days[-1] + length, FEWEST * length), length))


def in_cycle(
    choices: Sequence[Choice], first: Sequence[Choice], cycles: Mapping[str, Cycle]
) -> list[Choice]:
    """An item's `choices`, each row with its supplier's cycle. The `first` ones had none."""
    urgent = {row.supplier: row.as_needed for choice in reversed(first) for row in choice.rows}

    def placed(row: Row) -> Row:
        if not (row.may_have_cycle and (cycle := cycles.get(row.supplier))):
            return row
        if cycle.is_due:
            return replace(row, cycle=cycle, urgent=urgent.get(row.supplier))
        cause = Cause.SUPPLIER if row.quantity else row.cause
        return replace(row, cycle=cycle, quantity=0.0, unlimited=0.0, cause=cause)

    return [choice._replace(rows=tuple(map(placed, choice.rows))) for choice in choices]


def _lengthened(line: Line, lengths: Mapping[str, int], exports: Exports) -> Line:
    def of(supplier: str, days: tuple[int, ...]) -> tuple[int, ...]:
        return spaced(days, lengths.get(supplier.casefold(), 0))

    supply = replace(line.supply, order_days=of(line.supplier, line.supply.order_days))
    others = tuple(
        replace(each, order_days=of(each.supplier, each.order_days)) for each in line.other_sources
    )
    if (supply, others) == (line.supply, line.other_sources):
        return line
    every: list[Supply | Source] = [supply, *others]
    horizons = [exports.settings.horizon(e.lead_days[-1], e.order_days[:2]) for e in every]
    horizon = line.horizon if line.horizon == "endless" else max(line.horizon, *horizons)
    return replace(line, supply=supply, other_sources=others, horizon=horizon)
