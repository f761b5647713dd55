"""What the deals that a budget left would earn."""

import math
from collections.abc import Sequence

import numpy as np

from forebuy.messages import Message
from forebuy.messages.sharing import Sharing
from forebuy.orders.rows import Cause, Row


def more_money(rows: Sequence[Row]) -> Message | None:
    """All of them together, and the best return that further money would find."""
    spends, savings, rates = [], [], [0.0]
    for row in rows:
        start = max(row.quantity, row.as_needed)
        if (
            row.cause is not Cause.BUDGET
            or not row.valuation
            or min(row.unlimited, row.wanted) <= start
        ):
            continue
        steps = np.array(
            [q for q in row.valuation.quantities if start < q < row.unlimited] + [row.unlimited]
        )
        more = row.valuation.invoice(steps) - row.valuation.invoice(start)
        saved = np.array([row.saving_of(q) for q in steps.tolist()]) - row.saving_of(start)
        spends.append(more[-1])
        savings.append(saved[-1])
        rates.append(float(np.max(saved[more > 0] / more[more > 0], initial=0.0)))
    spend, saving = math.fsum(spends), math.fsum(savings)
    if round(saving, 2) <= 0 or spend <= 0:
        return None
    return Sharing.more_money(spend=round(spend, 2), saving=round(saving, 2), rate=max(rates))
