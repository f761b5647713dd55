"""How the advice would have done on the sales that really came. Start reading at `run`.

actual (what was sold and planned) + hindcast (each date's problem) -> track (one rollout of
    `adviser`, and one of `spreadsheet`, the usual rule) -> figures -> result
"""

from forebuy.studies.real_sales.result import SalesBacktest
from forebuy.studies.real_sales.run import backtest_sales

__all__ = ["SalesBacktest", "backtest_sales"]
