"""A cost history in, a cost process out."""

from forebuy.fit.cost.history import MODELS, CostFit, fit_cost

__all__ = ["MODELS", "CostFit", "fit_cost"]
