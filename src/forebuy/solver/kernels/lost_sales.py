"""The pre-order step when unmet demand is lost, so that a pre-order lands on at least 0."""

from __future__ import annotations

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_bends, fill_padded
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.ordering import best_order, fill_peaks, tie_breaker

# Interpolation looks this many cells past the best size.
_MARGIN = 8


@inner
def _sizes_worth_trying(future: Array, cost: float, terms: Array) -> int:
    """Where `future` never again rises by `cost`, more only loses, whatever stock is left."""
    smallest, largest, lot = terms[1], terms[2], terms[3]
    if largest == 0:
        return 1
    last = len(future) - 1
    while last > 0 and future[last] - future[last - 1] <= cost:
        last -= 1
    return int(min(min(max(last, smallest) + lot, largest) + _MARGIN, len(future)))


@kernel
def preorder_near_stockout(
    worth: Array,
    future: Array,
    weights: Array,
    most: int,
    left: Array,
    zero: int,
    unit_cost: Array,
    terms: Array,
    ceiling: Array,
    room: float,
) -> Array:
    """G(z) = max over q of E Φ((z − ε)⁺ + q) − cost·q, written into `worth` where z < `most`.

    Above that no stock-out can occur, and `worth` is already right. Each cell of z adds one more
    outcome of ε that leaves stock, so one running sum serves them all. Node `zero` is stock 0;
    no pre-order may exceed `room` or reach above `ceiling`. Returns the pre-orders.
    """
    nodes, taps = future.shape[1], weights.shape[1]
    orders = np.zeros(future.shape)
    padded, with_stock = np.empty(nodes + taps), np.empty(nodes + taps)
    scratch, peaks = np.empty((2, nodes)), np.empty((nodes, 3))
    lowest = zero + most - taps + 1
    for r in range(len(future)):
        noise = r % len(weights)
        fill_padded(future[r], 0, padded)
        ahead = padded[zero:]
        surcharge = tie_breaker(future[r], unit_cost[r])
        cost = unit_cost[r] + surcharge
        sizes = _sizes_worth_trying(future[r, zero:], cost, terms)
        by_size, bend = scratch[0, :sizes], scratch[1, :sizes]
        with_stock[:] = 0.0
        stockout, lattice_left = 1.0, 0.0
        for k in range(min(taps, nodes - lowest)):
            z = lowest + k
            if k > 0:
                weight = weights[noise, taps - k]
                stockout -= weight
                lattice_left += 1 - stockout
                for y in range(k, sizes + taps - 1):
                    with_stock[np.uint64(y)] += weight * ahead[np.uint64(y - k + 1)]
            if z < 0:
                continue
            # The lattice blurs the kink at zero stock; this restores the true mean stock left.
            missing = left[noise, z] - lattice_left
            for q in range(sizes):
                restored = missing * (ahead[q + 1] - ahead[q])
                by_size[q] = with_stock[q + k] + stockout * ahead[q] + restored
            size, gain = 0.0, 0.0
            if terms[2] > 0:
                fill_bends(by_size, bend)
                count = fill_peaks(by_size, bend, cost, peaks)
                top = min(ceiling[r] - z, room)
                size, gain = best_order(
                    by_size, bend, peaks, count, cost, terms, 0.0, top, by_size[0]
                )
            worth[r, z], orders[r, z] = by_size[0] + gain + surcharge * size, size
        for z in range(lowest):
            worth[r, z], orders[r, z] = worth[r, lowest], orders[r, lowest]
    return orders
