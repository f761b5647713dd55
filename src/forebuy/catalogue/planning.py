"""Plan every item of a catalogue."""

from __future__ import annotations

import datetime
import os
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from forebuy.catalogue.base import BaseSource, read_base
from forebuy.catalogue.cluster import check_scheduler
from forebuy.catalogue.dispatch import Workers, dispatch
from forebuy.catalogue.items import read_items
from forebuy.catalogue.jobs import Jobs
from forebuy.catalogue.result import Catalogue
from forebuy.catalogue.rows import Rows, is_row
from forebuy.catalogue.tally import Tally
from forebuy.documents.tables import check_table_output, write_table
from forebuy.errors import InputError
from forebuy.files.tables import ReadOptions, Source
from forebuy.files.tables.options import AUTOMATIC
from forebuy.model import set_dotted
from forebuy.store.bundle import histories, names_a_file
from forebuy.store.journal import Journal
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance

MOST_WORKERS = 512


def plan_catalogue(
    base: BaseSource,
    items: Source,
    *,
    data: Mapping[str, pd.DataFrame] | None = None,
    journal: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """A row for each of `items`, in their order: `item`, the keys of `plan --json`, and `error`.

    `items` has an `item` column, and columns named by dotted keys that override `base`. `data`
    gives data frames in place of the history files of those names. With a `journal` file, a later
    call plans only what is missing or changed. `scheduler` is a Dask scheduler's address or a
    `distributed.Client`; without it, `workers` processes run here, by default one for each core.
    """
    result = run_catalogue(
        base,
        items,
        data=data,
        journal=None if journal is None else Path(journal),
        scheduler=scheduler,
        workers=workers,
        tolerance=tolerance,
        progress=progress,
    )
    for warning in result.warnings:
        warnings.warn(warning, stacklevel=2)
    return result.frame


def run_catalogue(
    base: BaseSource,
    items: Source,
    *,
    out: Path | None = None,
    options: ReadOptions = AUTOMATIC,
    data: Mapping[str, pd.DataFrame] | None = None,
    journal: Path | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
    started: Workers | None = None,
) -> Catalogue:
    """`plan_catalogue` with the counts of what was done, and the table written to `out`."""
    check_workers(scheduler, workers, tolerance)
    jobs = Jobs(read_base(base), read_items(items, options), tolerance, data or {})
    inputs = [Path(file) for file in (jobs.base.file, items) if isinstance(file, str | Path)]
    inputs += _named_files(jobs)
    if out:
        check_table_output(out, inputs)
        if journal and journal.resolve() == out.resolve():
            raise InputError("this is the journal too", "Give two names.", file=str(out))
    rows = Rows(jobs.items.codes)
    tally = Tally(jobs, rows, Journal(journal, inputs, is_row) if journal else None, progress)
    if tally.left:
        dispatch(tally, scheduler, workers, started)
    tally.refuse_a_common_fault()
    frame = rows.frame()
    if out:
        _write(frame, out, journal)
    tally.tidy_journal()
    return Catalogue(frame, tally.reused, out, journal, tuple(_warnings(tally, jobs)))


def _named_files(jobs: Jobs) -> list[Path]:
    """Every file that the base or an item names, whether or not a plan comes to read it."""
    names = set(histories(jobs.base.tables).values())
    for key, cells in jobs.items.values.items():
        if key in ("cost", "demand") or names_a_file(key.rpartition(".")[2]):
            for cell in {repr(cell): cell for cell in cells}.values():
                names.update(histories(set_dotted({}, {key: cell})).values())
    return [jobs.base.locate(name) for name in names if name]


def check_workers(scheduler: Any, workers: int | None, tolerance: float) -> None:
    """Refuse, before any work, a way of running that cannot be had."""
    check_tolerance(tolerance)
    if workers is not None and (type(workers) is not int or not 1 <= workers <= MOST_WORKERS):
        remedy = f"Give a whole number from 1 to {MOST_WORKERS}."
        raise InputError(f"{workers!r} is not a number of workers", remedy, "workers")
    if scheduler is not None:
        check_scheduler(scheduler)
        if workers is not None:
            raise InputError("a cluster has its own workers", "Leave this out.", "workers")


def _write(frame: pd.DataFrame, out: Path, journal: Path | None) -> None:
    try:
        write_table(frame, out)
    except InputError as error:
        kept = f" The plans are kept in {journal}, so running again plans nothing twice."
        remedy = error.remedy + (kept if journal else "")
        raise InputError(error.cause, remedy, error.key, error.file) from None


def _warnings(tally: Tally, jobs: Jobs) -> Iterator[str]:
    yield from jobs.items.warnings
    demand = jobs.base.tables.get("demand")
    item = demand.get("item") if isinstance(demand, Mapping) else None
    if item not in (None, "*") and "demand.item" not in jobs.items.values:
        yield (
            f'Every item takes the sales of "{item}", because the base sets demand.item. '
            "Remove that key to give each item its own sales."
        )
    cost = jobs.base.tables.get("cost")
    item = cost.get("item") if isinstance(cost, Mapping) else None
    if (
        item
        and item in jobs.items.codes
        and len(jobs.items) > 1
        and "cost.item" not in jobs.items.values
    ):
        yield (
            f'Every item takes the costs of "{item}", because the base sets cost.item. '
            "Remove that key to give each item its own costs."
        )
    if tally.oldest_date < (datetime.date.today() - datetime.timedelta(days=1)).isoformat():
        yield (
            f"Some plans date from {tally.oldest_date}, as their inputs have not changed since. "
            "Check that the stock and the costs are today's."
        )
