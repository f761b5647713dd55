"""Which columns of a sales table hold the quantity, the money, the stock and the shop."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from forebuy.errors import InputError
from forebuy.files.sales.checks import doubts
from forebuy.files.sales.words import (
    SHOP,
    STOCK,
    STOCKOUT,
    is_list_price,
    is_plain_name,
    is_stock_level,
    role_of,
)
from forebuy.files.tables import DataTable
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import NO, YES
from forebuy.messages import Text, joined, setting
from forebuy.messages.exports import SalesFile
from forebuy.messages.figures import listed

_NUMBERED = ("id", "no", "nr", "nbr", "number", "code")


@dataclass(frozen=True)
class SalesColumns:
    """The columns that a user names. Those left out are worked out from the table."""

    quantity: str | int | None = None
    price: str | int | None = None
    revenue: str | int | None = None
    item: str | int | None = None
    controls: tuple[str, ...] = ()
    has_prices: bool = True
    stock: str | int | None = None
    stockout: str | int | None = None
    shop: str | int | None = None


def find_amounts(table: DataTable, named: SalesColumns, one_row_a_date: bool) -> dict[str, str]:
    """The columns that hold "quantity", "price" and "revenue", as far as there are any."""
    stated = {"quantity": named.quantity, "price": named.price, "revenue": named.revenue}
    found = {role: table.find(name) for role, name in stated.items() if name is not None}
    taken = {*found.values(), *map(table.find, named.controls)}
    taken |= set() if named.item is None else {table.find(named.item)}
    others = (named.stock, named.stockout, named.shop)
    taken |= {table.find(name) for name in others if name not in (None, "")}
    roles = {name: role_of(name) for name in table.value_columns() if name not in taken}
    if {"quantity", "revenue"} <= {*roles.values(), *found}:
        roles = {n: role for n, role in roles.items() if role != "price" or not is_list_price(n)}
    for role in ("quantity", "price", "revenue"):
        names = [name for name in roles if roles[name] == role]
        names = [name for name in names if is_plain_name(name)] or names
        if names and role not in found and len(found) < 2 and (named.has_prices or not found):
            if len(names) > 1:
                raise _ask(table, f"has several columns that may be the {role}", [role], names)
            found[role] = names[0]
    either, unknown = ([n for n in roles if roles[n] == role] for role in ("either", "unknown"))
    if "quantity" not in found and len(found) < 2:
        found |= _without_a_quantity(table, found, either, unknown, one_row_a_date)
    elif len(found) == 1 and named.has_prices and either:
        if len(either) > 1:
            raise _ask(table, "has several columns that may be the revenue", ["revenue"], either)
        found["revenue"] = either[0]
    if not found and one_row_a_date:
        raise _ask(table, "has no column of quantities", ["quantity"], list(table.columns))
    if any(stated[role] is None for role in found):
        table.warnings += doubts(table, found, [n for n in roles if n not in found.values()])
    return found


def _without_a_quantity(
    table: DataTable,
    found: dict[str, str],
    either: list[str],
    unknown: list[str],
    one_row_a_date: bool,
) -> dict[str, str]:
    """No name says "quantity": go by what is left, or else leave each row as one unit."""
    left = either or unknown
    if len(left) == 1 and either and "price" in found:
        amounts = table.numbers(left[0])
        if _all_whole(amounts / table.numbers(found["price"])):
            return {"revenue": left[0]}
        if _all_whole(amounts):
            return {"quantity": left[0]}
    elif len(left) == 1 and (one_row_a_date or (either and "revenue" in found)):
        return {"quantity": left[0]}
    elif len(left) == 1 and either and not _all_whole(table.numbers(left[0])):
        table.warnings.append(SalesFile.price_guessed(column=left[0]))
        return {"price": left[0]}
    if either or (unknown and one_row_a_date):
        roles = ["quantity", "revenue" if "price" in found else "price"]
        raise _ask(table, "does not say which column is the quantity", roles, left)
    if unknown:
        table.warnings.append(SalesFile.one_unit_a_row(columns=unknown))
    return {}


def _all_whole(values: np.typing.ArrayLike) -> bool:
    numbers = np.asarray(values, dtype=float)
    numbers = numbers[np.isfinite(numbers)]
    return bool(np.mean(abs(numbers - numbers.round()) < 0.02) > 0.95) if numbers.size else False


def _ask(table: DataTable, cause: str, roles: list[str], names: list[str]) -> InputError:
    options = joined((setting(f"{role}_column") for role in roles), " or ")
    remedy = Text("Use ", options, f" for one of {listed(names)}.")
    return table.error(cause, remedy, choices=names)


def find_trading(table: DataTable, named: SalesColumns, taken: Collection[str]) -> dict[str, str]:
    """The columns that tell sales from demand: "stock", "stockout" and "store". "" names none."""
    spare = [name for name in table.columns if name not in taken]
    marks = [name for name in spare if STOCKOUT.within(name) and _is_amount(table, name)]
    levels = [name for name in spare if name not in marks and is_stock_level(name)]
    levels = sorted(levels, key=lambda name: not STOCK.are(name))
    shops = [name for name in spare if SHOP.within(name) and _is_label(table, name)]
    guesses = {
        "stock": (named.stock, [name for name in levels if _is_amount(table, name)]),
        "stockout": (named.stockout, marks),
        "store": (named.shop, shops),
    }
    return {
        role: table.find(stated) if stated is not None else names[0]
        for role, (stated, names) in guesses.items()
        if stated != "" and (stated is not None or names) and role not in named.controls
    }


def _is_amount(table: DataTable, name: str) -> bool:
    """Whether a column holds numbers, or yes and no."""
    if table.kind(name) is Kind.NUMBER:
        return True
    labels = table.thinned().labels(name)[0]
    return all(not label or YES.are(label) or NO.are(label) for label in labels)


def _is_label(table: DataTable, name: str) -> bool:
    """Numbers name shops only if that is all their heading says, unlike "Store sales"."""
    if table.kind(name) is not Kind.NUMBER:
        return True
    words = name.replace("_", " ").split()
    return SHOP.are(name) or (len(words) == 2 and words[1].casefold().strip(".") in _NUMBERED)
