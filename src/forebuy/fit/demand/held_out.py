"""How the method would have done on an item's own latest periods, against a plain rule."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.forecast import Future
from forebuy.fit.demand.history.periods import by_period
from forebuy.fit.demand.level import STEPS
from forebuy.fit.demand.series import Series
from forebuy.fit.estimate import MIN_PERIODS
from forebuy.messages.figures import number, percent
from forebuy.summary import Table

RECENT = 8
_MOST_REFITS = 8
_SAFE = 0.95


@dataclass(frozen=True, eq=False)
class HeldOut:
    """`frame` has each period's `quantity`, its `forecast` and `q0.95`, and the `recent` mean."""

    frame: pd.DataFrame
    word: str

    def to_dict(self) -> dict[str, float]:
        """The mean absolute miss of each rule, and the share of periods within the 95% quantile."""
        sold = self.frame["quantity"]
        return {
            "periods": len(sold),
            "miss": float((sold - self.frame["forecast"]).abs().mean()),
            "miss_of_last_eight": float((sold - self.frame["recent"]).abs().mean()),
            "within_q0.95": float((sold <= self.frame["q0.95"] * (1 + 1e-9)).mean()),
        }

    def table(self) -> Table:
        """The two rules side by side."""
        found, word = self.to_dict(), self.word
        rows = [
            ("This fit", number(found["miss"], 3), percent(found["within_q0.95"], 0)),
            (f"The mean of the last eight {word}s", number(found["miss_of_last_eight"], 3), ""),
        ]
        note = (
            f"Each run of {STEPS} {word}s was forecast from earlier sales alone, at the prices "
            "really charged."
        )
        header = ("Forecast by", "Average miss", "Within its 95% level")
        return Table(f"Forecasts of {len(self.frame):,} held-out {word}s", header, rows, note)


def held_out(series: Series) -> HeldOut | None:
    """Refit before each run of periods in the last third. None if the history is too short."""
    history = series.history
    periods, calendar = history.periods, history.calendar
    refits = min(_MOST_REFITS, -(-len(periods) // (3 * STEPS)))
    stated = series.options.replace(noise=None, relative_noise=None)
    parts = []
    for first in range(len(periods) - refits * STEPS, len(periods), STEPS):
        if first < RECENT or len(periods) < MIN_PERIODS:
            continue
        ahead = periods[first : first + STEPS]
        try:
            fit = Series(history, stated, series.costs).before(ahead.numbers[0]).forecast()
        except InputError:
            continue  # What was asked for may need more than the periods so far.
        costs = np.full(len(ahead), np.nan)
        if series.costs is not None:
            costs = by_period(series.costs, calendar, ahead.numbers)
        forecast = fit.forecast(Future(ahead.numbers, ahead.controls, ahead.price, costs))
        columns = {
            "quantity": history.sold(ahead),
            "forecast": forecast.means,
            "q0.95": forecast.quantiles(np.array([_SAFE]))[:, 0],
            "recent": periods.quantity[first - RECENT : first].mean(),
        }
        # A period that sold out does not show how far a forecast missed.
        parts.append(pd.DataFrame(columns, calendar.labels(ahead.numbers))[~ahead.sold_out])
    return HeldOut(pd.concat(parts), calendar.word) if sum(map(len, parts)) else None
