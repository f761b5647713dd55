"""What the deals that a budget left would earn."""

import math
from collections.abc import Sequence

import numpy as np

from forebuy.messages import Message
from forebuy.messages.sharing import Sharing
from forebuy.orders.rows import Cause, Row


def more_money(rows: Sequence[Row]) -> Message | None:
    """All of them together, and the best return that further money would find."""
    spends, gains, rates = [], [], [0.0]
    for row in rows:
        found, start = row.valuation, max(row.quantity, row.as_needed)
        if not found or row.cause is not Cause.BUDGET or min(row.unlimited, row.wanted) <= start:
            continue
        steps = [
            *(each for each in found.quantities if start < each < row.unlimited),
            row.unlimited,
        ]
        spent, gained = (each(steps) - each(start) for each in (found.invoice, found.gain))
        spends.append(spent[-1])
        gains.append(gained[-1])
        rates.append(float(np.max(gained[spent > 0] / spent[spent > 0], initial=0.0)))
    spend, gain = round(math.fsum(spends), 2), round(math.fsum(gains), 2)
    if min(spend, gain) <= 0:
        return None
    return Sharing.more_money(spend=spend, gain=gain, rate=round(max(rates), 4))
