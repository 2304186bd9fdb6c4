"""How far one filter's response is from that of another with the same nodes."""

import math
from collections.abc import Sequence

import numpy as np

from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..graph.pairs import pair_graph
from ..targets import Band
from .peaks import Denominators, Meter

__all__ = ["CLOSED_FORM_DISTANCE", "GIVEN_DISTANCE", "response_distance"]

GIVEN_DISTANCE = 1e-4
"""How far rounding may move a given filter's response: 80 dB below full gain. Tables are seldom printed
more exactly, and the words of most then still fit a multiplier of 18 bits."""
CLOSED_FORM_DISTANCE = 1e-3
"""How far the response of a classical or a fitted filter may move: 0.009 dB or 0.06 degrees in a passband."""


def response_distance(graph: Graph, reference: Graph, denominators: Denominators | None = None) -> float:
    """A bound on |H - the reference's H| for each lane, at every frequency and tuning. Full gain is 1.

    Both are graphs of all-passes. A branch may be one polynomial in one of them and a cascade in the other.
    `denominators` are the graph's own, if it exists only at those values of mu.
    """
    graph = graph.without_line
    moves = []
    first = 0
    for branch, wanted in zip(graph.branches, reference.branches, strict=False):
        last = first + len(branch.sections)
        own = denominators and (denominators[0], denominators[1][first:last])
        moves.append(_branch_distance(graph, branch, wanted, own))
        first = last
    remaining = iter(moves)

    def through(distance: float, branch: Branch, stride: int) -> float:
        # No signal has a gain above 1, so distances in series add up at the most.
        return distance + next(remaining, 0.0)

    def mixed(shares: Sequence[float], distances: Sequence[float]) -> float:
        return sum(abs(share) * distance for share, distance in zip(shares, distances, strict=True))

    return max(graph.follow(0.0, through, mixed))


def _branch_distance(
    graph: Graph, branch: Branch, wanted: Branch, denominators: Denominators | None
) -> float:
    if (branch == wanted and denominators is None) or not (branch.sections or wanted.sections):
        return 0.0
    if denominators:
        mus, rows = denominators
        denominators = mus, [*rows, *(section.denominator(mus) for section in wanted.allpasses)]
    # With no nominal delay, the meter's grid has room for the ripples of both branches.
    both = pair_graph([(branch, wanted)], "quadrature", ("wanted", "own"), tune_range=graph.tune_range)
    axis = Band(0.0, 2 * np.pi if graph.is_complex else np.pi, 0.0)
    turn = Meter(both, denominators).phase(axis, (1, -1))
    return 2 * math.sin(min(turn, np.pi) / 2)
