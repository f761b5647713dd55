"""Signs that a sales table does not mean what its column names suggest."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from forebuy.errors import InputError, setting
from forebuy.files.sales.words import DISCOUNT, is_plain_name, role_of
from forebuy.files.tables import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import SUM

_SAMPLE_ROWS = 300
_ROUNDING = 0.02


def doubts(table: DataTable, found: Mapping[str, str], spare: Collection[str]) -> Iterator[str]:
    """Warnings about the columns `found` for each role, from the `spare` columns of numbers."""
    few = table.thinned(_SAMPLE_ROWS)
    with suppress(InputError):  # a spare column need not be readable
        if "quantity" in found and "price" in found:
            quantity, price = found["quantity"], found["price"]
            worth = few.numbers(quantity) * few.numbers(price)
            sums = [name for name in spare if role_of(name) in ("revenue", "either")]
            misses = [abs(few.numbers(name) / worth - 1).dropna() > _ROUNDING for name in sums]
            if sums and all(missed.mean() > 0.1 for missed in misses):
                yield (
                    f'"{quantity}" times "{price}" does not give "{sums[0]}". If that is what '
                    f"customers paid, use {setting('revenue_column')}; if it is the quantity, "
                    f"{setting('quantity_column')}."
                )
            for name in () if sums else filter(DISCOUNT.within, spare):
                if few.numbers(name).fillna(0).any():
                    yield (
                        f'"{name}" was not taken off "{price}". If the price is before discounts, '
                        "give a column of what customers paid."
                    )
        name = found.get("quantity", "")
        others = [each for each in spare if role_of(each) == "unknown"]
        if name and others and not is_plain_name(name) and few.numbers(name).nunique() == 1:
            yield (
                f'"{name}" was taken as the quantity, but it never changes. If that is '
                f'"{others[0]}", use {setting("quantity_column")}.'
            )


def subtotal_rows(
    table: DataTable, amounts: NDArray[np.float64], skip: str, dated: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """Rows labelled as totals that do add up the others: a customer may be called Total."""
    found = np.zeros(len(table), dtype=bool)
    few = table.thinned(_SAMPLE_ROWS)
    for name in table.columns:
        if name == skip or table.kind(name) is not Kind.TEXT:
            continue
        if len(few.labels(name)[0]) > 0.9 * _SAMPLE_ROWS:
            continue  # invoice numbers and the like
        labels, codes = table.labels(name)
        if places := [place for place, label in enumerate(labels) if SUM.are(label)]:
            totals = np.isin(codes, places) & dated
            summed, rest = np.nansum(amounts[totals]), np.nansum(amounts[dated & ~totals])
            found |= totals & np.isclose(summed, rest, rtol=_ROUNDING)
    return found
