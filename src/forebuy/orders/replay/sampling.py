"""Which lines stand for a long list."""

from collections.abc import Sequence

import numpy as np

from forebuy.orders.inputs.exports import Exports


def sampled(exports: Exports, places: Sequence[int], count: int) -> dict[int, float]:
    """`count` of the `places`, each with the number of lines that it stands for.

    A line's chance goes by the root of its sales at cost, as its stock roughly does. They are taken
    at even steps from the largest to the smallest, so that slow lines have their share.
    """
    if len(places) <= count:
        return dict.fromkeys(places, 1.0)
    lines, history = [exports.lines[place] for place in places], exports.history
    has_costs = any(line.unit_cost for line in lines)
    costs = [(line.unit_cost or 0.0) if has_costs else 1.0 for line in lines]
    sold = [exports.network.units_sold(place, history) for place in places]
    sizes = np.sqrt(np.multiply(sold, costs)) + 1e-9
    ranked = np.argsort(-sizes, kind="stable")
    sizes, certain = sizes[ranked], 0
    while certain < count - 1 and sizes[certain] * (count - certain) >= sizes[certain:].sum():
        certain += 1
    chances = np.minimum(sizes * (count - certain) / sizes[certain:].sum(), 1.0)
    chances[:certain] = 1.0
    taken = np.searchsorted(np.cumsum(chances), np.arange(count) + 0.5).clip(max=len(sizes) - 1)
    return dict(sorted((places[int(ranked[at])], float(1 / chances[at])) for at in taken))
