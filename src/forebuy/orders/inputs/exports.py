"""The exports, read and joined into a line for each item that may be ordered."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from forebuy.errors import InputError
from forebuy.files.accounts import READ, USED, Outcome
from forebuy.files.buying.calendar import CalendarRow
from forebuy.files.buying.open_orders import OpenLine
from forebuy.files.buying.taken import Taken
from forebuy.files.buying.terms import Terms
from forebuy.files.schemas.choices import Choices, unnumbered
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import is_foreign, schema_of
from forebuy.files.systems import read_system
from forebuy.files.tables import Upload
from forebuy.files.vocabulary import says
from forebuy.fit.demand.options import DemandOptions
from forebuy.items.base import Base, read_base
from forebuy.items.codes import Codes
from forebuy.items.panel import ItemSales
from forebuy.messages import Message, Text, joined, setting
from forebuy.messages.days import Keeping
from forebuy.messages.events import CalendarFile
from forebuy.messages.exports import BuyingFile, LedgerFile, in_roles
from forebuy.messages.figures import counted, listed
from forebuy.messages.network import KitFile
from forebuy.messages.offer_files import OfferFile
from forebuy.messages.orders import OrderExports
from forebuy.model import Now
from forebuy.orders.inputs.asked import Asked
from forebuy.orders.inputs.calendar import events_by_item
from forebuy.orders.inputs.connecting import connected
from forebuy.orders.inputs.cost_changes import CostChange, cost_changes
from forebuy.orders.inputs.currencies import Currencies
from forebuy.orders.inputs.doubles import doubles
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.kits import add_kits, recipes_of
from forebuy.orders.inputs.line_maker import LineMaker
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.network import Network, idle_lines
from forebuy.orders.inputs.offers import offer_book
from forebuy.orders.inputs.open_orders import by_line
from forebuy.orders.inputs.purchases import PurchaseLedger, ledger_currencies
from forebuy.orders.inputs.reading import Files, Sources, read_files
from forebuy.orders.inputs.recollection import Recollection
from forebuy.orders.inputs.settings import Settings, check_settings, read_settings
from forebuy.orders.inputs.slips import take_price_as_cost
from forebuy.orders.inputs.stock import StockIndex
from forebuy.orders.inputs.vendors import Vendors

__all__ = ["Exports", "Sources", "read_asked"]

_STALE_DAYS = 14
_NO_ROWS = {
    "calendar": CalendarFile.no_rows,
    "open_orders": BuyingFile.no_open_orders,
    "kits": KitFile.no_rows,
}
# A freight may stretch a depot's cycle, and its shops' forecasts should then still reach.
_LIKELY_CYCLE_DAYS = 182
_MONEY = ("price", "cost", "rate", "wholesale", "net", "valuation", "purchase", "money")


class Records(NamedTuple):
    """What the lines were made from. `offer_costs` are the regular ones, by file of offers."""

    stock: StockIndex
    open_orders: Mapping[tuple[str, str], Sequence[OpenLine]]
    ledger: PurchaseLedger | None
    offer_costs: Mapping[str, Mapping[str, float]]
    network: Network


@dataclass(frozen=True, eq=False)
class Exports:
    """`taken` says how each file was read. `unlisted` items were sold lately, but have no line.

    `slips` are those of the `warnings` that say a figure is probably in another unit.
    The `calendar` has the rows in use, with suppliers' closures.
    """

    lines: list[Line]
    history: History
    settings: Settings
    terms: dict[str, Terms]
    taken: dict[str, Taken]
    unlisted: list[str]
    files: list[Path]
    calendar: tuple[CalendarRow, ...]
    cost_changes: tuple[CostChange, ...]
    vendors: Vendors
    slips: tuple[Message, ...]
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    asked: Asked
    records: Records
    recollection: Recollection = field(default_factory=Recollection)

    @property
    def date(self) -> datetime.date:
        """The day of the list."""
        return self.history.date

    @property
    def network(self) -> Network:
        """Which lines draw on which."""
        return self.records.network

    def sales_of(self, place: int) -> ItemSales:
        """All that the line serves: its own sales, its shops' and its kits'."""
        return self.network.sales(place, self.history)

    @property
    def separator(self) -> str:
        """For the CSV files that we write: a semicolon if any export has them."""
        return ";" if any(each.separator == ";" for each in self.taken.values()) else ","

    def with_buyer(self, table: Mapping[str, Any]) -> "Exports":
        """As if the settings had had this [buyer]."""
        given = self.asked.settings
        base = read_base({} if given is None else given, check_settings)
        asked = replace(self.asked, settings=Base({**base.tables, "buyer": table}, base.file))
        return replace(self, settings=self.settings.with_buyer(table), asked=asked)

    def terms_of(self, supplier: str) -> Terms:
        """A supplier that is not listed has no minimum and no freight."""
        return self.terms.get(supplier.casefold(), Terms())


def read_asked(asked: Asked) -> Exports:
    """The keys of `asked.read` start with the name of one of its sources. Nothing is solved."""
    sources, read, system = asked.sources, asked.read, asked.system
    settings = replace(read_settings(asked.settings), accepts_prices=asked.accept_prices)
    day = _day(asked.date) or settings.date
    own = (
        None
        if system is None
        else read_system(system if isinstance(system, Upload) else Path(system))
    )
    if sources.sales is None or sources.stock is None:
        needed = "sales" if sources.sales is None else "stock"
        raise InputError("this export is needed", "Give a file or a data frame.", needed)
    stated = {**settings.read, **read}
    choices = {name: Choices.of(name, stated, own) for name in sources.named}
    _check_files_named(read, sources)
    controls = list(DemandOptions(**settings.base.tables["demand"]).controls)
    files = read_files(sources, choices, controls, day or datetime.date.today())
    said = [*settings.warnings, *doubles(files.matches)]
    lines, history, terms, changes, vendors, records, of_joining = _joined(
        files, settings, day, asked
    )
    taken = _taken(files)
    items = {line.item for line in lines}
    unlisted = [item for item in history.items if item not in items and history.sold_lately(item)]
    slips = _of_lines({line.name: line.slip for line in lines if line.slip})
    said += _of_lines({line.name: line.ledger_fault for line in lines if line.ledger_fault})
    said = [*slips, settings.note, *_columns_read(taken), *said, *of_joining]
    said += [message for each in taken.values() for message in (*each.notes, *each.warnings)]
    notes = [each for each in said if each.severity == "note"]
    warnings = [each for each in said if each.severity != "note"]
    given = (*sources.named.values(), system)
    paths = [Path(each) for each in given if isinstance(each, str | Path)]
    unique = (
        tuple(dict.fromkeys(slips)),
        tuple(dict.fromkeys(notes)),
        tuple(dict.fromkeys(warnings)),
    )
    rows = tuple(files.calendar.rows.values()) if files.calendar else ()
    paths += settings.files
    return Exports(
        lines,
        history,
        settings,
        terms,
        taken,
        unlisted,
        paths,
        rows,
        changes,
        vendors,
        *unique,
        asked,
        records,
    )


def _check_files_named(read: Mapping[str, Any], sources: Sources) -> None:
    """A date or a supplier that is meant for a file of offers must not go unheard."""
    for key in read:
        name = key.partition(".")[0]
        if unnumbered(name) == "offers" and name not in sources.named:
            given = counted(len(sources.offers), "file")
            remedy = 'The first is "offers", the second "offers2", and so on.'
            raise InputError(f"{key[:60]!r} is about none of the {given} of offers", remedy, "read")


def _joined(
    files: Files, settings: Settings, day: datetime.date | None, asked: Asked
) -> tuple[
    list[Line], History, dict[str, Terms], tuple[CostChange, ...], Vendors, Records, list[Message]
]:
    """The lines, their sales, their suppliers' terms and offers, and what there is to say."""
    sales, ledger, file = files.sales, files.ledger, files.matches["stock"].table.name
    shops = sales.match.table.labels(name)[0] if (name := sales.match.column("shop")) else []
    index = StockIndex(
        files.stock.lines, Codes(sales.items.names if sales.items else ()), shops, file
    )
    if files.kits:
        add_kits(files.kits, index, sales)
    history = History(sales, index, settings, day)
    recipes = recipes_of(files.kits, index) if files.kits else {}
    take_price_as_cost(files.matches["stock"], index, history)
    named = Counter([*(line.currency for line in index.lines), *files.terms.currencies.values()])
    named += ledger_currencies(ledger) if ledger else Counter()
    money = Currencies(settings.currency or files.stock.sold_in, named, files.terms)
    coming = {}
    if files.open_orders:
        coming = by_line(files.open_orders, index, history, files.matches["open_orders"].table.name)
    purchases = PurchaseLedger(ledger, index, money, history.date) if ledger else None
    calendar = files.calendar.rows.values() if files.calendar else ()
    maker = LineMaker(index, history, settings, purchases, files.terms, money, calendar)
    book = offer_book(files, index, maker, money, history.date, asked.kept_offers)
    lines, terms = maker.lines(coming, book), money.terms()
    _check_match(lines, history, file)
    have_cycles = {name for name, each in terms.items() if each.has_cycle}
    slack = dict.fromkeys(have_cycles, settings.periods_in(_LIKELY_CYCLE_DAYS))
    network = connected(lines, recipes, history, slack)
    lines = list(network.lines)
    if files.calendar:
        history.take_events(events_by_item(files.calendar, index, history, lines))
    said = [*index.said, *money.messages(), *_idle_places(lines), *maker.assumed, *book.messages()]
    if parts := network.links.unlisted:
        said.append(KitFile.unlisted_parts(items=list(parts)))
    said += _unread(files.matches["stock"], lines, history)
    named_in_terms = terms.keys() | files.terms.order_days.keys()
    in_use = {name.casefold() for line in lines for name in (*line.suppliers, line.depot)}
    if strays := sorted(named_in_terms - in_use):
        said.append(
            OrderExports.stray_suppliers(suppliers=[files.terms.spellings[s] for s in strays])
        )
    if (then := files.stock.counted) and (history.date - then).days > _STALE_DAYS:
        said.append(OrderExports.stale_stock(file=file, day=then))
    changes = (each for item in book.items for each in cost_changes(book, maker.known(item)))
    records = Records(index, coming, purchases, book.regular_costs, network)
    vendors = Vendors(lines, book, maker, money, files.terms)
    return lines, history, terms, tuple(changes), vendors, records, said


def _taken(files: Files) -> dict[str, Taken]:
    for match in files.matches.values():
        match.table.notes[:] = [n for n in match.table.notes if not LedgerFile.columns_read.made(n)]
    taken = {kind: Taken.of(files.matches[kind], each) for kind, each in files.accounts.items()}
    for kind, file in files.empty.items():
        nothing = [Outcome(name, 0, 0.0) for name in (READ, USED)]
        say = _NO_ROWS.get(kind, OfferFile.no_rows)
        taken[kind] = Taken(file, outcomes=nothing, notes=(say(file=file),))
    return taken


def _unread(stock: Match, lines: Sequence[Line], history: History) -> Iterator[Message]:
    """What the list had to do without."""
    keeps = all(line.supply.shelf_life == math.inf for line in lines)
    is_settled = "shelf_life" in stock or "shelf_life" in stock.stated
    if history.is_daily and keeps and not is_settled:
        yield Keeping.taken_to_keep()
    has_costs = "unit_cost" in stock or "pack_cost" in stock or "unit_cost" in stock.stated
    if not has_costs and not all(line.unit_cost for line in lines):
        unused = [name for name in stock.figures() if "label" not in stock.fits(name)]
        if columns := [name for name in unused if is_foreign(name) or says(name, *_MONEY)]:
            yield OrderExports.cost_unread(columns=columns)


def _idle_places(lines: Sequence[Line]) -> Iterator[Message]:
    """Stock in a place that sells nothing, such as a central warehouse, serves no line."""
    idle = idle_lines(lines)
    for shop in sorted({line.shop for line in idle}):
        own = [line for line in idle if line.shop == shop]
        units, items = sum(line.position for line in own), sorted(line.item for line in own)
        yield OrderExports.idle_place(shop=shop, units=units, items=items)


def _of_lines(messages: Mapping[str, Message]) -> list[Message]:
    """One warning for all the lines named, since the list's tables have each one's."""
    if not messages:
        return []
    line, *others = messages
    say = OrderExports.several_lines if others else OrderExports.one_line
    return [say(line=line, message=messages[line], others=others)]


def _columns_read(taken: Mapping[str, Taken]) -> Iterator[Message]:
    for kind, each in taken.items():
        if each.columns:
            known = schema_of(unnumbered(kind)).roles
            roles = {known[r].in_words: name for r, name in each.columns.items()}
            yield OrderExports.columns_read(file=Path(each.file).name, **in_roles(roles))


def _day(date: Any) -> datetime.date | None:
    try:
        return Now(date=date).date
    except InputError as error:
        raise error.but(key="date") from None


def _check_match(lines: Sequence[Line], history: History, file: str) -> None:
    if any(
        line.has_sales or line.stock.fault or (line.guess and line.guess.like) for line in lines
    ):
        return
    columns = setting("stock.item_column"), setting("sales.item_column")
    ours, theirs = [line.item for line in lines[:3]], history.items[:3]
    raise InputError(
        f"none of its items, such as {listed(ours)}, has sales before {history.date} in "
        f"{history.file}, which has {listed(theirs)}",
        Text("Name the columns of codes with ", joined(columns, " and "), "."),
        file=file,
    )
