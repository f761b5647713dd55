"""One column of a table as values in date order."""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from forebuy.errors import InputError, setting
from forebuy.files.tables.formats.cells import is_missing
from forebuy.files.tables.formats.source import Source
from forebuy.files.tables.options import AUTOMATIC, ReadOptions
from forebuy.files.tables.read import read_tables
from forebuy.files.tables.series.choice import Choice, choose_series
from forebuy.files.tables.series.ordering import in_order, report_repeats, warn_of_strays
from forebuy.files.tables.series.reading import Reading, Skipped, counted
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.date_forms import written_date
from forebuy.files.tables.values.words import TOTAL

_MOST_UNREADABLE = 0.25


def read_series(
    source: Source, column: str | int | None = None, options: ReadOptions = AUTOMATIC
) -> Reading:
    """The values of `column`, or of the one obvious column, in date order."""
    return series_from(read_tables(source, options), column)


def series_from(tables: Sequence[DataTable], column: str | int | None = None) -> Reading:
    """As `read_series`, from tables that are read already. They are left as they were."""
    choice = choose_series([copy(table) for table in tables], column)
    table = choice.table
    values = table.numbers(choice.column)
    dates = _dates(table)
    skipped = dict(table.skipped)
    usable = np.ones(len(table), dtype=bool)
    for reason, rows in _unusable_rows(choice, dates, values).items():
        if (rows & usable).any():
            skipped[reason] = table.rows[rows & usable].to_numpy()
        usable &= ~rows
    if not usable.any():
        remedy = f"Fill it in, or choose another with {setting('column')}."
        raise InputError("has no values", remedy, table.place(choice.column), table.name)
    dates, values = in_order(table, dates[usable], values[usable])
    repeated = dates.duplicated(keep="last").to_numpy()
    if repeated.any():
        report_repeats(choice, dates, values)
        skipped["repeated date"] = np.sort(dates.index[repeated])
    warn_of_strays(table, dates[~repeated])
    stamps = dates.to_numpy()[~repeated]
    index = pd.Index(stamps if stamps.dtype.kind == "M" else stamps.astype(np.int64))
    return Reading(
        values=pd.Series(values.to_numpy()[~repeated], index, name=choice.name),
        file=table.name,
        sheet=table.sheet,
        sheets=table.sheets,
        columns=table.columns,
        date_column=None if dates.name is None else str(dates.name),
        column=choice.name,
        skipped=tuple(
            Skipped(why, len(rows), tuple(rows[:5].tolist())) for why, rows in skipped.items()
        ),
        notes=tuple(table.notes),
        warnings=tuple(table.warnings),
    )


def _dates(table: DataTable) -> pd.Series:
    if len(table.columns) == 1 and not table.date_columns():
        table.warnings.append("There are no dates, so each row is one period, the oldest first.")
        return pd.Series(table.rows - table.rows[0] + 1.0, table.rows).rename(None)
    return table.dates()


def _unusable_rows(choice: Choice, dates: pd.Series, values: pd.Series) -> dict[str, np.ndarray]:
    """Masks of the rows to leave out, by reason. A row counts under the first that fits it."""
    table = choice.table
    other = np.zeros(len(table), dtype=bool) if choice.rows is None else ~choice.rows
    undated, empty = dates.isna().to_numpy() & ~other, values.isna().to_numpy() & ~other
    bad_values = np.zeros(len(table), dtype=bool)
    if empty.any():
        bad = table.unreadable(choice.column)
        bad_values = table.rows.isin(bad.index) & empty & ~undated
        report_unreadable(table, choice.column, bad_values, (~empty & ~other).sum(), "number")
    if undated.any():
        column = table.date_columns()[-1]
        texts = table.text(column)
        harmless = [t for t in texts[undated].unique() if TOTAL.within(t) or _is_span(t)]
        bad_dates = undated & ~empty & (~texts.isin(harmless).to_numpy() | undated.all())
        report_unreadable(table, column, bad_dates, (~undated & ~other).sum(), "date")
    return {
        "another series": other,
        "no date (a total, a note or a mistyped date)": undated,
        "not a number": bad_values,
        "no value": empty,
    }


def _is_span(text: str) -> bool:
    date = written_date(text)
    return date is not None and date.span != "day"


def report_unreadable(table: DataTable, column: str, bad: np.ndarray, good: int, what: str) -> None:
    """Warn of a few cells that cannot be read, and refuse a column of many."""
    if not (count := int(bad.sum())):
        return
    row = table.rows[bad][0]
    text = table.text(column)[row]
    problem = f"the {what} is missing" if is_missing(text) else f'"{text[:80]}" is not a {what}'
    if not good or count > max(_MOST_UNREADABLE * (count + good), 3):
        key, example = ("date_column", "2024-01-31") if what == "date" else ("column", "1234.5")
        raise InputError(
            f"{problem}, and {count:,} of {counted(count + good, 'row')} are like it",
            f"Write the {what}s like {example}, or choose another column with {setting(key)}.",
            table.place(column, row),
            table.name,
        )
    table.warnings.append(
        f'Left out {counted(count, "row")} with no readable {what} in "{column}". '
        f"In row {row}, {problem}."
    )
