"""From an `Item` to the value of each quantity of it. Start reading at `quantities`."""

from forebuy.orders.valuation.by_period import line_scenario
from forebuy.orders.valuation.result import Valuation
from forebuy.orders.valuation.sales_outlook import line_outlook

__all__ = ["Valuation", "line_outlook", "line_scenario"]
