"""The whole planning problem."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import model_validator

from forebuy.errors import InputError
from forebuy.model.base import Part
from forebuy.model.consistency import check_consistency
from forebuy.model.costs import ContinuousCost
from forebuy.model.lasting import variance_ratio, widened
from forebuy.model.tables import MAX_HORIZON as MAX_HORIZON
from forebuy.model.tables import ProblemTables
from forebuy.model.tables import checked_horizon as checked_horizon


class Problem(ProblemTables):
    """Everything that a policy depends on. The fields are the scenario file's keys and tables.

    Each table may be given as its class or as a plain dict.
    """

    @model_validator(mode="after")
    def _check(self) -> Self:
        by_weekday = any(channel.opens_by_weekday for channel in self.open_channels.values())
        if self.now.date is None and (by_weekday or self.now.dated_orders):
            # Or a policy that is saved today would mean something else tomorrow.
            object.__setattr__(self, "now", self.now.replace(date=self.date))
        check_consistency(self)
        if isinstance(self.cost, ContinuousCost) and self.cost.expected:
            object.__setattr__(self, "cost", self.cost.starting_at(self.cost_now))
        return self

    def with_lasting_errors(self) -> Problem:
        """The problem with independent periods that vary as much as its own over a lead time.

        An order must cover L + 1 periods. Errors with `demand.correlation` make their demand more
        variable than independent ones would, so each period's variance grows by as much.
        """
        times = variance_ratio(self.demand.correlation, self.quickest_lead_time)
        if times == 1:
            return self
        cost, varies = self.cost_now, bool(self.per_period_lengths())
        periods = range(self.periods or 1 if varies else 1)
        means = [self.demand.mean_at(self.list_price(cost, t), cost, t) for t in periods]
        return self.replace(demand=widened(self.demand, times, np.array(means, dtype=float)))

    def to_dict(self) -> dict[str, Any]:
        """The problem as a scenario's plain tables; `Problem(**tables)` builds it again."""
        tables: dict[str, Any] = _plain(self)
        return tables

    def with_values(self, changes: Mapping[str, Any]) -> Problem:
        """A checked copy with values changed by dotted key, like `now.inventory`."""
        return Problem(**set_dotted(self.to_dict(), changes))


def set_dotted(tables: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """A copy of nested `tables` with values set by dotted key. None removes a key."""
    changed = dict(tables)
    for dotted, value in changes.items():
        key, _, rest = dotted.partition(".")
        if rest:
            inner = changed.get(key, {})
            if not isinstance(inner, Mapping):
                raise InputError(f"{key} is not a table", "Check the key's spelling.", dotted)
            changed[key] = set_dotted(inner, {rest: value})
        elif value is None:
            changed.pop(key, None)
        else:
            changed[key] = value
    return changed


def _plain(value: Any) -> Any:
    if isinstance(value, Part):
        return {key: _plain(inner) for key, inner in value if inner is not None}
    if isinstance(value, datetime.date):
        return value.isoformat()
    return [_plain(inner) for inner in value] if isinstance(value, tuple) else value
