"""The open orders as those of the stock sheet's lines."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying.open_orders import OpenLine, OpenOrders
from forebuy.items.codes import Codes
from forebuy.messages.orders import OrderExports
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.stock import StockIndex

_STALE_DAYS = 28


def by_line(
    orders: OpenOrders, index: StockIndex, history: History, file: str
) -> dict[tuple[str, str], list[OpenLine]]:
    """Each line's orders, in its unit, by item and shop."""
    codes, labels = pd.factorize(np.array([order.item for order in orders.lines], dtype=object))
    items = index.items(list(labels))
    factors = index.factors(orders.units, codes, items, file)
    found, is_stray, shared = defaultdict(list), np.zeros(len(codes), bool), []
    for at, order in enumerate(orders.lines):
        if not (order.quantity or order.doubts or order.fault):
            continue
        item = items[codes[at]]
        if np.isnan(factors[at]):
            cause = f'an open order of "{item}" is in a unit that cannot be converted'
            remedy = "Give the item a pack size, or export both in one unit."
            order = replace(order, fault=str(InputError(cause, remedy, file=file)))
        order = replace(order, quantity=order.quantity * float(np.nan_to_num(factors[at])))
        shops = _shops(order, item, index)
        is_stray[at] = not shops
        shared += [item] if len(shops) > 1 else []
        for shop, quantity in zip(
            shops, _shares(order.quantity, item, shops, history, index), strict=True
        ):
            found[item, shop].append(replace(order, quantity=quantity))
    account = orders.account
    account.leave_out("not on the stock sheet", is_stray)
    account.leave_out("in a unit that cannot be converted", np.isnan(factors))
    account.restate(
        "converted from other units", factors * [each.quantity for each in orders.lines]
    )
    if strays := list(dict.fromkeys(labels[codes[is_stray]])):
        index.said.append(OrderExports.stray_open_orders(items=strays))
    if shared:
        index.said.append(OrderExports.orders_shared_out(items=list(dict.fromkeys(shared))))
    last = max((each.due for each in orders.lines if each.quantity and each.due), default=None)
    if last and (history.date - last).days > _STALE_DAYS:
        index.said.append(OrderExports.stale_orders(file=file, last=last))
    return found


def _shops(order: OpenLine, item: str, index: StockIndex) -> Sequence[str]:
    """The order's own shop, or all that buy the item if it names none."""
    shops = index.shops.get(item, [])
    if not order.shop or shops == [""]:
        return sorted(shop for shop in shops if (item, shop) not in index.supplied)
    return [shop] if (shop := Codes(shops).find(order.shop)) else []


def _shares(
    quantity: float, item: str, shops: Sequence[str], history: History, index: StockIndex
) -> list[float]:
    """`quantity` by the shops' sales, in whole units if it is whole. A depot has its shops'."""
    if len(shops) < 2:
        return [quantity] * len(shops)
    sold = np.zeros(len(shops))
    for shop in index.shops[item]:
        sold[shops.index(index.supplied.get((item, shop), shop))] += history.units_sold(item, shop)
    ends = quantity * np.cumsum(sold if sold.any() else sold + 1) / (sold.sum() or len(sold))
    return list(np.diff(ends.round() if quantity % 1 == 0 else ends, prepend=0.0).tolist())
