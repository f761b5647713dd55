"""A noise that is given as a distribution, such as SciPy's, as equally likely residuals."""

from typing import Any

import numpy as np

from forebuy.errors import InputError
from forebuy.model.noise import Noise

_RESIDUALS, _POINTS_EACH = 4000, 25
_QUANTILES, _VARIANCES = ("ppf", "icdf"), ("var", "variance")
# In standard deviations. Quadrature misses a little of a long tail.
_MEAN_OFF_BY = 0.01


def as_noise(given: Any, mean: float) -> Any:
    """What has quantiles becomes a `Noise`, once it is found to have that `mean`."""
    if not (quantile := _method(given, _QUANTILES)):
        return given
    count = _RESIDUALS * _POINTS_EACH
    values = np.asarray(quantile((np.arange(count) + 0.5) / count), dtype=float)
    variance = _method(given, _VARIANCES)
    if not np.isfinite(values).all() or (variance and not np.isfinite(variance())):
        raise InputError("its variance is not finite", "Give a distribution with a thinner tail.")
    if abs(values.mean() - mean) > _MEAN_OFF_BY * values.std() + 1e-12:
        cause = f"its mean is {values.mean():.4g}, but the model takes it to be {mean:g}"
        raise InputError(cause, "Shift or scale it, and put the difference into the curve.")
    # Each residual is the mean of its share, so the loss function is exact between them.
    return Noise(distribution="empirical", residuals=values.reshape(_RESIDUALS, -1).mean(1) - mean)


def _method(given: Any, names: tuple[str, ...]) -> Any:
    return next((getattr(given, name) for name in names if hasattr(given, name)), None)
