"""From the exports to the list."""

import datetime
import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from forebuy.batch.dispatch import Executor
from forebuy.batch.resume import Resume
from forebuy.batch.run import BatchRun
from forebuy.files.tables import Source
from forebuy.fit.demand.forecaster import Forecaster
from forebuy.items.base import BaseSource
from forebuy.items.item import Item
from forebuy.messages.orders import OrderSales
from forebuy.orders.choices import choices_of
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.exports import Exports, Sources, SystemSource
from forebuy.orders.inputs.items import Items
from forebuy.orders.inputs.reading import several
from forebuy.orders.listing.edited import EditedSource, read_edited
from forebuy.orders.memory import ArchiveSource, read_week, with_archive
from forebuy.orders.read_back import with_edits, with_workbook
from forebuy.orders.result import OrderList, Valued, check_budget
from forebuy.orders.second_opinion import Checker
from forebuy.orders.sourcing import Plans, items_by_source, value_sources
from forebuy.store.journal import Journal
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
    sources = Sources(sales, stock, purchases, open_orders, suppliers, calendar, several(offers))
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
    """Make each line an item, value its quantities on the workers, and share the money."""
    items, plans = Items(exports, forecaster), dict[int, Plans]()

    def by_source(place: int) -> dict[int, Item]:
        return items_by_source(items.at(place), exports.lines[place])

    value = partial(value_sources, tolerance=tolerance)
    batch = BatchRun(value, items.places, by_source, plans.__setitem__, executor)
    if journal:
        batch.resume = Resume(
            Journal(journal, exports.files),
            shared=tolerance,
            inputs=by_source,
            label=lambda place: exports.lines[place].item,
            to_row=Plans.to_row,
            from_row=Plans.from_row,
        )
    batch.run()
    errors = {place: items.placed(place, error) for place, error in batch.failures.items()}
    exports.settings.base.refuse_common_fault(errors.values(), len(items.places))
    errors |= {place: items.placed(place, error) for place, error in items.unsold_faults().items()}
    batch.tidy_journal()
    exports = replace(exports, warnings=(*exports.warnings, *batch.warnings))
    if forecaster is not None:
        exports = replace(exports, notes=(*exports.notes, OrderSales.own_forecaster()))
    checker = Checker(exports, items)
    choices = [
        list(map(checker.checked, choices_of(place, exports, plans.get(place), errors.get(place))))
        for place in range(len(exports.lines))
    ]
    advised = OrderList.of(exports, Valued(items, tolerance, choices, batch.reused), budget)
    return advised.with_quantities(exports.recollection.by_hand)
