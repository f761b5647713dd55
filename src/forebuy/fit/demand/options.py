"""The choices that a user may make about a demand fit."""

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import BeforeValidator, PlainValidator, StrictBool

from forebuy.errors import InputError
from forebuy.fit.demand.history.calendar import Calendar
from forebuy.fit.demand.history.public_holidays import checked_region
from forebuy.model import Array, Noise, Period, in_period
from forebuy.model.base import NonNegative, NumberPerPeriod, Part, is_list
from forebuy.model.timing import checked_horizon
from forebuy.periods import day_number


def _controls(value: Any) -> Any:
    names = [value] if isinstance(value, str) else value
    controls = dict.fromkeys(map(str, names)) if is_list(names) else names
    if not isinstance(controls, Mapping):
        raise InputError("this is not a list of columns", 'Give names, like ["promotion"].')
    return controls


def _moment(value: Any) -> pd.Timestamp | int | None:
    if value is None or (isinstance(value, int) and not isinstance(value, bool)):
        return value
    try:
        date = value if isinstance(value, datetime.date) else datetime.date.fromisoformat(value)
    except (TypeError, ValueError):
        remedy = "Give a date like 2024-01-31, or a period's number."
        raise InputError(f"{repr(value)[:40]} is not a date", remedy) from None
    return pd.Timestamp(date)


class PlanSpan(Part):
    """The period and the horizon of the plan that a fit is for."""

    period: Period | None
    horizon: Annotated[int | Literal["endless"], PlainValidator(checked_horizon)]


class DemandOptions(Part):
    """The keys beside `history` that shape the fit. docs/fitting.md describes each."""

    curve: Literal["auto", "linear", "isoelastic", "exponential", "logit", "fixed"] = "auto"
    controls: Annotated[dict[str, NumberPerPeriod | None], BeforeValidator(_controls)] = {}  # noqa: RUF012
    trend: StrictBool = True
    season: StrictBool = True
    holidays: Annotated[str | None, PlainValidator(checked_region)] = None
    instrument: StrictBool = True
    borrow: StrictBool = True
    pass_through: NonNegative | None = None
    empty_periods: Literal["auto", "zero", "missing"] = "auto"
    since: Annotated[Any, PlainValidator(_moment)] = None
    start: Annotated[Any, PlainValidator(_moment)] = None
    noise: Noise | None = None
    relative_noise: Noise | None = None

    def planned(self, count: int) -> dict[str, Array]:
        """The controls whose values are stated, in each of the first `count` periods."""
        return {
            name: np.array([in_period(stated, period) for period in range(count)])
            for name, stated in self.controls.items()
            if stated is not None
        }

    def check_names(self) -> None:
        """Refuse a control that is named like a column of the fit."""
        for name in self.controls:
            if name in ("date", "period", "quantity", "price", "revenue", "cost", "fitted"):
                remedy = "Take it out of the controls, or rename the column."
                raise InputError(f"'{name}' has a part of its own in the fit", remedy, "controls")

    def check_lengths(self, span: PlanSpan) -> None:
        """Refuse a control's planned values unless there is one for each period."""
        for name, planned in self.controls.items():
            if isinstance(planned, tuple) and len(planned) != span.horizon:
                cause = f"the list has {len(planned)} values, but the horizon is {span.horizon}"
                raise InputError(
                    cause, "Give one value, or one for each period.", f"controls.{name}"
                )

    def period_of(self, key: Literal["since", "start"], calendar: Calendar) -> int:
        """The number of the period that `key` names."""
        return int(calendar.of_days(np.array([self.day_of(key, calendar)]))[0])

    def day_of(self, key: Literal["since", "start"], calendar: Calendar) -> int:
        """The day that `key` names, counted from 1970, or the number of its period."""
        moment = getattr(self, key)
        if isinstance(moment, pd.Timestamp) != calendar.dated:
            wanted = "a date like 2024-01-31" if calendar.dated else "a period's number"
            raise InputError("this does not match the dates of the sales", f"Give {wanted}.", key)
        return day_number(moment)
