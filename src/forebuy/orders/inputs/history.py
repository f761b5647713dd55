"""The sales behind a list: read once, and made a panel."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.files.buying import headings
from forebuy.files.buying.choices import NONE, Choices
from forebuy.files.buying.columns import Taken
from forebuy.files.remarks import remarks_under, settings_under
from forebuy.files.sales import SalesColumns, SalesRows, read_sales_by_item
from forebuy.files.tables import DataTable, Source, read_table
from forebuy.files.tables.series.labels import item_columns
from forebuy.files.tables.values import book_words as heads
from forebuy.files.tables.values.kinds import Kind
from forebuy.files.tables.values.words import NO, YES, fold
from forebuy.fit.demand.options import DemandOptions
from forebuy.items.codes import Codes
from forebuy.items.panel import ItemSales, SalesPanel
from forebuy.messages import Message
from forebuy.messages.exports import SalesFile
from forebuy.messages.orders import OrderSales
from forebuy.model import Period
from forebuy.orders.inputs.planned import last_recorded, plan_in
from forebuy.orders.inputs.settings import Settings
from forebuy.periods import DAYS_IN, default_date, natural_period, period_of
from forebuy.studies.real_sales.actual import rows_before

_LATELY = pd.Timedelta(weeks=13)
_LATE_DAYS = 35
_SAMPLE_ROWS = 300
_LATEST_ROWS = 9


class History:
    """Every item's sales before `date`. They are fitted by `period`, with the keys `fitting`."""

    def __init__(
        self, source: Source, choices: Choices, settings: Settings, date: datetime.date | None
    ) -> None:
        stated = dict(settings.base.tables["demand"])
        with settings_under("sales"):
            table = read_table(source, choices.options, long=True)
            self._cost = _cost_column(table, choices)
            controls = DemandOptions(**{"controls": _promotions(table, choices), **stated}).controls
            named = {
                role: choices.column(role) for role in ("quantity", "price", "revenue", "item")
            }
            items = item_columns(table, table.columns)
            # Short numbers under "Item" may count an invoice's lines, but under "SKU" they do not.
            coded = [name for name in items if heads.CODE.inside(name) or fold(name) == "sku"]
            if not named["item"] and coded and headings.label_role(items[0]) == "description":
                named["item"] = coded[0]
            self._items = table.find(named["item"]) if named["item"] else next(iter(items), None)
            columns = SalesColumns(
                **{role: None if name == NONE else name for role, name in named.items()},
                controls=(*controls, *filter(None, [self._cost])),
                has_prices=named["price"] != NONE,
                shop="" if choices.column("shop") == NONE else choices.column("shop"),
            )
            self._rows = read_sales_by_item(source, columns, choices.options)
        if not self._rows:
            raise InputError("names no items", "Export it with their codes.", file=table.name)
        self._ahead: dict[str, pd.DataFrame] = {}
        if last := last_recorded(self._rows.values()):
            for item, rows in self._rows.items():
                is_past = rows.frame.index <= last
                self._rows[item] = replace(rows, frame=rows.frame[is_past], until=last)
                self._ahead[item] = rows.frame[~is_past]
        first = remarks_under("sales", next(iter(self._rows.values())))
        self.codes, self.has_shops = Codes(self._rows), "store" in first.frame
        dates = pd.Index(np.concatenate([rows.frame.index for rows in self._rows.values()]))
        spacing, self.period = natural_period(dates), settings.period
        if spacing and DAYS_IN[spacing] > DAYS_IN[settings.period]:
            self.period = spacing
        self.date, warnings = _dating(first, self.period, date)
        self.fitting: dict[str, Any] = {**stated, "controls": controls}
        if isinstance(first.until, pd.Timestamp):
            self.fitting["start"] = self.date
        self.taken = self._taken(table, first, list(controls), warnings, settings.period)
        self.panel = SalesPanel(
            ItemSales(item, rows, self.fitting, self.period) for item, rows in self._known()
        )

    def rows(self, item: str, shop: str = "") -> SalesRows | None:
        """The sales of `item`, as the sales spell it, in one shop or in all."""
        sales = self.panel.sales(item, shop)
        return sales.rows if sales else None

    def sold_lately(self, item: str) -> bool:
        """Whether `item` has a sale in the last quarter of the export."""
        if (rows := self.rows(item)) is None:
            return False
        sold = rows.frame[rows.frame["quantity"] > 0] if "quantity" in rows.frame else rows.frame
        since = rows.until - _LATELY if isinstance(rows.until, pd.Timestamp) else 0
        return bool((sold.index >= since).any())

    def plan(self, sales: ItemSales, horizon: int) -> tuple[dict[str, Any], dict[int, float]]:
        """The promotions and the prices that the export has for the periods to come."""
        if (ahead := self._ahead.get(sales.item)) is None:
            return {}, {}
        if sales.shop:
            ahead = ahead[ahead["store"].isin([sales.shop, ""])]
        return plan_in(sales.rows, ahead, period_of(self.date, self.period), horizon, self.period)

    def costs(self, item: str, shop: str) -> pd.Series | None:
        """The dated unit costs, oldest first, if the sales have any."""
        if not self._cost or (own := self.rows(item, shop)) is None:
            return None
        frame = own.frame
        units = frame["quantity"] if "quantity" in frame else pd.Series(1.0, frame.index)
        costs = frame[self._cost] / (units if self._is_line_cost else 1)
        costs = costs[(costs > 0) & (units > 0)].sort_index(kind="stable")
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

    @cached_property
    def _is_line_cost(self) -> bool:
        """A bare "Cost" is a line's if that brings it nearer to the price."""
        name = str(self._cost)
        if heads.WHOLE_LINE.inside(name) or heads.PER_UNIT.inside(name):
            return heads.WHOLE_LINE.inside(name)
        sample = pd.concat([rows.frame for rows in list(self._rows.values())[:_SAMPLE_ROWS]])
        if "quantity" not in sample or not {"price", "revenue"} & set(sample):
            return False
        sample = sample[(sample["quantity"] > 1) & (sample[name] > 0)]
        price = sample["price"] if "price" in sample else sample["revenue"] / sample["quantity"]
        ratio = (sample[name] / price.where(price > 0)).to_numpy(float)
        misses = np.abs(np.log([ratio / sample["quantity"].to_numpy(float), ratio]))
        return bool(np.nansum(misses[0]) < np.nansum(misses[1]))

    def _known(self) -> Iterator[tuple[str, SalesRows]]:
        """Without the remarks on the whole file, and without what was not yet known on `date`."""
        today = pd.Timestamp(self.date)
        for item, rows in self._rows.items():
            controls = {name: each for name, each in rows.controls.items() if name != self._cost}
            rows = replace(rows, controls=controls, notes=(), warnings=())
            if isinstance(rows.until, pd.Timestamp) and rows.until >= today:
                rows = rows_before(rows, today)
            if len(rows.frame):
                yield item, rows

    def _taken(
        self,
        table: DataTable,
        first: SalesRows,
        controls: list[str],
        warnings: list[Message],
        planned: Period,
    ) -> Taken:
        notes = [note for note in first.notes if not SalesFile.columns_read.made(note)]
        if controls:
            notes.append(OrderSales.promotions(columns=controls))
        if self._ahead and self.period == planned:
            notes.append(OrderSales.planned_rows())
        elif self._ahead:
            notes.append(OrderSales.planned_rows_unused())
        elif controls and not any(self.fitting["controls"].values()):
            notes.append(OrderSales.no_promotion())
        if self.period != planned:
            notes.append(OrderSales.spread_out(period=self.period))
        columns = dict(first.columns)
        columns |= {"cost": self._cost} if self._cost else {}
        dated = dict(zip(["date"], table.date_columns(), strict=False))
        dated |= {"item": self._items} if self._items else {}
        return Taken.of(table, dated | columns, notes, (*warnings, *first.warnings))


def _dating(
    rows: SalesRows, period: Period, date: datetime.date | None
) -> tuple[datetime.date, list[Message]]:
    if not isinstance(rows.until, pd.Timestamp):
        return date or datetime.date.today(), []
    last = rows.until.date()
    is_stated, date = date is not None, date or default_date(period_of(last, period) + 1, period)
    if not is_stated and date != datetime.date.today():
        return date, [OrderSales.dated_by_sales(last=last, date=date)]
    if last > date:
        return date, [OrderSales.after_date(last=last, date=date)]
    is_late = (date - last).days > DAYS_IN[period] + _LATE_DAYS
    return date, [OrderSales.old(last=last)] if is_late else []


def _cost_column(table: DataTable, choices: Choices) -> str | None:
    if named := choices.column("cost"):
        return None if named == NONE else table.find(named)
    names = [
        name
        for name in table.columns
        if heads.COST.inside(name)
        and not (heads.OTHER_FIGURE.within(name) or heads.PLACE.within(name))
        and name not in choices.values.values()
        and table.kind(name) is Kind.NUMBER
    ]
    return min(names, key=heads.WHOLE_LINE.inside, default=None)


def _promotions(table: DataTable, choices: Choices) -> Mapping[str, None]:
    """The columns that are headed like promotions and hold shares or switches."""

    def is_switch(name: str) -> bool:
        if table.kind(name) is Kind.NUMBER:
            return bool(table.numbers(name).dropna().between(0, 1).all())
        labels = table.thinned(_SAMPLE_ROWS).labels(name)[0]
        return any(labels) and all(not text or YES.are(text) or NO.are(text) for text in labels)

    names = [name for name in table.columns if name not in choices.values.values()]
    return dict.fromkeys(n for n in names if headings.PROMOTION.within(n) and is_switch(n))
