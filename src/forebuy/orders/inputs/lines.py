"""One item as the exports give it, with the gaps filled in and said so."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real
from statistics import median

import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying.open_orders import OpenLine
from forebuy.files.buying.stock_line import StockLine
from forebuy.files.buying.suppliers import SupplierTerms
from forebuy.files.buying.terms import Terms
from forebuy.items.item import Target
from forebuy.items.supply import Coming
from forebuy.messages import Message
from forebuy.messages.figures import number
from forebuy.messages.orders import OrderAssumed
from forebuy.model.supply import MAX_LEAD_TIME
from forebuy.model.timing import in_periods, periods_until
from forebuy.orders.inputs.currencies import Currencies
from forebuy.orders.inputs.guesses import Guess, Guesses
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.purchases import Bought, PurchaseLedger
from forebuy.orders.inputs.settings import LEAD_DAYS, Settings
from forebuy.orders.inputs.slips import jump_in, slip_in
from forebuy.orders.inputs.stock import StockIndex

_DEFAULT_LEAD_TIME = partial(OrderAssumed.default_lead_time, days=LEAD_DAYS)


@dataclass(frozen=True, eq=False)
class Line:
    """Entry k of `coming` arrives in period k + 1.

    `overdue` is the part of `coming` that should have come, and `slip` a figure that looks wrong.
    `costs` are the dated unit costs of the ledger, or else of the sales. `ledger_fault` says why
    the item's purchases could not be used. `inherited` is the stock and the orders of the items
    that it replaces, which are sold first. `doubts` are what a buyer should check in its figures.
    A `guess` stands in for a new item's sales.
    """

    stock: StockLine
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
    slip: Message | None
    costs: pd.Series | None
    ledger_fault: Message | None
    inherited: float = 0.0
    doubts: tuple[Message, ...] = ()
    guess: Guess | None = None
    arrivals: tuple[Coming, ...] = ()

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
        return self.stock.on_hand + sum(self.coming) + self.inherited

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
        least, packs = math.ceil(self.min_order / pack - 1e-9), quantity / pack
        if quantity and (abs(packs - round(packs)) > 1e-6 or round(packs) < max(least, 1)):
            below = math.floor(packs) if packs >= least else 0
            near = [number(each * pack, 12) for each in (below, max(math.ceil(packs), least))]
            rule = f"packs of {number(pack, 9)}"
            rule += f", from {number(least * pack, 9)}" if least > 1 else ""
            raise InputError(f"it comes in {rule}", f"Order {' or '.join(near)}.", self.name)


class LineMaker:
    """Makes the lines, and counts what it had to assume."""

    def __init__(
        self,
        index: StockIndex,
        history: History,
        settings: Settings,
        purchases: PurchaseLedger | None,
        suppliers: SupplierTerms,
        money: Currencies,
    ) -> None:
        self._index, self._history, self._settings = index, history, settings
        self._purchases, self._suppliers, self._money = purchases, suppliers, money
        self._counts: Counter[Callable[..., Message]] = Counter()
        self._guesses = Guesses(index, history)
        self._spelling: dict[str, str] = {}
        days = defaultdict(list)
        for line in index.lines:
            if line.supplier and line.lead_days is not None:
                days[line.supplier.casefold()].append(line.lead_days)
        self._usual_days = {supplier: median(each) for supplier, each in days.items()}

    def lines(self, coming: Mapping[tuple[str, str], Sequence[OpenLine]]) -> list[Line]:
        """One for each line of the stock sheet, with its open orders."""
        lines = [self._line(s, coming.get((s.item, s.shop), ())) for s in self._index.lines]
        left: dict[tuple[str, str], float] = defaultdict(float)
        for line in lines:
            if (successor := self._index.successor(line.item)) != line.item:
                left[successor, line.shop] += line.position
        return (
            [replace(line, inherited=left[line.item, line.shop]) for line in lines]
            if left
            else lines
        )

    @property
    def assumed(self) -> list[Message]:
        """Where missing figures came from, and for how many lines."""
        return [say(count=count) for say, count in self._counts.items()]

    def _line(self, stock: StockLine, orders: Sequence[OpenLine]) -> Line:
        history, settings = self._history, self._settings
        stock, guess = self._guesses.of(stock)
        item, shop = stock.item, stock.shop
        bought = self._purchases.of(item) if self._purchases else Bought()
        supplier = stock.supplier or bought.supplier
        supplier = self._suppliers.names.get(supplier.casefold(), supplier) if supplier else ""
        supplier = self._spelling.setdefault(supplier.casefold(), supplier)
        costs = history.costs(item, shop) if bought.costs is None else bought.costs
        paid = None if costs is None else float(costs.iloc[-1])
        cost = self._cost(stock, supplier, paid, is_bought=bought.costs is not None)
        days = self._lead_days(stock, supplier.casefold())
        least = stock.min_order or settings.get("spot", "min_order")
        sold_at = history.last_price(item, shop)
        coming, overdue, arrivals = self._coming(stock, [o for o in orders if o.quantity], days)
        faults = [stock.fault, *(each.fault for each in orders)]
        faults.append(self._suppliers.faults.get(supplier.casefold(), ""))
        stock = replace(stock, fault=next(filter(None, faults), ""))
        doubts = [doubt for each in orders for doubt in each.doubts]
        doubts += self._suppliers.doubts.get(supplier.casefold(), ())
        if stock.counts_orders:
            self._counts[OrderAssumed.stock_counts_orders] += 1
            stock = replace(stock, on_hand=stock.on_hand - sum(coming))
        return Line(
            stock,
            history.has_sold(item, shop),
            supplier,
            cost,
            stock.price or sold_at,
            days,
            settings.periods_in(days),
            float(stock.pack_size or settings.get("spot", "lot_size") or 1.0),
            float(least) if isinstance(least, int | float) else 0.0,
            coming,
            overdue,
            (None if stock.unit_cost else jump_in(costs))
            or slip_in(cost, paid, stock.price, sold_at, stock.pack_size),
            costs,
            bought.fault,
            doubts=(*stock.doubts, *doubts),
            guess=guess,
            arrivals=arrivals,
        )

    def _cost(
        self, stock: StockLine, supplier: str, paid: float | None, is_bought: bool
    ) -> float | None:
        """In our money. A cost that cannot be converted is none."""
        rate = self._money.rate(stock.currency, supplier) if stock.unit_cost else None
        stated = self._settings.get("now", "cost") or self._settings.get("cost", "level")
        sources = (
            (None, rate and stock.unit_cost and rate * stock.unit_cost),
            (OrderAssumed.ledger_cost if is_bought else OrderAssumed.sales_cost, paid),
            (None, float(stated) if isinstance(stated, int | float) else None),
            (OrderAssumed.valued_cost, None if stock.unit_cost else stock.valued_at),
        )
        kind, cost = next(((kind, cost) for kind, cost in sources if cost), (None, None))
        if kind:
            self._counts[kind] += 1
        return cost

    def _lead_days(self, stock: StockLine, supplier: str) -> float:
        settings, from_ledger = self._settings, self._purchases.lead_days if self._purchases else {}
        stated = settings.get("spot", "lead_time")
        if stated is not None:
            stated = in_periods(stated, settings.period) * settings.days_a_period
        sources = (
            (None, stock.lead_days),
            (None, self._suppliers.terms.get(supplier, Terms()).lead_days),
            (OrderAssumed.ledger_lead_time, from_ledger.get(supplier, from_ledger.get(""))),
            (None, stated),
            (OrderAssumed.supplier_lead_time, self._usual_days.get(supplier)),
            (_DEFAULT_LEAD_TIME, LEAD_DAYS),
        )
        kind, days = next((kind, days) for kind, days in sources if days is not None)
        if kind:
            self._counts[kind] += 1
        return float(days)

    def _coming(
        self, stock: StockLine, orders: Sequence[OpenLine], days: float
    ) -> tuple[tuple[float, ...], float, tuple[Coming, ...]]:
        """The stock sheet's figure and the open orders describe the same goods."""
        today, dated = self._history.date, []
        wait = datetime.timedelta(min(math.ceil(days), 100 * MAX_LEAD_TIME))
        for order in orders:
            due = order.due or order.ordered
            is_placed = due and not order.due and due <= today
            dated.append((due + wait if due and is_placed else due, order.quantity))
        if (rest := stock.on_order - sum(order.quantity for order in orders)) > 1e-9:
            if orders:
                self._counts[OrderAssumed.more_on_order] += 1
            dated.append((stock.due, rest))
        if any(due is None for due, _ in dated):
            self._counts[OrderAssumed.undated_orders] += 1
        by_period: dict[int, float] = defaultdict(float)
        for due, amount in dated:
            periods = periods_until(today, due or today + wait, self._settings.period)
            by_period[min(max(periods, 1), 4 * MAX_LEAD_TIME)] += amount
        coming = tuple(by_period[period] for period in range(1, max(by_period, default=0) + 1))
        waits = [(max(((due or today + wait) - today).days, 0), amount) for due, amount in dated]
        arrivals = tuple(Coming(amount, (day,)) for day, amount in sorted(waits))
        return coming, sum(amount for due, amount in dated if due and due < today), arrivals
