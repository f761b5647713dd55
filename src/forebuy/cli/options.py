"""Arguments and options that several commands take."""

from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer


def option(help: str, metavar: str | None = None, *, flag: str = "", **more: Any) -> Any:
    """A Typer option, named after its parameter unless it has a `flag`."""
    flags = [flag] if flag else []
    return typer.Option(*flags, help=help, metavar=metavar, **more)


file_option = partial(option, metavar="FILE")

ScenarioPath = Annotated[Path, typer.Argument(metavar="SCENARIO", help="A scenario file (TOML).")]
AsJson = Annotated[bool, option("Print one JSON object and nothing else.", flag="--json")]
Report = Annotated[Path | None, file_option("Also write an HTML report.")]
Tolerance = Annotated[float, option("The error allowed, as a share of the profit.")]
Seed = Annotated[int, option("The same seed gives the same random draws.", min=0)]
WorkerCount = Annotated[int | None, option("Processes here. By default, one a core.", "N")]
Scheduler = Annotated[str | None, option("Plan on this Dask cluster instead.", "ADDRESS")]

# These settle how a table is read. A scenario has keys of the same names.
_reading = partial(option, metavar="NAME", rich_help_panel="Reading the file")
Column = Annotated[
    str | None, _reading("The column of values: its name, a part of it, or its letter.")
]
Sheet = Annotated[str | None, _reading("A workbook's sheet, by name or number.")]
DateColumn = Annotated[str | None, _reading("The column of dates.")]
DateOrder = Annotated[
    str | None, _reading("day-first, month-first or year-first, as in 01/02/03.", metavar="ORDER")
]
Decimal = Annotated[str | None, _reading('The decimal mark: "." or ",".', metavar="MARK")]
Encoding = Annotated[str | None, _reading("The text's code page, such as cp1252 or shift_jis.")]
Item = Annotated[str | None, _reading("The item to take, from a ledger or a table of several.")]
Where = Annotated[
    list[str] | None,
    _reading("Take only the rows with this label. Repeat for more.", metavar="COLUMN=VALUE"),
]
ItemColumn = Annotated[str | None, _reading("The column of items.")]
QuantityColumn = Annotated[str | None, _reading("The units bought or sold.")]
SupplierColumn = Annotated[str | None, _reading("A ledger's column of suppliers.")]
