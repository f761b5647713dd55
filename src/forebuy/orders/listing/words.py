"""An order list in a buyer's words."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from forebuy.files.accounts import READ
from forebuy.messages.figures import counted, money, number
from forebuy.orders.listing.attention import Matter
from forebuy.orders.listing.listing import Listing
from forebuy.orders.listing.tables import HEADINGS, LABELS
from forebuy.orders.rows import Cause, Row
from forebuy.summary import Fact, Summary, Table

SUMS = ("value", "freight", "minimum", "free_from", "money", "cost_of_change", "yearly_gain")
PRICES = ("unit_cost", "price", "new_price")

_SHOWN = 10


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


def summary(orders: Listing) -> Summary:
    """The totals, the suppliers, and the top of the longer tables."""
    ordered = orders.orders[orders.orders["quantity"] > 0]
    largest = ordered.sort_values("value", ascending=False, kind="stable")
    columns: tuple[str, ...] = (
        "item",
        "shop",
        "description",
        "supplier",
        "quantity",
        "value",
        "arrives",
    )
    columns += ("covers_until", "expected_waste")
    tables = [
        suppliers_table(orders),
        table("The largest orders", largest, columns, _SHOWN),
        table(
            "Needs attention",
            orders.attention,
            ("item", "shop", "matter", "money", "detail"),
            _SHOWN,
        ),
        accounts_table(orders.accounts),
    ]
    title, shown = f"Orders for {orders.date}", [each for each in tables if each.rows]
    said = paragraphs(orders)
    return Summary(title, facts(orders), said, orders.warnings, shown, orders.notes)


def suppliers_table(orders: Listing) -> Table:
    """The largest suppliers' orders."""
    columns = ("supplier", "lines", "value", "freight", "note")
    return table("By supplier", orders.suppliers, columns, 30)


def accounts_table(accounts: pd.DataFrame) -> Table:
    """With each file named once, beside what was read."""
    named = accounts.assign(file=accounts["file"].where(accounts["outcome"] == READ, ""))
    return table("Every row accounted for", named, ("file", "outcome", "rows", "units"))


def facts(orders: Listing) -> list[Fact]:
    """The headline figures."""
    rows, currency = orders._rows, orders._exports.settings.currency
    spent = []
    if orders.budget is not None:
        spent.append(f"of a budget of {amount(orders.budget, currency)}")
    if orders.freight:
        spent.append(f"with {amount(orders.freight, currency)} of freight")
    lines, source = sum(row.quantity > 0 for row in rows), ""
    if lines and any(row.supplier for row in rows):
        source = f"from {counted(int((orders.suppliers['lines'] > 0).sum()), 'supplier')}"
    short = sum(each.matter is Matter.RUNS_OUT for each in orders._concerns)
    urgent = f"including {short:,} that will run out before an order can come" if short else ""
    found = [
        Fact("To spend", amount(orders.total_value + orders.freight, currency), ", ".join(spent)),
        Fact("To order", f"{lines:,} of {counted(len(rows), 'item')}", source),
        Fact("Needs attention", f"{len(orders.attention):,}", urgent),
    ]
    if orders.failed:
        found.append(Fact("Failed", f"{orders.failed:,}", "not ordered"))
    return found


def paragraphs(orders: Listing) -> list[str]:
    """What the budget cut, and whether prices might change."""
    found, cut, currency = [], cuts(orders._rows), orders._exports.settings.currency
    if cut.lines:
        found.append(
            f"The budget takes {amount(cut.value, currency)} off {counted(cut.lines, 'line')}. If "
            f"the next order makes up for it, that leaves about {number(cut.units_short, 2)} more "
            f"units short, and is expected to cost {amount(cut.cost, currency)}."
        )
    if count := len(orders.prices):
        found.append(
            f"The sales support another price for {counted(count, 'item')}. The workbook and the "
            "report list the suggestions."
        )
    return found


def table(title: str, rows: pd.DataFrame, columns: Sequence[str], most: int | None = None) -> Table:
    """The first `most` rows as text, without the columns that are empty."""
    cells = {name: [_text(name, cell) for cell in rows[name][:most]] for name in columns}
    cells = {name: texts for name, texts in cells.items() if any(texts)}
    more = len(rows) - (most or len(rows))
    body = list(zip(*cells.values(), strict=True))
    words = [
        at
        for at, name in enumerate(cells)
        if name in (*LABELS, "reason", "matter", "detail", "note", "file", "outcome")
    ]
    note = f"And {more:,} more." if more > 0 else ""
    return Table(title, [HEADINGS[name] for name in cells], body, note, words)


def amount(value: float, currency: str) -> str:
    """A sum to the cent, as an invoice has it."""
    return money(1, currency).replace("1.00", f"{value:,.2f}")


def _text(column: str, cell: Any) -> str:
    if pd.isna(cell) or (column in ("freight", "expected_waste") and not cell):
        return ""
    if not isinstance(cell, float):
        return f"{cell:,}" if column == "rows" else str(cell)
    if column in SUMS or (column in PRICES and math.isclose(cell, round(cell, 2))):
        return f"{cell:,.2f}"
    return number(cell, 9 if column not in PRICES else 5)
