"""A role's figures, each with the unit that it was written in."""

from __future__ import annotations

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.schemas.match import Match, Term
from forebuy.files.tables import DataTable
from forebuy.files.tables.cells import Mask, Places, is_missing
from forebuy.files.tables.options import NONE
from forebuy.files.tables.values.date_forms import nearest_day
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.numbers import looks_like_number, unit_in
from forebuy.files.units import EACH, RowUnits, amount_in, currency_of, unit_in_heading, unit_of
from forebuy.files.vocabulary import is_word, phrase, says
from forebuy.messages import Text, setting
from forebuy.messages.days import DatesRead
from forebuy.model import Array

PERCENT = "%"
_NOT_BARE = re.compile(r"[^-+\d.,]")
_LONGEST_CHECKED = 2000


@dataclass(frozen=True, eq=False)
class Figures:
    """`values` are NaN where a cell is empty or `unreadable`.

    `signs` are the texts beside the numbers, such as "kg" or "%". `codes` give each row's.
    """

    values: Array
    unreadable: Mask
    signs: list[str]
    codes: Places

    def signed(self, sign: str) -> Mask:
        """The rows with that sign."""
        return np.array([each == sign for each in self.signs])[self.codes]


def figures(match: Match, role: str, terms: list[Term] | None = None) -> Figures:
    """The sum of the role's columns, or of some `terms` of it. Without any, all are NaN."""
    table, count = match.table, len(match.table)
    terms = match.terms.get(role, []) if terms is None else terms
    if not (parts := [column_figures(table, name) for name, _ in terms]):
        none = np.zeros(count, bool)
        return Figures(np.full(count, np.nan), none, [""], none.astype(np.intp))
    if len(parts) == 1:
        return _with_signs(parts[0], table, match.column(match.schema.roles[role].signed_by))
    values = added(
        [term.sign * part.values for term, part in zip(terms, parts, strict=True)], count
    )
    unreadable = np.any([part.unreadable for part in parts], axis=0)
    return replace(parts[0], values=values, unreadable=unreadable)


def added(parts: Sequence[Array], count: int) -> Array:
    """Each of `count` rows' sum; NaN where no part has a figure."""
    values = np.reshape(parts, (-1, count))
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def row_units(match: Match, role: str, read: Figures) -> RowUnits:
    """The unit of each row's figure: by its cell, its heading, or a column of units."""
    heading, column = unit_in_heading(match.column(role) or ""), match.column("unit")
    is_base = match.says(role, "base", "stock")
    labels, codes = [""], np.zeros(len(read.codes), np.intp)
    if column and heading in (None, EACH) and not is_base:
        labels, codes = match.table.labels(column)
    units = [unit_of(label) or heading for label in labels]
    if any(read.signs):
        codes = np.where(read.signed(""), codes, len(units) + read.codes)
        units += map(unit_of, read.signs)
    has_sizes = "units_in_pack" in match and not is_base
    sizes = figures(match, "units_in_pack").values if has_sizes else None
    return RowUnits(units, codes, sizes, bool(heading))


def currencies(match: Match, role: str, read: Figures) -> tuple[list[str], Places]:
    """The currencies of the role's figures, and each row's place among them. "" is none stated."""
    headed = [word.text for word in phrase(match.column(role) or "").words if word.has("money")]
    labels, codes = headed[:1] or [""], np.zeros(len(read.codes), np.intp)
    if column := match.column("currency"):
        labels, codes = match.table.labels(column) if not headed else (labels, codes)
    elif any(map(currency_of, read.signs)):
        labels, codes = read.signs, read.codes
    return [currency_of(label) for label in labels], codes


def discounted(match: Match, prices: Array, quantities: Array | None) -> Array | None:
    """`prices` less the discounts; None if it is not clear whether those are shares or sums."""
    read = figures(match, "discount")
    off = np.abs(np.nan_to_num(read.values))
    if PERCENT in read.signs or match.says("discount", "percent", "rate"):
        are_shares = read.signed(PERCENT) | (off.max() < 1)
        return np.asarray(prices * (1 - np.where(are_shares, off, off / 100)))
    if match.says("discount", "unit", "per"):
        return prices - off
    if quantities is not None and (any(read.signs) or match.says("discount", "amount", "money")):
        return np.asarray(prices - off / np.where(quantities == 0, np.inf, np.abs(quantities)))
    return None if off.any() else prices


def texts(match: Match, role: str) -> list[str]:
    """The cells as typed; all empty without the column."""
    column = match.column(role)
    return list(match.table.text(column)) if column else [""] * len(match.table)


def days(match: Match, role: str, today: datetime.date) -> list[datetime.date | None]:
    """Each row's date, or None. One with no year, like "Dec 15", is the nearest to `today`."""
    if not (column := match.column(role)) or match.table.kind(column) is Kind.BLANK:
        return [None] * len(match.table)
    labels, codes = match.table.labels(column)
    nearest = [nearest_day(text, today) for text in labels]
    if not any(nearest):
        return _dated(match, role)
    text, day = next(pair for pair in zip(labels, nearest, strict=True) if pair[1])
    match.table.say(DatesRead.no_year(file=match.table.name, column=column, text=text, day=day))
    are_all = all(each or is_missing(t) for t, each in zip(labels, nearest, strict=True))
    others = [None] * len(codes) if are_all else _dated(match, role)
    return [nearest[code] or other for code, other in zip(codes.tolist(), others, strict=True)]


def _dated(match: Match, role: str) -> list[datetime.date | None]:
    try:
        dates = match.table.dates(match.column(role))
    except InputError as error:
        if error.choices:
            raise
        remedy = Text(error.remedy, " Or use ", setting(f"{role}_column", NONE), ".")
        raise error.but(remedy=remedy, choices=[NONE]) from None
    return [each.date() if isinstance(each, pd.Timestamp) else None for each in dates]


def _with_signs(read: Figures, table: DataTable, column: str | None) -> Figures:
    """A bare number takes the unit that stands under `column`."""
    if not column:
        return read
    labels, codes = table.labels(column)
    codes = np.where(read.signed(""), len(read.signs) + codes, read.codes)
    units = ["" if is_word(label, "amount") else label for label in labels]
    return replace(read, signs=[*read.signs, *units], codes=codes)


def column_figures(table: DataTable, name: str) -> Figures:
    """The figures under one heading, whatever its role."""
    values = table.numbers(name).to_numpy()
    unreadable = np.zeros(len(table), bool)
    if np.isnan(values).any():
        unreadable = table.unreadable_rows(name, with_errors=True)
    # A long column of bare numbers is not looked at cell by cell.
    few = table.thinned(_LONGEST_CHECKED).labels(name)[0]
    if not (unreadable.any() or table.signs.get(name) or _NOT_BARE.search("".join(few))):
        return Figures(values, unreadable, [""], np.zeros(len(table), np.intp))
    labels, codes = table.labels(name)
    amounts = [None if looks_like_number(text) else amount_in(text) for text in labels]
    if says(name, "price", "cost", "rate", "revenue"):  # "Each" is no cost of 1.
        amounts = [None if each and each[0] else each for each in amounts]
    in_words = np.array([each[0] if each else np.nan for each in amounts])[codes]
    signs = [
        PERCENT if PERCENT in text else unit_in(text) or (amount[1] if amount else "")
        for text, amount in zip(labels, amounts, strict=True)
    ]
    values = np.where(unreadable, in_words, values)
    return Figures(values, unreadable & np.isnan(values), signs, codes)
