"""A workbook of ours, read back: what it shows, and what the buyer changed in it."""

import datetime
import math
import os
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from forebuy.errors import InputError
from forebuy.files.tables import Upload
from forebuy.files.tables.cells import UNSAVED, text_of
from forebuy.files.tables.formats.source import content_of, kind_of
from forebuy.files.tables.formats.workbook import Workbook
from forebuy.items.codes import Codes
from forebuy.messages import Message
from forebuy.messages.figures import number
from forebuy.messages.sending import ReadBack
from forebuy.orders.edits import LineKey
from forebuy.orders.listing import workbook as written
from forebuy.orders.listing.workbook import ALL_ITEMS, CHANGES, HEADINGS, ORDERS

EditedSource = str | os.PathLike[str] | Upload

_NOT_OURS = "Give the workbook that the order list wrote, with its sheets and headings."
# Three decimals may be thousands.
_PLAIN_NUMBER = re.compile(r"\d+(?:[.,]\d\d?)?")
_MOST_ERRORS = 10


class Seen(NamedTuple):
    """A line as the workbook has it, at this `place`.

    Unless it `is_by_hand`, it differs from what was `advised` only if it gave way to one that is.
    """

    key: LineKey
    quantity: float
    unit_cost: float | None
    advised: float
    is_by_hand: bool
    place: str


@dataclass(frozen=True)
class Edited:
    """The `lines` are by `folded` key. The list was made on `date` for the `first_budget`."""

    file: str
    path: Path | None
    date: datetime.date | None
    first_budget: float | None
    budget: float | None
    to_spend: float | None
    lines: Mapping[LineKey, Seen]
    warnings: Sequence[Message]


def folded(key: LineKey) -> LineKey:
    """A supplier is the same in any capitals."""
    return key[0], key[1], key[2].casefold()


def named(key: LineKey) -> str:
    """What a message calls the line."""
    item, shop, supplier = key
    return item + (shop and f" at {shop}") + (supplier and f" from {supplier}")


def read_edited(source: EditedSource) -> Edited:
    """Rows and columns may have been moved. A quantity that is unclear is refused."""
    given = source if isinstance(source, Upload) else Path(source)
    file = given.name if isinstance(given, Upload) else str(given)
    try:
        if kind_of(content := content_of(given)) != "workbook":
            raise InputError("is no workbook", _NOT_OURS)
        book = Workbook(content)
        reader = _Reader(book)
        lines, totals = reader.lines(), _totals(book)
    except InputError as error:
        raise error.in_file(file) from None
    raise_all(reader.errors, file)
    path = given if isinstance(given, Path) else None
    (budget, first), (spent, _) = totals[written.BUDGET], totals[written.TO_SPEND]
    return Edited(file, path, _date(book), first, budget, spent, lines, [*reader.warnings(file)])


def raise_all(errors: Sequence[InputError], file: str) -> None:
    """The first few together, so that one visit to the workbook can put them right."""
    if placed := [each.in_file(file) for each in errors[:_MOST_ERRORS]]:
        raise placed[0].with_others(placed[1:])


class _Row(NamedTuple):
    """Its `cells` are by the names of `HEADINGS`."""

    place: str
    cells: Mapping[str, Any]

    @property
    def key(self) -> LineKey:
        item, shop, supplier = (
            text_of(self.cells.get(n, "")) for n in ("item", "shop", "supplier")
        )
        return item, shop, supplier

    def figure(self, name: str) -> float | None:
        return _figure(self.cells.get(name))

    @property
    def listed(self) -> float:
        """The quantity that was written. In the first workbooks, only the packs still show it."""
        if (listed := self.figure("listed")) is not None:
            return listed
        return round((self.figure("packs") or 0.0) * (self.figure("pack_size") or 1.0), 9)


class _Reader:
    def __init__(self, book: Workbook) -> None:
        self.errors: list[InputError] = []
        self._noted: dict[str, list[str]] = defaultdict(list)
        self._every = {folded(row.key): row for row in _rows(book, ALL_ITEMS) if row.key[0]}
        self._codes = Codes(item for item, _, _ in self._every)
        self._own_suppliers = {key[:2]: row.key[2] for key, row in reversed(self._every.items())}
        self._ordered: dict[LineKey, list[_Row]] = defaultdict(list)
        self._keys = {key: row.key for key, row in self._every.items()}
        self._by_number: dict[float | None, list[Any]] = defaultdict(list)
        for row in _rows(book, ORDERS):
            self._add(row)
        changes = _rows(book, CHANGES) if CHANGES in book.sheets else []
        self._changes = {folded(row.key): row for row in changes}

    def lines(self) -> dict[LineKey, Seen]:
        return {key: self._line(key) for key in self._keys}

    def warnings(self, file: str) -> Iterator[Message]:
        noted = self._noted
        for say, places in [
            (ReadBack.no_item, noted["no item"]),
            (ReadBack.emptied, noted["empty"]),
            (ReadBack.added_up, noted["twice"]),
            (ReadBack.other_sheet, noted["elsewhere"]),
        ]:
            if places:
                yield say(file=file, lines=places, count=len(places))

    def _add(self, row: _Row) -> None:
        """A row that was typed in may spell its item loosely, and leave out its supplier."""
        item, shop, supplier = row.key
        self._by_number[row.figure("line")].append(row.cells["quantity"])
        if not item:
            self._noted["no item"] += [row.place] if row.figure("quantity") else []
            return
        item = self._codes.find(item) or item
        key = item, shop, supplier or self._own_suppliers.get((item, shop), "")
        self._keys.setdefault(folded(key), key)
        self._ordered[folded(key)].append(row)

    def _line(self, key: LineKey) -> Seen:
        own, rows, name = self._every.get(key), self._ordered.get(key, []), named(self._keys[key])
        listed, source = own.listed if own else 0.0, rows[0] if rows else self._every[key]
        quantity = round(math.fsum(map(self._number, rows)), 9)
        if len(rows) > 1:
            self._noted["twice"].append(name)
        if listed and not any(text_of(row.cells["quantity"]) for row in rows):
            self._noted["empty"].append(name)
        for other, typed in self._elsewhere(key):
            if typed in (listed, quantity):
                continue
            if quantity != listed:
                there = source.place if rows or not listed else f"{ORDERS}, which lacks it"
                both = f"{number(typed, 12)} here, and {number(quantity, 12)} on {there}"
                self._refuse(other, f"{name} is {both}", "Make them the same.")
            elif listed or other is not own:
                self._noted["elsewhere"].append(name)
            quantity, source = typed, other
        if len(rows) == 1:
            self._check_packs(rows[0], listed, quantity)
        if own and not listed:
            self._check_packs(own, listed, quantity)
        advised = own.figure("advised") if own else None
        return Seen(
            self._keys[key],
            quantity,
            source.figure("unit_cost"),
            listed if advised is None else advised,
            not math.isclose(quantity, listed) or bool(own and own.figure("by_hand")),
            source.place,
        )

    def _elsewhere(self, key: LineKey) -> Iterator[tuple[_Row, float]]:
        """The line on the other sheets, but for a formula that only repeats a row of Orders."""
        if own := self._every.get(key):
            echoes = self._by_number.get(line, []) if (line := own.figure("line")) else []
            is_unsaved = own.cells["quantity"] == UNSAVED
            if not (own.listed and (is_unsaved or own.cells["quantity"] in echoes)):
                yield own, self._number(own)
        if change := self._changes.get(key):
            yield change, self._number(change)

    def _check_packs(self, row: _Row, listed: float, quantity: float) -> None:
        """Packs that are typed in change no value, so it is unclear which figure is meant."""
        packs, size = row.figure("packs"), row.figure("pack_size")
        if packs is None or not size or row.figure("quantity") is None:
            return
        if not any(math.isclose(packs * size, each) for each in (listed, quantity)):
            cause = f"its {number(packs, 9)} packs are not its quantity of {number(quantity, 12)}"
            self._refuse(row, cause, "Change the quantity too.")

    def _refuse(self, row: _Row, cause: str, remedy: str) -> None:
        self.errors.append(InputError(cause, remedy, row.place))

    def _number(self, row: _Row) -> float:
        """An empty cell is 0, as it is in the workbook's totals."""
        cell = row.cells["quantity"]
        if (figure := _figure(cell)) is not None and figure >= 0:
            return round(figure, 9)
        if cell == UNSAVED:
            self._refuse(row, "its formula has no saved result", "Save it from a spreadsheet.")
        elif text := text_of(cell):
            self._refuse(row, f"{text[:40]!r} is not a quantity", "Type a number, 0 or more.")
        return 0.0


def _figure(cell: Any) -> float | None:
    if isinstance(cell, str):
        is_plain = _PLAIN_NUMBER.fullmatch(text := cell.strip())
        return float(text.replace(",", ".")) if is_plain else None
    return float(cell) if isinstance(cell, int | float) and not isinstance(cell, bool) else None


def _grid(book: Workbook, sheet: str) -> Iterator[Sequence[Any]]:
    return zip(*book.sheet(sheet).grid, strict=True) if sheet in book.sheets else iter(())


def _rows(book: Workbook, sheet: str) -> list[_Row]:
    """Those below the headings, which need not be in the first row."""
    if sheet not in book.sheets:
        raise InputError(f'has no sheet "{sheet}"', _NOT_OURS)
    rows = enumerate(_grid(book, sheet), 1)
    for _, cells in rows:
        headings = [text_of(cell).casefold() for cell in cells]
        known = {name: text.casefold() for name, text in HEADINGS.items()}
        places = {name: headings.index(text) for name, text in known.items() if text in headings}
        if {"item", "supplier", "quantity"} <= places.keys():
            return [
                _Row(f"{sheet}, row {row}", {name: cells[at] for name, at in places.items()})
                for row, cells in rows
            ]
    raise InputError("it lacks the heading Item, Supplier or Quantity", _NOT_OURS, sheet)


def _totals(book: Workbook) -> dict[str, tuple[float | None, float | None]]:
    """By label, each sum as it stands and as it was listed. The first workbooks have none."""
    found = defaultdict[str, tuple[float | None, float | None]](lambda: (None, None))
    for label, *cells in _grid(book, written.TOTALS):
        now, listed, *_ = *cells, None, None
        found[text_of(label)] = _figure(now), _figure(listed)
    return found


def _date(book: Workbook) -> datetime.date | None:
    """The notes' title ends in it."""
    for title, *_ in _grid(book, written.NOTES):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text_of(title)[-10:])
    return None
