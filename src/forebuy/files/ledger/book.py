"""A ledger that is read once, and gives the lines of any of its items."""

from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.ledger.columns import Roles
from forebuy.files.ledger.items import (
    check_one_item,
    check_same_goods,
    with_unnamed_items,
)
from forebuy.files.ledger.lines import read_lines
from forebuy.files.ledger.sheets import LedgerSheet
from forebuy.files.schemas.order_lines import order_column
from forebuy.files.series.labels import (
    EVERY_ITEM,
    ColumnLabels,
    Where,
    find_label,
    items_of,
    no_such_item,
    rows_where,
)
from forebuy.files.series.lead_times import LeadTime, lead_times
from forebuy.files.series.ordering import (
    Stamps,
    date_index,
    in_order,
    mean_by_date,
    warn_of_strays,
)
from forebuy.files.series.reading import OTHER_SERIES, Skipped, TableSeries, left_out, reading_of
from forebuy.files.series.splits import check_one_series, label_columns
from forebuy.files.series.units import check_units, mixed_signs, unit_columns
from forebuy.files.tables.cells import Mask, Places
from forebuy.files.tables.table import DataTable
from forebuy.files.vocabulary import is_word, says
from forebuy.messages import Message
from forebuy.messages.exports import LedgerFile, in_roles
from forebuy.messages.figures import listed
from forebuy.messages.tables import TableCells, TableFile
from forebuy.model import Array


@dataclass(frozen=True, eq=False)
class ItemLines:
    """One item's purchases in date order, which are the `rows` of a `table` with notes of its own.

    `item` is as it was asked for and `label` as it is typed. `places` also has the rows set aside.
    """

    table: DataTable
    item: str | None
    label: str
    places: Places
    rows: Places
    stamps: Stamps
    costs: Array
    quantities: Array | None
    suppliers: NDArray[np.object_] | None


class LedgerTable:
    """The purchases in a table. `notes` and `warnings` are about the whole of it."""

    def __init__(self, sheet: LedgerSheet, where: Where = None) -> None:
        self.match, roles, self.label = sheet.match, sheet.roles, sheet.label
        self.table = table = sheet.match.table
        dates, wanted = table.dates(), rows_where(table, where)
        self.date_column = str(dates.name)
        self._units = unit_columns(table)
        self._others = label_columns(table, (roles.supplier, order_column(table), *self._units))
        self.roles = roles = with_unnamed_items(table, roles, self._others, dates)
        self._lines = read_lines(self.match, roles, dates, wanted)
        self.account = self._lines.account
        self.item_labels = items_of(table, roles.items, self.account.used)
        self._suppliers = ColumnLabels.read(table, roles.supplier) if roles.supplier else None
        self._labels = {self.item_labels.column: self.item_labels} if self.item_labels else {}
        # Items may differ in currency or unit, as long as each keeps to its own.
        table.withdraw(TableCells.mixed_units)
        table.notes.append(_account(roles, self.date_column))
        if sheet.alike:
            table.warnings.append(TableFile.other_sheets_fit(sheet=table.sheet, others=sheet.alike))
        self.name, self.notes, self.warnings = table.name, table.notes, table.warnings
        self._signed = list(roles.figures)
        self.match.settle("delivered")

    @property
    def stamps(self) -> Stamps:
        """Each row's date."""
        return self._lines.stamps

    def convert(self, units: Array, rates: Array) -> None:
        """Before any reading, count each row's unit as so many `units`, and its money at a rate."""
        lines, self._units, self._signed = self._lines, [], []
        quantities = None if lines.quantities is None else lines.quantities * units
        self._lines = replace(lines, costs=lines.costs * rates / units, quantities=quantities)

    @cached_property
    def _bought(self) -> Mask:
        return self.account.used

    @cached_property
    def items(self) -> tuple[str, ...]:
        """The items that were bought, as typed. It is empty if no column names them."""
        return tuple(self.item_labels.among(self._bought)) if self.item_labels else ()

    def holds(self, item: str) -> bool:
        """Whether `item` is a code or a name in a column of items, in any letter case."""
        return any(self._column(name).holds(item) for name in self.roles.items)

    def lines_of(self, item: str | None, exact: bool) -> ItemLines:
        """The lines of `item`. Unless `exact`, any label will do, or words that only one has."""
        table, lines = copy(self.table), self._lines
        places, label = self._places(table, item, exact)
        rows = places[self._bought[places]]
        if not rows.size and label:
            rows = lines.charged(places)  # an item may be named like a charge, as Port is
        if not rows.size:
            why = listed([each.reason for each in self._skipped(places)[:-1]] or ["no rows"])
            of_item = f" of {listed([label])}" if label else ""
            cause = f"has no purchase{of_item} (set aside: {why})"
            raise table.error(cause, "Check the item and the columns.")
        rows = rows[in_order(table, lines.stamps[rows])]
        if self.item_labels and item != EVERY_ITEM:
            check_one_item(
                table, self.item_labels, rows, lines.costs[rows], "where" if label else "item"
            )
        check_units(table.taken(rows), self._units)
        suppliers = self._suppliers.of(rows) if self._suppliers else None
        quantities = None if lines.quantities is None else _as_weights(lines.quantities[rows])
        stamps, costs = lines.stamps[rows], lines.costs[rows]
        return ItemLines(table, item, label, places, rows, stamps, costs, quantities, suppliers)

    def paid(self, lines: ItemLines, steady: Array, gaps: Sequence[Message]) -> TableSeries:
        """Each day's mean cost. The lines must be one series once they are free of steady `gaps`.

        `steady` are their costs without those.
        """
        table, roles, suppliers = lines.table, self.roles, lines.suppliers
        rows, own, stamps = lines.rows, table.taken(lines.rows), lines.stamps
        if lines.item != EVERY_ITEM and not (roles.is_sales and roles.quantity):
            key = "where" if lines.label or self.item_labels else "item"
            one_a_date = not roles.has_purchases
            check_one_series(table, rows, self._others, (stamps, steady), key, one_a_date)
        if suppliers is not None and lines.item != EVERY_ITEM and gaps:
            check_same_goods(table, str(roles.supplier), suppliers, lines.costs / steady)
        warn_of_strays(table, stamps, own.rows)
        table.notes += gaps
        if obstacle := mixed_signs(own, self._signed):
            table.warnings.append(LedgerFile.mixed_units(place=obstacle.key, cause=obstacle.cause))
        name = str(roles.price or f"{roles.amount} / {roles.quantity}")
        name = f"{name} for {lines.label}" if lines.label else name
        days, means, _ = mean_by_date(stamps, lines.costs, lines.quantities)
        values, skipped = pd.Series(means, date_index(days), name=name), self._skipped(lines.places)
        times = tuple(t for t in self.lead_times if suppliers is None or t.supplier in suppliers)
        return reading_of(table, values, self.date_column, skipped, obstacle, times)

    def last_supplier(self, item: str) -> str:
        """Who `item` was last bought from; "" if that is not known."""
        table = copy(self.table)
        places, _ = self._places(table, item, exact=True)
        rows = places[self._bought[places]]
        if not (self._suppliers and rows.size):
            return ""
        return str(self._suppliers.of(rows[in_order(table, self.stamps[rows])])[-1])

    @cached_property
    def lead_times(self) -> tuple[LeadTime, ...]:
        """Each supplier's, over all items."""
        return lead_times(self.deliveries)

    @cached_property
    def purchases(self) -> pd.DataFrame:
        """Each one's `supplier` and the day it was `ordered`. With no suppliers the name is ""."""
        return self._ordered(np.flatnonzero(self._bought))

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        """With the `days` that they took. Lines that were ordered and came together count once."""
        # From an invoice's date to the delivery is no lead time.
        is_order = says(self.date_column, "order", "ordered", "created")
        is_order = is_order or is_word(self.date_column, "date")
        days = np.full(len(self.stamps), np.nan)
        if is_order and self._delivered is not None:
            days = (self._delivered - self.stamps) / np.timedelta64(1, "D")
        rows = np.flatnonzero(self._bought & (days >= 0))
        return self._ordered(rows).assign(days=days[rows]).drop_duplicates()

    def _ordered(self, rows: Places) -> pd.DataFrame:
        names = self._suppliers.of(rows) if self._suppliers else ""
        return pd.DataFrame({"ordered": self.stamps[rows], "supplier": names})

    @cached_property
    def quantities(self) -> pd.DataFrame | None:
        """Each purchase's `item`, `units`, day `dated` and day `delivered`, if it has the first 3.

        With no column of deliveries, goods came on their date if its heading says so.
        """
        labels, units = self.item_labels, self._lines.quantities
        if not labels or units is None or self.stamps.dtype.kind != "M":
            return None
        delivered: Any = self._delivered
        if delivered is None:
            is_receipt = says(self.date_column, "received", "delivery")
            delivered = self.stamps if is_receipt else np.datetime64("NaT", "s")
        items = np.array(labels.names, dtype=object)[labels.codes]
        found = {"item": items, "units": units, "dated": self.stamps, "delivered": delivered}
        return pd.DataFrame(found)[self._bought & (units > 0)]

    @property
    def may_date_receipts(self) -> bool:
        """Whether its only date is not known to be that of the order, as an invoice's is not."""
        return self._delivered is None and not says(self.date_column, "order", "ordered", "created")

    @cached_property
    def _delivered(self) -> Stamps | None:
        if (arrivals := self.match.column("delivered")) and self.stamps.dtype.kind == "M":
            return self.table.dates_like(arrivals, self.date_column)
        return None

    def _column(self, name: str) -> ColumnLabels:
        if name not in self._labels:
            self._labels[name] = ColumnLabels.read(self.table, name)
        return self._labels[name]

    def _places(self, table: DataTable, item: str | None, exact: bool) -> tuple[Places, str]:
        """The rows of `item`, whether bought or set aside, and its label as typed."""
        if item is None or item == EVERY_ITEM:
            return np.arange(len(table)), ""
        for labels in map(self._column, self.roles.items):
            if labels.holds(item):
                places = labels.places(item)
                return places, labels.names[labels.codes[places[0]]]
        names = () if exact else filter(None, (*self._others, self.roles.supplier))
        if not (found := find_label(table, map(self._column, names), item)):
            raise no_such_item(table, self.item_labels, item)
        return found[0].places(found[1]), found[1]

    @cached_property
    def _set_aside(self) -> list[Skipped]:
        """Charges belong to no item, so every item's reading counts them all."""
        return [each for each in left_out(self.table, self.account) if each.reason != OTHER_SERIES]

    @cached_property
    def _in_a_series(self) -> Places:
        return np.flatnonzero(self._bought | self.account.left_out().get(OTHER_SERIES, False))

    def _skipped(self, places: Places) -> list[Skipped]:
        own, rows = places[self._bought[places]], self._in_a_series
        first = self.table.rows[np.setdiff1d(rows[: len(own) + 5], own)[:5]]
        others = Skipped(OTHER_SERIES, len(rows) - len(own), tuple(first.tolist()))
        return [*self._set_aside, others]


def _as_weights(quantities: Array) -> Array:
    """A line that gives no quantity counts as a usual one."""
    known = quantities > 0
    return np.where(known, quantities, np.median(quantities[known]) if known.any() else 1.0)


def _account(roles: Roles, date_column: str) -> Message:
    named = {
        "date": date_column,
        "item": next(iter(roles.items), None),
        "supplier": roles.supplier,
        "quantity": roles.quantity,
        "unit cost": roles.price,
    }
    return LedgerFile.columns_read(**in_roles({k: name for k, name in named.items() if name}))
