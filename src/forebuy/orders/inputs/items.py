"""From a line of the list to the `Item` that is valued."""

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Literal

from forebuy.errors import ForebuyError
from forebuy.files.units import COUNT, PACK
from forebuy.fit.demand.forecaster import Forecaster
from forebuy.items.histories import SharedFiles
from forebuy.items.item import FigureError, Item, Pool, Sampled, StandIn
from forebuy.items.panel import ItemSales
from forebuy.items.selling import Known
from forebuy.orders.inputs.bounds import fault_in, is_out_of_proportion
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.limits import least_order, limits_of
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.pools import pool_of
from forebuy.orders.inputs.reach import horizon_for
from forebuy.orders.inputs.sampled import sampled_demands

Horizon = int | Literal["endless"]


class Items:
    """`places` are those of the lines to value: with demand, and no fault or hold.

    Lines that others draw on come last, so that they find those others' forecasts `known`.
    """

    def __init__(
        self, exports: Exports, forecaster: Forecaster | None = None, known: Known | None = None
    ) -> None:
        self.known: Known = {} if known is None else known
        self._exports, self._files = exports, SharedFiles(exports.settings.base)
        self.places = [
            at
            for at, line in enumerate(exports.lines)
            if (line.sells or line.is_pooled) and not (line.stock.fault or line.stock.hold)
        ]
        self.places.sort(key=lambda at: (exports.lines[at].is_pooled, not exports.lines[at].depot))
        self._codes = {exports.lines[place].item for place in self.places}
        self._sampled: dict[int, Sampled] = {}
        if forecaster is not None:
            self._sampled = sampled_demands(forecaster, exports, self._with_sales())

    def at(self, place: int) -> Item:
        """The item of the line at `place`."""
        exports, line = self._exports, self._exports.lines[place]
        horizon, sales = horizon_for(line, exports.settings), exports.sales_of(place)
        stand_in = self._stand_in(line)
        if not line.is_pooled:
            item = self._item(place, horizon, sales, stand_in)
        else:
            pool = pool_of(place, exports, partial(self._alone, horizon), self.known)
            item = replace(self._item(place, horizon, sales, None, pool), price=line.price)
            stand_in = _guessed(pool)
        if fault := fault_in(line, exports.settings, sales, stand_in):
            raise fault
        if is_out_of_proportion(least_order(line), sales, stand_in):
            # Its need is still worked out, as if any quantity could be had.
            return replace(item, pack_size=1.0, min_order=0.0, floor=0.0, ceiling=0.0, is_left=True)
        return item

    def _alone(self, reach: Horizon, place: int) -> Item:
        """With its own sales only, which are forecast for the `reach` at least."""
        line, history = self._exports.lines[place], self._exports.history
        horizon = horizon_for(line, self._exports.settings)
        horizon = reach if "endless" in (reach, horizon) else max(int(reach), int(horizon))
        item = self._item(place, horizon, history.sales(line.item, line.shop), self._stand_in(line))
        return replace(item, accepts_prices=False) if line.is_pooled else item

    def _item(
        self,
        place: int,
        horizon: Horizon,
        sales: ItemSales,
        stand_in: StandIn | None,
        pool: Pool | None = None,
    ) -> Item:
        exports, line = self._exports, self._exports.lines[place]
        history, settings, stock = exports.history, exports.settings, line.stock
        own = settings.base.tables
        if line.depot or line.is_made_up:  # The settings' terms and costs are a supplier's.
            own = {name: each for name, each in own.items() if name not in ("spot", "cost", "end")}
        tables = {**own, "horizon": horizon}
        cost_item = self._files.cost_item(tables, line.item, self._codes)
        histories = self._files.with_cost_fit(self._files.histories(tables, cost_item), tables)
        planned_prices = None
        if history.period == settings.period and isinstance(horizon, int) and not pool:
            controls, prices = history.plan(sales, horizon)
            options = {**sales.options, "controls": sales.options["controls"] | controls}
            sales = replace(sales, options=options)
            if prices and line.price and not tables.get("price"):
                planned_prices = [prices.get(period, line.price) for period in range(horizon)]
        terms, limits = exports.terms_of(line.supplier), limits_of(line)
        return Item(
            name=line.name,
            date=exports.date,
            horizon=horizon,
            sales=sales if pool else history.panel.with_priors(sales),
            on_hand=line.in_hand,
            # The same order meets a target at any cost, so a missing one need not stop the item.
            unit_cost=line.unit_cost or line.price or 1.0,
            price=stock.price,
            pack_size=line.pack_size,
            min_order=line.min_order,
            target=line.target,
            is_target_assumed=settings.is_target_assumed and not line.target,
            may_top_up=terms.may_top_up,
            settings=own,
            histories=histories,
            supply=line.supply,
            is_cost_known=bool(line.unit_cost),
            planned_prices=planned_prices,
            floor=limits.floor,
            ceiling=limits.ceiling,
            min_stock=stock.min_stock or 0.0,
            max_stock=math.inf if stock.max_stock is None else stock.max_stock,
            stand_in=stand_in,
            sampled=None if pool else self._sampled.get(place),
            quotes=line.quotes,
            deals=line.deals,
            obsolescence=settings.obsolescence,
            accepts_prices=settings.accepts_prices and not line.is_made_up,
            pool=pool,
            feeds=bool(line.depot),
        )

    def unsold_faults(self) -> dict[int, ForebuyError]:
        """Of the lines that have no sales, and would be ordered for their minimum stock."""
        return {
            place: fault
            for place, line in enumerate(self._exports.lines)
            if not (line.has_sales or line.guess or line.is_pooled or line.stock.fault)
            if limits_of(line).floor
            if (fault := fault_in(line, self._exports.settings, None))
        }

    def placed(self, place: int, error: ForebuyError) -> ForebuyError:
        """`error` in its row of the stock sheet, if one of that row's figures caused it."""
        if not isinstance(error, FigureError):
            return error
        row, file = self._exports.lines[place].stock.row, self._exports.taken["stock"].file
        return error.but(key=f"row {row}", file=file)

    def _with_sales(self) -> dict[int, Item]:
        """A line with a fault is left out here, and fails alone when it is valued."""
        found = {}
        for place, line in enumerate(self._exports.lines):
            if line.has_sales and line.sells:
                with suppress(ForebuyError):
                    is_alone = not (line.is_pooled or line.is_made_up)
                    found[place] = self.at(place) if is_alone else self._alone(line.horizon, place)
        return found

    def _stand_in(self, line: Line) -> StandIn | None:
        if not (guess := line.guess):
            return None
        history, unit = self._exports.history, line.stock.unit
        like = (
            history.panel.with_priors(history.sales(guess.like, line.shop)) if guess.like else None
        )
        is_counted = not unit or unit.dimension in (COUNT, PACK)
        is_whole = not (line.pack_size % 1 or line.stock.on_hand % 1)
        return StandIn(guess.weekly, like, line.stock.is_forecast_yearly, is_counted and is_whole)


def _guessed(pool: Pool) -> StandIn | None:
    """The members' guesses together, to tell whether a figure is out of proportion."""
    own = [(each.per, each.sales.stand_in) for each in pool.members if each.sales]
    weekly = sum(per * (guess.weekly or 0.0) for per, guess in own if guess)
    like = next((guess.like for _, guess in own if guess and guess.like), None)
    return StandIn(weekly or None, like) if weekly or like else None
