"""What a row is, by its status, its type or a flag: cancelled, a transfer, discontinued."""

from collections.abc import Iterator, Sequence

import numpy as np

from forebuy.files import systems
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Mark, Tier, explains, has_pattern
from forebuy.files.schemas.types import switch_of
from forebuy.files.tables.cells import Mask, is_missing
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import is_word, phrase, says

OTHER_ROWS = "another kind of row"
Marks = dict[str, Mask]
_MOST_STATUSES = 30
_BESIDE_A_FLAG = "flag item purchase sales order document status date when"
_NOT_A_STATUS = ("item", "description", "supplier", "customer", "other", "remark", "promotion")


def read_marks(match: Match) -> Marks:
    """The rows that have each of the schema's marks. The columns of flags are then explained."""
    found = {mark: np.zeros(len(match.table), bool) for mark in (*match.schema.marks, OTHER_ROWS)}
    is_stated = "status" in match.stated
    names = match.columns("status") if is_stated else [*match.free, *match.columns("shop")]
    for name, mark, rows in (*_of_export(match), *_in_columns(match, names)):
        if not match.fits(name).keys() & {"shop", "bin", "status"}:
            match.explained.add(name)
        if rows.any() and mark in found:
            match.marking.add(name)
            found[mark] |= rows
    return found


def _of_export(match: Match) -> Iterator[tuple[str, str, Mask]]:
    if not (export := match.export):
        return
    for mark, columns in ((OTHER_ROWS, export.only), *export.marks.items()):
        for pattern, labels in columns.items():
            for name in systems.headed(pattern, match.table.columns):
                wanted = {label.casefold() for label in labels}
                texts, codes = match.table.labels(name)
                rows = np.array([text.casefold() in wanted for text in texts])[codes]
                yield name, mark, ~rows if mark == OTHER_ROWS else rows


def _in_columns(match: Match, names: list[str]) -> Iterator[tuple[str, str, Mask]]:
    for name in names:
        if name in match.columns("date"):
            continue
        for mark in match.schema.marks.values():
            rows = _flagged(match, mark, name)
            if rows is not None or (rows := _worded(match, mark, name)) is not None:
                yield name, mark.name, rows


def _flagged(match: Match, mark: Mark, name: str) -> Mask | None:
    """Under a heading such as "Cancelled at": a date or a yes, but not an amount or a reason."""
    table, words = match.table, phrase(name)

    def is_one_of(patterns: Sequence[str]) -> bool:
        return any(
            has_pattern(words, each) and explains(words, f"{each} {_BESIDE_A_FLAG}")
            for each in patterns
        )

    is_denied = not is_one_of(mark.headings)
    if is_denied and (words.unknown or not is_one_of(mark.denials)):
        return None
    if table.kind(name) is Kind.DATE:
        return ~table.matching(name, is_missing) if mark.dates and not is_denied else None
    labels, codes = table.labels(name)
    switches = [switch_of(label) for label in labels]
    is_lettered = all(len(label) < 2 and not label.isdecimal() for label in labels)
    if mark.dates and not is_denied and is_lettered:  # SAP's L for deleted
        switches = [each is not False for each in switches]
    if None in switches or (mark.counts and "1" in labels) or not (is_denied or any(switches)):
        return None
    # An empty cell under "Active" says nothing.
    denied = [each is False and bool(label) for each, label in zip(switches, labels, strict=True)]
    return np.array(denied if is_denied else switches, dtype=bool)[codes]


def _worded(match: Match, mark: Mark, name: str) -> Mask | None:
    """Only a status is read for its words: "Return label" is goods, and "Draft" may be beer."""
    table, heading = match.table, phrase(name)
    if not mark.cells or table.kind(name) is not Kind.TEXT:
        return None
    is_status = heading.has(*mark.under.split()) or name in match.columns("status")
    if heading.has("status", "kind") and name not in match.columns("status"):
        fit = match.fits(name).get("status")
        is_about_money = heading.has("payment", "billed") and not mark.anywhere
        is_status = is_status and fit is not None and fit.tier is Tier.EXACT and not is_about_money
    is_open = mark.anywhere and not heading.has(*_NOT_A_STATUS, "kind")
    if not is_status and not (is_open and len(match.sample.labels(name)) <= _MOST_STATUSES):
        return None
    labels, codes = table.labels(name)
    shown = [
        _says(mark, label) if is_status else is_word(label, *mark.cells.split()) for label in labels
    ]
    others = (label for label, is_shown in zip(labels, shown, strict=True) if not is_shown)
    if not any(shown) or (mark.beside and not any(says(t, *mark.beside.split()) for t in others)):
        return None
    return np.array(shown)[codes]


def _says(mark: Mark, label: str) -> bool:
    words, cells = phrase(label), mark.cells.split()
    if mark.is_strict:
        return words.has(*cells) and explains(words, f"{mark.cells} item kind", is_strict=True)
    if words.has("not"):
        return words.has(*mark.denials)
    return words.has(*cells) and not words.has("partly", *mark.unless.split())
