"""What a purchase ledger adds to a stock sheet: suppliers, their lead times and the last costs."""

import datetime
from collections import Counter, defaultdict
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.schemas.figures import currencies, figures, row_units
from forebuy.files.series.ordering import impossible_dates
from forebuy.files.units import unit_of_price
from forebuy.messages import Message
from forebuy.messages.days import Arrivals
from forebuy.messages.orders import OrderExports
from forebuy.orders.inputs.currencies import Currencies
from forebuy.orders.inputs.deals import Habit, habit_in
from forebuy.orders.inputs.reading import as_choices
from forebuy.orders.inputs.stock import StockIndex
from forebuy.scenario.series import LedgerCosts

# A ledger may be dated by deliveries that are still to come.
_MOST_AHEAD = np.timedelta64(31, "D")
_STALE_DAYS = 365
_DATES = ("dated", "delivered")
_A_WRONG_YEAR, _RARE = 300, 0.2


class Bought(NamedTuple):
    """An item's last supplier, and its dated unit costs or the `fault` that leaves it none.

    `habit` is that of a supplier that deals every so often.
    """

    supplier: str = ""
    costs: pd.Series | None = None
    fault: Message | None = None
    habit: Habit | None = None


class Purchase(NamedTuple):
    """So many `units` of stock. The day that they were `delivered` may be unknown, or to come."""

    units: float
    dated: datetime.date
    delivered: datetime.date | None


def ledger_currencies(ledger: LedgerCosts) -> Counter[str]:
    """How many rows name each currency, and give no exchange rate for it."""
    names, places = currencies(ledger.match, "cost", figures(ledger.match, "cost"))
    rates, counts = figures(ledger.match, "exchange_rate").values, Counter[str]()
    for name, count in zip(names, np.bincount(places, ~(rates > 0) | (rates == 1)), strict=False):
        counts[name] += int(count)
    return +counts


class PurchaseLedger:
    """By supplier in lower case: the sorted `lead_days` of deliveries, and the `last_orders`."""

    def __init__(
        self, ledger: LedgerCosts, index: StockIndex, money: Currencies, date: datetime.date
    ) -> None:
        self._ledger, self._found = ledger, dict[str, Bought]()
        self._date = date
        self._labels: dict[str, str] = {}
        self._faults: dict[str, Message] = {}
        self.lead_days: dict[str, list[int]] = {}
        self.last_orders: dict[str, datetime.date] = {}
        if ledger.stamps.dtype.kind == "M":
            self._check_dates(date)
            # An item that the list lacks still shows when its supplier was ordered from, and came.
            self._learn_timing(date)
        if labels := ledger.item_labels:
            items, bought = index.items(labels.names), set(ledger.items)
            pairs = zip(items, labels.names, strict=True)
            self._labels = {item: label for item, label in pairs if item and label in bought}
            ledger.account.leave_out(
                "not on the stock sheet", (np.array(items) == "")[labels.codes]
            )
            self._convert(index, money, items, labels.codes)

    def of(self, item: str) -> Bought:
        """The purchases of one of the stock sheet's items."""
        if item not in self._found:
            self._found[item] = self._bought(item) if item in self._labels else Bought()
        return self._found[item]

    @cached_property
    def receipts(self) -> dict[str, list[Purchase]]:
        """The quantities bought of the stock sheet's items; none if the ledger has no such."""
        found, items = defaultdict(list), {label: item for item, label in self._labels.items()}
        if (table := self._ledger.quantities) is not None:
            days = (table[name].to_numpy("datetime64[D]").tolist() for name in _DATES)
            for label, units, *dates in zip(table["item"], table["units"], *days, strict=True):
                if label in items and items[label] not in self._faults:
                    found[items[label]].append(Purchase(units, *dates))
        return dict(found)

    @property
    def may_date_receipts(self) -> bool:
        """Whether a purchase with no day of delivery may be dated by it."""
        return self._ledger.may_date_receipts

    def _check_dates(self, date: datetime.date) -> None:
        ledger = self._ledger
        is_later = ledger.stamps > np.datetime64(date) + _MOST_AHEAD
        is_odd = ledger.account.used
        is_odd[is_odd] = impossible_dates(ledger.stamps[is_odd], date + _MOST_AHEAD.item())
        for why, rows in (
            ("after the day of the list", is_later),
            ("a date that cannot be right", is_odd),
        ):
            if (rows := ledger.account.leave_out(why, rows)).any():
                day, row = pd.Timestamp(ledger.stamps[rows][0]).date(), ledger.table.rows[rows][0]
                facts = {"file": ledger.name, "count": int(rows.sum()), "day": day, "row": row}
                ledger.table.say(OrderExports.odd_purchases(**facts))
        dates = ledger.stamps[ledger.account.used]
        if dates.size and (date - (last := pd.Timestamp(dates.max()).date())).days > _STALE_DAYS:
            ledger.table.say(OrderExports.old_purchases(file=ledger.name, day=last))

    def _learn_timing(self, date: datetime.date) -> None:
        purchases, deliveries = self._ledger.purchases, self._ledger.deliveries
        past = purchases[purchases["ordered"] <= pd.Timestamp(date)]
        latest = past.groupby(past["supplier"].map(str.casefold))["ordered"].max()
        self.last_orders = {str(name): day.date() for name, day in latest.items()}
        slipped = []
        for name, own in deliveries.groupby(deliveries["supplier"].map(str.casefold)):
            days = own["days"]
            is_slip = days > days.median() + _A_WRONG_YEAR
            if is_slip.any() and is_slip.mean() <= _RARE:
                slipped.append(own["supplier"].iloc[0] or "the supplier")
                days = days[~is_slip]
            self.lead_days[str(name)] = sorted(days.astype(int).tolist())
        if slipped:
            self._ledger.table.say(Arrivals.slips(suppliers=slipped))

    def _convert(
        self, index: StockIndex, money: Currencies, items: list[str], codes: np.ndarray
    ) -> None:
        ledger, match = self._ledger, self._ledger.match
        units = row_units(match, "quantity", figures(match, "quantity"))
        factors = index.factors(units, codes, items, ledger.name)
        names, places = currencies(match, "cost", figures(match, "cost"))
        suppliers, owners = (
            match.table.labels(each) if (each := match.column("supplier")) else ([""], 0)
        )
        rates = figures(match, "exchange_rate").values.copy()
        is_open = ~(rates > 0)
        at, pairs = pd.factorize((places * len(suppliers) + owners)[is_open])
        known = [
            money.rate(names[p // len(suppliers)], suppliers[p % len(suppliers)]) for p in pairs
        ]
        rates[is_open] = np.array(known, dtype=float)[at]
        if priced := unit_of_price(match.column("cost") or ""):
            # A price for a case or for a hundred is that, whatever the quantity counts.
            priced_by = units._replace(units=[priced], codes=0 * codes)
            rates *= factors / index.factors(priced_by, codes, items, ledger.name)
        for what, values in ("unit", factors), ("currency", rates):
            rows = ledger.account.leave_out(
                f"in a {what} that cannot be converted", np.isnan(values)
            )
            for code, row in zip(codes[rows], match.table.rows[rows], strict=True):
                error = InputError(f"its {what} cannot be converted", "", f"row {row}", ledger.name)
                self._faults.setdefault(
                    items[code], OrderExports.unusable_purchases(why=error.text)
                )
        ledger.convert(np.nan_to_num(factors, nan=1.0), np.nan_to_num(rates, nan=1.0))

    def _bought(self, item: str) -> Bought:
        label = self._labels[item]
        supplier = self._ledger.last_supplier(label)
        if item in self._faults:
            return Bought(supplier, fault=self._faults[item])
        try:
            reading = self._ledger.reading(label, exact=True)
        except InputError as error:
            why = as_choices(error, "purchases").text
            return Bought(supplier, fault=OrderExports.unusable_purchases(why=why))
        paid = reading.values[reading.values > 0]
        return Bought(supplier, paid if len(paid) else None, habit=self._habit(label, paid))

    def _habit(self, label: str, paid: pd.Series) -> Habit | None:
        """Buying from a cheaper supplier now and then is no deal."""
        if not (habit := habit_in(paid, self._date)):
            return None
        lines = self._ledger.lines_of(label, exact=True)
        if lines.suppliers is None:
            return habit
        is_own = lines.suppliers == lines.suppliers[-1]
        days = lines.stamps[is_own].astype("datetime64[D]")
        own = paid[np.isin(paid.index.to_numpy("datetime64[D]"), days)]
        return habit if is_own.all() else habit_in(own, self._date)
