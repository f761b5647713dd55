"""The tables that set a list beside the last one."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from forebuy.orders.listing.tables import LABELS, frame, labels, records
from forebuy.orders.memory.comparing import CHANGES, EARLIER_ORDERS, FORECASTS, Comparison


@dataclass(frozen=True, eq=False)
class LastWeekTables:
    """Against the list of that `date`: the `changes`, its `forecasts` and the `earlier_orders`."""

    date: datetime.date
    changes: pd.DataFrame
    forecasts: pd.DataFrame
    earlier_orders: pd.DataFrame

    def to_dict(self) -> dict[str, Any]:
        """As JSON holds them."""
        tables = {name: records(each) for name, each in vars(self).items() if name != "date"}
        return {"date": self.date.isoformat(), **tables}


def tables_of(found: Comparison) -> LastWeekTables | None:
    """None if no earlier list is known."""
    if found.date is None:
        return None
    return LastWeekTables(
        found.date,
        _table(found.changes, CHANGES),
        _table(found.forecasts, FORECASTS),
        _table(found.earlier_orders, EARLIER_ORDERS),
    )


def _table(rows: Sequence[tuple[Any, ...]], columns: Sequence[str]) -> pd.DataFrame:
    return frame([(*labels(row), *cells) for row, *cells in rows], (*LABELS, *columns))
