"""What moves demand apart from the price: trend, weekday, controls and season."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from forebuy.errors import InputError
from forebuy.fit.demand.calendar import Numbers, weekdays
from forebuy.fit.demand.history import SalesHistory
from forebuy.fit.demand.identification import own_moves
from forebuy.fit.demand.options import DemandOptions
from forebuy.model import Array, in_period

# A season must be seen about twice to be told from a trend or a one-off.
YEARS_FOR_A_SEASON = 1.8
_WAVES = (1, 2, 3, 6, 12)


@dataclass(frozen=True, eq=False)
class Shifters:
    """Columns: 1, the trend (0 in the last period), weekdays, controls, yearly waves."""

    history: SalesHistory
    options: DemandOptions
    controls: tuple[str, ...] = ()
    waves: int = 0

    @classmethod
    def of(cls, history: SalesHistory, options: DemandOptions, warnings: list[str]) -> Shifters:
        """With no season yet, and without controls that add nothing to the columns before them."""
        shifters = cls(history, options)
        for name in options.controls:
            wider = replace(shifters, controls=(*shifters.controls, name))
            if own_moves(wider.past()[:, -1], shifters.past()).std() > 1e-6:
                shifters = wider
            else:
                warnings.append(
                    f"The control '{name}' was left out: it never changes, or only along with the "
                    "trend or another control."
                )
        if shifters.past().shape[1] + 4 > len(shifters.numbers):
            cause = (
                f"{history.calendar.count(len(shifters.numbers))} are too few for so many values"
            )
            raise InputError(cause, "Give a longer history, a longer period or fewer controls.")
        return shifters

    @property
    def numbers(self) -> Numbers:
        """The periods of the history."""
        return self.history.periods.index.to_numpy()

    @property
    def span(self) -> int:
        """The number of periods from the first to the last."""
        return int(self.numbers[-1] - self.numbers[0] + 1)

    @property
    def can_see_season(self) -> bool:
        """Whether the history is long enough to show a season."""
        year = self.history.calendar.year
        return year is not None and self.span >= YEARS_FOR_A_SEASON * year

    @property
    def has_weekdays(self) -> bool:
        """Whether each day of the week has a level of its own."""
        calendar = self.history.calendar
        return (
            calendar.dated and calendar.period == "day" and self.options.season and self.span >= 21
        )

    def control_column(self, name: str) -> int:
        """The column of a control."""
        before = replace(self, controls=self.controls[: self.controls.index(name)], waves=0)
        return len(before.past().T)

    def control_spread(self, name: str) -> float:
        """The control's standard deviation, which is one unit of its column."""
        return float(self._control(name).std()) or 1.0

    def is_switch(self, name: str) -> bool:
        """Whether a control is mostly off, like a promotion, or is only ever on or off."""
        values = self._control(name)
        return bool(values.min() == 0 and (np.mean(values == 0) >= 0.5 or set(values) == {0, 1}))

    def season_choices(self) -> dict[int, Array]:
        """The columns of each number of yearly waves that the history can bear."""
        if not (self.options.season and self.can_see_season):
            return {}
        calendar, past = self.history.calendar, self.past()
        counts = [count for count in _WAVES if 2 * count <= (calendar.year or 0)]
        choices = {count: calendar.waves(self.numbers, count) for count in counts}
        return {
            count: waves
            for count, waves in choices.items()
            if past.shape[1] + waves.shape[1] <= 0.6 * len(past)
            and np.linalg.cond(np.hstack([past, waves])) < 100
        }

    def past(self) -> Array:
        """The columns in the periods of the history."""
        controls = {name: self._control(name) for name in self.controls}
        return self._columns(self.numbers, self.numbers, controls)

    def ahead(self, numbers: Numbers, trend_ends: int) -> Array:
        """The columns in the periods of a plan. The trend stands still after `trend_ends`."""
        controls = {name: self._planned(name, numbers) for name in self.controls}
        return self._columns(numbers, np.minimum(numbers, trend_ends), controls)

    def is_open(self, numbers: Numbers) -> Array:
        """1 for each period, but 0 for a weekday that never has sales."""
        return np.where(np.isin(weekdays(numbers), self.history.closed), 0.0, 1.0)

    def _columns(self, numbers: Numbers, times: Numbers, controls: dict[str, Array]) -> Array:
        columns = [np.ones(len(numbers))]
        if self.options.trend:
            columns.append((times - self.numbers[-1]) / self.span)
        if self.has_weekdays:
            columns += [
                1.0 * (weekdays(numbers) == day) for day in np.unique(weekdays(self.numbers))[1:]
            ]
        for name, values in controls.items():
            columns.append((values - self._control(name).mean()) / self.control_spread(name))
        return np.column_stack([*columns, self.history.calendar.waves(numbers, self.waves)])

    def _control(self, name: str) -> Array:
        """Blanks are 0 in a switch, and otherwise lie between their neighbours."""
        values = self.history.periods[name]
        if values.isna().mean() < 0.5 and (values == 0).mean() < 0.25:
            values = values.interpolate(limit_direction="both")
        return values.fillna(0.0).to_numpy()

    def _planned(self, name: str, numbers: Numbers) -> Array:
        """As stated; else off for a switch, and the usual value at that time of year for others."""
        stated = self.options.controls[name]
        if stated is not None:
            return np.array([in_period(stated, period) for period in range(len(numbers))])
        if self.is_switch(name):
            return np.zeros(len(numbers))
        calendar, count = self.history.calendar, 2 if self.can_see_season else 0
        past, ahead = (
            np.column_stack([np.ones(len(n)), calendar.waves(n, count)])
            for n in (self.numbers, numbers)
        )
        usual: Array = ahead @ np.linalg.lstsq(past, self._control(name), rcond=None)[0]
        return usual
