"""Which rows only add up others. A word such as Total is a hint, and the figures decide."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from forebuy.files.tables.cells import Column, Grid, Mask, Places, text_of
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.tables.values.numbers import Hint, marks_shown, read_numbers
from forebuy.files.vocabulary import fold, is_word, says
from forebuy.model import Array

_TERMS = ("price", "rate", "unitary", "average", "minimum", "lead_time", "freight", "pack")
_MANY = 50
# The commonest cells of all, which need no closer look.
PLAIN_DATE = re.compile(r"\d{1,4}[-./]\d\d?[-./]\d{1,4}")


class Report:
    """Some rows of a grid. A column holds figures, or else labels such as codes and dates.

    A row is `bare` without figures and `hinted` with a word such as Total. It `lacks` a label, or
    is `undated`, if ordinary rows have one. A column `adds` up unless it holds prices or terms.
    """

    def __init__(self, grid: Grid, rows: Places, names: Sequence[str]) -> None:
        self.names, self.columns = names, [Column(cells[rows]) for cells in grid]
        self.filled = np.column_stack([each.matching(bool) for each in self.columns])
        kinds = [[kind_of_cell(cell) for cell in each.sample(20)] for each in self.columns]
        is_code = [says(name, "code", "barcode") or is_word(name, "item", "when") for name in names]
        numbers = np.array([k.count(Kind.NUMBER) > k.count(Kind.TEXT) for k in kinds])
        self.is_figure = numbers & ~np.array(is_code)
        is_period = numbers & [is_word(name, "when") for name in names]
        self.is_date = is_period | [2 * k.count(Kind.DATE) > len(k) for k in kinds]
        self.adds = np.array([not says(name, *_TERMS) for name in names])[self.is_figure]
        self.labelled = self.filled & ~self.is_figure
        self.label_count = self.labelled.sum(axis=1)
        self.bare: Mask = self.filled[:, self.is_figure].sum(axis=1) == 0
        self.dated, self.hinted = np.zeros((2, len(rows)), dtype=bool)
        for at in np.flatnonzero(self.is_date):
            self.dated |= self.columns[at].days.matching(_is_date)
        for at in np.flatnonzero(~self.is_figure):
            self.hinted |= self.columns[at].matching(lambda text: totalled(text) is not None)
        # The fullest rows show which labels an ordinary one has.
        plain = ~self.hinted & (self.dated if self.dated.any() else ~self.bare)
        fullest = self.labelled[
            plain & (self.label_count >= self.label_count[plain].max(initial=0))
        ]
        is_common = 2 * self.labelled[plain].sum(axis=0) >= plain.sum()
        usual = fullest.all(axis=0) & (is_common | [says(name, "code", "unit") for name in names])
        self.lacks: Mask = (usual & ~self.filled & ~self.is_figure).sum(axis=1) > 0
        self.undated = ~self.dated & (0 < self.dated.sum() >= (~self.dated & ~self.bare).sum() / 2)

    def labels(self, row: int) -> dict[int, str]:
        """The row's labels by column."""
        places = np.flatnonzero(self.labelled[row]).tolist()
        return {at: text_of(self.columns[at].cells[row]) for at in places}

    @cached_property
    def values(self) -> Array:
        """The figures, with 0 for any other cell."""
        values = np.zeros((len(self.bare), len(self.adds)))
        for place, at in enumerate(np.flatnonzero(self.is_figure)):
            cells = self.columns[at].distinct
            # Where no cell shows the decimal mark, any mark is taken to part thousands.
            is_grouped = any(re.search(r"\d\.\d{3}", cell) for cell in cells if type(cell) is str)
            mark = min(marks_shown(cells), default="," if is_grouped else ".")
            values[:, place] = read_numbers(cells, mark, Hint).values[self.columns[at].codes]
        return np.nan_to_num(values)


def _is_date(text: str) -> bool:
    return bool(PLAIN_DATE.fullmatch(text)) or kind_of_cell(text) in (Kind.DATE, Kind.NUMBER)


def agree(figures: Array, sums: Array) -> Mask:
    """Which `figures` are the `sums`, but for rounding. Zeros show nothing."""
    size, rounding = np.abs(sums), np.where(figures % 1 == 0, 0.5, 0.05)
    is_close = np.abs(figures - sums) <= np.minimum(rounding, size / 20) + size / 1e5
    return np.asarray(is_close & (figures != 0))


def totalled(text: str) -> str | None:
    """The X of "Total X" or "X total", "" for the word alone, and None for any other text."""
    words = text.split()
    if not words or PLAIN_DATE.fullmatch(text):
        return None
    if is_word(text, "summary") or not text.strip("* "):
        return ""
    if is_word(words[0], "summary"):
        return " ".join(words[1 + (len(words) > 2 and says(words[1], "filler")) :])
    return " ".join(words[:-1]) if is_word(words[-1], "summary") else None


def find_totals(report: Report, headings: Sequence[int] = ()) -> Mask:
    """The rows that add up those above them, or all others. `headings` count for nothing."""
    totals = np.zeros(len(report.bare), dtype=bool)
    counted = ~np.isin(np.arange(len(totals)), headings)
    unnamed = ~report.labelled.any(axis=1) & report.lacks
    starts = [0]
    for row in np.flatnonzero((report.hinted | unnamed) & ~report.dated & counted).tolist():
        # A total may repeat a label of its rows, but a label of its own makes it an item.
        labels, above = report.labels(row).values(), report.labels(row - 1).values()
        is_own = any(totalled(text) is None and text not in above for text in labels)
        if is_own and row + 1 < len(totals):
            continue
        spans = [slice(start, row) for start in [*starts[:-4:-1], 0]] if row else [slice(1, None)]
        parts = (report.values[span][counted[span]] for span in spans)
        is_plain = not is_own and _is_plainly_total(report, row)
        if is_plain or any(_is_sum(report, row, each, is_own) for each in parts):
            totals[row], counted[row] = True, False
            starts.append(row + 1)
    return totals


def _is_plainly_total(report: Report, row: int) -> bool:
    """Whether the labels leave nothing else possible."""
    labels = report.labels(row)
    for at, text in labels.items():
        group = totalled(text)
        if group is not None and report.is_date[at]:
            return True
        if group == "":
            is_grand = " " in fold(text) or text.endswith(":")
            is_empty = report.bare[row] and (report.lacks[row] or report.hinted[row:].all())
            return bool(is_grand or report.undated[row] or (is_empty and row > 0))
        if group and (report.lacks[row] or len(labels) == 1):
            # It names a heading, or a label of the rows that it closes.
            above = [row - 1] * bool(report.lacks[row]) + [*np.flatnonzero(report.bare[:row])[::-1]]
            texts = (text for each in above for text in report.labels(each).values())
            if any(group in (text, text.partition(":")[2].strip()) for text in texts):
                return True
    return False


def _is_sum(report: Report, row: int, parts: Array, is_own: bool) -> bool:
    """Whether the figures of `row` bear out that it is the total of `parts`."""
    figures, labels = report.values[row], report.labels(row).values()
    sums, terms = parts.sum(axis=0), np.count_nonzero(parts, axis=0)
    exact, lacks = agree(figures, sums), report.lacks[row]
    if is_own or "" not in map(totalled, labels):
        # It may well be an item, so chance must not explain the sums.
        is_shown = terms[exact].max(initial=0) > (1 if lacks and not is_own else 2)
        return bool(is_shown and 2 * exact.sum() > np.count_nonzero(figures))
    if any(is_word(text, "average") for text in labels):
        return bool(lacks or (agree(figures * terms, sums) & (terms > 1)).any())
    if (exact & (report.adds | (terms > 2))).any():
        return bool(row or terms.max() > 1)
    # A filter may have hidden some of its rows.
    largest = (figures > parts.max(axis=0, initial=0)) & report.adds & (terms > 0)
    near = (np.abs(figures - sums) < sums / 10) | ((figures > sums) & (terms > _MANY))
    return bool((largest & (lacks | (near & report.hinted[row:].all()))).any())
