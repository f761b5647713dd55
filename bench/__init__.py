"""Speed and memory, measured in one run.

Each part is a module whose `run` yields measurements. Its `TITLE` and its docstring head its
section of docs/performance.md, so they give the method and no results.
"""

PARTS = (
    "race",
    "solver",
    "fitted",
    "supply",
    "startup",
    "report",
    "app",
    "paper",
    "cover",
    "simulation",
    "backtest",
    "real_sales",
    "reading",
    "ledger",
    "sales",
    "catalogue",
    "panels",
    "orders",
    "order_races",
    "budget",
    "shared",
    "opinion",
    "forecast",
)
