"""A series as it was read, and an account of how."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.files.accounts import Account
from forebuy.files.series.lead_times import LeadTime, lead_times_table
from forebuy.files.tables.table import DataTable
from forebuy.messages import Message, json_keys
from forebuy.messages.tables import TableFile
from forebuy.periods import natural_period
from forebuy.summary import Fact, Result, Summary, Table

OTHER_SERIES = "another series"
_SPACINGS = {"day": "daily", "week": "weekly", "month": "monthly", "quarter": "quarterly"}
_YEAR = range(360, 371)


@dataclass(frozen=True)
class Skipped:
    """Rows left out for one reason, with the numbers of the first few."""

    reason: str
    count: int
    first_rows: tuple[int, ...]

    @classmethod
    def of(cls, reason: str, rows: NDArray[Any]) -> Skipped:
        """From the numbers of all the rows."""
        return cls(reason, len(rows), tuple(rows[:5].tolist()))

    @property
    def rows_text(self) -> str:
        """The first rows, with dots if there are more."""
        more = ", ..." if self.count > len(self.first_rows) else ""
        return ", ".join(map(str, self.first_rows)) + more


@dataclass(frozen=True, repr=False, eq=False)
class TableSeries(Result):
    """A table's `values` in date order. `obstacle` is why they cannot be compared, if so."""

    values: pd.Series
    file: str
    sheet: str | None
    sheets: tuple[str, ...]
    columns: tuple[str, ...]
    date_column: str | None
    column: str
    skipped: tuple[Skipped, ...]
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    lead_times: tuple[LeadTime, ...] = ()
    obstacle: InputError | None = None

    @property
    def frame(self) -> pd.DataFrame:
        """The columns `date` and `value`."""
        return pd.DataFrame({"date": self.values.index, "value": self.values.to_numpy()})

    def to_dict(self) -> dict[str, Any]:
        values = self.values
        spacing, gaps, _ = _spacing_of(values.index)
        return {
            "file": self.file,
            "sheet": self.sheet,
            "sheets": list(self.sheets),
            "columns": list(self.columns),
            "date_column": self.date_column,
            "column": self.column,
            "count": len(values),
            "first_date": _when(values.index[0]),
            "first": float(values.iloc[0]),
            "last_date": _when(values.index[-1]),
            "last": float(values.iloc[-1]),
            "min": float(values.min()),
            "max": float(values.max()),
            "zero_or_negative": int((values <= 0).sum()),
            "spacing": spacing,
            "gaps": gaps,
            "skipped_rows": sum(each.count for each in self.skipped),
            "skipped": [asdict(each) for each in self.skipped],
            "lead_times": [asdict(each) for each in self.lead_times],
            **json_keys(notes=self.notes, warnings=self.warnings),
        }

    def summary(self) -> Summary:
        values = self.values
        numbers = values.to_numpy()
        spacing, gaps, ends = _spacing_of(values.index)
        longest = "the longest from {} to {}".format(*map(_when, ends)) if gaps else ""

        def point(label: str, place: Any) -> Fact:
            return Fact(label, f"{numbers[place]:,.10g}", str(_when(values.index[place])))

        facts = [
            *([Fact("Sheet", self.sheet)] if self.sheet else []),
            Fact("Dates", self.date_column or "none"),
            Fact("Values", self.column),
            Fact("Count", f"{len(values):,}"),
            point("First", 0),
            point("Last", -1),
            point("Lowest", np.argmin(numbers)),
            point("Highest", np.argmax(numbers)),
            Fact("Spacing", spacing),
            Fact("Gaps", f"{gaps:,}", longest),
        ]
        if (low := np.flatnonzero(numbers <= 0)).size:
            first = f"kept as read; first at {_when(values.index[low[0]])}"
            facts.append(Fact("Zero or negative", f"{low.size:,}", first))
        tables = [self._skipped_table()] if self.skipped else []
        tables += [lead_times_table(self.lead_times)] if self.lead_times else []
        notes = [*self.notes, *self._alternatives()]
        return Summary(self.file, facts, (), self.warnings, tables, notes)

    def _skipped_table(self) -> Table:
        rows = [(each.reason, f"{each.count:,}", each.rows_text) for each in self.skipped]
        return Table("Skipped rows", ("Why", "Count", "Rows"), rows)

    def _alternatives(self) -> list[Message]:
        columns = [name for name in self.columns if name not in (self.column, self.date_column)]
        sheets = [name for name in self.sheets if name != self.sheet]
        notes = [TableFile.other_columns(names=columns)] if columns else []
        return [*notes, TableFile.other_sheets(names=sheets)] if sheets else notes


def left_out(table: DataTable, account: Account) -> list[Skipped]:
    """The rows of `table` that its `account` leaves out."""
    return [Skipped.of(why, table.rows.to_numpy()[at]) for why, at in account.left_out().items()]


def reading_of(
    table: DataTable,
    values: pd.Series,
    date_column: str | None,
    skipped: Iterable[Skipped],
    obstacle: InputError | None,
    lead_times: tuple[LeadTime, ...] = (),
) -> TableSeries:
    """The reading of `values`, with all that was said of their `table`."""
    skipped = [*(Skipped.of(why, rows) for why, rows in table.skipped.items()), *skipped]
    return TableSeries(
        values=values,
        file=table.name,
        sheet=table.sheet,
        sheets=table.sheets,
        columns=table.columns,
        date_column=date_column,
        column=str(values.name),
        skipped=tuple(each for each in skipped if each.count),
        notes=tuple(dict.fromkeys(table.notes)),
        warnings=tuple(table.warnings),
        lead_times=lead_times,
        obstacle=obstacle,
    )


def _when(stamp: Any) -> str | int:
    return stamp.date().isoformat() if isinstance(stamp, pd.Timestamp) else int(stamp)


def _spacing_of(index: pd.Index) -> tuple[str, int, tuple[Any, ...]]:
    """The usual step in words, the count of longer steps, and the two ends of the longest.

    The dates are sorted and distinct. Weekends are no gap in a series that has none.
    """
    if len(index) < 2:
        return "one value", 0, ()
    if isinstance(index, pd.DatetimeIndex):
        days = index.to_numpy().astype("datetime64[D]")
        steps, period = np.diff(days).astype(int), natural_period(index)
        usual = round(np.median(steps))
        name = _SPACINGS.get(period or "", "yearly" if usual in _YEAR else f"every {usual} days")
        if period == "day" and np.is_busday(days).all() and steps.max() > 1:
            name, steps = "weekdays", np.busday_count(days[:-1], days[1:])
    else:
        name, steps = "numbered periods", np.diff(index)
    widest = int(np.argmax(steps))
    gaps = int((steps > 1.5 * np.median(steps)).sum())
    return name, gaps, (index[widest], index[widest + 1])
