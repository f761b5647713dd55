"""The cells of a quote table, with the deliveries running down one column."""

import datetime as dt
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.quotes.deliveries import is_day, named_delivery
from forebuy.files.quotes.prices import holds_a_price
from forebuy.files.tables import ReadOptions, Source, read_table
from forebuy.files.tables.cells import Grid, text_of
from forebuy.files.tables.formats.delimited import split_text
from forebuy.files.tables.formats.source import content_of, kind_of, name_of, refuse_other_text
from forebuy.files.tables.formats.workbook import Workbook
from forebuy.files.text import decode
from forebuy.files.vocabulary import LIKELY_WORDS, is_word, says

MAX_CELLS = 100_000
_TWO_WORD_DELIVERY = re.compile(r"'?\d\d|20\d\d")

Rows = list[list[Any]]


class QuoteGrid(NamedTuple):
    """The `rows`, their `column` of deliveries, and the `first` row that has a quote."""

    rows: Rows
    column: int
    first: int

    def heading(self, column: int) -> str:
        """The name above `column`."""
        return _heading(self.rows, self.first, column)


def quote_grid(source: Source, options: ReadOptions, today: dt.date) -> QuoteGrid:
    """The first sheet with deliveries and prices, turned if the deliveries run across it."""
    for grid in _grids(source, options):
        if sum(map(len, grid)) > MAX_CELLS:
            cause = f"has more than the limit of {MAX_CELLS:,} cells for quotes"
            raise InputError(cause, "Keep only today's quotes for one commodity.")
        columns = [list(cells) for cells in grid]
        rows = [list(cells) for cells in zip(*columns, strict=True)]
        found = [each for way in (rows, columns, _by_words(rows)) for each in _ways(way, today)]
        if found:
            return max(found, key=lambda each: each[0])[1]
    raise InputError(
        "has no deliveries with prices",
        "Give a delivery in each row, like Feb 27, 2027-02, CLG27 or Q2 27, with its price.",
    )


def _grids(source: Source, options: ReadOptions) -> Iterator[Grid]:
    """The raw cells. The usual search for a header would cut off a cash row, or codes."""
    if (
        isinstance(source, pd.DataFrame | pd.Series)
        or kind_of(raw := content_of(source)) == "parquet"
    ):
        table = read_table(source, options)
        yield [np.array([name, *table.text(name)], dtype=object) for name in table.columns]
    elif kind_of(raw) == "workbook":
        book = Workbook(raw)
        sheets = (
            book.visible if options.sheet is None else [read_table(source, options).sheet or ""]
        )
        yield from (book.sheet(name).grid for name in sheets)
    else:
        text, _ = decode(raw, name_of(source), options.encoding, LIKELY_WORDS)
        refuse_other_text(text)
        yield split_text(text)[0]


def _ways(rows: Rows, today: dt.date) -> Iterator[tuple[tuple[int, ...], QuoteGrid]]:
    """Each column that could hold the deliveries, after how likely that is."""
    prices = [{at for at, cell in enumerate(row) if holds_a_price(cell)} for row in rows]
    for column in range(len(rows[0]) if rows else 0):
        named, dated = {}, {}
        for at, row in enumerate(rows):
            if prices[at] - {column}:
                if delivery := named_delivery(row[column], today):
                    named[at] = delivery
                elif is_day(row[column]) and not (column and text_of(row[column]).isdecimal()):
                    dated[at] = text_of(row[column])
        if named or dated:
            first = min([*named, *dated])
            heading = _heading(rows, first, column)
            count = 0 if says(heading, "as_of") else len({*named.values(), *dated.values()})
            yield (count, len(named), says(heading, "contract")), QuoteGrid(rows, column, first)


def _heading(rows: Rows, first: int, column: int) -> str:
    """The header is the nearest row above the quotes that names several columns and no price."""
    for row in reversed(rows[:first]):
        texts = list(map(text_of, row))
        names = [text for text in texts if re.search(r"[^\W\d]{2}", text) and not text.isdecimal()]
        is_quote = any(map(holds_a_price, row)) or any(t.lower().startswith("unch") for t in texts)
        if not is_quote and (len(names) > 1 or (names and texts[0] not in names)):
            return texts[column]
    return ""


def _by_words(rows: Rows) -> Rows:
    """A paste that has only spaces between its cells, where Feb 27 is one cell of two words."""
    lines = [" ".join(map(text_of, row)).split() for row in rows]
    for words in lines:
        if (
            len(words) > 2
            and _TWO_WORD_DELIVERY.fullmatch(words[1])
            and not is_word(words[0], "cash")
        ):
            words[:2] = [" ".join(words[:2])]
    width = max(map(len, lines), default=0)
    return [[*words, *[""] * (width - len(words))] for words in lines]
