"""Proven worst-case (L1) gains between all the words of a network, at every held tuning.

Let H[i, j] be the L1 norm of the computed start of word i's response to an impulse in word j. That start
obeys the equations of a nearby network but for a residue, whose L1 norm in word i is at most R[i, j]. The
residue has three parts: the samples that were cut off, the floating-point error, and the distance between the
two networks' weights. The true response is the computed one plus the response to the residue, so the true
gains G obey G <= H + G R. If the spectral radius of R is below 1, the nearby network is stable and
G <= H (I - R)^-1. One computation so covers the infinite tail and a whole interval of tuning codes.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import fft

from ...compiled import compiled
from ...errors import RequirementError
from ..linear import Array, Linear, closed_loop
from ..weights import exact_weights
from ..words import Format, Network

LEAK = 0.008
"""The share of a gain that is meant to be given away, to cover all the codes of an interval at once."""
WORST_LEAK = 0.1
"""An interval that gives away more than this is halved, at most `MOST_SPLITS` times."""
MOST_SPLITS = 6
TAIL = 1e-5
"""The share of a gain that is given away to cover the samples that were cut off."""
MARGIN = 1.001
"""The proofs that go code by code raise their bounds by this factor, to cover the floating-point error."""
LONGEST = 2**23
"""In samples. A longer impulse response would take too much time and memory to sum."""
MOST_INTERVALS = 1024
EDGE_BUDGET = 2**16
"""A network with many edges gets fewer intervals, and so gives more away."""


class UnboundedGainError(RequirementError):
    """A gain has no useful bound. The cure depends on the spec, so `size_words` adds it."""


@compiled
def _advance(edges: Any, c: Any, ring: Any, sums: Any, start: int, probes: Any, probed: Any) -> None:
    """Goes on with the responses to an impulse in each word. `ring` is [time, word, impulse]."""
    first, sources, delays = edges
    mask = len(ring) - 1
    count = len(sums)
    total = np.empty(count)
    for k in range(start, start + len(probed)):
        for word in range(count):
            total[:] = 0.0
            total[word] = k == 0
            for edge in range(first[word], first[word + 1]):
                then = (k - delays[edge]) & mask
                source = sources[edge]
                coefficient = c[edge]
                for j in range(count):
                    total[j] += coefficient * ring[then, source, j]
            for j in range(count):
                # Subnormal numbers are slow.
                ring[k & mask, word, j] = total[j] if abs(total[j]) > 1e-200 else 0.0
                sums[word, j] += abs(total[j])
        for probe in range(len(probes)):
            probed[k - start, probe] = ring[k & mask, probes[probe, 0], probes[probe, 1]]


@dataclass(frozen=True, eq=False)
class Gains:
    """Bounds at every held tuning, for the weights as they are before rounding."""

    linear: Linear
    l1: Array
    """[i, j]: from an error or a sample added to word j, to word i."""
    sensitivity: Array
    """[output, tuned edge]: from an error in that edge's weight, for samples of size 1."""
    weight_peaks: dict[str, float]


class _Responses:
    """The start of a network's responses at one tuning, long enough that the rest hardly counts."""

    def __init__(self, linear: Linear, coefficients: Array, probes: list[tuple[int, int]]) -> None:
        self.linear = linear
        count = len(linear.index)
        memory = int(linear.delays.max())
        self.l1 = np.zeros((count, count))
        sizes = linear.matrix(coefficients)
        rounding = np.finfo(float).eps * (np.bincount(linear.targets, minlength=count)[:, None] + 2)
        ring = np.zeros((1 << memory.bit_length(), count, count))
        pairs = np.array(probes, int).reshape(-1, 2)
        self.probed = np.zeros((0, len(probes)))
        while (length := len(self.probed)) < LONGEST and self.l1.max() < 1e30:
            more = np.empty((max(length // 2, 4 * memory + 64), len(probes)))
            _advance(linear.edges, coefficients, ring, self.l1, length, pairs, more)
            self.probed = np.vstack([self.probed, more])
            cut = sizes @ np.abs(ring).sum(axis=0)
            if (self.l1 @ cut.sum(axis=1) <= TAIL * self.l1.sum(axis=1)).all():
                self.residue = cut + rounding * (sizes @ self.l1) + 1e-100
                return
        raise UnboundedGainError(
            "the filter is unstable or rings for millions of samples, so its gain has no useful bound"
        )

    def bound(self, distances: Array) -> tuple[Array, float]:
        """The gains while each edge is within its distance, and the share that they give away."""
        series = closed_loop(self.residue + self.linear.matrix(distances) @ self.l1)
        if series is None:
            return self.l1, math.inf
        gains = self.l1 @ np.abs(series) * (1 + 1e-9)
        return gains, float((gains.sum(axis=1) / self.l1.sum(axis=1)).max() - 1)


def frozen_gains(linear: Linear, weights: Mapping[str, float]) -> Array | None:
    """As `Gains.l1`, with the weight words frozen at these values. None if there is no useful bound."""
    try:
        responses = _Responses(linear, linear.coefficients(weights), [])
    except UnboundedGainError:
        return None
    gains, leak = responses.bound(np.zeros(len(linear.weights)))
    return gains if leak <= WORST_LEAK else None


class _Intervals:
    """The gains of one network over intervals of its tuning codes."""

    def __init__(self, network: Network, code: Format) -> None:
        self.network = network
        self.code = code
        self.linear = linear = Linear(network)
        # An error in a weight reaches an output as (sample to the edge's source) * (target to output).
        self.paths = [] if network.weights_are_filter else linear.tuned
        self.probes = [(int(linear.sources[edge]), each) for edge in self.paths for each in linear.samples]
        self.split = len(self.probes)
        self.probes += [(each, int(linear.targets[edge])) for edge in self.paths for each in linear.outputs]

    def around(self, low: int, high: int) -> tuple[_Responses, Array, dict[str, float]]:
        """The responses in the middle, each edge's greatest distance from it, and the weights' peaks."""
        values = exact_weights(self.network, np.arange(low, high + 1), self.code.fraction_bits)
        ends = {name: (each.min(), each.max()) for name, each in values.items()}
        middle = self.linear.coefficients({name: (a + b) / 2 for name, (a, b) in ends.items()})
        peaks = {name: float(max(-a, b)) for name, (a, b) in ends.items()}
        reach = {name: (b - a) / 2 + 1e-13 * peaks[name] for name, (a, b) in ends.items()}
        return _Responses(self.linear, middle, self.probes), self.linear.per_edge(reach), peaks

    def count(self) -> int:
        """How many intervals give away about `LEAK`, judged by a few steps of one code."""
        low, high = self.code.range
        steps = (self.around(code, code + 1) for code in np.linspace(low, high - 1, 9).astype(int).tolist())
        leak = max(responses.bound(distances)[1] for responses, distances, _ in steps) if low < high else 0.0
        most = min(MOST_INTERVALS, high - low + 1, max(16, EDGE_BUDGET // len(self.linear.weights)))
        return max(1, math.ceil(min(leak * (high - low) / LEAK, most)))

    def cover(self, low: int, high: int, depth: int = 0) -> Iterator[Gains]:
        responses, distances, peaks = self.around(low, high)
        l1, leak = responses.bound(distances)
        if leak <= WORST_LEAK:
            yield Gains(self.linear, l1, self._sensitivity(responses, l1), peaks)
        elif low < high and depth < MOST_SPLITS:
            yield from self.cover(low, (low + high) // 2, depth + 1)
            yield from self.cover((low + high) // 2 + 1, high, depth + 1)
        else:
            where = f"near tuning {low / 2**self.code.fraction_bits:.4g} " if self.linear.tuned else ""
            raise UnboundedGainError(
                f"{where}the filter's inner gain is too large to bound, since poles crowd together or near "
                "the unit circle"
            )

    def _sensitivity(self, responses: _Responses, l1: Array) -> Array:
        if not self.paths:
            return np.zeros((len(self.linear.outputs), len(self.linear.tuned)))

        def chained(values: Array) -> Array:
            """[..., output, edge, sample]: the product of the two halves of each path."""
            shape = *values.shape[:-1], len(self.paths), -1
            before, after = (part.reshape(shape) for part in np.split(values, [self.split], axis=-1))
            return np.swapaxes(after, -1, -2)[..., None] * before[..., None, :, :]

        length = fft.next_fast_len(2 * len(responses.probed), real=True)
        pairs = tuple(np.transpose(self.probes))
        start = np.abs(np.fft.irfft(chained(np.fft.rfft(responses.probed, length, axis=0)), length, axis=0))
        return (start.sum(axis=0) + chained(l1[pairs]) - chained(responses.l1[pairs])).sum(axis=-1)


def worst_case_gains(network: Network, code: Format) -> Gains:
    """Bounds that hold at every code in the format's range, and that prove the network stable there."""
    intervals = _Intervals(network, code)
    cuts = np.unique(np.linspace(code.low, code.high + 1, intervals.count() + 1).astype(int)).tolist()
    worst, *others = (gains for low, end in pairwise(cuts) for gains in intervals.cover(low, end - 1))
    for other in others:
        np.maximum(worst.l1, other.l1, out=worst.l1)
        np.maximum(worst.sensitivity, other.sensitivity, out=worst.sensitivity)
        worst.weight_peaks.update(
            {name: max(x, other.weight_peaks[name]) for name, x in worst.weight_peaks.items()}
        )
    return worst
