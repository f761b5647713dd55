"""Results as Plotly figures. Each kind of result has a module with a `charts` function."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING

from forebuy.errors import InputError
from forebuy.summary import Result

if TYPE_CHECKING:
    from forebuy.present.charts.style import Charts
    from forebuy.studies.sales_outlook import SalesOutlook

# By name, so that drawing one result does not import every study.
_MODULES = {
    "Plan": "plan",
    "Simulation": "simulate",
    "Comparison": "compare",
    "Sweep": "sweep",
    "ContractStudy": "contract",
    "Backtest": "backtest",
    "SalesBacktest": "real_sales",
    "HistoryFit": "fit",
    "CostFit": "fit",
    "DemandFit": "fit",
    "SalesOutlook": "sales",
    "Reproduction": "paper",
}


def charts(result: Result | SalesOutlook) -> Charts:
    """The charts of `result` by name. Each title is the question that the chart answers."""
    kind = type(result).__name__
    if kind not in _MODULES:
        remedy = "Pass what plan, compare, simulate, sweep, contract, backtest or a fit returns."
        raise InputError(f"a {kind} has no charts and no report", remedy)
    drawn: Charts = importlib.import_module(f"{__name__}.{_MODULES[kind]}").charts(result)
    return drawn
