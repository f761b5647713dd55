"""From the exports to the list."""

from __future__ import annotations

import datetime
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from forebuy.catalogue.base import BaseSource
from forebuy.catalogue.dispatch import Workers, dispatch
from forebuy.catalogue.planning import check_workers
from forebuy.catalogue.tally import Tally
from forebuy.files.tables import Source
from forebuy.orders.inputs.exports import Exports, read_exports
from forebuy.orders.items.advice import Advice
from forebuy.orders.items.jobs import Answers, OrderJobs
from forebuy.orders.result import OrderList, check_budget
from forebuy.store.journal import Journal
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE


def plan_orders(
    sales: Source,
    stock: Source,
    *,
    purchases: Source | None = None,
    open_orders: Source | None = None,
    suppliers: Source | None = None,
    settings: BaseSource | None = None,
    date: datetime.date | str | None = None,
    budget: float | None = None,
    read: Mapping[str, Any] | None = None,
    journal: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> OrderList:
    """What to order on `date` for every line of the `stock` sheet, within the `budget`.

    Each export is a file or a data frame. `settings` is a base scenario, which need not be whole.
    `read` settles how a file is read, like {"stock.on_hand_column": "Qty"}. The other arguments
    are those of `plan_catalogue`.
    """
    check_budget(budget)
    check_workers(scheduler, workers, tolerance)
    sources = {
        "sales": sales,
        "stock": stock,
        "purchases": purchases,
        "open_orders": open_orders,
        "suppliers": suppliers,
    }
    return order_list(
        read_exports(sources, settings, read, date),
        budget=budget,
        journal=None if journal is None else Path(journal),
        scheduler=scheduler,
        workers=workers,
        tolerance=tolerance,
        progress=progress,
    )


def order_list(
    exports: Exports,
    *,
    budget: float | None = None,
    journal: Path | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
    started: Workers | None = None,
) -> OrderList:
    """`plan_orders` for exports that have been read."""
    check_budget(budget)
    jobs = OrderJobs(exports, tolerance)
    answers = Answers(jobs)
    kept = Journal(journal, exports.files, Advice.is_row) if journal else None
    tally = Tally(jobs, answers, kept, progress, as_row=dict)
    if tally.left:
        dispatch(tally, scheduler, workers, started)
    tally.refuse_a_common_fault()
    tally.tidy_journal()
    return OrderList.of(exports, answers, budget)
