"""Tables with a row for each order line: their dates, and what the lines of one order share."""

import numpy as np
import pandas as pd

from forebuy.files.schemas.choices import Choices
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier, schema_of
from forebuy.files.tables.cells import Mask, Places
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import is_word, says
from forebuy.messages.tables import TableFile

TWICE = "the same row again"
_TOP_ROWS = 3000


def match_lines(table: DataTable, choices: Choices) -> Match:
    """The match of a table whose dates are chosen, with every label on every row."""
    match = Match(table, choices)
    if "date" in match.questions:
        match.check()
    names = [n for n in match.candidates("date") if table.kind(n) is Kind.DATE or says(n, "date")]
    # A column that never changes is the day of the download.
    names = [name for name in names if len(match.sample.labels(name)) > 1]
    if len(table.date_columns()) < 2:
        table.prefer_dates(match.column("date") or next(iter(names), None))
    match.take("date", *table.date_columns())
    # Under "Pedido" stands the order's number, and not what was ordered.
    match.explained |= set(match.candidates("order_number", Tier.EXACT))
    match.use(with_shared_labels(table))
    return match


def repeated_rows(table: DataTable, used: Mask) -> Mask:
    """The second of each pair, if an export was pasted twice and every row in use has a twin."""
    none, count = np.zeros(len(table), bool), int(used.sum())
    keys = np.zeros(count, np.intp)
    for name in table.columns if count % 2 == 0 and count > 2 else ():
        labels, codes = table.labels(name)
        keys = pd.factorize(keys * len(labels) + codes[used])[0] if keys.any() else codes[used]
        if (np.bincount(keys) % 2).any():
            return none
    if keys.any():
        none[used] = pd.Series(keys).groupby(keys).cumcount() % 2 == 1
        table.say(TableFile.rows_twice(file=table.name))
    return none


def order_column(table: DataTable) -> str | None:
    """The column of order or invoice numbers."""
    role = schema_of("purchases").roles["order_number"]
    for name in table.columns:
        fit = role.fit(name)
        if fit and fit.tier < Tier.WEAK and table.kind(name) in (Kind.TEXT, Kind.NUMBER):
            top = [t for t in table.taken(slice(20)).labels(name)[0] if not says(t, "summary")]
            if all(any(map(str.isdecimal, text)) for text in top if text):
                return name
    return None


def with_shared_labels(table: DataTable) -> DataTable:
    """`table` with the labels that stand only on the first line of an order or a run filled in."""
    top = table.taken(slice(_TOP_ROWS))
    names = [name for name in table.columns if _is_label(table, name) and top.blanks(name).any()]
    if names and (later := _later_lines(top, order := order_column(table))).any():
        # An order's own columns are empty on all of its later lines.
        shared = [n for n in names if top.blanks(n)[later].all() and not _is_item(n)]
        if shared and not all(top.blanks(name).all() for name in shared):
            table = table.filled(dict.fromkeys(shared, _last_without(_later_lines(table, order))))
    return with_runs_filled(table)


def with_runs_filled(table: DataTable) -> DataTable:
    """`table` with an item or a supplier that is written once, above the rest of its rows."""
    top = table.taken(slice(_TOP_ROWS))
    names = [n for n in table.columns if says(n, "item", "supplier") and _is_label(table, n)]
    sources = {name: _last_without(table.blanks(name)) for name in names if _heads_runs(top, name)}
    return table.filled(sources) if sources else table


def _is_item(name: str) -> bool:
    return says(name, "item", "barcode", "description")


def _is_label(table: DataTable, name: str) -> bool:
    if table.kind(name) is not Kind.NUMBER or name in table.date_columns():
        return True
    return says(name, "code") or is_word(name, "supplier", "order", "document")


def _last_without(mask: Mask) -> Places:
    """For each row, the nearest one at or above it that is not in `mask`."""
    return np.maximum.accumulate(np.where(mask, 0, np.arange(len(mask))))


def _later_lines(table: DataTable, order: str | None) -> Mask:
    """The rows that go on with the order above them."""
    dated = table.date_columns()[:1]
    items = [name for name in table.columns if _is_item(name)]
    if not dated or not (order or items):
        return np.zeros(len(table), dtype=bool)
    undated = table.blanks(dated[0])
    if order:
        same_day = undated | table.repeats(dated[0])
        unnumbered = table.blanks(order)
        # A line may have a day of its own, on which it is due.
        same_day |= says(dated[0], "promised", "delivery")
        later = np.where(unnumbered, same_day & ~unnumbered.all(), table.repeats(order))
    else:
        # One row without its date is a slip, and not the way that the file is laid out.
        later = undated & (undated.sum() > max(1, 0.03 * len(table)))
    if items:
        later &= ~np.all([table.blanks(name) for name in items], axis=0)
    for name in items:
        later &= ~table.matching(name, lambda text: is_word(text, "summary"))
    later[:1] = False
    return later


def _heads_runs(table: DataTable, name: str) -> bool:
    """Whether each label is written once, at the top of its rows, as a pivot table does."""
    blank = table.blanks(name)
    if blank[0] or not blank.any() or len(table.labels(name)[0]) - 1 < 0.9 * (~blank).sum():
        return False
    # A row that names an item is about that item, unless it stands under a supplier.
    named = [
        other
        for other in table.columns
        if _is_item(other) and _is_label(table, other)
        if not (table.blanks(other) | table.repeats(other))[blank].all()
    ]
    if says(name, "supplier"):
        is_before = all(table.columns.index(name) <= table.columns.index(each) for each in named)
        return bool(blank.mean() > 1 / 3 and is_before)
    places = [each for each in table.columns if says(each, "place", "bin", "batch")]
    places = [each for each in places if is_word(each, "place", "bin") or _is_label(table, each)]
    is_placed = any(not table.blanks(each)[blank].any() for each in places)
    return not named and (is_placed or bool(table.date_columns() and blank.mean() > 0.5))
