"""The periods that a demand fit uses, with their costs, in units near 1."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from forebuy.errors import InputError
from forebuy.fit.demand.curves import CURVES, FIXED
from forebuy.fit.demand.history import SalesHistory, by_period
from forebuy.fit.demand.options import DemandOptions
from forebuy.fit.demand.regression import Equation
from forebuy.fit.demand.selection import choose_season
from forebuy.fit.demand.shifters import Shifters

MIN_PERIODS_FOR_A_CURVE = 12
_SHARE_WITH_COSTS = 0.6


@dataclass(frozen=True, eq=False)
class Sample:
    """An `equation` ready to fit, the `shifters` in it, and what was said in making it."""

    equation: Equation
    shifters: Shifters
    costs: pd.Series | None
    quantity_unit: float
    price_unit: float
    notes: list[str]
    warnings: list[str]


def fixed_sample(history: SalesHistory, options: DemandOptions) -> Sample:
    """Every period, with no price effect."""
    return _sample(history, options, None, False, [])


def priced_sample(history: SalesHistory, costs: pd.Series | None, options: DemandOptions) -> Sample:
    """The periods with a price, and with a cost too if the costs cover most of them."""
    calendar, notes = history.calendar, []
    periods = history.periods.dropna(subset="price")
    if unpriced := len(history.periods) - len(periods):
        notes.append(f"Left out for want of a price: {calendar.count(unpriced)}.")
    aligned = None
    if costs is not None:
        known = by_period(costs, calendar, periods.index).dropna()
        covers = f"The costs cover {len(known):,} of the {calendar.count(len(periods))} of sales"
        # Three years with costs are worth more than a longer history without them.
        most = min(_SHARE_WITH_COSTS * len(periods), 3 * (calendar.year or np.inf))
        if len(known) < max(MIN_PERIODS_FOR_A_CURVE, most):
            notes.append(f"{covers}, which is too few to use.")
        else:
            notes += [f"{covers}, so the fit is on those."] if len(known) < len(periods) else []
            aligned, periods = known, periods.loc[known.index]
    if options.pass_through and aligned is None:
        remedy = "Give a cost history for the same dates, or remove this key."
        raise InputError("it needs the cost in each period of the sales", remedy, "pass_through")
    return _sample(replace(history, periods=periods), options, aligned, True, notes)


def _sample(
    history: SalesHistory,
    options: DemandOptions,
    costs: pd.Series | None,
    priced: bool,
    notes: list[str],
) -> Sample:
    warnings: list[str] = []
    shifters = Shifters.of(history, options, warnings)
    quantity = history.periods["quantity"].to_numpy()
    price = history.periods["price"].to_numpy() if priced else np.ones(len(quantity))
    cost = np.zeros(len(quantity)) if costs is None else costs.to_numpy()
    quantity_unit, price_unit = float(quantity.mean()), float(price.mean())
    if not quantity_unit:
        raise InputError(
            "nothing was sold in the periods that have a price", "Check the prices' dates."
        )
    equation = Equation(
        CURVES["exponential"] if priced else FIXED,
        quantity / quantity_unit,
        price / price_unit,
        cost / price_unit,
        shifters.past(),
        (options.pass_through or 0.0) * priced,
    )
    # The season is settled first, with the cost free to play either of its parts.
    pilot = equation.with_shifter((cost - cost.mean()) / cost.std()) if np.ptp(cost) else equation
    shifters = replace(shifters, waves=choose_season(pilot, shifters.season_choices()))
    equation = replace(equation, shifters=shifters.past())
    return Sample(equation, shifters, costs, quantity_unit, price_unit, notes, warnings)
