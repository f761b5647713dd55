"""One item as the exports give it, with the gaps filled in and said so."""

from __future__ import annotations

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from statistics import median
from typing import Any

import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying.open_orders import OpenLine
from forebuy.files.buying.stock import StockLine
from forebuy.files.buying.suppliers import Terms
from forebuy.messages.figures import number
from forebuy.model.supply import MAX_LEAD_TIME
from forebuy.model.timing import in_periods, periods_until
from forebuy.orders.inputs.codes import Codes
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.purchases import Bought, Purchases
from forebuy.orders.inputs.settings import LEAD_DAYS, SHORTAGE_KEYS, Settings
from forebuy.orders.inputs.slips import slip_in

_REMARKS = {
    "ledger days": "For {}, the lead time is the supplier's usual one in the ledger.",
    "alike days": "For {}, the lead time is that of the supplier's other items.",
    "ledger cost": "For {}, the unit cost is the last one in the ledger.",
    "sales cost": "For {}, the unit cost is the last one in the sales.",
    "undated": "For {}, what is on order has no date. It is taken to arrive a full lead time from "
    "today, which is the latest that it should.",
    "no days": f"For {{}}, no lead time is given, and {LEAD_DAYS:g} days were taken.",
    "respelt": "For {}, the code in the sales differs in its capitals or leading zeros.",
    "more open": "For {}, the stock sheet has more on order than the open orders list. The rest "
    "is counted too.",
}
_WARNINGS = ("no days", "respelt", "more open")


@dataclass(frozen=True, eq=False)
class Line:
    """`sold_as` is the item's code in the sales. Entry k of `coming` arrives in period k + 1.

    `overdue` is the part of `coming` that should have come, and `slip` a figure that looks wrong.
    `costs` are the dated unit costs of the ledger, or else of the sales.
    """

    stock: StockLine
    sold_as: str
    has_sales: bool
    supplier: str
    unit_cost: float | None
    price: float | None
    lead_days: float
    lead_time: int
    pack_size: float
    min_order: float
    coming: tuple[float, ...]
    overdue: float
    slip: str
    costs: pd.Series | None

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
        """On hand and on order."""
        return self.stock.on_hand + sum(self.coming)

    def check_quantity(self, quantity: float) -> None:
        """Refuse an order that the supplier would."""
        pack = self.pack_size
        if isinstance(quantity, bool) or not isinstance(quantity, Real) or not 0 <= quantity < 1e15:
            raise InputError(
                f"{repr(quantity)[:40]} is not a quantity", "Give 0 or more.", self.name
            )
        least, packs = math.ceil(self.min_order / pack - 1e-9), quantity / pack
        if quantity and (abs(packs - round(packs)) > 1e-6 or round(packs) < max(least, 1)):
            below = math.floor(packs) if packs >= least else 0
            near = [number(each * pack, 12) for each in (below, max(math.ceil(packs), least))]
            rule = f"packs of {number(pack, 9)}" + f", from {number(least * pack, 9)}" * (least > 1)
            raise InputError(f"it comes in {rule}", f"Order {' or '.join(near)}.", self.name)

    def changes(self, settings: Settings, date: datetime.date) -> dict[str, Any]:
        """What makes the base scenario this item's, by dotted key."""
        # A target is met by the same order at any cost, so a missing one need not stop the item.
        cost, stock = self.unit_cost or self.price or 1.0, self.stock
        changes: dict[str, Any] = {
            "name": self.name,
            "horizon": settings.horizon(self.lead_time),
            "now.date": date,
            "now.inventory": stock.on_hand,
            "now.on_order": list(self.coming) or None,
            "now.cost": cost,
            "now.price": stock.price,
            "spot.lead_time": self.lead_time,
            "spot.lot_size": self.pack_size,
            "spot.min_order": self.min_order,
        }
        if (settings.get("cost", "model") or "constant") == "constant" and not settings.get(
            "cost", "history"
        ):
            changes["cost"] = {"model": "constant", "level": cost}
        if (
            target := "fill_rate"
            if stock.fill_rate
            else "service_level" * bool(stock.service_level)
        ):
            changes |= {f"stock.{key}": None for key in SHORTAGE_KEYS}
            changes[f"stock.{target}"] = getattr(stock, target)
        return changes


class Lines:
    """Makes the lines, and counts what it had to assume."""

    def __init__(
        self,
        stock: Sequence[StockLine],
        history: History,
        settings: Settings,
        purchases: Purchases | None,
        terms: Mapping[str, Terms],
    ) -> None:
        self._stock, self._history, self._settings = stock, history, settings
        self._purchases, self._terms = purchases, terms
        self._codes = Codes(line.item for line in stock)
        self._counts: Counter[str] = Counter()
        self._spelling: dict[str, str] = {}
        days = defaultdict(list)
        for line in stock:
            if line.supplier and line.lead_days is not None:
                days[line.supplier.casefold()].append(line.lead_days)
        self._usual_days = {supplier: median(each) for supplier, each in days.items()}

    def lines(self, coming: Mapping[tuple[str, str], Sequence[OpenLine]]) -> list[Line]:
        """One for each line of the stock sheet, with its open orders."""
        return [self._line(each, coming.get((each.item, each.shop), ())) for each in self._stock]

    @property
    def notes(self) -> list[str]:
        """Where missing figures came from."""
        return [self._remark(kind) for kind in self._counts if kind not in _WARNINGS]

    @property
    def warnings(self) -> list[str]:
        """What was assumed."""
        return [self._remark(kind) for kind in self._counts if kind in _WARNINGS]

    def _remark(self, kind: str) -> str:
        count = self._counts[kind]
        return _REMARKS[kind].format(f"{number(count)} item{'s' * (count != 1)}")

    def _line(self, stock: StockLine, orders: Sequence[OpenLine]) -> Line:
        history, settings = self._history, self._settings
        sold_as = history.codes.find(stock.item, self._codes) or ""
        self._counts.update(["respelt"] * (sold_as not in ("", stock.item)))
        bought = self._purchases.of(stock.item, self._codes) if self._purchases else Bought()
        supplier = stock.supplier or bought.supplier
        supplier = self._spelling.setdefault(supplier.casefold(), supplier)
        costs = history.costs(sold_as, stock.shop) if bought.costs is None else bought.costs
        paid = None if costs is None else float(costs.iloc[-1])
        if paid and not stock.unit_cost:
            self._counts["sales cost" if bought.costs is None else "ledger cost"] += 1
        stated = settings.get("now", "cost") or settings.get("cost", "level")
        cost = (
            stock.unit_cost or paid or (float(stated) if isinstance(stated, int | float) else None)
        )
        days = self._lead_days(stock, supplier.casefold())
        least = stock.min_order or settings.get("spot", "min_order")
        rows, sold_at = history.rows(sold_as, stock.shop), history.last_price(sold_as, stock.shop)
        return Line(
            stock,
            sold_as,
            rows is not None
            and bool("quantity" not in rows.frame or (rows.frame["quantity"] > 0).any()),
            supplier,
            cost,
            stock.price or sold_at,
            days,
            settings.periods_in(days),
            float(stock.pack_size or settings.get("spot", "lot_size") or 1.0),
            float(least) if isinstance(least, int | float) else 0.0,
            *self._coming(stock, orders, days),
            slip_in(cost, paid, stock.price, sold_at, stock.pack_size),
            costs,
        )

    def _lead_days(self, stock: StockLine, supplier: str) -> float:
        settings, from_ledger = self._settings, self._purchases.lead_days if self._purchases else {}
        stated = settings.get("spot", "lead_time")
        if stated is not None:
            stated = in_periods(stated, settings.period) * settings.days_a_period
        sources = (
            ("", stock.lead_days),
            ("", self._terms.get(supplier, Terms()).lead_days),
            ("ledger days", from_ledger.get(supplier, from_ledger.get(""))),
            ("", stated),
            ("alike days", self._usual_days.get(supplier)),
            ("no days", LEAD_DAYS),
        )
        kind, days = next((kind, days) for kind, days in sources if days is not None)
        self._counts.update([kind] * bool(kind))
        return float(days)

    def _coming(
        self, stock: StockLine, orders: Sequence[OpenLine], days: float
    ) -> tuple[tuple[float, ...], float]:
        """The stock sheet's figure and the open orders describe the same goods."""
        today, dated = self._history.date, []
        wait = datetime.timedelta(min(math.ceil(days), 100 * MAX_LEAD_TIME))
        for order in orders:
            due = order.due or order.ordered
            is_placed = due and not order.due and due <= today
            dated.append((due + wait if due and is_placed else due, order.quantity))
        if (rest := stock.on_order - sum(order.quantity for order in orders)) > 1e-9:
            self._counts.update(["more open"] * bool(orders))
            dated.append((stock.due, rest))
        self._counts.update(["undated"] * any(due is None for due, _ in dated))
        by_period: dict[int, float] = defaultdict(float)
        for due, amount in dated:
            periods = periods_until(today, due or today + wait, self._settings.period)
            by_period[min(max(periods, 1), 4 * MAX_LEAD_TIME)] += amount
        coming = tuple(by_period[period] for period in range(1, max(by_period, default=0) + 1))
        return coming, sum(amount for due, amount in dated if due and due < today)
