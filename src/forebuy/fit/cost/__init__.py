"""A cost history in, a cost process out."""

from forebuy.fit.cost.history import CostFit, fit_cost, fit_periods
from forebuy.fit.estimate import MIN_PERIODS

__all__ = ["MIN_PERIODS", "CostFit", "fit_cost", "fit_periods"]
