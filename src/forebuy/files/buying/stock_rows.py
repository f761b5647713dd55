"""Rows of one item in one place: bins and batches, other suppliers, or earlier counts."""

from collections import defaultdict
from collections.abc import Hashable, Sequence, Sized
from dataclasses import replace

import numpy as np

from forebuy.errors import InputError
from forebuy.files.accounts import Account
from forebuy.files.buying.stock_line import StockLine, added_up
from forebuy.files.schemas.figures import days, texts
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.order_lines import TWICE, repeated_rows
from forebuy.files.schemas.types import switch_of
from forebuy.files.tables.cells import Mask
from forebuy.files.vocabulary import phrase
from forebuy.messages.exports import BuyingFile


def leave_out_repeats(match: Match, account: Account, lines: Sequence[StockLine]) -> None:
    """Leave out the rows that only state another row's stock again."""
    table, counted = match.table, days(match, "counted")
    places = [(line.item, line.shop) for line in lines]
    sums = {shop for _, shop in places if _is_every_place(shop)}
    parted = {item for item, shop in places if shop not in sums}
    account.leave_out("a total", np.array([s in sums and item in parted for item, s in places]))
    if len(set(places)) == len(places):
        return
    account.leave_out(TWICE, repeated_rows(table, account.used))
    bins = zip(places, *(table.text(name) for name in match.columns("bin")), strict=True)
    earlier = [
        at
        for rows in _groups(list(bins), account.used)
        if (latest := max(filter(None, (counted[at] for at in rows)), default=None))
        for at in rows
        if counted[at] != latest and "expires" not in match
    ]
    if account.leave_out("an earlier count", _mask(earlier, table)).any():
        table.say(BuyingFile.latest_count(file=table.name, column=match.heading("counted")))
    is_preferred = [bool(switch_of(text)) for text in texts(match, "preferred")]
    others = []
    for rows in _groups(places, account.used):
        best = min(rows, key=lambda at: _supplier_rank(lines[at], is_preferred[at]))
        stocks = _stock_by_supplier([lines[at] for at in rows])
        if len(stocks) > 1 and not (match.columns("bin") and len(set(stocks)) > 1):
            others += [at for at in rows if lines[at].supplier not in (lines[best].supplier, "")]
    if count := int(
        account.leave_out("the same stock from another supplier", _mask(others, table)).sum()
    ):
        table.say(BuyingFile.other_suppliers(count=count))


def one_line_each(match: Match, lines: Sequence[StockLine]) -> list[StockLine]:
    """A line for each item in each place, in the sheet's order."""
    found, unexplained = [], []
    is_told_apart = "bin" in match or "expires" in match or bool(match.candidates("status"))
    for rows in _groups([(line.item, line.shop) for line in lines], np.ones(len(lines), bool)):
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


def _is_every_place(shop: str) -> bool:
    return phrase(shop).has("all", "total") and phrase(shop).has_only("all", "total", "place")


def _clash(lines: Sequence[StockLine], is_told_apart: bool) -> str:
    if len({line.unit for line in lines} - {None}) > 1:
        return "in different units"
    names = {line.description.casefold() for line in lines} - {""}
    return "under different names" if len(names) > 1 and not is_told_apart else ""


def _supplier_rank(line: StockLine, is_preferred: bool) -> tuple[bool, bool, float, str]:
    return not line.supplier, not is_preferred, line.unit_cost or np.inf, line.supplier


def _stock_by_supplier(lines: Sequence[StockLine]) -> list[float]:
    stocks: dict[str, float] = defaultdict(float)
    for line in lines:
        stocks[line.supplier] += line.on_hand
    return [stock for supplier, stock in stocks.items() if supplier]


def _groups(keys: Sequence[Hashable], used: Mask) -> list[list[int]]:
    groups = defaultdict(list)
    for at in np.flatnonzero(used).tolist():
        groups[keys[at]].append(at)
    return list(groups.values())


def _mask(rows: Sequence[int], table: Sized) -> Mask:
    return np.isin(np.arange(len(table)), rows)
