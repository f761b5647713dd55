"""Sums and products that hold between columns, whatever those are called."""

from collections.abc import Iterable, Sequence
from itertools import combinations, product

import numpy as np
import pandas as pd

from forebuy.files.schemas.match import Term
from forebuy.files.schemas.types import Sample
from forebuy.model import Array

_MOSTLY, _FEW = 0.8, 0.05
_ROUNDING, _CLEAR_CHANGE = 0.01, 0.1
_MOST_FACTORS, _MOST_TERMS = 6, 10


def holding_share(one: Array, other: Array, rounding: float = _ROUNDING) -> float:
    """The share of the rows with figures in which the two are the same; NaN if there are none."""
    known = (np.abs(one) > 0) & (np.abs(other) > 0)
    misses = np.abs(np.abs(one[known]) / np.abs(other[known]) - 1)
    return float(np.mean(misses <= rounding)) if known.any() else np.nan


def products(
    sample: Sample, quantities: Sequence[str], prices: Sequence[str], amounts: Sequence[str]
) -> list[tuple[str, str, str]]:
    """The columns for which quantity times price is the amount, in the order given."""
    found = []
    for triple in product(*(each[:_MOST_FACTORS] for each in (quantities, prices, amounts))):
        count, price, amount = map(sample.numbers, triple)
        is_telling = (np.abs(count * price * amount) > 0).sum() >= min(3, len(count))
        if len(set(triple)) == 3 and is_telling and holding_share(count * price, amount) > _MOSTLY:
            found.append(triple)
    # Where names do not tell them apart, the quantity is the one in whole numbers.
    return [
        (quantity, price, amount)
        for quantity, price, amount in found
        if (price, quantity, amount) not in found
        or whole_share(sample.numbers(quantity)) > whole_share(sample.numbers(price)) + 0.2
    ]


def whole_share(values: Array) -> float:
    """The share of `values` that are whole numbers, but for rounding."""
    values = values[np.isfinite(values)]
    return float(np.mean(np.abs(values - values.round()) < 0.02)) if values.size else 0.0


def bridge(sample: Sample, start: str, end: str, terms: Iterable[Term]) -> list[Term] | None:
    """The fewest of `terms` that lead from one column to another, which may stop at 0."""
    first, last = sample.figures(start), sample.figures(end)
    steps = {term: term.sign * sample.figures(term.column) for term in terms}
    moving = [term for term, step in steps.items() if step.any()][:_MOST_TERMS]
    for count in range(len(moving) + 1):
        for chosen in combinations(moving, count):
            reached = first + sum(steps[term] for term in chosen)
            holds = np.isclose(reached, last) | ((last == 0) & (reached < 0))
            # Rows in which nothing lies between the two are no evidence.
            if (~holds).sum() <= _FEW * (first != last).sum():
                return list(chosen)
    return None


def grows_with(sample: Sample, name: str, quantity: str, items: str | None) -> bool | None:
    """Whether an item's values are steadier once divided by `quantity`; None if that is unclear."""
    figures = pd.DataFrame({"value": sample.numbers(name), "count": sample.numbers(quantity)})
    figures = figures.abs().where(figures != 0).apply(np.log)
    figures["item"] = sample.table.labels(items)[1] if items else 0
    moves = figures.dropna().groupby("item").diff().dropna()
    moves = moves[moves["count"].abs() > _CLEAR_CHANGE]
    whole, divided = moves["value"].abs().median(), (moves["value"] - moves["count"]).abs().median()
    if len(moves) < (2 if divided < _ROUNDING else 3):
        return None
    return bool(divided < whole) if min(whole, divided) < 0.4 * max(whole, divided) else None
