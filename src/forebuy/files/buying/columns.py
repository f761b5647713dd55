"""Which column holds what: as the user says, as its heading says, or else we ask."""

from __future__ import annotations

import datetime
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying import headings
from forebuy.files.buying.choices import NONE, Choices, in_words
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.series.labels import item_columns
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import Words
from forebuy.messages import Message, Text, joined, setting
from forebuy.messages.exports import BuyingFile
from forebuy.messages.tables import TableCells
from forebuy.model import Array

IsKnown = Callable[[str], bool]
"""Whether another export has an item of this code."""

_DAYS_IN = {"days": 1.0, "working days": 7 / 5, "weeks": 7.0, "months": 365 / 12}
_SERIAL_DAYS, _DIGIT_DAYS = (30_000, 70_000), (19_800_101, 21_000_101)
_MOST_WEEKS = 26
_DURATION = re.compile(r"(?:\d+(?:[.,]\d+)? ?[-–] ?)?(\d+(?:[.,]\d+)?) ?(\D*)")
_BARE_CODE = Words("code id ref reference no nr number nummer código codice kod код")


@dataclass(frozen=True)
class Taken:
    """What was made of a file: the heading for each role, and what the reader has to say."""

    file: str
    columns: dict[str, str]
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    headings: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        table: DataTable,
        columns: dict[str, str],
        notes: Sequence[Message],
        warnings: Sequence[Message],
    ) -> Taken:
        """What was made of `table`, with the headings and sheets that could be chosen instead."""
        others = tuple(table.columns), table.sheet, table.sheets
        return cls(table.name, columns, tuple(notes), tuple(warnings), *others)


class Columns:
    """The columns of a table by role. A column has at most one."""

    def __init__(self, table: DataTable, choices: Choices) -> None:
        self.table, self._choices = table, choices
        self.found: dict[str, str] = {}
        for key, name in choices.values.items():
            if key.endswith("_column") and name != NONE:
                role = key.removesuffix("_column")
                try:
                    self.found[role] = table.find(name)
                except InputError as error:
                    raise self._asking(error.cause, role, table.columns) from None

    @property
    def free(self) -> list[str]:
        """The columns with no role yet."""
        return [name for name in self.table.columns if name not in self.found.values()]

    def spare(self, role_of: Callable[[str], str], role: str) -> list[str]:
        """The columns with no role yet whose headings suggest `role`."""
        names = [name for name in self.free if role_of(name) == role]
        return [n for n in names if self.table.kind(n) is not Kind.BLANK]

    def holds_dates(self, name: str) -> bool:
        """Whether a column has dates. Under a date's heading, serial numbers count too."""
        if self.table.kind(name) is not Kind.NUMBER or not headings.date_role(name):
            return self.table.kind(name) is Kind.DATE
        numbers = self.table.numbers(name).dropna()
        return bool((numbers.between(*_SERIAL_DAYS) | numbers.between(*_DIGIT_DAYS)).all())

    def take(self, role: str, names: Sequence[str], needed: bool = False) -> None:
        """Give `role` to the only one of `names`, unless the user has settled it."""
        if role in self.found or (self._choices.column(role) == NONE and not needed):
            return
        if len(names) > 1:
            raise self._asking(f"has several columns that may be the {in_words(role)}", role, names)
        if names:
            self.found[role] = names[0]
        elif needed:
            raise self._asking(f"has no column headed like the {in_words(role)}", role, self.free)

    def take_items(self, is_known: IsKnown) -> None:
        """Take as the items the column with the other exports' codes, or one headed like it."""
        names = [name for name in self.free if not headings.figure_role(name)]
        headed = [*item_columns(self.table, names), *filter(_BARE_CODE.are, names)]
        headed += filter(heads.ITEM.inside, names)
        headed.sort(key=lambda name: headings.label_role(name) == "description")
        # Shops and orders may well be numbered like items.
        others = [n for n in names if not headings.label_role(n) and not heads.ORDERED.inside(n)]
        counts = {n: sum(map(is_known, self.table.labels(n)[0])) for n in (*headed, *others)}
        most = max(counts.values(), default=0)
        matching = [name for name, count in counts.items() if 2 * count > most]
        sure = [name for name in matching if name in headed or 2 * counts[name] >= len(self.table)]
        self.take("item", (sure or headed or matching)[:1], needed=True)

    def take_label(self, role: str, needed: bool = False) -> None:
        """Give `role` to a column of names. One in words comes before one of codes."""
        names = [n for n in self.spare(headings.label_role, role) if not headings.figure_role(n)]
        self.take(role, sorted(names, key=heads.CODE.within)[:1], needed)

    def texts(self, role: str) -> list[str]:
        """The cells as typed; all empty without the column."""
        if role not in self.found:
            return [""] * len(self.table)
        return list(self.table.text(self.found[role]))

    def numbers(self, role: str, faults: dict[int, str]) -> Array:
        """The figures, NaN for an empty cell. One that is no number adds its row to `faults`."""
        if role not in self.found:
            return np.full(len(self.table), np.nan)
        name = self.found[role]
        bad = self.table.unreadable_rows(name, with_errors=True)
        self.blame(role, bad, '"{cell}" is not a number', faults)
        return self.table.numbers(name).to_numpy()

    def dates(self, role: str) -> list[datetime.date | None]:
        """Each row's date, or None."""
        if role not in self.found or self.table.kind(self.found[role]) is Kind.BLANK:
            return [None] * len(self.table)
        days = self.table.dates(self.found[role])
        return [day.date() if isinstance(day, pd.Timestamp) else None for day in days]

    def lead_days(self, faults: dict[int, str]) -> Array:
        """Lead times in days. The unit is the cell's, the user's, the heading's, or obvious."""
        if "lead_time" not in self.found:
            return np.full(len(self.table), np.nan)
        name, texts = self.found["lead_time"], self.texts("lead_time")
        parts = [_DURATION.fullmatch(text) for text in texts]
        units = np.array([_DAYS_IN.get(_unit_in(p[2]) if p else "", np.nan) for p in parts])
        counts = np.array([float(p[1].replace(",", ".")) if p else np.nan for p in parts])
        counts[[bool(p and p[2]) for p in parts] & np.isnan(units)] = np.nan
        bad = np.isnan(counts) & self.table.unreadable_rows(name, with_errors=True)
        negative = [text.startswith("-") and text != "-" for text in texts]
        self.blame("lead_time", bad | negative, '"{cell}" is not a lead time', faults)
        self.table.withdraw(TableCells.mixed_units, name)
        if (bare := np.isnan(units) & ~np.isnan(counts)).any():
            units[bare] = _DAYS_IN[self._lead_unit(name, counts[bare])]
        return np.asarray(counts * units)

    def blame(self, role: str, bad: Mask, cause: str, faults: dict[int, str]) -> None:
        """Give each `bad` row that has no fault yet this one. `{cell}` in `cause` is its text."""
        table, texts = self.table, self.texts(role) if bad.any() else []
        for at in np.flatnonzero(bad).tolist():
            place = table.place(self.found[role], table.rows[at])
            error = InputError(cause.format(cell=texts[at][:40]), "Correct it.", place, table.name)
            faults.setdefault(at, str(error))

    def taken(self) -> Taken:
        """What was read, once everything has been."""
        table = self.table
        columns = dict(sorted(self.found.items(), key=lambda each: table.columns.index(each[1])))
        notes = list(table.notes)
        if self.free:
            notes.append(BuyingFile.columns_ignored(file=table.name, columns=self.free))
        return Taken.of(table, columns, notes, table.warnings)

    def _lead_unit(self, name: str, counts: Array) -> str:
        stated = self._choices.values.get("lead_time_unit")
        unit = _unit_in(stated or name)
        is_days = counts.max() > _MOST_WEEKS or not (counts % 7).any()
        if unit:
            self.table.notes.append(BuyingFile.lead_time_unit(column=name, unit=unit))
            return unit
        if stated or not is_days:
            cause = f"does not say whether a lead time of {counts.max():g} is in days or in weeks"
            units = joined((setting("lead_time_unit", each) for each in ("days", "weeks")), " or ")
            remedy = Text("Put the unit in the heading, or use ", units, ".")
            raise self.table.error(cause, remedy, name, list(_DAYS_IN))
        self.table.warnings.append(BuyingFile.lead_time_unit_guessed(column=name, unit="days"))
        return "days"

    def _asking(self, cause: str, role: str, names: Sequence[str]) -> InputError:
        remedy = choose_one(f"{role}_column", names, 20, ask="Name it")
        return self.table.error(cause, remedy, choices=names)


def _unit_in(text: str) -> str:
    if headings.WORKING.inside(text):
        return "working days"
    units = {"weeks": headings.WEEKS, "months": headings.MONTHS, "days": headings.DAYS}
    return next((unit for unit, words in units.items() if words.within(text)), "")
