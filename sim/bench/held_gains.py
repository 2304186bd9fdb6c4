"""Measures a network's worst-case gains and rounding error, at some held codes, apart from the sizing.

The sizing proves bounds for every code. This only adds up the start of each impulse response, at a few codes,
so what it finds is really reached by some input and some rounding errors. A true bound is never below it.
On purpose it repeats how the sizing reads a network, and which words it takes to round.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...design.compiled import compiled
from ...design.core.core import Core
from ...design.measure.probe import Values
from ...design.network.words import Network, Word
from . import stimuli
from .cancelling import FLOAT_ERROR, response_distances
from .worst_inputs import Edges

CODES = 9
MOST_PRODUCTS = 2e8
"""Multiplications in all, about half a second's worth. A response that is cut short gives smaller figures."""
NEGLIGIBLE = 1e-9
"""A response has ended when a stretch of it adds less than this share to its sum."""


@dataclass(frozen=True)
class HeldGains:
    """What is reached with the tuning held."""

    peaks: dict[str, float]
    """Each signal's, state's and output's largest size, in units of the input's full scale."""
    error_lsb: float
    """An output's largest distance from the exact response, with its own rounding."""


@compiled
def _absolute_sums(edges: Any, weights: Any, count: int, start: int, most: int, negligible: float) -> Any:
    """For each of `count` words, the sum of |response| to an impulse in the word `start`.

    An edge is a row (target, source, delay). It comes after all edges into its source, if its delay is 0.
    """
    size = 64
    while size <= edges[:, 2].max():
        size *= 2
    ring = np.zeros((size, count))
    sums = np.zeros(count)
    before = 0.0
    for k in range(most):
        now = ring[k & (size - 1)]
        now[:] = 0.0
        if k == 0:
            now[start] = 1.0
        for edge in range(len(edges)):
            target, source, delay = edges[edge, 0], edges[edge, 1], edges[edge, 2]
            now[target] += weights[edge] * ring[(k - delay) & (size - 1), source]
        for word in range(count):
            # Subnormal numbers are slow.
            if abs(now[word]) < 1e-100:
                now[word] = 0.0
            sums[word] += abs(now[word])
        if k & (size - 1) == size - 1:
            if sums.sum() - before <= negligible * before:
                break
            before = sums.sum()
    return sums


def _largest_rounding(network: Network, word: Word) -> float:
    """Half the word's step, in LSBs, if its exact sum has more fraction bits than it keeps; else 0."""
    exact_bits = 0
    for product in word.products:
        if isinstance(product.weight, str):
            weight_bits = network.named[product.weight].format.fraction_bits
        else:
            weight_bits = float(product.weight).as_integer_ratio()[1].bit_length() - 1
        for _, tap in product.operands:
            exact_bits = max(exact_bits, weight_bits + network.named[tap.word].format.fraction_bits)
    kept_bits = word.format.fraction_bits
    return 2.0 ** -(kept_bits + 1) if exact_bits > kept_bits else 0.0


def _transposed(edges: Values, weights: Values) -> tuple[Values, Values]:
    """With every edge reversed, an impulse in an output gives that output's response to each word."""
    last_word_first = np.argsort(-edges[:, 1], kind="stable")
    return np.ascontiguousarray(edges[last_word_first][:, [1, 0, 2]]), weights[last_word_first]


def _weights_error_lsb(core: Core, code: int) -> Values:
    """For each output, the most that its rounded weights and constants can add to its error."""
    if not (core.tunable or core.design.is_complex or core.guarantees.cancelling_error is not None):
        # The network then has the stored coefficients themselves.
        return np.zeros(len(core.network.outputs))
    distances = np.maximum(response_distances(core, code).ravel() - FLOAT_ERROR, 0)
    return distances * stimuli.sample_range(core)[1]


def measure_held(core: Core) -> HeldGains:
    """The worst at codes across the tuning range."""
    network = core.network
    codes = stimuli.attack_codes(core, CODES).tolist()
    edges = Edges(network, codes)
    index = edges.index
    signals = [network.named[name] for name in index]
    roundings = np.array([0.0 if w.role == "output" else _largest_rounding(network, w) for w in signals])
    responses = len(codes) * (len(network.samples) + len(network.outputs))
    peaks = np.zeros(len(signals))
    error = 0.0
    for code, delays, weights in zip(codes, edges.delays, edges.weights, strict=True):
        forwards = np.column_stack([edges.targets, edges.sources, delays]), weights
        backwards = _transposed(*forwards)
        most = int(MOST_PRODUCTS / (responses * len(forwards[0])))
        gains = [
            _absolute_sums(*forwards, len(index), index[w.name], most, NEGLIGIBLE) for w in network.samples
        ]
        peaks = np.maximum(peaks, np.sum(gains, axis=0))
        for name, of_weights in zip(network.outputs, _weights_error_lsb(core, code), strict=True):
            of_signals = _absolute_sums(*backwards, len(index), index[name], most, NEGLIGIBLE) @ roundings
            error = max(error, float(of_signals + of_weights))
    return HeldGains(dict(zip(index, peaks.tolist(), strict=True)), 0.5 + error)
