"""The sheets of an XLSX, XLS, XLSB or ODS workbook, each as a grid of cells."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from forebuy.errors import InputError
from forebuy.files.tables.formats.cells import Cells
from forebuy.files.tables.formats.limits import MEGABYTE, MOST, check_limit, check_shape
from forebuy.files.tables.formats.source import EXPORT
from forebuy.files.tables.layout.names import column_number

_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
_EXTENT = re.compile(rb'<(?:\w+:)?dimension ref="(?:\w+:)?([A-Z]+)(\d+)"')
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c r="([A-Z]+)(\d+)"[^>]*(?<!/)>')


class Workbook:
    """An open workbook. `sheets` are all its names, and `visible` those not hidden."""

    def __init__(self, content: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        with _refusing_damage(content):
            if content.startswith(b"PK"):
                _check_archive(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        sheets = [
            each for each in self._book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet
        ]
        self.sheets = tuple(each.name for each in sheets)
        self.visible = tuple(s.name for s in sheets if s.visible == SheetVisibleEnum.Visible)

    def grid(self, sheet: str) -> list[Cells]:
        """The columns of `sheet`, from cell A1."""
        with _refusing_damage(b""):
            cells = self._book.get_sheet_by_name(sheet)
            if cells.end is None:
                return []
            check_shape(cells.end[0] + 1, cells.end[1] + 1)
            return list(np.array(cells.to_python(skip_empty_area=False), dtype=object).T)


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


def _check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        check_limit(sum(p.file_size for p in archive.infolist()) / MEGABYTE, "megabytes unpacked")
        names = archive.namelist()
        if not _WORKBOOK_PARTS.intersection(name.replace("\\", "/").lower() for name in names):
            if any(name.startswith(("word/", "ppt/", "Index/")) for name in names):
                raise InputError("is a Word, PowerPoint or Numbers document, not a table", EXPORT)
            raise InputError(
                "is a ZIP archive, not a table", "Unpack it and give the table inside."
            )
        for name in names:
            if re.fullmatch(r"xl/worksheets/[^/]+\.xml", name):
                _check_extent(archive, name)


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
