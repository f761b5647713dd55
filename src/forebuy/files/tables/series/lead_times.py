"""How long each supplier takes from order to delivery."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.line_words import CANCELLED
from forebuy.files.tables.values.words import DATE
from forebuy.summary import Table


@dataclass(frozen=True)
class LeadTime:
    """A supplier's median `days` over some `deliveries`, and their standard deviation."""

    supplier: str
    days: float
    spread: float
    shortest: int
    longest: int
    deliveries: int


def order_and_delivery(table: DataTable) -> tuple[str | None, str | None]:
    """The columns of order dates and of delivery dates, if the table tells them apart."""
    dated = [
        name
        for name in table.columns
        if table.kind(name) is Kind.DATE
        or (table.kind(name) is Kind.NUMBER and DATE.inside(name) and table.holds_dates(name))
    ]
    # What came counts before what was promised.
    arrivals = sorted(filter(heads.DELIVERED.inside, dated), key=heads.PROMISED.inside)
    others = [n for n in dated if n not in arrivals and not heads.PROMISED.inside(n)]
    others = [name for name in others if not CANCELLED.within(name)]
    ordered = [name for name in others if heads.ORDERED.inside(name)]
    ordered = ordered or [name for name in others if DATE.are(name)]
    return next(iter(ordered), None), next(iter(arrivals), None) if ordered else None


def lead_times(
    names: list[str], suppliers: np.ndarray, ordered: np.ndarray, delivered: np.ndarray
) -> tuple[LeadTime, ...]:
    """Each supplier's lead time. Lines that were ordered and came together count once."""
    days = (delivered - ordered) / np.timedelta64(1, "D")
    lines = pd.DataFrame({"supplier": suppliers, "ordered": ordered, "days": days})
    groups = lines[days >= 0].drop_duplicates().groupby("supplier")["days"]
    figures = groups.agg(["median", "std", "min", "max", "size"]).fillna(0.0)
    return tuple(
        LeadTime(names[code], float(usual), float(spread), int(low), int(high), int(count))
        for code, usual, spread, low, high, count in figures.itertuples()
    )


def lead_times_table(times: Sequence[LeadTime]) -> Table:
    """The lead times as a table of a summary."""
    rows = [
        (
            t.supplier or "all",
            f"{t.days:g}",
            f"{t.spread:.1f}",
            f"{t.shortest} to {t.longest}",
            f"{t.deliveries:,}",
        )
        for t in times
    ]
    header = ("Supplier", "Usual", "Spread", "Range", "Deliveries")
    note = "The usual time is the median, and the spread is the standard deviation."
    return Table("Lead times, in days from order to delivery", header, rows, note)
