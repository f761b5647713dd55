"""The fields that settle how a file is read, and the words for them in a message."""

from __future__ import annotations

FILE_FIELDS = {
    "sheet": "Sheet",
    "column": "Column of costs",
    "date_column": "Column of dates",
    "quantity_column": "Column of quantities",
    "price_column": "Column of prices",
    "revenue_column": "Column of revenue",
    "item_column": "Column of items",
    "supplier_column": "Column of suppliers",
    "item": "Item",
    "where": "Only the rows where",
    "date_order": "Order of a date",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
}
QUOTE_FIELDS = {
    "quotes_column": "Column of prices",
    "quotes_scale": "Factor to your unit",
    "quotes_gap": "Your cost above the quotes",
}


def as_field(key: str, value: str | None) -> str | None:
    """The field for `key`, if a page has one."""
    label = (FILE_FIELDS | QUOTE_FIELDS).get(key.rpartition(".")[2])
    return label and f"the field “{label}”" + ("" if value is None else f" set to “{value}”")
