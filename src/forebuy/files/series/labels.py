"""Choosing the rows of a table by their labels."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.files.tables.cells import Mask, Places
from forebuy.files.tables.layout.names import NoSuchNameError, choose_one
from forebuy.files.tables.table import DataTable
from forebuy.files.vocabulary import fold
from forebuy.messages import Text, setting
from forebuy.messages.figures import listed
from forebuy.messages.tables import TableFile

Where: TypeAlias = Mapping[str, Any] | Sequence[str] | str | None
"""Labels by column, or texts such as "Market=Elmford". Several for one column are alternatives."""

EVERY_ITEM = "*"
MOST_LISTED = 12


class NoSuchItemError(NoSuchNameError):
    """No row has that label."""


@dataclass(frozen=True, eq=False)
class ColumnLabels:
    """The distinct `names` in a `column` as typed, and each row's place among them."""

    column: str
    names: list[str]
    codes: Places

    @classmethod
    def read(cls, table: DataTable, column: str) -> ColumnLabels:
        """The labels of one column."""
        return cls(column, *table.labels(column))

    def among(self, rows: Any = slice(None)) -> list[str]:
        """The labels that `rows` have, but the empty one."""
        used = np.flatnonzero(np.bincount(self.codes[rows], minlength=len(self.names)))
        return [self.names[code] for code in used.tolist() if self.names[code]]

    def of(self, rows: Places) -> NDArray[np.object_]:
        """The label of each of `rows`."""
        return np.array([self.names[code] for code in self.codes[rows].tolist()], dtype=object)

    def places(self, label: str) -> Places:
        """The rows with `label` as typed, or failing that in any letter case."""
        order, ends = self._sorted
        runs = [order[ends[code] : ends[code + 1]] for code in self._codes_of(label)]
        return runs[0] if len(runs) == 1 else np.sort(np.concatenate([order[:0], *runs]))

    def mask(self, label: str) -> Mask:
        """The same rows, as a mask."""
        return np.isin(self.codes, self._codes_of(label), kind="sort")

    def holds(self, label: str) -> bool:
        """Whether `label` is among the names, in any letter case."""
        return label.casefold() in self._by_case

    def nearest(self, label: str) -> list[str]:
        """The names, with those that look like `label` first."""
        names = [name for name in self.names if name]
        key = fold(label)
        parts = [name for name in names[:2000] if key and key in fold(name)]
        return list(dict.fromkeys(parts + difflib.get_close_matches(label, names[:2000]) + names))

    def _codes_of(self, label: str) -> list[int]:
        alike = self._by_case.get(label.casefold(), [])
        return [code for code in alike if self.names[code] == label] or alike

    @cached_property
    def _by_case(self) -> dict[str, list[int]]:
        codes: dict[str, list[int]] = {}
        for code, name in enumerate(self.names):
            codes.setdefault(name.casefold(), []).append(code)
        return codes

    @cached_property
    def _sorted(self) -> tuple[Places, Places]:
        # NumPy sorts 16-bit numbers in linear time.
        small = self.codes.astype(np.uint16) if len(self.names) < 2**16 else self.codes
        counts = np.bincount(self.codes, minlength=len(self.names))
        return np.argsort(small, kind="stable"), np.append(0, np.cumsum(counts))


def conditions(where: Where) -> dict[str, list[str]]:
    """`where` as the labels that are allowed in each column."""
    pairs: list[tuple[Any, Any]] = []
    if isinstance(where, Mapping):
        for column, value in where.items():
            pairs += [(column, v) for v in (value if isinstance(value, list | tuple) else [value])]
    elif where is not None:
        for text in where if isinstance(where, list | tuple) else [where]:
            column, sign, value = str(text).partition("=")
            pairs.append((column, value) if sign and column.strip() else (text, None))
    found: dict[str, list[str]] = {}
    for column, value in pairs:
        if type(value) not in (str, int):
            cause = f"{repr(column)[:60]} does not give a column and a label"
            remedy = Text("Write it like ", setting("where", "Market=Elmford"), ".")
            raise InputError(cause, remedy, "where")
        found.setdefault(str(column).strip(), []).append(str(value).strip())
    return found


def rows_where(table: DataTable, where: Where) -> Mask:
    """The rows that meet every condition. There is at least one."""
    kept = np.ones(len(table), dtype=bool)
    for column, wanted in conditions(where).items():
        labels = ColumnLabels.read(table, table.find(column))
        meets = np.any([labels.mask(label) for label in wanted], axis=0) & kept
        absent = [label for label in wanted if not labels.holds(label)]
        if absent or not meets.any():
            names = labels.among(kept)
            remedy = Text("With ", setting("where"), f", choose from {listed(names, MOST_LISTED)}.")
            cause = f"has no {'' if absent else 'such '}row with {listed(absent or wanted)}"
            raise NoSuchItemError(cause, remedy, table.place(labels.column), table.name, names)
        kept = meets
        table.notes.append(TableFile.rows_chosen(labels=wanted, column=labels.column))
    return kept


def find_label(
    table: DataTable, columns: Iterable[ColumnLabels], label: str
) -> tuple[ColumnLabels, str] | None:
    """The column that `label` picks rows by, and the label as it stands there."""
    columns = list(columns)
    holding = sorted((c for c in columns if c.holds(label)), key=lambda c: len(c.places(label)))
    if holding:
        # A market may have its district's name. Then the narrower one is meant.
        rows = holding[0].places(label)
        if not all(np.isin(rows, other.places(label)).all() for other in holding[1:]):
            choices = [f"{each.column}={label}" for each in holding]
            remedy = choose_one("where", choices, ask="Say which")
            cause = f'"{label}" stands in more than one column'
            raise table.error(cause, remedy, choices=choices)
        return holding[0], holding[0].names[holding[0].codes[rows[0]]]
    key = f" {fold(label)} "
    parts = [(c, name) for c in columns for name in c.names[:2000] if key in f" {fold(name)} "]
    return parts[0] if len(parts) == 1 and key.strip() else None


def no_such_item(table: DataTable, labels: ColumnLabels | None, item: str) -> InputError:
    """The error for an item that no column holds. `labels` are the likeliest column's."""
    names = labels.nearest(item) if labels else []
    remedy = choose_one("item", names, MOST_LISTED)
    if not names:
        remedy = Text(
            "Check ", setting("item"), ", or name its column with ", setting("item_column"), "."
        )
    place = table.place(labels.column if labels else None)
    return NoSuchItemError(f'has no item "{item}"', remedy, place, table.name, names)


def items_of(table: DataTable, columns: Sequence[str], used: Mask) -> ColumnLabels | None:
    """Each line's code. A line without one goes by its description, or by that one's usual code."""
    if not columns:
        return None
    items = ColumnLabels.read(table, columns[0])
    blank = items.mask("") & used if "" in items.names else np.zeros(len(table), dtype=bool)
    if len(columns) < 2 or not blank.any():
        return items
    spare = ColumnLabels.read(table, columns[1])
    coded = pd.Series(items.codes[~blank & used]).groupby(spare.codes[~blank & used])
    usual = coded.first()[coded.nunique() == 1]
    names = [
        items.names[usual[code]] if code in usual.index else name
        for code, name in enumerate(spare.names)
    ]
    merged, distinct = pd.factorize(np.array(items.names + names, dtype=object))
    codes = merged[np.where(blank, spare.codes + len(items.names), items.codes)]
    return ColumnLabels(items.column, list(distinct), codes)
