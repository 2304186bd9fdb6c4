"""A network without its roundings: a linear system, whose state is the words' delay lines.

w_i[k] = sum of coefficient_e w_source_e[k - delay_e], over the edges e whose target is i
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .sources import Line
from .words import Network, Product, Tap

Array = NDArray[Any]


def closed_loop(loop: Array) -> Array | None:
    """(I - K)^-1 for gains K that are not negative. None unless the spectral radius of K is below 1.

    The row sums x of that inverse obey K x = x - 1. If they are positive, K x < x, which proves the radius.
    """
    inverse = np.linalg.inv(np.eye(len(loop)) - loop)
    return inverse if (inverse.sum(axis=1) > 0).all() else None


class Linear:
    """The edges between a network's signals, in the order of their targets.

    A `Line` is an edge without the delay that all lines share, which changes no gain.
    """

    def __init__(self, network: Network) -> None:
        signals = network.signals
        self.index = {word.name: number for number, word in enumerate(signals)}
        self.samples = [self.index[word.name] for word in network.samples]
        self.outputs = [self.index[name] for name in network.outputs]
        least = min((word.source.offset for word in signals if isinstance(word.source, Line)), default=0)
        edges = [
            (product.weight, sign, self.index[word.name], self.index[tap.word], tap.delay)
            for word in signals
            for product in (
                [Product(1.0, Tap(word.source.word, word.source.offset - least))]
                if isinstance(word.source, Line)
                else word.products
            )
            for sign, tap in product.operands
        ]
        self.weights = [weight for weight, *_ in edges]
        """For each edge, its constant or the name of its weight."""
        self.signs, self.targets, self.sources, self.delays = np.array([each[1:] for each in edges]).T.copy()
        self.tuned = [number for number, weight in enumerate(self.weights) if isinstance(weight, str)]
        self.constants = self.signs * [0.0 if isinstance(each, str) else each for each in self.weights]

    @property
    def edges(self) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
        """For loops: word i has the edges `first[i]` to `first[i + 1]`, with these sources and delays."""
        return np.searchsorted(self.targets, np.arange(len(self.index) + 1)), self.sources, self.delays

    def per_edge(self, weights: Mapping[str, ArrayLike]) -> Array:
        """For each edge along the last axis, the entry of its weight; 0 for a constant."""
        values = np.zeros((*np.broadcast_shapes(*map(np.shape, weights.values())), len(self.weights)))
        for edge in self.tuned:
            values[..., edge] = weights[str(self.weights[edge])]
        return values

    def coefficients(self, weights: Mapping[str, ArrayLike]) -> Array:
        """For each edge along the last axis, its coefficient at these values of the weight words."""
        return self.constants + self.signs * self.per_edge(weights)

    def matrix(self, sizes: Array) -> Array:
        """[target, source]: the sum of |sizes| over the edges between the two, at any delay."""
        count = len(self.index)
        return np.bincount(self.targets * count + self.sources, np.abs(sizes), count**2).reshape(count, count)
