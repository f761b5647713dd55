"""What was wanted in the periods when the stock ran out."""

import numpy as np
from numpy.typing import NDArray
from scipy.special import erfcx, ndtr, ndtri

from forebuy.fit.demand.curve.regression import solved
from forebuy.model import Array

_PASSES = 200
_GOLDEN = (5**0.5 - 1) / 2
# A period is never taken to have lost more than this many times what the best one sold.
_MOST_LOST = 2.0


def with_lost_sales(
    sold: Array, sold_out: NDArray[np.bool_], columns: Array, counts: bool
) -> Array:
    """`sold`, with a likely demand in place of each period that was `sold_out`.

    This is Tobin's regression on `columns`, by expectation and maximisation, of the logarithms or,
    with zeros, of the square roots. The demands are spread over their distribution and not set at
    its mean, so that the noise keeps its size.
    """
    in_roots = counts or sold.min() <= 0
    least = np.maximum(sold - 0.5 * counts * sold_out, 0.0)
    shift = 0.375 if counts else 0.0
    seen = np.sqrt(least + shift) if in_roots else np.log(least)
    filled, unseen = seen.copy(), 0.0
    squares, spare = columns.T @ columns, max(len(sold) - columns.shape[1], 1)
    for _ in range(_PASSES):
        mean = columns @ solved(squares, filled @ columns)
        sd = np.sqrt((np.sum((filled - mean) ** 2) + unseen) / spare) + 1e-9
        edge = (seen - mean)[sold_out] / sd
        above = np.sqrt(2 / np.pi) / erfcx(np.maximum(edge, -20) / np.sqrt(2))
        unseen = sd**2 * float(np.sum(1 - above * (above - edge)))
        before, filled[sold_out] = filled[sold_out], mean[sold_out] + sd * above
        if abs(before - filled[sold_out]).max() < 1e-4 * sd:
            break
    shares = (0.5 + _GOLDEN * np.arange(len(edge))) % 1
    filled[sold_out] = mean[sold_out] - sd * ndtri(np.maximum(ndtr(-edge) * shares, 1e-12))
    wanted = np.maximum(filled, 0) ** 2 - shift if in_roots else np.exp(filled)
    wanted = np.clip(wanted.round() if counts else wanted, sold, (1 + _MOST_LOST) * sold.max())
    return np.where(sold_out, wanted, sold)
