"""The sales behind a list: read once, and made a panel."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.files.sales import SalesRows
from forebuy.files.sales.controls import promotions
from forebuy.files.sales.table import SalesTable
from forebuy.fit.demand.history.calendar import Calendar
from forebuy.fit.demand.history.events import Event
from forebuy.fit.demand.options import DemandOptions
from forebuy.items.panel import ItemSales, SalesPanel
from forebuy.messages import Message
from forebuy.messages.orders import OrderSales
from forebuy.model import Period
from forebuy.orders.inputs.holidays import marked_holidays
from forebuy.orders.inputs.planned import last_recorded, plan_in
from forebuy.orders.inputs.sales import UNIT_COST, ListedSales
from forebuy.orders.inputs.settings import Settings
from forebuy.orders.inputs.stock import StockIndex
from forebuy.periods import DAYS_IN, default_date, natural_period, period_of
from forebuy.studies.real_sales.actual import rows_before

_LATELY = pd.Timedelta(weeks=13)
_LATE_DAYS, _MOST_LATE_DAYS = 7, 35
_LATEST_ROWS = 9


class History:
    """Every item's sales before `date`. They are fitted by `period`, with the keys `fitting`."""

    def __init__(
        self, sales: SalesTable, index: StockIndex, settings: Settings, date: datetime.date | None
    ) -> None:
        stated, table = dict(settings.base.tables["demand"]), sales.match.table
        if "controls" not in stated:
            for name, values in promotions(sales.match, sales.account.used).items():
                sales.add_control(name, {name: values})
        controls = DemandOptions(**{"controls": dict.fromkeys(sales.controls), **stated}).controls
        listed = ListedSales(sales, index)
        self._rows, self.file = listed.by_item, table.name
        if not self._rows:
            raise table.error("has no sales", "Export it with the items' codes and quantities.")
        self._ahead: dict[str, pd.DataFrame] = {}
        if last := last_recorded(self._rows.values()):
            for item, rows in self._rows.items():
                is_past = rows.frame.index <= last
                self._rows[item] = replace(rows, frame=rows.frame[is_past], until=last)
                self._ahead[item] = rows.frame[~is_past]
        first = next(iter(self._rows.values()))
        dates = pd.Index(np.concatenate([rows.frame.index for rows in self._rows.values()]))
        spacing, self.period = natural_period(dates), settings.period
        self.spacing = spacing
        if spacing and DAYS_IN[spacing] > DAYS_IN[settings.period]:
            self.period = spacing
        self.date, warnings = _dating(first, dates, self.period, date)
        self.fitting: dict[str, Any] = {**stated, "controls": controls}
        if isinstance(first.until, pd.Timestamp):
            self.fitting["start"] = self.date
        is_marked = spacing == "day" and not stated.get("holidays")
        self._holidays = marked_holidays(sales) if is_marked else ()
        listed.account_for(self.date, last)
        table.say(*warnings, *self._notes(list(controls), settings.period))
        self.first_day = dates.min().date() if isinstance(dates, pd.DatetimeIndex) else self.date
        self._days = (
            max((self.date - self.first_day).days, 0) or dates.nunique() * DAYS_IN[self.period]
        )
        self.is_daily = spacing == "day"
        self.take_events({})

    def take_events(self, events: Mapping[str, tuple[Event, ...]]) -> None:
        """Make the `panel`, with each item's rows of the calendar."""
        self._events = events
        self.panel = SalesPanel(
            ItemSales(item, rows, self.fitting, self.period, events=self._events_of(item))
            for item, rows in self._known()
        )

    @property
    def calendar(self) -> Calendar:
        """That of the periods that are fitted."""
        return Calendar(self.period, dated="start" in self.fitting)

    @property
    def shops(self) -> set[str]:
        """Those that the sales name."""
        frames = (rows.frame for rows in self._rows.values() if "store" in rows.frame)
        return {str(shop) for frame in frames for shop in frame["store"].unique()} - {""}

    @property
    def items(self) -> list[str]:
        """Those of the stock sheet by its codes, and any others by their own."""
        return list(self._rows)

    def rows(self, item: str, shop: str = "") -> SalesRows | None:
        """The sales of `item`, in one shop or in all."""
        sales = self.panel.sales(item, shop)
        return sales.rows if sales else None

    def sales(self, item: str, shop: str = "") -> ItemSales:
        """The sales of `item`, with no rows if it has none."""
        if found := self.panel.sales(item, shop):
            return found
        rows = next(iter(self._rows.values()))
        rows = replace(rows, frame=rows.frame.iloc[:0], notes=(), warnings=())
        return ItemSales(item, rows, self.fitting, self.period, shop, events=self._events_of(item))

    def has_sold(self, item: str, shop: str) -> bool:
        """Whether `item` has any sale, in one shop or in all."""
        if (rows := self.rows(item, shop)) is None:
            return False
        return bool("quantity" not in rows.frame or (rows.frame["quantity"].to_numpy() > 0).any())

    def sold_lately(self, item: str) -> bool:
        """Whether `item` has a sale in the last quarter of the export."""
        if (rows := self.rows(item)) is None:
            return False
        sold = rows.frame[rows.frame["quantity"] > 0] if "quantity" in rows.frame else rows.frame
        since = rows.until - _LATELY if isinstance(rows.until, pd.Timestamp) else 0
        return bool((sold.index >= since).any())

    def units_sold(self, item: str, shop: str) -> float:
        """In the whole export."""
        if (rows := self.rows(item, shop)) is None:
            return 0.0
        return float(
            max(rows.frame["quantity"].sum(), 0) if "quantity" in rows.frame else len(rows.frame)
        )

    def weekly_sales(self, item: str, shop: str) -> float:
        """The mean since the export's first day."""
        return 7 * self.units_sold(item, shop) / self._days

    def sells_fractions(self, item: str, shop: str) -> bool:
        """Whether most of its sales are no whole numbers."""
        if (rows := self.rows(item, shop)) is None or "quantity" not in rows.frame:
            return False
        sold = rows.frame["quantity"].to_numpy()
        sold = sold[sold > 0]
        return bool(2 * np.count_nonzero(abs(sold - sold.round()) > 1e-6) > sold.size)

    def plan(self, sales: ItemSales, horizon: int) -> tuple[dict[str, Any], dict[int, float]]:
        """The promotions and the prices that the export has for the periods to come."""
        if (ahead := self._ahead.get(sales.item)) is None:
            return {}, {}
        if sales.shop:
            ahead = ahead[ahead["store"].isin([sales.shop, ""])]
        return plan_in(sales.rows, ahead, period_of(self.date, self.period), horizon, self.period)

    def costs(self, item: str, shop: str) -> pd.Series | None:
        """The dated unit costs, oldest first, if the sales have any."""
        if (own := self.rows(item, shop)) is None or UNIT_COST not in own.frame:
            return None
        costs = own.frame[UNIT_COST]
        costs = costs[(costs > 0) & (own.frame.get("quantity", 1) > 0)].sort_index(kind="stable")
        return costs if len(costs) else None

    def last_price(self, item: str, shop: str) -> float | None:
        """The usual price of the latest sales, if they have prices."""
        if (own := self.rows(item, shop)) is None or not {"price", "revenue"} & set(own.frame):
            return None
        frame = own.frame
        latest = np.argsort(frame.index.to_numpy(), kind="stable")[-_LATEST_ROWS:]
        prices = frame["price" if "price" in frame else "revenue"].to_numpy(float)[latest]
        if "price" not in frame and "quantity" in frame:
            sold = frame["quantity"].to_numpy(float)[latest]
            prices = prices[sold > 0] / sold[sold > 0]
        return float(np.median(prices[prices > 0])) if (prices > 0).any() else None

    def _events_of(self, item: str) -> tuple[Event, ...]:
        return (*self._events.get(item, ()), *self._holidays)

    def _known(self) -> Iterator[tuple[str, SalesRows]]:
        """Without the remarks on the whole file, and without what was not yet known on `date`."""
        today = pd.Timestamp(self.date)
        for item, rows in self._rows.items():
            rows = replace(rows, notes=(), warnings=())
            if isinstance(rows.until, pd.Timestamp) and rows.until >= today:
                rows = rows_before(rows, today)
            if len(rows.frame):
                yield item, rows

    def _notes(self, controls: list[str], planned: Period) -> Iterator[Message]:
        if controls:
            yield OrderSales.promotions(columns=controls)
        if self._ahead and self.period == planned:
            yield OrderSales.planned_rows()
        elif self._ahead:
            yield OrderSales.planned_rows_unused()
        elif controls and not any(self.fitting["controls"].values()):
            yield OrderSales.no_promotion()
        if self.period != planned:
            yield OrderSales.spread_out(period=self.period)


def _dating(
    rows: SalesRows, dates: pd.Index, period: Period, date: datetime.date | None
) -> tuple[datetime.date, list[Message]]:
    if not isinstance(rows.until, pd.Timestamp):
        return date or datetime.date.today(), []
    last = rows.until.date()
    is_stated, date = date is not None, date or default_date(period_of(last, period) + 1, period)
    if not is_stated and date != datetime.date.today():
        return date, [OrderSales.dated_by_sales(last=last, date=date)]
    if last > date:
        return date, [OrderSales.after_date(last=last, date=date)]
    # A silence is late if it is longer than any before it.
    gaps = np.diff(np.sort(dates.unique().to_numpy())) / np.timedelta64(1, "D")
    usual = min(
        max(gaps.max(initial=0), DAYS_IN[period]) + _LATE_DAYS, DAYS_IN[period] + _MOST_LATE_DAYS
    )
    is_late = (date - last).days > max(usual, 2 * DAYS_IN[period])
    return date, [OrderSales.old(last=last, days=(date - last).days)] if is_late else []
