"""Steady gaps between suppliers and between order sizes, which are no moves of the market.

Left in, they look like a cost that keeps returning to its level. The log cost is taken as a random
walk plus an offset for each line's terms, so the offsets come from a regression of the changes
from line to line, each weighted by the time that it spans.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forebuy.messages import Message
from forebuy.messages.cost_fit import CostOffset
from forebuy.messages.figures import percent
from forebuy.model import Array

_MOST_SUPPLIERS = 30
_MOST_SIZES = 60
_MOST_TERMS = 4
_SMALLEST_GAP = 0.002
_ROUNDING = 1e-5


@dataclass(frozen=True, eq=False)
class _Term:
    """Columns that may explain costs. `size` is a break's quantity, or 0 for a smooth discount."""

    columns: Array
    suppliers: tuple[str, ...] = ()
    size: float = 0.0
    rivals: int = 1


def without_gaps(
    days: Array, costs: Array, suppliers: NDArray[Any] | None, quantities: Array | None
) -> tuple[Array, tuple[Message, ...]]:
    """`costs` as on the terms of the last line, and a sentence for each gap that was taken out."""
    spans = np.diff(days)
    if len(costs) < 4 or not spans.any():
        return costs, ()
    weights = 1 / np.sqrt(spans + 0.25 * np.median(spans[spans > 0]))
    moves = np.diff(np.log(costs)) * weights

    def changes(terms: list[_Term]) -> Array:
        columns = np.hstack([np.empty((len(costs), 0)), *(term.columns for term in terms)])
        return np.asarray(np.diff(columns, axis=0) * weights[:, None])

    candidates, taken = [*_suppliers(suppliers), *_sizes(quantities)], list[_Term]()
    floor = _ROUNDING**2 * float(weights @ weights)
    while candidates and len(taken) < _MOST_TERMS:
        basis = np.linalg.qr(changes(taken))[0]
        left = moves - basis @ (basis.T @ moves)
        own = changes(candidates)
        scores = _evidence(left, own - basis @ (basis.T @ own), candidates, basis.shape[1], floor)
        if scores.max() <= 0:
            break
        taken.append(candidates.pop(int(scores.argmax())))
    if not taken:
        return costs, ()
    effects = np.linalg.lstsq(changes(taken), moves)[0]
    offsets = np.hstack([term.columns for term in taken]) @ effects
    if np.ptp(offsets) < _SMALLEST_GAP:
        return costs, ()
    parts = np.split(effects, np.cumsum([term.columns.shape[1] for term in taken])[:-1])
    return costs * np.exp(offsets[-1] - offsets), tuple(map(_in_words, taken, parts))


def _suppliers(suppliers: NDArray[Any] | None) -> Iterator[_Term]:
    if suppliers is None:
        return
    names, counts = np.unique(suppliers, return_counts=True)
    others = [n for n in names[np.argsort(-counts)][:_MOST_SUPPLIERS] if n != suppliers[-1]]
    if others:
        columns = np.column_stack([suppliers == name for name in others]).astype(float)
        yield _Term(columns, (suppliers[-1], *others))


def _sizes(quantities: Array | None) -> Iterator[_Term]:
    if quantities is None or len(sizes := np.unique(quantities)[1:]) == 0:
        return
    if len(sizes) > _MOST_SIZES:
        # Price lists break at round numbers, which an even choice of sizes would miss.
        scales = 10.0 ** np.floor(np.log10(sizes)) / 2
        rounded = np.unique(np.floor(sizes / scales) * scales)
        sizes = np.union1d(sizes[:: len(sizes) // _MOST_SIZES + 1], rounded[rounded > sizes[0]])
    yield _Term(np.log2(quantities)[:, None], rivals=2)
    for size in sizes.tolist():
        yield _Term((quantities >= size).astype(float)[:, None], size=size, rivals=len(sizes) + 1)


def _evidence(left: Array, own: Array, terms: list[_Term], used: int, floor: float) -> Array:
    """How far each term explains more of what is `left` than luck would once in a hundred times."""
    widths = np.array([term.columns.shape[1] for term in terms])
    firsts = np.cumsum(widths) - widths
    pulls, sizes = left @ own[:, firsts], (own[:, firsts] ** 2).sum(axis=0)
    explained = pulls**2 / np.maximum(sizes, 1e-12)
    for place, term in enumerate(terms):
        if term.suppliers:
            block = own[:, firsts[place] :][:, : widths[place]]
            explained[place] = left @ block @ np.linalg.lstsq(block, left)[0]
        elif pulls[place] > 0:
            explained[place] = 0  # larger orders never cost more a unit
    total = float(left @ left) + floor
    free = np.maximum(len(left) - used - widths - 1, 0)
    by_luck = widths + 2.3 * np.sqrt(2 * widths) + 2.4 + 1.5 * np.log([t.rivals for t in terms])
    return np.asarray(free * np.log(total / np.maximum(total - explained, floor)) - by_luck)


def _in_words(term: _Term, effects: Array) -> Message:
    def gap(effect: float) -> str:
        return f"{percent(abs(math.expm1(effect)))} {'more' if effect > 0 else 'less'}"

    if term.suppliers:
        last, *others = term.suppliers
        gaps = ", ".join(f'"{name}" {gap(e)}' for name, e in zip(others[:5], effects, strict=False))
        return CostOffset.by_supplier(supplier=last, gaps=gaps)
    if term.size:
        return CostOffset.at_a_break(size=term.size, gap=gap(effects[0]))
    return CostOffset.by_size(gap=gap(effects[0]))
