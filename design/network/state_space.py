"""A network's state-space form at many tuning codes at once."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .formats import integer_sums
from .linear import Array, Linear
from .weights import rounded_weights
from .words import CODE, Network

CODES_AT_ONCE = 2500


@dataclass(frozen=True, eq=False)
class StateSpace:
    """s[k+1] = a s[k] + b e[k] and words[k] = c s[k] + d e[k], with a matrix for each code on the first axis.

    s holds the words' delay lines. e[j] is added to word j of `Linear.index`: a sample, or a rounding error.
    """

    a: Array
    b: Array
    c: Array
    d: Array

    def in_basis(self, basis: Array) -> "StateSpace":
        """The same system for the state t, where s = basis t."""
        inverse = np.linalg.inv(basis)
        return StateSpace(inverse @ self.a @ basis, inverse @ self.b, self.c @ basis, self.d)


def state_space(network: Network, codes: ArrayLike) -> StateSpace:
    """With the weights as the core rounds them. The network's words need their fraction bits."""
    linear = Linear(network)
    coefficients = linear.coefficients(rounded_weights(network, codes))
    taps = [(word, age) for name, word in linear.index.items() for age in range(1, network.memory[name] + 1)]
    slot = {tap: number for number, tap in enumerate(taps)}
    order = len(taps)
    count = len(linear.index)
    unit = np.eye(order + count)
    words = np.tile(unit[order:], (len(coefficients), 1, 1))
    for edge, (target, source, age) in enumerate(
        zip(linear.targets, linear.sources, linear.delays, strict=True)
    ):
        words[:, target] += coefficients[:, edge, None] * (
            unit[slot[source, age]] if age else words[:, source]
        )
    step = np.zeros((len(coefficients), order, order + count))
    for (word, age), number in slot.items():
        step[:, number] = words[:, word] if age == 1 else unit[slot[word, age - 1]]
    return StateSpace(step[..., :order], step[..., order:], words[..., :order], words[..., order:])


def every_code(network: Network) -> Iterator[StateSpace]:
    """The systems of all the network's codes, in batches."""
    low, high = network.named[CODE].format.range
    for first in range(low, high + 1, CODES_AT_ONCE):
        yield state_space(network, np.arange(first, min(first + CODES_AT_ONCE, high + 1)))


def added_peaks(network: Network) -> Array:
    """Each word's largest e, in LSBs of the input: a sample's full scale, or half a step if it rounds."""
    rounded = {name for name, each in integer_sums(network).items() if each.shift}
    index = Linear(network).index
    peaks = np.zeros(len(index))
    for name, number in index.items():
        word = network.named[name]
        if word.role == "sample":
            peaks[number] = math.ldexp(-word.format.low, -word.format.fraction_bits)
        elif name in rounded:
            peaks[number] = math.ldexp(0.5, -word.format.fraction_bits)
    return peaks
