"""The orders that were placed and have not come yet."""

import datetime
from dataclasses import dataclass, replace
from itertools import compress, product

import numpy as np

from forebuy.files.accounts import Account
from forebuy.files.buying.cells import Cells
from forebuy.files.schemas.figures import PERCENT, days, row_units, texts
from forebuy.files.schemas.identities import bridge
from forebuy.files.schemas.marks import read_marks
from forebuy.files.schemas.match import Match, Term
from forebuy.files.schemas.order_lines import TWICE, repeated_rows, with_shared_labels
from forebuy.files.schemas.schema import Tier
from forebuy.files.tables.cells import is_missing
from forebuy.files.units import RowUnits, amount_in
from forebuy.files.vocabulary import is_word
from forebuy.messages import Message
from forebuy.messages.days import Arrivals
from forebuy.messages.exports import BuyingFile, Matching
from forebuy.model import Array

_DEDUCTIONS = ("received", "cancelled")
_STILL_TO_COME = ("open", "on_order", "backorder")
_MOST_DAYS_AHEAD, _MOST_DAYS_AGO = 3 * 365, 20 * 365


@dataclass(frozen=True)
class OpenLine:
    """What is still to come of one order of one item, with what to check in it."""

    item: str
    shop: str
    quantity: float
    due: datetime.date | None
    ordered: datetime.date | None
    doubts: tuple[Message, ...] = ()
    fault: str = ""


@dataclass(frozen=True)
class OpenOrders:
    """A line for each row, with its quantity in the row's `units`. Only some are still `used`."""

    lines: list[OpenLine]
    units: RowUnits
    account: Account


def read_open_orders(match: Match, today: datetime.date) -> OpenOrders:
    """The open orders of a table whose items and shops are settled."""
    match.use(with_shared_labels(match.table))
    table, cells, marks = match.table, Cells(match), read_marks(match)
    _take_columns(match)
    match.check()
    read = cells.figures("quantity")
    left, account = read.values, Account(table, read.values)
    account.leave_out("no quantity", np.full(len(table), "quantity" not in match))
    account.leave_out(TWICE, repeated_rows(table, account.used))
    # Until its date, a billed order may be one that was paid for in advance.
    marks["billed"] &= np.array([bool(day and day < today) for day in days(match, "due", today)])
    if "received" in match or match.says("quantity", *_STILL_TO_COME):
        del marks["received"], marks["billed"]  # The figures say how much has come.
    left_out = {reason: account.leave_out(reason, marked) for reason, marked in marks.items()}
    if billed := sorted(set(compress(texts(match, "item"), left_out.get("billed", ())))):
        table.say(Arrivals.billed(file=table.name, items=billed))
    account.leave_out("no item", np.array([not item for item in texts(match, "item")]))
    is_unclear = account.used & ~(left >= 0) & ~read.unreadable
    cells.blame("quantity", is_unclear, '"{cell}" is no quantity on order', is_vital=False)
    if rows := list(map(str, table.rows[is_unclear])):
        table.say(BuyingFile.no_quantity(file=table.name, rows=rows))
    is_named = account.leave_out("no quantity", is_unclear | read.unreadable)
    account.leave_out("nothing to come", left == 0)
    for role in _DEDUCTIONS:
        less = cells.figures(role)
        shares = np.where(less.signed(PERCENT), less.values, less.values / 100)
        is_share = less.signed(PERCENT) | match.says(role, "percent")
        left = left - np.nan_to_num(np.where(is_share, shares * read.values, less.values))
        account.leave_out(role, left <= 0)
        account.restate(role, left)
    cells.check_statuses(~account.used)
    dates = _dates(cells, "due", today), _dates(cells, "ordered", today)
    left = np.where(account.used, left, 0.0)
    columns = texts(match, "item"), texts(match, "shop"), left.tolist(), *dates
    lines = [OpenLine(*row) for row in zip(*columns, strict=True)]
    for at in np.flatnonzero(account.used | is_named).tolist():
        lines[at] = replace(lines[at], doubts=(*cells.doubts[at],), fault=cells.faults.get(at, ""))
    return OpenOrders(lines, row_units(match, "quantity", read), account)


def _take_columns(match: Match) -> None:
    """What is outstanding, or else what was ordered less what has come or was cancelled."""
    # With no other quantity, "Order" may hold "4 cases" and not the order's number.
    numbers = match.candidates("order_number", Tier.EXACT)
    counted = [name for name in numbers if any(map(amount_in, match.sample.labels(name)))]
    quantities = {*match.candidates("quantity", Tier.WEAK), *match.candidates("outstanding")}
    match.explained |= {name for name in numbers if quantities or not is_word(name, "order")}
    match.settle("due")
    ordered = match.columns("quantity") or match.candidates("quantity")
    terms = [Term(n, -1) for role in _DEDUCTIONS for n in match.candidates(role, Tier.WEAK)]
    terms += [Term(name, -1) for name in match.unknown()]
    terms += map(Term, match.figures("opening"))
    ends = [*match.candidates("outstanding"), *match.unknown(), *match.figures("stock", "balance")]
    proved = []
    for end, whole in product(ends, ordered):
        if steps := bridge(match.sample, whole, end, [t for t in terms if t.column != end]):
            match.explained |= {whole, end, *(term.column for term in steps)}
            proved.append(end)
    best = proved[:1] or match.candidates("outstanding") or match.candidates("quantity")
    match.choose("quantity", best or counted[:1])
    match.settle("quantity")
    if match.column("quantity") in proved or match.says("quantity", *_STILL_TO_COME):
        match.explained |= {*ordered, *(term.column for term in terms)}
        match.drop(*_DEDUCTIONS)
    match.settle()
    if (taken := match.column("quantity")) and "received" not in match.terms:
        unknown = {name: match.sample.figures(name) for name in match.unknown()}
        most = match.sample.numbers(taken)
        parts = [n for n, each in unknown.items() if (each > 0).any() and not (each > most).any()]
        if parts:  # They may be what has come.
            match.table.say(Matching.unused(file=match.table.name, columns=parts, count=len(parts)))
    if (plain := match.candidates("dated")) and "due" in match.terms:
        match.take("ordered", plain[0])
    elif plain:
        match.take("due" if "ordered" in match else "ordered", plain[0])
        if match.column("ordered") == plain[0]:
            match.table.say(BuyingFile.unclear_order_dates(file=match.table.name, column=plain[0]))


def _dates(cells: Cells, role: str, today: datetime.date) -> list[datetime.date | None]:
    """A date that cannot be right is named, and the order counts as one with no date."""
    found = days(cells.match, role, today)
    ahead: Array = np.array([(day - today).days if day else np.nan for day in found])
    is_sound = (ahead < _MOST_DAYS_AHEAD) & (ahead > -_MOST_DAYS_AGO)
    is_filled = np.array([not is_missing(text) for text in texts(cells.match, role)])
    cause = '"{cell}" cannot be the date, so the order counts as one without'
    cells.blame(role, is_filled & ~is_sound, cause, is_vital=False)
    return [day if sound else None for day, sound in zip(found, is_sound, strict=True)]
