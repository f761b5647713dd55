"""Tables for users' spreadsheets, in which text stays text."""

import codecs
import io
import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables.read import require_parquet
from forebuy.store.atomic import check_output, write_atomically

_SUFFIXES = (".csv", ".tsv", ".xlsx", ".parquet")
_FORMULA = re.compile(r"\s*'*[-=+@]")
_SHEET_ROWS = 1_048_576
_ROWS_AT_ONCE = 500


def check_table_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, a path that `write_table` would refuse."""
    check_output(path, inputs)
    if path.suffix.lower() not in _SUFFIXES:
        remedy = f"End the name with one of {', '.join(_SUFFIXES)}."
        raise InputError(
            "the name does not say what kind of table to write", remedy, file=str(path)
        )
    if path.suffix.lower() == ".parquet":
        try:
            require_parquet()
        except InputError as error:
            raise error.in_file(path) from None


def write_table(
    frame: pd.DataFrame, path: Path | str, inputs: Iterable[Path] = (), separator: str = ","
) -> None:
    """Write `frame`, without its index, in the format that the suffix of `path` names.

    `separator` is that of the user's own files, as for `csv_bytes`.
    """
    path = Path(path)
    check_table_output(path, inputs)
    suffix = path.suffix.lower()
    content: bytes | Iterator[bytes]
    if suffix == ".parquet":
        content = frame.to_parquet(index=False)
    elif suffix == ".xlsx":
        if len(frame) >= _SHEET_ROWS:
            cause = f"a sheet cannot hold {len(frame):,} rows"
            raise InputError(cause, "Write CSV or Parquet instead.", file=str(path))
        content = _workbook(frame)
    else:
        content = _csv_pieces(frame, "\t" if suffix == ".tsv" else _csv_separator(separator))
    write_atomically(path, content)


def csv_bytes(frame: pd.DataFrame, separator: str = ",") -> bytes:
    """A CSV file, with semicolons and decimal commas if the user's `separator` is a semicolon."""
    return b"".join(_csv_pieces(frame, _csv_separator(separator)))


def _csv_separator(theirs: str) -> str:
    """A spreadsheet opens a CSV file in columns with only one of these two."""
    return ";" if theirs == ";" else ","


def _csv_pieces(frame: pd.DataFrame, separator: str) -> Iterator[bytes]:
    """The file a few rows at a time, as the whole text would take several times the table."""
    texts = (frame.iloc[:, index] for index, dtype in enumerate(frame.dtypes) if dtype.kind == "O")
    if not all(str(cell).isascii() for cell in chain(frame.columns, chain.from_iterable(texts))):
        # Without the mark, Excel reads UTF-8 in the local code page.
        yield codecs.BOM_UTF8
    for start in range(0, max(len(frame), 1), _ROWS_AT_ONCE):
        rows = frame.iloc[start : start + _ROWS_AT_ONCE]
        yield csv_text(rows, separator, with_header=start == 0).encode()


def csv_text(frame: pd.DataFrame, separator: str = ",", with_header: bool = True) -> str:
    """`frame` as CSV. Text that a spreadsheet would run as a formula gets an apostrophe first."""
    safe = frame.copy()
    for index, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O" or (dtype.kind == "f" and separator == ";"):
            cells = map(_guarded, frame.iloc[:, index])
            cells = map(_with_comma, cells) if separator == ";" else cells
            safe.isetitem(index, np.fromiter(cells, object, len(frame)))
    header = [_guarded(str(name)) for name in frame.columns]
    return safe.to_csv(
        index=False, header=with_header and header, sep=separator, lineterminator="\n"
    )


def _with_comma(cell: Any) -> Any:
    if not isinstance(cell, float) or not math.isfinite(cell):
        return cell
    # A fourth decimal shows any reader that the comma in 1,234 does not separate thousands.
    return re.sub(r"^-?[1-9]\d{0,2},\d{3}$", r"\g<0>0", str(cell).replace(".", ","))


def _plain(cell: Any) -> Any:
    return "; ".join(map(str, cell)) if isinstance(cell, list | tuple) else cell


def _guarded(cell: Any) -> Any:
    cell = _plain(cell)
    if not isinstance(cell, str):
        return cell
    # A bare carriage return would end the row, and start another with what follows it.
    text = cell.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if looks_like_formula(text) else text


def looks_like_formula(text: str) -> bool:
    """Whether a CSV file has an apostrophe before it."""
    return bool(_FORMULA.match(text))


def _workbook(frame: pd.DataFrame) -> bytes:
    import xlsxwriter

    buffer = io.BytesIO()
    settings = {"in_memory": True, "default_date_format": "yyyy-mm-dd", "remove_timezone": True}
    with xlsxwriter.Workbook(buffer, settings) as book:
        sheet, bold = book.add_worksheet(), book.add_format({"bold": True})
        as_text = book.add_format({"num_format": "@"})
        sheet.freeze_panes(1, 0)
        for column, (name, cells) in enumerate(frame.items()):
            sheet.set_column(column, column, max(len(str(name)) + 2, 12))
            sheet.write_string(0, column, str(name), bold)
            for row, cell in enumerate(map(_plain, cells), 1):
                if pd.isna(cell) or cell == "":
                    continue
                if isinstance(cell, bool | np.bool_):
                    sheet.write_boolean(row, column, bool(cell))
                elif isinstance(cell, Real) and math.isfinite(cell):
                    sheet.write_number(row, column, cell)
                elif hasattr(cell, "toordinal"):
                    sheet.write_datetime(row, column, cell)
                else:
                    sheet.write_string(row, column, str(cell), as_text)
    return buffer.getvalue()
