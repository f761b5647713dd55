"""The orders that were placed and have not come yet."""

import datetime
from dataclasses import dataclass

import numpy as np

from forebuy.errors import InputError
from forebuy.files.buying import headings
from forebuy.files.buying.choices import Choices
from forebuy.files.buying.columns import Columns, IsKnown, Taken
from forebuy.files.remarks import remarks_under, settings_under
from forebuy.files.tables import DataTable, Source, read_table
from forebuy.files.tables.read import NoRowsError
from forebuy.files.tables.series.orders import void_rows
from forebuy.files.tables.values.book_words import STATE
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import Words
from forebuy.messages.exports import BuyingFile

_DONE = Words(
    "received fully+received delivered closed complete completed geliefert erledigt abgeschlossen "
    "reçu livré livrée clôturé recibido entregado cerrado recebido entregue ricevuto evaso"
)


@dataclass(frozen=True)
class OpenLine:
    """What is still to come of one order of one item."""

    item: str
    shop: str
    quantity: float
    due: datetime.date | None
    ordered: datetime.date | None


def read_open_orders(
    source: Source, choices: Choices, is_known: IsKnown
) -> tuple[list[OpenLine], Taken]:
    """The lines with something still to come. A table with no rows means that nothing is."""
    with settings_under("open_orders"):
        try:
            table = read_table(source, choices.options)
        except NoRowsError as error:
            return [], Taken(error.file, {}, (BuyingFile.no_open_orders(file=error.file),), ())
        columns = _columns(table, choices, is_known)
        faults: dict[int, str] = {}
        amounts = columns.numbers("quantity", faults)
        amounts = amounts - np.nan_to_num(columns.numbers("received", faults))
        is_open = _is_open(table)
        if bad := [fault for at, fault in faults.items() if is_open[at]]:
            raise InputError(bad[0])
        labels = columns.texts("item"), columns.texts("shop")
        cells = zip(*labels, amounts.tolist(), *map(columns.dates, ("due", "ordered")), strict=True)
        lines = [OpenLine(*row) for row, kept in zip(cells, is_open, strict=True) if kept]
    lines = [line for line in lines if line.item and line.quantity > 0]
    return lines, remarks_under("open_orders", columns.taken())


def _columns(table: DataTable, choices: Choices, is_known: IsKnown) -> Columns:
    columns = Columns(table, choices)

    def dates(role: str) -> list[str]:
        return list(filter(columns.holds_dates, columns.spare(headings.date_role, role)))

    def figures(role: str) -> list[str]:
        names = columns.spare(headings.order_figure_role, role)
        return [n for n in names if table.kind(n) is Kind.NUMBER and not columns.holds_dates(n)]

    columns.take_items(is_known)
    columns.take("quantity", figures("open") or figures("quantity"), needed=True)
    if headings.order_figure_role(columns.found["quantity"]) != "open":
        columns.take("received", figures("received"))
    columns.take_label("shop")
    for role in ("due", "ordered"):
        columns.take(role, dates(role))
    if (plain := dates("date")) and "due" not in columns.found:
        # Of open orders, those that lie ahead can only be due; the caller knows today.
        columns.take("due" if "ordered" in columns.found else "ordered", plain[:1])
        if columns.found.get("ordered") == plain[0]:
            table.warnings.append(BuyingFile.unclear_order_dates(file=table.name, column=plain[0]))
    return columns


def _is_open(table: DataTable) -> np.ndarray:
    closed = void_rows(table)
    for name in filter(STATE.inside, table.columns):
        closed[name] = table.matching(name, _DONE.are)
    is_open = ~np.any([np.zeros(len(table), bool), *closed.values()], axis=0)
    if left_out := int((~is_open).sum()):
        table.notes.append(BuyingFile.closed_orders(file=table.name, count=left_out))
    return np.asarray(is_open)
