"""One item's history, ready to fit: in units near 1, with its season and its level's memory."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from forebuy.errors import InputError
from forebuy.fit.demand.curve.censoring import with_lost_sales
from forebuy.fit.demand.curve.curves import CURVES, FIXED
from forebuy.fit.demand.curve.regression import Equation
from forebuy.fit.demand.curve.selection import choose_dynamics, with_scale
from forebuy.fit.demand.curve.shifters import Shifters
from forebuy.fit.demand.history.build import SalesHistory
from forebuy.fit.demand.history.periods import by_period, standing
from forebuy.fit.demand.history.rows import Dated
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.estimate import MIN_PERIODS
from forebuy.messages import Message
from forebuy.messages.demand_fit import DemandHistory
from forebuy.model import Array

_SHARE_WITH_COSTS = 0.6


@dataclass(frozen=True, eq=False)
class Sample:
    """An `equation`, the `shifters` in it, and what was said in making it.

    `costs` are in the user's units, and NaN in periods that the cost history does not cover.
    """

    equation: Equation
    shifters: Shifters
    costs: Array | None
    quantity_unit: float
    price_unit: float
    notes: list[Message]
    warnings: list[Message]

    @property
    def costed(self) -> NDArray[np.bool_] | None:
        """The periods with a cost, if only some have one."""
        known = None if self.costs is None else ~np.isnan(self.costs)
        return None if known is None or known.all() else known

    def with_shifters(self, **changes: Any) -> Sample:
        """The same sample with another season or trend."""
        shifters = replace(self.shifters, **changes)
        equation = with_scale(replace(self.equation, shifters=shifters.past))
        return replace(self, shifters=shifters, equation=equation)


def priced_sample(history: SalesHistory, costs: Dated | None, options: DemandOptions) -> Sample:
    """The periods with a price, and their costs if those cover most of them."""
    calendar, notes = history.calendar, []
    periods = history.periods[~np.isnan(history.periods.price)]
    if unpriced := len(history.periods) - len(periods):
        notes.append(DemandHistory.unpriced(count=unpriced, period=calendar.word))
    aligned = None if costs is None else by_period(costs, calendar, periods.numbers)
    if aligned is not None and (known := np.count_nonzero(aligned > 0)) < len(periods):
        # Three years with costs are worth more than a longer history without them.
        most = min(_SHARE_WITH_COSTS * len(periods), 3 * (calendar.year or np.inf))
        if known < max(MIN_PERIODS, most):
            aligned = None
        say = DemandHistory.too_few_costs if aligned is None else DemandHistory.some_costs
        notes.append(say(known=known, count=len(periods), period=calendar.word))
    if options.pass_through and aligned is None:
        remedy = "Give a cost history for the same dates, or leave this out."
        raise InputError("it needs the cost in each period of the sales", remedy, "pass_through")
    sample = sample_of(replace(history, periods=periods), options, aligned, priced=True)
    return replace(sample, notes=[*notes, *sample.notes])


def sample_of(
    history: SalesHistory, options: DemandOptions, costs: Array | None = None, priced: bool = False
) -> Sample:
    """Every period of `history`. Unless it is `priced`, the price has no effect."""
    notes: list[Message] = []
    warnings: list[Message] = []
    shifters, periods = Shifters.of(history, options, warnings), history.periods
    quantity, count = periods.quantity, len(periods)
    price = periods.price if priced else np.ones(count)
    cost = np.zeros(count) if costs is None else standing(costs)
    if sold_out := int(periods.sold_out.sum()):
        harmonics, widths = shifters.season_choices()
        season = harmonics[:, : widths.get(2, widths.get(1, 0))]
        columns = np.column_stack([shifters.past, np.log(price), season])
        quantity = with_lost_sales(quantity, periods.sold_out, columns, periods.are_counts)
        lost, word = 1 - periods.quantity.sum() / quantity.sum(), history.calendar.word
        notes.append(DemandHistory.lost_sales(count=sold_out, period=word, lost=lost))
    quantity_unit, price_unit = float(quantity.mean()) or 1.0, float(price.mean())
    equation = Equation(
        CURVES["exponential" if options.pass_through else "isoelastic"] if priced else FIXED,
        quantity / quantity_unit,
        price / price_unit,
        cost / price_unit,
        shifters.past,
        (options.pass_through or 0.0) if priced else 0.0,
        known=1 - sold_out / count,
    )
    equation, chosen = with_scale(equation), 0
    if np.count_nonzero(quantity) >= MIN_PERIODS:
        # The season is settled first, with the cost as a control, whatever its part turns out.
        pilot = equation
        if np.ptp(cost):
            pilot = equation.with_shifter((cost - cost.mean()) / cost.std())
        memory, chosen = choose_dynamics(pilot, *shifters.season_choices())
        equation = replace(equation, memory=memory)
    sample = Sample(equation, shifters, costs, quantity_unit, price_unit, notes, warnings)
    return sample.with_shifters(harmonics=chosen) if chosen else sample
