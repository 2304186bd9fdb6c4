"""Bounds on every word for any sequence of codes, where the weights move little. The order may be high.

Freeze each weight at the middle of its range, and let H be the L1 gains of that fixed network. What a weight
differs by at any step, times its operand, is an error added to its word. With those differences at most D,
the peaks obey p <= H (e + D p), where e holds the samples and the roundings. If some p > 0 solves this with
equality, it is a bound, by induction on the steps: the small-gain theorem.
"""

from collections.abc import Mapping

import numpy as np

from ..linear import Array, Linear, closed_loop
from ..state_space import added_peaks
from ..words import Network
from .gains import MARGIN, frozen_gains


def small_gain_peaks(network: Network, weights: Mapping[str, Array]) -> dict[str, float] | None:
    """For each signal, in LSBs of the input. None if the `weights`, given at every code, move too far."""
    linear = Linear(network)
    gains = frozen_gains(linear, {name: (each.min() + each.max()) / 2 for name, each in weights.items()})
    distances = linear.matrix(linear.per_edge({name: np.ptp(each) / 2 for name, each in weights.items()}))
    if gains is None or (growth := closed_loop(MARGIN * gains @ distances)) is None:
        return None
    return dict(zip(linear.index, (MARGIN * growth @ gains @ added_peaks(network)).tolist(), strict=True))
