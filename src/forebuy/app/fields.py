"""The fields that settle how a file is read."""

from collections.abc import Iterable

FILE_FIELDS = {
    "sheet": "Sheet",
    "column": "Column of costs",
    "date_column": "Column of dates",
    "quantity_column": "Column of quantities",
    "price_column": "Column of prices",
    "revenue_column": "Column of revenue",
    "item_column": "Column of items",
    "supplier_column": "Column of suppliers",
    "shop_column": "Column of shops",
    "stock_column": "Column of stock",
    "stockout_column": "Column that marks a sell-out",
    "item": "Item",
    "where": "Only the rows where",
    "date_order": "Order of a date",
    "decimal": "Decimal mark",
    "encoding": "Text encoding",
}
QUOTE_FIELDS = {
    "quotes_column": "Column of prices",
    "quotes_unit": "Unit of the quotes",
    "quotes_currency": "Currency of the quotes",
    "exchange_rate": "Your money for one of theirs",
    "quotes_scale": "Factor to your unit",
    "quotes_gap": "Your cost above the quotes",
    **{f"quotes_{key}": FILE_FIELDS[key] for key in ("sheet", "date_order", "decimal", "encoding")},
}
AUTOMATIC = {"": "Automatic"}
FORMATS: dict[str, dict[str, str]] = {
    "date_order": {
        **AUTOMATIC,
        "day-first": "Day first: 31/01/24",
        "month-first": "Month first: 01/31/24",
        "year-first": "Year first: 24/01/31",
    },
    "decimal": {**AUTOMATIC, ".": "Point: 1,234.5", ",": "Comma: 1.234,5"},
    "encoding": {
        **AUTOMATIC,
        "utf-8": "Unicode (UTF-8)",
        "utf-16": "Unicode (UTF-16)",
        "cp1252": "Western European",
        "cp1250": "Central European",
        "cp1257": "Baltic",
        "cp1251": "Cyrillic",
        "cp1253": "Greek",
        "cp1254": "Turkish",
        "cp1255": "Hebrew",
        "cp1256": "Arabic",
        "cp874": "Thai",
        "cp932": "Japanese",
        "gb18030": "Simplified Chinese",
        "big5": "Traditional Chinese",
        "cp949": "Korean",
    },
}


def automatic(names: Iterable[str], found: str | None = None) -> dict[str, str]:
    """A menu of `names`. Its first option leaves the choice to the reader, which took `found`."""
    return ({"": f"{found} (found)"} if found else AUTOMATIC) | {name: name for name in names}
