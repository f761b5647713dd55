"""What the replays of one item or of many add up to, and how sure the saving in stock is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from forebuy.model import Array
from forebuy.studies.real_sales.spreadsheet import AS_IT_IS
from forebuy.studies.real_sales.track import Track

_RESAMPLES = 1000
_FEWEST_FOR_AN_INTERVAL = 8
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Score:
    """The share of demand met at once, of periods with no shortage, the closing stock and waste."""

    fill_rate: float
    service_level: float
    average_stock: float
    average_waste: float = 0.0


@dataclass(frozen=True)
class SameFill:
    """The stock that the rule needs for Forebuy's fill rate, and the share that Forebuy saves.

    If no safety stock `reaches` that rate, `rule_stock` is that of the best that the rule can do.
    `low` and `high` bound 95% intervals, and are NaN if the periods are too few.
    """

    rule_stock: float
    reaches: bool
    saving: float
    low: float
    high: float
    fill_rate_low: float
    fill_rate_high: float


class Totals:
    """The scored periods of `tracks`, added up by date. Each item counts by its weight."""

    def __init__(self, tracks: Sequence[Track], weights: Sequence[float]) -> None:
        scored = [each.frame.scored.to_numpy() for each in tracks]
        rows = pd.concat([each.frame[kept] for each, kept in zip(tracks, scored, strict=True)])
        self._rows, self._lead_time = rows, int(np.median([each.lead_time for each in tracks]))
        self._weights = np.repeat(weights, [kept.sum() for kept in scored])
        self._places, self._dates = pd.factorize(rows.date, sort=True)
        served = np.vstack([t.rule_served[kept] for t, kept in zip(tracks, scored, strict=True)])
        stock = np.vstack([t.rule_stock[kept] for t, kept in zip(tracks, scored, strict=True)])
        self._sales, self._served = self._date_sums(rows.sales), self._date_sums(rows.served)
        self._stock = self._date_sums(rows.closing_stock.clip(lower=0))
        self._rule_served, self._rule_stock = map(self._date_sums, (served, stock))

    @property
    def _promise(self) -> Score:
        """What the plans expected, each by the sales that it forecast."""
        rows = self._rows
        sizes = self._weights * rows.forecast.to_numpy() + 1e-300
        fill_rate = float(np.average(rows.promised_fill_rate, weights=sizes))
        return Score(fill_rate, float(rows.promised_service_level.mean()), math.nan)

    @property
    def promised(self) -> float:
        """The fill rate that the plans expected."""
        return self._promise.fill_rate

    @property
    def advice(self) -> Score:
        """The `fill_rate`, `service_level` and `average_stock` that the advice achieved."""
        return self._score(self._rows.served, self._stock, "waste")

    @property
    def rule(self) -> Score:
        """The same for the spreadsheet rule, with the safety factor of the same target."""
        return self._score(self._rows.rule_served, self._rule_stock[:, AS_IT_IS], "rule_waste")

    @property
    def curve(self) -> pd.DataFrame:
        """The rule's `fill_rate` and `average_stock` for each safety factor that was tried."""
        fill_rate = self._rule_served.sum(axis=0) / (self._sales.sum() or math.nan)
        stock = self._rule_stock.mean(axis=0)
        return pd.DataFrame({"fill_rate": fill_rate, "average_stock": stock})

    @property
    def by_date(self) -> pd.DataFrame:
        """The sales, and each buyer's shortage and closing stock, in the periods that count."""
        columns = {
            "sales": self._sales,
            "short": self._sales - self._served,
            "closing_stock": self._stock,
            "rule_short": self._sales - self._rule_served[:, AS_IT_IS],
            "rule_closing_stock": self._rule_stock[:, AS_IT_IS],
        }
        return pd.DataFrame(columns, self._dates)

    @property
    def saving(self) -> float:
        """`same_fill.saving`, without the work of an interval."""
        return float(self._against_rule(np.ones((1, len(self._dates))))[1][0])

    @cached_property
    def same_fill(self) -> SameFill:
        """The stock that the rule needs for the advice's fill rate, and the share saved.

        The intervals come from a block bootstrap, with the same periods for every item.
        """
        count = len(self._dates)
        draws = np.vstack([np.ones(count), _resampled(count, self._lead_time)])
        needed, saving = self._against_rule(draws)
        with np.errstate(invalid="ignore"):
            fill_rate = (draws @ self._served) / (draws @ self._sales)
        reaches = self._rule_served.sum(axis=0).max() >= self._served.sum() * (1 - _ROUNDING)
        ends = (*_interval(saving[1:], count), *_interval(fill_rate[1:], count))
        return SameFill(float(needed[0]), bool(reaches), float(saving[0]), *ends)

    def _against_rule(self, draws: Array) -> tuple[Array, Array]:
        """The rule's stock and the saving, with each period as often as a row of `draws` has it."""
        shares = draws / len(self._dates)
        curves = shares @ self._rule_served, shares @ self._rule_stock
        needed = stock_for(shares @ self._served, *curves)
        stock = shares @ self._stock
        with np.errstate(divide="ignore", invalid="ignore"):
            return needed, np.where(abs(needed - stock) <= _ROUNDING * stock, 0, 1 - stock / needed)

    def _date_sums(self, values: pd.Series | Array) -> Array:
        weighted = (np.asarray(values, dtype=float).T * self._weights).T
        sums = np.zeros((len(self._dates), *weighted.shape[1:]))
        np.add.at(sums, self._places, weighted)
        return sums

    def _score(self, served: pd.Series, stock: Array, waste_column: str) -> Score:
        is_met = served >= self._rows.sales * (1 - _ROUNDING)
        fill_rate = float(self._weights @ served.to_numpy() / (self._sales.sum() or math.nan))
        waste = self._rows.get(waste_column)
        wasted = 0.0 if waste is None else float(self._date_sums(waste.fillna(0.0)).mean())
        return Score(fill_rate, float(is_met.mean()), float(stock.mean()), wasted)


def stock_for(wanted: Array, served: Array, stock: Array) -> Array:
    """Along each row's curve, the stock at which `served` first reaches `wanted`, or its best."""
    rows, goal = np.arange(len(wanted)), np.minimum(wanted, served.max(axis=1))
    above = (served >= goal[:, None] * (1 - _ROUNDING)).argmax(axis=1)
    below = np.maximum(above - 1, 0)
    rise = served[rows, above] - served[rows, below]
    share = np.clip((goal - served[rows, below]) / np.where(rise > 0, rise, 1.0), 0.0, 1.0)
    return np.asarray(stock[rows, below] + share * (stock[rows, above] - stock[rows, below]))


def _resampled(count: int, lead_time: int) -> Array:
    """Each period's count in each circular block bootstrap. A block outlasts a lead time."""
    length = max(min(max(lead_time + 1, round(count ** (1 / 3))), count // 4), 1)
    starts = np.random.default_rng(0).integers(count, size=(_RESAMPLES, -(-count // length), 1))
    drawn = ((starts + np.arange(length)) % count).reshape(_RESAMPLES, -1)[:, :count]
    return np.array([np.bincount(row, minlength=count) for row in drawn], dtype=float)


def _interval(values: Array, count: int) -> tuple[float, float]:
    if count < _FEWEST_FOR_AN_INTERVAL or np.isnan(values).all():
        return math.nan, math.nan
    low, high = np.nanquantile(values, [0.025, 0.975], method="nearest")
    return float(low), float(high)
