"""What only older files need: each function brings one kind up to what is written today."""

from __future__ import annotations

from typing import Any

import numpy as np


def upgrade_policy(header: dict[str, Any], arrays: dict[str, Any]) -> None:
    """Add what a saved policy lacks because it is older than the key."""
    # Warnings were once only words, and so have no codes.
    header.setdefault("messages", list(map(str, header["warnings"])))
    # A heuristic policy once let the six features of both its channels range freely.
    if "weights" in arrays:
        arrays.setdefault("seen", np.tile([-1e300, 1e300], (2, 6, 1)))
