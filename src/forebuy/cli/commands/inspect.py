"""`forebuy inspect`: what was understood of a file."""

from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.options import AsJson
from forebuy.cli.read_options import (
    Column,
    DateColumn,
    DateOrder,
    Decimal,
    Encoding,
    Item,
    ItemColumn,
    QuantityColumn,
    Sheet,
    SupplierColumn,
    Where,
)


def run(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV file or a workbook.")],
    column: Column = None,
    item: Item = None,
    where: Where = None,
    sheet: Sheet = None,
    date_column: DateColumn = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    item_column: ItemColumn = None,
    quantity_column: QuantityColumn = None,
    supplier_column: SupplierColumn = None,
    as_json: AsJson = False,
) -> None:
    """Show how a file of costs or sales is read: its dates, values, gaps and skipped rows."""
    from forebuy.cli.output import show
    from forebuy.files.tables import LedgerColumns, ReadOptions, SeriesSource, read_tables
    from forebuy.present.sparkline import print_chart

    options = ReadOptions(sheet, date_column, date_order, decimal, encoding)
    columns = LedgerColumns(column, quantity_column, item_column, supplier_column)
    reading = SeriesSource(read_tables(file, options), columns, where).reading(
        item and item.strip()
    )
    show(reading, as_json)
    if not as_json:
        print_chart(reading.values)
