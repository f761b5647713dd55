"""A cost history in, a cost process out."""

from forebuy.fit.cost.history import MIN_PERIODS, CostFit, fit_cost, fit_periods
from forebuy.fit.cost.models import MODELS

__all__ = ["MIN_PERIODS", "MODELS", "CostFit", "fit_cost", "fit_periods"]
