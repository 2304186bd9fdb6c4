"""Bounds for any sequence of codes on all-passes of any order, where the small-gain theorem alone fails.

Freeze the weights, and let e[k] be all that their distance from there adds to a state at step k. Then

    e[k] = sum_j f_c[j] x[k-j] + sum_j g_c[j] e[k-j],            c the code at step k, and g_c[0] = 0.

If |x| <= X and the past |e| <= E, then |e[k]| <= |f_c| X + |g_c| E in L1 norms. Where that is above E, put
the same equation in place of e[k-1], once for each code, and so on further back. If every branch of this
tree ends at or below E, then E is a bound, by induction on k. A few knots stand for all codes: each code's
(f, g) lies between two knots' but for a remainder, which is measured at every code and counted as an input.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...compiled import compiled
from ..linear import Array, Linear
from ..state_space import CODES_AT_ONCE, StateSpace, added_peaks, state_space
from ..words import Network
from .gains import MARGIN, frozen_gains

KNOT_COUNTS = (2, 4, 5, 7, 10)
REMAINDER_GAIN = 0.04
"""The fewest knots are used whose remainder has a loop gain below this."""
CUT_SHARE = 1e-3
"""The responses end where this share of their L1 norm is left, which then counts in the remainder."""
LONGEST = 2048
"""They end after this many samples in any case."""
DEEPEST = 48
"""A search gives up at this depth of the tree."""
MOST_PRODUCTS = 10**9
"""It also gives up after this much work, which takes about a second."""
WIDEST_BOUND = 2.0**8
"""The first bound on e that is tried, in units of the input's full scale."""
BISECTIONS = 6


@compiled
def _tree_ends_below(limit: float, roots: Any, knots: Any, peaks: Any, remainder: float) -> bool:
    """A node is [input or e, lag], as are the `knots`. `peaks` are X and E. The search goes depth first."""
    length = knots.shape[2]
    nodes = np.zeros((DEEPEST + 1, 2, length + DEEPEST))
    settled = np.zeros(DEEPEST + 1)
    tried = np.zeros(DEEPEST + 1, np.int64)
    work = 0
    for root in roots:
        nodes[0, :, :length] = root
        settled[0] = remainder
        depth = 0
        fresh = True
        while depth >= 0:
            node = nodes[depth]
            if fresh:
                size = settled[depth]
                for lag in range(depth, depth + length):
                    size += peaks[0] * abs(node[0, lag]) + peaks[1] * abs(node[1, lag])
                tried[depth] = len(knots) if size <= limit else 0
            if tried[depth] == len(knots):
                depth = depth - 1
                fresh = False
                continue
            work += 4 * length
            if depth == DEEPEST or work > MOST_PRODUCTS:
                return False
            # The child has no e at this lag, and its input at this lag is final.
            share = node[1, depth]
            knot = knots[tried[depth]]
            child = nodes[depth + 1]
            for row in range(2):
                for lag in range(length):
                    child[row, depth + lag] = node[row, depth + lag] + share * knot[row, lag]
            settled[depth + 1] = settled[depth] + peaks[0] * abs(child[0, depth]) + abs(share) * remainder
            tried[depth] = tried[depth] + 1 if share else len(knots)
            depth = depth + 1
            fresh = True
    return True


@dataclass(frozen=True, eq=False)
class _Loop:
    """One state, with its tuned products taken out as e."""

    knots: Array
    """[knot, input or e, lag]: f and g."""
    remainder: Array
    """What the knots leave out of e, for each unit of the input and of e."""
    noise: float
    """What the roundings add to e."""

    def _holds(self, limit: float, roots: Array, x: float, e: float) -> bool:
        peaks = np.array([x, e])
        rest = float(self.remainder @ peaks) + self.noise
        return _tree_ends_below(limit / MARGIN, roots, self.knots, peaks, rest)

    def error_peak(self, x: float) -> float | None:
        """E, for an input of at most `x`."""
        low, high = x / WIDEST_BOUND, x * WIDEST_BOUND
        if not self._holds(high, self.knots, x, high):
            return None
        for _ in range(BISECTIONS):
            middle = np.sqrt(low * high)
            low, high = (low, middle) if self._holds(middle, self.knots, x, middle) else (middle, high)
        return float(high)

    def word_peak(self, response: Array, x: float, e: float) -> float:
        """A bound on the sum that has this `response` to the input and to e."""
        low, high = x, float(np.abs(response).sum(axis=1) @ [x, e])
        for _ in range(BISECTIONS):
            middle = np.sqrt(low * high)
            low, high = (low, middle) if self._holds(middle, response[None], x, e) else (middle, high)
        return float(high)


def _responses(system: StateSpace, gains: Array, sources: list[int]) -> Array:
    """[word, source, lag]: the start of a fixed network's responses to an impulse in these words."""
    rows = [system.d[0][:, sources]]
    state = system.b[0][:, sources]
    left = gains[:, sources] - np.abs(rows[0])
    while len(rows) < LONGEST and (left.sum(axis=1) > CUT_SHARE * gains[:, sources].sum(axis=1) + 1e-9).any():
        rows.append(system.c[0] @ state)
        state = system.a[0] @ state
        left = left - np.abs(rows[-1])
    return np.moveaxis(np.array(rows), 0, -1)


def _knots(moves: Array, operands: Array) -> tuple[Array, Array]:
    """From moves[code, edge] and operands[edge, input or e, lag]: the knots, and the remainder's gains."""
    place = moves @ np.linalg.eigh(np.atleast_2d(np.cov(moves.T)))[1][:, -1]
    moves = moves[np.argsort(place)]
    place = np.sort(place)
    for count in KNOT_COUNTS:
        chosen = np.unique(np.linspace(0, len(moves) - 1, count).astype(int))
        rest = moves - np.transpose([np.interp(place, place[chosen], edge) for edge in moves[chosen].T])
        batches = np.array_split(rest, len(rest) // CODES_AT_ONCE + 1)
        gains = np.max([np.abs(np.tensordot(b, operands, 1)).sum(axis=2).max(axis=0) for b in batches], 0)
        if gains[1] < REMAINDER_GAIN or count == KNOT_COUNTS[-1]:
            return np.tensordot(moves[chosen], operands, 1), gains
    raise AssertionError


def lifted_peaks(network: Network, weights: Mapping[str, Array]) -> dict[str, float] | None:
    """As `small_gain_peaks`. None if no bound is found, or if one loop feeds another."""
    linear = Linear(network)
    inputs = added_peaks(network)
    states = sorted({int(linear.targets[edge]) for edge in linear.tuned})
    # The mean keeps the distances smaller than any one code's weights do.
    middle = {name: float(each.mean()) for name, each in weights.items()}
    if len(states) > len(network.loops) or (gains := frozen_gains(linear, middle)) is None:
        return None
    moves = linear.coefficients(weights) - linear.coefficients(middle)
    (sample,) = linear.samples
    errors = np.zeros(len(inputs))
    peaks = {}
    x = float(inputs[sample])
    roundings = inputs.copy()
    roundings[sample] = 0
    for state in states:
        edges = [edge for edge in linear.tuned if linear.targets[edge] == state]
        read = linear.sources[edges]
        reach = np.abs(moves[:, edges]).max(axis=0)
        if gains[read][:, [other for other in states if other != state]].sum() > 1e-12:
            return None
        responses = _responses(state_space(network, middle), gains, [sample, state])
        cut = np.maximum(gains[:, [sample, state]] - np.abs(responses).sum(axis=2), 0)
        responses = np.pad(responses, ((0, 0), (0, 0), (0, linear.delays[edges].max())))
        operands = np.array([np.roll(responses[linear.sources[e]], linear.delays[e], axis=1) for e in edges])
        knots, remainder = _knots(moves[:, edges], operands)
        loop = _Loop(knots, remainder + reach @ cut[read], float(reach @ gains[read] @ roundings))
        if (error := loop.error_peak(x)) is None:
            return None
        errors[state] = error
        rest = cut[state] @ [x, error] + gains[state] @ roundings
        peaks[state] = loop.word_peak(np.ascontiguousarray(responses[state]), x, error) + rest
    sizes = gains @ (inputs + errors)
    return {name: MARGIN * float(peaks.get(word, sizes[word])) for name, word in linear.index.items()}
