"""Labels that stand once above their rows, as in a report by item, made into a column."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from forebuy.files.tables.formats.cells import Cells, Grid, rows_like, text_of
from forebuy.files.tables.layout.outline import Layout
from forebuy.files.tables.values.book_words import ITEM, SUPPLIER
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.tables.values.words import MONTH_NUMBERS, TOTAL, fold

Rows = NDArray[np.intp]

HEADING = "heading"
_NAMED = re.compile(r"([^:：]{2,30})[:：] *(.+)")
_LABEL_COLUMNS = 3


@dataclass(frozen=True)
class Groups:
    """The rows that are `headings` or their `totals`, and the new columns by name."""

    headings: Rows
    totals: Rows
    columns: dict[str, Cells]


def find_groups(grid: Grid, layout: Layout, rows: Rows) -> Groups | None:
    """The groups among `rows`, if the first row of data lies under a heading as later ones do."""
    if not layout.header or layout.date_column is None or len(grid) < 2 or not rows.size:
        return None
    width = min(_LABEL_COLUMNS, len(grid) - 1)
    bare = rows_like(grid[width:][::-1], rows, [""] * (len(grid) - width))
    labels = {row: texts for row in bare.tolist() if (texts := _heading(grid, layout, row, width))}
    if not labels:
        return None
    if rows[0] not in labels:
        above = (row for row in reversed(range(rows[0])) if row not in layout.header[:1])
        first = next((row for row in above if any(text_of(cells[row]) for cells in grid)), None)
        alone = first is not None and not any(text_of(cells[first]) for cells in grid[width:])
        texts = _heading(grid, layout, first, width) if first is not None and alone else None
        if first is None or not texts or texts.keys() != next(iter(labels.values())).keys():
            return None
        labels = {first: texts} | labels
    starts = np.array(list(labels))
    totals = _totals(grid, rows, starts)
    kept = np.setdiff1d(rows, np.r_[starts, totals], assume_unique=True)
    if not kept.size or _are_items(grid, layout, min(labels[starts[0]]), kept[0]):
        return None
    under = np.searchsorted(starts, kept) - 1
    titles = " ".join(text_of(cells[r]) for cells in grid[:width] for r in range(layout.header[0]))
    plain = f"supplier {HEADING}" if SUPPLIER.within(titles) else HEADING
    columns = {}
    for place in range(max(map(len, labels.values()))):
        parts = [[*each.values(), ""][min(place, len(each))] for each in labels.values()]
        name, parts = _with_name(parts, f"{plain} {place + 1}" if place else plain)
        columns[name] = np.array(parts, dtype=object)[under]
    return Groups(starts[starts >= rows[0]], totals, columns)


def _heading(grid: Grid, layout: Layout, row: int, width: int) -> dict[int, str] | None:
    """The row's labels by column, unless it is dated, a total, or a month's or a year's section."""
    texts = {place: text for place in range(width) if (text := text_of(grid[place][row]))}
    for place, text in texts.items():
        kind = kind_of_cell(text)
        is_code = kind is Kind.NUMBER and text.isdecimal() and place != layout.date_column
        if (
            (kind is not Kind.TEXT and not is_code)
            or _is_total(text)
            or fold(text) in MONTH_NUMBERS
        ):
            return None
    return texts or None


def _are_items(grid: Grid, layout: Layout, place: int, row: int) -> bool:
    """Whether lone labels stand in a filled column of items, and so are items without figures."""
    return ITEM.inside(text_of(grid[place][layout.header[0]])) and bool(text_of(grid[place][row]))


def _is_total(text: str) -> bool:
    words = text.split()
    return bool(words) and (TOTAL.are(words[0]) or TOTAL.are(words[-1]))


def _totals(grid: Grid, rows: Rows, starts: Rows) -> Rows:
    """The undated rows that close a group."""
    places = np.append(np.searchsorted(rows, starts), len(rows))
    last = np.unique(rows[np.maximum(np.r_[places - 1, places - 2], 0)])
    return np.array(
        [
            row
            for row in np.setdiff1d(last, starts).tolist()
            if Kind.DATE not in (kind_of_cell(cells[row]) for cells in grid)
            and any(_is_total(text_of(cells[row])) for cells in grid)
        ],
        dtype=np.intp,
    )


def _with_name(labels: list[str], otherwise: str) -> tuple[str, list[str]]:
    """Headings such as "Item: Flour" name their column themselves."""
    found = [match for match in map(_NAMED.fullmatch, labels) if match]
    if len(found) == len(labels) and len({match[1] for match in found}) == 1:
        return found[0][1].strip(), [match[2] for match in found]
    return otherwise, labels
