"""A pass over an ODS file before it is loaded, as a few bytes can repeat a cell without end."""

from dataclasses import dataclass, field
from typing import IO
from xml.parsers import expat

from forebuy.files.tables.cells import UNSAVED
from forebuy.files.tables.formats.failed_cells import Faults
from forebuy.files.tables.limits import check_limit, check_shape


@dataclass
class OdsSheet:
    """How far a sheet's filled cells reach, which have failed, and which are merged."""

    rows: int = 0
    columns: int = 0
    faults: Faults = field(default_factory=dict)
    merges: list[tuple[tuple[int, int], tuple[int, int]]] = field(default_factory=list)


def survey_ods(content: IO[bytes]) -> dict[str, OdsSheet]:
    """The sheets in `content.xml` by name. All are loaded, so all count toward the limit."""
    survey, parser = _Survey(), expat.ParserCreate()
    parser.StartElementHandler, parser.CharacterDataHandler = survey.start, survey.text
    parser.ParseFile(content)
    check_limit(sum(each.rows * each.columns for each in survey.sheets.values()), "cells")
    return survey.sheets


class _Survey:
    def __init__(self) -> None:
        self.sheets: dict[str, OdsSheet] = {}
        self._sheet = OdsSheet()
        self._rows = self._columns = range(0)
        self._is_error = False

    def start(self, tag: str, values: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = self.sheets.setdefault(values.get("table:name", ""), OdsSheet())
            self._rows = range(0)
        elif tag == "table:table-row":
            self._rows = _after(self._rows, values.get("table:number-rows-repeated"))
            self._columns = range(0)
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._columns = _after(self._columns, values.get("table:number-columns-repeated"))
            self._cell(values)

    def text(self, text: str) -> None:
        if self._is_error and text.strip():
            self._mark(text.strip())
            self._is_error = False

    def _cell(self, values: dict[str, str]) -> None:
        self._is_error = values.get("calcext:value-type") == "error"
        has_value = any(key.startswith("office:") and "value" in key for key in values)
        if not has_value and "table:formula" not in values:
            return
        sheet = self._sheet
        sheet.rows, sheet.columns = self._rows.stop, max(sheet.columns, self._columns.stop)
        check_shape(sheet.rows, sheet.columns)
        if self._is_error or not has_value:
            self._mark("#VALUE!" if self._is_error else UNSAVED)
        down, across = (
            int(values.get(f"table:number-{w}-spanned", 1)) for w in ("rows", "columns")
        )
        if down * across > 1:
            top, left = self._rows.start, self._columns.start
            sheet.merges.append(((top, left), (top + down - 1, left + across - 1)))

    def _mark(self, text: str) -> None:
        self._sheet.faults |= {(row, at): text for row in self._rows for at in self._columns}


def _after(before: range, repeats: str | None) -> range:
    return range(before.stop, before.stop + int(repeats or 1))
