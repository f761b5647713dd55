"""From an `Item` to the value of each quantity of it. Callers need only `value_quantities`."""

from forebuy.orders.valuation.quantities import value_quantities
from forebuy.orders.valuation.result import Valuation
from forebuy.orders.valuation.sales_outlook import line_outlook
from forebuy.orders.valuation.scenario import item_scenario

__all__ = ["Valuation", "item_scenario", "line_outlook", "value_quantities"]
