"""`forebuy inspect`: what was understood of a file."""

from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.options import AsJson
from forebuy.cli.read_options import Column, DateColumn, DateOrder, Decimal, Encoding, Sheet


def run(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A CSV file or a workbook.")],
    column: Column = None,
    sheet: Sheet = None,
    date_column: DateColumn = None,
    date_order: DateOrder = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Show how a file of costs or sales is read: its dates, values, gaps and skipped rows."""
    from forebuy.cli.output import show
    from forebuy.files.tables import ReadOptions, read_series
    from forebuy.present.sparkline import print_chart

    options = ReadOptions(sheet, date_column, date_order, decimal, encoding)
    reading = read_series(file, column, options)
    show(reading, as_json)
    if not as_json:
        print_chart(reading.values)
