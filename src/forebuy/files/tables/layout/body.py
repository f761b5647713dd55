"""A grid cut down to its table: named columns, and the rows that hold data."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables.cells import (
    Column,
    Grid,
    Merge,
    Places,
    all_match,
    rows_like,
    text_of,
    texts_of,
)
from forebuy.files.tables.formats.workbook import with_merges_filled
from forebuy.files.tables.layout.groups import HEADING, SUBJECTS, Groups, find_groups
from forebuy.files.tables.layout.header import column_names, header_cells, header_levels
from forebuy.files.tables.layout.outline import Layout, find_layout, layout_headed
from forebuy.files.tables.layout.split_numbers import check_split_numbers
from forebuy.files.tables.layout.totals import PLAIN_DATE, Report, find_totals, totalled
from forebuy.files.tables.limits import check_shape
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.vocabulary import is_word, says
from forebuy.messages import Message
from forebuy.messages.tables import TableFile

HEADER_AGAIN = "header again"
TITLE, EMPTY = "title or note above the table", "empty"
BELOW = "total or note below the table"
_LONGEST_FOOTER = 200
_LONGEST_SURVEY, _SAMPLE = 5000, 100
_MOST_CHECKED = 5000
_SPLIT_NUMBER = re.compile(r"^[-$€£]?\d{1,3}\n(\d{1,3}|\d{3}\.\d+)$", re.MULTILINE)
_NOTE = re.compile(r"# |\* |©|(notes?|sources?|quelle) ?:", re.IGNORECASE)


@dataclass(frozen=True)
class Body:
    """Columns with their names, other header `labels` and `positions`. Counts start at 1."""

    columns: Sequence[Column]
    names: Sequence[str]
    labels: Sequence[Sequence[str]]
    positions: Sequence[int]
    rows: Places
    skipped: dict[str, Places] = field(default_factory=dict)
    notes: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()
    title: str = ""
    footer: str = ""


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
    return Body(
        columns, column_names(headers, positions), headers, positions, np.arange(len(frame)) + 1
    )


def body_of_grid(
    grid: Grid, separator: str, headed: str | None, merges: Sequence[Merge], is_price_list: bool
) -> Body:
    """The table in `grid`, with a count of the rows around it that are not data."""
    if not grid:
        return Body((), (), (), (), np.arange(0))
    layout = layout_headed(grid, headed) if headed else None
    if layout is None and not is_price_list and _dates_run_across(grid):
        grid = with_merges_filled(grid, merges, 1)
        turned = list(np.array([list(cells) for cells in grid], dtype=object).T)
        return replace(_cut(turned, find_layout(turned)), notes=(TableFile.dates_across(),))
    found = layout or find_layout(grid)
    if is_price_list and not found.header:
        names = (text for text in texts_of(grid, found.start) if says(text, "item", "code"))
        found = layout_headed(grid, name) or found if (name := next(names, "")) else found
    body = _cut(grid, found, separator, merges, is_list=bool(layout))
    if separator != ",":
        return body
    doubts = check_split_numbers(body.columns, body.names, body.rows, is_sparse=bool(headed))
    return replace(body, warnings=doubts)


def _dates_run_across(grid: Grid) -> bool:
    if len(grid) < 4 or len(grid[0]) > 5000:
        return False
    kinds = np.array([[kind_of_cell(cell) for cell in cells[:20]] for cells in grid[:20]])
    dates = kinds == Kind.DATE
    return bool(dates[:, :-1].sum(axis=0).max(initial=0) >= 3 and dates.sum(axis=1).max() <= 1)


def title_of(grid: Grid, rows: Iterable[int]) -> str:
    """The text of `rows`, one to a line."""
    lines = (" ".join(filter(None, (texts_of(grid, row)))) for row in rows)
    return "\n".join(filter(None, lines))


def _cut(
    grid: Grid,
    layout: Layout,
    separator: str = "",
    merges: Sequence[Merge] = (),
    is_list: bool = False,
) -> Body:
    rows, skipped = _rows_of_table(grid, layout)
    headers = header_cells(grid, layout)
    levels, titles = header_levels(grid, layout, merges)
    levels = levels or [labels[:1] for labels in headers]
    title = "\n".join([title_of(grid, skipped[TITLE]), *titles]).strip()
    # A label merged across a row is still one label.
    down = [(corner, (bottom, corner[1])) for corner, (bottom, _) in merges]
    plain, grid = (with_merges_filled(grid, each, layout.start) for each in (down, merges))
    grid = [own if name else once for own, once, name in zip(grid, plain, levels, strict=True)]
    groups = _survey(plain, layout, rows, [" ".join(each) for each in levels], title, is_list)
    kept = ~(groups.headings | groups.totals) & (rows >= layout.start)
    totals, data = rows[groups.totals], rows if kept.all() else rows[kept]
    is_below = (totals > data[-1:].sum()) & (not groups.columns)
    skipped[TITLE] = np.setdiff1d(skipped[TITLE], rows[groups.headings | groups.totals])
    skipped[BELOW] = np.r_[totals[is_below], skipped[BELOW]]
    skipped |= {HEADING: rows[groups.headings], "total of a group": totals[~is_below]}
    carried = {at: grid[at][rows[groups.sources[kept]]] for at in groups.carried}
    rows = data
    unbroken = rows.size and rows[-1] - rows[0] == rows.size - 1
    span = slice(rows[0], rows[-1] + 1) if unbroken else rows
    columns = [carried.get(at, cells[span]) for at, cells in enumerate(grid)]
    header = texts_of(grid, layout.header[0]) if layout.header else []
    is_shifted = header and layout.date_column == 1 and is_word(header[0], "date")
    if is_shifted and not header[-1] and all(text_of(c).isdecimal() for c in columns[0][:20]):
        # R writes row numbers without a name above them.
        headers, levels = [[], *headers[:-1]], [[], *levels[:-1]]
    elif separator == "," and header:
        _check_overflow(grid, layout, rows)
    if groups.columns:
        _outdent(columns, levels)
    for name, cells in groups.columns.items():
        columns, headers, levels = [*columns, cells[kept]], [*headers, [name]], [*levels, [name]]
    own = list(map(Column, columns))
    used = [i for i, column in enumerate(own) if headers[i] or any(column.labels[0])]
    positions = [index + 1 for index in used]
    short = column_names([headers[index] for index in used], positions)
    whole = [[" ".join(levels[i]), *headers[i][1:]] if levels[i] else [] for i in used]
    return Body(
        [own[index] for index in used],
        column_names(whole, positions),
        [
            headers[i] if len(layout.header) < 2 else [name, *headers[i], *levels[i]]
            for i, name in zip(used, short, strict=True)
        ],
        positions,
        rows + 1,
        {reason: found + 1 for reason, found in skipped.items() if found.size},
        title=title,
        footer=title_of(grid, skipped[BELOW]),
    )


def _rows_of_table(grid: Grid, layout: Layout) -> tuple[Places, dict[str, Places]]:
    """The rows that may be data, headings or totals, and the others by their reason."""
    rows = np.arange(layout.start, len(grid[0]))
    empty = rows_like(grid, rows, [""] * len(grid))
    lines = {tuple(texts_of(grid, row)) for row in layout.header}
    repeats = np.sort(np.concatenate([empty[:0], *(rows_like(grid, rows, each) for each in lines)]))
    if empty.size or repeats.size:
        rows = np.delete(rows, np.r_[empty, repeats] - layout.start)
    end = _end_of_data(grid, rows, layout)
    above = np.delete(np.arange(layout.start), list(layout.header))
    skipped = {TITLE: above, EMPTY: empty, HEADER_AGAIN: repeats, BELOW: rows[end:]}
    # Where each group has the header again, the first group's heading stands above the table.
    first = [row for row in range(min(layout.header, default=0)) if any(texts_of(grid, row))]
    return np.r_[first[-1:], rows[:end]] if repeats.size and first else rows[:end], skipped


def _survey(
    grid: Grid, layout: Layout, rows: Places, names: Sequence[str], title: str, is_list: bool
) -> Groups:
    """The groups among `rows`. A long table whose top is plain is searched only at its end."""
    nothing = np.zeros(len(rows), dtype=bool)
    if not rows.size or not any(names) or _is_plainly_dated(grid, layout.date_column, rows):
        return Groups(nothing, nothing)
    if len(rows) > _LONGEST_SURVEY:
        top, end = (Report(grid, part, names) for part in (rows[:_SAMPLE], rows[-_SAMPLE:]))
        found, last = find_groups(top, title), find_totals(end)
        may_head = not top.dated[0] and (top.bare[0] or top.lacks[0])
        closes = last[:-1].any() or (last[-1] and any(map(totalled, end.labels(-1).values())))
        if not (may_head or closes or found.columns or found.carried or found.totals.any()):
            return Groups(nothing, np.r_[nothing[_SAMPLE:], last])
    report = Report(grid, rows, names)
    return Groups(nothing, find_totals(report)) if is_list else find_groups(report, title)


def _is_plainly_dated(grid: Grid, when: int | None, rows: Places) -> bool:
    """Where every row has its day, only a first row that lacks a label could head a group."""
    if when is not None and len(rows) > _LONGEST_SURVEY:
        cells = grid[when][np.r_[rows[:_SAMPLE], rows[-3:]]]
        return all(kind_of_cell(cell) is Kind.DATE for cell in cells)
    is_full = when == 0 and all(texts_of(grid, rows[0]))
    return is_full and all_match(PLAIN_DATE.pattern, Column(grid[0][rows]).distinct)


def _outdent(columns: list[Any], levels: list[list[str]]) -> None:
    """Items that are indented over several unnamed columns go into the first."""
    count = next(at for at, names in enumerate(levels) if names)
    filled = [Column(cells).matching(bool) for cells in columns[:count]]
    if count > 1 and np.sum(filled, axis=0).max() == 1:
        texts = ("".join(map(text_of, row)) for row in zip(*columns[:count], strict=True))
        blank = np.full(len(filled[0]), "", dtype=object)
        columns[:count] = [np.array(list(texts), dtype=object), *[blank] * (count - 1)]
    # "Warehouse" above "Item" names the groups, and not the items.
    if len(levels[count]) > 1 and is_word(levels[count][0], *SUBJECTS.keys() - {"item"}):
        levels[count] = levels[count][-1:]


def _end_of_data(grid: Grid, rows: Places, layout: Layout) -> int:
    """How many of `rows` come before the totals and notes."""
    end = len(rows)
    names = [text_of(cells[row]) for row in layout.header[:1] for cells in grid]
    items = [at for at, name in enumerate(names) if at and says(name, "item")]
    for place in range(len(rows) - 1, max(len(rows) - _LONGEST_FOOTER, 0), -1):
        cells = [column[rows[place]] for column in grid]
        filled = [text for text in map(text_of, cells) if text]
        kinds = [kind_of_cell(cell) for cell in cells]
        is_alone = Kind.DATE not in kinds and kinds.count(Kind.TEXT) == 1
        is_total = is_alone and is_word(filled[0], "summary")
        if not filled or (is_total and layout.date_column is not None):
            end = place
        elif any(re.fullmatch(r"\S+( \S+)?", text_of(cells[at])) for at in items) and not is_total:
            break
        elif layout.date_column is not None:
            if not _is_remark(cells, layout.date_column):
                break
            end = place
        elif len(grid) == 1 or Kind.NUMBER in kinds:
            break
        # Without dates, a lone cell may be an item: a note must look like one or stand apart.
        elif (end == place + 1 and _NOTE.match(filled[0])) or (
            len(filled) == 1 and filled[0].count(" ") > 2 and rows[place] > rows[place - 1] + 1
        ):
            end = place
    return end


def _is_remark(cells: Sequence[Any], date_column: int) -> bool:
    kinds = [kind_of_cell(cell) for cell in cells]
    if date_column and re.fullmatch(r"\S+", text_of(cells[0])):
        return False  # one word before an empty date is an item
    return kinds[date_column] is not Kind.DATE and Kind.NUMBER not in kinds


def _check_overflow(grid: Grid, layout: Layout, rows: Places) -> None:
    """A cell past the last name may mean that a cell was split and its row has slipped."""
    named = [i for i, cells in enumerate(grid) if any(text_of(cells[r]) for r in layout.header)]
    if named[-1] + 1 == len(grid):
        return
    filled = Column(grid[named[-1] + 1][rows]).matching(bool)
    for row in rows[filled][:_MOST_CHECKED]:
        texts = [text_of(cells[row]) for cells in grid[: named[-1] + 2]]
        is_split = _SPLIT_NUMBER.search("\n".join(texts)) or kind_of_cell(texts[-1]) is Kind.NUMBER
        if is_split and any(texts[:-1]):
            raise InputError(
                "has more cells than the header has names, as when a comma in a number or a name "
                "splits it in two",
                "Put such cells in quotes, save the file with semicolons, or name every column.",
                f"row {row + 1}",
            )
