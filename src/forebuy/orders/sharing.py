"""Items share money: a budget, and each supplier's minimum and freight.

Each item takes one entry of its menu. With x[i, k] = 1 where item i takes entry k, the list

    maximises  Σ gain[i, k]·x[i, k] − Σ freight[s]·pays[s]
    where      Σ value·x + Σ freight·pays ≤ budget,
    and each supplier's value is 0, or at least its minimum; below its threshold it pays freight.
"""

from __future__ import annotations

import os
import sys
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from forebuy.errors import ForebuyError
from forebuy.files.buying.suppliers import Terms
from forebuy.model import Array

# Up to this many entries the search runs to the end. Beyond it, it stops within a gap.
_ALWAYS_EXACT = 400
_GAP = 1e-3
_MOST_NODES = 200
_MARGINS = (0.0, 1e-9, 1e-6, 1e-4)


@dataclass(frozen=True, eq=False)
class Menu:
    """What one item may order from `supplier`. Entry 0 is nothing, and `best` its own choice."""

    supplier: str
    values: Array
    gains: Array
    best: int


def share(menus: Sequence[Menu], terms: Mapping[str, Terms], budget: float | None) -> list[int]:
    """The entry that each item takes. Every minimum and the budget hold exactly."""
    picks = [menu.best for menu in menus]
    for supplier, own in _by_supplier(menus).items():
        rule, value = terms.get(supplier, Terms()), sum(menus[i].values[picks[i]] for i in own)
        if (
            not rule.allows(value)
            or (rule.free_from and rule.freight_on(value))
            or (value and rule.freight)
        ):
            for item, pick in zip(own, _search([menus[i] for i in own], terms, None), strict=True):
                picks[item] = pick
    if budget is None or spend(menus, picks, terms) <= budget:
        return picks
    return _search(menus, terms, budget)


def spend(menus: Sequence[Menu], picks: Sequence[int], terms: Mapping[str, Terms]) -> float:
    """The goods and their freight. It is infinite if an order is below its supplier's minimum."""
    total = 0.0
    for supplier, own in _by_supplier(menus).items():
        rule, value = terms.get(supplier, Terms()), sum(menus[i].values[picks[i]] for i in own)
        total += value + rule.freight_on(value) if rule.allows(value) else np.inf
    return float(total)


def _by_supplier(menus: Sequence[Menu]) -> dict[str, list[int]]:
    groups = defaultdict(list)
    for item, menu in enumerate(menus):
        groups[menu.supplier].append(item)
    return groups


def _search(menus: Sequence[Menu], terms: Mapping[str, Terms], budget: float | None) -> list[int]:
    """The solver allows itself a little rounding, so its answer is checked and else asked again."""
    limit = sys.float_info.max if budget is None else budget * (1 + 1e-12)
    for margin in _MARGINS:
        picks = _solved(menus, terms, budget, margin)
        if picks is not None and spend(menus, picks, terms) <= limit:
            return picks
    raise ForebuyError("No list was found within the budget and the minimums. Please report it.")


def _worth_trying(menu: Menu, rule: Terms) -> np.ndarray:
    """The entries that no cheaper one beats, and those that may help to reach a threshold."""
    order = np.argsort(menu.values, kind="stable")
    values, gains = menu.values[order], menu.gains[order]
    keep = np.append(True, gains[1:] > np.maximum.accumulate(gains)[:-1]) | (order == menu.best)
    if threshold := max(rule.least, rule.free_from):
        enough = gains[values >= threshold].max(initial=-np.inf)
        keep |= (values < threshold) | (gains >= enough)
    return np.asarray(order[keep])


def _solved(
    menus: Sequence[Menu], terms: Mapping[str, Terms], budget: float | None, margin: float
) -> list[int] | None:
    entries = [_worth_trying(menu, terms.get(menu.supplier, Terms())) for menu in menus]
    pairs = list(zip(menus, entries, strict=True))
    starts = np.cumsum([0, *map(len, entries)])
    values = np.concatenate([menu.values[kept] for menu, kept in pairs])
    losses = np.concatenate([menu.gains[menu.best] - menu.gains[kept] for menu, kept in pairs])
    # Of equally good lists, the one nearest to the items' own choices.
    moves = np.concatenate(
        [abs(menu.values[kept] - menu.values[menu.best]) for menu, kept in pairs]
    )
    costs, bills, rows = [*(losses + 1e-9 * moves)], [*values], _Rows()
    for item in range(len(menus)):
        rows.add(np.arange(starts[item], starts[item + 1]), 1.0, 1, 1)
    for supplier, own in _by_supplier(menus).items():
        rule = terms.get(supplier, Terms())
        if not (rule.least or rule.freight):
            continue
        # Two switches: an order that pays freight, and one that is large enough not to.
        pays, free = len(costs), len(costs) + 1
        costs, bills = [*costs, rule.freight, 0.0], [*bills, rule.freight, 0.0]
        rows.add([pays, free], [1.0, 1.0], 0, 1)
        rows.add([free], 1.0, 0, bool(rule.free_from))
        for item in own:
            rows.add([starts[item], pays, free], 1.0, 1, np.inf)
        places = np.concatenate([np.arange(starts[item], starts[item + 1]) for item in own])
        least = -(1 + margin) * np.array([rule.least, max(rule.least, rule.free_from)])
        rows.add([*places, pays, free], [*values[places], *least], 0, np.inf)
    if budget is not None:
        rows.add(np.arange(len(bills)), bills, 0, budget * (1 - margin))
    is_small = len(values) <= _ALWAYS_EXACT
    options = {"mip_rel_gap": 0.0} if is_small else {"mip_rel_gap": _GAP, "node_limit": _MOST_NODES}
    scaled = np.array(costs) * 1e4 / (max(np.abs(costs)) or 1.0)
    with _quietly():
        found = milp(
            scaled,
            integrality=np.ones(len(costs), np.int64),
            bounds=Bounds(0, 1),
            constraints=rows.constraint(len(costs)),
            options=options,  # type: ignore[arg-type]
        )
    if found.x is None:
        return None
    return [
        int(kept[found.x[at : at + len(kept)].argmax()])
        for at, kept in zip(starts, entries, strict=False)
    ]


class _Rows:
    """Sparse constraints, a row at a time."""

    def __init__(self) -> None:
        self._cells: list[tuple[Array, Array, Array]] = []
        self._limits: list[tuple[float, float]] = []

    def add(self, columns: object, weights: object, low: float, high: float) -> None:
        cells = np.broadcast_arrays(len(self._limits), np.asarray(columns), np.asarray(weights))
        self._cells.append((cells[0], cells[1], cells[2]))
        self._limits.append((low, high))

    def constraint(self, count: int) -> LinearConstraint:
        rows, columns, weights = map(np.concatenate, zip(*self._cells, strict=True))
        matrix = coo_array((weights, (rows, columns)), shape=(len(self._limits), count))
        return LinearConstraint(matrix.tocsr(), *np.array(self._limits, dtype=float).T)


@contextmanager
def _quietly() -> Iterator[None]:
    """HiGHS prints the odd line of its own whatever it is told, which would spoil JSON."""
    with open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        kept = os.dup(1)
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(kept, 1)
            os.close(kept)
