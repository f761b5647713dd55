"""An order list, and what a buyer may do with it."""

from __future__ import annotations

import datetime
import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import pandas as pd

from forebuy.documents.tables import csv_bytes
from forebuy.errors import InputError, reworded
from forebuy.messages import Wording
from forebuy.orders.allotment import allot
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.items.jobs import Answers
from forebuy.orders.listing import attention, tables, words
from forebuy.orders.listing.rows import Cause, Row
from forebuy.orders.listing.workbook import workbook
from forebuy.scenario import Scenario
from forebuy.store.atomic import check_output, write_atomically
from forebuy.summary import Result, Summary

_SUFFIXES = (".xlsx", ".csv", ".json")


@dataclass(frozen=True, eq=False, repr=False)
class OrderList(Result):
    """`orders` has a row for every line of the stock sheet. Methods name a line by its place."""

    budget: float | None
    _exports: Exports
    _answers: Answers
    _rows: Sequence[Row]
    _wording: Wording = field(default=lambda mention: None)

    @classmethod
    def of(cls, exports: Exports, answers: Answers, budget: float | None) -> OrderList:
        """The items' own choices, changed as far as the budget and the suppliers' terms need."""
        check_budget(budget)
        own = [
            Row.of(line, exports, answers.advice.get(at), answers.errors.get(at, ""))
            for at, line in enumerate(exports.lines)
        ]
        return cls(budget, exports, answers, allot(own, exports.terms, budget))

    @property
    def date(self) -> datetime.date:
        """The day on which to order."""
        return self._exports.date

    @cached_property
    def orders(self) -> pd.DataFrame:
        """Every line, in the stock sheet's order, with a quantity of 0 if none is to be ordered."""
        return self._in_words(tables.orders(self._rows), "warnings", "error")

    @cached_property
    def suppliers(self) -> pd.DataFrame:
        """Each supplier that gets an order, or whose order waits."""
        return tables.suppliers(self._rows, self._exports.terms)

    @cached_property
    def attention(self) -> pd.DataFrame:
        """What a buyer should look at, the most money first."""
        return self._in_words(attention.table(self._rows, self._exports), "detail")

    @cached_property
    def prices(self) -> pd.DataFrame:
        """Price changes that the sales support. The orders do not count on them."""
        return tables.prices(self._rows)

    @property
    def total_value(self) -> float:
        """The goods, without freight."""
        return round(math.fsum(row.value or 0.0 for row in self._rows), 6)

    @property
    def freight(self) -> float:
        """What the suppliers charge on top."""
        return float(self.suppliers["freight"].sum())

    @property
    def failed(self) -> int:
        """The number of lines that could not be planned."""
        return sum(bool(row.error) for row in self._rows)

    @cached_property
    def warnings(self) -> tuple[str, ...]:
        """What to check before sending the orders."""
        found = (*words.warnings(self), *self._exports.warnings)
        return tuple(reworded(text, self._wording) for text in found)

    @property
    def notes(self) -> tuple[str, ...]:
        """The defaults, what each column was taken for, and what was filled in."""
        return tuple(reworded(text, self._wording) for text in words.notes(self._exports))

    def with_budget(self, budget: float | None) -> OrderList:
        """The list for another budget, or for none. Quantities set by hand are dropped."""
        return OrderList.of(self._exports, self._answers, budget).worded(self._wording)

    def with_quantity(self, row: int, quantity: float) -> OrderList:
        """The list with one quantity set by hand. Its `cost_of_change` is what that gives up."""
        old = self._rows[self._place(row)]
        old.line.check_quantity(quantity)
        advice = old.advice
        if advice and quantity not in advice.quantities:
            advice = self._answers.again(row, quantity)
        rows = list(self._rows)
        rows[row] = replace(old, advice=advice, quantity=float(quantity), cause=Cause.BUYER)
        return replace(self, _rows=rows)

    def worded(self, wording: Wording) -> OrderList:
        """With the settings that its notes, warnings and errors name in a front end's words."""
        return replace(self, _wording=wording)

    def scenario(self, row: int) -> Scenario:
        """One line as a scenario of its own, for `plan` or any other study."""
        if not (found := self._rows[self._place(row)]).advice:
            raise InputError(f"{found.line.name} has no plan", found.error or found.reason)
        return self._answers.scenario(row)

    def to_bytes(self, suffix: str) -> bytes:
        """The content of a file that ends in .xlsx, .csv or .json."""
        if _checked(suffix) == ".xlsx":
            return workbook(self)
        if suffix.lower() == ".csv":
            # A whole number is written without its ".0".
            figures = self.orders.select_dtypes(float).convert_dtypes()
            return csv_bytes(self.orders.astype(figures.dtypes.to_dict()))
        return json.dumps(self.to_dict(), indent=2, allow_nan=False).encode() + b"\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the workbook, or CSV or JSON, as the name's ending says."""
        check_list_output(path := Path(path), self._exports.files)
        write_atomically(path, self.to_bytes(path.suffix))

    def summary(self) -> Summary:
        return words.summary(self)

    def to_dict(self) -> dict[str, Any]:
        taken = self._exports.taken
        return {
            "date": self.date.isoformat(),
            "total_value": self.total_value,
            "freight": self.freight,
            "budget": self.budget,
            "cost_of_cuts": words.cuts(self._rows).cost,
            "failed": self.failed,
            "orders": tables.records(self.orders),
            "suppliers": tables.records(self.suppliers),
            "attention": tables.records(self.attention),
            "prices": tables.records(self.prices),
            "columns": {file: dict(each.columns) for file, each in taken.items()},
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def _in_words(self, table: pd.DataFrame, *columns: str) -> pd.DataFrame:
        for name in columns:
            table[name] = table[name].map(lambda text: reworded(text, self._wording))
        return table

    def _place(self, row: int) -> int:
        if not isinstance(row, Integral) or not 0 <= row < len(self._rows):
            remedy = f"Give a row of `orders`, from 0 to {len(self._rows) - 1}."
            raise InputError(f"{repr(row)[:40]} is not a row of the list", remedy, "row")
        return row


def check_budget(budget: object) -> None:
    """A budget is a sum of money, or None."""
    is_number = isinstance(budget, Real) and not isinstance(budget, bool)
    if budget is not None and not (is_number and 0 <= float(budget) < math.inf):  # type: ignore[arg-type]
        raise InputError(f"{repr(budget)[:40]} is not a sum of money", "Give 0 or more.", "budget")


def check_list_output(path: Path, inputs: Iterable[Path]) -> None:
    """Refuse, before any work, a path that `write` would refuse."""
    check_output(path, inputs)
    try:
        _checked(path.suffix)
    except InputError as error:
        raise error.in_file(path) from None


def _checked(suffix: str) -> str:
    if suffix.lower() not in _SUFFIXES:
        remedy = f"End the name with one of {', '.join(_SUFFIXES)}."
        raise InputError("the name does not say what kind of file to write", remedy)
    return suffix.lower()
