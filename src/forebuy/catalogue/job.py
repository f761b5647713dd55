"""What a worker does for one row of the item table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from forebuy.catalogue.rows import flat_row
from forebuy.items.base import table_in
from forebuy.items.histories import Histories
from forebuy.items.panel import ItemSales
from forebuy.model import Problem
from forebuy.studies.plan import plan


@dataclass(frozen=True, eq=False)
class Job:
    """An item's scenario, with all of its data."""

    tables: Mapping[str, Any]
    histories: Histories
    sales: ItemSales | None
    tolerance: float


def plan_row(job: Job) -> dict[str, Any]:
    """The item's plan, as a row of the result."""
    # A scenario's tables cannot hold a function, but a problem can.
    has_function = callable(table_in(job.tables, "forward").get("price"))
    subject = (
        Problem(**job.tables) if has_function else job.histories.scenario(job.tables, job.sales)
    )
    return flat_row(plan(subject, tolerance=job.tolerance).to_dict())
