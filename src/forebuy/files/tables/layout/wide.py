"""Tables with a column for each period, as a row for each cell."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from forebuy.files.tables.cells import Cells, Column, Grid, Merge, rows_like, text_of, texts_of
from forebuy.files.tables.formats.workbook import with_merges_filled
from forebuy.files.tables.layout.body import EMPTY, TITLE, Body, title_of
from forebuy.files.tables.layout.header import column_names
from forebuy.files.tables.layout.totals import Report, find_totals
from forebuy.files.tables.limits import check_shape
from forebuy.files.tables.spans import Spans
from forebuy.files.tables.values.date_forms import part_of_year, written_date, year_in
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.vocabulary import fold, is_word, says
from forebuy.messages.tables import TableFile

PERIOD, QUANTITY = "date", "quantity"

_DEEPEST_HEADER = 30
_FEWEST_PERIODS = 4
_MOST_MEASURES = 6
_NUMBERED = re.compile(r"([^\W\d]*) ?(\d{1,4})")


@dataclass(frozen=True)
class Wide:
    """The `header` row, its `periods` by column, and the column that completes their dates."""

    header: int
    periods: dict[int, str]
    beside: int | None = None

    def stamps(self, grid: Grid, rows: np.ndarray) -> Cells:
        """The period of each cell of `rows`, row by row; "" in a row that belongs to no year."""
        across = list(self.periods.values())
        if self.beside is None:
            return np.tile(np.array(across, dtype=object), len(rows))
        read = part_of_year if year_in(across[0]) else year_in
        down = [read(text_of(cell)) for cell in grid[self.beside][rows]]
        pairs = (
            sorted((own, other), key=lambda t: not year_in(t)) for own in down for other in across
        )
        return np.array(["".join(pair) if all(pair) else "" for pair in pairs], dtype=object)


def years_by_months(grid: Grid) -> Wide | None:
    """Years down and months or quarters across, or the other way round."""
    for row in range(min(len(grid[0]) - 1, _DEEPEST_HEADER) if len(grid) < 200 else 0):
        texts = texts_of(grid, row)
        for across, down, fewest in ((part_of_year, year_in, 4), (year_in, part_of_year, 2)):
            periods = _periods(texts, across)
            # Bare numbers are months only as a full set, or every row of small counts would be.
            bare = across is part_of_year and any(texts[place].isdecimal() for place in periods)
            if len(set(periods.values())) < (12 if bare else fewest):
                continue
            for place in range(min(periods)):
                cells = [text for text in map(text_of, grid[place][row + 1 :][:12]) if text]
                named = [text for text in cells if down(text)]
                is_plain = down is part_of_year and all(map(str.isdecimal, named))
                if len(named) > len(cells) / 2 and not (
                    is_plain and not is_word(texts[place], "when")
                ):
                    return Wide(row, periods, place)
    return None


def periods_across(grid: Grid) -> Wide | None:
    """Labels on the left, then a column for each date or numbered period."""
    for row in range(min(len(grid[0]) - 1, _DEEPEST_HEADER) if len(grid) > _FEWEST_PERIODS else 0):
        texts = texts_of(grid, row)
        if measured := _measured(texts, texts_of(grid, row + 1)):
            return Wide(row + measured[0], measured[1])
        periods = _periods(texts, _date) or _numbered(texts)
        if len(periods) >= max(_FEWEST_PERIODS, sum(map(bool, texts)) / 3) and min(periods):
            kinds = {kind_of_cell(c) for at in list(periods)[:20] for c in grid[at][row + 1 :][:5]}
            labels = [kind_of_cell(cells[row + 1]) for cells in grid[: min(periods)]]
            if Kind.DATE not in kinds and Kind.DATE not in labels[:1]:
                return None if _rows_are_measures(grid[0][row + 1 :]) else Wide(row, periods)
    return None


def _measured(texts: Sequence[str], below: Sequence[str]) -> tuple[int, dict[int, str]] | None:
    """Periods with a quantity and a value each, as "Oct 2026 Qty" in one row or in two."""
    above = [next(filter(None, reversed(texts[: at + 1])), "") for at in range(len(texts))]
    for depth, names in enumerate((texts, [f"{a} {b}" for a, b in zip(above, below, strict=True)])):
        parts = {at: name.rpartition(" ") for at, name in enumerate(names)}
        periods = {
            at: period
            for at, (start, _, last) in parts.items()
            if is_word(last, "quantity", "sold") and (period := _date(start))
        }
        if len(set(periods.values())) == len(periods) > 1 and min(periods):
            return depth, periods
    return None


def _rows_are_measures(labels: Cells | Spans) -> bool:
    """Whether the rows are one item's units and prices, and not those of different items."""
    texts = [text for text in map(text_of, labels[:20]) if text]
    measures = ("quantity", "price", "rate", "sales", "sold", "revenue", "measure", "packs")
    names = (text for text in texts if text.replace(" ", "").isalpha())
    return len(texts) <= _MOST_MEASURES and any(says(name, *measures) for name in names)


def long_body(grid: Grid, wide: Wide, merges: Sequence[Merge]) -> Body:
    """The labels, then a date and a quantity or a value. Each cell keeps its row number."""
    grid = with_merges_filled(grid, merges, wide.header + 1)
    below = np.arange(wide.header + 1, len(grid[0]))
    header = texts_of(grid, wide.header)
    if wide.header and is_word(header[min(wide.periods)], "quantity", "sold"):
        header = [a or b for a, b in zip(header, texts_of(grid, wide.header - 1), strict=True)]
    figures = [grid[place] for place in wide.periods]
    rows = np.setdiff1d(below, rows_like(figures, below, [""] * len(figures)))
    report = Report(grid, rows, header)
    # To the right of the periods, figures are their sums or means.
    places = [
        at
        for at in range(len(grid))
        if at < min(wide.periods) or not (at in wide.periods or report.is_figure[at])
        if at != wide.beside
    ]
    rows, count = rows[~find_totals(report)], len(wide.periods)
    check_shape(len(rows) * count, len(places) + 2)
    stamps = wide.stamps(grid, rows)
    kept = np.flatnonzero(stamps != "")
    places = [at for at in places if any(Column(grid[at][rows]).labels[0])]
    columns = [
        Column(grid[place][_labelled(grid, place, rows, wide).repeat(count)[kept]])
        for place in places
    ]
    values = stacked([Column(cells[rows]) for cells in figures])
    names = [[header[place]] for place in places]
    names += [[PERIOD], ["value" if wide.beside is not None else QUANTITY]]
    positions = [*(place + 1 for place in places), min(wide.periods) + 1, min(wide.periods) + 2]
    rows = rows.repeat(count)[kept]
    above, empty = np.arange(wide.header), rows_like(grid, below, [""] * len(grid))
    others = np.setdiff1d(below, np.r_[rows, empty])
    skipped = {TITLE: above, EMPTY: empty, "total, note or row without figures": others}
    return Body(
        [*columns, Column(stamps[kept]), values.taken(kept)],
        column_names(names, positions),
        names,
        positions,
        rows + 1,
        {why: found + 1 for why, found in skipped.items() if found.size},
        (TableFile.periods_across(),),
        title=title_of(grid, above),
    )


def _labelled(grid: Grid, place: int, rows: np.ndarray, wide: Wide) -> np.ndarray:
    """The row that labels each of `rows`. A pivot table writes an outer label only once."""
    column = Column(grid[place][rows])
    filled, codes = column.matching(bool), column.labels[1]
    is_outer = place < min(wide.periods) - 1 and len(set(codes[filled])) == filled.sum()
    return np.maximum.accumulate(np.where(filled, rows, rows[0])) if is_outer else rows


def stacked(columns: Sequence[Column]) -> Column:
    """The cells of `columns`, row by row."""
    return Column(np.column_stack([each.distinct[each.codes] for each in columns]).ravel())


def _periods(texts: Sequence[str], read: Callable[[str], str]) -> dict[int, str]:
    return {place: period for place, text in enumerate(texts) if (period := read(text))}


def _date(text: str) -> str:
    is_compact = re.fullmatch(r"20\d\d[01]\d([0-3]\d)?", text) and written_date(text)
    return text if is_compact or kind_of_cell(text) is Kind.DATE else ""


def _numbered(texts: Sequence[str]) -> dict[int, str]:
    """Headings such as d_1, d_2 or Week 1, Week 2, which count up by one."""
    found = {at: m for at, text in enumerate(texts) if (m := _NUMBERED.fullmatch(fold(text)))}
    if not found:
        return {}
    word = found[max(found)][1]
    numbers = {place: int(match[2]) for place, match in found.items() if match[1] == word}
    is_period = word in ("", "d", "w", "m", "p") or is_word(word, "when")
    counts_up = (np.diff(list(numbers.values())) == 1).all()
    is_header = all(kind_of_cell(text) is not Kind.NUMBER for text in texts[: min(numbers)])
    is_header = is_header and (bool(word) or len(numbers) >= 12)
    return (
        {at: str(n) for at, n in numbers.items()} if is_period and counts_up and is_header else {}
    )
