"""Names for the columns, from one header row or several."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from forebuy.files.tables.cells import Grid, text_of
from forebuy.files.tables.layout.outline import Layout
from forebuy.files.tables.values.words import WHEN


def header_cells(grid: Grid, layout: Layout) -> list[list[str]]:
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


def column_names(headers: Sequence[Sequence[str]], positions: Sequence[int]) -> list[str]:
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
