"""Numbers that an unquoted comma has cut in two, in rows that still fit under the header.

Such a row pushes a number into a column that otherwise has none.
"""

import re
from collections.abc import Sequence

from forebuy.errors import InputError
from forebuy.files.tables.cells import Column, Mask, Places, text_of
from forebuy.files.tables.values.kinds import Kind, kind_of_cell
from forebuy.files.vocabulary import is_word
from forebuy.messages import Message
from forebuy.messages.tables import TableCells

_SIGN = r"-?[$€£]? ?"
_END = r"(?: ?[$€£])?"
_FIGURE = rf"{_SIGN}\d+(?:\.\d+)?{_END}"
_SAMPLE = 2000


def check_split_numbers(
    columns: Sequence[Column], names: Sequence[str], rows: Places, is_sparse: bool
) -> tuple[Message, ...]:
    """Refuse rows that have surely slipped, and return a warning for those that may have.

    In a table that `is_sparse`, any cell may be empty, so only a number among notes is a sign.
    """
    # Where the last column is full, a row that slips is too long for the header.
    if len(columns) < 2 or not (
        is_word(names[-1], "remark", "currency") or "" in _sample(columns[-1])
    ):
        return ()
    for place in range(1, len(columns)):
        is_remark = is_word(names[place], "remark", "currency")
        may_show = is_remark or (not is_sparse and _shows_strays(columns[place]))
        if not may_show or not _holds_numbers(columns[place - 1]):
            continue
        pushed = _matches(columns[place], _FIGURE)
        if not pushed.any() or (pushed.all() and not is_remark):
            continue
        for left in reversed(range(place)):
            whole, rest = columns[left], columns[left + 1]
            if not _holds_numbers(whole) or not _matches(whole, rf"{_SIGN}\d+")[pushed].all():
                continue
            as_decimals = left + 1 == place and _matches(rest, rf"\d{{1,6}}{_END}")[pushed].all()
            is_sure = (is_remark and as_decimals) or _are_thousands(whole, rest, pushed, is_remark)
            if is_sure or (as_decimals and _may_be_decimals(whole, rest, pushed, names[left])):
                first = int(pushed.argmax())
                number = ",".join(text_of(each.cells[first]) for each in (whole, rest))
                cause = (
                    f'{number} looks like one number that its comma has split between "'
                    f'{names[left]}" and "{names[left + 1]}"'
                )
                remedy = "Put such numbers in quotes, or save the file with semicolons or as XLSX."
                if is_sure:
                    raise InputError(cause, remedy, f"row {rows[first]}")
                return (TableCells.split_number(row=rows[first], cause=cause, remedy=remedy),)
    return ()


def _are_thousands(whole: Column, rest: Column, pushed: Mask, is_remark: bool) -> bool:
    """Whether the rows read as 1,250.5, and the others as a little under a thousand."""
    fits = _matches(whole, rf"{_SIGN}[1-9]\d{{0,2}}") & _matches(rest, rf"\d{{3}}(\.\d+)?{_END}")
    if not fits[pushed].all():
        return False
    hundreds = _matches(whole, rf"{_SIGN}\d{{3}}(\.\d+)?{_END}")
    others = ~pushed & _matches(whole, _FIGURE)
    if not others.any():
        return is_remark
    return bool(hundreds[others].mean() > 0.5 and not hundreds[pushed].any())


def _may_be_decimals(whole: Column, rest: Column, pushed: Mask, name: str) -> bool:
    """Whether whole numbers are out of place in these rows. A column of ones is a flag."""
    others = ~pushed & _matches(whole, _FIGURE)
    if others.any() and _matches(whole, r".*\..*")[others].mean() > 0.5:
        return True
    return is_word(name, "bare_price") and bool((_matches(rest, r"[2-9]|\d\d") & pushed).any())


def _matches(column: Column, pattern: str) -> Mask:
    return column.matching(re.compile(pattern).fullmatch)


def _sample(column: Column) -> set[str]:
    return set(column.taken(slice(None, None, len(column.cells) // _SAMPLE + 1)).labels[0])


def _shows_strays(column: Column) -> bool:
    """Whether a number would stand out: not among numbers, nor among codes that all differ."""
    return 0 < sum(not re.fullmatch(_FIGURE, text) for text in _sample(column)) < _SAMPLE / 4


def _holds_numbers(column: Column) -> bool:
    return Kind.NUMBER in map(kind_of_cell, column.sample(20))
