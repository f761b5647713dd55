"""The loops that put demand noise on a grid."""

from __future__ import annotations

import math

import numpy as np

from forebuy.model import Array
from forebuy.solver.kernels.jit import kernel


@kernel
def upper_tail(scores: Array) -> Array:
    """The chance that a standard normal exceeds each score."""
    chances = np.empty(len(scores))
    for i in range(len(scores)):
        chances[i] = 0.5 * math.erfc(scores[i] / math.sqrt(2))
    return chances
