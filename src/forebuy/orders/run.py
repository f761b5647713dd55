"""From the exports to the list."""

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from forebuy.batch.dispatch import Executor
from forebuy.files.tables import Source
from forebuy.fit.demand.forecaster import Forecaster
from forebuy.items.base import BaseSource
from forebuy.messages.orders import OrderSales
from forebuy.messages.shipping import Cycles
from forebuy.orders.inputs.asked import Asked, SystemSource
from forebuy.orders.inputs.exports import Exports, Sources
from forebuy.orders.inputs.items import Items
from forebuy.orders.inputs.reading import several
from forebuy.orders.listing.edited import EditedSource, read_edited
from forebuy.orders.memory import ArchiveSource, read_week, with_archive
from forebuy.orders.read_back import with_edits, with_workbook
from forebuy.orders.result import OrderList, Valued, check_budget
from forebuy.orders.second_opinion import Checker
from forebuy.orders.shipping.cycles import cycles_of
from forebuy.orders.shipping.stocking_up import in_cycle, with_cycles
from forebuy.orders.transfers import leaving, with_transfers
from forebuy.orders.valuing import Valuing
from forebuy.summary import Progress
from forebuy.tolerance import DEFAULT_TOLERANCE, check_tolerance


def plan_orders(
    sales: Source,
    stock: Source,
    *,
    purchases: Source | None = None,
    open_orders: Source | None = None,
    suppliers: Source | None = None,
    calendar: Source | None = None,
    kits: Source | None = None,
    offers: Source | Sequence[Source] | None = None,
    accept_prices: bool = False,
    settings: BaseSource | None = None,
    date: datetime.date | str | None = None,
    budget: float | None = None,
    read: Mapping[str, Any] | None = None,
    system: SystemSource | None = None,
    archive: ArchiveSource | None = None,
    forget: str | Sequence[str] = (),
    edited: EditedSource | None = None,
    forecaster: Forecaster | None = None,
    journal: str | os.PathLike[str] | None = None,
    scheduler: Any = None,
    workers: int | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    progress: Progress | None = None,
) -> OrderList:
    """What to order on `date` for every line of the `stock` sheet, within the `budget`.

    Each export is a file or a data frame, and `offers` may be a list of them. `accept_prices` plans
    on the suggested selling prices. `settings` is a base scenario, which need not be whole.
    `read` settles how a file is read, like {"stock.on_hand_column": "Qty"}, and so does the
    file of a `system`. A `forecaster` of your own replaces ours. Last week's `archive` gives
    what is not given here, and its orders, but not what you name in `forget`. The changed
    quantities of an `edited` workbook are kept. The other arguments are those of `plan_catalogue`.
    """
    executor = Executor(scheduler, workers, progress)
    check_budget(budget)
    check_tolerance(tolerance)
    sources = Sources(
        sales, stock, purchases, open_orders, suppliers, calendar, kits, several(offers)
    )
    asked = Asked(sources, settings, read or {}, date, system, accept_prices, budget)
    asked = with_archive(asked, archive, forget)
    book = None if edited is None else read_edited(edited)
    exports, budget = with_workbook(read_week(asked), book), asked.budget
    kept = None if journal is None else Path(journal)
    orders = order_list(
        exports, executor, budget=budget, journal=kept, tolerance=tolerance, forecaster=forecaster
    )
    return with_edits(orders, book)


def order_list(
    exports: Exports,
    executor: Executor,
    *,
    budget: float | None = None,
    journal: Path | None = None,
    tolerance: float = DEFAULT_TOLERANCE,
    forecaster: Forecaster | None = None,
) -> OrderList:
    """Value each line, again if a cycle or transfers change it, and share stock and money."""
    items, as_read = Items(exports, forecaster), exports.lines
    first = Valuing(exports, items, items.places, executor, journal, tolerance)
    exports.settings.base.refuse_common_fault(first.errors.values(), len(items.places))
    first.errors |= {at: items.placed(at, e) for at, e in items.unsold_faults().items()}
    usual = [first.choices(at, exports) for at in range(len(as_read))]

    lines = list(as_read)
    exports = replace(exports, lines=lines)
    for at, units in leaving(usual).items():
        lines[at] = replace(lines[at], leaving=units)
        usual[at] = first.choices(at, exports)
    cycles = cycles_of(usual)
    exports = with_cycles(exports, cycles)

    changed = [at for at in sorted(first.plans) if exports.lines[at] is not as_read[at]]
    items = Items(exports, forecaster, items.known) if changed else items
    second, choices = Valuing(exports, items, changed, executor, journal, tolerance), list(usual)
    for at in changed:
        choices[at] = second.choices(at, exports)
    first.batch.tidy_journal(second.batch)

    notes = [Cycles.planned(count=len(cycles))] if cycles else []
    notes += [] if forecaster is None else [OrderSales.own_forecaster()]
    warnings = dict.fromkeys((*exports.warnings, *first.batch.warnings, *second.batch.warnings))
    exports = replace(exports, warnings=tuple(warnings), notes=(*exports.notes, *notes))
    checker = Checker(exports, items)
    choices = [
        list(map(checker.checked, in_cycle(own, plain, cycles)))
        for own, plain in zip(choices, usual, strict=True)
    ]
    valued = Valued(items, tolerance, with_transfers(choices), first.batch.reused)
    advised = OrderList.of(exports, valued, budget)
    return advised.with_quantities(exports.recollection.by_hand)
