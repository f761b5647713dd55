"""A purchase order as the CSV file that a business system imports.

These systems take one place of delivery for an order, so each shop's lines make one. They know an
item by our code, and count it in their own unit. docs/sending.md says what each layout rests on.
"""

import datetime
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from forebuy.documents.purchase_order import OrderLine, PurchaseOrder, filled_columns
from forebuy.documents.tables import csv_text
from forebuy.errors import InputError

_Cells = dict[str, Any]


class Layout(NamedTuple):
    """A system's cells for an order's `head` and for a `line`, and the columns that it `needs`.

    Unless it `repeats_head`, the further lines of an order have those cells empty.
    """

    name: str
    head: Callable[[PurchaseOrder], _Cells]
    line: Callable[[OrderLine], _Cells]
    needs: Sequence[str]
    repeats_head: bool = False
    has_freight: bool = False
    has_shop: bool = False

    def csv(self, order: PurchaseOrder) -> bytes:
        """With commas, decimal points and no byte order mark, whatever the buyer's files have."""
        rows = [
            (self.head(part) if self.repeats_head or not at else {}) | self.line(_as_kept(line))
            for part in _for_each_shop(order)
            for at, line in enumerate(part.lines)
        ]
        return csv_text(filled_columns(rows, self.needs)).encode()


def _for_each_shop(order: PurchaseOrder) -> Iterator[PurchaseOrder]:
    """The first bears the freight."""
    shops = order.by_shop().values()
    for at, lines in enumerate(shops, 1):
        number = f"{order.number}-{at}" if len(shops) > 1 else order.number
        yield replace(order, number=number, lines=lines, freight=order.freight if at == 1 else 0.0)


def _as_kept(line: OrderLine) -> OrderLine:
    name, units = line.kept_in
    price = line.price and line.price * units
    return line._replace(quantity=line.quantity / units, unit=name, price=price)


def _code(order: PurchaseOrder) -> str:
    """With a mere sign, the system takes the supplier's usual currency."""
    return order.currency if re.fullmatch("[A-Z]{3}", order.currency) else ""


def _rate(order: PurchaseOrder) -> float | None:
    return None if order.rate == 1 else order.rate


def _noon(day: datetime.date | None) -> str:
    """Odoo keeps a time, and midnight would be the day before in some time zones."""
    return f"{day} 12:00:00" if day else ""


def _odoo_head(order: PurchaseOrder) -> _Cells:
    return {
        "name": order.number,
        "partner_id": order.supplier,
        "date_order": _noon(order.date),
        "currency_id": _code(order),
        "origin": order.lines[0].shop,
    }


def _odoo_line(line: OrderLine) -> _Cells:
    return {
        "order_line/product_id": line.item,
        "order_line/product_qty": line.quantity,
        "order_line/product_uom": line.unit,
        "order_line/price_unit": line.price,
        "order_line/date_planned": _noon(line.due),
    }


def _erpnext_head(order: PurchaseOrder) -> _Cells:
    return {
        "ID": order.number,
        "Supplier": order.supplier,
        "Date": order.date,
        "Currency": _code(order),
        "Exchange Rate": _rate(order),
        "Set Target Warehouse": order.lines[0].shop,
    }


def _erpnext_line(line: OrderLine) -> _Cells:
    return {
        "Item Code (Items)": line.item,
        "Quantity (Items)": line.quantity,
        "UOM (Items)": line.unit,
        "Rate (Items)": line.price,
        "Required By (Items)": line.due,
    }


def _zoho_head(order: PurchaseOrder) -> _Cells:
    return {
        "Purchase Order Number": order.number,
        "Purchase Order Date": order.date,
        "Delivery Date": max(filter(None, (line.due for line in order.lines)), default=None),
        "Purchase Order Status": "Draft",
        "Vendor Name": order.supplier,
        "Currency Code": _code(order),
        "Exchange Rate": _rate(order),
        "Delivery Instructions": order.lines[0].shop and f"Deliver to {order.lines[0].shop}",
        "Adjustment": order.freight or None,
        "Adjustment Description": "Freight" if order.freight else "",
    }


def _zoho_line(line: OrderLine) -> _Cells:
    return {
        "Item Name": line.description or line.item,
        "SKU": "" if line.item == line.description else line.item,
        "QuantityOrdered": line.quantity,
        "Usage unit": line.unit,
        "Item Price": line.price,
    }


LAYOUTS = {
    "odoo": Layout("Odoo", _odoo_head, _odoo_line, ["partner_id"]),
    "erpnext": Layout("ERPNext", _erpnext_head, _erpnext_line, ["Supplier"], has_shop=True),
    "zoho": Layout(
        "Zoho",
        _zoho_head,
        _zoho_line,
        ["Vendor Name", "Item Price"],
        repeats_head=True,
        has_freight=True,
    ),
}


def layout_named(name: str | None) -> Layout | None:
    """None stands for the plain file, which is for the supplier."""
    if name is not None and str(name).lower() not in LAYOUTS:
        remedy = f"Give one of {', '.join(LAYOUTS)}."
        raise InputError(f"{repr(name)[:40]} is no layout", remedy, "layout", choices=[*LAYOUTS])
    return None if name is None else LAYOUTS[name.lower()]
