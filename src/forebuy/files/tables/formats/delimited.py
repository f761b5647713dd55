"""Text with separators, split into a grid of cells."""

import csv
import io
import re
from collections import Counter
from contextlib import suppress
from itertools import zip_longest

import numpy as np

from forebuy.errors import InputError
from forebuy.files.tables.cells import Grid
from forebuy.files.tables.limits import check_limit, check_shape
from forebuy.files.tables.spans import split_into_spans
from forebuy.files.tables.values.kinds import Kind, kind_of_cell

_SEPARATORS = "\t;|,"
_NOTHING = _SEPARATORS + '" \n'
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t ]*\n', re.IGNORECASE)
_WRAPPED = re.compile(r'^"((?:[^"\n]|"")*)";*$', re.MULTILINE)
_SAMPLE_CHARACTERS = 30_000
_SAMPLE_LINES = 60
_LONG_TEXT = 500_000
_LONG_END = 2000


def split_text(text: str) -> tuple[Grid, str]:
    """The columns of `text`, with a cell for every line, and its separator."""
    text = _unwrapped(_without_markdown(_without_empty_end(text)))
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    if separator == " ":
        text, separator = _tabs_for_spaces(text), "\t"
    is_long = len(text) > _LONG_TEXT and separator.isascii()
    if is_long and (columns := split_into_spans(text, separator)):
        return columns, separator
    check_limit(text.count("\n"), "rows")
    rows = _rows(text, separator)
    check_shape(len(rows), max(map(len, rows), default=0))
    return [np.array(cells, dtype=object) for cells in zip_longest(*rows, fillvalue="")], separator


def _without_empty_end(text: str) -> str:
    """A spreadsheet saves each row that was ever formatted, as a line of bare separators."""
    if text[-_LONG_END:].strip(_NOTHING):
        return text
    end = len(text.rstrip(_NOTHING))
    if text.count('"', end) % 2:  # the first of them closes the last filled cell
        end = text.index('"', end)
    end = text.find("\n", end) + 1
    return text[:end] if end and len(text) - end > _LONG_END else text


def _without_markdown(text: str) -> str:
    """A table copied from a chat or a README, with its fences and its ruled line left empty."""
    if not re.match(r"\s*[`|]", text):
        return text
    return re.sub(r"(?m)^(```\w*|\|[-:| ]*---[-:| ]*)$", "", text)


def _unwrapped(text: str) -> str:
    """Lines that a spreadsheet took for one cell each, and saved in quotes."""
    lines = [line for line in _sample_lines(text) if line]
    wrapped = [found[1] for line in lines if (found := _WRAPPED.fullmatch(line))]
    rows = [line for line in wrapped if "," in line and kind_of_cell(line) is Kind.TEXT]
    if len(rows) < max(0.8 * len(lines), 2):
        return text
    return _WRAPPED.sub(lambda line: line[1].replace('""', '"'), text)


def _sample_lines(text: str) -> list[str]:
    lines = text[:_SAMPLE_CHARACTERS].split("\n")
    lines = [line for line in lines[:-1] or lines if line.strip()] + lines[-1:]
    return lines[:: max(len(lines) // _SAMPLE_LINES, 1)]


def _cells(line: str, separator: str) -> list[str]:
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])


def _separator(text: str) -> str:
    """The separator that splits the most lines alike, into cells that make sense."""
    lines = _sample_lines(text)

    def merit(separator: str) -> float:
        rows = [_cells(line, separator) for line in lines if separator in line]
        rows = [row for row in rows if len(row) > 1]
        if not rows:
            return 0
        alike = Counter(map(len, rows)).most_common(1)[0][1]
        # A cell that still holds another separator was split in the wrong place.
        others = _SEPARATORS[: _SEPARATORS.index(separator)]
        wrong = sum(any(mark in cell for cell in row for mark in others) for row in rows)
        return len(rows) + 0.01 * alike - 0.5 * wrong

    best = max(_SEPARATORS, key=merit)
    if best == "|" and _is_bar_a_letter(lines):
        return ","
    if best != "," and merit(best):
        return best
    lines = [line for line in lines[-15:] if line]
    half = len(lines) / 2
    if sum(" " in line and _is_spaced(line) for line in lines) > half:
        return " "
    whole = [line for line in lines if kind_of_cell(line) in (Kind.NUMBER, Kind.DATE)]
    first = text[:_SAMPLE_CHARACTERS].lstrip().partition("\n")[0]
    # One column of numbers with decimal commas, under a heading that has no comma.
    return ";" if len(whole) >= half and "," not in first else ","


def _is_bar_a_letter(lines: list[str]) -> bool:
    """As in the zone BZN|DE, under a header that has the same commas and no bar."""
    usual = Counter(line.count(",") for line in lines if "|" in line).most_common(1)[0][0]
    return usual > 1 and any(line.count(",") == usual and "|" not in line for line in lines)


def _tabs_for_spaces(text: str) -> str:
    wide = sum("  " in line.strip() for line in _sample_lines(text)[-10:]) > 1
    return re.sub(" {2,}" if wide else " +", "\t", re.sub("(?m)^ +| +$", "", text))


def _is_spaced(line: str) -> bool:
    """Whether `line` is a date or a period, then spaces, then numbers."""
    first, *rest = line.split() or [""]
    if not rest or "," in first or kind_of_cell(line) in (Kind.DATE, Kind.NUMBER):
        return False
    return all(kind_of_cell(cell) in (Kind.DATE, Kind.NUMBER) for cell in (first, *rest))


def _rows(text: str, separator: str) -> list[list[str]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows: list[list[str]] = []
    with suppress(csv.Error):  # a cell past the module's limit: an open quotation mark
        rows.extend(reader)
        if reader.line_num == len(rows) or (swallowing := _swallowing(rows, separator)) is None:
            return rows
        del rows[swallowing:]
    raise InputError(
        "a quotation mark opens and does not close, or a cell is far too long",
        "Remove the mark, or export the file again.",
        f"row {len(rows) + 1}",
    )


def _swallowing(rows: list[list[str]], separator: str) -> int | None:
    """The first row with a cell that has taken in whole rows of figures."""
    for index, row in enumerate(rows):
        for cell in row:
            for line in cell.split("\n")[1:]:
                kinds = [kind_of_cell(part) for part in line.split(separator)]
                if len(kinds) >= max(len(row), 2) and {Kind.DATE, Kind.NUMBER} & set(kinds):
                    return index
    return None
