"""Sales at their finest grain, and what each day or total would have sold without any event."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.periods import means, standing
from forebuy.fit.demand.history.rows import Rows
from forebuy.model import Array, Period
from forebuy.periods import first_days, periods_of_days, weekdays

Mask: TypeAlias = NDArray[np.bool_]

# The plain spans on each side that give the usual sales.
_NEIGHBOURS = {"day": 14, "week": 4, "month": 2, "quarter": 2}
# No span counts towards the usual for more than this many times a good one.
_MOST_OVER_GOOD = 2.0
_LARGEST_LOG_LIFT = 3.0
# In squared logarithms: it keeps the slope of a cause that hardly moves near 0.
_RIDGE = 0.01


class Usual(NamedTuple):
    """What each span would sell by its neighbours: all of them, and the lower and higher side.

    Each includes the `lift` that its price and controls explain.
    """

    both: Array
    low: Array
    high: Array
    lift: Array | float


@dataclass(frozen=True, eq=False)
class Spans:
    """Every day, or every total by its `grain`, from the first sale on. `edges` are their days.

    `places` are those of the `rows` among them. What a span `sold` is its demand if it `is_known`.
    """

    grain: Period
    edges: Numbers
    sold: Array
    is_known: Mask
    rows: Rows
    places: Numbers

    @classmethod
    def of(
        cls, rows: Rows, sold_out: Mask, grain: Period, days: range, are_gaps_zero: bool
    ) -> Spans:
        """Those of the rows within `days`, of which one at least has a sale."""
        is_inside = (rows.days >= days.start) & (rows.days < days.stop)
        is_inside &= rows.days >= rows.days[is_inside & (rows.quantity > 0)].min()
        if not is_inside.all():
            rows, sold_out = rows[is_inside], sold_out[is_inside]
        numbers = periods_of_days(np.append(rows.days, days.stop - 1), grain)
        first, count = numbers.min(), numbers[-1] - numbers.min() + 1
        places = numbers[:-1] - first
        is_known = np.full(count, are_gaps_zero)
        is_known[places] = True
        is_known[places[sold_out]] = False
        sold = np.maximum(np.bincount(places, rows.quantity, count), 0.0)
        edges = first_days(first + np.arange(count + 1), grain)
        return cls(grain, edges, sold, is_known, rows, places)

    def __len__(self) -> int:
        return len(self.sold)

    @property
    def days(self) -> range:
        """All the days that the spans cover."""
        return range(self.edges[0], self.edges[-1])

    def mean_of(self, by_day: Array | Mask) -> Array:
        """Each span's mean of a figure that is given for all `days`."""
        if self.grain == "day":
            return np.asarray(by_day, dtype=float)
        sums = np.add.reduceat(by_day, self.edges[:-1] - self.edges[0], dtype=float)
        return np.asarray(sums / np.diff(self.edges))

    def weekday_weights(self, is_plain: Mask, closed: Numbers) -> Array:
        """Each weekday's sales over an open day's, drawn to 1 as far as chance explains them."""
        weights = np.ones(7)
        weights[closed] = 0.0
        days = weekdays(self.edges[:-1])
        is_plain = is_plain & (weights[days] > 0)
        if self.grain != "day" or not self.sold[is_plain].any():
            return weights
        days, sold = days[is_plain], capped(self.sold[is_plain])
        sold = sold / sold.mean()
        counts = np.bincount(days, minlength=7)
        own = np.where(counts > 0, np.bincount(days, sold, 7) / np.maximum(counts, 1), 1.0)
        seen = np.count_nonzero(counts)
        within = (
            np.sum((sold - own[days]) ** 2) / (len(sold) - seen) if len(sold) > seen else np.inf
        )
        between = counts @ (own - 1) ** 2 / max(seen - 1, 1)
        return np.asarray(weights * (1 + (own - 1) * max(1 - within / (between + 1e-12), 0.0)))

    def usual(self, sizes: Array, is_plain: Mask) -> Usual:
        """From the spans that are plain. A span of size 2 is known to sell double."""
        lift = self._lift(sizes, is_plain)
        sizes = sizes * lift
        weights, reach = sizes[is_plain], _NEIGHBOURS[self.grain]
        sold = capped(self.sold[is_plain] / weights) * weights
        totals = np.zeros((2, len(sold) + 2 * reach + 1))
        np.cumsum([sold, weights], axis=1, out=totals[:, reach + 1 : -reach])
        totals[:, -reach:] = totals[:, -reach - 1, None]
        runs = totals[:, reach:] - totals[:, :-reach]
        passed = np.cumsum(is_plain)
        before, after = runs.take(passed - is_plain, axis=1), runs.take(passed + reach, axis=1)
        with np.errstate(invalid="ignore"):  # A side beyond the end is NaN, and is passed over.
            both, *sides = (a / b * sizes for a, b in np.array([before + after, before, after]))
        return Usual(both, np.fmin(*sides), np.fmax(*sides), lift)

    def _lift(self, sizes: Array, is_plain: Mask) -> Array | float:
        """What the price and the controls explain, as the plain spans show it.

        A control that is on only during an event explains nothing here. The event then takes the
        effect out of the sales, and the fit finds little left for the control.
        """
        rows, columns = self.rows, []
        for place, values in enumerate((np.log(rows.price), *rows.controls.values())):
            if np.fmax.reduce(values) > np.fmin.reduce(values):
                own = np.full(len(self), np.nan)
                own[: self.places.max() + 1] = means(self.places, values)
                own = standing(own) if place == 0 else np.nan_to_num(own)
                columns.append((own - own.mean()) / (1.0 if place == 0 else np.ptp(own) or 1.0))
        if not columns:
            return 1.0
        causes, rates = np.column_stack(columns), self.sold[is_plain] / sizes[is_plain]
        # Steps from one span to the next are free of the level and the season.
        moves = np.diff(causes[is_plain], axis=0)
        steps = np.diff(np.log(np.maximum(rates, 0.1 * rates.mean())))
        slopes = np.linalg.solve(moves.T @ moves + _RIDGE * np.eye(len(columns)), moves.T @ steps)
        logs = causes @ slopes
        logs -= np.sort(logs)[len(logs) // 2]
        return np.asarray(np.exp(np.clip(logs, -_LARGEST_LOG_LIFT, _LARGEST_LOG_LIFT)))


def capped(sales: Array) -> Array:
    """`sales`, with no spike far above the good ones. Some must be above 0."""
    sold = np.sort(sales[sales > 0])
    return np.minimum(sales, _MOST_OVER_GOOD * float(sold[int(0.9 * (len(sold) - 1))]))
