"""The list's tables. Their columns have the names of the JSON keys, and `HEADINGS` for people."""

import datetime
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from forebuy.files.buying.taken import Taken
from forebuy.files.buying.terms import Size
from forebuy.messages import Wording, joined, reworded
from forebuy.orders import arithmetic, reasons
from forebuy.orders.listing.keeping import once_a_row
from forebuy.orders.rows import Row

HEADINGS = {
    "item": "Item",
    "shop": "Shop",
    "description": "Description",
    "supplier": "Supplier",
    "quantity": "Quantity",
    "packs": "Packs",
    "pack_size": "Pack size",
    "unit_cost": "Unit cost",
    "value": "Value",
    "arrives": "Arrives",
    "weeks_of_cover": "Weeks of cover",
    "covers_until": "Covers until",
    "expected_waste": "Expected waste",
    "on_hand": "On hand",
    "on_order": "On order",
    "expected_demand": "Expected demand",
    "safety_stock": "Safety stock",
    "bought_ahead": "Bought ahead",
    "adjustment": "Adjustment",
    "adjusted_for": "Adjusted for",
    "saving": "Saving",
    "weekly_demand": "Sales a week",
    "lead_days": "Lead time (days)",
    "wanted": "Best for the item alone",
    "cost_of_change": "Cost of the change",
    "reason": "Reason",
    "warnings": "Warnings",
    "error": "Error",
    "lines": "Lines",
    "freight": "Freight",
    "minimum": "Minimum order",
    "free_from": "Free freight from",
    "containers": "Containers",
    "fill": "Full",
    "next_order": "Next order",
    "note": "Note",
    "matter": "Matter",
    "money": "Money at stake",
    "detail": "Detail",
    "action": "What to do",
    "price": "Price now",
    "new_price": "Suggested price",
    "yearly_gain": "Gain a year",
    "low": "Lowest",
    "high": "Highest",
    "basis": "Basis",
    "old_cost": "Old cost",
    "new_cost": "New cost",
    "change": "Change",
    "min_order": "From a quantity of",
    "valid_from": "From",
    "valid_until": "Until",
    "cash_tied_up": "Cash tied up",
    "last_day": "Last day to act",
    "planned_ahead": "To add on that day",
    "file": "File",
    "export": "Given as",
    "outcome": "Outcome",
    "rows": "Rows",
    "units": "Units",
    "last_quantity": "Last time",
    "change_in_value": "Change in value",
    "expected": "Expected",
    "sold": "Sold",
    "miss_in_value": "Miss, at cost",
    "ordered": "Ordered",
    "from": "From",
    "to": "To",
    "needed": "Needed",
}
LABELS: tuple[str, ...] = ("item", "shop", "description", "supplier")
DATES = (
    "arrives",
    "covers_until",
    "valid_from",
    "valid_until",
    "last_day",
    "next_order",
    "ordered",
)
_COUNTS = ("lines", "rows")
TEXTS = (*LABELS, *DATES, "reason", "warnings", "error", "note", "matter", "detail")
TEXTS += ("file", "export", "outcome", "basis", "action", "adjusted_for", "from", "to")
TRANSFERS = ("item", "description", "from", "to", "quantity", "packs", "needed", "arrives")


def frame(rows: Sequence[Sequence[Any]], columns: Sequence[str]) -> pd.DataFrame:
    """A table whose figures are numbers even where none is known."""
    figures = {n: int if n in _COUNTS else float for n in columns if n not in TEXTS}
    return pd.DataFrame(list(rows), columns=list(columns)).astype(figures)


def labels(row: Row) -> tuple[str, ...]:
    """The cells under `LABELS`."""
    line = row.line
    return line.item, line.shop, line.stock.description, line.supplier


def orders(rows: Sequence[Row], wording: Wording) -> pd.DataFrame:
    """A row for each line. `weeks_of_cover` counts stock, open orders and this order."""
    cells = list(map(_cells, rows))
    columns = {name: [each[name] for each in cells] for name in cells[0]}
    for name in ("warnings", "error"):
        columns[name] = [str(reworded(text, wording)) if text else "" for text in columns[name]]
    return frame(list(zip(*columns.values(), strict=True)), list(columns))


@once_a_row
def _cells(row: Row) -> dict[str, Any]:
    return {
        **dict(zip(LABELS, labels(row), strict=True)),
        "quantity": row.quantity,
        "packs": row.line.packs_in(row.quantity),
        "pack_size": 1.0 if row.line.is_divisible else row.line.pack_size,
        "unit_cost": row.unit_cost,
        "value": row.value,
        "arrives": row.arrives,
        "weeks_of_cover": rounded(row.weeks_of_cover, 1),
        "covers_until": row.covers_until,
        "expected_waste": rounded(row.expected_waste, 1 - min(exponent(row.line.pack_size), 0)),
        "on_hand": row.on_hand,
        "on_order": row.on_order,
        "expected_demand": row.expected_demand,
        "safety_stock": row.safety_stock,
        "bought_ahead": row.bought_ahead,
        "adjustment": row.adjustment,
        "adjusted_for": arithmetic.in_words(row),
        "saving": rounded(row.saving, 2),
        "weekly_demand": rounded(row.weekly_demand, 3),
        "lead_days": rounded(row.line.lead_days, 1),
        "wanted": row.wanted,
        "cost_of_change": rounded(row.loss(row.wanted), 2),
        "reason": reasons.reason(row),
        "warnings": joined(row.warnings),
        "error": row.error,
    }


def transfers(rows: Sequence[Row]) -> pd.DataFrame:
    """By depot and shop, as goods are picked. The depot may send less than is `needed`, or more."""
    sent = (row.sent for row in rows if row.sent and row.sent.quantity)
    cells = []
    for row in sorted(sent, key=lambda row: (row.line.depot, row.line.shop)):
        line = row.line
        goods = line.item, line.stock.description, line.depot, line.shop
        cells.append((*goods, row.quantity, line.packs_in(row.quantity), row.wanted, row.arrives))
    return frame(cells, TRANSFERS)


def total(sizes: Iterable[Size]) -> Size:
    """The order that some lines add up to."""
    return Size(*(round(math.fsum(each), 6) for each in zip(*sizes, strict=True)))


def accounts(taken: Mapping[str, Taken]) -> pd.DataFrame:
    """Each file's rows and units as read, and then the outcomes that add up to those."""
    names = [Path(each.file).name for each in taken.values()]
    cells = [
        (name if names.count(name) == 1 else f"{name} ({kind})", kind, *outcome)
        for name, (kind, each) in zip(names, taken.items(), strict=True)
        for outcome in each.outcomes
    ]
    return frame(cells, ("file", "export", "outcome", "rows", "units"))


def records(table: pd.DataFrame) -> list[dict[str, Any]]:
    """The rows as JSON holds them."""
    names = list(table.columns)
    return [dict(zip(names, map(_plain, row), strict=True)) for row in table.itertuples(False)]


def _plain(cell: Any) -> Any:
    if isinstance(cell, datetime.date):
        return cell.isoformat()
    if isinstance(cell, float):
        return None if math.isnan(cell) else int(cell) if cell.is_integer() else cell
    return cell


def rounded(value: float | None, decimals: int) -> float | None:
    """With no minus before a 0."""
    return None if value is None else round(value, decimals) + 0.0


def exponent(value: float) -> int:
    """That of its first digit."""
    return math.floor(math.log10(value))
