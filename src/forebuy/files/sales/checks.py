"""Rows of a sales table that are no sales, and quantities that cannot be taken as they stand."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.files.accounts import Account
from forebuy.files.schemas.marks import OTHER_ROWS, read_marks
from forebuy.files.schemas.match import Match
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import is_word, says
from forebuy.messages.exports import SalesFile
from forebuy.messages.tables import TableCells
from forebuy.model import Array

_ROUNDING = 0.02
_NEIGHBOURS = 5
_REFUNDED, _RETURN = "credit or return", "return"
_FEWEST_ISSUES = 5


def leave_out_others(match: Match, account: Account, amounts: Array | None) -> Array:
    """Leave out what a status or a sign shows to be no sale.

    Gives the sign that makes each row's amount a sale, or a return that takes one back.
    """
    table, marks, none = match.table, read_marks(match), np.zeros(len(match.table), bool)
    refunded, returns = marks.pop(_REFUNDED), marks.pop(_RETURN)
    for reason, rows in marks.items():
        account.leave_out(reason, rows)
    account.leave_out("moved to no customer", _moved_elsewhere(match))
    if amounts is None:
        account.leave_out(_REFUNDED, refunded | returns)
        return np.ones(len(table))
    kinds = [name for name in match.candidates("status") if says(name, "kind")]
    typed = np.any([none, *(table.matching(name, _says_sale) for name in kinds)], axis=0)
    plain = account.used & ~refunded & ~returns
    sign = -1 if _has_minus(amounts[plain & typed if (plain & typed).any() else plain]) else 1
    if sign < 0 and not (match.export and match.export.only):
        account.leave_out("goods that came in", (amounts > 0) & plain & ~typed)
        table.say(SalesFile.signed_ledger(column=match.heading("quantity")))
    for name in kinds if not marks[OTHER_ROWS].any() else ():
        _check_kinds(table, name, account.used & plain, is_signed=sign < 0)
    # A refund that is booked against its sale takes that back, and so it stays.
    account.leave_out(_REFUNDED, refunded & (sign * amounts > 0))
    return np.where(returns, -np.sign(amounts), sign)


def _says_sale(kind: str) -> bool:
    return says(kind, "sales", "sold", "outward")


def _has_minus(amounts: Array) -> bool:
    """Whether the rows with a minus are the sales: they are most, or undo most of the others."""
    minus, plus = amounts[amounts < 0], amounts[amounts > 0]
    are_many = len(minus) >= max(_FEWEST_ISSUES, len(plus) / 3)
    return len(minus) > len(plus) or (
        are_many and (len(minus) == len(plus) or -minus.sum() > plus.sum() / 2)
    )


def _moved_elsewhere(match: Match) -> Mask:
    """Of moves from one place to another, only those to a customer are sales."""
    for name in match.free:
        if is_word(name, "destination") and any(is_word(n, "origin") for n in match.free):
            is_sale = match.table.matching(name, lambda text: says(text, "customer"))
            if is_sale.any():
                return ~is_sale
    return np.zeros(len(match.table), bool)


def _check_kinds(table: DataTable, name: str, used: Mask, is_signed: bool) -> None:
    """In a table of movements, name the kinds that count as sales without saying so."""
    labels, codes = table.labels(name)
    seen = [labels[code] for code in np.flatnonzero(np.bincount(codes[used])) if labels[code]]
    odd = [text for text in seen if not (_says_sale(text) or says(text, "invoice"))]
    is_ledger = is_signed or any(is_word(text, "sales", "sold", "outward") for text in seen)
    # Under a bare "Type", codes such as SI and SC tell invoices from credits.
    is_ledger |= is_word(name, "kind") and all(len(t) < 4 and t.isupper() for t in seen)
    if is_ledger and odd and len(seen) > 1 and not says(name, "payment", "item"):
        table.say(SalesFile.other_kinds(column=name, kinds=sorted(odd)))


def estimated(table: DataTable, name: str, quantities: Array, items: NDArray[Any]) -> Array:
    """Give a row whose quantity is an error that of its item's rows around it, and not 0."""
    failed = table.unreadable_rows(name, with_errors=True) & ~table.unreadable_rows(name)
    if not failed.any():
        return quantities
    values = pd.Series(quantities)
    near = values.groupby(items).rolling(_NEIGHBOURS, 1, center=True).mean()
    near = near.droplevel(0).sort_index()
    near = near.round() if (values.dropna() % 1 == 0).all() else near
    table.withdraw(TableCells.unreadable, name)
    rows = table.rows[failed]
    table.warnings.append(SalesFile.errors_imputed(column=name, count=len(rows), row=rows[0]))
    return np.where(failed, near.to_numpy(), quantities)


def subtotal_rows(match: Match, amounts: Array, used: Mask) -> Mask:
    """Rows labelled as totals that do add up the others: a customer may be called Total."""
    table, found = match.table, np.zeros(len(amounts), dtype=bool)
    for name in table.columns:
        if table.kind(name) is not Kind.TEXT or len(match.sample.labels(name)) > 100:
            continue  # figures, invoice numbers and the like
        if (totals := table.matching(name, lambda text: says(text, "total", "all")) & used).any():
            summed, rest = np.nansum(amounts[totals]), np.nansum(amounts[used & ~totals])
            found |= totals & np.isclose(summed, rest, rtol=_ROUNDING)
    return found
