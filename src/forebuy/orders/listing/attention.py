"""What a buyer should look at, ranked by the money at stake."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from forebuy.messages.figures import number, percent
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.listing.rows import Cause, Row, span
from forebuy.orders.listing.tables import LABELS, frame, labels

RUNS_OUT = "Will run out"

_LIKELY = 0.5
_LONG_WEEKS, _SHORT_HISTORY = 52, 4
# A silence is notable if it is this long, and the forecast expected this many sales in it.
_SILENT_WEEKS, _MISSED = 6, 20
_QUICK_SALES, _MANY_TIMES = 5, 4

_Matter = tuple[str, float | None, str]


def table(rows: Sequence[Row], exports: Exports) -> pd.DataFrame:
    """A row for each matter. Failed lines come first, as nobody knows what they put at stake."""
    cells: list[tuple[Any, ...]] = [
        (*labels(row), matter, money if money is None else round(money, 2), detail)
        for row in rows
        for matter, money, detail in _matters(row)
    ]
    detail = "It was sold lately, but the stock sheet does not list it."
    cells += [
        (code, "", "", "", "Not on the stock sheet", None, detail) for code in exports.unlisted
    ]
    cells.sort(key=lambda each: (each[-3] != "Failed", -(each[-2] or 0.0)))
    return frame(cells, (*LABELS, "matter", "money", "detail"))


def _matters(row: Row) -> Iterator[_Matter]:
    line, advice = row.line, row.advice

    def at_cost(units: float) -> float | None:
        return line.unit_cost and units * line.unit_cost

    held = at_cost(max(line.position, 0.0))
    if row.error:
        yield "Failed", held, row.error
        return
    if slip := line.slip or (advice and line.unit_cost and " ".join(advice.slips)):
        yield "Check the figures", max(row.value or 0.0, held or 0.0), slip
    if line.overdue:
        late = f"{number(line.overdue)} on order should have come. They are counted on."
        yield "Overdue", at_cost(line.overdue), late
    if not advice:
        yield "No history", held, "It has no sales to go by, so nothing is ordered."
        return
    if row.quantity and not line.unit_cost:
        yield "No cost", None, "Its order is in no total, minimum or budget."
    if advice.idle:
        if line.position > 0:
            yield "Overstocked", held, f"{number(line.position)} held, and no sale for a year."
        return
    yield from _shortages(row)
    if (
        advice.silent_weeks >= _SILENT_WEEKS
        and advice.silent_weeks * (row.weekly_demand or 0) > _MISSED
    ):
        detail = f"Nothing sold for {span(advice.silent_weeks)}. Is it still on sale?"
        yield "Sales stopped", row.value or held, detail
    if row.quantity and advice.periods_seen < _SHORT_HISTORY:
        yield "Short history", row.value, "It has only just begun to sell, so check the quantity."
    if advice.is_capped and not row.quantity and (row.cover(line.position) or 0) < _LONG_WEEKS:
        least = max(line.pack_size, line.min_order)
        detail = f"The least order, {number(least)}, would last {span(row.cover(least) or 0)}."
        yield "Not ordered", at_cost(_LONG_WEEKS * (row.weekly_demand or 0)), detail
    if advice.excess:
        lasts = span(row.cover(line.position) or float("inf"))
        detail = f"{number(line.position)} in stock or on order last {lasts}."
        yield "Overstocked", at_cost(advice.excess), detail
    weeks = row.cover(line.position + row.quantity) or 0.0
    if row.quantity and weeks > _usual_cover(row):
        yield (
            "Large for its sales",
            row.value,
            f"With this order, stock lasts {span(weeks)}. {_why_large(row)}",
        )


def _usual_cover(row: Row) -> float:
    """A slow mover needs many weeks to have a few units, but a quick one should not."""
    if (row.weekly_demand or 0.0) < _QUICK_SALES:
        return _LONG_WEEKS
    return max(_LONG_WEEKS / 4, _MANY_TIMES * (row.line.lead_days / 7 + row.weeks_a_period))


def _why_large(row: Row) -> str:
    least = max(row.line.pack_size, row.line.min_order)
    if row.quantity > row.wanted:
        return "It was raised."
    if row.quantity < least + row.line.pack_size:
        return "It is the least order. Is the item worth stocking?"
    return "Its sales come in lumps. A lower target would need less."


def _shortages(row: Row) -> Iterator[_Matter]:
    assert row.advice
    advice, worth = row.advice, row.advice.price or row.line.unit_cost
    if advice.chance_short >= _LIKELY:
        chance = (
            "Almost surely"
            if advice.chance_short > 0.99
            else f"{percent(advice.chance_short, 0)} likely to be"
        )
        detail = f"{chance} short before an order can come, by about {_units(advice.short)}."
        yield RUNS_OUT, worth and worth * advice.short, detail
    if row.cause is Cause.SUPPLIER and not row.quantity and (more := row.more_short(row.wanted)):
        detail = f"Waiting for the supplier's minimum leaves {_units(more)} more short."
        yield "Order waits", worth and worth * more, detail


def _units(count: float) -> str:
    figure = number(count, 2 if count >= 1 else 1)
    return f"{figure} unit{'s' * (figure != '1')}"
