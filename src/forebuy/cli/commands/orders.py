"""`forebuy orders`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from forebuy.cli.batches import SOME_FAILED, read_choices, resumable
from forebuy.cli.flags import as_orders_flag
from forebuy.cli.options import AsJson, Report, Scheduler, Tolerance, WorkerCount
from forebuy.cli.output import announcing_compilation, placing_errors, progress_bar, show, tell
from forebuy.cli.report import check_report, report_to
from forebuy.messages import Text
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance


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
    from forebuy.batch.dispatch import Executor
    from forebuy.orders.inputs.exports import Sources, read_exports
    from forebuy.orders.result import check_budget, check_list_output
    from forebuy.orders.run import order_list

    sources = Sources(sales, stock, purchases, open_orders, suppliers)
    journal = journal or (out and Path(f"{out}.journal"))
    with placing_errors("", "budget", "workers", "tolerance", "date", "read"):
        check_budget(budget)
        check_tolerance(tolerance)
        executor = Executor(scheduler, workers)
        exports = read_exports(sources, settings, read_choices(read), date)
    if out:
        check_list_output(out, [*exports.files, *filter(None, [journal])])
    check_report(report, [*exports.files, journal], out)
    for slip in exports.slips:
        tell(Text("Check the units: ", slip))
    with resumable(journal), announcing_compilation(), progress_bar("Planning") as progress:
        executor = replace(executor, progress=progress)
        orders = order_list(exports, executor, budget=budget, journal=journal, tolerance=tolerance)
    orders = orders.worded(as_orders_flag)
    if out:
        orders.write(out)
    show(orders, as_json)
    if orders.reused:
        tell(f"Reused {orders.reused:,} of {len(orders.orders):,} lines from {journal}")
    if out:
        tell(f"Wrote the list to {out.absolute()}")
    elif not as_json:
        tell("For the whole list as a workbook, add --out orders.xlsx")
    report_to(report, orders)
    if orders.failed:
        raise typer.Exit(SOME_FAILED)
