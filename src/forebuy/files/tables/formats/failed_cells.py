"""Cells with an error, or a formula that has no saved value. The library gives them as empty."""

import io
import posixpath
import re
import zipfile
from typing import TypeAlias
from xml.etree import ElementTree

from forebuy.files.tables.cells import UNSAVED, column_number

Faults: TypeAlias = dict[tuple[int, int], str]
"""The text that stands for each such cell, by its row and column from 0."""

_MAY_HAVE_FAILED = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")
_PLACE = re.compile(r"([A-Z]+)(\d+)")
# The starts of the two records in which an XLS file keeps an error: as a value, and as a result.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00.{7}\x01|\x06\x00.{8}\x02\x00.\x00{3}\xff\xff", re.DOTALL
)


def xlsx_faults(content: bytes, sheet: str) -> Faults:
    """Those of one sheet of an XLSX file."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        if "xl/workbook.xml" not in parts:
            return {}
        book = archive.read(parts["xl/workbook.xml"])
        links = archive.read(parts["xl/_rels/workbook.xml.rels"])
        cells = archive.read(parts[_part_of(sheet, book, links)])
    if not _MAY_HAVE_FAILED.search(cells):
        return {}
    # A program that cannot work formulas out writes 0 for each, and asks for that on opening.
    return _failed(cells, zero_is_unsaved=b'fullCalcOnLoad="1"' in book)


def _part_of(sheet: str, book: bytes, links: bytes) -> str:
    entry = next(
        e for e in ElementTree.fromstring(book).findall(".//{*}sheet") if e.get("name") == sheet
    )
    key = next(value for name, value in entry.items() if name.endswith("}id"))
    target = next(e.attrib["Target"] for e in ElementTree.fromstring(links) if e.get("Id") == key)
    return posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()


def _failed(cells: bytes, zero_is_unsaved: bool) -> Faults:
    faults: Faults = {}
    zeros, is_calculated, row = [], False, -1
    for _, line in ElementTree.iterparse(io.BytesIO(cells)):
        if not line.tag.endswith("}row"):
            continue
        space, row, column = line.tag[:-3], int(line.get("r", row + 2)) - 1, -1
        for cell in line:
            named = _PLACE.fullmatch(cell.get("r", ""))
            column = column_number(named[1]) - 1 if named else column + 1
            kind, value = cell.get("t"), cell.findtext(f"{space}v")
            if kind == "e":
                faults[row, column] = value or "#VALUE!"
            elif cell.find(f"{space}f") is not None and kind != "inlineStr":
                if value is None or (not value and kind != "str"):
                    faults[row, column] = UNSAVED
                elif value == "0":
                    zeros.append((row, column))
                else:
                    is_calculated = True
        line.clear()
    return faults | dict.fromkeys(zeros if zero_is_unsaved and not is_calculated else (), UNSAVED)


def xls_faults(content: bytes, sheet: str) -> Faults:
    """Those of one sheet of an XLS file. Few have any, so most are not read a second time."""
    if not _XLS_ERROR.search(content):
        return {}
    import xlrd

    with xlrd.open_workbook(file_contents=content, on_demand=True, logfile=io.StringIO()) as book:
        cells = book.sheet_by_name(sheet)
        return {
            (row, column): xlrd.error_text_from_code.get(cells.cell_value(row, column), "#VALUE!")
            for row in range(cells.nrows)
            for column, kind in enumerate(cells.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
