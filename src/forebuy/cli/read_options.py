"""The options that settle how a table is read. A scenario has keys of the same names."""

from typing import Annotated, Any

import typer


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help, rich_help_panel="Reading the file")


Column = Annotated[
    str | None,
    _option("--column", "NAME", "The column of values: its name, a part of it, or its letter."),
]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "A workbook's sheet, by name or number.")]
DateColumn = Annotated[str | None, _option("--date-column", "NAME", "The column of dates.")]
DateOrder = Annotated[
    str | None,
    _option("--date-order", "ORDER", "day-first, month-first or year-first, as in 01/02/03."),
]
Decimal = Annotated[str | None, _option("--decimal", "MARK", 'The decimal mark: "." or ",".')]
Encoding = Annotated[
    str | None, _option("--encoding", "NAME", "The text's code page, such as cp1252 or shift_jis.")
]
Item = Annotated[
    str | None, _option("--item", "NAME", "The item to take, from a ledger or a table of several.")
]
Where = Annotated[
    list[str] | None,
    _option("--where", "COLUMN=VALUE", "Take only the rows with this label. Repeat for more."),
]
ItemColumn = Annotated[str | None, _option("--item-column", "NAME", "The column of items.")]
QuantityColumn = Annotated[
    str | None, _option("--quantity-column", "NAME", "The units bought or sold.")
]
SupplierColumn = Annotated[
    str | None, _option("--supplier-column", "NAME", "A ledger's column of suppliers.")
]
