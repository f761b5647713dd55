"""`forebuy backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli.options import AsJson, Report, ScenarioPath, Seed, Tolerance
from forebuy.cli.output import progress_bar, show, tell
from forebuy.cli.report import check_report, report_to

_START = (
    "Where to start: a date, a month, a year of the history, or a count of warm-up periods "
    "(36 by default). -N tests the last N periods."
)
_WINDOW = "Fit to the last N periods only, not to all earlier ones."
_MARKUP = "Your usual markup on the cost, like 0.25. Without it, one is chosen each year."
_LEDGER = "Also write every period of every policy to this CSV file."


def run(
    scenario: ScenarioPath,
    start: Annotated[str | None, typer.Option(metavar="WHEN", help=_START)] = None,
    window: Annotated[int | None, typer.Option(metavar="N", help=_WINDOW)] = None,
    refit_every: Annotated[int, typer.Option(metavar="N", help="Refit every N periods.")] = 1,
    markup: Annotated[float | None, typer.Option(metavar="SHARE", help=_MARKUP)] = None,
    ledger: Annotated[Path | None, typer.Option(metavar="FILE", help=_LEDGER)] = None,
    seed: Seed = 0,
    tolerance: Tolerance = 1e-3,
    report: Report = None,
    as_json: AsJson = False,
) -> None:
    """Replay the cost history: how the advice would have done against buying as needed."""
    from forebuy.cli.loading import load_checked
    from forebuy.files.tables import check_table_output, write_table
    from forebuy.studies.backtest import backtest

    loaded = load_checked(scenario)
    check_report(report, loaded.inputs, ledger)
    if ledger:
        check_table_output(ledger, loaded.inputs)
    with progress_bar("Backtesting") as progress:
        result = backtest(
            loaded,
            start=start,
            window=window,
            refit_every=refit_every,
            markup=markup,
            seed=seed,
            tolerance=tolerance,
            progress=progress,
        )
    if ledger:
        write_table(result.frame, ledger, loaded.inputs)
        tell(f"Wrote the ledger to {ledger}")
    show(result, as_json)
    report_to(report, result)
