"""Choosing the level's memory, a season and a curve by their errors on periods not yet seen."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from forebuy.fit.demand.curve.curves import CURVES
from forebuy.fit.demand.curve.regression import (
    Equation,
    Regression,
    innovations,
    partialled_out,
    regress,
    solved,
)
from forebuy.model import Array

# Forgetting factors: 1 less the smoothing constant of the level.
_MEMORIES = (1.0, 0.95, 0.8, 0.5, 0.1)
# What a moving level, and each column of a season, must add to twice the log likelihood.
_CLEAR_GAIN = 4.0
# Sales that miss a constant level by more than this share are fitted on a log scale.
_LOG_SCALE_NOISE = 0.15
# Lumpy sales spread this far below their fit, in logarithms and as a share of their spread above
# it, and the price leaves this share of their variance.
_LUMPY_SPREAD, _UNEXPLAINED = 0.7, 0.8
_SALES_FOR_A_SEASON = 40
_BLOCKS = 8
_LATEST = 12
# In standard errors.
_CLEARLY_CHANGED = 5.0
# In standard errors: the lead over the usual curve that another one needs.
_CLEAR_LEAD = 1.5
# Up to this ratio of the highest price to the lowest, all curves look straight.
_NARROW_PRICES = 1.35


def with_scale(equation: Equation) -> Equation:
    """Sales that stray far from their curve need logarithms, unless they often come near 0."""
    if equation.quantity.min() <= 0:
        return replace(equation, is_lumpy=True, needs_log_scale=False)
    columns = np.column_stack([equation.shifters, equation.price, equation.cost])
    logs = np.log(equation.quantity)
    misses = partialled_out(logs, columns)
    is_wide = misses @ misses > _LOG_SCALE_NOISE**2 * max(len(misses) - columns.shape[1], 0)
    # Where the price explains much, their peaks would steer a fit of counts.
    is_unexplained = bool(
        misses.var() > _UNEXPLAINED * partialled_out(logs, equation.shifters).var()
    )
    gaps = misses - np.median(misses)
    below, above = (np.sqrt(2 * np.mean(np.maximum(side * gaps, 0) ** 2)) for side in (-1, 1))
    is_lumpy = is_unexplained and bool(below > _LUMPY_SPREAD * max(above, 1.0))
    return replace(equation, is_lumpy=is_lumpy, needs_log_scale=bool(is_wide and not is_lumpy))


def choose_dynamics(
    equation: Equation, harmonics: Array, widths: Mapping[int, int]
) -> tuple[float, int]:
    """The memory and the number of yearly harmonics with the least error one period ahead.

    Each number of harmonics in `widths` takes that many of the first columns of `harmonics`.
    """
    gradient, misses, _ = equation.linearised(regress(equation).values)
    constant, (count, plain) = gradient[:, equation.first_shifter], gradient.shape
    columns = np.column_stack([gradient, harmonics * constant[:, None], misses])
    # A few sales among many empty periods cluster by chance, in one of every hundred items or so.
    is_sparse = np.count_nonzero(equation.quantity) < min(count / 2, _SALES_FOR_A_SEASON)
    scores, per_column = {}, max(_CLEAR_GAIN, np.log(count))
    for memory in _MEMORIES:
        # The last column of the triangle holds what each further column explains.
        triangle = np.asarray(np.linalg.qr(innovations(columns, constant, memory), mode="r"))
        left = np.append(np.cumsum(triangle[::-1, -1] ** 2)[::-1], np.zeros(columns.shape[1]))
        for number, width in {0: 0, **widths}.items():
            squares = left[plain + width] + 1e-16
            # Real sales this noisy have a moving level, whose long spells look like seasons.
            stays_noisy = equation.needs_log_scale and squares > count * _LOG_SCALE_NOISE**2
            penalty = width * per_column * (2 if stays_noisy or is_sparse else 1)
            if memory < 1 or not stays_noisy:
                penalty += _CLEAR_GAIN * (memory < 1)
                scores[memory, number] = count * np.log(squares) + penalty
    return min(scores, key=scores.__getitem__)


def held_out_means(fit: Regression) -> Array:
    """Each period's forecast from the level before it, with its block left out of the slopes.

    Whole blocks are left out because neighbours share their luck. Each refit is one Newton step
    from the full fit, which is exact for the linear curve.
    """
    gradient, misses, prior, aims = fit.system
    blocks = np.arange(len(misses)) * _BLOCKS // len(misses)
    others = (blocks != np.arange(_BLOCKS)[:, None])[:, None, :] * gradient.T
    steps = solved(others @ gradient + prior.T @ prior, others @ misses + aims @ prior)
    missed = fit.linear.misses - np.sum(fit.linear.gradient * steps[blocks], axis=1)
    sold = fit.equation.quantity
    if fit.equation.scale == "log":
        return np.asarray(sold * np.exp(-missed.clip(-20, 20)))
    return np.asarray(np.maximum(sold - missed * fit.linear.size, 0.0))


def choose_curve(
    equation: Equation, names: Sequence[str]
) -> tuple[Regression | None, dict[str, float]]:
    """The best sound curve, and each one's held-out error as a share of mean demand."""
    fits: dict[str, Regression] = {}
    losses: dict[str, Array] = {}
    for name in names:
        # The logit bends the other way from the isoelastic curve, so it cannot mend that one.
        if name == "logit" and losses and _best(losses) == "isoelastic":
            continue
        if (fit := regress(replace(equation, curve=CURVES[name]))).is_sound:
            fits[name], losses[name] = fit, _losses(held_out_means(fit), equation)
    if not fits:
        return None, {}
    simple = {name: loss for name, loss in losses.items() if name != "logit"} or losses
    chosen = _usual(equation) if _usual(equation) in fits else _best(simple)
    for rival in (_best(simple), _best(losses)):
        lead = losses[chosen] - losses[rival]
        if lead.mean() > _CLEAR_LEAD * lead.std() / np.sqrt(len(lead)):
            chosen = rival
    return fits[chosen], {name: float(np.sqrt(loss.mean())) for name, loss in losses.items()}


def for_lasting_prices(fit: Regression) -> Regression:
    """`fit`, or its like about a constant level if that gives the slope as surely.

    A moving level absorbs lasting price moves, and leaves the slope of the brief ones.
    """
    equation = fit.equation
    if equation.memory == 1 or equation.needs_log_scale:
        return fit
    standing = regress(replace(equation, memory=1.0))
    widths = [np.ptp(each.uncertainty.interval_of(0)) for each in (standing, fit)]
    return standing if standing.is_sound and widths[0] <= widths[1] else fit


def since_slope_break(fit: Regression, whole: Equation) -> int:
    """How many latest periods clearly show under half of the slope; 0 without such a break."""
    counts = sorted({_LATEST, max(_LATEST, len(whole.quantity) // 4)}, reverse=True)
    return next((count for count in counts if _is_flatter(fit, whole, count)), 0)


def _is_flatter(fit: Regression, whole: Equation, count: int) -> bool:
    equation, sold = fit.equation, whole.quantity[-count:]
    # An instrumented curve is not meant to follow the sales.
    if len(whole.quantity) < 2 * count or sold.min() <= 0 or equation.instruments is not None:
        return False
    shifted = (whole.shifters @ fit.values[equation.first_shifter :])[-count:]
    effect = equation.index(fit.values, whole)[-count:] - shifted
    effect -= effect.mean()
    seen = (np.log(sold) if equation.curve.multiplies else sold) - shifted
    share = effect @ seen / (effect @ effect + 1e-12)
    doubt = np.std(seen - share * effect) / np.sqrt(effect @ effect + 1e-12)
    return bool(share < 0.5 and 1 - share > _CLEARLY_CHANGED * doubt)


def _best(losses: Mapping[str, Array]) -> str:
    return min(losses, key=lambda name: losses[name].mean())


def _usual(equation: Equation) -> str:
    """The default curve: isoelastic, as most sales are, or a line if the data cannot tell."""
    is_narrow = equation.price.max() < _NARROW_PRICES * equation.price.min()
    is_still = equation.memory >= _MEMORIES[1] and not equation.has_shops
    is_straight = equation.fits_pass_through or (is_narrow and is_still)
    return "linear" if is_straight else "isoelastic"


def _losses(means: Array, equation: Equation) -> Array:
    """Squared relative misses; off the log scale, halfway between additive and relative noise."""
    sold, average = equation.quantity, equation.quantity.mean()
    if equation.needs_log_scale:
        return np.asarray(np.log(np.maximum(means, sold.min() / 2) / sold) ** 2)
    return np.asarray((sold - means) ** 2 / (np.maximum(sold, average / 2) * average))
