"""The input, and the sequence of tunings, that drive one word of a network highest at the last step.

`Edges` is how `verify` reads a network, here and in `held_gains`. On purpose it is not the sizing's `Linear`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...design.compiled import compiled
from ...design.measure.probe import Values
from ...design.network.sources import Line
from ...design.network.weights import rounded_weights
from ...design.network.words import CODE, Network

Choices = NDArray[np.int64]
ROUNDS = 4
_HUGE = 1e100
"""A moving tuning can make a filter grow without bound."""


class Edges:
    """A network's signal words as a weighted graph, at each of `codes`. Edges are sorted by target."""

    def __init__(self, network: Network, codes: ArrayLike) -> None:
        codes = np.atleast_1d(codes)
        signals = [word for word in network.words if word.role not in ("code", "weight")]
        self.index = {word.name: number for number, word in enumerate(signals)}
        tuned = rounded_weights(network, codes) if CODE in network.named else {}
        edges = []
        for target, word in enumerate(signals):
            if isinstance(word.source, Line):
                edges.append((target, self.index[word.source.word], word.source.delay(codes), 1.0))
            for product in word.products:
                weight = tuned[product.weight] if isinstance(product.weight, str) else product.weight
                edges += [
                    (target, self.index[tap.word], tap.delay, sign * weight) for sign, tap in product.operands
                ]
        targets, sources, delays, weights = zip(*edges, strict=True)
        self.targets = np.array(targets)
        self.sources = np.array(sources)
        self.delays = np.column_stack([np.broadcast_to(each, len(codes)) for each in delays]).astype(np.int64)
        self.weights = np.column_stack([np.broadcast_to(each, len(codes)) for each in weights]).astype(float)
        """Like `delays`, with a row for each code. They are rounded as the core rounds them."""


@compiled
def _backwards(edges: Any, table: Any, delays: Any, choices: Any, values: Any, shares: Any) -> None:
    """The adjoint recursion: `shares[k, word]` is how much that value adds to the last one.

    If `values` has the samples, each step's choice is first improved, for what follows it as it now stands.
    """
    first, sources = edges

    def step(choice: int, k: int) -> None:
        for word in range(len(first) - 1):
            if first[word] < first[word + 1]:
                total = 0.0
                for edge in range(first[word], first[word + 1]):
                    if delays[choice, edge] <= k:
                        total += table[choice, edge] * values[k - delays[choice, edge], sources[edge]]
                values[k, word] = min(max(total, -_HUGE), _HUGE)

    tried = len(table) if len(values) else 0
    for k in range(len(values)):
        step(choices[k], k)
    for k in range(len(choices) - 1, -1, -1):
        best = -np.inf
        for choice in range(tried):
            step(choice, k)
            reached = np.sum(values[k] * shares[k])
            if reached > best:
                best, choices[k] = reached, choice
        for word in range(len(first) - 2, -1, -1):
            share = min(max(shares[k, word], -_HUGE), _HUGE)
            for edge in range(first[word], first[word + 1]):
                if delays[choices[k], edge] <= k:
                    shares[k - delays[choices[k], edge], sources[edge]] += share * table[choices[k], edge]


class Attack:
    """On one word, with each step's tuning chosen from `codes`."""

    def __init__(self, network: Network, word: str, codes: ArrayLike) -> None:
        self.edges = Edges(network, codes)
        self.word = self.edges.index[word]
        self.samples = [self.edges.index[each.name] for each in network.samples]
        self.longest_line = network.longest_line

    def shares(self, choices: Choices, x: Values | None = None) -> Values:
        """[step, sample]: what each adds to the word's last value. With `x`, it improves `choices`."""
        edges = self.edges
        shares = np.zeros((len(choices), len(edges.index)))
        shares[-1, self.word] = 1.0
        values = np.zeros((0 if x is None else len(x), len(edges.index)))
        if x is not None:
            values[:, self.samples] = x
        first = np.searchsorted(edges.targets, np.arange(len(edges.index) + 1))
        _backwards((first, edges.sources), edges.weights, edges.delays, choices, values, shares)
        return shares[:, self.samples]

    def search(self, steps: int) -> tuple[Values, Choices]:
        """From the best of a few square waves, it improves the tunings and the input in turn.

        A tuned delay line adds its length to the steps.
        """
        last = len(self.edges.weights) - 1
        steps += self.longest_line

        def reach(choices: Choices) -> float:
            return np.abs(self.shares(choices)).sum()

        waves = [(np.arange(steps) // half + phase) % 2 * last for half in (1, 2, 3, 5) for phase in (0, 1)]
        choices = max(waves, key=reach)
        # A step's choice also moves a line's taps, and then the improvement may lose.
        # And from a square wave, it may not climb as high as a held tuning.
        rivals = [np.full(steps, each) for each in range(last + 1)]
        for _ in range(ROUNDS):
            rivals += [choices.copy()] if self.longest_line else []
            self.shares(choices, np.sign(self.shares(choices)))
        choices = max(choices, *rivals, key=reach)
        return self.shares(choices), choices
