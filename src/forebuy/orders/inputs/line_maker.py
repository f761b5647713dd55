"""Making the lines: the gaps in the exports are filled in, and said so."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace

import pandas as pd

from forebuy.files.buying.calendar import CalendarRow
from forebuy.files.buying.open_orders import OpenLine
from forebuy.files.buying.stock_line import Hold, StockLine
from forebuy.files.buying.suppliers import SupplierTerms
from forebuy.files.buying.terms import LeadRange
from forebuy.files.offers.offer import Known
from forebuy.files.units import is_measure
from forebuy.items.offers import Deals
from forebuy.items.supply import Supply
from forebuy.messages import Message
from forebuy.messages.days import Keeping
from forebuy.messages.offer_files import OfferFile
from forebuy.messages.orders import OrderAssumed
from forebuy.orders.inputs.batches import adding_up_to, batches_of, undated
from forebuy.orders.inputs.currencies import Currencies
from forebuy.orders.inputs.guesses import Guess, Guesses
from forebuy.orders.inputs.history import History
from forebuy.orders.inputs.lead_times import Awaited, Lead, LeadTimes
from forebuy.orders.inputs.lines import Line, Source, units_in
from forebuy.orders.inputs.order_days import FEWEST, Schedule, Schedules
from forebuy.orders.inputs.purchases import Bought, PurchaseLedger
from forebuy.orders.inputs.settings import Settings
from forebuy.orders.inputs.slips import jump_in, slip_in
from forebuy.orders.inputs.sources import OfferBook, OtherSources
from forebuy.orders.inputs.stock import StockIndex
from forebuy.periods import DAYS_A_YEAR

_LOOSE_STEPS, _FINEST_STEP = 20, 1e-6
_FURTHEST_DAY = 10_000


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
        calendar: Iterable[CalendarRow],
    ) -> None:
        self._index, self._history, self._settings = index, history, settings
        self._purchases, self._suppliers, self._money = purchases, suppliers, money
        self._counts: Counter[Callable[..., Message]] = Counter()
        self._guesses = Guesses(index, history)
        self._spelling: dict[str, str] = {}
        bought = [line for line in index.lines if not line.supplied_from]
        self._first_lines = {line.item: line for line in reversed(bought)}
        seen, last = (purchases.lead_days, purchases.last_orders) if purchases else ({}, {})
        self._leads = LeadTimes(index.lines, suppliers.terms, seen, settings, history.date)
        self._schedules = Schedules(
            index,
            suppliers.order_days,
            calendar,
            last,
            history.date,
            settings.period,
            settings.opening(history.date),
        )

    def known(self, item: str) -> Known:
        """What its offers are read against."""
        stock = self._first_lines[item]
        supplier, costs = self.supplier_of(stock), self._costs_paid(stock)
        found = {row.supplier.casefold(): row.unit_cost for row in self._other_rows(stock)}
        found[""] = self._cost(stock, supplier, None if costs is None else float(costs.iloc[-1]))[1]
        stated = {name: cost for name, cost in found.items() if cost}
        return Known(
            item, supplier, stated, self._index.stocked(item), stock.currency, stock.groups
        )

    def lines(
        self, coming: Mapping[tuple[str, str], Sequence[OpenLine]], book: OfferBook
    ) -> list[Line]:
        """One for each line of the stock sheet, with its open orders and its offers."""
        lines = [self._line(s, coming.get((s.item, s.shop), ()), book) for s in self._index.lines]
        replaced = defaultdict(list)
        for line in lines:
            if (successor := self._index.successor(line.item)) != line.item:
                replaced[successor, line.shop].append(line)
        return [_taking_over(line, replaced.get((line.item, line.shop), ())) for line in lines]

    @property
    def assumed(self) -> list[Message]:
        """Where missing figures came from, and for how many lines."""
        own = (say(count=count) for say, count in self._counts.items())
        return [*own, *self._leads.messages(), *self._schedules.messages()]

    def _line(self, stock: StockLine, orders: Sequence[OpenLine], book: OfferBook) -> Line:
        history, settings = self._history, self._settings
        stock, guess = self._guesses.of(stock)
        item, shop = stock.item, stock.shop
        depot = stock.supplied_from
        stock = stock if depot else book.with_own_terms(stock)
        supplier, costs = "" if depot else self.supplier_of(stock), self._costs_paid(stock)
        paid = None if costs is None else float(costs.iloc[-1])
        assumed, cost = self._cost(stock, supplier, paid)
        if assumed:
            self._counts[assumed] += 1
        cost = cost or book.first_cost(item)
        least = stock.min_order or (None if depot else settings.get("spot", "min_order"))
        sold_at = history.last_price(item, shop)
        lead = self._leads.of(_as_planned(stock), depot or supplier)
        schedule = self._schedules.of(stock, depot or supplier)
        awaited = self._leads.awaited(stock, [o for o in orders if o.quantity], supplier, lead)
        faults = [stock.fault, *(each.fault for each in orders)]
        faults.append(self._suppliers.faults.get(supplier.casefold(), ""))
        stock = replace(stock, fault=next(filter(None, faults), ""))
        doubts = [doubt for each in orders for doubt in each.doubts]
        doubts += self._suppliers.doubts.get(supplier.casefold(), ())
        if stock.counts_orders:
            self._counts[OrderAssumed.stock_counts_orders] += 1
            ordered = units_in(awaited.coming) + units_in(awaited.doubtful)
            stock = replace(stock, on_hand=stock.on_hand - ordered)
        horizon = settings.horizon(lead.days[-1], self._schedules.days(schedule, 0))
        pack = stock.pack_size or settings.get("spot", "lot_size")
        step = None if pack else self._loose_step(stock, guess)
        line = Line(
            stock,
            history.has_sold(item, shop),
            supplier,
            cost,
            stock.price or sold_at,
            lead.usual,
            horizon,
            schedule,
            self._supply(stock, lead, awaited, schedule, horizon),
            float(pack or step or 1.0),
            float(least) if isinstance(least, int | float) else 0.0,
            units_in(awaited.coming),
            awaited.overdue,
            (None if stock.unit_cost else jump_in(costs))
            or slip_in(cost, paid, stock.price, sold_at, stock.pack_size),
            costs,
            self._bought(item).fault,
            doubts=(*stock.doubts, *doubts),
            guess=guess,
            is_divisible=step is not None,
            deals=None if depot else self._deals(stock, supplier),
        )
        has_offers = not depot and (book.of(item) or stock.others)
        return self._with_offers(line, book) if has_offers else line

    def _with_offers(self, line: Line, book: OfferBook) -> Line:
        """Its order days go on for a year beyond the last change of cost."""
        cost, supply = line.unit_cost, line.supply
        if not cost:
            return line
        quotes = book.quotes(line.item, cost, max(line.min_order, line.pack_size))
        if quotes:
            through = max(supply.order_days[-1], quotes[-1].first_day + DAYS_A_YEAR)
            supply = replace(supply, order_days=self._schedules.days(line.schedule, through))
        if day := book.deal_expires(line.item, cost):
            # Its need can always be met, so the date limits only what is bought ahead.
            life = max((day - book.today).days - supply.lead_days[-1], supply.order_days[1])
            supply = replace(supply, shelf_life=min(supply.shelf_life, life))
            line = replace(line, doubts=(*line.doubts, OfferFile.deal_expires(day=day)))
        sources = OtherSources(book, self._leads, self._schedules, self._suppliers.terms)
        rows = self._other_rows(line.stock)
        others = sources.of(line.stock, rows, cost, line.pack_size, supply)
        every: list[Supply | Source] = [supply, *others]
        slowest = max(every, key=lambda each: each.order_days[0] + each.lead_days[-1])
        if slowest is not supply:
            horizon = self._settings.horizon(slowest.lead_days[-1], slowest.order_days[:FEWEST])
            line = replace(line, horizon=horizon)
        return replace(line, supply=supply, quotes=quotes, other_sources=others)

    def _deals(self, stock: StockLine, supplier: str) -> Deals | None:
        """Those in the ledger, if they are its own supplier's."""
        bought = self._bought(stock.item)
        if not bought.habit or self.spelled(bought.supplier) not in ("", supplier):
            return None
        self._counts[OfferFile.recurring] += 1
        return bought.habit.deals

    def _other_rows(self, stock: StockLine) -> list[StockLine]:
        """Other suppliers' rows of the stock sheet, with their costs in our money."""
        found = []
        for row in stock.others:
            supplier = self.spelled(row.supplier)
            rate = self._money.rate(row.currency, supplier) if row.unit_cost else None
            cost = rate * row.unit_cost if rate and row.unit_cost else None
            found.append(replace(row, supplier=supplier, unit_cost=cost))
        return found

    def spelled(self, supplier: str) -> str:
        """The one name of a supplier, for its number or another spelling."""
        supplier = self._suppliers.names.get(supplier.casefold(), supplier) if supplier else ""
        return self._spelling.setdefault(supplier.casefold(), supplier)

    def _bought(self, item: str) -> Bought:
        return self._purchases.of(item) if self._purchases else Bought()

    def supplier_of(self, stock: StockLine) -> str:
        """The stock sheet's, or else the last in the ledger."""
        return self.spelled(stock.supplier or self._bought(stock.item).supplier)

    def _costs_paid(self, stock: StockLine) -> pd.Series | None:
        costs = self._bought(stock.item).costs
        return self._history.costs(stock.item, stock.shop) if costs is None else costs

    def _supply(
        self, stock: StockLine, lead: Lead, awaited: Awaited, schedule: Schedule, horizon: int | str
    ) -> Supply:
        settings = self._settings
        through = (
            horizon * settings.days_a_period
            if isinstance(horizon, int)
            else DAYS_A_YEAR + lead.days[-1]
        )
        life = stock.shelf_life or settings.shelf_life
        # A part of a day is not to be counted on, and nobody plans ten years of keeping.
        life = float(max(math.floor(life + 1e-9), 1)) if life < 10 * DAYS_A_YEAR else math.inf
        if life < math.inf and undated(stock) and not stock.hold:
            self._counts[Keeping.taken_as_fresh] += 1
        return Supply(
            self._schedules.days(schedule, math.ceil(min(through, _FURTHEST_DAY))),
            lead.days,
            batches_of(stock, life, self._history.date),
            awaited.coming,
            awaited.doubtful,
            life,
            float(settings.get("stock", "waste_cost") or 0.0),
            float(settings.get("stock", "freshest_first") or 0.0),
        )

    def _loose_step(self, stock: StockLine, guess: Guess | None) -> float | None:
        """For goods sold by weight or the like, a power of ten that is small beside their sales."""
        unit, history = self._index.unit_of(stock.item), self._history
        if not (is_measure(unit) if unit else history.sells_fractions(stock.item, stock.shop)):
            return None
        sold = guess.like or stock.item if guess else stock.item
        weekly = (guess and guess.weekly) or history.weekly_sales(sold, stock.shop)
        days = min(stock.shelf_life or self._settings.shelf_life, self._settings.days_a_period, 7)
        step = (weekly or stock.min_stock or 1.0) * days / 7 / _LOOSE_STEPS
        return round(10.0 ** math.floor(math.log10(min(max(step, _FINEST_STEP), 1.0))), 9)

    def _cost(
        self, stock: StockLine, supplier: str, paid: float | None
    ) -> tuple[Callable[..., Message] | None, float | None]:
        """What to say of it, and the cost in our money. One that cannot be converted is none."""
        bought = self._bought(stock.item)
        is_bought, paid = bought.costs is not None, bought.habit.regular if bought.habit else paid
        rate = self._money.rate(stock.currency, supplier) if stock.unit_cost else None
        stated = self._settings.get("now", "cost") or self._settings.get("cost", "level")
        sources = (
            (None, rate and stock.unit_cost and rate * stock.unit_cost),
            (OrderAssumed.ledger_cost if is_bought else OrderAssumed.sales_cost, paid),
            (None, float(stated) if isinstance(stated, int | float) else None),
            (OrderAssumed.valued_cost, None if stock.unit_cost else stock.valued_at),
        )
        return next(((kind, cost) for kind, cost in sources if cost), (None, None))


def _as_planned(stock: StockLine) -> StockLine:
    """A kit is not bought, so nothing is assumed of its lead time."""
    is_bare = stock.hold is Hold.KIT and not (stock.lead_days or stock.supplier or stock.on_order)
    return replace(stock, lead_days=LeadRange(0.0, 0.0)) if is_bare else stock


def _taking_over(line: Line, replaced: Sequence[Line]) -> Line:
    """`line` with the stock and the open orders of those that it replaces."""
    if not replaced:
        return line
    every = [line, *replaced]
    held = sum(each.stock.on_hand for each in every)
    supply = replace(
        line.supply,
        batches=adding_up_to(held, (batch for each in every for batch in each.supply.batches)),
        coming=tuple(sorted(order for each in every for order in each.supply.coming)),
        doubtful=tuple(sorted(order for each in every for order in each.supply.doubtful)),
    )
    return replace(line, supply=supply, inherited=sum(each.position for each in replaced))
