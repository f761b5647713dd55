"""From any source to its tables."""

import importlib.util
import io
from collections.abc import Iterator, Sequence

import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables.cells import Grid, Merge
from forebuy.files.tables.formats.delimited import split_text
from forebuy.files.tables.formats.source import (
    Source,
    content_of,
    kind_of,
    name_of,
    refuse_other_text,
)
from forebuy.files.tables.formats.workbook import Sheet, Workbook
from forebuy.files.tables.layout.body import Body, body_of_frame, body_of_grid
from forebuy.files.tables.layout.names import find_name
from forebuy.files.tables.layout.wide import long_body, periods_across, years_by_months
from forebuy.files.tables.limits import check_shape
from forebuy.files.tables.options import AUTOMATIC, ReadOptions
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.text import decode
from forebuy.files.vocabulary import LIKELY_WORDS, is_word
from forebuy.messages import Message
from forebuy.messages.tables import TableFile


class NoRowsError(InputError):
    """The file has at most a header."""


def read_table(source: Source, options: ReadOptions = AUTOMATIC, long: bool = False) -> DataTable:
    """The table in a file or a data frame; in a workbook, the first sheet that holds data."""
    tables = read_tables(source, options, long=long)
    with_numbers = (
        t for t in tables if Kind.NUMBER in map(t.kind, t.columns) and len(t.columns) > 1
    )
    return tables[0] if len(tables) == 1 else next(with_numbers, tables[0])


def read_tables(
    source: Source,
    options: ReadOptions = AUTOMATIC,
    headed: str | None = None,
    long: bool = False,
    is_price_list: bool = False,
) -> list[DataTable]:
    """Every table in `source` that has rows, cover sheets aside. There is at least one.

    A row with the cell `headed` is the header for certain. If `long`, a table of quantities with a
    column for each period gets a row for each cell. If it `is_price_list`, dates and numbers
    in its top row are headings, and cover sheets come last, as they may give its days.
    """
    name = name_of(source)
    try:
        tables = [
            table
            for table in _tables(source, name, options, headed, long, is_price_list)
            if len(table)
        ]
        if not tables:
            raise NoRowsError("has no rows of data", "Download or export it again, with its rows.")
    except InputError as error:
        raise error.in_file(name) from None
    covers = [table for table in tables if is_word(table.sheet or "", "cover_sheet")]
    others = [table for table in tables if table not in covers]
    return others + covers if is_price_list or not others else others


def _tables(
    source: Source,
    name: str,
    options: ReadOptions,
    headed: str | None,
    long: bool,
    is_price_list: bool,
) -> Iterator[DataTable]:
    def body(grid: Grid, separator: str, merges: Sequence[Merge] = ()) -> Body:
        wide = years_by_months(grid) if grid and not (headed or is_price_list) else None
        if wide := wide or (periods_across(grid) if grid and long else None):
            return long_body(grid, wide, merges)
        return body_of_grid(grid, separator, headed, merges, is_price_list)

    if isinstance(source, pd.DataFrame | pd.Series):
        yield DataTable(body_of_frame(source), name, options)
        return
    content = content_of(source)
    kind = kind_of(content)
    if kind == "workbook":
        book = Workbook(content)
        sheets, refusals = _readable(book, _sheets(book, options.sheet))
        for sheet, cells in sheets.items():
            found = body(cells.grid, "", cells.merges)
            table = DataTable(found, name, options, sheet, book.visible)
            table.warnings += [*cells.warnings, *refusals]
            yield table
    elif kind == "parquet":
        yield DataTable(body_of_frame(_parquet(content)), name, options)
    else:
        text, guess = decode(content, name, options.encoding, LIKELY_WORDS)
        del content
        refuse_other_text(text)
        grid, separator = split_text(text)
        table = DataTable(body(grid, separator), name, options, separator=separator)
        if guess and guess.is_clear:
            table.notes.append(TableFile.likely_encoding(encoding=guess.encoding))
        elif guess:
            table.warnings.append(TableFile.guessed_encoding(encoding=guess.encoding))
        yield table


def _readable(book: Workbook, names: Sequence[str]) -> tuple[dict[str, Sheet], list[Message]]:
    """A sheet that is refused gets a warning, unless no other holds a table."""
    sheets, errors = {}, {}
    for name in names:
        try:
            sheets[name] = book.sheet(name)
        except InputError as error:
            errors[name] = error
    if errors and not any(len(each.grid) > 1 for each in sheets.values()):
        raise next(iter(errors.values()))
    return sheets, [TableFile.sheet_unread(sheet=n, cause=e.cause) for n, e in errors.items()]


def _sheets(book: Workbook, wanted: str | int | None) -> tuple[str, ...]:
    if wanted is None:
        return book.visible
    # Numbers count the tabs that a user sees.
    tabs = [book.visible.index(name) + 1 if name in book.visible else -1 for name in book.sheets]
    return (book.sheets[find_name(wanted, book.sheets, [()] * len(tabs), tabs, "sheet")],)


def require_parquet() -> None:
    """Refuse Parquet where its optional library is absent."""
    if not importlib.util.find_spec("pyarrow"):
        raise InputError(
            "Parquet needs the pyarrow library",
            "Install Forebuy's parquet extra (pip install pyarrow), or use CSV or XLSX.",
        )


def _parquet(content: bytes) -> pd.DataFrame:
    require_parquet()
    import pyarrow
    import pyarrow.parquet

    try:
        file = pyarrow.parquet.ParquetFile(io.BytesIO(content))
        check_shape(file.metadata.num_rows, file.metadata.num_columns)
        frame: pd.DataFrame = file.read().to_pandas()
    except (pyarrow.ArrowException, OSError):
        raise InputError("is a damaged Parquet file", "Export it again.") from None
    return frame
