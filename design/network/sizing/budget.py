"""How large each word can get, and how far rounding can take the outputs, at a given precision."""

import itertools
import math
from dataclasses import dataclass, replace

import numpy as np

from ..formats import Precision, with_fractions
from ..linear import Linear, closed_loop
from ..state_space import added_peaks
from ..weights import weight_errors
from ..words import Network
from .gains import Gains

LANE_ERROR = 0.495
"""Below half an LSB, so that the output's own rounding stays within 1 LSB and silence gives zero."""
WEIGHT_LEAK = 0.002
"""The share by which the rounding of weights and constants may raise any gain."""
EXACT_BITS = 200
"""With so many fraction bits, a word is as good as exact."""
GUARD_BIT_COST = 2.5
"""In weight bits: a guard bit widens every adder and delay line, a weight bit only the multipliers."""


@dataclass(frozen=True)
class Bounds:
    """With the tuning held, in LSBs of the input."""

    signal: dict[str, float]
    """The size of each word if no signal were rounded."""
    noise: dict[str, float]
    """What the rounding of signals can add to that."""
    error: float
    """An output's distance from the exact filter, before its own rounding."""
    leak: float
    """The share by which the rounding of weights and constants can raise a word's size."""
    cancelling_error: float | None = None
    """As in `Guarantees`."""

    @property
    def peaks(self) -> dict[str, float]:
        return {name: size + self.noise[name] for name, size in self.signal.items()}


def output_width(peak: float) -> int:
    """The signed width that holds an output of this size, in LSBs of the input, after its rounding."""
    return math.floor(peak + 1).bit_length() + 1


def bounds(network: Network, gains: Gains, precision: Precision) -> Bounds:
    """`gains` are those of `network`, which is not yet sized. The error is infinite if F is far too small."""
    sized = with_fractions(network, precision)
    linear = gains.linear
    l1 = gains.l1
    scale = precision.full_scale
    rounding = added_peaks(sized)
    rounding[linear.samples + linear.outputs] = 0
    weights = linear.per_edge(weight_errors(network, sized, gains.weight_peaks))
    constants = Linear(sized).constants - linear.constants

    # A rounded weight or constant adds its error times its operand, and that feeds back.
    exact = l1[:, linear.samples].sum(axis=1) * scale
    moved = linear.matrix(weights + constants)
    growth = closed_loop(l1 @ moved) if moved.any() else np.eye(len(l1))
    if growth is None:
        return Bounds({}, {}, math.inf, math.inf)
    signal = growth @ exact
    noise = growth @ (l1 @ rounding)
    error = (noise + growth @ (l1 @ (linear.matrix(constants) @ signal)))[linear.outputs]
    # Where the rounded weights are the filter, their rounding is no error.
    if not network.weights_are_filter:
        first_order = l1 @ (linear.matrix(weights) @ exact)
        error += (
            gains.sensitivity @ weights[linear.tuned] * scale
            + (growth @ first_order - first_order)[linear.outputs]
        )
    sizes, noises = (dict(zip(linear.index, each.tolist(), strict=True)) for each in (signal, noise))
    return Bounds(sizes, noises, float(error.max()), float((signal / np.maximum(exact, 1e-9)).max() - 1))


def cheapest_precision(network: Network, gains: Gains, least: Precision) -> Precision:
    """The cheapest (G, F), from those of `least` up, that keep every output within `LANE_ERROR`."""

    def error(guard_bits: int, weight_bits: int) -> float:
        found = bounds(network, gains, replace(least, guard_bits=guard_bits, weight_bits=weight_bits))
        return found.error if found.leak <= WEIGHT_LEAK else math.inf

    # With weights this fine, only the signals' rounding counts.
    first = next(g for g in itertools.count(least.guard_bits) if error(g, EXACT_BITS) < 0.99 * LANE_ERROR)
    choices = [
        (g, next(f for f in itertools.count(max(least.weight_bits, g + 1)) if error(g, f) <= LANE_ERROR))
        for g in (first, first + 1)
    ]
    guard_bits, weight_bits = min(choices, key=lambda choice: GUARD_BIT_COST * choice[0] + choice[1])
    return replace(least, guard_bits=guard_bits, weight_bits=weight_bits)
