"""How far demand strays from its mean."""

from typing import Any, Literal, Self

import numpy as np
from numpy.typing import ArrayLike
from pydantic import field_validator, model_validator

from forebuy.errors import InputError
from forebuy.model.base import Array, NonNegative, NonNegativePerPeriod, Numbers, Part, in_period

MAX_RESIDUALS = 100_000

_SPELLINGS = {"log-normal": "lognormal", "negative_binomial": "negative-binomial"}
_SIZE_KEYS = {
    "empirical": ("residuals",),
    "poisson": (),
    "negative-binomial": ("sd", "dispersion"),
}


class Noise(Part):
    """Errors with mean 0 around a centre: mean demand for `noise`, 1 for `relative_noise`.

    Normal, uniform and empirical noise is the same around any centre. The others describe
    centre plus noise, which has that distribution and so is never negative. `residuals` are
    equally likely, less their mean, and are stretched to an `sd` if one is given. A negative
    binomial has variance mean + `dispersion`·mean², or the given `sd`.
    """

    distribution: Literal[
        "normal", "uniform", "gamma", "lognormal", "empirical", "poisson", "negative-binomial"
    ] = "normal"
    sd: NonNegativePerPeriod | None = None
    residuals: Numbers | None = None
    dispersion: NonNegative | None = None

    @field_validator("distribution", mode="before")
    @classmethod
    def _respell(cls, name: Any) -> Any:
        return _SPELLINGS.get(name, name) if isinstance(name, str) else name

    @model_validator(mode="after")
    def _check(self) -> Self:
        wanted = _SIZE_KEYS.get(self.distribution, ("sd",))
        given = [key for key, value in self if value is not None and key != "distribution"]
        if self.distribution == "empirical" and self.residuals is not None:
            given = [key for key in given if key != "sd"]
        for key in given:
            if key not in wanted:
                raise InputError(f"{self.distribution} noise has no {key}", "Remove it.", key)
        if wanted and len(given) != 1:
            remedy = f"Give {' or '.join(wanted)}."
            raise InputError(f"{self.distribution} noise needs one size", remedy, wanted[0])
        if self.residuals is not None and not 0 < len(self.residuals) <= MAX_RESIDUALS:
            cause = f"it has {len(self.residuals)} values"
            raise InputError(cause, f"Give 1 to {MAX_RESIDUALS:,}.", "residuals")
        return self

    def per_period_lengths(self) -> dict[str, int]:
        return {"sd": len(self.sd)} if isinstance(self.sd, tuple) else {}

    @property
    def whole_units(self) -> bool:
        """Whether demand comes in whole units."""
        return self.distribution in ("poisson", "negative-binomial")

    @property
    def depends_on_centre(self) -> bool:
        """Whether the noise's shape changes with its centre."""
        return self.distribution not in ("normal", "uniform", "empirical")

    @property
    def centred_residuals(self) -> Array:
        """The residuals less their mean."""
        residuals = np.array(self.residuals or (0.0,))
        centred: Array = residuals - residuals.mean()
        return centred

    def residuals_in(self, period: int) -> Array:
        """The centred residuals at the size that they have in `period`."""
        residuals = self.centred_residuals
        if self.sd is None or not residuals.any():
            return residuals
        return np.asarray(residuals * in_period(self.sd, period) / residuals.std())

    def dispersion_at(self, centre: ArrayLike, period: int) -> Array:
        """For whole units, the k of variance = mean + k·mean². Poisson has 0."""
        mean = np.maximum(np.asarray(centre, dtype=float), 1e-12)
        if self.sd is None:
            return np.full(mean.shape, self.dispersion or 0.0)
        dispersion: Array = np.maximum(in_period(self.sd, period) ** 2 - mean, 0) / mean**2
        return dispersion

    def sd_at(self, centre: ArrayLike, period: int) -> Array:
        """The standard deviation around each centre."""
        mean = np.asarray(centre, dtype=float)
        if self.whole_units:
            spread: Array = np.sqrt(mean + self.dispersion_at(mean, period) * mean**2)
            return spread
        sd = (
            self.residuals_in(period).std() if self.residuals else in_period(self.sd or 0.0, period)
        )
        return np.where((mean <= 0) & self.depends_on_centre, 0.0, sd)
