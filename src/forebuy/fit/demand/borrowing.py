"""How far one series leans on a prior: on its own item's other shops, or on other items."""

from dataclasses import replace

import numpy as np

from forebuy.fit.demand.curve.regression import regress
from forebuy.fit.demand.priors import Prior
from forebuy.fit.demand.sample import Sample

# The others' season counts from the first of these numbers of standard errors, and fully from
# the second.
_SOME_SUPPORT, _CLEAR_SUPPORT = 2.0, 4.0
_FEWEST_SPARE_PERIODS = 3

Beliefs = dict[str, tuple[float, float]]


def with_prior(sample: Sample, prior: Prior) -> Sample:
    """`sample` with a belief about each of its values, as far as the prior has one."""
    beliefs = {name: (mean, sd) for name, mean, sd in prior.values}
    season = {name: beliefs.pop(name) for name in list(beliefs) if name.startswith("harmonic")}
    if not prior.from_shops:
        season = _as_supported(season, sample, prior.harmonics)
    if season and sample.shifters.options.season and prior.harmonics > sample.shifters.harmonics:
        sample = sample.with_shifters(harmonics=prior.harmonics)
    if prior.from_shops and sample.equation.needs_log_scale:
        # In panels on a log scale the trends were spells, which the level follows better.
        sample = sample.with_shifters(has_trend=False)
    beliefs |= season
    in_units = tuple(
        (beliefs[name][0] * unit, beliefs[name][1] * unit) if name in beliefs else None
        for name, unit in {"price": 1.0, **sample.shifters.names}.items()
    )
    equation = replace(sample.equation, prior=in_units, has_shops=prior.from_shops)
    return replace(sample, equation=equation) if any(in_units) else sample


def _as_supported(season: Beliefs, sample: Sample, harmonics: int) -> Beliefs:
    """Other items' season, for one that shows none alone, as far as it has forecast its sales."""
    shifters, equation = sample.shifters, sample.equation
    spare = len(shifters.numbers) - len(shifters.names) - equation.first_shifter
    if not season or shifters.harmonics or spare <= _FEWEST_SPARE_PERIODS:
        return {}
    columns = shifters.history.calendar.harmonics(shifters.numbers, harmonics)
    means = [season.get(f"harmonic {at}", (0.0, 0.0))[0] for at in range(columns.shape[1])]
    fit = regress(equation.with_shifter(columns @ means))
    size = float(fit.values[-1])
    score = size / np.sqrt(fit.uncertainty.value_variances[-1])
    support = min(size, 1.0) * float(np.interp(score, (_SOME_SUPPORT, _CLEAR_SUPPORT), (0, 1)))
    scaled = {name: (support * mean, support * sd) for name, (mean, sd) in season.items()}
    return scaled if support > 0 else {}
