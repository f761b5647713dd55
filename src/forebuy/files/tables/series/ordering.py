"""Dated rows put in order, and what is said of repeated and stray dates."""

from __future__ import annotations

import numpy as np
import pandas as pd

from forebuy.errors import InputError, setting
from forebuy.files.tables.layout.body import HEADER_AGAIN
from forebuy.files.tables.layout.names import listed
from forebuy.files.tables.series.choice import Choice, label_column
from forebuy.files.tables.series.reading import counted
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.date_forms import seconds_into_day
from forebuy.files.tables.values.words import WHEN


def in_order(table: DataTable, dates: pd.Series, values: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Oldest first. Within a day, by the time if there is one, or else as the file runs."""
    stamps = dates.to_numpy()
    if (stamps[1:] > stamps[:-1]).all():
        return dates, values
    order = np.arange(len(stamps))
    backward, forward = (stamps[1:] < stamps[:-1]).sum(), (stamps[1:] > stamps[:-1]).sum()
    if backward > forward:
        order = order[::-1]
    if backward:
        was = "in no date order" if forward else "newest first"
        table.notes.append(f"The rows were {was}, and have been sorted.")
    seconds = np.zeros(len(stamps))
    if dates.duplicated().any():
        clocks = [name for name in table.columns if table.holds_times(name)]
        texts = table.text((clocks or table.date_columns())[0])[dates.index]
        seconds = texts.map({text: seconds_into_day(text) for text in texts.unique()}).to_numpy()
    order = order[np.lexsort((seconds[order], stamps[order]))]
    return dates.iloc[order], values.iloc[order]


def report_repeats(choice: Choice, dates: pd.Series, values: pd.Series) -> None:
    """Warn where one date has different values, and refuse a stack of several series."""
    table, stamps, numbers = choice.table, dates.to_numpy(), values.to_numpy()
    differing = dates.iloc[1:][(stamps[1:] == stamps[:-1]) & (numbers[1:] != numbers[:-1])]
    if differing.empty:
        return
    count = differing.nunique()
    widespread = count > dates.nunique() / 4
    if widespread and (row := _second_header(table)):
        remedy = "Give each table a file or a sheet of its own."
        cause = "a second table starts here, with other values for the same dates"
        raise InputError(cause, remedy, table.place(row=row), table.name)
    if widespread and stamps.dtype.kind != "M" and _start_again(dates):
        cause, place = "the period numbers start again", table.place(str(dates.name))
        raise InputError(cause, "Add a column named Year, or give dates.", place, table.name)
    label = label_column(table, dates) if widespread else None
    if label and choice.rows is None:
        names = list(table.text(label)[dates.index].unique())
        raise InputError(
            f"holds several series, one under another: {listed(names)}",
            f"Choose one with {setting('column', f'{choice.column} for {names[0]}')}.",
            table.place(label),
            table.name,
        )
    table.warnings.append(
        f"More than one value was found for {counted(count, 'date')}, as in row "
        f"{differing.index[0]}. The latest entry of each was kept, and nothing was added up."
    )


def _second_header(table: DataTable) -> int | None:
    texts = table.text(table.date_columns()[0])[table.dates().isna()]
    rows = [*table.skipped.get(HEADER_AGAIN, ()), *texts.index[texts.map(WHEN.are).astype(bool)]]
    return int(min(rows)) if rows else None


def _start_again(periods: pd.Series) -> bool:
    """Whether numbered periods come round again, as the weeks of a second year do."""
    in_file = periods.sort_index().to_numpy()
    starts = in_file[np.diff(in_file, prepend=np.nan) != 0]
    return len(set(starts)) < len(starts)


def warn_of_strays(table: DataTable, dates: pd.Series) -> None:
    """A mistyped year puts one row at an end of the series, where it would count as the latest."""
    if dates.dtype.kind != "M" or len(dates) < 5:
        return
    steps = np.diff(dates.to_numpy()) / np.timedelta64(1, "D")
    for end in (0, -1):
        if steps[end] > max(300, 10 * np.median(steps)):
            table.warnings.append(
                f"The date in row {dates.index[end]}, {dates.iloc[end]:%Y-%m-%d}, lies far from "
                "all the others. Check its year."
            )
