"""The input, and the sequence of tunings, that drive one word of a network highest at the last step."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...design.compiled import compiled
from ...design.network.linear import Array, Linear
from ...design.network.sources import Line
from ...design.network.weights import filter_weights
from ...design.network.words import Network

Choices = NDArray[np.int64]
ROUNDS = 4
_HUGE = 1e100
"""A moving tuning can make a filter grow without bound."""


@compiled
def _backwards(edges: Any, table: Any, choices: Any, values: Any, shares: Any) -> None:
    """The adjoint recursion: `shares[k, word]` is how much that value adds to the last one.

    If `values` has the samples, each step's choice is first improved, for what follows it as it now stands.
    """
    first, sources, delays = edges

    def step(c: Any, k: int) -> None:
        for word in range(len(first) - 1):
            if first[word] < first[word + 1]:
                total = 0.0
                for edge in range(first[word], first[word + 1]):
                    if delays[edge] <= k:
                        total += c[edge] * values[k - delays[edge], sources[edge]]
                values[k, word] = min(max(total, -_HUGE), _HUGE)

    tried = len(table) if len(values) else 0
    for k in range(len(values)):
        step(table[choices[k]], k)
    for k in range(len(choices) - 1, -1, -1):
        best = -np.inf
        for choice in range(tried):
            step(table[choice], k)
            reached = np.sum(values[k] * shares[k])
            if reached > best:
                best, choices[k] = reached, choice
        for word in range(len(first) - 2, -1, -1):
            share = min(max(shares[k, word], -_HUGE), _HUGE)
            for edge in range(first[word], first[word + 1]):
                if delays[edge] <= k:
                    shares[k - delays[edge], sources[edge]] += share * table[choices[k], edge]


class Attack:
    """On one word, with each step's tuning chosen from `codes`."""

    def __init__(self, network: Network, word: str, codes: ArrayLike) -> None:
        codes, self.word = np.atleast_1d(codes), word
        lines = {each.name: each.source for each in network.words if isinstance(each.source, Line)}
        # What a tuned delay line gives counts as an input, which is tied to the samples afterwards.
        words = (replace(w, role="sample", source=None) if w.name in lines else w for w in network.words)
        self.linear = Linear(replace(network, words=tuple(words)))
        self.table = np.atleast_2d(self.linear.coefficients(filter_weights(network, codes)))
        self.samples = [self.linear.index[each.name] for each in network.samples]
        self.lines = [
            (self.linear.index[name], self.samples.index(self.linear.index[line.word]), line.delay(codes))
            for name, line in lines.items()
        ]
        """Each line's word, the sample that it reads, and its delay at each code."""

    def shares(self, choices: Choices, x: Array | None = None) -> Array:
        """[step, sample]: what each adds to the word's last value. With `x`, it improves `choices`."""
        linear, steps = self.linear, np.arange(len(choices))
        shares, values = np.zeros((2, len(choices), len(linear.index)))
        shares[-1, linear.index[self.word]] = 1.0
        if x is not None:
            values[:, self.samples] = x
            for word, sample, delays in self.lines:
                values[:, word] = x[np.maximum(steps - delays[choices], 0), sample]
        _backwards(linear.edges, self.table, choices, values[: 0 if x is None else None], shares)
        found = shares[:, self.samples]
        for word, sample, delays in self.lines:
            # Two steps may read the same sample.
            read = steps - delays[choices]
            np.add.at(found[:, sample], read[read >= 0], shares[read >= 0, word])
        return found

    def search(self, steps: int) -> tuple[Array, Choices]:
        """From the best of a few square waves, it improves the tunings and the input in turn.

        A tuned delay line adds its length to the steps.
        """
        last = len(self.table) - 1
        steps += max((int(delays.max()) for *_, delays in self.lines), default=0)

        def reach(choices: Choices) -> float:
            return np.abs(self.shares(choices)).sum()

        waves = [(np.arange(steps) // half + phase) % 2 * last for half in (1, 2, 3, 5) for phase in (0, 1)]
        choices = max(waves, key=reach)
        # A step's choice also moves a line's taps, which the improvement does not foresee. So it may lose.
        # And from a square wave, it may not climb as high as a held tuning.
        rivals = [np.full(steps, each) for each in range(last + 1)]
        for _ in range(ROUNDS):
            rivals += [choices.copy()] if self.lines else []
            self.shares(choices, np.sign(self.shares(choices)))
        choices = max(choices, *rivals, key=reach)
        return self.shares(choices), choices
