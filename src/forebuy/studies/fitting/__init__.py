"""`forebuy fit`: histories in, fitted values and a first scenario out."""

from forebuy.studies.fitting.study import HistoryFit, fit_histories

__all__ = ["HistoryFit", "fit_histories"]
