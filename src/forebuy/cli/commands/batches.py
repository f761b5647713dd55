"""The commands for many items: `forebuy orders` and `forebuy catalogue`."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from forebuy.cli import options
from forebuy.cli.archives import keep_unread_archive, tell_written
from forebuy.cli.checks import check_report, placing_errors, read_choices, tell_slips
from forebuy.cli.flags import as_orders_flag
from forebuy.cli.interrupts import INTERRUPTED
from forebuy.cli.options import AsJson, Report, Tolerance, file_option, option
from forebuy.cli.output import announcing_compilation, progress_bar, report_to, show, tell
from forebuy.cli.sending import check_layout, check_order_folder, orders_to
from forebuy.errors import InputError
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance

_SOME_FAILED = 1
_OUT = "The list: a workbook (.xlsx), CSV, JSON, or next week's archive (.zip). May be repeated."
_FORGET = (
    "What not to take from the archive: an item's or a supplier's missing orders, all orders, the "
    "budget, a key or a file. May be repeated."
)
_HOW_TO_ANSWER = (
    "Give --read once for each answer, in quotes if it has spaces. A figure may be a sum of "
    "columns, such as A + B - C. Add --save-system FILE to keep your answers."
)


def orders(
    sales: Annotated[Path, file_option("The sales: dates, items and quantities.")],
    stock: Annotated[Path, file_option("The stock sheet: a row for each item.")],
    purchases: Annotated[
        Path | None, file_option("A purchase ledger, for what that lacks.")
    ] = None,
    open_orders: Annotated[Path | None, file_option("The orders that have not come yet.")] = None,
    suppliers: Annotated[Path | None, file_option("Suppliers' minimums and freight.")] = None,
    calendar: Annotated[Path | None, file_option("Closures, events and factors.")] = None,
    kits: Annotated[Path | None, file_option("Each kit's parts, and how many.")] = None,
    offers: Annotated[
        list[Path] | None, file_option("A supplier's prices, rises or deals. May be repeated.")
    ] = None,
    accept_prices: Annotated[
        bool, option("Plan on the suggested selling prices.", flag="--accept-prices")
    ] = False,
    settings: Annotated[Path | None, file_option("A scenario with what should differ.")] = None,
    date: Annotated[
        str | None, option("The day to order. By default, today.", "YYYY-MM-DD")
    ] = None,
    budget: Annotated[float | None, option("The most to spend, with freight.", "SUM")] = None,
    read: Annotated[
        list[str] | None, option("How to read a file: stock.on_hand_column=Qty.", "KEY=VALUE")
    ] = None,
    system: Annotated[Path | None, file_option("How to read the files, as saved before.")] = None,
    save_system: Annotated[Path | None, file_option("Save how the files were read.")] = None,
    archive: Annotated[Path | None, file_option("Last week's order-list.zip.")] = None,
    forget: Annotated[list[str] | None, option(_FORGET, "NAME")] = None,
    edited: Annotated[Path | None, file_option("Our workbook, with your changes.")] = None,
    out: Annotated[list[Path] | None, file_option(_OUT)] = None,
    purchase_orders: Annotated[
        Path | None, option("A folder for each supplier's order: a CSV and a page.", "DIR")
    ] = None,
    layout: Annotated[
        str | None, option("Those CSVs for import into odoo, erpnext or zoho.", "SYSTEM")
    ] = None,
    report: Report = None,
    journal: Annotated[
        Path | None, file_option("Keeps finished items. By default, beside --out.")
    ] = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    as_json: AsJson = False,
) -> None:
    """This week's order list, from your exports. Exits 1 if some items failed."""
    from forebuy.batch.dispatch import Executor
    from forebuy.orders.inputs.asked import Asked
    from forebuy.orders.inputs.exports import Sources
    from forebuy.orders.listing.edited import read_edited
    from forebuy.orders.memory import read_week, with_archive
    from forebuy.orders.read_back import with_edits, with_workbook
    from forebuy.orders.result import check_budget, check_list_output
    from forebuy.orders.run import order_list
    from forebuy.store.atomic import check_output

    sources = Sources(sales, stock, purchases, open_orders, suppliers, calendar, kits, offers or ())
    outs = list(dict.fromkeys(out or ()))
    journal = journal or next((Path(f"{each}.journal") for each in (*outs, edited) if each), None)
    own_options = ("budget", "workers", "tolerance", "date", "read", "system", "layout", "forget")
    with _answerable(), placing_errors("", *own_options):
        check_budget(budget)
        check_tolerance(tolerance)
        check_layout(layout, purchase_orders)
        executor = Executor(scheduler, workers)
        asked = Asked(sources, settings, read_choices(read), date, system, accept_prices, budget)
        asked = with_archive(asked, archive, forget or ())
        book = read_edited(edited) if edited else None
        exports, budget = with_workbook(read_week(asked), book), asked.budget
    for each in outs:
        check_list_output(each, [*exports.files, *filter(None, [journal])])
        check_report(report, [], each)
    if journal and archive:
        check_output(journal, [archive])
    if save_system:
        check_output(
            save_system, [*exports.files, *filter(None, [journal, archive, *outs, report])]
        )
    check_report(report, [*exports.files, journal, archive])
    check_order_folder(purchase_orders, exports.files, [*outs, report, save_system, journal])
    tell_slips(exports.slips)
    with _resumable(journal), announcing_compilation(), progress_bar("Planning") as progress:
        executor = replace(executor, progress=progress)
        orders = order_list(exports, executor, budget=budget, journal=journal, tolerance=tolerance)
    orders = with_edits(orders, book).worded(as_orders_flag)
    for each in outs:
        keep_unread_archive(each, archive, orders.date)
        orders.write(each)
    if save_system:
        orders.save_system(save_system)
        tell(f"Saved the reading. Next time, add --system {save_system}")
    show(orders, as_json)
    if orders.reused:
        tell(f"Reused {orders.reused:,} of {len(orders.orders):,} lines from {journal}")
    tell_written(outs, as_json, is_sent=bool(purchase_orders or edited))
    orders_to(purchase_orders, orders, layout)
    report_to(report, orders)
    if orders.failed:
        raise typer.Exit(_SOME_FAILED)


def catalogue(
    base: Annotated[
        Path, typer.Argument(metavar="BASE", help="The scenario that every item starts from.")
    ],
    items: Annotated[
        Path,
        typer.Argument(
            metavar="ITEMS", help="A table with an item column, and columns like now.inventory."
        ),
    ],
    out: Annotated[Path, file_option("The result: CSV, XLSX or Parquet.")],
    journal: Annotated[
        Path | None, file_option("Keeps finished items. By default, beside the result.")
    ] = None,
    workers: options.WorkerCount = None,
    scheduler: options.Scheduler = None,
    tolerance: Tolerance = DEFAULT_TOLERANCE,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    as_json: AsJson = False,
) -> None:
    """Plan many items at once. Exits 1 if some failed; their rows say why."""
    journal = journal or Path(f"{out}.journal")
    with _resumable(journal), ExitStack() as stack:
        from forebuy.batch.local import head_start

        early = head_start(items, workers, "forebuy.catalogue.jobs")
        started = None if scheduler else stack.enter_context(early)
        from forebuy.batch.dispatch import Executor
        from forebuy.catalogue.planning import run_catalogue
        from forebuy.files.tables import ReadOptions

        read = ReadOptions(sheet=sheet, decimal=decimal, encoding=encoding)
        stack.enter_context(announcing_compilation())
        progress = stack.enter_context(progress_bar("Planning"))
        executor = Executor(scheduler, workers, progress, started)
        result = run_catalogue(
            base, items, executor, out=out, options=read, journal=journal, tolerance=tolerance
        )
    show(result, as_json)
    if result.errors:
        raise typer.Exit(_SOME_FAILED)


@contextmanager
def _answerable() -> Iterator[None]:
    """After the questions about columns, say how to answer them."""
    try:
        yield
    except InputError as error:
        if any(each.setting.endswith("_column") for each in error.questions):
            error.add_note(_HOW_TO_ANSWER)
        raise


@contextmanager
def _resumable(journal: Path | None) -> Iterator[None]:
    """On Ctrl+C, say how to go on."""
    try:
        yield
    except KeyboardInterrupt:
        kept = f" Finished items are kept in {journal}: run the same command to go on."
        tell(f"Stopped.{kept if journal else ''}")
        raise typer.Exit(INTERRUPTED) from None
