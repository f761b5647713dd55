"""What forecasts many series at once: our own method, or one that a user brings."""

import warnings
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any, Protocol

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.forecast import Forecast, Future
from forebuy.fit.demand.history.build import sales_history
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.coverage import ALONE, Records
from forebuy.fit.demand.history.rows import Dated, Rows, dated_rows, numbers_in
from forebuy.fit.demand.options import DemandOptions, PlanSpan
from forebuy.fit.demand.series import Series, pool_of
from forebuy.fit.demand.wording import is_rough
from forebuy.model import Array, Period
from forebuy.model.base import LARGEST_NUMBER
from forebuy.periods import natural_period

_KEYS = ("item", "store")


class Forecaster(Protocol):
    """Anything with this one method can forecast for `forecast` and `plan_orders`."""

    def sample(self, panel: pd.DataFrame, future: pd.DataFrame, paths: int, seed: int) -> Any:
        """Joint draws of demand: an array with a row for each path, and a column for each row of
        `future`. The two frames are as `forecast` takes them.
        """


def sampled(
    forecaster: Forecaster, panel: pd.DataFrame, future: pd.DataFrame, paths: int, seed: int
) -> Array:
    """The forecaster's paths, checked, since money will be spent on them."""
    if not callable(getattr(forecaster, "sample", None)):
        remedy = "Give an object with a method sample(panel, future, paths, seed)."
        raise InputError("it has no method `sample`", remedy, "forecaster")
    found = forecaster.sample(panel.copy(), future.copy(), paths, seed)
    remedy = f"Return an array of {paths} paths by the {len(future):,} rows of `future`."
    try:
        draws = np.asarray(found, dtype=float)
    except (TypeError, ValueError):
        raise InputError("its sample is not an array of numbers", remedy, "forecaster") from None
    if draws.shape != (paths, len(future)):
        raise InputError(f"its sample has the shape {draws.shape}", remedy, "forecaster")
    if not (is_sound := ((draws >= 0) & (draws <= LARGEST_NUMBER)).all(axis=0)).all():
        cause = f"its demand for row {is_sound.argmin()} of `future` is negative, huge or missing"
        raise InputError(cause, "Return numbers of 0 or more.", "forecaster")
    return draws


class DefaultForecaster:
    """Forebuy's own method. Without a `period` it takes that of the sales, so days if they are."""

    def __init__(self, period: Period | None = None, controls: Iterable[str] | None = None) -> None:
        PlanSpan(period=period, horizon=1)
        names = [controls] if isinstance(controls, str) else [] if controls is None else controls
        self._period, self._options = period, DemandOptions(controls=dict.fromkeys(map(str, names)))
        self._options.check_names()

    def sample(self, panel: pd.DataFrame, future: pd.DataFrame, paths: int, seed: int) -> Array:
        """A row for each path. A series' periods move together, and different series do not."""
        draws, rng = np.empty((paths, len(future))), np.random.default_rng(seed)
        days = dated_rows(future).index
        for places, forecast in self._forecasts(panel, future):
            if len(np.unique(days[places])) > len(np.unique(forecast.steps)):
                cause = "several of its dates lie in one period, and each would get all its demand"
                raise InputError(
                    cause, "Give DefaultForecaster a shorter period, or none.", "future"
                )
            draws[:, places] = forecast.paths(paths, rng)
        return draws

    def _forecasts(
        self, panel: pd.DataFrame, future: pd.DataFrame
    ) -> Iterator[tuple[Numbers, Forecast]]:
        """Each series' rows of `future`, with their forecast."""
        past, asked = dated_rows(panel), dated_rows(future)
        keys = _keys(past, asked, len(future))
        given = [name for name in self._options.controls if name in asked]
        plans = Rows.of(asked.drop(columns="revenue", errors="ignore"), given)
        costs, wanted, thin = _costs(asked), _groups(asked, keys), []
        series = self._series(past, keys, {name: plans.days[at] for name, at in wanted.items()})
        pool = pool_of([(_item(name, keys), partial(series.__getitem__, name)) for name in series])
        for name, places in wanted.items():
            if name not in series:
                remedy = "Give at least one row of its sales, even one of 0, or leave it out."
                raise _of(name, InputError("there are no sales to forecast it from", remedy))
            fit = series[name].forecast(pool.priors(_item(name, keys)))
            places = places[np.argsort(plans.days[places], kind="stable")]
            plan = plans[places]
            numbers = series[name].history.calendar.of_days(plan.days)
            yield places, fit.forecast(Future(numbers, plan.controls, plan.price, costs[places]))
            if is_rough(fit):
                thin.append(name)
        if thin:
            first = f", the first being {_label(thin[0])}" if keys else ""
            message = f"Series with too few sales for more than a rough forecast: {len(thin):,}"
            warnings.warn(f"{message}{first}.", stacklevel=3)

    def _series(
        self, past: pd.DataFrame, keys: list[str], wanted: dict[tuple[str, ...], Numbers]
    ) -> dict[tuple[str, ...], Series]:
        """Each starts on the first of its `wanted` days. A fault in another is no error."""
        options, spacing = self._options, natural_period(past.index)
        rows, costs, series = Rows.of(past, options.controls), _costs(past), {}
        records = Records(int(rows.days.max()), spacing) if len(rows) else ALONE
        earliest = min((days.min() for days in wanted.values()), default=None)
        period = self._period or spacing or ("day" if rows.dated else None)
        for name, places in _groups(past, keys).items():
            try:
                history = sales_history(rows[places], period, options, records=records)
            except InputError as error:
                if name in wanted:
                    raise _of(name, error) from None
                continue
            first, dated = wanted[name].min() if name in wanted else earliest, options
            if first is not None:
                start = history.calendar.label(history.calendar.of_days(np.array([first]))[0])
                dated = options.replace(start=start)
            own_costs = Dated.of(rows.days[places], rows.dated, costs[places])
            series[name] = Series(history, dated, own_costs if len(own_costs.days) else None)
        return series


def _keys(past: pd.DataFrame, asked: pd.DataFrame, count: int) -> list[str]:
    """The columns that name a series. Shops that `future` does not name are added up."""
    dated = [isinstance(each.index, pd.DatetimeIndex) for each in (past, asked)]
    if len(asked) < count or (count and dated[0] != dated[1]):
        raise InputError("not every row has a date like those of the sales", "Give one.", "future")
    for key in _KEYS:
        if key in asked and key not in past and asked[key].nunique() > 1:
            raise InputError(
                f"the sales have no {key} column", "Add it, or drop it here.", "future"
            )
    if "item" in past and "item" not in asked and past["item"].nunique() > 1:
        raise InputError("there is no item column", "Say which item each row is for.", "future")
    return [key for key in _KEYS if key in past and key in asked]


def _groups(table: pd.DataFrame, keys: list[str]) -> dict[tuple[str, ...], Numbers]:
    if not keys:
        return {(): np.arange(len(table))} if len(table) else {}
    labels = table[keys].astype(str).fillna("").reset_index(drop=True)
    groups: Any = labels.groupby(keys, sort=True).indices
    return {name if isinstance(name, tuple) else (name,): rows for name, rows in groups.items()}


def _costs(table: pd.DataFrame) -> Array:
    return numbers_in(table, "cost") if "cost" in table else np.full(len(table), np.nan)


def _item(name: tuple[str, ...], keys: list[str]) -> str:
    return name[0] if "item" in keys else ""


def _label(name: tuple[str, ...]) -> str:
    return " in ".join(f'"{part}"' for part in name)


def _of(name: tuple[str, ...], error: InputError) -> InputError:
    return error.but(key=error.key or _label(name))
