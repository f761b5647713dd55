"""The pre-order step when unmet demand is lost, so that a pre-order lands on at least 0."""

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.interpolation import fill_curvatures, fill_padded
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.layouts import CellTerms, DiscreteNoise, NoiseLines, Purchase
from forebuy.solver.kernels.noise import NO_CHANCE
from forebuy.solver.kernels.ordering import Peaks, best_order, fill_peaks, jump_beside, tie_breaker

# Interpolation looks this many cells past the best size.
_MARGIN = 8
_WINDOW = 4


@inner
def _sizes_worth_trying(future: Array, cost: float, terms: CellTerms) -> int:
    """A bound on the pre-order: beyond it, `future` never again rises by a unit's `cost`."""
    if not len(terms.share):
        return 1
    last = len(future) - 1
    while last > 0 and future[last] - future[last - 1] <= cost * terms.share[-1]:
        last -= 1
    reach = max(last, terms.smallest[-1]) + terms.lot
    return int(min(min(reach, terms.largest) + _MARGIN, len(future)))


@inner
def _has_one_peak(future: Array, cost: float, terms: CellTerms) -> bool:
    """Whether the best size falls by at most a cell for each cell of stock, as under concavity."""
    if len(terms.share) != 1 or terms.fixed_cost or terms.smallest[0]:
        return False
    for i in range(1, len(future) - 1):
        if future[i + 1] - 2 * future[i] + future[i - 1] > 1e-4 * cost:
            return False
    return True


@inner
def _last_to_order(worth: Array, expected: Array) -> int:
    """The highest node that would pre-order if customers waited. Lost sales leave more stock."""
    last = len(worth) - 1
    while last > 0 and worth[last] <= expected[last]:
        last -= 1
    return last


@kernel
def preorder_near_stockout(
    worth: Array,
    expected: Array,
    future: Array,
    lines: NoiseLines,
    noise: DiscreteNoise,
    purchase: Purchase,
    zero: int,
    room: float,
    blends: bool,
    trusts_expected: bool,
) -> Array:
    """G(z) = max over q of E Φ((z − ε)⁺ + q) − cost·q, written into `worth` where ε can exceed z.

    Above that `worth` is already right. Each cell of z adds one more outcome of ε that leaves
    stock, so one running sum serves them all. Node `zero` is stock 0, and no pre-order may exceed
    `room`. Returns the pre-orders. If it `blends`, see `jump_beside`.

    Φ must run on straight below `zero`. Where nothing is ordered, G is then Ψ plus that slope for
    each cell short. Ψ is from thinned noise, so it stands in only if this `trusts_expected`.
    """
    nodes, terms = future.shape[1], purchase.terms
    orders, reach = np.zeros(worth.shape), nodes + noise.chances.shape[1] + 1
    padded, with_stock, space = np.empty(reach), np.empty(reach), np.empty((5, nodes))
    peaks, ahead = Peaks(space[0], space[1], space[2]), padded[zero:]
    surcharge, sizes, narrows = 0.0, 0, False
    for line in range(len(worth)):
        r, demand_node = lines.row[line], lines.demand_node[line]
        unit_cost = purchase.unit_cost[line]
        if line == 0 or r != lines.row[line - 1]:
            fill_padded(future[r], 0, padded)
            surcharge = tie_breaker(future[r], unit_cost)
            sizes = _sizes_worth_trying(future[r, zero:], unit_cost + surcharge, terms)
            narrows = _has_one_peak(future[r, zero:], unit_cost, terms)
        lowest = zero + noise.least[demand_node]
        taps = min(noise.taps[demand_node], nodes - lowest)
        tried, may_order = taps, len(terms.share) > 0
        if trusts_expected and narrows:
            last = _last_to_order(worth[line], expected[line])
            tried = min(max(last - lowest, 0) + _MARGIN, taps)
        with_stock[: sizes + tried] = 0.0
        stockout, lattice_left, low, high, done = 1.0, 0.0, 0, sizes, max(lowest, 0)
        for k in range(tried):
            if trusts_expected and not may_order:
                break
            z = lowest + k
            if k > 0:
                chance = noise.chances[demand_node, k - 1]
                stockout -= chance
                lattice_left += 1 - stockout
                for y in range(k, high + tried - 1 if abs(chance) > NO_CHANCE else 0):
                    with_stock[np.uint64(y)] += chance * ahead[np.uint64(y - k + 1)]
            if z < 0:
                continue
            high = int(min(high, max(purchase.ceiling[line] - z, low) + _MARGIN))
            # The lattice blurs the kink at zero stock; this restores the true mean stock left.
            missing = noise.left[demand_node, z] - lattice_left
            idle = with_stock[k] + stockout * ahead[0] + missing * (ahead[1] - ahead[0])
            done = z + 1
            if not may_order:
                worth[line, z] = idle
                continue
            by_size, curvature = space[3, : high - low], space[4, : high - low]
            for q in range(low, high):
                restored = missing * (ahead[q + 1] - ahead[q])
                by_size[q - low] = with_stock[q + k] + stockout * ahead[q] + restored
            size, best = 0.0, idle
            free = purchase.ceiling[line] - z
            for tier in range(len(terms.share)):
                cost = unit_cost * terms.share[tier] + surcharge
                fill_curvatures(by_size, curvature)
                count = fill_peaks(by_size, curvature, cost, np.nan, np.nan, peaks)
                most, share = jump_beside(terms, tier, free) if blends else (free, 1.0)
                bought, added = 0.0, 0.0
                for side in range(2 if share < 1 else 1):
                    top = min(most - side / 2, room) - low
                    bought, gain = best_order(
                        by_size, curvature, peaks, count, cost, terms, tier, -1.0 * low, top, idle
                    )
                    added += (1 - share if side else share) * (gain + surcharge * bought)
                if idle + added > best:
                    size, best = bought, idle + added
            worth[line, z], orders[line, z] = best, size
            if narrows:
                may_order = size > 0
                low, high = max(int(size) - _WINDOW, 0), min(int(size) + _WINDOW + 1, high)
        for z in range(done, lowest + taps):
            worth[line, z] = expected[line, z] + (ahead[1] - ahead[0]) * noise.short[demand_node, z]
        for z in range(lowest):
            worth[line, z], orders[line, z] = worth[line, lowest], orders[line, lowest]
    return orders
