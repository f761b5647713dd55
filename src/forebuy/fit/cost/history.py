"""Fitting a cost process to a history as it was read."""

from __future__ import annotations

import datetime
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from forebuy import periods
from forebuy.errors import InputError
from forebuy.fit.cost import doubts
from forebuy.fit.cost.jumps import mended
from forebuy.fit.cost.models import MODELS, Fitted, fit_process
from forebuy.fit.cost.purchases import Purchases
from forebuy.fit.cost.season import find_season
from forebuy.fit.estimate import MIN_PERIODS, Estimate, estimates_table
from forebuy.messages import Mention, Message, Text, json_keys
from forebuy.messages.cost_fit import CostHistory
from forebuy.messages.figures import number
from forebuy.model import Array, MeanRevertingCost, Period, RandomWalkCost
from forebuy.model.base import LARGEST_NUMBER, nearest_key_remedy
from forebuy.summary import Fact, Result, Summary


@dataclass(frozen=True, repr=False, eq=False)
class CostFit(Result):
    """A cost process, why it was taken, and the history that it was fitted to.

    `series` holds each period's last positive value under its own date. `model` is the one asked
    for, and `period` is None where neither the caller nor the dates name one. `offsets` tell
    of the steady gaps between suppliers or order sizes that were taken out of a ledger.
    """

    process: RandomWalkCost | MeanRevertingCost
    series: pd.Series
    period: Period | None
    model: str
    estimates: tuple[Estimate, ...]
    warnings: tuple[Message, ...]
    offsets: tuple[Message, ...]
    _finding: str
    _season_from: datetime.date | None

    @property
    def reason(self) -> str:
        """Why this process was taken, and what was taken out of the history first."""
        finding = self._finding
        if self._season_from:
            finding = (
                f"The history clearly shows a season, counted here from the {self.period} of "
                f"{self._season_from}. {self.estimates[-1].meaning} Apart from that, "
                f"{finding[0].lower()}{finding[1:]}"
            )
        return " ".join([finding, *self.offsets])

    @property
    def notes(self) -> tuple[Message, ...]:
        """That the history was spread over shorter periods, if it was."""
        spacing = periods.coarser_spacing(self.series.index, self.period)
        return (CostHistory.spread(spacing=spacing, period=self.period),) if spacing else ()

    @property
    def last_cost(self) -> float:
        """The latest usable cost."""
        return float(self.series.iloc[-1])

    @property
    def frame(self) -> pd.DataFrame:
        """The fitted values with their 95% intervals."""
        return pd.DataFrame([asdict(estimate) for estimate in self.estimates])

    def moved_to(self, date: datetime.date | None) -> CostFit:
        """The fit for a plan on `date`: its season counts from then, and its age is judged then."""
        last, period, season = self.series.index[-1], self.period, self.process.season
        if not (date and isinstance(last, datetime.date)):
            return self
        fit = replace(self, warnings=doubts.as_of(date, self.warnings, self.series.index, period))
        if not (season and period):
            return fit
        elapsed = periods.period_of(date, period) - periods.period_of(last, period)
        process = self.process.replace(season=np.roll(season, -elapsed))
        return replace(fit, process=process, _season_from=_start_of(date, period))

    def summary(self) -> Summary:
        first, last = map(periods.date_text, self.series.index[[0, -1]])
        history = f"{len(self.series):,} {self.period or 'period'}s"
        facts = [
            Fact("Cost model", self.process.model),
            Fact("History", history, f"from {first} to {last}"),
            Fact("Last cost", number(self.last_cost)),
        ]
        table = estimates_table("How the cost moves", self.estimates)
        return Summary("Cost fit", facts, [self.reason], self.warnings, [table], self.notes)

    def to_dict(self) -> dict[str, Any]:
        return {
            **dict(self.process),
            "period": self.period,
            "count": len(self.series),
            "last_cost": self.last_cost,
            "reason": self.reason,
            "estimates": [asdict(estimate) for estimate in self.estimates],
            **json_keys(warnings=self.warnings),
        }


def fit_cost(
    values: pd.Series | Purchases,
    period: Period | None = None,
    model: str = "auto",
    today: datetime.date | None = None,
    seasonal: bool = True,
) -> CostFit:
    """Fit a cost process to each period's last value. `values` go by date or by period number.

    A ledger's `Reading.history` gives each period its mean by quantity instead.

    `auto` takes a random walk with no drift unless the history clearly shows reversion. If
    `seasonal`, it adds a season that is just as clear, counted from the history's last period.
    Without a `period`, one period is the usual spacing of the dates. `today` decides what is stale.
    """
    _check_word(model, list(MODELS), "cost.model")
    purchases = values if isinstance(values, Purchases) else None
    values, warnings = _in_order(values.costs if isinstance(values, Purchases) else values), []
    if period is not None:
        _check_word(period, list(periods.DAYS_IN), "period")
    elif isinstance(values.index, pd.DatetimeIndex):
        period = _own_period(values.index, is_ledger=bool(purchases))
        length = f"a {period}" if period else f"{periods.spacing_days(values.index):g} days"
        warnings.append(CostHistory.period_guessed(length=length))
    usable = values[values > 0]
    series = purchases.per_period(period) if purchases else periods.last_per_period(usable, period)
    offsets = purchases.gaps if purchases and len(series) >= MIN_PERIODS else ()
    if len(series) >= MIN_PERIODS:
        # The move into an unfinished period is only part of a period's move.
        whole = slice(-1 if periods.ends_mid_period(usable.index, period) else None)
        numbers = periods.period_numbers(series.index, period)
        now = int(numbers[-1]) if seasonal and isinstance(series.index, pd.DatetimeIndex) else None
        fitted = fit_periods(series.to_numpy()[whole], numbers[whole], model, period, now)
    elif purchases and purchases.usual_volatility is not None and model != "mean-reverting":
        fitted = purchases.pooled_fit(len(series), period)
    else:
        cause = f"only {len(series)} {period or 'period'}s have a cost above 0"
        remedy = "Give a longer history, use a shorter period, or set "
        raise InputError(
            f"the history is too short: {cause}, and a fit needs {MIN_PERIODS}",
            Text(remedy, Mention("key", "cost.model"), " and its values."),
        )
    today = today or datetime.date.today()
    is_spread = not purchases and periods.coarser_spacing(series.index, period)
    warnings += [
        *doubts.unusable_values(values),
        *(doubts.strange_jumps(series, period) if len(series) > 1 else ()),
        *doubts.stale_date(series.index, period, today),
        *(doubts.late_season(series.index, period, today) if fitted.process.season else ()),
        *(
            doubts.thin_history(series, period)
            if len(series) >= MIN_PERIODS and not is_spread
            else ()
        ),
        *fitted.warnings,
    ]
    start = _start_of(series.index[-1], period) if fitted.process.season and period else None
    found = (fitted.estimates, tuple(warnings), offsets, fitted.reason, start)
    return CostFit(fitted.process, series, period, model, *found)


def _start_of(date: datetime.date, period: Period) -> datetime.date:
    return periods.first_day(periods.period_of(date, period), period)


def _own_period(index: pd.DatetimeIndex, is_ledger: bool) -> Period | None:
    period = periods.natural_period(index)
    is_filled = period and len(np.unique(periods.period_numbers(index, period))) >= MIN_PERIODS
    if not is_filled and (is_ledger or periods.is_irregular(index)):
        return periods.fillable_period(index, MIN_PERIODS)
    return period


def fit_periods(
    costs: Array,
    numbers: NDArray[np.int64],
    model: str,
    period: Period | None,
    now: int | None = None,
) -> Fitted:
    """Fit one positive cost for each of the periods `numbers`.

    Given today's period number `now`, `auto` also looks for a season.
    """
    steps = np.diff(numbers)
    logs = mended(np.log(costs), steps)
    if now is None or model != "auto" or not period:
        return fit_process(logs, steps, model, period or "period")
    if (season := find_season(logs, numbers, period)) is None:
        return fit_process(logs, steps, model, period)
    rest = fit_process(logs - season.at(numbers), steps, model, period)
    drifts = season.drifts(now, 1 - rest.process.log_mean_line[1])
    process = rest.process.replace(season=drifts)
    return replace(rest, process=process, estimates=(*rest.estimates, season.swing))


def _check_word(word: object, known: list[str], key: str) -> None:
    if word not in known:
        cause = f"a history cannot be fitted with {word!r}"
        raise InputError(cause, nearest_key_remedy(str(word), known), key)


def _in_order(given: pd.Series) -> pd.Series:
    """The values as floats in date order, without the missing ones."""
    try:
        values = pd.Series(given).dropna().astype(float)
    except (TypeError, ValueError):
        cause = "the history is not one column of numbers"
        raise InputError(cause, "Give a series of costs by date.") from None
    if isinstance(values.index, pd.PeriodIndex):
        values.index = values.index.to_timestamp()
    elif values.index.inferred_type in ("date", "datetime"):
        values.index = pd.to_datetime(values.index)
    is_dated = isinstance(values.index, pd.DatetimeIndex)
    if values.index.hasnans or not (is_dated or values.index.dtype.kind in "iu" or values.empty):
        cause = "not every cost has a date or a period number"
        raise InputError(cause, "Index the series by dates or by whole numbers.")
    if (too_large := values[values.abs() > LARGEST_NUMBER]).size:
        cause = f"{too_large.iloc[0]:g} is not a usable cost"
        raise InputError(cause, "Correct or remove it.", periods.date_text(too_large.index[0]))
    return values.sort_index(kind="stable")
