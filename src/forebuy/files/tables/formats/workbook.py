"""The sheets of an XLSX, XLS, XLSB or ODS workbook, each as a grid of cells."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from forebuy.errors import InputError
from forebuy.files.tables.cells import UNSAVED, Grid, column_number
from forebuy.files.tables.formats.failed_cells import Faults, xls_faults, xlsx_faults
from forebuy.files.tables.formats.ods import OdsSheet, survey_ods
from forebuy.files.tables.formats.source import EXPORT, UNPACK
from forebuy.files.tables.limits import MEGABYTE, MOST, check_limit, check_shape
from forebuy.messages import Message
from forebuy.messages.tables import TableFile

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


Merge: TypeAlias = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last cell of a merged range, each as a row and a column from 0."""


@dataclass(frozen=True)
class Sheet:
    """A sheet's columns, its merged ranges, and what is wrong with it."""

    grid: Grid
    merges: Sequence[Merge] = ()
    warnings: Sequence[Message] = ()


class Workbook:
    """An open workbook. `sheets` are all its names, and `visible` those not hidden."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _refusing_damage(content):
            self._content = content
            self._ods = _check_archive(content) if content.startswith(b"PK") else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [
            each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet
        ]
        self.sheets = tuple(each.name for each in sheets)
        self.visible = tuple(s.name for s in sheets if s.visible == SheetVisibleEnum.Visible)

    def sheet(self, name: str) -> Sheet:
        """The cells of a sheet, from A1. One that failed holds its error, and is never empty."""
        with _refusing_damage(b""):
            found = self._book.get_sheet_by_name(name)
            faults, merges = self._marks(name)
            corners = [*faults, *([found.end] if found.end else [])]
            if not corners:
                return Sheet([])
            shape = tuple(1 + max(each) for each in zip(*corners, strict=True))
            check_shape(*shape)
            cells = np.full(shape, "", dtype=object)
            if found.end:
                rows = found.to_python(skip_empty_area=False)
                cells[: len(rows), : len(rows[0])] = rows
            merges = merges or found.merged_cell_ranges or []
        for place, text in faults.items():
            cells[place] = text
        if unsaved := [row + 1 for (row, _), text in faults.items() if text == UNSAVED]:
            warning = TableFile.unsaved_formulas(sheet=name, count=len(unsaved), row=min(unsaved))
            return Sheet(list(cells.T), merges, [warning])
        return Sheet(list(cells.T), merges)

    def _marks(self, name: str) -> tuple[Faults, Sequence[Merge]]:
        """What the library does not report: failed cells, and an ODS file's merged ones."""
        if self._ods is not None:
            marks = self._ods.get(name, OdsSheet())
            return marks.faults, marks.merges
        finder = xlsx_faults if self._content.startswith(b"PK") else xls_faults
        return finder(self._content, name), ()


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


def _check_archive(content: bytes) -> dict[str, OdsSheet] | None:
    """Refuse what is no workbook or too large. Measuring an ODS file also surveys its sheets."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_limit(sum(p.file_size for p in archive.infolist()) / MEGABYTE, "megabytes unpacked")
        names = archive.namelist()
        if not _WORKBOOK_PARTS.intersection(name.replace("\\", "/").lower() for name in names):
            if any(name.startswith(("word/", "ppt/", "Index/")) for name in names):
                raise InputError("is a Word, PowerPoint or Numbers document, not a table", EXPORT)
            raise InputError("is a ZIP archive, not a table", UNPACK)
        for name in names:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _check_extent(archive, name)
        if "content.xml" not in names:
            return None
        with archive.open("content.xml") as part:
            return survey_ods(part)


def _check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one stray far cell could use up all memory."""
    with archive.open(name) as part:
        extent = _EXTENT.search(part.read(4000))
    if extent and column_number(extent[1].decode()) * int(extent[2]) <= MOST["cells"]:
        return
    # The stated extent counts cells that are only formatted; look at those that are filled.
    rows = columns = 0
    for cell in _FILLED_CELL.finditer(archive.read(name)):
        rows, columns = max(rows, int(cell[2])), max(columns, column_number(cell[1].decode()))
    check_limit(rows * columns, "cells")
