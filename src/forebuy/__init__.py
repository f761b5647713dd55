"""Forebuy: how much to buy, how much to pre-order and what to charge when a cost moves.

The names here are the public API. Each is imported on first use, so the command line starts fast.
"""

import importlib
from typing import Any

__version__ = "0.1.0"

_HOMES = {
    "load": "files.scenario",
    "load_scenario": "files.scenario",
    "load_policy": "files.saved_policy",
    "save_policy": "files.saved_policy",
    "plan": "studies.plan",
    "plan_catalogue": "catalogue.planning",
    "read_series": "files.tables",
    "ReadOptions": "files.tables",
    "Reading": "files.tables",
    "fit_histories": "studies.fitting",
    "fit_demand": "fit.demand",
    "solve": "solver",
    "reproduce_paper": "studies.paper",
    "Policy": "solver",
    "Problem": "model",
    "backtest": "studies.backtest",
    "fit_cost": "fit.cost",
    "compare": "studies.compare",
    "contract": "studies.contract",
    "simulate": "studies.simulate",
    "sweep": "studies.sweep",
    "charts": "present.charts",
    "write_report": "present.report",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'forebuy' has no attribute {name!r}")
    return getattr(importlib.import_module(f"forebuy.{_HOMES[name]}"), name)
