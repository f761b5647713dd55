"""Sales in, a demand curve out, or the reason why the sales support none."""

from forebuy.fit.demand.fitting import fit_demand
from forebuy.fit.demand.forecaster import DefaultForecaster, Forecaster
from forebuy.fit.demand.panel import forecast
from forebuy.fit.demand.result import DemandFit

__all__ = ["DefaultForecaster", "DemandFit", "Forecaster", "fit_demand", "forecast"]
