"""The cells of a long text as spans of its bytes.

pandas takes three to five times as long to read cells as text as to read them as numbers, and we
need the text. Here no string is made until a column is asked for, and then one for each distinct
cell.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.tables.limits import check_shape
from forebuy.files.tables.time_of_day import TIME

Places = NDArray[np.int32]

_LINE_END, _QUOTE = b'\n"'
_WORD = 8
_WORD_MASKS = np.array([(1 << 8 * size) - 1 for size in range(_WORD + 1)], dtype=np.uint64)
_BLOCK = 1 << 18  # small enough to stay in the processor's cache
_PADDING = 64
_LONGEST_NUMBER = 23


@dataclass(frozen=True, eq=False)
class Spans:
    """A column that is indexed like an array of strings."""

    content: bytes
    starts: Places
    lengths: Places

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: Any) -> Any:
        if isinstance(rows, slice | np.ndarray):
            return Spans(self.content, self.starts[rows], self.lengths[rows])
        return _unquoted(self._raw(rows))

    def __iter__(self) -> Iterator[str]:
        return (self[row] for row in range(len(self)))

    def _raw(self, row: int) -> str:
        return self.content[self.starts[row] : self.starts[row] + self.lengths[row]].decode()

    def factorize(self) -> tuple[NDArray[np.intp], NDArray[np.object_]]:
        """Each row's code, and the distinct cells. Cells are compared eight bytes at a time."""
        lengths = np.ascontiguousarray(self.lengths)
        compact = Spans(self.content, self.starts, lengths)
        rows: Any = slice(None)
        codes, _ = _factorize(compact._words(0))
        for offset in range(_WORD, lengths.max(initial=0), _WORD):
            if lengths[rows].min() <= offset:
                rows = np.flatnonzero(lengths > offset)
            more, seen = _factorize(compact[rows]._words(offset))
            pairs = _factorize(codes[rows] * len(seen) + more)[0]
            codes[rows] = pairs if isinstance(rows, slice) else pairs + codes.max() + 1
        if not isinstance(rows, slice):
            codes = pd.factorize(codes)[0]
        examples = np.empty(codes.max(initial=-1) + 1, np.intp)
        examples[codes] = np.arange(len(codes))
        return codes, np.array(self[examples].strings(), dtype=object)

    def _words(self, offset: int) -> NDArray[np.uint64]:
        """Eight bytes of each cell from `offset` on, with zeros past its end."""
        words = np.ndarray((len(self.content) - _WORD,), "<u8", self.content, strides=(1,))
        found = words[offset:][self.starts]
        found &= _WORD_MASKS.take(self.lengths - offset, mode="clip")
        return found

    def plain_numbers(self, mark: str) -> NDArray[np.float64] | None:
        """The cells as floats, if each is empty or only a sign, digits and the decimal `mark`."""
        if (longest := self.lengths.max()) > _LONGEST_NUMBER:
            return None
        words = np.column_stack([self._words(at) for at in range(0, longest + 1, _WORD)])
        words[:, -1] |= np.uint64(_LINE_END << 56)
        lines = words.tobytes().translate(None, b"\0")
        if lines.translate(None, f"0123456789-\n{mark}".encode()):
            return None
        how: Any = {"names": [0], "sep": ";", "decimal": mark, "skip_blank_lines": False}
        try:
            return np.array(pd.read_csv(io.BytesIO(lines), dtype=float, **how)[0])
        except ValueError:
            return None

    def strings(self) -> list[str]:
        """Every cell, decoded in one go."""
        ends = np.cumsum(self.lengths + 1, dtype=np.int32)
        places = np.repeat(self.starts + self.lengths + 1 - ends, self.lengths + 1)
        places += np.arange(len(places), dtype=np.int32)
        joined = np.frombuffer(self.content, np.uint8).take(places)
        joined[ends - 1] = 0  # decoded text never holds this byte
        lines = joined.tobytes().decode()
        cells = lines.split("\0")[:-1]
        return list(map(_unquoted, cells)) if '"' in lines or " " in lines else cells

    def without_times(self) -> Spans:
        """The cells cut short of a time of day, which would make nearly all of them distinct."""
        sample = [self._raw(row) for row in range(0, len(self), len(self) // 50 + 1)]
        times = [TIME.search(cell.rstrip('" ')) for cell in sample if cell.isascii()]
        content, lengths = np.frombuffer(self.content, np.uint8), self.lengths
        for start, colon in {(t.start(), t.end(2)) for t in times if t and t.end() == t.endpos}:
            timed = content.take(self.starts + colon, mode="clip") == ord(":")
            before = content.take(self.starts + start, mode="clip")
            timed &= ((before == ord(" ")) | (before == ord("T"))) & (lengths > colon)
            lengths = np.where(timed, np.int32(start), lengths)
        return self if lengths is self.lengths else Spans(self.content, self.starts, lengths)


def _factorize(values: NDArray[Any]) -> tuple[Any, Any]:
    """As pandas' own, but a run of equal values, as in sorted dates, is looked up once."""
    changes = values[1:] != values[:-1]
    if np.count_nonzero(changes) >= len(values) // 8:
        return pd.factorize(values, size_hint=1024)
    firsts = np.append(0, np.flatnonzero(changes) + 1)
    codes, distinct = pd.factorize(values[firsts])
    return codes.repeat(np.diff(firsts, append=len(values))), distinct


def _unquoted(cell: str) -> str:
    cell = cell.lstrip(" ")
    return cell[1:].rstrip().removesuffix('"').replace('""', '"') if cell[:1] == '"' else cell


def split_into_spans(text: str, separator: str) -> list[Spans] | None:
    """The columns of `text`; None if its quotation marks need a full parser."""
    content = text.encode() + (b"" if text.endswith("\n") else b"\n").ljust(_PADDING, b"\0")
    codes = np.frombuffer(content, np.uint8)
    ends = _places_of(codes, _LINE_END, ord(separator))
    doubtful = 0
    if b'"' in content and not _quotes_hide_nothing(codes, ends):
        quotes = _cell_quotes(codes, separator)
        if len(quotes) % 2:
            return None
        marks_before = np.searchsorted(quotes, ends)
        quoted = (marks_before & 1).astype(bool)
        # The most separators and line ends in one cell that runs over several lines.
        cell, breaks = marks_before[quoted], codes[ends[quoted]] == _LINE_END
        doubtful = np.bincount(cell)[cell[breaks]].max(initial=0)
        ends = ends[~quoted]
    last_cells = np.flatnonzero(codes[ends] == _LINE_END).astype(np.int32)
    widths = np.diff(last_cells, prepend=np.int32(-1))
    width = int(widths.max())
    check_shape(len(widths), width)
    starts = np.append(np.int32(0), ends[:-1] + 1)
    lengths = np.subtract(ends, starts, out=ends)
    if doubtful >= np.median(widths[:1000]) or lengths.max() > csv.field_size_limit():
        return None  # a stray quotation mark may have swallowed whole rows
    if widths.min() == width:
        return [Spans(content, starts[i::width], lengths[i::width]) for i in range(width)]
    cells = (last_cells - np.maximum(widths - 1 - i, 0) for i in range(width))
    return [Spans(content, starts[at], lengths[at] * (i < widths)) for i, at in enumerate(cells)]


def _places_of(codes: NDArray[np.uint8], one: int, other: int) -> Places:
    found = []
    for start in range(0, len(codes), _BLOCK):
        block = codes[start : start + _BLOCK]
        found.append(np.flatnonzero((block == one) | (block == other)).astype(np.int32) + start)
    return np.concatenate(found)


def _quotes_hide_nothing(codes: NDArray[np.uint8], ends: Places) -> bool:
    """Whether every quotation mark is one of a pair around a whole cell: the usual, quick case."""
    starts = np.append(np.int32(0), ends[:-1] + 1)
    wrapped = (
        (codes.take(starts) == _QUOTE) & (codes.take(ends - 1) == _QUOTE) & (ends - starts > 1)
    )
    return bool(2 * np.count_nonzero(wrapped) == np.count_nonzero(codes == _QUOTE))


def _cell_quotes(codes: NDArray[np.uint8], separator: str) -> Places:
    """The quotation marks that open and close cells, without those such as in 12" pipe."""
    quotes = _places_of(codes, _QUOTE, _QUOTE)
    before = codes[quotes - 1]
    starts_cell = np.isin(
        np.where(before == ord(" "), codes[quotes - 2], before), [ord(separator), _LINE_END, 0]
    )
    doubled = before == _QUOTE
    if starts_cell[0] and (starts_cell | doubled)[::2].all():
        return quotes
    kept: list[int] = []
    for place, opens in zip(quotes.tolist(), starts_cell.tolist(), strict=True):
        if opens or len(kept) % 2 or kept[-1:] == [place - 1]:
            kept.append(place)
    return np.array(kept, np.int32)
