"""What the lines of one order share, and the orders that came to nothing."""

import numpy as np

from forebuy.files.tables.cells import Mask, Places, is_missing
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.line_words import CANCELLED, IN_PART, NOT_PLACED, REFUNDED
from forebuy.files.tables.values.words import NO, TOTAL, YES

_TOP_ROWS = 3000
_MOST_STATUSES = 30
_VOID = {"cancelled": CANCELLED, "credit or return": REFUNDED, "never ordered": NOT_PLACED}


def order_column(table: DataTable) -> str | None:
    """The column of order or invoice numbers."""
    for name in table.columns:
        words = (heads.STATUS, heads.ITEM, heads.QUANTITY, heads.PRICE, heads.WHOLE_LINE)
        is_other = any(each.inside(name) for each in (*words, heads.AMOUNT, heads.SUPPLIER))
        is_named = heads.ORDER.within(name) or heads.BARE_ORDER.are(name)
        if is_named and not is_other and table.kind(name) in (Kind.TEXT, Kind.NUMBER):
            top = table.taken(slice(20)).labels(name)[0]
            if all(
                any(map(str.isdecimal, text)) for text in top if text and not TOTAL.within(text)
            ):
                return name
    return None


def with_shared_labels(table: DataTable) -> DataTable:
    """`table` with the labels that stand only on the first line of an order or a run filled in."""
    top = table.taken(slice(_TOP_ROWS))
    names = [name for name in table.columns if _is_label(table, name) and top.blanks(name).any()]
    if not names:
        return table
    sources, order = {}, order_column(table)
    if (later := _later_lines(top, order)).any():
        # An order's own columns are empty on all of its later lines.
        shared = [n for n in names if top.blanks(n)[later].all() and not _is_item(n)]
        if shared and not all(top.blanks(name).all() for name in shared):
            sources = dict.fromkeys(shared, _last_without(_later_lines(table, order)))
    for name in names:
        if name not in sources and _heads_runs(top, name):
            sources[name] = _last_without(table.blanks(name))
    return table.filled(sources) if sources else table


def _is_item(name: str) -> bool:
    return heads.ITEM.inside(name) or heads.DESCRIPTION.inside(name)


def _is_label(table: DataTable, name: str) -> bool:
    if table.kind(name) is not Kind.NUMBER or name in table.date_columns():
        return True
    return heads.CODE.within(name) or any(w.are(name) for w in (heads.SUPPLIER, heads.ORDER))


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
        later = np.where(unnumbered, same_day & ~unnumbered.all(), table.repeats(order))
    else:
        # One row without its date is a slip, and not the way that the file is laid out.
        later = undated & (undated.sum() > max(1, 0.03 * len(table)))
    if items:
        later &= ~np.all([table.blanks(name) for name in items], axis=0)
    for name in items:
        later &= ~table.matching(name, TOTAL.are)
    later[:1] = False
    return later


def _heads_runs(table: DataTable, name: str) -> bool:
    """Whether each label is written once, at the top of its rows, as a pivot table does."""
    if not (heads.ITEM.inside(name) or heads.SUPPLIER.inside(name)):
        return False
    blank = table.blanks(name)
    filled = len(blank) - int(blank.sum())
    return not blank[0] and blank.mean() > 0.5 and len(table.labels(name)[0]) - 1 >= 0.9 * filled


def void_rows(table: DataTable, skip: tuple[str | None, ...] = ()) -> dict[str, Mask]:
    """The rows that a status or a flag marks as no sale or purchase, by reason."""
    found: dict[str, Mask] = {}
    few = table.thinned()
    for name in table.columns:
        if name in skip or name in table.date_columns() or heads.SUPPLIER.inside(name):
            continue
        flag = next((why for why, words in _VOID.items() if words.within(name)), None)
        if flag and not heads.STATUS.inside(name):
            marks = {flag: _flagged(table, name)}
        elif table.kind(name) is Kind.TEXT and len(few.labels(name)[0]) <= _MOST_STATUSES:
            labels, codes = table.labels(name)
            reasons = np.array([_reason(label, name) for label in labels], dtype=object)
            marks = {why: (reasons == why)[codes] for why in _VOID if why in reasons}
        else:
            continue
        for why, mask in marks.items():
            if mask.any():
                found[why] = found.get(why, False) | mask
    return found


def _reason(label: str, heading: str) -> str:
    """Only a status is read for its words: "Return label" is goods, and "Draft" may be beer."""
    is_status = heads.STATE.inside(heading)
    if _is_item(heading) and not is_status:
        return ""
    for why, words in _VOID.items():
        if is_status or (heads.STATUS.inside(heading) and words is not NOT_PLACED):
            if words.within(label) and not IN_PART.within(label):
                return why
        elif words.are(label) and words is not NOT_PLACED:
            return why
    return ""


def _flagged(table: DataTable, name: str) -> Mask:
    """Under a heading such as "Cancelled at": a date or a yes, but not an amount or a reason."""
    labels, codes = table.labels(name)
    if table.kind(name) is Kind.DATE and CANCELLED.within(name):
        return ~table.matching(name, is_missing)
    yes = [YES.are(label) or label == "1" for label in labels]
    no = [NO.are(label) or label == "0" or is_missing(label) for label in labels]
    is_flag = all(np.logical_or(yes, no)) and not heads.QUANTITY.inside(name)
    is_count = "1" in labels and not CANCELLED.within(name)
    return np.array([each and is_flag and not is_count for each in yes])[codes]
