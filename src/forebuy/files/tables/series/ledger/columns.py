"""Which columns of a ledger hold the item, the supplier, the quantity and the money."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import pandas as pd

from forebuy.errors import InputError, setting
from forebuy.files.tables.layout.groups import HEADING
from forebuy.files.tables.layout.names import listed
from forebuy.files.tables.series.labels import item_columns
from forebuy.files.tables.table import DataTable
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import COUNTER, QUOTE, WHEN

_SAMPLE_ROWS = 400
_ROUNDING = 0.01
_MONEY_PER = re.compile(r"(?i)([$€£¥]|\b(usd|eur|gbp|chf|ct|cents?)) ?(/|per) ?\w")
_MONEY = re.compile(r"(?i)[$€£¥]|\b(usd|eur|gbp|chf)\b")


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


def role_of(name: str) -> str:
    """What a column of numbers holds, by its name. A "cost" may be a unit's or a line's."""
    if heads.PRICE_BASIS.are(name):
        return "basis"
    if heads.PLACE.are(name):
        return "label"
    says_tax = heads.BEFORE_TAX.within(name) or heads.WITH_TAX.within(name)
    if heads.DISCOUNT.inside(name) and not heads.PRICE.inside(name):
        return "discount"
    if (heads.TAX.inside(name) and not says_tax) or heads.OTHER_FIGURE.within(name):
        return "other"
    is_cost, is_whole = heads.COST.inside(name), heads.WHOLE_LINE.inside(name)
    is_money = is_cost or is_whole or heads.AMOUNT.inside(name)
    if heads.PRICE.inside(name) or _MONEY_PER.search(name):
        return "amount" if is_whole else "price"
    if heads.PER_UNIT.inside(name) and is_money and not is_whole:
        return "price"
    if heads.QUANTITY.inside(name) and not _MONEY.search(name):
        return "quantity"
    if heads.VOLUME.inside(name):
        return "volume"
    if heads.TAKINGS.inside(name) and not is_cost:
        return "takings"
    labels = (heads.CODE, heads.ITEM, heads.SUPPLIER, heads.PLACE, heads.HOUR, WHEN)
    if is_whole or heads.AMOUNT.inside(name) or says_tax:
        return "amount"
    if COUNTER.are(name) or heads.CODE.within(name) or heads.ORDER.within(name):
        return "label"
    if is_cost or _MONEY.search(name):
        return "cost"
    return "label" if any(words.inside(name) for words in labels) else "unknown"


def find_roles(table: DataTable, named: LedgerColumns) -> Roles | None:
    """The roles of the columns, or None if the table is no ledger."""
    stated = {key: table.find(name) for key, name in vars(named).items() if name is not None}
    free = [n for n in table.columns if n not in (*table.date_columns(), *stated.values())]
    roles = {name: role_of(name) for name in free if table.kind(name) is Kind.NUMBER}
    labels = [name for name in free if roles.get(name, "label") in ("label", "unknown")]
    labels = [name for name in labels if table.kind(name) is not Kind.DATE]
    suppliers = sorted(filter(_is_supplier, labels), key=lambda n: table.kind(n) is not Kind.TEXT)
    suppliers = [name for name in suppliers if table.kind(name) is not Kind.BLANK]
    supplier = stated.get("supplier") or next(iter(suppliers), None)
    items = [stated["item"]] if "item" in stated else item_columns(table, labels)
    items = items or [name for name in labels if name.startswith(HEADING)]
    if sum(map(QUOTE.within, roles)) > 1 and not (supplier or "quantity" in stated):
        return None
    few = table.thinned(_SAMPLE_ROWS)

    def having(*wanted: str) -> list[str]:
        return [name for role in wanted for name in roles if roles[name] == role]

    money = having("price", "cost", "amount")
    quantities = having("quantity") or having("volume") * (bool(supplier) or not having("price"))
    quantities = [stated["quantity"]] if "quantity" in stated else quantities
    costs = [name for name in money if heads.COST.inside(name)]
    sells = having("takings") or [n for n in having("price") if n not in costs]
    is_sales = bool(costs and sells) and not supplier
    if is_sales and not having("takings") and _product(few, quantities, sells, costs):
        is_sales = False  # a price and the line's total cost
    found = Roles(
        quantity=next(iter(quantities), None),
        items=tuple(items),
        supplier=supplier,
        basis=next(iter(having("basis")), None),
        discount=next(iter(having("discount")), None),
        is_sales=is_sales or bool(having("takings")),
    )
    if "cost" in stated:
        role = role_of(stated["cost"])
        if (
            role in ("quantity", "volume", "takings", "label")
            or stated["cost"] in table.date_columns()
        ):
            return None
        found = _with_money(few, found, stated["cost"], role)
    elif triple := _product(
        few,
        quantities or having("unknown", "amount"),
        [name for name in having("price", "cost") if name in costs or not is_sales]
        or having("unknown"),
        having("amount", "cost", "unknown") * (not is_sales),
    ):
        quantity, price, amount = triple
        found = replace(found, quantity=quantity, price=price, amount=amount)
    elif money and (found.has_purchases or items):
        best = _likeliest(table, costs if is_sales else money, roles, found.has_purchases)
        if best is None:
            return None
        found = _with_money(few, found, best, roles[best])
        if found.price and not is_sales:
            found = replace(found, amount=next(iter(_net_first(having("amount"))), None))
    is_priced = found.price or (found.amount and found.quantity)
    return found if is_priced and (found.has_purchases or found.items) else None


def _is_supplier(name: str) -> bool:
    return heads.SUPPLIER.inside(name) and not any(
        words.within(name) for words in (heads.ITEM, heads.ORDER, heads.CURRENCY)
    )


def _net_first(names: list[str]) -> list[str]:
    return sorted(names, key=lambda n: (not heads.BEFORE_TAX.inside(n), heads.WITH_TAX.within(n)))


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
        remedy = f"Choose one with {setting('column')}: {listed(best)}."
        cause = "has several columns that may be the cost"
        raise InputError(cause, remedy, table.place(), table.name, best)
    return best[0] if len(best) == 1 else None


def _with_money(few: DataTable, found: Roles, name: str, role: str) -> Roles:
    if not found.quantity:
        return found if role == "amount" and found.supplier else replace(found, price=name)
    is_sure = role == "price" or heads.WHOLE_LINE.inside(name)
    grows = None if is_sure else _grows_with_quantity(few, found, name)
    is_amount = role == "amount" if grows is None else grows
    return replace(found, amount=name) if is_amount else replace(found, price=name)


def _grows_with_quantity(few: DataTable, found: Roles, name: str) -> bool | None:
    """Whether an item's values are steadier once divided by the quantity; None if it is unclear."""
    figures = pd.DataFrame({"value": few.numbers(name), "count": few.numbers(str(found.quantity))})
    figures = figures.abs().where(figures != 0).dropna()
    items = few.text(found.items[0])[figures.index] if found.items else np.zeros(len(figures))
    moves = figures.apply(np.log).groupby(np.asarray(items)).diff().dropna()
    moves = moves[moves["count"] != 0]
    if len(moves) < 3:
        return None
    whole, divided = moves["value"].abs().median(), (moves["value"] - moves["count"]).abs().median()
    return bool(divided < whole) if min(whole, divided) < 0.6 * max(whole, divided) else None


def _product(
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
    net = _net_first([price for _, price, _ in found])
    return next((triple for triple in found if triple[1] == net[0]), None)
