"""Every export, read with the help of the others. Whatever is unclear is asked at once."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import NamedTuple, TypeVar

import numpy as np

from forebuy.errors import InputError
from forebuy.files.accounts import Account
from forebuy.files.buying.calendar import CalendarTable, read_calendar
from forebuy.files.buying.kits import KitTable, read_kits
from forebuy.files.buying.open_orders import OpenOrders, read_open_orders
from forebuy.files.buying.stock import StockSheet, match_stock, read_stock
from forebuy.files.buying.suppliers import SupplierTerms, read_suppliers
from forebuy.files.ledger.columns import find_roles
from forebuy.files.ledger.sheets import LedgerSheet
from forebuy.files.sales.items import headed_items
from forebuy.files.sales.read import match_sales
from forebuy.files.sales.table import SalesTable
from forebuy.files.schemas.choices import Choices, is_key, offers_name, unnumbered
from forebuy.files.schemas.doubts import other_kind
from forebuy.files.schemas.labels import item_columns, take_by_labels
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.order_lines import match_lines
from forebuy.files.series.labels import items_of
from forebuy.files.tables import Source, Upload, read_table, read_tables
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.options import NONE
from forebuy.files.tables.read import NoRowsError
from forebuy.files.tables.values.kinds import Kind
from forebuy.items.codes import Codes
from forebuy.messages import Mention, Text, under
from forebuy.scenario.series import LedgerCosts

_Read = TypeVar("_Read")
_LIKELY_COLUMNS = 3


class Sources(NamedTuple):
    """A buyer's exports. The first two are needed."""

    sales: Source | None
    stock: Source | None
    purchases: Source | None = None
    open_orders: Source | None = None
    suppliers: Source | None = None
    calendar: Source | None = None
    kits: Source | None = None
    offers: Sequence[Source] = ()

    @property
    def named(self) -> dict[str, Source]:
        """Those that are given, by the names that their choices of reading start with."""
        single = zip(self._fields[:-1], self[:-1], strict=True)
        found = {name: each for name, each in single if each is not None}
        return found | {offers_name(place): each for place, each in enumerate(self.offers)}


def several(sources: Source | Sequence[Source] | None) -> tuple[Source, ...]:
    """None, one or a list of them."""
    if sources is None:
        return ()
    return (
        (sources,)
        if isinstance(sources, str | Upload) or not isinstance(sources, Sequence)
        else tuple(sources)
    )


@dataclass(frozen=True, eq=False)
class Files:
    """What was read, with each file's match and account by its kind. An `empty` one has no rows.

    The files of `offers` are only opened, with a match for each sheet, as their reading needs the
    items' costs.
    """

    sales: SalesTable
    stock: StockSheet
    ledger: LedgerCosts | None
    open_orders: OpenOrders | None
    terms: SupplierTerms
    matches: dict[str, Match]
    accounts: dict[str, Account]
    empty: dict[str, str]
    calendar: CalendarTable | None
    offers: dict[str, list[Match]]
    kits: KitTable | None


def read_files(
    sources: Sources, choices: Mapping[str, Choices], controls: Sequence[str], today: datetime.date
) -> Files:
    """`controls` are the columns of the sales that the settings name."""
    read = partial(_read_once, sources, controls=controls, today=today)
    try:
        return read(choices)
    except InputError as error:
        # A pipe can be read only once.
        paths = [Path(each) for each in sources.named.values() if isinstance(each, str | Path)]
        can_repeat = all(path.is_file() for path in paths)
        raise _with_later_questions(error, read, choices) if can_repeat else error from None


def _with_later_questions(
    error: InputError,
    read: Callable[[Mapping[str, Choices]], Files],
    choices: Mapping[str, Choices],
) -> InputError:
    """`error`, and what would be asked next if each question got its likeliest answer."""
    answers: dict[str, str] = {}
    while asked := [each for each in error.questions if _is_open(each, answers)]:
        answers |= {each.setting: each.choices[0] for each in asked}
        try:
            read({kind: each.answered(answers) for kind, each in choices.items()})
        except InputError as later:
            error = error.with_others(q for q in later.questions if _is_open(q, answers))
    return error


def _is_open(question: InputError, answers: Mapping[str, str]) -> bool:
    return bool(question.choices) and is_key(question.setting) and question.setting not in answers


def _read_once(
    sources: Sources, choices: Mapping[str, Choices], controls: Sequence[str], today: datetime.date
) -> Files:
    reader = _Reader(sources, choices)
    reader.take_labels()
    shops = reader.labels("sales", "shop")
    sales = reader.read("sales", lambda match: _sales(match, controls, today))
    stock = reader.read("stock", lambda match: read_stock(match, shops, today))
    ledger = reader.read("purchases", _ledger)
    orders = reader.read("open_orders", lambda match: read_open_orders(match, today))
    stated = reader.read("suppliers", read_suppliers)
    calendar = reader.read("calendar", read_calendar)
    kits = reader.read("kits", lambda match: read_kits(match, reader.item_codes().has, today))
    sheet = reader.terms_sheet
    on_sheet = reader.attempt("stock", lambda: read_suppliers(sheet)[0]) if sheet else None
    if reader.errors or not (sales and stock):
        raise reader.errors[0].with_others(reader.errors[1:])
    terms = (on_sheet or SupplierTerms()) | stock.terms | (stated[0] if stated else SupplierTerms())
    accounts = {"sales": sales.account, "stock": stock.account}
    if "purchases" in reader.matches:
        accounts["purchases"] = ledger.account if ledger else _unused(reader.matches["purchases"])
    accounts |= {"open_orders": orders.account} if orders else {}
    accounts |= {"suppliers": stated[1]} if stated else {}
    accounts |= {"calendar": calendar.account} if calendar else {}
    accounts |= {"kits": kits.account} if kits else {}
    matches, empty, offers = reader.matches, reader.empty, reader.offers
    return Files(
        sales, stock, ledger, orders, terms, matches, accounts, empty, calendar, offers, kits
    )


class _Reader:
    """Opens the exports, and keeps their errors until all have been tried."""

    def __init__(self, sources: Sources, choices: Mapping[str, Choices]) -> None:
        self.errors: list[InputError] = []
        self.matches: dict[str, Match] = {}
        self.empty: dict[str, str] = {}
        self.offers: dict[str, list[Match]] = {}
        self.terms_sheet: Match | None = None
        for kind, source in sources.named.items():
            self.attempt(kind, partial(self._open, source, choices[kind]))

    def attempt(self, kind: str, work: Callable[[], _Read]) -> _Read | None:
        """What `work` gives; None if it fails."""
        try:
            return work()
        except InputError as error:
            match = self.matches.get(kind)
            if match and match.questions and (other := other_kind(match)):
                cause = Text(f"looks like {other}, not {match.schema.words}: it ", error.cause)
                error = error.but(cause=cause, remedy=Text("Is it the wrong file? ", error.remedy))
            self.errors.append(as_choices(error, kind))
            return None

    def read(self, kind: str, read: Callable[[Match], _Read]) -> _Read | None:
        """What `read` makes of an export that was given and could be opened."""
        match = self.matches.get(kind)
        return self.attempt(kind, lambda: read(match)) if match else None

    def labels(self, kind: str, role: str) -> list[str]:
        """The labels in the role's column, or else in those that may be it."""
        if not (match := self.matches.get(kind)):
            return []
        names = (
            match.columns(role) if role in match.terms else _headed(match, role)[:_LIKELY_COLUMNS]
        )
        if not names and role == "item":
            names = [n for n in match.free if match.table.kind(n) is Kind.TEXT] + match.unknown()
        return [label for name in names for label in match.table.labels(name)[0] if label]

    def item_codes(self) -> Codes:
        """Those of the stock sheet and of the sales."""
        return Codes([*self.labels("stock", "item"), *self.labels("sales", "item")])

    def take_labels(self) -> None:
        """The stock sheet's items and shops are those of the sales, and others' are the sheet's."""
        for role in ("item", "shop"):
            for kind in ("stock", "sales", "purchases", "open_orders"):
                if (match := self.matches.get(kind)) and role in match.schema.roles:
                    known = Codes(self.labels("sales" if kind == "stock" else "stock", role))
                    take_by_labels(match, role, _headed(match, role), known.has)

    def _open(self, source: Source, choices: Choices) -> None:
        kind, options = choices.file, choices.options
        if kind == "sales":
            match = match_sales(source, choices, options)
        elif kind == "stock":
            match, self.terms_sheet = match_stock(source, choices)
        elif kind == "purchases":
            sheets = [match_lines(table, choices) for table in read_tables(source, options)]
            match = next((each for each in sheets if "date" in each), sheets[0])
        elif unnumbered(kind) == "offers":
            try:
                tables = read_tables(source, options, is_price_list=True)
                self.offers[kind] = [Match(table, choices) for table in tables]
            except NoRowsError as error:
                self.empty[kind] = error.file
            return
        else:
            try:
                match = Match(read_table(source, options), choices)
            except NoRowsError as error:
                if kind not in ("open_orders", "calendar", "kits"):
                    raise
                self.empty[kind] = error.file
                return
        self.matches[kind] = match


def _headed(match: Match, role: str) -> list[str]:
    """The free columns that are headed like `role`, the likeliest first."""
    if role != "item" or role in match.terms:
        return [name for name in match.candidates(role) if "on_hand" not in match.fits(name)]
    if match.schema.kind == "sales":
        return [name for name in headed_items(match.table) if name in match.free]
    return list(dict.fromkeys([*item_columns(match.table, match.free), *match.candidates(role)]))


def _sales(match: Match, controls: Sequence[str], today: datetime.date) -> SalesTable:
    """A sale with no code goes by its item's name."""
    table, everything = match.table, np.ones(len(match.table), bool)
    names = [name for name in item_columns(table, match.free) if table.kind(name) is Kind.TEXT]
    match.settle("item")
    items = items_of(table, match.columns("item") and [*match.columns("item"), *names], everything)
    match.settle("cost")
    sales = SalesTable(match, items, everything, controls, today)
    if not items:
        raise table.error("names no items", "Export it with their codes.")
    return sales


def _ledger(match: Match) -> LedgerCosts | None:
    if any(role in match.stated and role not in match for role in ("date", "item", "cost")):
        return None
    if "date" not in match:
        match.ask("date", "has no column of dates")
    roles = find_roles(match)
    if roles is None:
        match.ask("cost", "does not say what a unit cost")
    match.check()
    return LedgerCosts(LedgerSheet(match, roles, None, [])) if roles else None


def _unused(match: Match) -> Account:
    account = Account(match.table)
    account.leave_out("no cost", account.used)
    return account


def as_choices(error: InputError, kind: str) -> InputError:
    """`error` with its settings as keys of `read`. A ledger's `column` is the `cost_column`."""

    def as_cost(mention: Mention) -> Mention | None:
        return mention._replace(name="cost_column") if mention.name == "column" else None

    if kind == "purchases" and error.setting == "column" and error.choices:
        choices = [*error.choices, NONE]  # An order list can do without the ledger's costs.
        error = error.but(remedy=choose_one("column", choices), choices=choices)
    return (error.worded(as_cost) if kind == "purchases" else error).worded(under(kind))
