"""A frame of sales as plain arrays, which are quick to split by item."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandHistory
from forebuy.model import Array
from forebuy.model.base import LARGEST_NUMBER
from forebuy.periods import period_numbers

_READER_REMEDY = "Convert it first, or let forebuy.fit_histories read the table."


@dataclass(frozen=True, eq=False)
class Rows:
    """Sales on `days` counted from 1970, or in numbered periods if they are not `dated`.

    A return has a negative `quantity`. An unknown `price` or `stock` is NaN, and an unknown `shop`
    is −1.
    """

    days: Numbers
    dated: bool
    counts_rows: bool
    quantity: Array
    price: Array
    stock: Array
    stockout: Array
    shop: Numbers
    controls: Mapping[str, Array]

    @classmethod
    def of(cls, sales: pd.DataFrame, controls: Collection[str]) -> Rows:
        """From a frame indexed by date."""

        def optional(name: str) -> Array:
            is_given = name in sales and name not in controls
            return numbers_in(sales, name) if is_given else np.full(len(sales), np.nan)

        is_revenue = "revenue" in sales and "price" not in sales
        amount = optional("revenue" if is_revenue else "price")
        quantity = numbers_in(sales, "quantity") if "quantity" in sales else np.ones(len(sales))
        # Exports mark a return by a negative quantity, a negative amount, or both.
        quantity = np.where(amount < 0, -abs(quantity), quantity)
        price = amount / np.where(quantity == 0, np.nan, quantity) if is_revenue else amount
        has_shops = "store" in sales and "store" not in controls
        return cls(
            period_numbers(sales.index, "day"),
            isinstance(sales.index, pd.DatetimeIndex),
            "quantity" not in sales,
            quantity,
            np.where((price > 0) & (quantity >= 0), price, np.nan),
            optional("stock"),
            optional("stockout"),
            pd.factorize(sales["store"])[0] if has_shops else np.full(len(sales), -1),
            {name: numbers_in(sales, name) for name in controls},
        )

    def __len__(self) -> int:
        return len(self.days)

    def __getitem__(self, which: NDArray[np.bool_] | Numbers) -> Rows:
        columns = (self.quantity, self.price, self.stock, self.stockout)
        quantity, price, stock, stockout = (column[which] for column in columns)
        controls = {name: values[which] for name, values in self.controls.items()}
        flags, shop = (self.dated, self.counts_rows), self.shop[which]
        return Rows(self.days[which], *flags, quantity, price, stock, stockout, shop, controls)

    def counted(self, notes: list[Message]) -> Rows:
        """The rows that have a quantity, with a note of how they are counted."""
        if self.counts_rows:
            notes.append(DemandHistory.no_quantity_column())
        if (blank := np.isnan(self.quantity)).any():
            notes.append(DemandHistory.blank_quantities(count=blank.sum()))
        if returns := int((self.quantity < 0).sum()):
            notes.append(DemandHistory.returns(count=returns))
        return self[~blank] if blank.any() else self


def dated_rows(sales: pd.DataFrame) -> pd.DataFrame:
    """`sales` indexed by its `date` or `period` column if it has one, less rows without a date."""
    if not isinstance(sales, pd.DataFrame):
        raise InputError("the sales are not a data frame", "Give a pandas DataFrame.")
    for name in ("date", "period"):
        if name in sales:
            sales = sales.set_index(name)
            break
    index = sales.index
    if isinstance(index, pd.PeriodIndex):
        sales = sales.set_axis(index.to_timestamp())
    elif index.inferred_type in ("date", "datetime"):
        sales = sales.set_axis(pd.DatetimeIndex(index))
    elif (
        not isinstance(index, pd.DatetimeIndex) and index.inferred_type != "integer" and len(index)
    ):
        raise InputError("it holds neither dates nor whole numbers", _READER_REMEDY, "date")
    return sales[sales.index.notna()] if sales.index.hasnans else sales


@dataclass(frozen=True, eq=False)
class Dated:
    """Positive prices or costs, in the order of their `days`."""

    days: Numbers
    dated: bool
    values: Array

    @classmethod
    def of(cls, days: Numbers, dated: bool, values: Array) -> Dated:
        """From rows in any order, with any gaps."""
        kept = np.flatnonzero(values > 0)
        kept = kept[np.argsort(days[kept], kind="stable")]
        return cls(days[kept], dated, values[kept])

    @classmethod
    def from_series(cls, series: pd.Series, name: str) -> Dated:
        """From a series indexed by date."""
        if not isinstance(series, pd.Series):
            remedy = "Give a pandas Series indexed by date."
            raise InputError(f"the {name} are not a series", remedy)
        frame = dated_rows(series.to_frame(name))
        dated = isinstance(frame.index, pd.DatetimeIndex)
        return cls.of(period_numbers(frame.index, "day"), dated, numbers_in(frame, name))


def numbers_in(table: pd.DataFrame, name: str) -> Array:
    """A column as floats, with NaN for a blank and for a number too large to mean anything."""
    if name not in table:
        remedy = f"The columns are: {', '.join(map(str, table.columns))}."
        raise InputError("there is no such column", remedy, name)
    try:
        values: Array = table[name].to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError):
        raise InputError("it holds something other than numbers", _READER_REMEDY, name) from None
    return np.where(abs(values) <= LARGEST_NUMBER, values, np.nan)
