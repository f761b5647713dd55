"""The sheets of an XLSX, XLS, XLSB or ODS workbook, each as a grid of cells."""

import io
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import IO, Any, NamedTuple

import numpy as np

from forebuy.errors import InputError
from forebuy.files.tables.cells import UNSAVED, Cells, Grid, Merge
from forebuy.files.tables.formats.ods import OdsBook
from forebuy.files.tables.formats.source import EXPORT, UNPACK
from forebuy.files.tables.formats.xls import XlsBook
from forebuy.files.tables.formats.xlsx import MendedBook
from forebuy.files.tables.limits import MEGABYTE, check_limit, check_shape
from forebuy.messages import Message
from forebuy.messages.tables import TableFile

# The starts of the two records in which an XLS file keeps an error: as a value, and as a result.
_XLS_ERROR = re.compile(rb"(?s)\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02\x00.\x00{3}\xff\xff")


class Sheet(NamedTuple):
    """A sheet's columns, its merged ranges, and what is wrong with it."""

    grid: Grid
    merges: Sequence[Merge] = ()
    warnings: Sequence[Message] = ()


class Workbook:
    """An open workbook. `sheets` are all its names, and `visible` those not hidden."""

    def __init__(self, content: bytes) -> None:
        with _refusing_damage(content):
            self._book = _open_archive(content) if content[:2] == b"PK" else _open_xls(content)
        self.sheets = tuple(self._book.is_visible)
        self.visible = tuple(name for name in self.sheets if self._book.is_visible[name])

    def sheet(self, name: str) -> Sheet:
        """The cells of a sheet, from A1. One that failed holds its error, and is never empty."""
        try:
            with _refusing_damage(b""):
                cells, merges = self._book.cells(name)
        except InputError as error:
            raise error.but(key=f'sheet "{name}"') from None
        grid, rows = list(cells.T), np.nonzero(cells == UNSAVED)[0]
        if not rows.size:
            return Sheet(grid, merges)
        warning = TableFile.unsaved_formulas(sheet=name, count=rows.size, row=int(rows[0]) + 1)
        return Sheet(grid, merges, [warning])


class _CalamineBook:
    def __init__(self, content: IO[bytes], stand_ins: Mapping[float, Any]) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._book, self._stand_ins = CalamineWorkbook.from_filelike(content), stand_ins
        sheets = (s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet)
        self.is_visible = {s.name: s.visible == SheetVisibleEnum.Visible for s in sheets}

    def cells(self, name: str) -> tuple[Cells, Sequence[Merge]]:
        found = self._book.get_sheet_by_name(name)
        rows, columns = (last + 1 for last in found.end or (-1, -1))
        check_shape(rows, columns)
        cells = np.array(found.to_python(skip_empty_area=False), dtype=object)
        if self._stand_ins:
            cells = np.frompyfunc(self._stand_ins.get, 2, 1)(cells, cells)
        if cells.size and isinstance(cells[0, 0], InputError):
            raise cells[0, 0]
        return cells.reshape(rows, columns), found.merged_cell_ranges or []


def with_merges_filled(grid: Grid, merges: Sequence[Merge], start: int) -> Grid:
    """Each merged range from row `start` on, filled. One across an empty row stays a heading."""
    if not merges:
        return grid
    cells = np.array(grid, dtype=object).T
    for (top, left), (bottom, right) in merges:
        if start <= top < len(cells) and left < len(grid):
            is_alone = top == bottom and np.count_nonzero(cells[top] != "") == 1
            if not is_alone:
                cells[top : bottom + 1, left : right + 1] = cells[top, left]
    return list(cells.T)


@contextmanager
def _refusing_damage(content: bytes) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in the Rust library is no Exception
        if "password" in str(error).lower() or "EncryptedPackage".encode("utf-16-le") in content:
            raise InputError("is locked with a password", "Save a copy without one.") from None
        remedy = "Download it again, or open it and save it as XLSX or CSV."
        raise InputError("is damaged, cut short or no workbook", remedy) from None


def _open_xls(content: bytes) -> XlsBook | _CalamineBook:
    try:
        return XlsBook(content)
    except Exception:  # xlrd sees errors and formats, but calamine forgives more
        if _XLS_ERROR.search(content):
            raise
        return _CalamineBook(io.BytesIO(content), {})


def _open_archive(content: bytes) -> OdsBook | _CalamineBook:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_limit(sum(p.file_size for p in archive.infolist()) / MEGABYTE, "megabytes unpacked")
        names = [name.replace("\\", "/").lower() for name in archive.namelist()]
        if "xl/workbook.xml" in names or "xl/workbook.bin" in names:
            mended = MendedBook(archive)
            return _CalamineBook(mended.content, mended.stand_ins)
        if "content.xml" in names:
            with archive.open("content.xml") as part:
                return OdsBook(part)
    if any(name.startswith(("word/", "ppt/", "index/")) for name in names):
        raise InputError("is a Word, PowerPoint or Numbers document, not a table", EXPORT)
    raise InputError("is a ZIP archive, not a table", UNPACK)
