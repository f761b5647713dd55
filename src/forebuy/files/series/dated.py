"""One column of a table as values in date order."""

from collections.abc import Sequence
from copy import copy

import numpy as np
import pandas as pd

from forebuy.files.accounts import Account
from forebuy.files.schemas.labels import item_columns
from forebuy.files.schemas.order_lines import with_shared_labels
from forebuy.files.series.choice import SeriesChoice, choose_series
from forebuy.files.series.labels import EVERY_ITEM, ColumnLabels, Where
from forebuy.files.series.ordering import (
    check_repeats,
    date_index,
    in_order,
    mean_by_date,
    report_repeats,
    warn_of_strays,
)
from forebuy.files.series.reading import OTHER_SERIES, Skipped, TableSeries, left_out, reading_of
from forebuy.files.series.splits import check_one_series, label_columns, several_series
from forebuy.files.series.units import check_units, mixed_signs, unit_columns
from forebuy.files.series.unreadable import NO_DATE, report_undated, report_unreadable
from forebuy.files.tables.table import DataTable
from forebuy.messages import Text, setting
from forebuy.messages.tables import TableDates


def plain_series(
    tables: Sequence[DataTable], column: str | int | None, item: str | None, where: Where
) -> TableSeries:
    """The series in tables that are no ledger. They are left as they were."""
    tables = [with_shared_labels(copy(table)) for table in tables]
    choice = choose_series(tables, column, None if item == EVERY_ITEM else item, where)
    table = choice.table
    values, dates = table.numbers(choice.column), _dates(table)
    account = _account(choice, dates, values)
    if not (rows := np.flatnonzero(account.used)).size:
        remedy = Text("Fill it in, or choose another with ", setting("column"), ".")
        raise table.error("has no values", remedy, choice.column)
    rows = rows[in_order(table, dates.to_numpy()[rows])]
    own, stamps, numbers = table.taken(rows), dates.to_numpy()[rows], values.to_numpy()[rows]
    check_repeats(table, rows, stamps, numbers)
    units = unit_columns(table)
    if item != EVERY_ITEM:
        key = "where" if choice.label else "item"
        labels = label_columns(table, (choice.column, *units))
        for name in item_columns(table, labels)[:1]:
            if 1 < len(names := ColumnLabels.read(own, name).among()) <= len(rows) / 2:
                raise several_series(table, [(name, names)], key)
        check_one_series(table, rows, labels, (stamps, numbers), key, one_a_date=True)
    check_units(own, units)
    report_repeats(table, own, stamps, numbers)
    repeated = Skipped.of("repeated date", np.sort(own.rows[:-1][stamps[1:] == stamps[:-1]]))
    obstacle = mixed_signs(own, [choice.column])
    warn_of_strays(table, stamps, own.rows)
    days, means, _ = mean_by_date(stamps, numbers)
    series = pd.Series(means, date_index(days), name=choice.name)
    date_column = None if dates.name is None else str(dates.name)
    return reading_of(table, series, date_column, [*left_out(table, account), repeated], obstacle)


def _dates(table: DataTable) -> pd.Series:
    if len(table.columns) == 1 and not table.date_columns():
        table.warnings.append(TableDates.absent())
        return pd.Series(table.rows - table.rows[0] + 1.0, table.rows).rename(None)
    return table.dates()


def _account(choice: SeriesChoice, dates: pd.Series, values: pd.Series) -> Account:
    table, account = choice.table, Account(choice.table)
    chosen = ~account.leave_out(OTHER_SERIES, np.logical_not(choice.rows))
    undated = account.leave_out(NO_DATE, dates.isna().to_numpy())
    empty = values.isna().to_numpy()
    if empty.any():
        bad = account.leave_out("not a number", table.unreadable_rows(choice.column))
        report_unreadable(table, choice.column, bad, (~empty & chosen).sum(), "number")
    report_undated(table, undated, ~empty, int((~undated & chosen).sum()))
    account.leave_out("no value", empty)
    return account
