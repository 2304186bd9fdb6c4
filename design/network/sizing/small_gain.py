"""Bounds on every word for any sequence of codes, where the weights move little. The order may be high.

Freeze each weight at the middle of its range, and let H be the L1 gains of that fixed network. What a weight
differs by at any step, times its operand, is an error added to its word. With those differences at most D,
the peaks obey p <= H (e + D p), where e holds the samples and the roundings. If some p > 0 solves this with
equality, it is a bound, by induction on the steps: the small-gain theorem.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...errors import RequirementError
from ..linear import Array, Linear
from ..state_space import added_peaks
from ..weights import rounded_weights
from ..words import CODE, Format, Network, Product
from .gains import worst_case_gains

MOST_CODES = 2**19
"""Between the lowest and the highest. The proofs go through them one by one."""
MARGIN = 1.001
"""Covers the floating-point error, and lets the bounds be strict."""


def listed_weights(network: Network) -> dict[str, Array] | None:
    """Each weight at every code, as the core rounds it. None if the codes are too many."""
    low, high = network.named[CODE].format.range
    return rounded_weights(network, np.arange(low, high + 1)) if high - low <= MOST_CODES else None


def frozen(network: Network, weights: Mapping[str, float]) -> Network:
    """The fixed network that has these values in place of its weight words."""

    def fixed(product: Product) -> Product:
        return (
            replace(product, weight=weights[product.weight]) if isinstance(product.weight, str) else product
        )

    kept = (word for word in network.words if word.role != "weight")
    return replace(network, words=tuple(replace(w, products=tuple(map(fixed, w.products))) for w in kept))


def small_gain_peaks(network: Network) -> dict[str, float] | None:
    """For each word that is linear in the samples, in LSBs of the input. None if the weights move too far."""
    linear = Linear(network)
    weights = listed_weights(network)
    if weights is None:
        return None
    middle = {name: float(each.min() + each.max()) / 2 for name, each in weights.items()}
    try:
        gains = worst_case_gains(frozen(network, middle), Format(0, 0, 0)).l1
    except RequirementError:
        return None
    distances = linear.matrix(linear.per_edge({name: np.ptp(each) / 2 for name, each in weights.items()}))
    growth = np.linalg.inv(np.eye(len(gains)) - MARGIN * gains @ distances)
    # A positive x with H D x < x shows that the spectral radius is below 1.
    if not (growth.sum(axis=1) > 0).all():
        return None
    return dict(zip(linear.index, (MARGIN * growth @ gains @ added_peaks(network)).tolist(), strict=True))
