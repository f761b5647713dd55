"""A grid cut down to its table: named columns, and the rows that hold data."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.files.tables.cells import Cells, Column, text_of
from forebuy.files.tables.kinds import Kind, kind_of_cell
from forebuy.files.tables.layout import Layout, find_layout
from forebuy.files.tables.limits import check_shape
from forebuy.files.tables.words import TOTAL, WHEN

Rows = NDArray[np.intp]

_LONGEST_FOOTER = 200
_NOTE = re.compile(r"#|\*|©|(notes?|sources?|quelle)\b.*[: ]", re.IGNORECASE)


@dataclass(frozen=True)
class Body:
    """Columns with their names, other header `labels` and `positions`. Counts start at 1."""

    columns: Sequence[Column]
    names: Sequence[str]
    labels: Sequence[Sequence[str]]
    positions: Sequence[int]
    rows: Rows
    skipped: dict[str, Rows] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


def body_of_frame(frame: pd.DataFrame | pd.Series) -> Body:
    """A data frame's columns, after its index if that says anything."""
    frame = pd.DataFrame(frame)
    check_shape(*frame.shape)
    index = frame.index
    if any(index.names) or index.dtype.kind not in "iu":
        frame = frame.reset_index(allow_duplicates=True)
    headers = [
        [text_of(part) for part in (name if isinstance(name, tuple) else [name]) if part != ""]
        for name in frame.columns
    ]
    positions = range(1, len(headers) + 1)
    columns = [Column(frame.iloc[:, place - 1].reset_index(drop=True)) for place in positions]
    return Body(columns, _names(headers, positions), headers, positions, np.arange(len(frame)) + 1)


def body_of_grid(grid: Sequence[Cells], separator: str = "") -> Body:
    """The table in `grid`, with a count of the rows around it that are not data."""
    if _dates_run_across(grid):
        grid, notes = list(np.array(grid, dtype=object).T), ("The dates run across the columns.",)
        return _cut(grid, "", notes)
    return _cut(grid, separator, ())


def _dates_run_across(grid: Sequence[Cells]) -> bool:
    if len(grid) < 5 or len(grid[0]) > 5000:
        return False
    kinds = np.array([[kind_of_cell(cell) for cell in cells[:20]] for cells in grid[:20]])
    dates = kinds == Kind.DATE
    return bool(dates.sum(axis=0).max() >= 4 and dates.sum(axis=1).max() <= 1)


def _cut(grid: Sequence[Cells], separator: str, notes: tuple[str, ...]) -> Body:
    layout = find_layout(grid)
    everything = np.arange(len(grid[0]) if grid else 0)
    below = everything[layout.start :]
    empty = _rows_like(grid, below, [""] * len(grid))
    header = [text_of(cells[layout.header[0]]) for cells in grid] if layout.header else []
    repeats = _rows_like(grid, below, header) if header else below[:0]
    rows = np.delete(below, np.concatenate([empty, repeats]) - layout.start)
    end = _end_of_data(grid, rows, layout)
    skipped = {
        "title or note above the table": np.setdiff1d(everything[: layout.start], layout.header),
        "empty": empty,
        "header again": repeats,
        "total or note below the table": rows[end:],
    }
    rows = rows[:end]
    unbroken = rows.size and rows[-1] - rows[0] == rows.size - 1
    columns = [cells[slice(rows[0], rows[-1] + 1) if unbroken else rows] for cells in grid]
    if separator and header:
        _check_overflow(grid, layout, rows, separator)
    headers = _headers(grid, layout)
    used = [i for i, cells in enumerate(columns) if headers[i] or any(map(text_of, cells))]
    positions, labels = [index + 1 for index in used], [headers[index] for index in used]
    return Body(
        [Column(columns[index]) for index in used],
        _names(labels, positions),
        labels,
        positions,
        rows + 1,
        {reason: found + 1 for reason, found in skipped.items() if found.size},
        notes,
    )


def _rows_like(grid: Sequence[Cells], rows: Rows, texts: Sequence[str]) -> Rows:
    for index, (cells, text) in enumerate(zip(grid, texts, strict=True)):
        if index == 0 and rows.size:
            # Narrowing by the usual spellings spares a long table a call for every row.
            first = cells[rows[0] :]
            rows = rows[pd.Series(first, dtype=object).isin([text, f"\ufeff{text}", "\xa0", "\t"])]
        rows = rows[[text_of(cell) == text for cell in cells[rows]]] if rows.size else rows
    return rows


def _end_of_data(grid: Sequence[Cells], rows: Rows, layout: Layout) -> int:
    """How many of `rows` come before the totals and notes."""
    end = len(rows)
    for place in range(len(rows) - 1, max(len(rows) - _LONGEST_FOOTER, 0), -1):
        cells = [column[rows[place]] for column in grid]
        filled = [text for text in map(text_of, cells) if text]
        if not filled or TOTAL.are(filled[0]):
            end = place
        elif layout.date_column is not None:
            if not _is_remark(cells, layout.date_column):
                break
            end = place
        elif len(grid) == 1 or any(kind_of_cell(cell) is Kind.NUMBER for cell in cells):
            break
        # Without dates, a lone cell may be an item: a note must look like one or stand apart.
        elif (end == place + 1 and _NOTE.match(filled[0])) or (
            len(filled) == 1 and filled[0].count(" ") > 2 and rows[place] > rows[place - 1] + 1
        ):
            end = place
    return end


def _is_remark(cells: Sequence[Any], date_column: int) -> bool:
    kinds = [kind_of_cell(cell) for cell in cells]
    return kinds[date_column] is not Kind.DATE and Kind.NUMBER not in kinds


def _check_overflow(grid: Sequence[Cells], layout: Layout, rows: Rows, separator: str) -> None:
    """A figure past the last name means that a cell was split and its row has slipped."""
    named = [i for i, cells in enumerate(grid) if any(text_of(cells[r]) for r in layout.header)]
    if separator != "," or named[-1] + 1 == len(grid):
        return
    beyond = grid[named[-1] + 1]
    for row in rows[beyond[rows] != ""]:
        if (
            kind_of_cell(beyond[row]) is Kind.NUMBER
            and kind_of_cell(grid[0][row]) is not Kind.BLANK
        ):
            raise InputError(
                "has more cells than the header has names, as when a comma in a number or a name "
                "splits it in two",
                "Put such cells in quotes, save the file with semicolons, or name every column.",
                f"row {row + 1}",
            )


def _headers(grid: Sequence[Cells], layout: Layout) -> list[list[str]]:
    """Each column's header cells, with its name first."""
    lines = [[" ".join(text_of(cells[row]).split()) for cells in grid] for row in layout.header]
    if len(lines) > 1 and len(set(lines[0]) - {""}) < sum(map(bool, lines[0])):
        # Names repeat under headings that were merged across them.
        for line in lines[1:]:
            for index in range(2, len(line)):
                line[index] = line[index] or line[index - 1]
    headers = [[line[index] for line in lines if line[index]] for index in range(len(grid))]
    if layout.date_column is not None:
        labels = headers[layout.date_column]
        if len(lines) > 1:  # its other cells label the header's rows, not the dates
            headers[layout.date_column] = [name for name in labels if WHEN.within(name)][:1]
    return headers


def _names(headers: Sequence[Sequence[str]], positions: Sequence[int]) -> list[str]:
    """A different name for each column: more of its header where names repeat, or its place."""
    names = [labels[0] if labels else "" for labels in headers]
    counts = Counter(names)
    names = [
        " ".join(labels[:2]) if counts[name] > 1 else name
        for name, labels in zip(names, headers, strict=True)
    ]
    counts = Counter(names)
    return [
        f"column {place}" if not name else f"{name} (column {place})" if counts[name] > 1 else name
        for name, place in zip(names, positions, strict=True)
    ]
