"""What a ledger's columns hold, by how their figures go together."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from itertools import permutations, product

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables.series.headings import net_first
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.kinds import Kind

_ROUNDING = 0.01
_CLEAR_CHANGE = 0.1


def grows_with(few: DataTable, items: Sequence[str], name: str, quantity: str) -> bool | None:
    """Whether an item's values are steadier once divided by `quantity`; None if that is unclear."""
    figures = pd.DataFrame({"value": few.numbers(name), "count": few.numbers(quantity)})
    figures = figures.abs().where(figures != 0).apply(np.log)
    figures["item"] = few.labels(items[0])[1] if items else 0
    moves = figures.dropna().groupby("item").diff().dropna()
    moves = moves[moves["count"].abs() > _CLEAR_CHANGE]
    if len(moves) < 3:
        return None
    whole, divided = moves["value"].abs().median(), (moves["value"] - moves["count"]).abs().median()
    return bool(divided < whole) if min(whole, divided) < 0.4 * max(whole, divided) else None


def unnamed_pair(few: DataTable, counts: list[str], amounts: list[str]) -> tuple[str, str] | None:
    """A quantity and an amount by their figures: whole numbers that jump, and a value in step."""
    texts = [name for name in few.columns if few.kind(name) is Kind.TEXT]
    for quantity, amount in product(counts, amounts) if texts and len(counts) <= 3 else ():
        with suppress(InputError):
            numbers, values = few.numbers(quantity).dropna(), few.numbers(amount).dropna()
            are_apart = (numbers % 1 == 0).all() and not (values % 1 == 0).all()
            if are_apart and any(grows_with(few, [text], amount, quantity) for text in texts[:4]):
                return quantity, amount
    return None


def multiplied(
    few: DataTable, quantities: list[str], prices: list[str], amounts: list[str]
) -> tuple[str, str, str] | None:
    """The columns for which quantity times price gives the amount, whatever they are called."""
    numbers = {}
    for name in list(dict.fromkeys([*quantities[:4], *prices[:4], *amounts[:6]])):
        with suppress(InputError):  # a spare column need not be readable
            numbers[name] = np.abs(few.taken(slice(None)).numbers(name).to_numpy())
    found = []
    for quantity, price, amount in permutations(numbers, 3):
        if quantity in quantities and price in prices and amount in amounts:
            worth = numbers[quantity] * numbers[price]
            known = (worth > 0) & (numbers[amount] > 0)
            fits = np.abs(worth - numbers[amount])[known] <= _ROUNDING * worth[known]
            if known.sum() >= 3 and fits.mean() > 0.8:
                found.append((quantity, price, amount))
    # Where names do not tell them apart, the quantity is the one in whole numbers.
    whole = {name: float(np.mean(values % 1 == 0)) for name, values in numbers.items()}
    found = [t for t in found if (t[1], t[0], t[2]) not in found or whole[t[0]] > whole[t[1]] + 0.2]
    net = net_first([price for _, price, _ in found])
    return next((triple for triple in found if triple[1] == net[0]), None)
