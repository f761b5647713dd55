"""From a line of the list to the `Item` that is valued."""

import math
from contextlib import suppress
from dataclasses import replace

from forebuy.errors import ForebuyError
from forebuy.files.units import COUNT, PACK
from forebuy.fit.demand.forecaster import Forecaster
from forebuy.items.histories import SharedFiles
from forebuy.items.item import FigureError, Item, Sampled, StandIn
from forebuy.orders.inputs.bounds import fault_in, is_out_of_proportion
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.limits import least_order, limits_of
from forebuy.orders.inputs.lines import Line
from forebuy.orders.inputs.reach import horizon_for
from forebuy.orders.inputs.sampled import sampled_demands


class Items:
    """`places` are those of the lines to value: with sales or a guess, and no fault or hold."""

    def __init__(self, exports: Exports, forecaster: Forecaster | None = None) -> None:
        self._exports, self._files = exports, SharedFiles(exports.settings.base)
        self.places = [
            at
            for at, line in enumerate(exports.lines)
            if (line.has_sales or line.guess) and not (line.stock.fault or line.stock.hold)
        ]
        self._codes = {exports.lines[place].item for place in self.places}
        self._sampled: dict[int, Sampled] = {}
        if forecaster is not None:
            self._sampled = sampled_demands(forecaster, exports, self._with_sales())

    def at(self, place: int) -> Item:
        """The item of the line at `place`."""
        exports, line = self._exports, self._exports.lines[place]
        history, settings, stock = exports.history, exports.settings, line.stock
        sales, horizon = history.sales(line.item, line.shop), horizon_for(line, settings)
        stand_in = self._stand_in(line)
        if fault := fault_in(line, settings, sales, stand_in):
            raise fault
        tables = {**settings.base.tables, "horizon": horizon}
        cost_item = self._files.cost_item(tables, line.item, self._codes)
        histories = self._files.with_cost_fit(self._files.histories(tables, cost_item), tables)
        planned_prices = None
        if history.period == settings.period and isinstance(horizon, int):
            controls, prices = history.plan(sales, horizon)
            options = {**sales.options, "controls": sales.options["controls"] | controls}
            sales = replace(sales, options=options)
            if prices and line.price and not tables.get("price"):
                planned_prices = [prices.get(period, line.price) for period in range(horizon)]
        terms, limits = exports.terms_of(line.supplier), limits_of(line)
        item = Item(
            name=line.name,
            date=exports.date,
            horizon=horizon,
            sales=history.panel.with_priors(sales),
            on_hand=line.in_hand,
            # The same order meets a target at any cost, so a missing one need not stop the item.
            unit_cost=line.unit_cost or line.price or 1.0,
            price=stock.price,
            pack_size=line.pack_size,
            min_order=line.min_order,
            target=line.target,
            is_target_assumed=settings.is_target_assumed and not line.target,
            may_top_up=terms.may_top_up,
            settings=settings.base.tables,
            histories=histories,
            supply=line.supply,
            is_cost_known=bool(line.unit_cost),
            planned_prices=planned_prices,
            floor=limits.floor,
            ceiling=limits.ceiling,
            min_stock=stock.min_stock or 0.0,
            max_stock=math.inf if stock.max_stock is None else stock.max_stock,
            stand_in=stand_in,
            sampled=self._sampled.get(place),
            quotes=line.quotes,
            deals=line.deals,
            other_sources=line.other_sources,
            obsolescence=settings.obsolescence,
            accepts_prices=settings.accepts_prices,
        )
        if is_out_of_proportion(least_order(line), sales, stand_in):
            # Its need is still worked out, as if any quantity could be had.
            return replace(item, pack_size=1.0, min_order=0.0, floor=0.0, ceiling=0.0, is_left=True)
        return item

    def unsold_faults(self) -> dict[int, ForebuyError]:
        """Of the lines that have no sales, and would be ordered for their minimum stock."""
        return {
            place: fault
            for place, line in enumerate(self._exports.lines)
            if not (line.has_sales or line.guess or line.stock.fault) and limits_of(line).floor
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
        for place in self.places:
            if self._exports.lines[place].has_sales:
                with suppress(ForebuyError):
                    found[place] = self.at(place)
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
