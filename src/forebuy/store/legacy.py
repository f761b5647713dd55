"""What only older files need."""

from typing import Any

import numpy as np

from forebuy.messages import Message

LATER_KEYS = (
    *("now.date", "now.on_order", "cost.expected", "cost.quotes", "demand.correlation"),
    *("spot.lead_time", "spot.price_breaks", "spot.payment_delay", "spot.open"),
    *("stock.service_level", "stock.fill_rate", "price.step", "price.change_cost"),
    *("price.max_change", "now.price"),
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
