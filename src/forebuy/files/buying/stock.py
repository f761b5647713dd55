"""A stock sheet: a line for each item, or for each item in each shop."""

import datetime
import math
import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forebuy.files.accounts import Account
from forebuy.files.buying.cells import Cells
from forebuy.files.buying.expiry import expiry_dates
from forebuy.files.buying.loads import DIMENSIONS, unit_loads
from forebuy.files.buying.stock_columns import (
    BY_PLACE,
    place_in,
    take_stock_columns,
    take_supplier_codes,
)
from forebuy.files.buying.stock_figures import StockFigures
from forebuy.files.buying.stock_forecast import take_forecast, weekly_forecasts
from forebuy.files.buying.stock_line import Hold, StockLine
from forebuy.files.buying.stock_rows import (
    OTHER_SUPPLIER,
    leave_out_repeats,
    one_line_each,
    with_other_suppliers,
)
from forebuy.files.buying.suppliers import SupplierTerms, read_terms
from forebuy.files.schemas.choices import Choices
from forebuy.files.schemas.figures import days, figures, texts
from forebuy.files.schemas.labels import item_columns
from forebuy.files.schemas.marks import OTHER_ROWS, Marks, read_marks
from forebuy.files.schemas.match import Match, Term
from forebuy.files.schemas.order_lines import with_runs_filled
from forebuy.files.schemas.types import switch_of
from forebuy.files.tables import Source, read_tables
from forebuy.files.tables.cells import Mask
from forebuy.files.tables.values.date_forms import days_in
from forebuy.files.vocabulary import is_word, says
from forebuy.messages.exports import BuyingFile
from forebuy.model import Array

_UNSELLABLE = "cannot be sold"
_DEDUCTED = ("promised to customers", "unreserved"), (_UNSELLABLE, "on_hand")
_ENDED = re.compile(r"(?i)\b(?:discontinued|obsolete|delisted|do not (?:re)?(?:order|use))\b")
_LABELS = (
    "shop",
    "description",
    "supplier",
    "supplier_code",
    "replaced_by",
    "like_item",
    "supplied_from",
)
_SHARED_BY_VARIANTS = ("description", "supplier", "hold")


@dataclass(frozen=True)
class StockSheet:
    """The `lines`, the suppliers' `terms` in its columns, and the day on which it was `counted`.

    `sold_in` is the currency that the prices' heading names, if the costs' names another.
    """

    lines: list[StockLine]
    terms: SupplierTerms
    account: Account
    counted: datetime.date | None
    sold_in: str


def match_stock(source: Source, choices: Choices) -> tuple[Match, Match | None]:
    """The match of the likeliest sheet, and of another with the suppliers' terms."""
    tables = read_tables(source, choices.options)

    def likeness(match: Match) -> tuple[bool, bool, int]:
        roles = {role for name in match.table.columns for role in match.fits(name)}
        has_stock = bool(match.export or roles & {"on_hand", "available"})
        return not match.questions, has_stock, len(roles)

    best = max((Match(table, choices) for table in tables), key=likeness)
    for other in (Match(t, Choices("suppliers")) for t in tables if t is not best.table):
        has_terms = any(map(other.candidates, ("supplier_minimum", "free_freight", "order_days")))
        if has_terms and other.candidates("supplier") and not item_columns(other.table, other.free):
            best.table.say(BuyingFile.terms_sheet(sheet=other.table.sheet))
            return best, other
    return best, None


def read_stock(match: Match, shops: Sequence[str], today: datetime.date) -> StockSheet:
    """The stock sheet, whose items and shops are settled. A bad cell fails its own line alone."""
    if not match.export:
        match.use(with_runs_filled(match.table))
    table, cells, marks = match.table, Cells(match), read_marks(match)
    aliases = item_columns(table, match.free)
    take_stock_columns(match, shops)
    take_forecast(match)
    take_supplier_codes(match)
    match.settle()
    match.settle("parent", "preferred")
    lead_days = cells.lead_days()
    match.check()
    read, items = StockFigures(cells), _items(match, [*aliases, *match.columns("description")])
    account = Account(table, figures(match, "on_hand").values)
    if "parent" in match:  # A web shop's "Type" is any category, and a true kit has no stock.
        marks[Hold.KIT.value] &= ~(figures(match, "on_hand").values > 0)
    lives = cells.shelf_lives()
    last_days = expiry_dates(cells, lives, items, today)
    is_expired = np.array([bool(day and day < today) for day in last_days])
    is_unsellable = _unsellable(match, marks, np.array(items)) | is_expired
    places = {
        place: _stock(read, terms, is_unsellable)
        for place, terms in _by_place(match, shops).items()
    }
    own: dict[str, Sequence[Any]] = {
        "item": items,
        "lead_days": lead_days,
        "order_days": cells.order_days(),
    }
    own["shelf_life"] = list(map(_if_positive, lives.tolist()))
    rows = _rows(cells, read, marks, own, aliases, len(places), today)
    _leave_out(cells, account, marks, rows, is_unsellable)
    for reason, key in ("converted from other units", "all"), *_DEDUCTED:
        account.restate(reason, np.sum([each[key] for each in places.values()], axis=0))
    stocks = np.sum([each["on_hand"] for each in places.values()], axis=0)
    leave_out_repeats(
        match, account, [replace(r, on_hand=s) for r, s in zip(rows, stocks, strict=True)], today
    )
    kept = np.flatnonzero(account.used | account.left_out().get(_UNSELLABLE, False)).tolist()
    lines = [
        _in_place(rows[at], place, stock, at, cells, last_days[at])
        for at in kept
        for place, stock in places.items()
        if account.used[at] or not place
    ]
    lines = _without_dumps(lines, {rows[at].row for at in np.flatnonzero(is_unsellable)})
    if not lines:
        raise table.error("has no items", "Export it again.")
    expired: dict[tuple[str, str], float] = defaultdict(float)
    for at, (place, stock) in product(np.flatnonzero(is_expired).tolist(), places.items()):
        expired[items[at], place or rows[at].shop] += max(float(stock["all"][at]), 0.0)
    lines = [
        replace(line, expired=units) if (units := expired.get((line.item, line.shop))) else line
        for line in one_line_each(match, lines)
    ]
    repeats = np.flatnonzero(account.left_out().get(OTHER_SUPPLIER, False)).tolist()
    sound = [rows[at] for at in repeats if not (at in cells.faults or rows[at].hold)]
    lines = with_other_suppliers(lines, sound)
    cells.check_statuses(np.any(list(marks.values()), axis=0))
    counted = max(filter(None, days(match, "counted", today) + days_in(table.title)), default=None)
    terms, sold_in = read_terms(cells, [None] * len(table), [None] * len(table)), ""
    if match.says("price", "money") and match.says("unit_cost", "money"):
        sold_in = read.money("price")[1][0]
    return StockSheet(lines, terms, account, counted, sold_in)


def _by_place(match: Match, shops: Sequence[str]) -> dict[str, dict[str, list[Term]]]:
    """Each role's columns for each shop that has columns of its own, or else for ""."""
    terms = {role: match.terms.get(role, []) for role in BY_PLACE}
    named = [place_in(term.column, shops) for term in terms["on_hand"]]
    if len(named) < 2 or not any(named) or "shop" in match:
        return {"": terms}
    names = [shop or term.column for shop, term in zip(named, terms["on_hand"], strict=True)]
    places: dict[str, dict[str, list[Term]]] = {n: {role: [] for role in BY_PLACE} for n in names}
    for role, own in terms.items():
        for term in own:
            places[place_in(term.column, names) or names[0]][role].append(term)
    return places


def _stock(read: StockFigures, terms: Mapping[str, list[Term]], lost: Mask) -> dict[str, Array]:
    found = {role: read.quantities(role, terms[role]) for role in BY_PLACE}
    whole = np.nan_to_num(found["on_hand"])
    unreserved = whole - np.nan_to_num(found["reserved"])
    free = np.where(lost, 0.0, unreserved - np.nan_to_num(found["unavailable"]))
    return found | {"all": whole, "unreserved": unreserved, "on_hand": free}


def _items(match: Match, aliases: Sequence[str]) -> list[str]:
    """Not every item has a barcode. One without goes by its code or its name."""
    others = aliases if match.says("item", "barcode") else ()
    labels = zip(texts(match, "item"), *map(match.table.text, others), strict=True)
    return [next(filter(None, each), "") for each in labels]


def _unsellable(match: Match, marks: Marks, items: NDArray[np.str_]) -> Mask:
    """Rejected stock, and a blocked batch of an item that has others."""
    blocked = marks[Hold.BLOCKED.value]
    is_batch = blocked & (np.isin(items, items[~blocked]) | ("bin" in match))
    return np.asarray(marks[_UNSELLABLE] | is_batch)


def _rows(
    cells: Cells,
    read: StockFigures,
    marks: Marks,
    known: Mapping[str, Sequence[Any]],
    aliases: list[str],
    place_count: int,
    today: datetime.date,
) -> list[StockLine]:
    """Each row, with all but its quantities. Some of its fields are `known` already."""
    match, table = cells.match, cells.table
    costs, currencies = read.money("pack_cost" if "pack_cost" in match else "unit_cost")
    with np.errstate(all="ignore"):
        valued_at = figures(match, "stock_value").values / read.quantities("on_hand")
    numbers = {role: read.shares(role) for role in ("service_level", "fill_rate")}
    numbers |= {
        "unit_cost": costs,
        "price": read.money("price")[0] / (100 if match.says("price", "cents") else 1),
        "valued_at": valued_at,
        "min_order": read.quantities("min_order"),
    }
    packs = np.array([each.pack for each in read.stocked], float)
    numbers |= {measure: unit_loads(match, measure, packs) for measure in DIMENSIONS}
    numbers["forecast"], forecast_days = weekly_forecasts(match, read, place_count)
    columns: dict[str, Sequence[Any]] = {role: texts(match, role) for role in _LABELS}
    columns |= {role: list(map(_if_positive, each.tolist())) for role, each in numbers.items()}
    columns["replaced_by"] = [
        t if switch_of(t) is not False else "" for t in columns["replaced_by"]
    ]
    held = [hold for hold in Hold if hold.value in marks and marks[hold.value].any()]
    columns["hold"] = [
        Hold.REPLACED if successor else next((h for h in held if marks[h.value][at]), None)
        for at, successor in enumerate(columns["replaced_by"])
    ]
    for at, text in enumerate(columns["description"]):
        if _ENDED.search(text) and not columns["hold"][at]:
            cells.doubts[at].append(BuyingFile.said_discontinued(description=text))
    for role in _SHARED_BY_VARIANTS if "parent" in match else ():
        own = list(zip(texts(match, "parent"), columns[role], strict=True))
        of_parent = {parent: cell for parent, cell in own if parent and cell}
        columns[role] = [cell or of_parent.get(parent, cell) for parent, cell in own]
    groups = [name for name in table.columns if says(name, "category", "brand")]
    columns |= {
        **known,
        "row": table.rows.tolist(),
        "currency": currencies,
        "is_forecast_yearly": [forecast_days >= 364] * len(table),
        "due": days(match, "due", today),
        "unit": [each.unit for each in read.stocked],
        "unit_name": texts(match, "unit"),
        "purchase_unit": texts(match, "purchase_unit"),
        "pack_size": [each.pack for each in read.stocked],
        "aliases": list(zip(*map(table.text, aliases), strict=True)) or [()] * len(table),
        "groups": list(zip(*map(table.text, groups), strict=True)) or [()] * len(table),
        "counts_orders": [match.says("on_hand", "projected", "on_order", "ordered")] * len(table),
    }
    rows = zip(*columns.values(), strict=True)
    return [StockLine(**dict(zip(columns, row, strict=True))) for row in rows]


def _leave_out(
    cells: Cells, account: Account, marks: Marks, rows: list[StockLine], lost: Mask
) -> None:
    match, table = cells.match, cells.table
    account.leave_out(OTHER_ROWS, marks[OTHER_ROWS])
    levels = texts(match, "on_hand")
    is_absent = np.array([is_word(text, "not_stocked") for text in levels])
    account.leave_out("not stocked there", is_absent)
    unnamed = account.leave_out("no item", np.array([not row.item for row in rows]))
    account.leave_out(_UNSELLABLE, lost)
    stated = figures(match, "on_hand").values
    if numbers := list(map(str, table.rows[unnamed & (np.abs(stated) > 0)])):
        table.say(BuyingFile.rows_without_item(file=table.name, rows=numbers))
    is_blank = account.used & np.isnan(stated)
    blank = [rows[at] for at in np.flatnonzero(is_blank).tolist() if at not in cells.faults]
    if "on_hand" not in match:
        table.say(BuyingFile.no_stock_column())
    elif items := [row.item for row in blank if not row.hold]:
        table.say(BuyingFile.blank_stock(items=items))


def _in_place(
    row: StockLine,
    place: str,
    stock: Mapping[str, Array],
    at: int,
    cells: Cells,
    last_day: datetime.date | None,
) -> StockLine:
    units = float(stock["on_hand"][at])
    return replace(
        row,
        shop=place or row.shop,
        on_hand=units,
        batches=((last_day, units),) if last_day and units > 0 else (),
        on_order=_if_positive(stock["on_order"][at]) or 0.0,
        min_stock=_if_positive(stock["min_stock"][at]),
        max_stock=_if_positive(stock["max_stock"][at]),
        doubts=tuple(dict.fromkeys(cells.doubts.get(at, ()))),
        fault=cells.faults.get(at, ""),
    )


def _without_dumps(lines: list[StockLine], unsellable: set[int]) -> list[StockLine]:
    """Stock that cannot be sold makes a line only for an item, or a shop's item, with no other."""
    good = {(line.item, line.shop) for line in lines if line.row not in unsellable}
    items, shops = {item for item, _ in good}, {shop for _, shop in good}
    return [
        line
        for line in lines
        if line.row not in unsellable
        or line.item not in items
        or (line.shop in shops and (line.item, line.shop) not in good)
    ]


def _if_positive(value: float) -> float | None:
    """The value, or None for the 0 that exports put where they have no figure."""
    return float(value) if 0 < value < math.inf else None
