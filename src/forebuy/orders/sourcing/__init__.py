"""The ways to buy an item that has several suppliers, and what each is worth against the others."""

from forebuy.orders.sourcing.plans import Leg, Plan, Plans
from forebuy.orders.sourcing.sources import items_by_source, lines_by_source
from forebuy.orders.sourcing.valuing import value_sources

__all__ = ["Leg", "Plan", "Plans", "items_by_source", "lines_by_source", "value_sources"]
