"""Writes a graph node by node. Each method adds a node, and returns the number of the signal that it gives.

builder = GraphBuilder()
shifted = builder.branch("A", INPUT, [allpass])
low = builder.mix("low", (0.5, INPUT), (0.5, shifted))
graph = builder.graph({"low": low}, order=allpass.order)
"""

from collections.abc import Iterable, Mapping
from typing import Any

from .blocks import INPUT, Block, Branch, Mix, Node, Section
from .controls import Control
from .graph import Graph

__all__ = ["INPUT", "GraphBuilder"]


class GraphBuilder:
    """Collects nodes, and the controls of the weights that their sections name."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.weights: dict[str, Control] = {}

    def add(self, name: str, block: Block, *inputs: int) -> int:
        self.nodes.append(Node(name, block, inputs))
        return len(self.nodes) - 1

    def branch(self, name: str, source: int, sections: Iterable[Section], *, delay: int = 0) -> int:
        """`source` through a pure delay and then each section in turn."""
        return self.add(name, Branch(tuple(sections), delay), source)

    def mix(self, name: str, *terms: tuple[float, int]) -> int:
        """The sum of share * signal over the terms."""
        shares, inputs = zip(*terms, strict=True)
        return self.add(name, Mix(tuple(map(float, shares))), *inputs)

    def graph(self, lanes: Mapping[str, int], *, order: int, **fields: Any) -> Graph:
        """The graph that gives these signals under these names. `fields` are any other fields of `Graph`."""
        return Graph(
            nodes=tuple(self.nodes),
            lanes=tuple(lanes),
            outputs=tuple(lanes.values()),
            order=order,
            weights=dict(self.weights),
            **fields,
        )
