"""`forebuy backtest`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import typer

import forebuy
from forebuy.cli.checks import check_report, load_checked, placing_errors, read_choices, tell_slips
from forebuy.cli.flags import as_orders_flag, flag
from forebuy.cli.options import AsJson, Report, Seed, Tolerance, file_option, option
from forebuy.cli.output import progress_bar, show, tell, use_wording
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
_for_list = partial(file_option, rich_help_panel="An order list, on real sales")
_OF_LIST = (
    "sales",
    "stock",
    "purchases",
    "suppliers",
    "calendar",
    "kits",
    "settings",
    "read",
    "system",
    "archive",
    "sample",
    "workers",
    "scheduler",
)
_LONG_LIST = 500
_COST_DEFAULTS = {"window": None, "markup": None, "refit_every": 1, "seed": 0}


def backtest(
    context: typer.Context,
    scenario: Annotated[Path | None, typer.Argument(metavar="SCENARIO", help=_SCENARIO)] = None,
    real_sales: Annotated[bool, option(_REAL_SALES, flag="--real-sales")] = False,
    start: Annotated[str | None, option(_START, "WHEN")] = None,
    window: Annotated[int | None, option(_WINDOW, "N")] = None,
    refit_every: Annotated[int, option("Refit every N periods.", "N")] = 1,
    markup: Annotated[float | None, option(_MARKUP, "SHARE")] = None,
    ledger: Annotated[Path | None, file_option(_LEDGER)] = None,
    seed: Seed = 0,
    tolerance: Tolerance = 1e-3,
    report: Report = None,
    as_json: AsJson = False,
    sales: Annotated[Path | None, _for_list("The sales: dates, items and quantities.")] = None,
    stock: Annotated[Path | None, _for_list("The stock sheet: a row for each item.")] = None,
    purchases: Annotated[Path | None, _for_list("A purchase ledger, for what that lacks.")] = None,
    suppliers: Annotated[Path | None, _for_list("Suppliers' lead times and order days.")] = None,
    calendar: Annotated[Path | None, _for_list("Closures, events and factors.")] = None,
    kits: Annotated[Path | None, _for_list("Each kit's parts, and how many.")] = None,
    settings: Annotated[Path | None, _for_list("A scenario with what should differ.")] = None,
    read: Annotated[list[str] | None, _for_list("How to read a file.", metavar="KEY=VALUE")] = None,
    system: Annotated[Path | None, _for_list("How to read the files, as saved before.")] = None,
    archive: Annotated[Path | None, _for_list("An order-list.zip, for its choices.")] = None,
    sample: Annotated[
        int | None, _for_list("Let so many lines stand for a long list.", metavar="N")
    ] = None,
    workers: Annotated[
        int | None, _for_list("Processes. By default, one a core.", metavar="N")
    ] = None,
    scheduler: Annotated[
        str | None, _for_list("Use this Dask cluster instead.", metavar="ADDRESS")
    ] = None,
) -> None:
    """How the advice would have done: on past costs, or with --real-sales on past sales."""
    from forebuy.documents.tables import check_table_output, write_table

    _check_kind(context.params)
    study: Callable[..., forebuy.Backtest | forebuy.SalesBacktest]
    if scenario:
        loaded = load_checked(scenario)
        inputs = loaded.inputs
        if real_sales:
            study = partial(forebuy.backtest_sales, loaded)
        else:
            of_costs = {name: context.params[name] for name in _COST_DEFAULTS}
            study = partial(forebuy.backtest, loaded, **of_costs)
    else:
        from forebuy.batch.dispatch import Executor
        from forebuy.orders.inputs.asked import Asked
        from forebuy.orders.inputs.exports import Sources, read_asked
        from forebuy.orders.memory import with_archive
        from forebuy.orders.replay import replay_list

        use_wording(as_orders_flag)
        sources = Sources(
            sales, stock, purchases, suppliers=suppliers, calendar=calendar, kits=kits
        )
        asked = Asked(sources, settings, read_choices(read), system=system)
        exports = read_asked(with_archive(asked, archive))
        inputs = (*exports.files, *filter(None, [archive]))
        tell_slips(exports.slips)
        if sample is None and len(exports.lines) > _LONG_LIST:
            tell("A line takes about a second. For a quicker answer, add --sample 100")

        def study(progress: Progress, **options: Any) -> "forebuy.SalesBacktest":
            executor = Executor(scheduler, workers, progress)
            with placing_errors("", "sample"):
                return replay_list(exports, executor, most=sample, **options)

    check_report(report, inputs, ledger)
    if ledger:
        check_table_output(ledger, inputs)
    with progress_bar("Backtesting") as progress:
        result = study(start=start, tolerance=tolerance, progress=progress)
    if ledger:
        write_table(result.frame, ledger, inputs)
        tell(f"Wrote the ledger to {ledger}")
    show(result, as_json, report)


def _check_kind(given: dict[str, Any]) -> None:
    """Refuse an option that the kind of backtest would pass over."""
    of_list = [name for name in _OF_LIST if given[name] not in (None, (), [])]
    if given["scenario"] and of_list:
        remedy = "Leave out either the scenario or this option."
        raise InputError("this is for an order list", remedy, flag(of_list[0]))
    if not given["scenario"] and not (given["sales"] and given["stock"]):
        remedy = "Give a scenario file, or --real-sales with both --sales and --stock."
        raise InputError("there is nothing to replay", remedy)
    if not given["scenario"] and not given["real_sales"]:
        raise InputError("an order list is only replayed on its sales", "Add --real-sales.")
    of_costs = [name for name, default in _COST_DEFAULTS.items() if given[name] != default]
    if given["real_sales"] and of_costs:
        cause = "real sales are met at the real prices, with a new fit to all the past each period"
        raise InputError(cause, "Leave this option out.", flag(of_costs[0]))
