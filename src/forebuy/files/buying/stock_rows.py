"""Rows of one item in one place: bins and batches, other suppliers, or earlier counts."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forebuy.errors import InputError
from forebuy.files.accounts import Account
from forebuy.files.buying.stock_line import StockLine, added_up, grouped
from forebuy.files.schemas.figures import days, texts
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.order_lines import TWICE, repeated_rows
from forebuy.files.schemas.types import switch_of
from forebuy.files.vocabulary import phrase
from forebuy.messages.exports import BuyingFile

OTHER_SUPPLIER = "the same stock from another supplier"


def leave_out_repeats(
    match: Match, account: Account, lines: Sequence[StockLine], today: datetime.date
) -> None:
    """Leave out the rows that only state another row's stock again."""
    table, counted = match.table, days(match, "counted", today)
    places = [(line.item, line.shop) for line in lines]
    sums = {shop for _, shop in places if _is_every_place(shop)}
    parted = {item for item, shop in places if shop not in sums}
    account.leave_out("a total", np.array([s in sums and item in parted for item, s in places]))
    if len(set(places)) == len(places):
        return
    account.leave_out(TWICE, repeated_rows(table, account.used))
    bins = zip(places, *(table.text(name) for name in match.columns("bin")), strict=True)
    is_earlier, is_other = np.zeros((2, len(table)), bool)
    for rows in grouped(bins, account.used) if "expires" not in match else ():
        latest = max(filter(None, (counted[at] for at in rows)), default=None)
        is_earlier[rows] = [counted[at] != latest for at in rows]
    if account.leave_out("an earlier count", is_earlier).any():
        table.say(BuyingFile.latest_count(file=table.name, column=match.heading("counted")))
    is_preferred = [bool(switch_of(text)) for text in texts(match, "preferred")]
    for rows in grouped(places, account.used):
        best = lines[min(rows, key=lambda at: _supplier_rank(lines[at], is_preferred[at]))]
        # In bins, each supplier's goods may be other goods.
        if "bin" not in match or len(_stocks_of_suppliers([lines[at] for at in rows])) == 1:
            is_other[rows] = [lines[at].supplier not in (best.supplier, "") for at in rows]
    if count := int(account.leave_out(OTHER_SUPPLIER, is_other).sum()):
        table.say(BuyingFile.other_suppliers(count=count))


def one_line_each(match: Match, lines: Sequence[StockLine]) -> list[StockLine]:
    """A line for each item in each place, in the sheet's order."""
    found, unexplained = [], []
    is_told_apart = "bin" in match or "expires" in match or bool(match.candidates("status"))
    for rows in grouped((line.item, line.shop) for line in lines):
        own = [lines[at] for at in rows]
        line = added_up(own, are_places=False)
        if len(own) > 1 and (clash := _clash(own, is_told_apart)):
            cause = f'the item "{line.item}" stands in rows {own[0].row} and {own[1].row} {clash}'
            remedy = "Give each item a code of its own."
            line = replace(line, fault=str(InputError(cause, remedy, file=match.table.name)))
        elif len(own) > 1 and not is_told_apart:
            unexplained.append(line.item)
        found.append(line)
    if unexplained:
        match.table.say(BuyingFile.rows_added_up(file=match.table.name, items=unexplained))
    return found


def with_other_suppliers(lines: list[StockLine], rows: Sequence[StockLine]) -> list[StockLine]:
    """Give each line those of `rows` that repeat its stock. A row with no shop is for all."""
    by_item = {rows[own[0]].item: own for own in grouped(row.item for row in rows)}

    def completed(line: StockLine) -> StockLine:
        own = (rows[at] for at in by_item[line.item] if rows[at].shop in (line.shop, ""))
        return replace(line, others=tuple(row for row in own if row.unit in (line.unit, None)))

    return [completed(line) if line.item in by_item else line for line in lines]


def _is_every_place(shop: str) -> bool:
    return phrase(shop).has("all", "total") and phrase(shop).has_only("all", "total", "place")


def _clash(lines: Sequence[StockLine], is_told_apart: bool) -> str:
    if len({line.unit for line in lines} - {None}) > 1:
        return "in different units"
    names = {line.description.casefold() for line in lines} - {""}
    return "under different names" if len(names) > 1 and not is_told_apart else ""


def _supplier_rank(line: StockLine, is_preferred: bool) -> tuple[bool, bool, float, str]:
    return not line.supplier, not is_preferred, line.unit_cost or np.inf, line.supplier


def _stocks_of_suppliers(lines: Sequence[StockLine]) -> set[float]:
    suppliers = {line.supplier for line in lines} - {""}
    return {sum(line.on_hand for line in lines if line.supplier == each) for each in suppliers}
