"""How long each supplier takes from order to delivery."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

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


def lead_times(deliveries: pd.DataFrame) -> tuple[LeadTime, ...]:
    """Each supplier's lead time, from the `days` that its `deliveries` took."""
    groups = deliveries.groupby("supplier", sort=False)["days"]
    figures = groups.agg(["median", "std", "min", "max", "size"]).fillna(0.0)
    return tuple(
        LeadTime(name, float(usual), float(spread), int(low), int(high), int(count))
        for name, usual, spread, low, high, count in figures.itertuples()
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
