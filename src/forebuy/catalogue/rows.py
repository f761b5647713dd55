"""The result table: a plan as one flat row, and the rows as a data frame."""

import json
import math
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

_DECISIONS = ("spot_order", "forward_order", "price", "expected_demand", "safety_stock")
_ORDER_PARTS = ("for_backlog", "for_demand", "for_safety_stock", "for_later")
COLUMNS: Mapping[str, type] = {
    **dict.fromkeys((*_DECISIONS, "expected_profit", "error_estimate"), float),
    "converged": bool,
    "profit_is_average": bool,
    "inventory": float,
    "cost": float,
    "period": int,
    "cost_model": str,
    **dict.fromkeys((*_ORDER_PARTS, "expected_next_cost"), float),
    **dict.fromkeys(("cost_reason", "why", "what_if", "no_view", "notes", "warnings"), str),
    "date": str,
    "ahead": str,
    "optimal": bool,
    **dict.fromkeys(("spot_arrives", "forward_arrives"), int),
    **dict.fromkeys(("order_value", "on_order", "chance_of_running_out", "expected_waste"), float),
    "chance_of_overflow": float,
    "keeps_price": bool,
    **dict.fromkeys(("price_changes_below", "price_changes_above"), float),
    **dict.fromkeys(("price_low", "price_high", "loss_at_price_low", "loss_at_price_high"), float),
    "assumed": str,
    **dict.fromkeys(("fill_rate", "service_level"), float),
    "target_reached": bool,
    **dict.fromkeys(("implied_shortage_cost", "next_point_cost"), float),
    "messages": str,
}
"""The keys of `plan --json`. They are listed so that the table is the same whatever fails."""

_DTYPES = {float: "float64", bool: "boolean", int: "Int64"}


def flat_row(advice: Mapping[str, Any]) -> dict[str, Any]:
    """One plain value for each column: sentences are joined, and nested tables become JSON."""
    return {
        name: _text(advice.get(name)) if kind is str else _figure(advice[name], kind)
        for name, kind in COLUMNS.items()
    }


def checked_row(row: Any) -> dict[str, Any] | None:
    """`row`, read from a journal, if `flat_row` could have made it."""
    is_sound = isinstance(row, dict) and all(
        name in row and (type(row[name]) is kind or (kind is not str and row[name] is None))
        for name, kind in COLUMNS.items()
    )
    return row if is_sound else None


class ResultTable:
    """The table as it fills up, in any order. It is held by column to keep it small."""

    def __init__(self, codes: Sequence[str]) -> None:
        self._codes = codes
        self._cells = {
            name: np.full(len(codes), "", object) if kind is str else np.full(len(codes), np.nan)
            for name, kind in {**COLUMNS, "error": str}.items()
        }

    def put(self, index: int, row: Mapping[str, Any]) -> None:
        """Fill in an item's plan."""
        for name, kind in COLUMNS.items():
            # Most items repeat the same warnings, which are then held once.
            value = sys.intern(row[name]) if kind is str else row[name]
            self._cells[name][index] = value

    def fail(self, index: int, message: str) -> None:
        """Say why an item has no plan."""
        self._cells["error"][index] = message

    def frame(self) -> pd.DataFrame:
        """A row for each item, in input order. Figures are missing where there is an error."""
        columns: dict[str, Any] = {"item": pd.Series(self._codes, dtype=object)}
        for name, cells in self._cells.items():
            dtype: Any = _DTYPES.get(COLUMNS.get(name, str), object)
            columns[name] = pd.Series(cells, dtype=cells.dtype).astype(dtype)
        return pd.DataFrame(columns, copy=False)


def _figure(value: Any, kind: type) -> Any:
    return kind(value) if value is not None and math.isfinite(value) else None


def _text(value: Any) -> str:
    if not value or isinstance(value, str):
        return str(value or "")
    if isinstance(value, list | tuple) and isinstance(value[0], str):
        return " ".join(value)
    return json.dumps(value, separators=(",", ":"))
