"""`forebuy catalogue`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.batches import SOME_FAILED, resumable
from forebuy.cli.options import AsJson, Scheduler, Tolerance, WorkerCount
from forebuy.cli.output import announcing_compilation, progress_bar, show
from forebuy.cli.read_options import Decimal, Encoding, Sheet
from forebuy.tolerance import DEFAULT_TOLERANCE


def run(
    base: Annotated[
        Path, typer.Argument(metavar="BASE", help="The scenario that every item starts from.")
    ],
    items: Annotated[
        Path,
        typer.Argument(
            metavar="ITEMS", help="A table with an item column, and columns like now.inventory."
        ),
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The result: CSV, XLSX or Parquet.")],
    journal: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Keeps finished items. By default, beside the result."),
    ] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Plan many items at once. Exits 1 if some failed; their rows say why."""
    journal = journal or Path(f"{out}.journal")
    with resumable(journal), ExitStack() as stack:
        from forebuy.batch.local import head_start

        early = head_start(items, workers, "forebuy.catalogue.jobs")
        started = None if scheduler else stack.enter_context(early)
        from forebuy.batch.dispatch import Executor
        from forebuy.catalogue.planning import run_catalogue
        from forebuy.files.tables import ReadOptions

        options = ReadOptions(sheet=sheet, decimal=decimal, encoding=encoding)
        stack.enter_context(announcing_compilation())
        progress = stack.enter_context(progress_bar("Planning"))
        executor = Executor(scheduler, workers, progress, started)
        result = run_catalogue(
            base, items, executor, out=out, options=options, journal=journal, tolerance=tolerance
        )
    show(result, as_json)
    if result.errors:
        raise typer.Exit(SOME_FAILED)
