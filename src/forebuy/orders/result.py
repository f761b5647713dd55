"""An order list, and what a buyer may do with it."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from numbers import Integral, Real
from operator import attrgetter
from pathlib import Path
from typing import Any, NamedTuple

from forebuy.documents.layouts import layout_named
from forebuy.documents.order_folder import TRANSFERS, write_folder
from forebuy.documents.tables import csv_bytes
from forebuy.errors import InputError
from forebuy.files.systems import System
from forebuy.items.item import Item
from forebuy.messages import Message, Wording, json_keys
from forebuy.messages.sharing import Sharing
from forebuy.orders import edits, reasons
from forebuy.orders.allocation.allocate import allocate
from forebuy.orders.allocation.more_money import more_money
from forebuy.orders.arithmetic import Step, steps
from forebuy.orders.choices import Choice
from forebuy.orders.edits import LineKey
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.items import Items
from forebuy.orders.listing import tables, words
from forebuy.orders.listing.keeping import reusing
from forebuy.orders.listing.listing import Listing
from forebuy.orders.listing.purchase_orders import PurchaseOrders, transfer_lists
from forebuy.orders.listing.workbook import workbook
from forebuy.orders.memory import saved_list
from forebuy.orders.rows import Cause, Row, together
from forebuy.orders.sourcing import items_by_source
from forebuy.orders.sourcing.one_price import at_one_price
from forebuy.orders.valuation import Valuation, line_outlook, line_scenario
from forebuy.scenario import Scenario
from forebuy.store.atomic import check_output, write_atomically
from forebuy.studies.sales_outlook import SalesOutlook
from forebuy.summary import Result, Summary

_SUFFIXES = (".xlsx", ".csv", ".json", ".zip")
_HALF_A_CENT = 0.005


class Valued(NamedTuple):
    """Each line's choices before any money is shared, and what it takes to value one again."""

    items: Items
    tolerance: float
    choices: Sequence[Sequence[Choice]]
    reused: int


@dataclass(frozen=True, eq=False, repr=False)
class OrderList(Listing, Result):
    """`orders` has a row for every line of the stock sheet. Methods name a row by its place.

    An order that is split between two suppliers has a row for each.
    """

    _valued: Valued
    _most_lost: float = 0.0
    _advised: OrderList | None = None
    _unused: Mapping[LineKey, edits.Unused] = field(default_factory=dict)

    @classmethod
    def of(cls, exports: Exports, valued: Valued, budget: float | None) -> OrderList:
        """The items' own choices, changed as far as the budget and the suppliers' terms need."""
        check_budget(budget)
        rows, most_lost = allocate(valued.choices, exports.terms, budget)
        return cls(budget, exports, rows, lambda mention: None, valued, most_lost)

    @property
    def notes(self) -> tuple[Message, ...]:
        """What was read and assumed, what more money would earn, and how well it was shared."""
        notes = (*super().notes, *filter(None, [more_money(self._rows)]))
        if self._most_lost < _HALF_A_CENT:
            return notes
        return (*notes, Sharing.near_best(most_lost=math.ceil(100 * self._most_lost) / 100))

    @cached_property
    def warnings(self) -> tuple[Message, ...]:
        """What to check before sending the orders."""
        return (*(each.why for each in self._unused.values()), *super().warnings)

    @property
    def by_hand(self) -> dict[LineKey, float]:
        """The quantities that the buyer set, with any that this list could not use."""
        unused = {key: each.quantity for key, each in self._unused.items()}
        return unused | {row.key: row.quantity for row in self._rows if row.cause is Cause.BUYER}

    @property
    def reused(self) -> int:
        """The number of lines that were taken from the journal, and not planned again."""
        return self._valued.reused

    def with_budget(self, budget: float | None, *, keep_quantities: bool = False) -> OrderList:
        """The list for another budget, or for none.

        Quantities set by hand are dropped. With `keep_quantities`, the rest is shared around them.
        """
        check_budget(budget)
        if keep_quantities and self._advised:
            advised = self._advised
            if budget != advised.budget:
                advised = advised.with_budget(budget)
            return replace(self, budget=budget, _advised=advised)._shared_again()
        rows, most_lost = allocate(self._valued.choices, self._exports.terms, budget)
        return OrderList(budget, self._exports, rows, self._wording, self._valued, most_lost)

    def with_quantity(self, row: int | LineKey, quantity: float) -> OrderList:
        """The list with one quantity set by hand. Its `cost_of_change` is what that gives up.

        A `row` may be named by its item, shop and supplier, which another budget does not move.
        """
        place, supplier = self._find(row)
        own = [each for each in self._rows if each.place == place]
        return self._with_rows({place: self._set(own, supplier, quantity)})

    def with_quantities(self, by_hand: Mapping[LineKey, float]) -> OrderList:
        """The advice with just these quantities set by hand, each by item, shop and supplier.

        Other lines move only if the budget needs it. A quantity that fits no line is warned of.
        """
        advised = replace(self._advised, _wording=self._wording) if self._advised else self
        if not by_hand:
            return advised
        by_place, changed, unused = advised._by_place(), dict[int, list[Row]](), {}
        for key, quantity in by_hand.items():
            try:
                place, supplier = self._find(key)
                changed[place] = self._set(changed.get(place, by_place[place]), supplier, quantity)
            except InputError as error:
                unused[key] = edits.Unused.of(key, quantity, error)
        found = replace(advised._with_rows(changed), _unused=unused)
        return found._shared_again() if found.over_budget else found

    def with_buyer(self, **details: str) -> OrderList:
        """With these keys as the settings' [buyer], for its purchase orders and its archive."""
        advised = self._advised and self._advised.with_buyer(**details)
        return replace(self, _exports=self._exports.with_buyer(details), _advised=advised)

    def worded(self, wording: Wording) -> OrderList:
        """With the settings that its notes, warnings and errors name in a front end's words."""
        return replace(self, _wording=wording)

    def arithmetic(self, row: int) -> list[Step]:
        """The labelled units that add up to one row's quantity."""
        return steps(self._rows[self._place(row)])

    def scenario(self, row: int) -> Scenario:
        """One line as a scenario of its own, for `plan` or any other study."""
        wanted = self._valuation(row).wanted
        return line_scenario(self._item(row), wanted)

    def sales_outlook(self, row: int) -> SalesOutlook:
        """One line's past sales, and the forecast that its order used. `charts` draws it."""
        valuation = self._valuation(row)
        return line_outlook(self._item(row), valuation, reasons.rests_on(self._rows[row]))

    def to_bytes(self, suffix: str) -> bytes:
        """The content of a file that ends in .xlsx, .csv or .json, or the archive for .zip."""
        if (suffix := _checked(suffix)) == ".zip":
            return saved_list(self._exports, self._rows, self.budget, self.by_hand).archive()
        if suffix == ".xlsx":
            return workbook(self, self._advised or self)
        if suffix == ".csv":
            # A whole number is written without its ".0".
            figures = self.orders.select_dtypes(float).convert_dtypes()
            return csv_bytes(self.orders.astype(figures.dtypes.to_dict()), self._exports.separator)
        return json.dumps(self.to_dict(), indent=2, allow_nan=False).encode() + b"\n"

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write the workbook, or CSV, JSON or the archive, as the name's ending says."""
        check_list_output(path := Path(path), self._exports.files)
        write_atomically(path, self.to_bytes(path.suffix))

    def purchase_orders(self, layout: str | None = None) -> dict[str, bytes]:
        """A CSV file and a page to print for each supplier, by file name.

        With a `layout`, the CSV is for import into "odoo", "erpnext" or "zoho".
        """
        return self._purchase_orders(layout).files()

    def transfer_lists(self) -> dict[str, bytes]:
        """A CSV file and a page to pick from for each depot, by file name."""
        return transfer_lists(self._rows, self._exports)

    def purchase_order_warnings(self, layout: str | None = None) -> list[Message]:
        """What to fill in or check on those."""
        return [each.worded(self._wording) for each in self._purchase_orders(layout).warnings()]

    def write_purchase_orders(
        self, folder: str | os.PathLike[str], layout: str | None = None
    ) -> list[Message]:
        """Write them, move any earlier ones to a subfolder, and return what there is to say.

        Transfer lists go to the subfolder "transfers", as no supplier should get one.
        """
        said = write_folder(Path(folder), self.purchase_orders(layout), self._exports.files)
        if (lists := self.transfer_lists()) or Path(folder, TRANSFERS).is_dir():
            said += write_folder(Path(folder, TRANSFERS), lists, self._exports.files)
        return [*self.purchase_order_warnings(layout), *said]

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
            "transfers": tables.records(self.transfers),
            "attention": tables.records(self.attention),
            "cost_changes": tables.records(self.cost_changes),
            "buy_ahead": tables.records(self.buy_ahead),
            "prices": tables.records(self.prices),
            "accounts": tables.records(self.accounts),
            "last_week": self.last_week and self.last_week.to_dict(),
            "columns": {file: dict(each.columns) for file, each in taken.items()},
            **json_keys(notes=self.notes, warnings=self.warnings),
        }

    def _purchase_orders(self, layout: str | None) -> PurchaseOrders:
        usual = self._exports.settings.layout
        return PurchaseOrders(
            self._rows, self._exports, layout_named(usual if layout is None else layout)
        )

    def _set(self, rows: Sequence[Row], supplier: str, quantity: float) -> list[Row]:
        """An item's `rows`, with that of the `supplier` set by hand."""
        place = rows[0].place
        items, tolerance, choices, _ = self._valued
        own = edits.with_supplier(rows, choices[place], supplier)
        old = next(each for each in own if each.supplier == supplier)
        old.line.check_quantity(quantity)
        valuation, line = old.valuation, self._exports.lines[place]
        if valuation and quantity not in valuation.quantities:
            valuation = edits.valued_at(old, quantity, items.at(place), line, tolerance)
        # Without what was said of its shared quantity.
        line = edits.own_row(old, choices[place]).line
        advised = old.advised if old.cause is Cause.BUYER else old.quantity
        new = replace(old, line=line, valuation=valuation, quantity=float(quantity))
        own[own.index(old)] = replace(new, cause=Cause.BUYER, advised=advised)
        return together(own)

    def _by_place(self) -> dict[int, list[Row]]:
        return {place: list(rows) for place, rows in groupby(self._rows, attrgetter("place"))}

    def _with_rows(self, changed: Mapping[int, list[Row]]) -> OrderList:
        rows = [row for own in (self._by_place() | dict(changed)).values() for row in own]
        return replace(self, _rows=rows, _most_lost=0.0, _advised=self._advised or self)

    def _shared_again(self) -> OrderList:
        """Around the quantities that were set by hand."""
        choices = list(map(edits.around_hand, self._by_place().values(), self._valued.choices))
        rows, most_lost = allocate(choices, self._exports.terms, self.budget)
        return replace(self, _rows=reusing(self._rows, rows), _most_lost=most_lost)

    def _valuation(self, row: int) -> Valuation:
        if not (found := self._rows[self._place(row)]).valuation:
            raise InputError(f"{found.line.name} has no plan", found.error or reasons.reason(found))
        return found.valuation

    def _item(self, row: int) -> Item:
        """As that row's supplier has it."""
        found = self._rows[row]
        items = items_by_source(
            self._valued.items.at(found.place), self._exports.lines[found.place]
        )
        return at_one_price(items)[found.part.sources[found.part.leg] if found.part else 0]

    def _find(self, row: int | LineKey) -> tuple[int, str]:
        """The place of a row's line, and the key of its supplier."""
        if not (isinstance(row, tuple) and len(row) == 3):
            found = self._rows[self._place(row)]
            return found.place, found.supplier
        item, shop, supplier = row
        if (place := self._places.get((item, shop))) is not None:
            return place, str(supplier).casefold()
        remedy = "Give the item, the shop and the supplier as `orders` has them."
        raise InputError(f"{repr(row)[:80]} is not a row of the list", remedy, "row")

    @cached_property
    def _places(self) -> dict[tuple[str, str], int]:
        return {(line.item, line.shop): at for at, line in enumerate(self._exports.lines)}

    def _place(self, row: object) -> int:
        if not isinstance(row, Integral) or not 0 <= int(row) < len(self._rows):
            remedy = f"Give a row of `orders`, from 0 to {len(self._rows) - 1}."
            raise InputError(f"{repr(row)[:40]} is not a row of the list", remedy, "row")
        return int(row)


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
