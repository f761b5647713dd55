"""What each occasion does to demand: its past sales over the usual, shrunk toward no effect."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from forebuy.fit.demand.history.calendar import Numbers
from forebuy.fit.demand.history.events import Kind, Occasion
from forebuy.fit.demand.history.spans import Mask, Spans, capped
from forebuy.model import Array

# An effect is expected to be about this large, plus its own last estimate. So a weak one fades
# from round to round, and a clear one is kept nearly whole, however large.
_SMALL_EFFECT = 0.1
_WIDEST_PRIOR, _ROUNDS = 100.0, 4
# Holidays are alike, and so are the days before them.
_ALIKE = (Kind.HOLIDAY, Kind.EVE)
_LEAST_FACTOR = 1e-3
_LEAST_VARIANCE = 1e-4
# One date counts for at most this many times the next best, since it may be a slip.
_MOST_OVER_NEXT = 3.0


def with_factors(
    occasions: Sequence[Occasion],
    spans: Spans,
    usual: Array,
    is_plain: Mask,
    is_telling: Mask,
) -> list[Occasion]:
    """All are learnt together from the spans that are telling, since some share days or weeks."""
    is_telling = is_telling & (usual > 0)
    lengths = np.diff(spans.edges)[is_telling]
    days = spans.edges[0] + np.flatnonzero(np.repeat(is_telling, np.diff(spans.edges)))
    if not len(days):
        return list(occasions)
    has_day = np.column_stack([_among(days, each.days) for each in occasions])

    def by_span(by_day: Array | Mask) -> Array:
        return np.asarray(
            (np.add.reduceat(by_day, np.cumsum(lengths) - lengths, dtype=float).T / lengths).T
        )

    ratios = _without_slips(spans.sold[is_telling] / usual[is_telling], by_span(has_day) > 0)
    precision = 1 / _variances(spans.sold[is_plain], usual[is_plain], usual[is_telling])
    alike = [[each.kind is kind for each in occasions] for kind in _ALIKE]
    parts = np.vstack([np.eye(len(occasions)), alike]).T
    factors, prior = np.ones(len(occasions)), np.full(parts.shape[1], _WIDEST_PRIOR)
    prior[len(occasions) :] *= _WIDEST_PRIOR
    for _ in range(_ROUNDS):
        # Gauss-Newton, as the factors of one day multiply.
        fitted = np.where(has_day, factors, 1.0).prod(axis=1)
        slopes = by_span(has_day * fitted[:, None] / factors)
        target, design = ratios - by_span(fitted) + slopes @ (factors - 1), slopes @ parts
        weighted = design.T * precision
        effects = np.linalg.solve(weighted @ design + np.diag(1 / prior), weighted @ target)
        factors = np.maximum(1 + parts @ effects, _LEAST_FACTOR)
        prior = _SMALL_EFFECT**2 + effects**2
    is_learnt = parts @ (has_day.any(axis=0) @ parts) > 0
    return [
        replace(each, factor=1 + each.trust * (factor - 1)) if is_seen else each
        for each, factor, is_seen in zip(occasions, factors.tolist(), is_learnt, strict=True)
    ]


def _among(days: Numbers, others: Numbers) -> Mask:
    return np.asarray(others.searchsorted(days, "right") > others.searchsorted(days))


def _without_slips(ratios: Array, has_span: Mask) -> Array:
    """Each span's sales over the usual, within reach of another span of one of its occasions."""
    if len(ratios) < 2:
        return ratios
    next_best = np.sort(np.where(has_span, ratios[:, None], 0.0), axis=0)[-2]
    # A slow mover's other dates may all have sold nothing, which sets no limit.
    limits = np.where(next_best > 0, _MOST_OVER_NEXT * np.maximum(next_best, 1.0), np.inf)
    return np.asarray(np.minimum(ratios, np.where(has_span, limits, 0.0).max(axis=1)))


def _variances(sold: Array, usual: Array, at: Array) -> Array:
    """Of sales over the usual, where that is `at`. Half is as a count's, half in proportion."""
    mean = usual.mean()
    scale = np.sum((capped(sold) - usual) ** 2) / np.sum(usual * (usual + mean))
    return np.asarray(max(scale, _LEAST_VARIANCE) * (1 + mean / at))
