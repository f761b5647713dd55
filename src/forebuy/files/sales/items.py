"""Which item each row of a sales table is for."""

from collections.abc import Iterator

from forebuy.files.schemas.labels import item_columns
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import fits_of, schema_of
from forebuy.files.series.labels import EVERY_ITEM, MOST_LISTED, ColumnLabels, no_such_item
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.layout.groups import HEADING
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.layout.wide import QUANTITY
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import is_word, says
from forebuy.messages import Text, setting
from forebuy.messages.exports import SalesFile
from forebuy.messages.tables import TableFile


def item_labels(match: Match) -> Iterator[ColumnLabels]:
    """The labels of the column named, or else of those headed like items, the likeliest first."""
    is_named = match.choices.column("item") is not None
    names = [*match.columns("item"), *([] if is_named else headed_items(match.table))]
    return (ColumnLabels.read(match.table, name) for name in dict.fromkeys(names))


def headed_items(table: DataTable) -> list[str]:
    """The columns that may be the items, the likeliest first."""
    names = _label_columns(table)
    if headed := item_columns(table, names):
        return headed
    if any(map(TableFile.periods_across.made, table.notes)):
        return [name for name in names if not says(name, "place")][:1]
    if not table.date_columns():
        # Without dates, nothing says which rows of different shops belong to one period.
        return [name for name in names if says(name, "place")][:1]
    return [name for name in names if name.startswith(HEADING)]


def with_items_as_rows(table: DataTable, item: str | None) -> DataTable:
    """A table with a column for each item, as one with a row for each date and item."""
    if not table.date_columns() or headed_items(table):
        return table
    names = [name for name in table.value_columns() if not is_word(name, "total")]
    are_items = len(names) > 1 and sum(map(_is_no_figure, names)) > 0.8 * len(names)
    if item in (None, EVERY_ITEM):
        is_wide = are_items and table.dates().dropna().is_unique
    else:
        is_wide = str(item).casefold() in map(str.casefold, names)
    if not is_wide:
        return table
    table = table.stacked(names, "item", QUANTITY)
    table.notes.append(SalesFile.columns_as_items())
    return table


def check_one_item(match: Match, rows: Mask) -> None:
    """Refuse `rows` of several items, whose sum would not be the demand for any."""
    table = match.table
    for items in item_labels(match):
        if len(names := items.among(rows)) > 1:
            remedy = choose_one("item", names, MOST_LISTED)
            remedy = Text(remedy, f' The item "{EVERY_ITEM}" adds them all up.')
            if items.column == "item" and table.columns[-1] == QUANTITY:
                key = setting("quantity_column")
                remedy = Text(remedy, " If one of them is the quantity, use ", key, ".")
            cause = f"holds {len(names):,} items"
            raise table.error(cause, remedy, items.column, names)


def find_item(match: Match, item: str) -> ColumnLabels:
    """The column that holds `item`."""
    table, tried = match.table, []
    for items in item_labels(match):
        if items.holds(item):
            return items
        tried.append(items)
    for name in _label_columns(table) if match.choices.column("item") is None else ():
        # Beside a real column of items, an equal number elsewhere is a shop's or a customer's.
        could_be = not tried or table.kind(name) is not Kind.NUMBER
        if could_be and (items := ColumnLabels.read(table, name)).holds(item):
            return items
    raise no_such_item(table, next(iter(tried), None), item)


def _label_columns(table: DataTable) -> list[str]:
    dated = table.date_columns()
    names = [name for name in table.columns if name not in dated]
    return [name for name in names if table.kind(name) is not Kind.NUMBER or _is_no_figure(name)]


def _is_no_figure(name: str) -> bool:
    labels = {"item", "label", "order_number", "shop", "status", "date"}
    return fits_of(schema_of("sales"), name).keys() <= labels and not says(name, "tax")
