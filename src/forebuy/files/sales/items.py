"""Which item each row of a sales table is for."""

from collections.abc import Iterator

from forebuy.files.sales.words import role_of
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.layout.wide import QUANTITY
from forebuy.files.tables.series import labels
from forebuy.files.tables.series.labels import EVERY_ITEM, MOST_LISTED, ColumnLabels, no_such_item
from forebuy.files.tables.values.book_words import PLACE
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import SUM
from forebuy.messages import Text, setting
from forebuy.messages.exports import SalesFile
from forebuy.messages.tables import TableFile


def item_labels(table: DataTable, named: str | int | None) -> Iterator[ColumnLabels]:
    """The labels of the column named, or else of those headed like items, the likeliest first."""
    if named is not None:
        yield ColumnLabels.read(table, table.find(named))
        return
    names = _label_columns(table)
    headed = labels.item_columns(table, names)
    if not headed and any(map(TableFile.periods_across.made, table.notes)):
        headed = [name for name in names if not PLACE.within(name)][:1]
    elif not headed and not table.date_columns():
        # Without dates, nothing says which rows of different shops belong to one period.
        headed = [name for name in names if PLACE.within(name)][:1]
    for name in headed:
        yield ColumnLabels.read(table, name)


def with_items_as_rows(table: DataTable, item: str | None) -> DataTable:
    """A table with a column for each item, as one with a row for each date and item."""
    if not table.date_columns() or next(item_labels(table, None), None):
        return table
    names = [name for name in table.value_columns() if not SUM.are(name)]
    roles = [role_of(name) for name in names]
    are_items = len(names) > 1 and sum(r in ("unknown", "code") for r in roles) > 0.8 * len(names)
    if item in (None, EVERY_ITEM):
        is_wide = are_items and table.dates().dropna().is_unique
    else:
        is_wide = str(item).casefold() in map(str.casefold, names)
    if not is_wide:
        return table
    table = table.stacked(names, "item", QUANTITY)
    table.notes.append(SalesFile.columns_as_items())
    return table


def check_one_item(table: DataTable, named: str | int | None, rows: Mask) -> None:
    """Refuse `rows` of several items, whose sum would not be the demand for any."""
    for items in item_labels(table, named):
        if len(names := items.among(rows)) > 1:
            remedy = choose_one("item", names, MOST_LISTED)
            remedy = Text(remedy, f' The item "{EVERY_ITEM}" adds them all up.')
            if items.column == "item" and table.columns[-1] == QUANTITY:
                key = setting("quantity_column")
                remedy = Text(remedy, " If one of them is the quantity, use ", key, ".")
            cause = f"holds {len(names):,} items"
            raise table.error(cause, remedy, items.column, names)


def find_item(table: DataTable, named: str | int | None, item: str) -> ColumnLabels:
    """The column that holds `item`."""
    tried = []
    for items in item_labels(table, named):
        if items.holds(item):
            return items
        tried.append(items)
    for name in _label_columns(table) if named is None else ():
        # Beside a real column of items, an equal number elsewhere is a shop's or a customer's.
        could_be = not tried or table.kind(name) is not Kind.NUMBER
        if could_be and (items := ColumnLabels.read(table, name)).holds(item):
            return items
    raise no_such_item(table, next(iter(tried), None), item)


def _label_columns(table: DataTable) -> list[str]:
    dated = table.date_columns()
    return [
        name
        for name in table.columns
        if name not in dated
        and (table.kind(name) is not Kind.NUMBER or role_of(name) in ("code", "unknown"))
    ]
