"""Which columns of a ledger hold the item, the supplier, the quantity and the money."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations, product

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.tables.layout.groups import HEADING
from forebuy.files.tables.layout.names import choose_one
from forebuy.files.tables.series.headings import MONEY_PER, is_supplier, net_first, role_of
from forebuy.files.tables.series.labels import item_columns
from forebuy.files.tables.series.unreadable import report_unreadable
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import PRICE as PLAIN_PRICE
from forebuy.files.tables.values.words import QUOTE
from forebuy.messages import Text, setting

_SAMPLE_ROWS = 400
_NO_COSTS = ("quantity", "volume", "takings", "label")
_ROUNDING = 0.01
_CLEAR_CHANGE = 0.1


@dataclass(frozen=True)
class LedgerColumns:
    """The columns that a user names. `cost` may hold a unit's price or a line's amount."""

    cost: str | int | None = None
    quantity: str | int | None = None
    item: str | int | None = None
    supplier: str | int | None = None


@dataclass(frozen=True)
class Roles:
    """The columns as found. There is a `price`, or an `amount` and a `quantity`."""

    price: str | None = None
    amount: str | None = None
    quantity: str | None = None
    items: tuple[str, ...] = ()
    supplier: str | None = None
    basis: str | None = None
    discount: str | None = None
    is_sales: bool = False
    """Whether the rows are sales that also give their cost."""

    @property
    def has_purchases(self) -> bool:
        """Whether the rows are order lines, and not only a list of prices by item."""
        return bool(self.quantity or self.supplier)

    @property
    def figures(self) -> list[str]:
        """The columns that the costs come from."""
        return [name for name in (self.price or self.amount, self.quantity) if name]


def find_roles(table: DataTable, named: LedgerColumns) -> Roles | None:
    """The roles of the columns, or None if the table is no ledger."""
    stated = {key: table.find(name) for key, name in vars(named).items() if name is not None}
    free = [n for n in table.columns if n not in (*table.date_columns(), *stated.values())]
    roles = {name: role_of(name) for name in free if table.kind(name) is Kind.NUMBER}
    labels = [name for name in free if roles.get(name, "label") in ("label", "unknown")]
    found = _with_labels(table, labels, stated)
    is_a_quote = sum(map(QUOTE.within, roles)) > 1 and not (found.supplier or found.quantity)
    is_no_cost = "cost" in stated and role_of(stated["cost"]) in _NO_COSTS
    if is_a_quote or is_no_cost or stated.get("cost") in table.date_columns():
        return None
    found = _with_figures(table.thinned(_SAMPLE_ROWS), found, roles, stated.get("cost"))
    _check_quantity(table, found, [name for name in roles if roles[name] == "amount"])
    is_priced = found.price or (found.amount and found.quantity)
    return found if is_priced and (found.has_purchases or found.items) else None


def _with_labels(table: DataTable, names: list[str], stated: dict[str, str]) -> Roles:
    names = [name for name in names if table.kind(name) in (Kind.TEXT, Kind.NUMBER)]
    suppliers = sorted(filter(is_supplier, names), key=lambda n: table.kind(n) is not Kind.TEXT)
    items = [stated["item"]] if "item" in stated else item_columns(table, names)
    return Roles(
        quantity=stated.get("quantity"),
        items=tuple(items or [name for name in names if name.startswith(HEADING)]),
        supplier=stated.get("supplier") or next(iter(suppliers), None),
    )


def _with_figures(few: DataTable, found: Roles, roles: dict[str, str], cost: str | None) -> Roles:
    """The column `cost` if it is named; or else what adds up; or else the likeliest headings."""

    def having(*wanted: str) -> list[str]:
        return [name for role in wanted for name in roles if roles[name] == role]

    # Beside a price, a volume is a market's turnover.
    volumes = having("volume") if found.supplier or not having("price") else []
    quantities = [found.quantity] if found.quantity else having("quantity") or volumes
    money = having("price", "cost", "amount")
    costs = [name for name in money if heads.COST.inside(name)]
    prices = [name for name in having("price") if name not in costs]
    sells = having("takings") or (prices and not _multiplied(few, quantities, prices, costs))
    if is_sales := bool(costs and sells and not found.supplier):
        money = costs
    found = replace(
        found,
        quantity=next(iter(quantities), None),
        basis=next(iter(having("basis")), None),
        discount=next(iter(having("discount")), None),
        is_sales=is_sales or bool(having("takings")),
    )
    factors = (
        quantities or having("unknown", "amount"),
        having("price", "cost") or having("unknown"),
    )
    if cost:
        found = _with_money(few, found, cost, role_of(cost))
    elif not is_sales and (
        triple := _multiplied(few, *factors, having("amount", "cost", "unknown"))
    ):
        found = replace(found, quantity=triple[0], price=triple[1], amount=triple[2])
    elif money and (best := _likeliest(few, money, roles, found.has_purchases)):
        found = _with_money(few, found, best, roles[best])
        if found.price and not is_sales:
            found = replace(found, amount=next(iter(net_first(having("amount"))), None))
    amounts = [cost] if cost else money or having("unknown")
    if not found.quantity and (pair := _unnamed_pair(few, having("unknown"), amounts)):
        found = replace(found, quantity=pair[0], price=None, amount=pair[1])
    return found


def _likeliest(table: DataTable, names: list[str], roles: dict[str, str], asks: bool) -> str | None:
    """A price before an amount, what was paid before what was charged, and net before gross."""

    def rank(name: str) -> tuple[bool, ...]:
        return (
            roles[name] == "amount",
            heads.TAKINGS.inside(name),
            roles[name] == "cost",
            not heads.BEFORE_TAX.inside(name),
            heads.WITH_TAX.within(name),
            not (heads.COST.inside(name) or heads.PER_UNIT.inside(name)),
            not any(w.are(name) for w in (heads.PRICE, heads.AMOUNT, heads.WHOLE_LINE)),
        )

    best = [name for name in names if rank(name) == min(map(rank, names))]
    if len(best) > 1 and asks:
        cause = "has several columns that may be the cost"
        raise table.error(cause, choose_one("column", best), choices=best)
    return best[0] if len(best) == 1 else None


def _with_money(few: DataTable, found: Roles, name: str, role: str) -> Roles:
    if not found.quantity:
        return replace(found, price=name)
    is_sure = heads.WHOLE_LINE.inside(name) or heads.PER_UNIT.inside(name) or MONEY_PER.search(name)
    grows = None if is_sure else _grows_with(few, found.items, name, found.quantity)
    is_amount = role == "amount" if grows is None else grows
    return replace(found, amount=name) if is_amount else replace(found, price=name)


def _check_quantity(table: DataTable, found: Roles, amounts: list[str]) -> None:
    """An amount is no unit cost, so say where there is nothing to divide it by."""
    if found.quantity or found.price not in amounts or PLAIN_PRICE.are(str(found.price)):
        return
    cause = f'has no quantity to divide "{found.price}" by'
    for name in filter(heads.QUANTITY.inside, table.columns):
        filled = table.unreadable_rows(name, with_errors=True)
        report_unreadable(table, name, filled, 0, "number")
    if found.supplier or (found.items and heads.WHOLE_LINE.inside(str(found.price))):
        remedy = Text(
            "Name it with ", setting("quantity_column"), ". If that is the cost of one unit"
        )
        raise table.error(cause, Text(remedy, ", use ", setting("column", found.price), "."))


def _grows_with(few: DataTable, items: Sequence[str], name: str, quantity: str) -> bool | None:
    """Whether an item's values are steadier once divided by `quantity`; None if that is unclear."""
    figures = pd.DataFrame({"value": few.numbers(name), "count": few.numbers(quantity)})
    figures = figures.abs().where(figures != 0).apply(np.log)
    figures["item"] = few.labels(items[0])[1] if items else 0
    moves = figures.dropna().groupby("item").diff().dropna()
    moves = moves[moves["count"].abs() > _CLEAR_CHANGE]
    if len(moves) < 3:
        return None
    whole, divided = moves["value"].abs().median(), (moves["value"] - moves["count"]).abs().median()
    return bool(divided < whole) if min(whole, divided) < 0.4 * max(whole, divided) else None


def _unnamed_pair(few: DataTable, counts: list[str], amounts: list[str]) -> tuple[str, str] | None:
    """A quantity and an amount by their figures: whole numbers that jump, and a value in step."""
    texts = [name for name in few.columns if few.kind(name) is Kind.TEXT]
    for quantity, amount in product(counts, amounts) if texts and len(counts) <= 3 else ():
        with suppress(InputError):
            numbers, values = few.numbers(quantity).dropna(), few.numbers(amount).dropna()
            are_apart = (numbers % 1 == 0).all() and not (values % 1 == 0).all()
            if are_apart and any(_grows_with(few, [text], amount, quantity) for text in texts[:4]):
                return quantity, amount
    return None


def _multiplied(
    few: DataTable, quantities: list[str], prices: list[str], amounts: list[str]
) -> tuple[str, str, str] | None:
    """The columns for which quantity times price gives the amount, whatever they are called."""
    numbers = {}
    for name in list(dict.fromkeys([*quantities[:4], *prices[:4], *amounts[:6]])):
        with suppress(InputError):  # a spare column need not be readable
            numbers[name] = np.abs(few.taken(slice(None)).numbers(name).to_numpy())
    found = []
    for quantity, price, amount in permutations(numbers, 3):
        if quantity in quantities and price in prices and amount in amounts:
            worth = numbers[quantity] * numbers[price]
            known = (worth > 0) & (numbers[amount] > 0)
            fits = np.abs(worth - numbers[amount])[known] <= _ROUNDING * worth[known]
            if known.sum() >= 3 and fits.mean() > 0.8:
                found.append((quantity, price, amount))
    # Where names do not tell them apart, the quantity is the one in whole numbers.
    whole = {name: float(np.mean(values % 1 == 0)) for name, values in numbers.items()}
    found = [t for t in found if (t[1], t[0], t[2]) not in found or whole[t[0]] > whole[t[1]] + 0.2]
    net = net_first([price for _, price, _ in found])
    return next((triple for triple in found if triple[1] == net[0]), None)
