"""`forebuy inspect`: what was understood of a file."""

from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli import read_options as reading
from forebuy.cli.options import AsJson
from forebuy.cli.output import show


def run(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV file or a workbook.")],
    column: reading.Column = None,
    item: reading.Item = None,
    where: reading.Where = None,
    sheet: reading.Sheet = None,
    date_column: reading.DateColumn = None,
    date_order: reading.DateOrder = None,
    decimal: reading.Decimal = None,
    encoding: reading.Encoding = None,
    item_column: reading.ItemColumn = None,
    quantity_column: reading.QuantityColumn = None,
    supplier_column: reading.SupplierColumn = None,
    as_json: AsJson = False,
) -> None:
    """Show how a file of costs or sales is read: its dates, values, gaps and skipped rows."""
    from forebuy.files.tables import LedgerColumns, ReadOptions, read_tables
    from forebuy.present.sparkline import print_chart
    from forebuy.scenario.series import SeriesSource

    options = ReadOptions(sheet, date_column, date_order, decimal, encoding)
    columns = LedgerColumns(column, quantity_column, item_column, supplier_column)
    found = SeriesSource(read_tables(file, options), columns, where).reading(item and item.strip())
    show(found, as_json)
    if not as_json:
        print_chart(found.values)
