"""One order on sample paths: the shelf until it arrives, and then under each of its quantities.

Time moves in spans of whole days, from one of the `edges` to the next, so that nothing arrives or
expires within one. `demand` and `arrivals` have a row for each path and a column for each span.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from forebuy.model import Array
from forebuy.solver.kernels.jit import inner, kernel
from forebuy.solver.kernels.shelf import STOCK, copy, receive, step

SHORT, UNMET, OWED, STOCKOUTS, HELD, WASTE, LATER_WASTE = range(7)
_ROUNDING = 1e-9


class Spans(NamedTuple):
    """What happens on each path whatever is ordered. Goods keep for `life` days."""

    edges: NDArray[np.int64]
    demand: Array
    arrivals: Array
    life: float
    freshest_first: float
    loses_sales: bool


@inner
def _pass(shelf: Array, spans: Spans, path: int, span: int, order: float) -> tuple[float, float]:
    """The units short and wasted in one span, at whose start an `order` arrives too."""
    days, demand = spans.edges[span + 1] - spans.edges[span], spans.demand[path, span]
    last_day, arrival = spans.edges[span + 1] - 1.0, spans.arrivals[path, span] + order
    freshest = spans.freshest_first * demand
    return step(
        shelf, last_day, arrival, spans.life - days + 1, demand, freshest, spans.loses_sales
    )


@kernel
def before_arrival(
    shelves: Array, batches: Array, spans: Spans, stops: NDArray[np.int64]
) -> tuple[Array, Array, float]:
    """Stock each path's shelf with the `batches`, and take it to the start of its span in `stops`.

    Returns each path's units short, and the day of the first of them if sales come evenly. Also
    returns the mean waste.
    """
    shorts, runs_out, wasted = np.zeros(len(stops)), np.full(len(stops), np.inf), 0.0
    for path in range(len(stops)):
        shelf = shelves[path]
        for batch in range(len(batches)):
            receive(shelf, batches[batch, 0], batches[batch, 1])
        for span in range(stops[path]):
            short, waste = _pass(shelf, spans, path, span, 0.0)
            demand, wasted = spans.demand[path, span], wasted + waste
            if short > _ROUNDING * demand:
                first, days = spans.edges[span], spans.edges[span + 1] - spans.edges[span]
                runs_out[path] = min(runs_out[path], first + days * (1 - short / demand))
                shorts[path] += short
    return shorts, runs_out, wasted / len(stops)


@kernel
def after_arrival(
    shelves: Array,
    spans: Spans,
    starts: NDArray[np.int64],
    ends: NDArray[np.int64],
    period_days: int,
    orders: Array,
    extras: Array,
    lost: Array,
) -> Array:
    """A row for each of the `orders`: the means of `SHORT` and the others over the paths.

    On each path the order arrives with the span in `starts`, and the next delivery with that in
    `ends`. In between, `SHORT` units find no stock, and `UNMET` ones are lost or end up owed.
    Stock is counted a period apart, and for the last time just before that delivery. `OWED`,
    `STOCKOUTS` and `HELD` are sums of those counts, with a part of a period at its share.
    `LATER_WASTE` is thrown out after it, when only customers who take the oldest still come to
    this stock. Each order has one of the `extras` too, less the sales that the path has `lost`.
    """
    totals, shelf, edges = np.zeros((len(orders), 7)), shelves[0].copy(), spans.edges
    for path in range(len(starts)):
        start, end = starts[path], ends[path]
        for row in range(len(orders)):
            copy(shelves[path], shelf)
            order, was_short = orders[row] + max(extras[row] - lost[path], 0.0), False
            for span in range(start, end):
                short, waste = _pass(shelf, spans, path, span, order if span == start else 0.0)
                totals[row, SHORT] += short
                totals[row, WASTE] += waste
                was_short |= short > _ROUNDING * spans.demand[path, span]
                if (edges[end] - edges[span + 1]) % period_days == 0:
                    share = min((edges[span + 1] - edges[start]) / period_days, 1.0)
                    totals[row, OWED] += share * max(-shelf[STOCK], 0.0)
                    totals[row, HELD] += share * max(shelf[STOCK], 0.0)
                    totals[row, STOCKOUTS] += share * was_short
                    was_short = False
            totals[row, UNMET] += max(-shelf[STOCK], 0.0) if start < end else 0.0
            for span in range(end, len(edges) - 1):
                arrival = spans.arrivals[path, span] + (order if span == start else 0.0)
                life = spans.life - (edges[span + 1] - edges[span]) + 1
                oldest = (1 - spans.freshest_first) * spans.demand[path, span]
                waste = step(shelf, edges[span + 1] - 1.0, arrival, life, oldest, 0.0, True)[1]
                totals[row, LATER_WASTE] += waste
    if spans.loses_sales:
        for row in range(len(orders)):
            totals[row, UNMET] = totals[row, SHORT]
    return totals / len(starts)
