"""`forebuy orders`."""

from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any

import typer

from forebuy.cli.flags import as_orders_flag
from forebuy.cli.options import AsJson, Report, Scheduler, Tolerance, WorkerCount
from forebuy.cli.output import announcing_compilation, progress_bar, show, tell
from forebuy.cli.report import check_report, report_to
from forebuy.errors import InputError
from forebuy.tolerance import DEFAULT_TOLERANCE

_SOME_FAILED, _INTERRUPTED = 1, 130


def _file(text: str) -> Any:
    return typer.Option(metavar="FILE", help=text)


def run(
    sales: Annotated[Path, _file("The sales: dates, items and quantities.")],
    stock: Annotated[Path, _file("The stock sheet: a row for each item.")],
    purchases: Annotated[Path | None, _file("A purchase ledger, for what that lacks.")] = None,
    open_orders: Annotated[Path | None, _file("The orders that have not come yet.")] = None,
    suppliers: Annotated[Path | None, _file("Suppliers' minimums and freight.")] = None,
    settings: Annotated[Path | None, _file("A scenario with what should differ.")] = None,
    date: Annotated[
        str | None, typer.Option(metavar="YYYY-MM-DD", help="The day to order. By default, today.")
    ] = None,
    budget: Annotated[
        float | None, typer.Option(metavar="SUM", help="The most to spend, with freight.")
    ] = None,
    read: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUE", help="How to read a file: stock.on_hand_column=Qty."),
    ] = None,
    out: Annotated[Path | None, _file("The list: a workbook (.xlsx), CSV or JSON.")] = None,
    report: Report = None,
    journal: Annotated[
        Path | None, _file("Keeps finished items. By default, beside --out.")
    ] = None,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    as_json: AsJson = False,
) -> None:
    """This week's order list, from your exports. Exits 1 if some items failed."""
    from forebuy.catalogue.planning import check_workers
    from forebuy.orders.inputs.exports import read_exports
    from forebuy.orders.inputs.slips import slip_warnings
    from forebuy.orders.result import check_budget, check_list_output
    from forebuy.orders.run import order_list

    sources = {
        "sales": sales,
        "stock": stock,
        "purchases": purchases,
        "open_orders": open_orders,
        "suppliers": suppliers,
    }
    journal = journal or (out and Path(f"{out}.journal"))
    try:
        check_budget(budget)
        check_workers(scheduler, workers, tolerance)
        exports = read_exports(sources, settings, _choices(read or []), date)
    except InputError as error:
        is_option = not error.file and error.key in (
            "budget",
            "workers",
            "tolerance",
            "date",
            "read",
        )
        raise error.but(key=f"--{error.key}" if is_option else error.key) from None
    if out:
        check_list_output(out, [*exports.files, *filter(None, [journal])])
    check_report(report, [*exports.files, journal], out)
    for slip in slip_warnings(exports.lines):
        tell(f"Check the units: {slip}")
    try:
        with ExitStack() as stack:
            stack.enter_context(announcing_compilation())
            orders = order_list(
                exports,
                budget=budget,
                journal=journal,
                scheduler=scheduler,
                workers=workers,
                tolerance=tolerance,
                progress=stack.enter_context(progress_bar("Planning")),
            )
    except KeyboardInterrupt:
        kept = f" Finished items are kept in {journal}: run the same command to go on."
        tell("Stopped." + kept * bool(journal))
        raise typer.Exit(_INTERRUPTED) from None
    orders = orders.worded(as_orders_flag)
    if out:
        orders.write(out)
    show(orders, as_json, as_orders_flag)
    if out:
        tell(f"Wrote the list to {out.absolute()}")
    elif not as_json:
        tell("For the whole list as a workbook, add --out orders.xlsx")
    report_to(report, orders)
    if orders.failed:
        raise typer.Exit(_SOME_FAILED)


def _choices(pairs: list[str]) -> dict[str, str]:
    for pair in pairs:
        if "=" not in pair:
            raise InputError(f"{pair[:60]!r} has no =", "Write stock.on_hand_column=Qty.", "read")
    return {key.strip(): value.strip() for key, _, value in (p.partition("=") for p in pairs)}
