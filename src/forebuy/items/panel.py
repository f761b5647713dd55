"""The sales of many items, and the empirical-Bayes priors that they give one another."""

from __future__ import annotations

import datetime
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from forebuy.files.sales import SalesRows
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.events import Event, known_on, with_shares
from forebuy.fit.demand.priors import NO_PRIORS, Pool, Priors
from forebuy.fit.demand.series import Series, pool_of
from forebuy.items.codes import Codes
from forebuy.model import Period
from forebuy.model.timing import date_after
from forebuy.periods import day_number, first_days, period_of
from forebuy.scenario.demand import series_from_rows
from forebuy.studies.real_sales.actual import rows_before


@dataclass(frozen=True, eq=False)
class ItemSales:
    """The `rows` of `item` in one `shop` or in all, to be fitted with a [demand] table's keys."""

    item: str
    rows: SalesRows
    options: Mapping[str, Any]
    period: Period | None
    shop: str = ""
    priors: Priors = NO_PRIORS
    events: tuple[Event, ...] = ()

    def series(self, has_stock: bool | None = None) -> Series:
        """The sales by period. Whether it `has_stock` tells why an item has stopped selling."""
        events = with_shares(self.events, self.rows.frame)
        return series_from_rows(
            self.options, self.rows, self.period, has_stock=has_stock, events=events
        )

    def edges(self, date: datetime.date, count: int, period: Period | None = None) -> Numbers:
        """The days from `date` to the start of `count` periods and one more, from that of `date`.

        Weeks start on Monday, but weekly totals that are dated on the weekday of `date` start then.
        """
        period, last = period or self.period or "week", self.rows.until
        if isinstance(last, pd.Timestamp):
            is_own_week = self.rows.spacing == period == "week" and last.weekday() == date.weekday()
            if not is_own_week:
                numbers = period_of(date, period) + np.arange(count + 1)
                return first_days(numbers, period) - day_number(date)
        return np.array([(date_after(date, k, period) - date).days for k in range(count + 1)])

    def before(self, date: pd.Timestamp | int) -> ItemSales:
        """As they were known on the morning of `date`."""
        rows = rows_before(self.rows, date)
        events = known_on(self.events, day_number(date)) if self.events else ()
        return replace(self, rows=rows, options={**self.options, "start": date}, events=events)


class SalesPanel:
    """Every item of a sales table, listed or not. Each split and each pool is made once."""

    def __init__(self, members: Iterable[ItemSales]) -> None:
        self._members = list(members)
        self._by_item = {each.item: each for each in self._members}
        self._by_shop: dict[str, tuple[Codes, dict[str, ItemSales]]] = {}
        self._pools: dict[tuple[bool, pd.Timestamp | int | None], Pool] = {}

    def sales(self, item: str, shop: str = "") -> ItemSales | None:
        """The sales of `item`, as the table spells it, in one shop or in all."""
        if not shop or item not in self._by_item:
            return self._by_item.get(item)
        names, shops = self._shops(item)
        return shops.get(names.find(shop) or "")

    def with_priors(self, sales: ItemSales) -> ItemSales:
        """`sales` with their priors."""
        return replace(sales, priors=self.priors(sales))

    def priors(self, sales: ItemSales, before: pd.Timestamp | int | None = None) -> Priors:
        """From all items, or for a shop's sales from all shops', as known `before` any date."""
        if sales.options.get("borrow") is False:
            return NO_PRIORS
        key = bool(sales.shop), before
        if key not in self._pools:
            self._pools[key] = self._pool(*key)
        return self._pools[key].priors(sales.item)

    def _pool(self, by_shop: bool, before: pd.Timestamp | int | None) -> Pool:
        members = self._members
        if by_shop:
            members = [each for item in self._by_item for each in self._shops(item)[1].values()]
        if before is not None:
            members = [each.before(before) for each in members]
        return pool_of([(each.item, each.series) for each in members if len(each.rows.frame)])

    def _shops(self, item: str) -> tuple[Codes, dict[str, ItemSales]]:
        if item not in self._by_shop:
            whole = self._by_item[item]
            shops = {
                str(shop): replace(whole, shop=str(shop), rows=replace(whole.rows, frame=frame))
                for shop, frame in whole.rows.frame.groupby("store")
            }
            self._by_shop[item] = Codes(shops), shops
        return self._by_shop[item]
