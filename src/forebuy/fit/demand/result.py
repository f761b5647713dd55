"""What a demand fit found."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from forebuy.fit.demand import wording
from forebuy.fit.demand.curve.curves import CURVES
from forebuy.fit.demand.estimates import estimates
from forebuy.fit.demand.held_out import HeldOut, held_out
from forebuy.fit.demand.projection import Projection
from forebuy.fit.demand.series import Series
from forebuy.fit.estimate import MIN_PERIODS, Estimate, estimates_table
from forebuy.messages import Message, json_keys
from forebuy.messages.figures import number, percent
from forebuy.model import Demand, Period, Price, in_period
from forebuy.periods import date_text
from forebuy.summary import Fact, Result, Summary, Table


@dataclass(frozen=True, eq=False, repr=False)
class DemandFit(Result):
    """A `demand` curve for a plan whose period 0 is `start`, and the `price` range it holds for.

    If the sales support no curve, `no_curve` says why, `demand` is fixed and `price` is the last
    one seen. `method` is "plain", "instrumented" or "pass-through".
    """

    demand: Demand
    price: Price | None
    notes: tuple[Message, ...]
    warnings: tuple[Message, ...]
    _series: Series
    _forecast: Projection

    @property
    def period(self) -> Period | None:
        """The length of a period."""
        return self._series.history.calendar.period

    @cached_property
    def start(self) -> pd.Timestamp | int:
        """The first day of period 0, or its number."""
        return self._series.history.calendar.label(self._forecast.start)

    @property
    def no_curve(self) -> str:
        """Why the sales support no curve. It is empty if they do, or if none was asked for."""
        return self._forecast.no_curve

    @property
    def method(self) -> str:
        """Which price moves the slope comes from."""
        return self._forecast.found.method

    @property
    def instrument_strength(self) -> float | None:
        """The cost's first-stage F statistic."""
        return self._forecast.found.strength

    @property
    def held_out_errors(self) -> dict[str, float | None]:
        """The typical miss of every curve, or None for one that was not tried or was dropped."""
        return {name: self._forecast.found.errors.get(name) for name in CURVES}

    @property
    def reason(self) -> Message | Literal[""]:
        """Why this curve was taken, and how its slope was found: a message, or "" with no curve."""
        return wording.reason(self._forecast) or ""

    @property
    def is_thin(self) -> bool:
        """Whether there are too few sales to look for a curve."""
        quantity = self._series.history.periods.quantity
        return bool(np.count_nonzero(quantity) < MIN_PERIODS)

    @property
    def last_price(self) -> float | None:
        """The price that was charged last."""
        return self._forecast.last_price

    @cached_property
    def estimates(self) -> tuple[Estimate, ...]:
        """Each fitted value with its interval."""
        return tuple(estimates(self._forecast))

    @cached_property
    def frame(self) -> pd.DataFrame:
        """Each period's quantity, price, controls, cost and fitted mean."""
        sample, history = self._forecast.sample, self._forecast.shifters.history
        periods = history.periods
        columns = {"quantity": history.sold(periods), "price": periods.price, **periods.controls}
        costs = np.nan if sample.costs is None else sample.costs
        fitted = {
            "cost": costs,
            "fitted": self._forecast.fitted * history.exposure(periods.numbers),
        }
        return pd.DataFrame(columns | fitted, history.calendar.labels(periods.numbers))

    @cached_property
    def left_out(self) -> pd.DataFrame:
        """What was `recorded` in each period that was left out or altered, and the `reason`."""
        history = self._series.history
        record, labels = history.left_out, history.calendar.labels
        columns = {"recorded": record.recorded, "reason": [each.value for each in record.reasons]}
        return pd.DataFrame(columns, labels(record.numbers))

    def times_ahead(self, periods: int) -> pd.Index:
        """The plan's first `periods`, labelled as those of `frame` are."""
        return self._series.history.calendar.labels(self._forecast.start + np.arange(periods))

    @cached_property
    def held_out(self) -> HeldOut | None:
        """How the method did on the latest periods when it had not seen them. It refits."""
        return held_out(self._series)

    def slope_ends(self) -> tuple[Demand, Demand]:
        """Period 0's curve at the flattest and at the steepest slope that the sales support."""
        return self._forecast.slope_ends(self.demand.varies_by_period)

    def estimate(self, name: str) -> Estimate:
        """The estimate with this name."""
        return {estimate.name: estimate for estimate in self.estimates}[name]

    def summary(self) -> Summary:
        first, last = map(date_text, self.frame.index[[0, -1]])
        curve = "none" if self.no_curve else str(self.demand.curve)
        facts = [
            Fact("Demand curve", curve, "demand is taken as fixed" if self.no_curve else ""),
            Fact("Sales", f"{len(self.frame):,} {self.period or 'period'}s", f"{first} to {last}"),
            *self._price_facts(),
            Fact("Plan starts", date_text(self.start)),
        ]
        tables = [estimates_table("Fitted demand", self.estimates)]
        tables += [self.held_out.table()] if self.held_out else []
        if len(self._forecast.found.errors) > 1:
            misses = self.held_out_errors.items()
            rows = [(name, "dropped" if e is None else percent(e, 2)) for name, e in misses]
            tables.append(Table("Curves on held-out periods", ("Curve", "Typical miss"), rows))
        paragraphs = [self.reason] if self.reason else []
        return Summary("Demand", facts, paragraphs, self.warnings, tables, self.notes)

    def to_dict(self) -> dict[str, Any]:
        return {
            "curve": None if self.no_curve else self.demand.curve,
            "no_curve": self.no_curve or None,
            "reason": self.reason,
            "method": self.method,
            "instrument_strength": self.instrument_strength,
            "period": self.period,
            "periods": len(self.frame),
            "start": date_text(self.start),
            "demand": self.demand.model_dump(mode="json", exclude_none=True),
            "price": self.price and self.price.model_dump(exclude_none=True),
            "estimates": [asdict(estimate) for estimate in self.estimates],
            "held_out_errors": self.held_out_errors,
            "held_out": self.held_out and self.held_out.to_dict(),
            **json_keys(notes=self.notes, warnings=self.warnings),
        }

    def _price_facts(self) -> list[Fact]:
        price = self.price
        if price is None:
            return []
        if price.fixed is not None:
            return [Fact("Price", number(in_period(price.fixed, 0)), "the last one seen")]
        low, high = (number(end) for _, end in price if end is not None)
        if price.min is not None:
            return [Fact("Price range", f"{low} to {high}", "the prices seen")]
        return [
            Fact("Margin range", f"{low} to {high}", "over the cost, as far as the sales reach")
        ]
