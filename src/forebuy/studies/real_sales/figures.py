"""What the replays of one item or of many add up to, and how sure the saving in stock is."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np
import pandas as pd

from forebuy.model import Array
from forebuy.studies.real_sales.spreadsheet import AS_IT_IS
from forebuy.studies.real_sales.track import Track

_RESAMPLES = 1000
_FEWEST_FOR_AN_INTERVAL = 8
_ROUNDING = 1e-9
_NOTABLE_FREIGHT = 0.15


@dataclass(frozen=True)
class Score:
    """The share of demand met at once, of periods with no shortage, the closing stock and waste."""

    fill_rate: float
    service_level: float
    average_stock: float
    average_waste: float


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


@dataclass(frozen=True)
class Share:
    """The share that the advice saves, and the ends of its 95% interval, which may be NaN."""

    saving: float
    low: float
    high: float


@dataclass(frozen=True)
class OwnBuying:
    """The `advice` beside what was really `bought`, and what it saves, where that is known."""

    lines: int
    periods: int
    advice: Score
    bought: Score
    stock: Share
    waste: Share


@dataclass(frozen=True)
class Freight:
    """What the `advice` and the spreadsheet `rule` paid in all, where shipments were played."""

    advice: float
    rule: float

    @property
    def saving(self) -> float:
        """The share that the advice saves, or 0 if the two are about the same."""
        share = (self.rule - self.advice) / (max(self.rule, self.advice) or 1.0)
        return share if abs(share) > _NOTABLE_FREIGHT else 0.0


class Totals:
    """The scored periods of `tracks`, added up by date.

    Each item counts by its weight, times the number of lines that it `stands_for` in a sample.
    """

    def __init__(
        self, tracks: Sequence[Track], weights: Sequence[float], stands_for: Sequence[float] = ()
    ) -> None:
        self._all_tracks, self._costs_of_lines = tracks, weights
        self._stands_for = stands_for or [1.0] * len(tracks)
        scored = [each.frame.scored.to_numpy() for each in tracks]
        rows = pd.concat([each.frame[kept] for each, kept in zip(tracks, scored, strict=True)])
        self._rows, self._lead_time = rows, int(np.median([each.lead_time for each in tracks]))
        self._lines = np.repeat(np.arange(len(tracks)), [kept.sum() for kept in scored])
        self._weights = np.multiply(weights, self._stands_for)[self._lines]
        self._places, self._dates = pd.factorize(rows.date, sort=True)
        curves = ((each.rule_served, each.rule_stock, each.rule_waste) for each in tracks)
        self._curves = [np.vstack(own)[np.concatenate(scored)] for own in zip(*curves, strict=True)]
        self._sales, self._served = self._date_sums(rows.sales), self._date_sums(rows.served)
        self._stock = self._date_sums(rows.closing_stock.clip(lower=0))
        self._rule_served, self._rule_stock = map(self._date_sums, self._curves[:2])

    @property
    def _promise(self) -> Score:
        """What the plans expected, each by the sales that it forecast."""
        rows = self._rows
        sizes = self._weights * rows.forecast.to_numpy() + 1e-300
        fill_rate = float(np.average(rows.promised_fill_rate, weights=sizes))
        return Score(fill_rate, float(rows.promised_service_level.mean()), math.nan, 0.0)

    @property
    def promised(self) -> float:
        """The fill rate that the plans expected."""
        return self._promise.fill_rate

    @property
    def advice(self) -> Score:
        """The `fill_rate`, `service_level` and `average_stock` that the advice achieved."""
        return self._score(self._rows.served, self._stock, self._rows.waste)

    @property
    def rule(self) -> Score:
        """The same for the spreadsheet rule, with the safety factor of the same target."""
        rows = self._rows
        return self._score(rows.rule_served, self._rule_stock[:, AS_IT_IS], rows.rule_waste)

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
        sums = self._served, self._stock, self._rule_served, self._rule_stock
        served, stock, *curves = (each.mean(axis=0)[None] for each in sums)
        return float(_saved(stock, stock_for(served, *curves))[0])

    @cached_property
    def same_fill(self) -> SameFill:
        """The stock that the rule needs for the advice's fill rate, and the share saved."""
        return self._at_same_fill(self._rows.closing_stock.clip(lower=0), self._curves[1])

    @cached_property
    def same_fill_waste(self) -> SameFill | None:
        """The same for what is thrown away, if anything is."""
        if not (self.advice.average_waste or self.rule.average_waste):
            return None
        return self._at_same_fill(self._rows.waste, self._curves[2])

    @cached_property
    def own_buying(self) -> OwnBuying | None:
        """Beside the buyer's own purchases, on the lines that have them."""
        lines = zip(self._all_tracks, self._costs_of_lines, self._stands_for, strict=True)
        kept = [(known, *rest) for each, *rest in lines if (known := _with_own_buying(each))]
        if not kept:
            return None
        own = Totals(*zip(*kept, strict=True))
        rows, count = own._rows, len(own._dates)
        held = rows.own_closing_stock.clip(lower=0)
        stock, waste = (
            _saved(own._means(ours), own._means(theirs))
            for ours, theirs in (
                (rows.closing_stock.clip(lower=0), held),
                (rows.waste, rows.own_waste),
            )
        )
        score = own._score(rows.own_served, own._date_sums(held), rows.own_waste)
        saving, less_waste = (Share(float(e[0]), *_interval(e[1:], count)) for e in (stock, waste))
        return OwnBuying(len(kept), count, own.advice, score, saving, less_waste)

    def _at_same_fill(self, ours: pd.Series, of_rule: Array) -> SameFill:
        served, count = self._means(self._rows.served), len(self._dates)
        needed = stock_for(served, self._means(self._curves[0]), self._means(of_rule))
        saving = _saved(self._means(ours), needed)
        with np.errstate(invalid="ignore"):
            fill_rate = served / self._means(self._rows.sales)
        reaches = self._rule_served.sum(axis=0).max() >= self._served.sum() * (1 - _ROUNDING)
        ends = (*_interval(saving[1:], count), *_interval(fill_rate[1:], count))
        return SameFill(float(needed[0]), bool(reaches), float(saving[0]), *ends)

    def _means(self, values: pd.Series | Array) -> Array:
        """The mean total of a period: as it was, and then in each bootstrap sample.

        That draws blocks of periods, the same for every item, and the lines of a sample again.
        """
        count, is_drawn = len(self._dates), np.greater(self._stands_for, 1)
        draws = np.vstack([np.ones(count), _resampled(count, self._lead_time)]) / count
        if not (drawn := int(is_drawn.sum())):
            return np.asarray(draws @ self._date_sums(values))
        times = np.ones((len(draws), len(is_drawn)))
        rng = np.random.default_rng(1)
        times[1:, is_drawn] = rng.multinomial(drawn, np.full(drawn, 1 / drawn), _RESAMPLES)
        shares = draws[:, self._places] * times[:, self._lines] * self._weights
        return np.asarray(shares @ np.asarray(values, dtype=float))

    def _date_sums(self, values: pd.Series | Array) -> Array:
        weighted = (np.asarray(values, dtype=float).T * self._weights).T
        sums = np.zeros((len(self._dates), *weighted.shape[1:]))
        np.add.at(sums, self._places, weighted)
        return sums

    def _score(self, served: pd.Series, stock: Array, waste: pd.Series) -> Score:
        is_met = served >= self._rows.sales * (1 - _ROUNDING)
        fill_rate = float(self._weights @ served.to_numpy() / (self._sales.sum() or math.nan))
        wasted = float(self._date_sums(waste.fillna(0.0)).mean())
        # A depot with no customers promises none anything.
        is_met = is_met[self._rows.promised_service_level.notna().to_numpy()]
        return Score(fill_rate, float(is_met.mean()), float(stock.mean()), wasted)


def stock_for(wanted: Array, served: Array, stock: Array) -> Array:
    """Along each row's curve, the stock at which `served` first reaches `wanted`, or its best."""
    rows, goal = np.arange(len(wanted)), np.minimum(wanted, served.max(axis=1))
    above = (served >= goal[:, None] * (1 - _ROUNDING)).argmax(axis=1)
    below = np.maximum(above - 1, 0)
    rise = served[rows, above] - served[rows, below]
    share = np.clip((goal - served[rows, below]) / np.where(rise > 0, rise, 1.0), 0.0, 1.0)
    return np.asarray(stock[rows, below] + share * (stock[rows, above] - stock[rows, below]))


def _with_own_buying(track: Track) -> Track | None:
    """Only the periods that have it count."""
    if "own_served" not in track.frame:
        return None
    scored = track.frame.scored & track.frame.own_served.notna()
    return replace(track, frame=track.frame.assign(scored=scored)) if scored.any() else None


def _saved(ours: Array, theirs: Array) -> Array:
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(abs(theirs - ours) <= _ROUNDING * ours, 0, 1 - ours / theirs)


@cache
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
