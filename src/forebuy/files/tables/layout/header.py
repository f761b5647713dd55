"""One name for each column, from a header of one row or several."""

from collections import Counter
from collections.abc import Sequence

from forebuy.files.tables.cells import Grid, Merge, texts_of
from forebuy.files.tables.layout.outline import Layout, is_known
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.vocabulary import is_word, phrase, says

_MOST_LEVELS = 3
_WHOLE_NAMES = ("cost", "price", "lead_time", "pack", "minimum", "reorder", "supplier", "remark")


def header_cells(grid: Grid, layout: Layout) -> list[list[str]]:
    """Each column's header cells, with that in the row of names first."""
    lines = [_line(grid, row) for row in layout.header]
    if len(lines) > 1 and len(set(lines[0]) - {""}) < sum(map(bool, lines[0])):
        # Names repeat under headings that were merged across them.
        for line in lines[1:]:
            for index in range(2, len(line)):
                line[index] = line[index] or line[index - 1]
    headers = [[line[index] for line in lines if line[index]] for index in range(len(grid))]
    if layout.date_column is not None:
        labels = headers[layout.date_column]
        if len(lines) > 1:  # its other cells label the header's rows, not the dates
            headers[layout.date_column] = [name for name in labels if says(name, "when")][:1]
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


def header_levels(
    grid: Grid, layout: Layout, merges: Sequence[Merge]
) -> tuple[list[list[str]], list[str]]:
    """Each column's levels, outer first, and the titles among them. A series has no levels."""
    lines = {row: _line(grid, row) for row in sorted(layout.header)}
    if len(lines) < 2:
        return [], []
    top = [{kind_of_cell(cell) for cell in cells[layout.start :][:20]} for cells in grid]
    merged = {(row, left): right for (row, left), (_, right) in merges if row in lines}
    levels, titles, spans = [lines.pop(max(lines))], list[str](), False
    for row, line in reversed(lines.items()):
        lower = [" ".join(filter(None, cells)) for cells in zip(*levels, strict=True)]
        for at in _titles(line, lower, is_next=len(levels) == 1)[::-1]:
            titles.append(line[at])
            line[at] = ""
        outer = [at for at, text in enumerate(line) if text and lower[at]]
        for at in outer:
            last = merged.get((row, at), at) if merged else _reach(line, lower, at, top)
            spans |= last > at or min(line.count(line[at]), lower.count(lower[at])) > 1
            line[at : last + 1] = [line[at]] * len(line[at : last + 1])
        levels = [line, *levels] if any(line) else levels
    # Above a published series stand its key, its unit and the like, which are no levels.
    named = (at for at in range(len(grid)) if any(is_word(each[at], "when") for each in levels))
    when = next(named, None) if layout.date_column is None else layout.date_column
    if when is not None:
        has_labels = any(kinds - {Kind.BLANK} == {Kind.TEXT} for kinds in top)
        is_named_once = sum(bool(level[when]) for level in levels) == 1
        if len(layout.header) > _MOST_LEVELS or not (has_labels or (spans and is_named_once)):
            return [], []
    columns = zip(*levels, strict=True)
    return [list(dict.fromkeys(filter(None, each))) for each in columns], titles[::-1]


def _line(grid: Grid, row: int) -> list[str]:
    return [" ".join(text.split()) for text in texts_of(grid, row)]


def _titles(line: list[str], lower: list[str], is_next: bool) -> list[int]:
    """The cells above the `lower` names that are a company, a date, a note or another detail."""
    places = [at for at, text in enumerate(line) if text and lower[at]]
    texts = [line[at] for at in places]
    has_date, are_known = Kind.DATE in map(kind_of_cell, texts), all(map(is_known, texts))
    if not places or any(text.endswith(":") for text in texts):
        return places
    if not any(line[: places[0]] + lower[: places[0]]):
        if has_date or (len(texts) < 3 and not are_known):
            return places
    elif len(texts) == 1 and (has_date or not (is_next or are_known) or says(texts[0], "category")):
        return places
    return [at for at in places if lower.count(lower[at]) == 1 and _is_sentence(line[at])]


def _is_sentence(text: str) -> bool:
    return len(phrase(text).unknown) > (len(text.split()) < 3)


def _reach(line: list[str], lower: list[str], start: int, kinds: list[set[Kind]]) -> int:
    """The last column under a heading that is written once, at `start`."""
    # Where lone names stand in this row, any name in the lower one has a heading above it.
    is_exact = any(text and not name for text, name in zip(line[:start], lower, strict=False))
    repeats = lower.count(lower[start]) > 1
    is_wrapped = not repeats and says(f"{line[start]} {lower[start]}", *_WHOLE_NAMES)
    for at in range(start + 1, len(line)):
        is_other = (repeats and not any(line[at:])) or says(lower[at], *_WHOLE_NAMES)
        is_own = lower.count(lower[at]) == 1 and (
            is_wrapped or is_other or Kind.NUMBER not in kinds[at]
        )
        if line[at] or not lower[at] or lower[at] in lower[start:at] or (is_own and not is_exact):
            return at - 1
    return len(line) - 1
