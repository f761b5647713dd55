"""The ways in which a line may be ordered, each as the rows that the list would show."""

from dataclasses import replace
from typing import NamedTuple

from forebuy.errors import ForebuyError
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.lines import Line
from forebuy.orders.rows import Part, Row
from forebuy.orders.sourcing import Plan, Plans, lines_by_source


class Choice(NamedTuple):
    """A row for each supplier, with its own quantity. `level` is as a `Plan` has it."""

    rows: tuple[Row, ...]
    level: float = 0.0


def choices_of(
    place: int, exports: Exports, plans: Plans | None, error: ForebuyError | None
) -> list[Choice]:
    """The item's own choice comes first."""
    line = exports.lines[place]
    if not (plans and line.other_sources):
        valuation = plans.each[0].legs[0].valuation if plans else None
        return [Choice((Row.of(place, line, exports, valuation, error),))]
    lines = lines_by_source(line)
    levels = {plan.sources: plan.level - _freight(plan, lines, exports) for plan in plans.each}
    ranked = sorted(plans.each, key=lambda plan: (-levels[plan.sources], plan.sources))
    best, soonest, found = levels[ranked[0].sources], plans.each[0].legs[0].valuation, []
    for plan in ranked:
        main, level = plan.sources[0], levels[plan.sources]
        others = [each.sources[0] for each in ranked] + list(range(len(lines)))
        rival, rows = lines[next(at for at in others if at != main)], []
        counts_on = plan.later and (lines[plan.later.source].supplier, plan.later.units)
        bridged = sum(each.valuation.wanted for each in plan.legs[1:])
        for leg, (source, valuation) in enumerate(plan.legs):
            partner = next((lines[at] for at in plan.sources if at != source), None)
            part = Part(
                plan.sources, leg, partner, rival, best - level, soonest, bridged, counts_on
            )
            rows.append(replace(Row.of(place, lines[source], exports, valuation, None), part=part))
        found.append(Choice(tuple(rows), level))
    return found


def _freight(plan: Plan, lines: list[Line], exports: Exports) -> float:
    """A rate that no order escapes is part of the price. Other freight is the whole order's."""
    total = 0.0
    for leg, (source, valuation) in enumerate(plan.legs):
        terms, line = exports.terms_of(lines[source].supplier), lines[source]
        if not terms.free_from:
            units = valuation.wanted if leg else plan.units
            units += 0.0 if leg else max(valuation.wanted - valuation.as_needed, 0.0)
            total += terms.freight_rate * units * (line.unit_cost or 0.0)
    return total
