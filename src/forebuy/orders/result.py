"""An order list, and what a buyer may do with it."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral, Real
from pathlib import Path
from typing import Any, NamedTuple

from forebuy.documents.tables import csv_bytes
from forebuy.errors import InputError
from forebuy.files.systems import System
from forebuy.messages import Message, Wording, json_keys
from forebuy.messages.sharing import Sharing
from forebuy.orders import reasons
from forebuy.orders.allocation.allocate import allocate
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.items import Items
from forebuy.orders.listing import tables, words
from forebuy.orders.listing.listing import Listing
from forebuy.orders.listing.workbook import workbook
from forebuy.orders.rows import Cause, Row
from forebuy.orders.valuation import Valuation, line_outlook, line_scenario, value_quantities
from forebuy.scenario import Scenario
from forebuy.store.atomic import check_output, write_atomically
from forebuy.studies.sales_outlook import SalesOutlook
from forebuy.summary import Result, Summary

_SUFFIXES = (".xlsx", ".csv", ".json")
_HALF_A_CENT = 0.005


class Valued(NamedTuple):
    """Each line's own choice before any money is shared, and what it takes to value one again."""

    items: Items
    tolerance: float
    own_choices: Sequence[Row]
    reused: int


@dataclass(frozen=True, eq=False, repr=False)
class OrderList(Listing, Result):
    """`orders` has a row for every line of the stock sheet. Methods name a line by its place."""

    _valued: Valued
    _most_lost: float = 0.0

    @classmethod
    def of(cls, exports: Exports, valued: Valued, budget: float | None) -> OrderList:
        """The items' own choices, changed as far as the budget and the suppliers' terms need."""
        check_budget(budget)
        rows, most_lost = allocate(valued.own_choices, exports.terms, budget)
        return cls(budget, exports, rows, lambda mention: None, valued, most_lost)

    @property
    def notes(self) -> tuple[Message, ...]:
        """What was read and assumed, and how far from the best the money may have been shared."""
        if self._most_lost < _HALF_A_CENT:
            return super().notes
        return (*super().notes, Sharing.near_best(most_lost=math.ceil(100 * self._most_lost) / 100))

    @property
    def reused(self) -> int:
        """The number of lines that were taken from the journal, and not planned again."""
        return self._valued.reused

    def with_budget(self, budget: float | None, *, keep_quantities: bool = False) -> OrderList:
        """The list for another budget, or for none.

        Quantities set by hand are dropped. With `keep_quantities`, the rest is shared around them.
        """
        check_budget(budget)
        start = [
            row if keep_quantities and row.cause is Cause.BUYER else own
            for row, own in zip(self._rows, self._valued.own_choices, strict=True)
        ]
        rows, most_lost = allocate(start, self._exports.terms, budget)
        return replace(self, budget=budget, _rows=rows, _most_lost=most_lost)

    def with_quantity(self, row: int, quantity: float) -> OrderList:
        """The list with one quantity set by hand. Its `cost_of_change` is what that gives up."""
        old = self._rows[self._place(row)]
        old.line.check_quantity(quantity)
        valuation, (items, tolerance, *_) = old.valuation, self._valued
        if valuation and quantity not in valuation.quantities:
            item = replace(items.at(row), may_top_up=False)  # Sharing money never moves it.
            valuation = value_quantities(item, tolerance, also=[quantity])
        rows = list(self._rows)
        line = self._valued.own_choices[row].line  # Without what was said of its shared quantity.
        rows[row] = replace(
            old, line=line, valuation=valuation, quantity=float(quantity), cause=Cause.BUYER
        )
        return replace(self, _rows=rows, _most_lost=0.0)

    def worded(self, wording: Wording) -> OrderList:
        """With the settings that its notes, warnings and errors name in a front end's words."""
        return replace(self, _wording=wording)

    def scenario(self, row: int) -> Scenario:
        """One line as a scenario of its own, for `plan` or any other study."""
        wanted = self._valuation(row).wanted
        return line_scenario(self._valued.items.at(row), wanted)

    def sales_outlook(self, row: int) -> SalesOutlook:
        """One line's past sales, and the forecast that its order used. `charts` draws it."""
        valuation = self._valuation(row)
        return line_outlook(
            self._valued.items.at(row), valuation, reasons.rests_on(self._rows[row])
        )

    def to_bytes(self, suffix: str) -> bytes:
        """The content of a file that ends in .xlsx, .csv or .json."""
        if _checked(suffix) == ".xlsx":
            return workbook(self)
        if suffix.lower() == ".csv":
            # A whole number is written without its ".0".
            figures = self.orders.select_dtypes(float).convert_dtypes()
            is_continental = any(each.separator == ";" for each in self._exports.taken.values())
            return csv_bytes(
                self.orders.astype(figures.dtypes.to_dict()), ";" if is_continental else ","
            )
        return json.dumps(self.to_dict(), indent=2, allow_nan=False).encode() + b"\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the workbook, or CSV or JSON, as the name's ending says."""
        check_list_output(path := Path(path), self._exports.files)
        write_atomically(path, self.to_bytes(path.suffix))

    def save_system(self, path: str | os.PathLike[str]) -> None:
        """Write how each export was read, as a system that `plan_orders` can be given."""
        check_output(path := Path(path), self._exports.files)
        exports = [each.export for each in self._exports.taken.values() if each.export]
        write_atomically(path, System(name=path.stem, exports=exports).to_toml())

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
            "reused": self.reused,
            "orders": tables.records(self.orders),
            "suppliers": tables.records(self.suppliers),
            "attention": tables.records(self.attention),
            "prices": tables.records(self.prices),
            "accounts": tables.records(self.accounts),
            "columns": {file: dict(each.columns) for file, each in taken.items()},
            **json_keys(notes=self.notes, warnings=self.warnings),
        }

    def _valuation(self, row: int) -> Valuation:
        if not (found := self._rows[self._place(row)]).valuation:
            raise InputError(f"{found.line.name} has no plan", found.error or reasons.reason(found))
        return found.valuation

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
