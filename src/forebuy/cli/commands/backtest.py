"""`forebuy backtest`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from forebuy.cli.batches import read_choices
from forebuy.cli.flags import as_orders_flag, flag
from forebuy.cli.options import AsJson, Report, Seed, Tolerance
from forebuy.cli.output import progress_bar, show, tell, use_wording
from forebuy.cli.report import check_report, report_to
from forebuy.errors import InputError
from forebuy.summary import Progress

_START = (
    "Where to start: a date, a month, a year of the history, or a count of warm-up periods "
    "(36 by default). -N tests the last N periods. Real sales start a year back."
)
_WINDOW = "Fit to the last N periods only, not to all earlier ones."
_MARKUP = "Your usual markup on the cost, like 0.25. Without it, one is chosen each year."
_LEDGER = "Also write every period of every policy to this CSV file."
_SCENARIO = "A scenario file (TOML). For an order list, give --sales and --stock instead."
_REAL_SALES = "Meet the sales that really came, beside a spreadsheet's rule."


def _of_list(text: str, metavar: str = "FILE") -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="An order list, on real sales")


def run(
    scenario: Annotated[Path | None, typer.Argument(metavar="SCENARIO", help=_SCENARIO)] = None,
    real_sales: Annotated[bool, typer.Option("--real-sales", help=_REAL_SALES)] = False,
    start: Annotated[str | None, typer.Option(metavar="WHEN", help=_START)] = None,
    window: Annotated[int | None, typer.Option(metavar="N", help=_WINDOW)] = None,
    refit_every: Annotated[int, typer.Option(metavar="N", help="Refit every N periods.")] = 1,
    markup: Annotated[float | None, typer.Option(metavar="SHARE", help=_MARKUP)] = None,
    ledger: Annotated[Path | None, typer.Option(metavar="FILE", help=_LEDGER)] = None,
    seed: Seed = 0,
    tolerance: Tolerance = 1e-3,
    report: Report = None,
    as_json: AsJson = False,
    sales: Annotated[Path | None, _of_list("The sales: dates, items and quantities.")] = None,
    stock: Annotated[Path | None, _of_list("The stock sheet: a row for each item.")] = None,
    purchases: Annotated[Path | None, _of_list("A purchase ledger, for what that lacks.")] = None,
    suppliers: Annotated[Path | None, _of_list("Suppliers' terms, for their lead times.")] = None,
    settings: Annotated[Path | None, _of_list("A scenario with what should differ.")] = None,
    read: Annotated[list[str] | None, _of_list("How to read a file.", "KEY=VALUE")] = None,
    workers: Annotated[int | None, _of_list("Processes. By default, one a core.", "N")] = None,
    scheduler: Annotated[str | None, _of_list("Use this Dask cluster instead.", "ADDRESS")] = None,
) -> None:
    """How the advice would have done: on past costs, or with --real-sales on past sales."""
    from forebuy.documents.tables import check_table_output, write_table

    of_list = {"sales": sales, "stock": stock, "purchases": purchases, "suppliers": suppliers} | {
        "settings": settings,
        "read": read,
        "workers": workers,
        "scheduler": scheduler,
    }
    of_costs = {"window": window, "markup": markup, "refit_every": refit_every, "seed": seed}
    _check_kind(scenario, real_sales, of_list, of_costs)
    options: dict[str, Any] = {"start": start, "tolerance": tolerance}
    study: Any
    subject: Any
    if scenario is None:
        from forebuy.batch.dispatch import Executor
        from forebuy.orders.inputs.exports import Sources, read_exports
        from forebuy.orders.replay import replay_list

        use_wording(as_orders_flag)
        sources = Sources(sales, stock, purchases, suppliers=suppliers)
        subject = read_exports(sources, settings, read_choices(read))
        inputs = subject.files

        def study(exports: Any, progress: Progress, **options: Any) -> Any:
            return replay_list(exports, Executor(scheduler, workers, progress), **options)

    else:
        from forebuy.cli.loading import load_checked
        from forebuy.studies.backtest import backtest
        from forebuy.studies.real_sales import backtest_sales

        subject = load_checked(scenario)
        study, inputs = backtest_sales if real_sales else backtest, subject.inputs
        options |= {} if real_sales else of_costs
    check_report(report, inputs, ledger)
    if ledger:
        check_table_output(ledger, inputs)
    with progress_bar("Backtesting") as progress:
        result = study(subject, **options, progress=progress)
    if ledger:
        write_table(result.frame, ledger, inputs)
        tell(f"Wrote the ledger to {ledger}")
    show(result, as_json)
    report_to(report, result)


def _check_kind(
    scenario: Path | None, real_sales: bool, of_list: dict[str, Any], of_costs: dict[str, Any]
) -> None:
    """Refuse an option that the kind of backtest would pass over."""
    given = [name for name, value in of_list.items() if value is not None and value != []]
    if scenario and given:
        remedy = "Leave out either the scenario or this option."
        raise InputError("this is for an order list", remedy, f"--{given[0]}")
    if not scenario and not (of_list["sales"] and of_list["stock"]):
        remedy = "Give a scenario file, or --real-sales with both --sales and --stock."
        raise InputError("there is nothing to replay", remedy)
    if not scenario and not real_sales:
        raise InputError("an order list is only replayed on its sales", "Add --real-sales.")
    unset = {"refit_every": 1, "seed": 0}
    for name, value in of_costs.items() if real_sales else ():
        if value != unset.get(name):
            cause = (
                "real sales are met at the real prices, with a new fit to all the past each period"
            )
            raise InputError(cause, "Leave this option out.", flag(name))
