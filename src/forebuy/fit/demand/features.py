"""One series as the trees see it: its latest levels and its plans, in shares of its usual level."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from forebuy.fit.demand.curve.regression import discounted_sums
from forebuy.fit.demand.history.calendar import Calendar, Numbers
from forebuy.fit.demand.history.periods import Periods, standing
from forebuy.model import Array
from forebuy.periods import weekdays

_USUAL_MEMORY = 0.94
_LEVEL_MEMORIES, _PRICE_MEMORIES = (0.5, 0.8, 0.98), (0.0, 0.7, 0.94)
# As a share of the series' mean, so that a dead spell leaves something to divide by.
_LEAST_LEVEL = 0.05
_LEAST_SALES = 0.5


@dataclass(frozen=True, eq=False)
class Timeline:
    """A series' `past`, and after it the periods `numbers` with their `prices` and `controls`."""

    past: Periods
    calendar: Calendar
    numbers: Numbers
    prices: Array
    controls: Mapping[str, Array]

    @classmethod
    def of(cls, past: Periods, calendar: Calendar) -> "Timeline":
        """With nothing after its past."""
        empty = dict.fromkeys(past.controls, np.empty(0))
        return cls(past, calendar, past.numbers[:0], np.empty(0), empty)

    def with_future(
        self, numbers: Numbers, prices: Array, controls: Mapping[str, Array]
    ) -> "Timeline":
        """With these periods after its past. A control that is not planned is 0."""
        planned = dict.fromkeys(self.past.controls, np.zeros(len(numbers))) | dict(controls)
        return Timeline(self.past, self.calendar, numbers, prices, planned)

    @cached_property
    def size(self) -> float:
        """The mean of its sales, or what half a sale would make that."""
        return float(self.past.quantity.mean()) or _LEAST_SALES / len(self.past)

    @cached_property
    def usual(self) -> Array:
        """The level after each past period."""
        return np.maximum(_smoothed(self.past.quantity, _USUAL_MEMORY), _LEAST_LEVEL * self.size)

    def features(self, origins: Numbers, targets: Numbers) -> dict[str, Array]:
        """What is known after the periods at the places `origins` of those at `targets`."""
        sold, usual = self.past.quantity, self.usual
        numbers = np.append(self.past.numbers, self.numbers)
        known = {f"level {each}": _smoothed(sold, each) / usual for each in _LEVEL_MEMORIES}
        known["last"] = sold / usual
        known["zeros"] = _smoothed(1.0 * (sold == 0), _USUAL_MEMORY)
        known["miss"] = _smoothed(abs(np.diff(sold, prepend=sold[0])), _USUAL_MEMORY) / usual
        # Only counts have a unit that all series share.
        known["count"] = usual if self.past.are_counts else np.full(len(sold), np.nan)
        found = {name: values[origins] for name, values in known.items()}
        found["step"] = 1.0 * (numbers[targets] - numbers[origins])
        found |= self._of_dates(numbers[targets], origins)
        if not np.isnan(self.past.price).all():
            logs = np.log(standing(np.append(self.past.price, self.prices)))
            for memory in _PRICE_MEMORIES:
                found[f"price {memory}"] = logs[targets] - _smoothed(logs, memory)[targets - 1]
            found["price seen"] = logs[targets] - _smoothed(logs, _USUAL_MEMORY)[origins]
            found["price last"] = logs[targets] - logs[origins]
        for name, planned in self.controls.items():
            values = np.nan_to_num(np.append(self.past.controls[name], planned))
            found[f"control {name}"], found[f"before {name}"] = values[targets], values[targets - 1]
            found[f"seen {name}"] = values[targets] - _smoothed(values, _USUAL_MEMORY)[origins]
        return found

    def _of_dates(self, numbers: Numbers, origins: Numbers) -> dict[str, Array]:
        """The time of year, and how the same period did a year before against those around it."""
        calendar, past = self.calendar, self.past
        if not (calendar.dated and calendar.year):
            return {}
        is_daily = calendar.period == "day"
        earlier = numbers - (364 if is_daily else round(calendar.year))
        places = np.searchsorted(past.numbers, earlier).clip(0, origins)
        around = self.usual[places] + self.usual[np.minimum(places + 8, origins)]
        shares = 2 * past.quantity[places] / around
        found: dict[str, Array] = {
            "last year": np.where(past.numbers[places] == earlier, shares, np.nan)
        }
        found["season"] = np.asarray(numbers % calendar.year)
        if is_daily:
            found["weekday"] = weekdays(numbers).astype(float)
        return found


def _smoothed(values: Array, memory: float) -> Array:
    sums = discounted_sums(np.column_stack([values, np.ones(len(values))]), memory)
    return np.asarray(sums[:, 0] / sums[:, 1])
