"""Choosing a curve and a season by their errors on periods that the fit has not seen."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from forebuy.fit.demand.curves import CURVES
from forebuy.fit.demand.regression import Equation, Regression, regress
from forebuy.model import Array

_BLOCKS = 8
# Strict, because several seasons are tried and any one of them may pass.
_SEASON_BY_CHANCE = 0.005


def held_out_misses(fit: Regression) -> Array:
    """Each period's miss when its block of neighbours is left out of the fit.

    Whole blocks are left out because neighbours share their luck. Each refit is one Newton step
    from the full fit, which is exact for the linear curve.
    """
    equation = fit.equation
    scatter = equation.scatter(fit.values)
    gradient = equation.gradient(fit.values) / scatter[:, None]
    residuals = (equation.quantity - fit.mean) / scatter
    misses = np.empty(len(residuals))
    for block in np.array_split(np.arange(len(misses)), _BLOCKS):
        step = np.linalg.lstsq(
            np.delete(gradient, block, 0), np.delete(residuals, block), rcond=1e-9
        )[0]
        mean = np.maximum(equation.mean(fit.values + step), 0.0)
        misses[block] = (equation.quantity - mean)[block]
    return misses


def choose_season(equation: Equation, waves: Mapping[int, Array]) -> int:
    """The number of yearly waves that predicts best, or 0 if chance could explain them."""
    plain = regress(equation)
    fits = {count: regress(equation.with_shifter(columns)) for count, columns in waves.items()}
    losses = {count: _losses(fit, plain).mean() for count, fit in ({0: plain} | fits).items()}
    added = slice(len(plain.values), None)
    for count in sorted(losses, key=losses.__getitem__):
        if not count or fits[count].uncertainty.chance_of_none(added) < _SEASON_BY_CHANCE:
            break
    return count


def choose_curve(
    equation: Equation, names: Iterable[str]
) -> tuple[Regression | None, dict[str, float]]:
    """The best sound curve, and each one's held-out error as a share of mean demand."""
    fits = {name: regress(replace(equation, curve=CURVES[name])) for name in names}
    fits = {name: fit for name, fit in fits.items() if fit.is_sound}
    if not fits:
        return None, {}
    first = next(iter(fits.values()))
    losses = {name: _losses(fit, first) for name, fit in fits.items()}
    ranked = sorted(losses, key=lambda name: losses[name].mean())
    if ranked[0] == "logit" and len(ranked) > 1:
        # It can mimic the others, so its extra value has to earn a clear lead.
        lead = losses[ranked[1]] - losses["logit"]
        if lead.mean() < 1.5 * lead.std() / np.sqrt(len(lead)):
            ranked.pop(0)
    errors = {name: float(np.sqrt(loss.mean())) for name, loss in losses.items()}
    return fits[ranked[0]], errors


def _losses(fit: Regression, yardstick: Regression) -> Array:
    """Squared relative misses, weighed halfway between additive and relative noise."""
    average = yardstick.equation.quantity.mean()
    losses: Array = held_out_misses(fit) ** 2 / (np.maximum(yardstick.mean, average / 4) * average)
    return losses
