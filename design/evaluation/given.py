"""The filter that a spec gives outright, with no optimiser: its `coefficients`, or Thiran's formula."""

from dataclasses import replace

from ..classical.thiran import thiran_allpass
from ..graph.blocks import Branch
from ..graph.graph import Graph
from ..kinds import FilterKeys

__all__ = ["GIVEN_DISTANCE", "given_graph", "gives_filter"]

GIVEN_DISTANCE = 1e-4
"""How far rounding may move the given filter's response: 80 dB below full gain. Tables are seldom printed
more exactly, and the words of most then still fit a multiplier of 18 bits."""


def gives_filter(keys: FilterKeys) -> bool:
    return bool(keys.coefficients) or keys.method == "thiran"


def given_graph(keys: FilterKeys, graph: Graph) -> Graph:
    """The filter that the keys give, with the nodes of `graph`, which was made from them."""
    if keys.coefficients:
        # A table has no rotation, so a complex filter keeps the one that was fitted to it.
        allpasses = [replace(each, rotation=graph.allpasses[0].rotation) for each in keys.coefficients]
    else:
        allpasses = [thiran_allpass(graph.order, graph.delay)]
    given = [Branch((allpass,)) for allpass in allpasses]
    return graph.with_branches([*given, *graph.branches[len(given) :]], factored=False)
