"""Thiran's all-pass, whose group delay is maximally flat at frequency 0.

After Thiran, "Recursive Digital Filters with Maximally Flat Group Delay". For a delay of D = N + p samples,

    a_n = (-1)^n binom(N, n) prod_{k=0..N} (p + k) / (p + n + k),

which is stable for p > -1.
"""

import numpy as np

from ..graph.allpass import AllPass

__all__ = ["thiran_allpass"]


def thiran_allpass(order: int, delay: float) -> AllPass:
    """The all-pass of this order whose group delay at frequency 0 is `delay` samples."""
    p = delay - order
    n = np.arange(order)
    # The ratio of a_(n+1) to a_n, which neither overflows nor divides 0 by 0.
    return AllPass.from_array(np.cumprod(-(order - n) * (p + n) / ((n + 1) * (p + n + order + 1))))
