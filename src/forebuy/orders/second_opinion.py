"""Each line's stock against a plain rule's, for the faults that nobody has found yet."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy.items.item import Item
from forebuy.messages import Message
from forebuy.messages.events import Effects
from forebuy.messages.opinion import SecondOpinion
from forebuy.model import Array, Stock
from forebuy.orders.choices import Choice
from forebuy.orders.inputs.exports import Exports
from forebuy.orders.inputs.items import Items
from forebuy.orders.inputs.limits import least_order
from forebuy.orders.plain_rule import Aim, Demand, Past
from forebuy.orders.rows import Row
from forebuy.orders.valuation import Valuation
from forebuy.periods import DAYS_IN

_TIMES = 2.0
# Another reading of the sales accounts for a level only if it comes this near.
_NEAR = 1.5
_MOST_GUESSED = 0.25
_WEEK = 7
_OTHER_SPANS = (28, 91, 364)
_LUMPY_TERMS = ("price_breaks", "fixed_cost", "max_order", "payment_delay")


class Checker:
    """The plain rule under a list's settings."""

    def __init__(self, exports: Exports, items: Items) -> None:
        self._exports, self._items, settings = exports, items, exports.settings
        self._stock = Stock(**settings.base.tables["stock"])
        self._days_a_period = settings.days_a_period
        terms = [settings.get("spot", key) for key in _LUMPY_TERMS]
        terms += [settings.base.tables.get(table) for table in ("cost", "price")]
        self._has_deal = any([*terms, self._stock.capacity])

    def checked(self, choice: Choice) -> Choice:
        """With a second opinion on its main row, if that is far from the row's own."""
        main, *others = choice.rows
        if not (opinion := self._opinion(_as_needed(main))):
            return choice
        return choice._replace(rows=(replace(main, second_opinion=opinion), *others))

    def _opinion(self, row: Row) -> Message | None:
        valuation, line = row.valuation, row.line
        if not (valuation and line.can_order) or _is_beyond_a_rule(valuation):
            return None
        arrives = float(np.mean(line.supply.lead_days)) + line.trip
        days = max(min(valuation.covers_until, arrives + line.supply.shelf_life), 1)
        past, ago = _past(self._exports, row, days)
        if not (usual := past.demand(days)):
            return None
        aim, ours = self._aim(row, days - arrives, days), self._level(valuation)
        plain, (fewest, most) = aim.level(usual), _unpacked(row, ours)
        neither_orders = not valuation.needed and row.position >= plain
        if neither_orders or _is_within(_TIMES, fewest, most, [plain]):
            return None
        readings = [usual, *self._readings(row, past, ago, usual, days)]
        if _is_within(_NEAR, fewest, most, list(map(aim.level, readings))):
            return None
        # A deal accounts for any stock, but not for any forecast.
        daily, means = valuation.cover_demand / valuation.covers_until, [d.mean for d in readings]
        if self._has_deal and _is_within(_TIMES, daily * days, daily * days, means):
            return None
        weekly = {"forecast": _WEEK * daily, "sold": _WEEK * usual.mean / days}
        return SecondOpinion.differs(ours=ours, plain=plain, **weekly)

    def _level(self, valuation: Valuation) -> float:
        """As if what is lost before the order comes were in stock, and what expires were not."""
        if not valuation.needed:
            return max(valuation.order_up_to, 0.0)
        lost = valuation.short if self._stock.shortage == "lost" else 0.0
        return max(valuation.order_up_to + lost - valuation.expiring, 0.0)

    def _aim(self, row: Row, cycle: float, days: float) -> Aim:
        """The line's target, or else the newsvendor's."""
        line, stock = row.line, self._stock
        if target := line.target or stock.target:
            return Aim(target[1], target[0] == "fill_rate", cycle / days)
        cost, periods = line.unit_cost or 1.0, cycle / self._days_a_period
        short = float(np.mean(stock.shortage_cost)) + stock.shortage_rate * cost
        if stock.shortage == "lost":
            short += max((line.price or 0.0) - cost, 0.0)
        else:
            short *= periods
        left = periods * (float(np.mean(stock.holding_cost)) + stock.holding_rate * cost)
        left += (cost + line.supply.waste_cost) * (cycle / line.supply.shelf_life) ** 2
        return Aim(short / (short + left or 1.0), False, cycle / days)

    def _readings(
        self, row: Row, past: Past, ago: NDArray[np.int64], usual: Demand, days: float
    ) -> Iterator[Demand]:
        """What else the sales may say of the coming `days`: by season, event and promotion."""
        assert row.valuation
        yield from filter(None, (past.demand(days, since) for since in _OTHER_SPANS))
        yield from map(usual.at, past.a_year_ago(days))
        for each in row.valuation.effects:
            first = datetime.date.fromisoformat(each.facts["first"])
            if (first - row.date).days < days and not Effects.not_learnt.made(each):
                yield usual.at(usual.mean * each.facts.get("factor", 0.0))
        terms, plans = _terms(self._items.at(row.place), row, math.ceil(days / self._days_a_period))
        yield from filter(None, (past.like(ago, terms, plan).demand(days) for plan in plans))


def _as_needed(row: Row) -> Row:
    """The row as it would be at a cost that held, since a plain rule knows of no offers."""
    if not (found := row.valuation) or found.wanted == found.as_needed:
        return row
    level, need = found.cover_demand + found.safety_stock, found.as_needed
    held = found.order_up_to - found.needed if found.needed else row.position
    if need and need in (row.limits.floor, row.limits.ceiling):
        need = max(level - held, 0.0)
    level = held + need if need else min(level, held)
    return replace(row, valuation=replace(found, needed=need, order_up_to=level))


def _is_beyond_a_rule(valuation: Valuation) -> bool:
    """Sales that have stopped or rest on a guess, and orders that were capped, say so already."""
    is_guess = valuation.stand_in_weight > _MOST_GUESSED
    return bool(valuation.silence or valuation.is_idle or valuation.is_capped or is_guess)


def _is_within(times: float, fewest: float, most: float, others: list[float]) -> bool:
    return fewest <= times * max(others) and most >= min(others) / times


def _unpacked(row: Row, level: float) -> tuple[float, float]:
    """The least and the most that `level` may have been before it was rounded to packs."""
    least, pack = least_order(row.line), row.line.pack_size
    if not row.needed:
        return level, level + least * (level >= row.position)
    return level - (pack if row.needed > least else least), level + pack / 2


def _column(frame: pd.DataFrame, name: str, default: float = np.nan) -> Array:
    return frame[name].to_numpy(float) if name in frame else np.full(len(frame), default)


def _past(exports: Exports, row: Row, days: float) -> tuple[Past, NDArray[np.int64]]:
    """The line's sales while it had stock, and how many periods ago each of their rows was."""
    history = exports.history
    rows, spacing = exports.sales_of(row.place).rows, history.spacing or "day"
    frame, step, unseen = rows.frame, DAYS_IN[history.period], 0
    if isinstance(rows.until, pd.Timestamp):
        step = DAYS_IN[spacing] if spacing != "day" or days < _WEEK else _WEEK
        # Months differ in length.
        slack = 0.1 * (step > _WEEK)
        last = np.datetime64(rows.until.date())
        before = (last - frame.index.to_numpy().astype(last.dtype)).astype(int)
        unseen = max(int(((row.date - rows.until.date()).days - 1) / step - slack), 0)
        ago = unseen + (before / step + slack).astype(int)
    else:
        ago = rows.until - frame.index.to_numpy().astype(int)
    units, stock = np.nan_to_num(_column(frame, "quantity", 1.0)), _column(frame, "stock")
    is_out = (_column(frame, "stockout") > 0) | ((stock <= 0) & (stock > 0).any())
    bare = np.setdiff1d(ago[is_out], ago[units > 0])
    return Past.of(ago, units, step, unseen).without(bare), ago


def _terms(item: Item, row: Row, periods: int) -> tuple[Array, Array]:
    """The price and the promotions of each row of the sales, and of the first `periods` to come."""
    frame, controls = item.sales.rows.frame, item.sales.options["controls"]
    seen = {name: _column(frame, name) for name in ("price", *controls)}
    if "revenue" in frame:
        units = _column(frame, "quantity", 1.0)
        seen["price"] = _column(frame, "revenue") / np.where(units > 0, units, np.nan)
    plans = {**controls, "price": item.planned_prices or row.line.price}
    past, coming = [], []
    for name, values in seen.items():
        if np.isfinite(values).any():
            usual = np.nanmedian(values)
            past.append(np.where(np.isfinite(values), values, usual))
            coming.append(np.resize(usual if plans[name] is None else plans[name], periods))
    return np.transpose(past), np.unique(np.transpose(coming), axis=0) if coming else np.empty(0)
