"""Which columns of a ledger hold the item, the supplier, the quantity and the money."""

from dataclasses import dataclass
from itertools import product

from forebuy.files.schemas.choices import Choices
from forebuy.files.schemas.identities import grows_with, products, whole_share
from forebuy.files.schemas.labels import item_columns
from forebuy.files.schemas.match import Match
from forebuy.files.schemas.schema import Tier
from forebuy.files.series.unreadable import report_unreadable
from forebuy.files.tables.layout.groups import HEADING
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.vocabulary import is_word, says
from forebuy.messages import Text, setting

_MONEY = ("price", "cost", "amount")
_NO_COSTS = {"quantity", "volume", "takings", "label"}
_MOST_UNKNOWN = 3


@dataclass(frozen=True)
class LedgerColumns:
    """The columns that a user names. `cost` may hold a unit's price or a line's amount."""

    cost: str | int | None = None
    quantity: str | int | None = None
    item: str | int | None = None
    supplier: str | int | None = None

    @property
    def choices(self) -> Choices:
        """As the matcher takes them."""
        return Choices.naming("purchases", **vars(self))


@dataclass(frozen=True)
class Roles:
    """The columns as found. There is a `price`, or an `amount` and a `quantity`."""

    price: str | None
    amount: str | None
    quantity: str | None
    items: tuple[str, ...]
    supplier: str | None
    is_sales: bool
    """Whether the rows are sales that also give their cost."""

    @property
    def has_purchases(self) -> bool:
        """Whether the rows are order lines, and not only a list of prices by item."""
        return bool(self.quantity or self.supplier)

    @property
    def figures(self) -> list[str]:
        """The columns that the costs come from."""
        return [name for name in (self.price or self.amount, self.quantity) if name]


def find_roles(match: Match) -> Roles | None:
    """The roles of the columns, or None if the table is no ledger."""
    match.check()
    table, named = match.table, match.column("cost")
    items = _items(match)
    match.settle("supplier")
    match.choose("supplier", _parties(match))
    is_quote = len(match.candidates("market_figure")) > 1
    is_quote = is_quote and "supplier" not in match and "quantity" not in match
    claims = set(match.fits(named)) if named and not match.export else set()
    is_no_cost = named in table.date_columns() or (claims & _NO_COSTS and claims.isdisjoint(_MONEY))
    if is_quote or is_no_cost:
        return None
    has_takings = bool(match.candidates("takings"))
    is_sales = _take_figures(match)
    _take_unnamed_pair(match)
    match.settle("basis", "discount", "unit", "units_in_pack", "currency", "exchange_rate")
    price, amount = _price_and_amount(match, items)
    quantity, supplier = match.column("quantity"), match.column("supplier")
    roles = Roles(price, amount, quantity, items, supplier, is_sales or has_takings)
    _check_quantity(match, roles)
    is_priced = price or (amount and quantity)
    return roles if is_priced and (roles.has_purchases or items) else None


def _items(match: Match) -> tuple[str, ...]:
    """The column of items, and then those that describe them."""
    names = [name for name in match.free if "supplier" not in match.fits(name)]
    found = item_columns(match.table, names) or [n for n in names if HEADING in n.split()]
    if "item" in match.terms:
        found = [*match.columns("item"), *(found if "item" not in match.stated else ())]
    match.take("item", *found[:1])
    return tuple(found)


def _parties(match: Match) -> list[str]:
    """In an account book, where each row is a bill with a memo, "Name" is the other party's."""
    kinds = [name for name in match.free if is_word(name, "kind")]
    has_bills = any(is_word(text, "document") for n in kinds for text in match.sample.labels(n))
    has_memo = any(says(name, "remark", "description") for name in match.free)
    return (
        [name for name in match.free if is_word(name, "name")][:1] if has_bills and has_memo else []
    )


def _take_figures(match: Match) -> bool:
    """By what adds up, or else by the likeliest headings. True if the rows are sales."""
    prices, costs, amounts = map(match.candidates, _MONEY)
    money = list(dict.fromkeys([*prices, *costs, *amounts]))
    volumes = match.candidates("volume") if "supplier" in match or not prices else []
    quantities = match.columns("quantity") or match.candidates("quantity") or volumes
    paid = [name for name in money if says(name, "cost", "purchase")]
    charged = [name for name in prices if name not in paid]
    sells = match.candidates("takings") or (
        charged and not products(match.sample, quantities, charged, paid)
    )
    is_sales, unknown = bool(paid and sells and "supplier" not in match), match.unknown()
    if "cost" not in match.terms and not is_sales:
        factors = quantities or [*unknown, *amounts], [*prices, *costs] or unknown
        for triple in products(match.sample, *factors, [*amounts, *costs, *unknown])[:1]:
            for role, name in zip(("quantity", "cost", "amount"), triple, strict=True):
                match.take(role, name)
    if quantities:
        match.take("quantity", quantities[0])
    if "cost" not in match.terms:
        _take_likeliest(match, paid if is_sales else money)
        if not is_sales and match.column("cost") in (*prices, *costs):
            match.take("amount", *match.candidates("amount")[:1])
    return is_sales


def _take_likeliest(match: Match, names: list[str]) -> None:
    """A price before an amount, and what was paid before what was charged."""

    def rank(name: str) -> tuple[object, ...]:
        role = next(each for each in _MONEY if each in match.fits(name))
        fit, is_paid = match.fits(name)[role], says(name, "cost", "purchase")
        return role == "amount", says(name, "sales"), role == "cost", fit.leanings, not is_paid, fit

    names = [name for name in names if name in match.free]
    best = sorted(name for name in names if rank(name) == min(map(rank, names)))
    best = [name for name in best if name == best[0] or not match.sample.are_same(name, best[0])]
    if len(best) > 1 and ("quantity" in match or "supplier" in match):
        cause = "has several columns that may be the cost"
        raise match.table.error(cause, choose_one("column", best), choices=best)
    if len(best) == 1:
        match.take("cost", best[0])


def _take_unnamed_pair(match: Match) -> None:
    """A quantity and an amount by their figures: whole numbers that jump, and a value in step."""
    sample, counts = match.sample, match.unknown()
    if "quantity" in match.terms or len(counts) > _MOST_UNKNOWN:
        return
    texts = [name for name in match.table.columns if match.table.kind(name) is Kind.TEXT][:4]
    for quantity, amount in product(counts, match.columns("cost") or counts):
        are_apart = whole_share(sample.numbers(quantity)) == 1 > whole_share(sample.numbers(amount))
        if are_apart and any(grows_with(sample, amount, quantity, text) for text in texts):
            match.take("quantity", quantity)
            match.take("cost", amount)
            match.terms["amount"] = match.terms["cost"]
            return


def _price_and_amount(match: Match, items: tuple[str, ...]) -> tuple[str | None, str | None]:
    """A cost with no amount beside it may be the amount itself."""
    cost, amount, quantity = map(match.column, ("cost", "amount", "quantity"))
    if not cost or not quantity or (amount and "amount" in match.stated):
        return cost, amount
    is_sure = says(cost, "whole", "per", "unit", "unitary", "average", "pack")
    grows = None if is_sure else grows_with(match.sample, cost, quantity, next(iter(items), None))
    if grows is None:
        grows = cost == amount or match.fits(cost).keys() & set(_MONEY) == {"amount"}
    return (None, cost) if grows else (cost, amount)


def _check_quantity(match: Match, roles: Roles) -> None:
    """An amount is no unit cost, so say where there is nothing to divide it by."""
    table, name = match.table, roles.price
    if roles.quantity or not name or "cost" in match.stated or is_word(name, "bare_price"):
        return
    if match.fits(name).keys() & set(_MONEY) != {"amount"}:
        return
    for other in table.columns:
        if (fit := match.schema.roles["quantity"].fit(other)) and fit.tier <= Tier.LIKELY:
            report_unreadable(table, other, table.unreadable_rows(other, True), 0, "number")
    if roles.supplier or (roles.items and says(name, "whole")):
        remedy = Text("Name it with ", setting("quantity_column"), ". If that is the cost of one ")
        remedy = Text(remedy, "unit, use ", setting("column", name), ".")
        raise table.error(f'has no quantity to divide "{name}" by', remedy, choices=match.unknown())
