"""Which sheet of a supplier's workbook has the prices, and which are only a letter."""

import datetime
from collections.abc import Sequence
from typing import NamedTuple

from forebuy.files.offers.dates import names_later_day
from forebuy.files.offers.offer import Buyer
from forebuy.files.schemas.match import Match
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.messages.offer_files import OfferFile


class Sheets(NamedTuple):
    """The sheet of `prices`, and the `covers` that name none of our items."""

    prices: Match
    covers: Sequence[DataTable] = ()


def sorted_out(sheets: Sequence[Match], buyer: Buyer, today: datetime.date) -> Sheets:
    """The prices are on the sheet with the most of our items; or of two, on that of a later day."""
    if len(sheets) == 1:
        return Sheets(sheets[0])
    counts = {each: _items_in(each.table, buyer) for each in sheets}

    def rank(match: Match) -> tuple[object, ...]:
        table = match.table
        has_figures = Kind.NUMBER in map(table.kind, table.columns)
        is_to_come = names_later_day(f"{table.sheet}\n{table.title}", today, is_loose=False)
        return not match.questions, counts[match], has_figures, is_to_come

    best = max(sheets, key=rank)
    rest = [each for each in sheets if each is not best]
    if others := [str(each.table.sheet) for each in rest if counts[each]]:
        names = {"file": best.table.name, "sheet": best.table.sheet, "others": others}
        best.table.say(OfferFile.other_sheets(**names, count=len(others)))
    return Sheets(best, [each.table for each in rest if not counts[each]])


def _items_in(table: DataTable, buyer: Buyer) -> int:
    columns = (table.labels(name)[0] for name in table.columns)
    return max(sum(map(bool, buyer.by_code(list(filter(None, each))))) for each in columns)
