"""The list as a purchase order for each supplier, in that supplier's codes, packs and currency."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from forebuy.documents.layouts import Layout
from forebuy.documents.order_folder import file_stem, order_numbers
from forebuy.documents.purchase_order import (
    Measure,
    OrderLine,
    PurchaseOrder,
    page,
    plain_csv,
    to_the_cent,
)
from forebuy.documents.tables import looks_like_formula
from forebuy.documents.transfer_list import TransferList
from forebuy.files.buying.stock_line import StockLine
from forebuy.files.units import EACH, Stocked, conversion, unit_of
from forebuy.messages import Message
from forebuy.messages.sending import Sending
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.vendors import Article
from forebuy.orders.listing.suppliers import by_supplier, order_of
from forebuy.orders.rows import Row


class PurchaseOrders:
    """One for each supplier that has a quantity to order. A `layout` changes the CSV files."""

    def __init__(self, rows: Sequence[Row], exports: Exports, layout: Layout | None) -> None:
        self._exports, self._layout, self._converted = exports, layout, list[Message]()
        groups = by_supplier([row for row in rows if row.quantity])
        numbers = order_numbers(exports.date, (own[0].supplier for own in groups))
        self.each = [self._order(numbers[own[0].supplier], own) for own in groups]

    def files(self) -> dict[str, bytes]:
        """A CSV file and a page for each, by names that any folder can hold."""
        found, layout = dict[str, bytes](), self._layout
        for order in self.each:
            stem = file_stem(order.number, order.supplier)
            table = layout.csv(order) if layout else plain_csv(order, self._exports.separator)
            found |= {f"{stem}.csv": table, f"{stem}.html": page(order)}
        return found

    def warnings(self) -> Iterator[Message]:
        """What the buyer must fill in or check."""
        if self.each and not self._exports.settings.buyer.name:
            yield Sending.no_buyer()
        for order in self.each:
            if not order.supplier:
                yield Sending.no_supplier(number=order.number, items=_items(order.lines))
        lines = [line for order in self.each for line in order.lines]
        if items := _items([line for line in lines if line.price is None]):
            yield Sending.no_price(items=items, count=len(items))
        yield from self._converted
        if self._layout:
            yield from self._of_layout(self._layout, lines)

    def _of_layout(self, layout: Layout, lines: Sequence[OrderLine]) -> Iterator[Message]:
        charging = [order.supplier for order in self.each if order.freight]
        if charging and not layout.has_freight:
            count = len(charging)
            yield Sending.freight_left_out(system=layout.name, suppliers=charging, count=count)
        if any(line.shop for line in lines) and not layout.has_shop:
            yield Sending.shop_as_text(system=layout.name)
        names = [*(order.supplier for order in self.each), *_items(lines)]
        if names := list(filter(looks_like_formula, names)):
            yield Sending.guarded(system=layout.name, names=names, count=len(names))

    def _order(self, number: str, rows: Sequence[Row]) -> PurchaseOrder:
        exports, vendors, first = self._exports, self._exports.vendors, rows[0]
        foreign, supplier = vendors.currency(first.supplier), first.line.supplier
        if vendors.rate(foreign) is None and all(row.unit_cost for row in rows):
            foreign = ""  # Their prices are known only in our money.
        rate, currency = vendors.rate(foreign), foreign or vendors.ours(exports.settings.currency)
        lines, converted = [], []
        for row in sorted(rows, key=lambda row: row.line.shop):
            article = vendors.article(row.line.item, row.supplier)
            is_theirs = article.currency == foreign
            if rate is None:
                price = article.cost if is_theirs else None
            else:
                price = row.unit_cost / rate if row.unit_cost else None
            lines.append(_line(row, article, price))
            converted += [lines[-1]] if price and not is_theirs else []
        if items := _items(converted):
            facts = {"supplier": supplier, "currency": currency or "your own currency"}
            self._converted.append(Sending.converted(**facts, items=items))
        size = order_of(rows)
        if rate is None:
            goods = size._replace(value=math.fsum(line.amount or 0.0 for line in lines))
            freight = vendors.unconverted_freight(first.supplier, goods)
        else:
            freight = first.terms.freight_on(size) / rate
        head = number, exports.date, exports.settings.buyer, supplier, currency, rate
        return PurchaseOrder(*head, lines, to_the_cent(freight))


def transfer_lists(rows: Sequence[Row], exports: Exports) -> dict[str, bytes]:
    """A CSV file and a page for each depot that sends anything, by their names."""
    lines, found = defaultdict(list), dict[str, bytes]()
    for row in sorted(rows, key=lambda row: row.line.shop):
        if row.sent and row.sent.quantity:
            lines[row.line.depot].append(_line(row.sent, Article(), None))
    for depot, number in order_numbers(exports.date, lines, "TR").items():
        found |= TransferList(number, exports.date, depot, lines[depot]).files(exports.separator)
    return found


def _line(row: Row, article: Article, price: float | None) -> OrderLine:
    line, stock = row.line, row.line.stock
    counted = _measure(stock.unit_name, stock)
    bought = _measure(article.pack, stock, otherwise=line.pack_size)
    pack = None
    if not line.is_divisible and line.pack_size != 1:
        named = (each for each in (bought, counted) if each and each.units == line.pack_size)
        pack = next(named, Measure("", line.pack_size))
    if counted and counted.units == 1:
        unit = counted.name
    else:
        unit = stock.unit.name if stock.unit and stock.unit != EACH else ""
    return OrderLine(
        line.item,
        article.code,
        stock.description,
        line.shop,
        row.quantity,
        unit,
        pack,
        counted or bought or Measure(),
        price and _as_quoted(price),
        row.arrives,
    )


def _as_quoted(price: float) -> float:
    """The list's own rounding must not show in a price that is converted back."""
    return round(price, 4) if math.isclose(price, round(price, 4), rel_tol=1e-6) else price


def _measure(name: str, stock: StockLine, otherwise: float = 1.0) -> Measure | None:
    """The unit that the stock sheet calls `name`."""
    if not (unit := unit_of(name)):
        return None
    return Measure(name, conversion(unit, Stocked(stock.unit, stock.pack_size)) or otherwise)


def _items(lines: Sequence[OrderLine]) -> list[str]:
    return list(dict.fromkeys(line.item for line in lines))
