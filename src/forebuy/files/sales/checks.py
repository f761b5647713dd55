"""Signs that a sales table does not mean what its column names suggest."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.files.sales.words import is_plain_name, role_of
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.series.unreadable import report_unreadable
from forebuy.files.tables.values.book_words import DISCOUNT
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import SUM
from forebuy.messages import Message
from forebuy.messages.exports import SalesFile
from forebuy.messages.tables import TableCells

_SAMPLE_ROWS = 300
_ROUNDING = 0.02
_NEIGHBOURS = 5


def doubts(table: DataTable, found: Mapping[str, str], spare: Collection[str]) -> Iterator[Message]:
    """Warnings about the columns `found` for each role, from the `spare` columns of numbers."""
    few = table.thinned(_SAMPLE_ROWS)
    with suppress(InputError):  # a spare column need not be readable
        if "quantity" in found and "price" in found:
            quantity, price = found["quantity"], found["price"]
            worth = few.numbers(quantity) * few.numbers(price)
            sums = [name for name in spare if role_of(name) in ("revenue", "either")]
            # An order's total stands on its first line only, and is no line's own.
            sums = [name for name in sums if few.blanks(name).mean() < 0.1]
            misses = [abs(few.numbers(name) / worth - 1).dropna() > _ROUNDING for name in sums]
            if sums and all(missed.mean() > 0.1 for missed in misses):
                yield SalesFile.revenue_mismatch(quantity=quantity, price=price, revenue=sums[0])
            for name in () if sums else filter(DISCOUNT.within, spare):
                if few.numbers(name).fillna(0).any():
                    yield SalesFile.discount_ignored(discount=name, price=price)
        name = found.get("quantity", "")
        others = [each for each in spare if role_of(each) == "unknown"]
        if name and others and not is_plain_name(name) and few.numbers(name).nunique() == 1:
            yield SalesFile.constant_quantity(column=name, other=others[0])


def check_amounts(
    table: DataTable, found: Mapping[str, str], read: Mapping[str, pd.Series]
) -> None:
    """Refuse a column that holds errors alone, and prices that are no prices."""
    for name in table.columns:
        role = role_of(name)
        if role not in found and role in ("quantity", "revenue") and table.kind(name) is Kind.BLANK:
            report_unreadable(
                table, name, table.unreadable_rows(name, with_errors=True), 0, "number"
            )
    if "price" in read and (read["price"] < 0).sum() > read["price"].count() / 2:
        remedy = "Give what one unit sold for, and not its logarithm or its change."
        raise table.error("the prices are negative", remedy, found["price"])


def estimate_failed(table: DataTable, read: dict[str, pd.Series], items: NDArray[Any]) -> None:
    """Give a row whose quantity is an error that of its item's rows around it, and not 0."""
    quantities = read.get("quantity")
    if quantities is None or quantities.name not in table.columns or not quantities.hasnans:
        return
    name = str(quantities.name)
    failed = table.unreadable_rows(name, with_errors=True) & ~table.unreadable_rows(name)
    if not failed.any():
        return
    values = pd.Series(quantities.to_numpy())
    near = (
        values.groupby(items).rolling(_NEIGHBOURS, 1, center=True).mean().droplevel(0).sort_index()
    )
    near = near.round() if (values.dropna() % 1 == 0).all() else near
    read["quantity"] = quantities.where(~failed, near.to_numpy())
    if "revenue" in read:
        read["revenue"] = read["revenue"].where(~failed)
    table.withdraw(TableCells.unreadable, name)
    rows = table.rows[failed]
    table.warnings.append(SalesFile.errors_imputed(column=name, count=len(rows), row=rows[0]))


def subtotal_rows(table: DataTable, amounts: NDArray[np.float64], skip: str, dated: Mask) -> Mask:
    """Rows labelled as totals that do add up the others: a customer may be called Total."""
    found = np.zeros(len(table), dtype=bool)
    few = table.thinned(_SAMPLE_ROWS)
    for name in table.columns:
        if name == skip or table.kind(name) is not Kind.TEXT:
            continue
        if len(few.labels(name)[0]) > 0.9 * _SAMPLE_ROWS:
            continue  # invoice numbers and the like
        if (totals := table.matching(name, SUM.are) & dated).any():
            summed, rest = np.nansum(amounts[totals]), np.nansum(amounts[dated & ~totals])
            found |= totals & np.isclose(summed, rest, rtol=_ROUNDING)
    return found
