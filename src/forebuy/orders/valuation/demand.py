"""An item's fitted demand: at the price that it has, at a better one, and in its past."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from forebuy.fit.demand import DemandFit
from forebuy.fit.demand.fitting import fit_series
from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.periods import Periods
from forebuy.fit.demand.history.zeros import Silence
from forebuy.items.panel import ItemSales
from forebuy.messages import Message, under
from forebuy.messages.demand_fit import DemandHistory
from forebuy.messages.price_curve import PriceCurve
from forebuy.model import Array, Demand, FixedDemand
from forebuy.periods import DAYS_IN

_PRICES_LOOKED_BACK = 8
_LARGEST_CHANGE = 0.10
_LEAST_CHANGE = 0.02
_LEAST_GAIN = 0.01


@dataclass(frozen=True)
class Suggestion:
    """A `price`, and what it should add to a period's margin."""

    price: float
    gain: float


def _present_price(seen: Array) -> float | None:
    """The last of the prices `seen`, unless that was an offer."""
    return float(max(seen[-1], np.median(seen[-_PRICES_LOOKED_BACK:]))) if len(seen) else None


def fitted_periods(fit: DemandFit) -> Periods:
    """The past that was fitted. Its `frame` takes far longer to make."""
    return fit._forecast.shifters.history.periods


def sold(fit: DemandFit) -> Array:
    """What each of those periods sold."""
    return fit._forecast.shifters.history.sold(fitted_periods(fit))


def errors(fit: DemandFit, count: int) -> dict[int, float]:
    """What the latest periods sold beyond their fitted sales, by their numbers."""
    level, numbers = fit._forecast.level, fitted_periods(fit).numbers[-count:].tolist()
    return dict(zip(numbers, (level.sold - level.fitted)[-count:].tolist(), strict=True))


def price_as_seen(fit: DemandFit, price: float | None) -> float:
    """The nearest price that the sales have seen. A curve says nothing beyond those."""
    prices = fitted_periods(fit).price
    seen = prices[~np.isnan(prices)]
    return float(np.clip(price, seen.min(), seen.max())) if price and len(seen) else 0.0


def held_fit(
    sales: ItemSales,
    has_stock: bool | None,
    horizon: int | Literal["endless"],
    price: float | None = None,
    planned: float | Sequence[float] | None = None,
) -> tuple[DemandFit, float | None]:
    """The fit for the `planned` prices or else for today's, and today's: as given, or as seen."""
    series = sales.series(has_stock)
    prices = series.history.periods.price
    seen = prices[~np.isnan(prices)]
    price = price or _present_price(seen)
    held = np.clip(price, seen.min(), seen.max()) if price and len(seen) else np.nan
    return fit_series(series, horizon, sales.priors, held if planned is None else planned), price


def periods_in(horizon: int | Literal["endless"]) -> int:
    """How many different periods a horizon has. In an endless one, all are the average."""
    return horizon if isinstance(horizon, int) else 1


def at_price(demand: Demand, price: float | Array, cost: float, periods: int) -> FixedDemand:
    """`demand` with the price held, or with each period's given."""
    if isinstance(demand, FixedDemand) and len(demand.distinct_periods()) in (1, periods):
        return demand
    prices = np.broadcast_to(price, periods)
    means = [float(demand.mean_at(prices[period], cost, period)) for period in range(periods)]
    return FixedDemand(
        mean=tuple(means) if np.ptp(means) else means[0],
        noise=demand.noise,
        relative_noise=demand.relative_noise,
        correlation=demand.correlation,
    )


def better_price(fit: DemandFit, price: float, cost: float) -> Suggestion | None:
    """A step towards the best price, if it gains at both ends of the slope's interval."""
    if isinstance(fit.demand, FixedDemand) or price_as_seen(fit, price) != price or price <= cost:
        return None
    ends = (price_as_seen(fit, price * (1 + side * _LARGEST_CHANGE)) for side in (-1, 1))
    prices = np.linspace(*ends, 41)  # type: ignore[call-overload]
    sold = float(fit.demand.mean_at(price, cost))
    curves = (fit.demand, *fit.slope_ends())
    shares = np.array([c.mean_at(prices, cost) / (c.mean_at(price, cost) or 1.0) for c in curves])
    gains = sold * (shares * (prices - cost) - (price - cost))
    best = int(gains.min(axis=0).argmax())
    is_sure = gains[:, best].min() > _LEAST_GAIN * sold * (price - cost)
    if not is_sure or abs(prices[best] / price - 1) < _LEAST_CHANGE:
        return None
    return Suggestion(float(prices[best]), float(gains[0, best]))


def silence_of(fit: DemandFit) -> Silence | None:
    """The run of zeros that the fitted sales end in, if chance cannot explain it."""
    return fit._series.history.silence


def day_exposure(fit: DemandFit, days: Numbers) -> Array:
    """Each day's part in its period, by its weekday, holidays and closures."""
    return fit._series.history.day_exposure(days)


def sale_days(sales: ItemSales) -> Any:
    """The date, or the period's number, of each row that sold something."""
    frame = sales.rows.frame
    return frame.index[frame["quantity"].to_numpy() > 0] if "quantity" in frame else frame.index


def silent_weeks(sales: ItemSales) -> float:
    """The time from the item's last sale to the end of the export."""
    frame, days, sold = sales.rows.frame, DAYS_IN[sales.period or "week"], sale_days(sales)
    gap = sales.rows.until - (sold if len(sold) else frame.index).max()
    return float(gap.days if isinstance(gap, pd.Timedelta) else gap * days) / 7


def warnings_for_a_buyer(fit: DemandFit, is_price_free: bool) -> list[Message]:
    """Without those about a slow mover's empty weeks, or about a price that is kept anyway."""
    return [
        message.worded(under("demand"))
        for message in fit.warnings
        if not DemandHistory.gaps_taken_as_zero.made(message)
        and (is_price_free or not message.is_about(PriceCurve))
    ]
