"""One item in one place, as the exports give it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying.loads import DIMENSIONS
from forebuy.files.buying.stock_line import Hold, StockLine
from forebuy.files.buying.terms import Size
from forebuy.items.item import Target
from forebuy.items.offers import Deals, Quote
from forebuy.items.supply import Coming, Supply
from forebuy.messages import Message
from forebuy.messages.figures import number
from forebuy.orders.inputs.guesses import Guess
from forebuy.orders.inputs.order_days import Schedule


@dataclass(frozen=True)
class Source:
    """Another supplier of an item. Its first quote is from day 0.

    Its `order_days` start with 0 only if it takes an order today, at a price that it has stated.
    On a later day for which it has stated none, the quote is the item's regular cost.
    """

    supplier: str
    quotes: tuple[Quote, ...]
    pack_size: float
    min_order: float
    schedule: Schedule
    order_days: tuple[int, ...]
    lead_days: tuple[int, ...]
    may_top_up: bool


@dataclass(frozen=True, eq=False)
class Line:
    """`lead_days` is the usual lead time, and the `supply` has all that happens by the day.

    `on_order` are the open orders that count, of which `overdue` units should have come. `slip`
    is a figure that looks wrong. `costs` are the dated unit costs of the ledger, or else of the
    sales. `ledger_fault` says why the item's purchases could not be used. `inherited` is the stock
    and the orders of the items that it replaces, which are in its `supply` too. `doubts` are what
    a buyer should check in its figures. A `guess` stands in for a new item's sales. If it
    `is_divisible`, its `pack_size` is only the step to which an order is rounded. `quotes` and
    `deals` are as an `Item` has them. It could also be bought from the `other_sources`.

    It `is_pooled` if shops or kits draw on it, and its goods then take `trip` more days to reach
    the shops. A depot with stock limits knows the units that are `leaving` today. It `is_kit`
    if its parts are known.
    """

    stock: StockLine
    has_sales: bool
    supplier: str
    unit_cost: float | None
    price: float | None
    lead_days: float
    horizon: int | Literal["endless"]
    schedule: Schedule
    supply: Supply
    pack_size: float
    min_order: float
    on_order: float
    overdue: float
    slip: Message | None
    costs: pd.Series | None
    ledger_fault: Message | None
    inherited: float = 0.0
    doubts: tuple[Message, ...] = ()
    guess: Guess | None = None
    is_divisible: bool = False
    quotes: tuple[Quote, ...] = ()
    deals: Deals | None = None
    other_sources: tuple[Source, ...] = ()
    is_pooled: bool = False
    is_kit: bool = False
    trip: int = 0
    leaving: float = 0.0

    @property
    def depot(self) -> str:
        """The place that sends it its goods; empty if it buys them."""
        return self.stock.supplied_from

    @property
    def sells(self) -> bool:
        """Whether it has demand of its own to plan for."""
        is_open = not self.stock.fault and (self.is_made_up or not self.stock.hold)
        return is_open and bool(self.has_sales or self.guess)

    @property
    def is_made_up(self) -> bool:
        """Whether it is a kit that passes its demand to its parts, and not to a depot."""
        return self.is_kit and self.stock.hold is Hold.KIT

    @property
    def suppliers(self) -> list[str]:
        """Its own, and then the others."""
        return [self.supplier, *(each.supplier for each in self.other_sources)]

    @property
    def item(self) -> str:
        """The code, as typed in the stock sheet."""
        return self.stock.item

    @property
    def shop(self) -> str:
        """Empty unless the list is by shop."""
        return self.stock.shop

    @property
    def name(self) -> str:
        """What a sentence calls it."""
        return f"{self.item} at {self.shop}" if self.shop else self.item

    @property
    def position(self) -> float:
        """On hand and on order, with that of the items that it replaces."""
        return self.stock.on_hand + self.on_order + self.inherited

    @property
    def limited(self) -> float:
        """What counts towards its minimum and maximum stock."""
        return self.position - self.leaving

    @property
    def in_hand(self) -> float:
        """With the stock of the items that it replaces."""
        if not self.inherited:
            return self.stock.on_hand
        return round(self.position - units_in(self.supply.coming), 9)

    @property
    def can_order(self) -> bool:
        """Whether its supplier takes an order today."""
        return self.supply.order_days[0] == 0

    def packs_in(self, quantity: Any) -> Any:
        """For a quantity or an array of them. Of loose goods, a unit counts as a pack."""
        return quantity if self.is_divisible else np.rint(quantity / self.pack_size)

    @property
    def unit_size(self) -> Size:
        """What one unit adds to an order. Goods that are counted by weight or volume have that."""
        stock, loads = self.stock, {}
        for measure, (dimension, base) in DIMENSIONS.items():
            own = stock.unit.size * base if stock.unit and stock.unit.dimension == dimension else 0
            loads[measure] = getattr(stock, measure) or own
        packs = 1.0 if self.is_divisible else 1 / self.pack_size
        return Size(self.unit_cost or 0.0, packs, 1.0, **loads)

    @property
    def target(self) -> Target | None:
        """Its own service target, if the stock sheet gives one."""
        if self.stock.fill_rate:
            return "fill_rate", self.stock.fill_rate
        return ("service_level", self.stock.service_level) if self.stock.service_level else None

    def check_quantity(self, quantity: float) -> None:
        """Refuse an order that the supplier would."""
        pack = self.pack_size
        if isinstance(quantity, bool) or not isinstance(quantity, Real) or not 0 <= quantity < 1e15:
            raise InputError(
                f"{repr(quantity)[:40]} is not a quantity", "Give 0 or more.", self.name
            )
        if self.depot and quantity:
            remedy = f"Set the quantity at {self.depot}, which buys for it."
            raise InputError(
                f"it is supplied from {self.depot}, and buys nothing", remedy, self.name
            )
        if self.is_divisible and quantity >= self.min_order:
            return
        least, packs = math.ceil(self.min_order / pack - 1e-9), quantity / pack
        if quantity and (abs(packs - round(packs)) > 1e-6 or round(packs) < max(least, 1)):
            below = math.floor(packs) if packs >= least else 0
            near = [number(each * pack, 12) for each in (below, max(math.ceil(packs), least))]
            rule = "any amount" if self.is_divisible else f"packs of {number(pack, 9)}"
            rule += f", from {number(least * pack, 9)}" if least > 1 else ""
            raise InputError(f"it comes in {rule}", f"Order {' or '.join(near)}.", self.name)


def units_in(orders: Iterable[Coming]) -> float:
    """What these open orders bring."""
    return math.fsum(order.units for order in orders)
