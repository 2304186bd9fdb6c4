"""A network's state-space form at many tuning codes at once."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from .formats import integer_sums
from .linear import Array, Linear
from .sources import Line
from .weights import rounded_weights
from .words import CODE, Network

CODES_AT_ONCE = 2500
MOST_CODES = 2**19
"""Between the lowest and the highest, for the proofs that go through them one by one."""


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


def state_space(network: Network, weights: Mapping[str, ArrayLike]) -> StateSpace:
    """At these values of the weight words, such as `rounded_weights` gives for some codes."""
    linear = Linear(network)
    coefficients = np.atleast_2d(linear.coefficients(weights))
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


def has_a_system_for_each_code(network: Network) -> bool:
    """Whether the network has one sample, few enough codes to list, and steps that follow their code alone.

    With a tuned delay line, or a weight that is read late, a step depends on earlier codes too.
    """
    low, high = network.named[CODE].format.range
    has_line = any(isinstance(word.source, Line) for word in network.words)
    reads_late = any(network.memory[word.name] for word in network.words if word.role in ("code", "weight"))
    return len(network.samples) == 1 and high - low <= MOST_CODES and not (has_line or reads_late)


def every_code(network: Network) -> Iterator[StateSpace]:
    """The systems of all the network's codes, in batches. Its words need their fraction bits."""
    low, high = network.named[CODE].format.range
    for first in range(low, high + 1, CODES_AT_ONCE):
        codes = np.arange(first, min(first + CODES_AT_ONCE, high + 1))
        yield state_space(network, rounded_weights(network, codes))


def added_peaks(network: Network) -> Array:
    """Each word's largest e, in LSBs of the input: a sample's full scale, or half a step if it rounds."""
    rounded = {name for name, each in integer_sums(network).items() if each.shift}
    peaks = np.zeros(len(network.signals))
    for number, word in enumerate(network.signals):
        if word.role == "sample":
            peaks[number] = math.ldexp(-word.format.low, -word.format.fraction_bits)
        elif word.name in rounded:
            peaks[number] = math.ldexp(0.5, -word.format.fraction_bits)
    return peaks
