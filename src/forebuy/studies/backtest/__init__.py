"""How the advice would have done on the scenario's own cost history."""

from forebuy.studies.backtest.result import Backtest
from forebuy.studies.backtest.run import backtest

__all__ = ["Backtest", "backtest"]
