"""A frame of sales as dated rows with a quantity, a unit price and numeric controls."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.model.base import LARGEST_NUMBER

_READER_REMEDY = "Convert it first, or let forebuy.fit_histories read the table."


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


def dated_values(values: pd.Series, name: str) -> pd.Series:
    """The positive ones of dated prices or costs, in date order."""
    if not isinstance(values, pd.Series):
        raise InputError(f"the {name} are not a series", "Give a pandas Series indexed by date.")
    numbers = _numbers(dated_rows(values.to_frame(name)), name)
    return numbers[numbers > 0].sort_index(kind="stable")


def sold_rows(sales: pd.DataFrame, controls: Iterable[str], notes: list[str]) -> pd.DataFrame:
    """Columns `quantity` (negative for a return), `price` (NaN if unknown) and the controls."""
    money = next((name for name in ("price", "revenue") if name in sales), None)
    amount = _numbers(sales, money) if money else pd.Series(np.nan, sales.index)
    if "quantity" in sales:
        quantity = _numbers(sales, "quantity")
    else:
        quantity = pd.Series(1.0, sales.index)
        notes.append("There is no quantity column, so each row counts as one unit.")
    # Exports mark a return by a negative quantity, a negative amount, or both.
    quantity = quantity.mask(amount < 0, -quantity.abs())
    price = amount / quantity.where(quantity != 0) if money == "revenue" else amount
    rows = pd.DataFrame(
        {
            "quantity": quantity.to_numpy(),
            "price": price.where((price > 0) & (quantity >= 0)).to_numpy(),
            **{name: _numbers(sales, name).to_numpy() for name in controls},
        },
        sales.index,
    )
    if blank := int(quantity.isna().sum()):
        notes.append(f"Rows left out for want of a quantity: {blank:,}.")
        rows = rows[quantity.notna().to_numpy()]
    if returns := int((quantity < 0).sum()):
        notes.append(
            f"Returns, taken off their period's quantity and kept out of its price: {returns:,}."
        )
    if not (quantity > 0).any():
        raise InputError("no row has a quantity above 0", "Check the quantity column and the item.")
    return rows


def _numbers(sales: pd.DataFrame, name: str) -> pd.Series:
    if name not in sales:
        remedy = f"The columns are: {', '.join(map(str, sales.columns))}."
        raise InputError("there is no such column", remedy, name)
    try:
        values = sales[name].astype(float)
    except (TypeError, ValueError):
        raise InputError("it holds something other than numbers", _READER_REMEDY, name) from None
    return values.where(values.abs() <= LARGEST_NUMBER)
