"""An order list in a buyer's words."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import pandas as pd

from forebuy.files.buying.choices import in_words
from forebuy.messages import setting
from forebuy.messages.figures import money, number
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.listing.attention import RUNS_OUT
from forebuy.orders.listing.rows import Cause, Row
from forebuy.orders.listing.tables import HEADINGS, LABELS
from forebuy.summary import Fact, Summary, Table

if TYPE_CHECKING:
    from forebuy.orders.result import OrderList

SUMS = ("value", "freight", "minimum", "free_from", "money", "cost_of_change", "yearly_gain")
PRICES = ("unit_cost", "price", "new_price")

_SHOWN = 10
# A warning of many items is about the export.
_MOST_COMMON, _COMMON_SHARE = 3, 0.25


class Cuts(NamedTuple):
    """What the budget took off the list, and what that is expected to cost."""

    lines: int
    value: float
    cost: float
    units_short: float


def cuts(rows: Sequence[Row]) -> Cuts:
    """Against the same list with no budget."""
    own = [row for row in rows if row.cause is Cause.BUDGET]
    return Cuts(
        sum(row.quantity < row.unlimited for row in own),
        math.fsum((row.value_of(row.unlimited) or 0.0) - (row.value or 0.0) for row in own),
        round(max(math.fsum(row.loss(row.unlimited) or 0.0 for row in own), 0.0), 2),
        max(math.fsum(row.more_short(row.unlimited) for row in own), 0.0),
    )


def summary(orders: OrderList) -> Summary:
    """The totals, the suppliers, and the top of the longer tables."""
    ordered = orders.orders[orders.orders["quantity"] > 0]
    largest = ordered.sort_values("value", ascending=False, kind="stable")
    columns = ("item", "shop", "description", "supplier", "quantity", "value", "arrives")
    tables = [
        table(
            "By supplier", orders.suppliers, ("supplier", "lines", "value", "freight", "note"), 30
        ),
        table("The largest orders", largest, columns, _SHOWN),
        table(
            "Needs attention",
            orders.attention,
            ("item", "shop", "matter", "money", "detail"),
            _SHOWN,
        ),
    ]
    title, shown = f"Orders for {orders.date}", [each for each in tables if each.rows]
    said = paragraphs(orders)
    return Summary(title, facts(orders), said, orders.warnings, shown, orders.notes)


def facts(orders: OrderList) -> list[Fact]:
    """The headline figures."""
    rows, currency = orders._rows, orders._exports.settings.currency
    lines, suppliers = (
        sum(row.quantity > 0 for row in rows),
        int((orders.suppliers["lines"] > 0).sum()),
    )
    spent = f"with {amount(orders.freight, currency)} of freight" if orders.freight else ""
    if orders.budget is not None:
        spent = f"of a budget of {amount(orders.budget, currency)}{', ' * bool(spent)}{spent}"
    is_named = any(row.supplier for row in rows)
    source = f"from {_count(suppliers, 'supplier')}" * bool(lines and is_named)
    short = int((orders.attention["matter"] == RUNS_OUT).sum())
    found = [
        Fact("To spend", amount(orders.total_value + orders.freight, currency), spent),
        Fact("To order", f"{lines:,} of {_count(len(rows), 'item')}", source),
        Fact(
            "Needs attention",
            f"{len(orders.attention):,}",
            f"including {short:,} that will run out before an order can come" * bool(short),
        ),
    ]
    return found + [Fact("Failed", f"{orders.failed:,}", "not ordered")] * bool(orders.failed)


def paragraphs(orders: OrderList) -> list[str]:
    """What the budget cut, and whether prices might change."""
    found, cut, currency = [], cuts(orders._rows), orders._exports.settings.currency
    if cut.lines:
        found.append(
            f"The budget takes {amount(cut.value, currency)} off {_count(cut.lines, 'line')}. If "
            f"the next order makes up for it, that leaves about {number(cut.units_short, 2)} more "
            f"units short, and is expected to cost {amount(cut.cost, currency)}."
        )
    if count := len(orders.prices):
        found.append(
            f"The sales support another price for {_count(count, 'item')}. The workbook and the "
            "report list the suggestions."
        )
    return found


def warnings(orders: OrderList) -> Iterator[str]:
    """What is wrong with the list itself."""
    rows, budget = orders._rows, orders.budget
    if unpriced := sum(row.value is None for row in rows):
        yield (
            f"No unit cost is known for {_count(unpriced, 'order')}, so the total"
            f"{' and the budget leave' if budget is not None else ' leaves'} "
            f"{'it' if unpriced == 1 else 'them'} out. Give the costs in the stock sheet, or name "
            f"their column with {setting('stock.unit_cost_column')}."
        )
    said = Counter(text for row in rows if row.advice for text in row.advice.warnings)
    for text, count in said.most_common(_MOST_COMMON):
        if count >= _COMMON_SHARE * len(rows):
            yield f"For {_count(count, 'item')}: {text}"
    if budget is not None and (over := orders.total_value + orders.freight - budget) > 1e-5:
        yield f"The quantities set by hand go over the budget by {over:,.2f}."
    for each in orders.suppliers.to_dict("records"):
        terms = orders._exports.terms.get(each["supplier"].casefold())
        if terms and not terms.allows(each["value"]):
            yield f"The order from {each['supplier']} is below its least of {terms.least:,.2f}."


def notes(exports: Exports) -> list[str]:
    """The defaults, what was taken for what, and what the readers had to say."""
    taken = [
        f"In {Path(each.file).name}, read "
        + ", ".join(f'"{name}" as the {in_words(role)}' for role, name in each.columns.items())
        + "."
        for each in exports.taken.values()
        if each.columns
    ]
    return [*exports.notes[:1], *taken, *exports.notes[1:]]


def table(title: str, rows: pd.DataFrame, columns: Sequence[str], most: int | None = None) -> Table:
    """The first `most` rows as text, without the columns that are empty."""
    cells = {name: [_text(name, cell) for cell in rows[name][:most]] for name in columns}
    cells = {name: texts for name, texts in cells.items() if any(texts)}
    more = len(rows) - (most or len(rows))
    body = list(zip(*cells.values(), strict=True))
    words = [
        at
        for at, name in enumerate(cells)
        if name in (*LABELS, "reason", "matter", "detail", "note")
    ]
    note = f"And {more:,} more." * (more > 0)
    return Table(title, [HEADINGS[name] for name in cells], body, note, words)


def amount(value: float, currency: str) -> str:
    """A sum to the cent, as an invoice has it."""
    return money(1, currency).replace("1.00", f"{value:,.2f}")


def _text(column: str, cell: Any) -> str:
    if pd.isna(cell) or (column == "freight" and not cell):
        return ""
    if not isinstance(cell, float):
        return str(cell)
    if column in SUMS or (column in PRICES and math.isclose(cell, round(cell, 2))):
        return f"{cell:,.2f}"
    return number(cell, 9 if column not in PRICES else 5)


def _count(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
