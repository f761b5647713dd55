"""A sales table as arrays, with an account of its rows."""

from __future__ import annotations

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.accounts import Account
from forebuy.files.sales.checks import estimated, leave_out_others, subtotal_rows
from forebuy.files.sales.columns import take_amounts
from forebuy.files.sales.controls import control
from forebuy.files.schemas.figures import discounted, figures, row_units
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.order_lines import TWICE, repeated_rows
from forebuy.files.series.labels import ColumnLabels
from forebuy.files.series.ordering import Stamps, date_index, impossible_dates
from forebuy.files.series.unreadable import report_undated, report_unreadable
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.units import RowUnits, currency_of
from forebuy.messages import Message, Text, setting
from forebuy.messages.exports import SalesFile, in_roles
from forebuy.messages.tables import TableCells
from forebuy.model import Array, Period
from forebuy.periods import natural_period, spacing_days

_AMOUNTS = ("quantity", "price", "revenue")
_SHOWN = ("date", *_AMOUNTS, "returned", "stock", "shop")


@dataclass(frozen=True, eq=False)
class SalesRows:
    """One item's rows, small enough to send to another process.

    `until` is the last date of the whole table: an item's silence up to it means no sales.
    `controls` gives the columns of `frame` that stand for each control that was asked for.
    `columns` has the file's heading for each role of `_SHOWN` that was found.
    `spacing` is that of the dates of all items, if there are several.
    """

    frame: pd.DataFrame = field(repr=False)
    until: pd.Timestamp | int
    controls: Mapping[str, tuple[str, ...]]
    name: str = field(compare=False)
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    columns: Mapping[str, str] = field(default_factory=dict)
    spacing: Period | None = None


class SalesTable:
    """`columns` are those of a `SalesRows`' frame, for every row. `units` are the quantities'."""

    def __init__(
        self,
        match: Match,
        items: ColumnLabels | None,
        wanted: Mask,
        controls: Sequence[str],
        today: datetime.date | None = None,
    ) -> None:
        self.match, self.items, table = match, items, match.table
        self.owners = items.codes if items else np.zeros(len(table), np.intp)
        match.explained |= set(map(table.find, controls))
        match.settle("shop", "returned", "unit", "units_in_pack", "currency", "stockout")
        self._wanted = wanted
        take_amounts(match, lambda: self._are_totals)
        match.settle("stock")
        dated = ~pd.isna(self.stamps)
        if not dated.any():
            raise table.error("has no dated rows", Text("Use ", setting("date_column"), "."))
        match.check()
        self.columns: dict[str, NDArray[Any]] = self._amounts(dated)
        self.account = Account(table, self.columns.get("quantity", np.ones(len(table))))
        self._leave_out(dated, today or datetime.date.today())
        self.controls: dict[str, tuple[str, ...]] = {}
        for name in controls:
            self.add_control(name, control(table, table.find(name), self.account.used))
        self._add_trading()

    def add_control(self, name: str, columns: Mapping[str, Array]) -> None:
        """Carry the `columns` that stand for a control."""
        if clash := columns.keys() & {*_AMOUNTS, "date"}:
            remedy = "Take it out of the controls, or rename the column."
            raise self.match.table.error("cannot be a control", remedy, clash.pop())
        self.columns |= columns
        self.controls[name] = tuple(columns)

    def convert(self, factors: Array) -> None:
        """Count each row's unit as so many others."""
        if "quantity" in self.columns and (factors != 1).any():
            self._restate("converted from other units", self.columns["quantity"] * factors)
            if "price" in self.columns:
                self.columns["price"] = self.columns["price"] / factors

    def rows(self, kept: Mask, until: Mask | None = None) -> SalesRows:
        """The rows `kept`. The table ends with the last of the rows `until`, or of those in use."""
        match, table = self.match, self.match.table
        at = slice(None) if kept.all() else np.flatnonzero(kept)
        ends = self.stamps[self.account.used if until is None else until]
        last = np.fmax.reduce(ends if ends.size else self.stamps, keepdims=True)
        headings = {role: match.heading(role) for role in _SHOWN if role in match}
        headings |= {"date": " and ".join(table.date_columns())} if "date" in match else {}
        notes = [SalesFile.columns_read(**in_roles(headings))] if headings else []
        left = [each for each in self.account.outcomes()[2:] if each.rows]
        notes += [SalesFile.rows_left_out(reason=each.name, count=each.rows) for each in left]
        values = {name: each[at] for name, each in self.columns.items()}
        return SalesRows(
            frame=pd.DataFrame(values, date_index(self.stamps[at], "date"), copy=False),
            until=date_index(last).tolist()[0],
            controls=dict(self.controls),
            name=table.name,
            notes=(*table.notes, *notes),
            warnings=tuple(table.warnings),
            columns=headings,
        )

    def by_item(self, items: ColumnLabels, kept: Mask) -> dict[str, SalesRows]:
        """The rows `kept` of each of `items`."""
        rows, codes = self.rows(kept, kept | self.account.used), items.codes[kept]
        is_dated = bool(self.match.table.date_columns())
        rows = replace(rows, spacing=natural_period(rows.frame.index.unique()))
        return {
            items.names[code]: replace(
                rows, frame=frame, until=rows.until if is_dated else len(frame)
            )
            for code, (_, frame) in zip(np.unique(codes), rows.frame.groupby(codes), strict=True)
        }

    @cached_property
    def stamps(self) -> Stamps:
        """Each row's date, or its number among its item's."""
        table, wanted = self.match.table, self._wanted
        if table.date_columns():
            return table.dates().to_numpy()
        table.warnings.append(SalesFile.no_dates())
        # Each item counts its own rows, so that another's are no periods without sales.
        owners = np.where(wanted, self.owners, -1)
        return np.where(wanted, pd.Series(owners).groupby(owners).cumcount() + 1.0, np.nan)

    @cached_property
    def _are_totals(self) -> bool:
        """Whether an item has one row a date in each shop."""
        rows = self._wanted & ~pd.isna(self.stamps)
        keys = {"date": self.stamps, "item": self.owners}
        if shops := self.match.column("shop"):
            keys["shop"] = self.match.table.labels(shops)[1]
        return not pd.DataFrame(keys)[rows].duplicated().any()

    def _amounts(self, dated: Mask) -> dict[str, Array]:
        """The quantity and one of price and revenue, as far as the table has them."""
        match, table = self.match, self.match.table
        read = {role: figures(match, role) for role in _AMOUNTS if role in match}
        for role, each in read.items():
            good = int(np.count_nonzero(~np.isnan(each.values)))
            report_unreadable(
                table, str(match.column(role)), each.unreadable & dated, good, "number"
            )
        found = {role: each.values for role, each in read.items()}
        if "price" in found and (found["price"] < 0).sum() > np.isfinite(found["price"]).sum() / 2:
            remedy = "Give what one unit sold for, and not its logarithm or its change."
            raise table.error("the prices are negative", remedy, match.column("price"))
        if table.date_columns() and not dated.all():
            filled = np.any([~np.isnan(values) for values in found.values()], axis=0)
            report_undated(table, ~dated, filled, int(dated.sum()))
        self.units: RowUnits = row_units(
            match, "quantity", read.get("quantity") or figures(match, "quantity")
        )
        table.withdraw(TableCells.mixed_units, match.column("quantity") or "")
        if match.terms.get("quantity") == []:
            found["quantity"] = np.ones(len(table))
        if set(found) == {"price", "revenue"}:
            price = np.abs(found["price"])
            found["quantity"] = (found["revenue"] / np.where(price > 0, price, np.nan)).round(6)
        if {"price", "revenue"} <= set(found):
            del found["price" if "revenue" in match.stated else "revenue"]
        if "price" in found and "discount" in match and not match.says("price", "net"):
            net = discounted(match, found["price"], found.get("quantity"))
            said = SalesFile.discount_ignored if net is None else SalesFile.discount_taken
            table.say(said(discount=match.heading("discount"), price=match.heading("price")))
            found["price"] = found["price"] if net is None else net
        return found

    def _leave_out(self, dated: Mask, today: datetime.date) -> None:
        match, table, account = self.match, self.match.table, self.account
        amounts = self.columns.get("quantity", self.columns.get("revenue"))
        account.leave_out(TWICE, repeated_rows(table, account.used))
        signs = leave_out_others(match, account, amounts)
        account.leave_out("no date", ~dated)
        if self.items and self.items.holds(""):
            account.leave_out("no item", self.items.mask(""))
        if amounts is not None:
            account.leave_out("a total of other rows", subtotal_rows(match, amounts, account.used))
        sold = account.used if amounts is None else account.used & ~np.isnan(amounts)
        sold[sold] = impossible_dates(self.stamps[sold], today)
        if (strays := account.leave_out("a date that cannot be right", sold)).any():
            day, rows = pd.Timestamp(self.stamps[strays][0]).date(), table.rows[strays]
            table.say(SalesFile.impossible_dates(count=len(rows), row=rows[0], day=day))
        if "quantity" in self.columns:
            self._mend_quantities(signs)
        self._keep_one_currency()

    def _keep_one_currency(self) -> None:
        """Prices in other currencies than the usual one would pass for price changes."""
        if not (name := self.match.column("currency")):
            return
        labels, codes = self.match.table.labels(name)
        names = np.array([currency_of(label) for label in labels])
        usual = names[np.bincount(codes, names[codes] != "").argmax()]
        if (others := ~np.isin(names, ["", usual])[codes] & self.account.used).any():
            for role in {"price", "revenue"} & self.columns.keys():
                self.columns[role] = np.where(others, np.nan, self.columns[role])
                self.match.table.say(
                    SalesFile.other_currencies(count=int(others.sum()), usual=usual)
                )

    def _mend_quantities(self, signs: Array) -> None:
        match, columns = self.match, self.columns
        # The account keeps the file's own sign.
        self._sign = -1 if np.sum(signs[self.account.used] < 0) > self.account.used.sum() / 2 else 1
        if (signs != 1).any():
            self._restate("returns, which count against the sales", signs * columns["quantity"])
            if "revenue" in columns:
                columns["revenue"] = np.sign(columns["quantity"]) * np.abs(columns["revenue"])
        quantities, name = columns["quantity"], match.column("quantity")
        # A period's total that has failed is a gap in the history, but one sale of many is not.
        if name and np.isnan(quantities).any() and (not self._are_totals or self._is_daily()):
            self._restate("estimated", estimated(match.table, name, quantities, self.owners))
            if "revenue" in columns:
                columns["revenue"] = np.where(np.isnan(quantities), np.nan, columns["revenue"])
        if "returned" in match and not match.says("quantity", "net"):
            gross = columns["quantity"]
            self._restate(
                "returned", gross - np.abs(np.nan_to_num(figures(match, "returned").values))
            )
            if "revenue" in columns and not match.says("revenue", "net"):
                kept = np.divide(columns["quantity"], gross, np.ones(len(gross)), where=gross != 0)
                columns["revenue"] = columns["revenue"] * kept

    def _is_daily(self) -> bool:
        days = date_index(np.unique(self.stamps[self.account.used]))
        return isinstance(days, pd.DatetimeIndex) and spacing_days(days) < 5

    def _restate(self, reason: str, quantities: Array) -> None:
        self.columns["quantity"] = quantities
        self.account.restate(reason, self._sign * quantities)

    def _add_trading(self) -> None:
        """A shop as its name, and the stock or a mark for running out as a number."""
        match, table = self.match, self.match.table
        for role in ("stock", "stockout"):
            if not (name := match.column(role)):
                continue
            if table.kind(name) is Kind.NUMBER:
                self.columns[role] = figures(match, role).values
            else:
                # A blank does not say that there was no stock.
                marks = next(iter(control(table, name, self.account.used).values()))
                self.columns[role] = np.where(table.blanks(name), np.nan, marks)
        if name := match.column("stockout"):
            table.say(SalesFile.stockout_column(column=name))
        if name := match.column("shop"):
            self.columns["store"] = table.text(name).to_numpy()
