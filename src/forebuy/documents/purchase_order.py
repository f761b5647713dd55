"""A purchase order, as a CSV file and as a page to print. It holds only what a supplier may see."""

import datetime
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from functools import cache
from typing import Any, NamedTuple

import pandas as pd
from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from forebuy.documents.tables import csv_bytes
from forebuy.messages.figures import number

_ALWAYS = ("Supplier", "Item", "Quantity", "Unit price", "Amount")


class Buyer(NamedTuple):
    """Who places the orders."""

    name: str = ""
    address: str = ""
    email: str = ""


class Measure(NamedTuple):
    """A unit by the `name` that the exports give it, which is so many of the list's `units`."""

    name: str = ""
    units: float = 1.0


class OrderLine(NamedTuple):
    """The `quantity` and the `price` are in the list's `unit`. Loose goods have no `pack`.

    `code` is the supplier's for our `item`, which our own system counts in the unit `kept_in`.
    """

    item: str
    code: str
    description: str
    shop: str
    quantity: float
    unit: str
    pack: Measure | None
    kept_in: Measure
    price: float | None
    due: datetime.date | None

    @property
    def packs(self) -> float | None:
        """How many the quantity makes."""
        return round(self.quantity / self.pack.units, 6) if self.pack else None

    @property
    def amount(self) -> float | None:
        """To the cent."""
        return None if self.price is None else to_the_cent(self.quantity * self.price)


@dataclass(frozen=True)
class PurchaseOrder:
    """Its money is in the `currency`, one of which is `rate` of the buyer's, if that is known."""

    number: str
    date: datetime.date
    buyer: Buyer
    supplier: str
    currency: str
    rate: float | None
    lines: Sequence[OrderLine]
    freight: float

    @property
    def goods(self) -> float:
        """The sum of the amounts as they are printed."""
        return to_the_cent(math.fsum(line.amount or 0.0 for line in self.lines))

    def by_shop(self) -> dict[str, list[OrderLine]]:
        """The lines for each place of delivery."""
        found: dict[str, list[OrderLine]] = {}
        for line in self.lines:
            found.setdefault(line.shop, []).append(line)
        return found


def to_the_cent(value: float) -> float:
    """Half a cent goes up, as on an invoice."""
    cents = Decimal(f"{value * 100:.4f}").to_integral_value(ROUND_HALF_UP)
    return int(cents) / 100


def plain_csv(order: PurchaseOrder, separator: str) -> bytes:
    """A row for each line. The freight stands in the first only, so that its column adds up."""
    rows = [
        {
            "Order number": order.number,
            "Order date": order.date,
            "Supplier": order.supplier,
            "Supplier code": line.code,
            "Item": line.item,
            "Description": line.description,
            "Quantity": line.quantity,
            "Unit": line.unit,
            "Packs": line.packs,
            "Pack size": line.pack and line.pack.units,
            "Pack name": line.pack and line.pack.name,
            "Unit price": line.price,
            "Amount": line.amount,
            "Currency": order.currency,
            "Freight": None if at else order.freight,
            "Delivery date": line.due,
            "Deliver to": line.shop,
            "Buyer": order.buyer.name,
            "Buyer address": ", ".join(order.buyer.address.splitlines()),
            "Buyer email": order.buyer.email,
        }
        for at, line in enumerate(order.lines)
    ]
    return csv_bytes(filled_columns(rows, _ALWAYS), separator)


def filled_columns(rows: Sequence[Mapping[str, Any]], always: Sequence[str]) -> pd.DataFrame:
    """A table without its empty columns, but for those that it `always` has."""
    names = [name for name in rows[0] if name in always or any(row.get(name) for row in rows)]
    cells = [[_short(row.get(name)) for name in names] for row in rows]
    return pd.DataFrame(cells, columns=names, dtype=object)


def _short(cell: Any) -> Any:
    if not isinstance(cell, float):
        return cell
    return int(cell) if (cell := round(cell, 9)).is_integer() else cell


def page(order: PurchaseOrder) -> bytes:
    """One HTML file that needs no other, and runs no script."""
    return template("purchase_order.html").render(order=order).encode()


@cache
def template(name: str) -> Template:
    """One of the pages to print."""
    environment = Environment(
        loader=PackageLoader("forebuy.documents"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "figure": lambda value: number(value, 12),
        "money": "{:,.2f}".format,
        "price": _price,
        "day": lambda day: f"{day.day} {day:%b %Y}" if day else "",
    }
    return environment.get_template(name)


def _price(value: float) -> str:
    """To the cent, or to as many as six digits if it has them."""
    is_round = math.isclose(value, round(value, 2), rel_tol=1e-7)
    text = number(value, 6)
    return f"{value:,.2f}" if is_round or len(text.partition(".")[2]) < 2 else text
