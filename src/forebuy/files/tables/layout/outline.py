"""Where the header is in a grid of cells, and where the data start."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from forebuy.files.tables.cells import Grid, text_of, texts_of
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.vocabulary import fold, is_word, phrase

_FIGURES = (Kind.NUMBER, Kind.DATE)
_ENOUGH_ROWS = 40
_DEEPEST_HEADER = 1000

Row = Sequence[Kind]


@dataclass(frozen=True)
class Layout:
    """Rows by index from 0. `header` has the row of names first, then any other header rows."""

    header: tuple[int, ...]
    start: int
    date_column: int | None = None


def find_layout(grid: Grid) -> Layout:
    """The layout that the top of `grid` shows."""
    rows = _top_rows(grid)
    date_column = _date_column(rows)
    if date_column is None:
        data = [row for row in rows if Kind.NUMBER in row]
    else:
        data = [row for row in rows if row[date_column] is Kind.DATE]
    figure_columns = [
        index
        for index, kinds in enumerate(zip(*data, strict=True))
        if sum(kind in _FIGURES for kind in kinds) > kinds.count(Kind.TEXT)
    ]
    top = _Top(grid, rows, figure_columns, date_column)
    first = top.first_data_row()
    block = top.header_block(first)
    if not block:
        return Layout((), first, date_column)
    names = top.row_of_names(block)
    last = names
    for index in block:
        if index > names and top.continues_header(index, names, last):
            last = index
    others = [index for index in block if index != names and index <= last]
    return Layout((names, *others), last + 1, date_column)


def is_known(text: str) -> bool:
    """Whether `text` is made of the words of headings, as no item's or company's name is."""
    words = phrase(text)
    return not words.unknown and not words.has_only("filler")


def layout_headed(grid: Grid, name: str) -> Layout | None:
    """The layout under the first widest row with a cell `name`, whatever the rows below hold."""
    top = (texts_of(grid, row) for row in range(min(len(grid[0]), _DEEPEST_HEADER)))
    widths = {
        index: sum(map(bool, texts))
        for index, texts in enumerate(top)
        if name.casefold() in map(str.casefold, texts)
    }
    if not widths:
        return None
    header = max(widths, key=widths.__getitem__)
    return Layout((header,), header + 1)


def _top_rows(grid: Grid) -> list[Row]:
    """The kinds of the cells, down to where the data are surely under way."""
    rows: list[Row] = []
    with_figures = 0
    for cells in zip(*(column[:_DEEPEST_HEADER] for column in grid), strict=True):
        rows.append([kind_of_cell(cell) for cell in cells])
        with_figures += any(kind in _FIGURES for kind in rows[-1])
        if with_figures == _ENOUGH_ROWS:
            break
    return rows


def _date_column(rows: list[Row]) -> int | None:
    counts = Counter(i for row in rows for i, kind in enumerate(row) if kind is Kind.DATE)
    if not counts:
        return None
    column, count = counts.most_common(1)[0]
    undated = sum(Kind.NUMBER in row and row[column] is not Kind.DATE for row in rows)
    return column if count >= undated else None


@dataclass(frozen=True)
class _Top:
    grid: Grid
    rows: list[Row]
    figure_columns: list[int]
    date_column: int | None

    def width(self, index: int) -> int:
        return sum(kind is not Kind.BLANK for kind in self.rows[index])

    def _count(self, index: int, *kinds: Kind) -> int:
        return sum(self.rows[index][column] in kinds for column in self.figure_columns)

    def is_heading(self, index: int) -> bool:
        """Whether the row has words where the data have figures, and few figures."""
        return self._count(index, Kind.TEXT) > self._count(index, *_FIGURES)

    def continues_header(self, index: int, names: int, last: int) -> bool:
        """Whether a row under the `names` is more of the header, and no item or group."""
        row, texts = self.rows[index], texts_of(self.grid, index)
        first = next(at for at, kind in enumerate(self.rows[names]) if kind is not Kind.BLANK)
        if self.date_column is not None:
            lone = (texts[first] or texts[self.date_column]) if self.width(index) == 1 else ""
            return self.is_heading(index) and (not lone or is_word(lone, "when"))
        if index > last + 1 or Kind.NUMBER in row:
            return False
        if texts[first]:
            is_wrapped = self.is_heading(index) or self.width(index) > 1
            return is_wrapped and bool(self.figure_columns) and all(map(is_known, texts))
        return any(texts[at] for at in self.figure_columns)

    def _is_data(self, index: int) -> bool:
        if self.date_column is not None:
            return self.rows[index][self.date_column] is Kind.DATE
        if is_word(text_of(self.grid[0][index]), "when"):
            return False  # the other headings may be items' numbers
        has_figures = Kind.NUMBER in self.rows[index]  # a date alone is the report's own
        return has_figures and self._count(index, *_FIGURES) > self._count(index, Kind.TEXT)

    def _names_rows(self, index: int) -> bool:
        """Whether the row is all words, and one of them is such as Date or Item."""
        if self.width(index) < 2 or any(kind in _FIGURES for kind in self.rows[index]):
            return False
        texts = texts_of(self.grid, index)
        return any(is_word(text, "when", "item") or fold(text) == "sku" for text in texts if text)

    def first_data_row(self) -> int:
        """The first row of figures, passing over any in the titles above a wider header."""
        data = [index for index in range(len(self.rows)) if self._is_data(index)]
        if not data:
            return len(self.rows)
        first = data[0]
        widest = max(map(self.width, range(first)), default=0)
        named = any(map(self._names_rows, range(first)))
        for index in range(first, data[-1]):
            if self._count(index, *_FIGURES) or not self.is_heading(index):
                continue
            before = sum(row < index for row in data)
            better = self.width(index) > max(widest, 1) or (self._names_rows(index) and not named)
            if better and before <= max(len(data) - before, 5):
                first, widest, named = data[before], self.width(index), self._names_rows(index)
        return first

    def header_block(self, first: int) -> list[int]:
        """The rows above the data that may name columns: those around the widest."""
        above = [index for index in range(first) if self.width(index)]
        widest = max(map(self.width, above), default=0)
        data_width = max(map(self.width, range(first, len(self.rows))), default=widest)
        wide = [
            index
            for index in above
            if self.width(index) >= min(widest, data_width) * 0.6
            and (self.width(index) > 1 or data_width == 1 or self._names_values(index))
        ]
        headings = [index for index in wide if self.is_heading(index)] or wide
        if not headings:
            return []
        top = headings[-1] if first < len(self.rows) else headings[0]
        while top and self._joins_header(top - 1, data_width):
            top -= 1
        return [index for index in above if index >= top]

    def _names_values(self, index: int) -> bool:
        columns = self.figure_columns[self.date_column is not None :]
        return any(column and self.rows[index][column] is Kind.TEXT for column in columns)

    def _joins_header(self, index: int, data_width: int) -> bool:
        first = text_of(self.grid[0][index])
        if data_width == 1:  # in a lone column, only its spaces tell a title from a name
            return (
                bool(first)
                and " " not in first
                and not is_word(text_of(self.grid[0][index + 1]), "bare_price")
            )
        return not first.startswith("# ") and (self.width(index) > 1 or self._names_values(index))

    def row_of_names(self, block: list[int]) -> int:
        """The row that calls the dates by name; failing that, the first of the widest."""
        when = self.date_column if self.date_column is not None else (self.figure_columns or [0])[0]

        def words(index: int) -> int:
            return sum(k is Kind.TEXT for i, k in enumerate(self.rows[index]) if i != when)

        most = max(map(words, block))
        for index in reversed(block):
            if words(index) >= 0.6 * most and is_word(text_of(self.grid[when][index]), "when"):
                return index
        if self.date_column is None:
            return max(block, key=self.width)
        return max(block, key=words)
