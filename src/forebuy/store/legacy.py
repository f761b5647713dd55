"""What only older files need."""

from typing import Any

import numpy as np

from forebuy.messages import Message
from forebuy.model import CHANNELS
from forebuy.model.timing import in_periods, whole_periods

LATER_KEYS = (
    *("now.date", "now.on_order", "cost.expected", "cost.quotes", "demand.correlation"),
    *("spot.lead_time", "spot.price_breaks", "spot.payment_delay", "spot.open"),
    *("stock.service_level", "stock.fill_rate", "price.step", "price.change_cost"),
    *("price.max_change", "now.price"),
    *("stock.shelf_life", "stock.waste_cost", "stock.freshest_first", "now.by_age"),
    *("spot.lead_time_samples", "forward.lead_time_samples", "stock.overflow_risk"),
)
"""An item table that is older than these keys may have columns of its own that look like them."""


def upgrade_policy(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Add what a saved policy lacks because it is older than the key."""
    # Warnings were once only words, and so have no codes.
    uncoded = (Message.of("", "warning", {}, str(text)) for text in header["warnings"])
    header.setdefault("messages", [each.to_stored() for each in uncoded])
    # A heuristic policy once let the six features of both its channels range freely.
    if "weights" in arrays:
        arrays.setdefault("seen", np.tile([-1e300, 1e300], (2, 6, 1)))
    if header["format"] == 1:
        _round_lead_times_up(header["problem"])
        _add_ageing_features(arrays)


def _round_lead_times_up(problem: dict[str, Any]) -> None:
    """Format 1 was solved with its lead times in whole periods."""
    period = problem.get("period")
    for channel in filter(None, map(problem.get, CHANNELS)):
        stated = channel.get("lead_time", 0)
        if abs((whole := whole_periods(stated, period)) - in_periods(stated, period)) > 1e-9:
            channel["lead_time"] = whole


def _add_ageing_features(arrays: dict[str, Any]) -> None:
    """Each channel has five more features since format 2, which goods that keep do not use."""
    if "weights" in arrays:
        arrays["weights"] = np.insert(arrays["weights"], [6] * 5 + [12] * 5, 0.0)
        arrays["seen"] = np.pad(arrays["seen"], ((0, 0), (0, 5), (0, 0)))
