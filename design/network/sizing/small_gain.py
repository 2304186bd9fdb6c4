"""Bounds on every word for any sequence of codes, where the weights move little. The order may be high.

Freeze each weight at the middle of its range, and let H be the L1 gains of that fixed network. What a weight
differs by at any step, times its operand, is an error added to its word. With those differences at most D,
the peaks obey p <= H (e + D p), where e holds the samples and the roundings. If some p > 0 solves this with
equality, it is a bound, by induction on the steps: the small-gain theorem.
"""

import math
from dataclasses import replace

import numpy as np

from ...errors import RequirementError
from ..linear import Linear
from ..state_space import added_peaks
from ..weights import MOST_LISTED_CODES, weight_values
from ..words import CODE, Format, Network, Word
from .gains import worst_case_gains

MARGIN = 1.001
"""Covers the floating-point error, and lets the bounds be strict."""


def small_gain_peaks(network: Network) -> dict[str, float] | None:
    """For each word that is linear in the samples, in LSBs of the input. None if the weights move too far."""
    linear, (low, high) = Linear(network), network.named[CODE].format.range
    if high - low > MOST_LISTED_CODES:
        return None
    ends = {
        name: [math.ldexp(end, -network.named[name].format.fraction_bits) for end in (each.min(), each.max())]
        for name, each in weight_values(network, np.arange(low, high + 1)).items()
    }

    def frozen(word: Word) -> Word:
        weights = (sum(ends[p.weight]) / 2 if isinstance(p.weight, str) else p.weight for p in word.products)
        products = (replace(p, weight=weight) for p, weight in zip(word.products, weights, strict=True))
        return replace(word, products=tuple(products))

    words = tuple(frozen(word) for word in network.words if word.name in linear.index)
    try:
        gains = worst_case_gains(replace(network, words=words), Format(0, 0, 0)).l1
    except RequirementError:
        return None
    distances = linear.matrix(linear.per_edge({name: (b - a) / 2 for name, (a, b) in ends.items()}))
    growth = np.linalg.inv(np.eye(len(gains)) - MARGIN * gains @ distances)
    # A positive x with H D x < x shows that the spectral radius is below 1.
    if not (growth.sum(axis=1) > 0).all():
        return None
    return dict(zip(linear.index, (MARGIN * growth @ gains @ added_peaks(network)).tolist(), strict=True))
