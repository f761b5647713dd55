"""A scenario's figures for another length of period. What has no one right answer is asked."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from forebuy.app.typed import as_typed, is_figure
from forebuy.errors import InputError
from forebuy.messages.figures import plural
from forebuy.model import Array, leaves
from forebuy.model.supply import CHANNELS
from forebuy.model.timing import in_periods

_DIGITS = 6
_ROUNDING = 1e-9


class _UnclearError(Exception):
    """Only the user knows what a value is for the new period."""


@dataclass(frozen=True)
class _Change:
    """From the period `old` to `new`, for a scenario that has these values by dotted key."""

    old: str
    new: str
    stated: Mapping[str, Any]

    @property
    def ratio(self) -> float:
        """The old periods in a new one."""
        return in_periods(f"1 {self.new}", self.old)

    def count(self, periods: float) -> int:
        """The new periods that come nearest to so many old ones."""
        return max(round(periods / self.ratio), 1)

    def mean(self, value: Any) -> Array:
        """A figure as it is; a list by period as its mean in each new period."""
        figures = _figures(value)
        if not figures.ndim:
            return figures
        edges = self.ratio * np.arange(self.count(len(figures)) + 1)
        # The last value serves after the end.
        sums = np.cumsum(np.r_[0, figures, np.full(math.ceil(self.ratio), figures[-1])])
        return np.asarray(np.diff(np.interp(edges, np.arange(len(sums)), sums)) / self.ratio)

    def lasting(self, power: int) -> float:
        """What each old period's move of the cost, to this `power`, adds up to in a new one."""
        reversion = self.stated.get("cost.reversion", 0)
        if not is_figure(reversion) or not 0 < reversion <= 1:
            return self.ratio
        kept = (1 - reversion) ** power
        return float((1 - kept**self.ratio) / (1 - kept))


def _figures(value: Any) -> Array:
    """A slip in a field stays as it was typed, and is asked about."""
    each = value if isinstance(value, list) else [value]
    if not each or not all(map(is_figure, each)):
        raise _UnclearError
    return np.array(value, dtype=float)


def _ask(value: Any, _: _Change) -> Any:
    if value:
        raise _UnclearError
    return value


def _level(value: Any, change: _Change) -> Any:
    return change.mean(value) if isinstance(value, list) else value


def _rate(value: Any, change: _Change) -> Any:
    return change.mean(value) * change.ratio


def _swing(power: int) -> Callable[[Any, _Change], Any]:
    """Independent errors add up in their squares, and relative ones average out."""
    return lambda value, change: np.sqrt(
        change.mean((_figures(value) ** 2).tolist()) * change.ratio**power
    )


def _residuals(power: float) -> Callable[[Any, _Change], Any]:
    return lambda value, change: _figures(value) * change.ratio**power


def _compounded(share: Any, change: _Change) -> Array:
    if not is_figure(share) or not 0 <= share <= 1:
        raise _UnclearError
    return np.array(share**change.ratio, dtype=float)


def _discount(value: Any, change: _Change) -> Any:
    """It is so near 1 that it needs more digits than the others."""
    return round(float(_compounded(value, change)), 2 * _DIGITS)


def _reversion(value: Any, change: _Change) -> Any:
    return 1 - _compounded((1 - _figures(value)).tolist(), change)


def _shortage(value: Any, change: _Change) -> Any:
    """A customer who waits costs by the period, and one who leaves costs once."""
    return (_level if change.stated.get("stock.shortage") == "lost" else _rate)(value, change)


def _horizon(value: Any, change: _Change) -> Any:
    return value if value == "endless" else change.count(_figures(value).max())


def _duration(value: Any, change: _Change) -> Any:
    """In words, a time is the same whatever the period."""
    if isinstance(value, list):
        return [_duration(each, change) for each in value]
    is_bare = is_figure(value) and value > 0
    return f"{as_typed(value)} {change.old}{plural(value)}" if is_bare else value


def _by_periods(rounded: Callable[[float], int]) -> Callable[[Any, _Change], Any]:
    """For a list whose entry k is the units that arrive in, or last for, k periods."""

    def convert(value: Any, change: _Change) -> Any:
        if not isinstance(value, list):
            raise _UnclearError
        if not value or all(isinstance(each, Mapping) for each in value):
            return value
        places = [max(rounded(round(k / change.ratio, 9)), 1) for k in range(1, len(value) + 1)]
        return np.bincount(places, _figures(value))[1:].tolist()

    return convert


def _expected(value: Any, change: _Change) -> Any:
    path = np.ravel(_figures(value))
    today = change.stated.get("now.cost")
    known = np.r_[today if is_figure(today) else path[0], path]
    times = change.ratio * np.arange(1, math.ceil(len(path) / change.ratio - _ROUNDING) + 1)
    return np.interp(times, np.arange(len(known)), known)


def _season(value: Any, change: _Change) -> Any:
    """A cycle must come to whole periods again."""
    if abs(np.size(_figures(value)) / change.ratio - change.count(np.size(value))) > _ROUNDING:
        raise _UnclearError
    return _rate(value, change)


def _one_figure(value: Any, _: _Change) -> Any:
    """The terms of an order hold for any period, but a list of them names certain orders."""
    if isinstance(value, list):
        raise _UnclearError
    return value


def _chain_levels(value: Any, change: _Change) -> Any:
    is_by_period = isinstance(value, list) and any(isinstance(each, list) for each in value)
    return _ask(value, change) if is_by_period else value


def _day(value: Any, _: _Change) -> Any:
    if isinstance(value, int):
        raise _UnclearError
    return value


CONVERSIONS: dict[str, Callable[[Any, _Change], Any]] = {
    "horizon": _horizon,
    "discount": _discount,
    "now.on_order": _by_periods(math.ceil),
    "now.by_age": _by_periods(math.floor),
    "cost.level": _level,
    "cost.levels": _chain_levels,
    "cost.transition": _ask,
    "cost.volatility": lambda value, change: _figures(value) * math.sqrt(change.lasting(2)),
    "cost.drift": lambda value, change: _figures(value) * change.lasting(1),
    "cost.reversion": _reversion,
    "cost.season": _season,
    "cost.expected": _expected,
    **{f"demand.{key}": _rate for key in ("mean", "intercept", "slope", "scale", "ceiling")},
    **{f"demand.{key}": _level for key in ("sensitivity", "midpoint")},
    **{f"demand.{key}": _day for key in ("since", "start")},
    "demand.controls": _one_figure,
    "demand.correlation": _ask,
    "demand.noise.sd": _swing(1),
    "demand.noise.residuals": _residuals(0.5),
    "demand.noise.dispersion": lambda value, change: _figures(value) / change.ratio,
    "demand.relative_noise.sd": _swing(-1),
    "demand.relative_noise.residuals": _residuals(-0.5),
    "price.fixed": _level,
    "price.max_change": _ask,
    "stock.holding_cost": _rate,
    "stock.holding_rate": _rate,
    "stock.shortage_cost": _shortage,
    "stock.shortage_rate": _shortage,
    "stock.service_level": _ask,
    "stock.shelf_life": _duration,
    "contract.quantity": _rate,
    "contract.unit_cost": _level,
}
"""Every key whose meaning depends on the period."""
for _channel in CHANNELS:
    CONVERSIONS |= {
        **{f"{_channel}.{k}": _duration for k in ("lead_time", "lead_time_samples")},
        **{f"{_channel}.{k}": _one_figure for k in ("fixed_cost", "min_order")},
        # With one order in a period, its limit is also a rate of supply.
        **{f"{_channel}.{k}": _ask for k in ("max_order", "open")},
        f"{_channel}.payment_delay": _duration,
    }


class Converted(NamedTuple):
    """The new `values` by dotted key, and the keys that are `unclear` and stay as they were."""

    values: dict[str, Any]
    unclear: list[str]


def converted(tables: Mapping[str, Any], old: str, new: str) -> Converted:
    """The figures of `tables`, which are for periods of an `old` length, for a `new` one."""
    found, change = Converted({}, []), _Change(old, new, leaves(tables))
    if old == new:
        return found
    for key, value in change.stated.items():
        # A table of controls has a key for each of the user's columns.
        convert = CONVERSIONS.get(key) or CONVERSIONS.get(".".join(key.split(".")[:2]))
        if convert is None or key == "demand.controls":
            continue
        try:
            after = _as_stated(convert(value, change))
        except _UnclearError:
            found.unclear.append(key)
            continue
        if after != value:
            found.values[key] = after
    _keep_preorders_wait(tables, change, found)
    return found


def _keep_preorders_wait(tables: Mapping[str, Any], change: _Change, found: Converted) -> None:
    """Unless it is stated, a pre-order takes one period more than a spot order."""
    stated = change.stated
    is_stated = "forward.lead_time" in stated or "forward.lead_time_samples" in stated
    if "forward" not in tables or stated.get("forward.enabled") is False or is_stated:
        return
    spot = stated.get("spot.lead_time", 0)
    try:
        if "spot.lead_time_samples" in stated or not (is_figure(spot) or isinstance(spot, str)):
            raise _UnclearError
        days = (in_periods(spot, change.old) + 1) * in_periods(f"1 {change.old}", "day")
    except (_UnclearError, InputError):
        found.unclear.append("forward.lead_time")
        return
    found.values["forward.lead_time"] = f"{days:.0f} days" if spot else f"1 {change.old}"


def _as_stated(value: Any) -> Any:
    if not isinstance(value, np.ndarray | np.floating):
        return value
    rounded = [float(f"{each:.{_DIGITS}g}") for each in np.ravel(value)]
    return rounded if value.ndim else rounded[0]
