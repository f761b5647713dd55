"""The choices that a user may make about a demand fit."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Annotated, Any, Literal

import pandas as pd
from pydantic import BeforeValidator, PlainValidator, StrictBool

from forebuy.errors import InputError
from forebuy.fit.demand.calendar import Calendar
from forebuy.model import Noise, Period
from forebuy.model.base import NonNegative, NumberPerPeriod, Part, is_list
from forebuy.model.problem import checked_horizon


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
    instrument: StrictBool = True
    pass_through: NonNegative | None = None
    empty_periods: Literal["auto", "zero", "missing"] = "auto"
    since: Annotated[Any, PlainValidator(_moment)] = None
    start: Annotated[Any, PlainValidator(_moment)] = None
    noise: Noise | None = None
    relative_noise: Noise | None = None

    def check_lengths(self, span: PlanSpan) -> None:
        """Refuse a control's planned values unless there is one for each period."""
        for name, planned in self.controls.items():
            if name in ("date", "period", "quantity", "price", "revenue", "cost", "fitted"):
                remedy = "Take it out of the controls, or rename the column."
                raise InputError(f"'{name}' has a part of its own in the fit", remedy, "controls")
            if isinstance(planned, tuple) and len(planned) != span.horizon:
                cause = f"the list has {len(planned)} values, but the horizon is {span.horizon}"
                raise InputError(
                    cause, "Give one value, or one for each period.", f"controls.{name}"
                )

    def period_of(self, key: Literal["since", "start"], calendar: Calendar) -> int:
        """The number of the period that `key` names."""
        moment = getattr(self, key)
        if isinstance(moment, pd.Timestamp) != calendar.dated:
            wanted = "a date like 2024-01-31" if calendar.dated else "a period's number"
            raise InputError("this does not match the dates of the sales", f"Give {wanted}.", key)
        return int(calendar.numbers(pd.Index([moment]))[0])
